"""Deciding outside Review: the three verdicts as buttons, written to the same log."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from analytics.counts import Span
from analytics.explain import cause_label, evidence_points, headline
from analytics.flagging import Event
from analytics.review import OPEN, ReviewRow, review_rows
from analytics.wording import period_text
from components.server.stamps import stamp
from components.shared.address import View
from components.shared.set_aside import of_lanes_text, set_aside_choices
from components.shared.threshold_control import events_found
from components.shared.widgets import Component, action, button, icon, link, notice

_VERDICT_LABELS = {"real": "Real", "faulty": "Faulty", "rejected": "Reject"}
# Each event is several Dash components, so a longer list is slow to draw. The rest are left to Review.
_MOST_LISTED = 40


def spans_json(spans: Sequence[Span]) -> list[dict]:
    """Return spelt-out spans as /api/decide takes them."""
    return [{"lanes": sorted(span.members), "start": stamp(span.start), "end": stamp(span.end)} for span in spans]


def span_rows(view: View, spans: Sequence[Span]) -> list[ReviewRow]:
    """Return a row for each span of the site in view. It has a decision only if one covers the whole span."""
    decisions = view.study.workspace.log.decisions(view.site.name)
    lanes = view.site.lanes
    rows = []
    for span in spans:
        event = Event(span, (), "", 0, cause="")
        overlapping = [decision for decision in decisions if decision.span.overlaps(span.start, span.end)]
        parts = [row for row in review_rows([event], overlapping, lanes) if row.event]
        decision = parts[0].decision if len(parts) == 1 else None
        rows.append(ReviewRow(span.site, (span.spelt_out(lanes),), event, decision))
    return rows


def verdict_buttons(view: View, rows: Sequence[ReviewRow]) -> Component:
    """Return buttons that decide some rows of one site at once. The button of the verdict in force is filled.

    At a site with measures, a list beside them says what Faulty will set aside, and changes it.
    """
    site = view.study.workspace.site(rows[0].site)
    choices = set_aside_choices(site)
    flagged = rows[0].measure
    of_lanes = of_lanes_text({lane for row in rows for lane in row.extent.members}, site.lanes)
    targets = [
        {
            "site": row.site,
            "patches": spans_json(row.spans),
            "ifFaulty": spans_json(row.faulty_spans),
            "suggested": row.event.cause if row.event else "",
            "measure": row.measure,
        }
        for row in rows
    ]
    statuses = {row.status for row in rows}
    buttons = []
    for verdict, label in _VERDICT_LABELS.items():
        kind = verdict if statuses == {verdict} else "plain"
        says_what = verdict == "faulty" and len(choices) == 1
        tooltip = f"Sets aside the {choices['']}{of_lanes}" if says_what else None
        buttons.append(button(label, kind=kind, title=tooltip, **action("decideHere", verdict=verdict)))
    properties: Any = {"data-targets": json.dumps(targets)}
    group = html.Div(buttons, className="btn-group verdicts", **properties)
    if len(choices) == 1:
        return group
    return html.Div([group, _set_aside_menu(choices, flagged, of_lanes)], className="verdict-line")


def _set_aside_menu(choices: Mapping[str, str], flagged: str, of_lanes: str) -> Component:
    """A plain list shows its first option, so that is what was flagged. assets/review_decisions.js reads it."""
    options = [
        html.Option(f"only the {choices[name]}" if name else f"the {choices[name]}", value=name)
        for name in sorted(choices, key=lambda name: name != flagged)
    ]
    menu = html.Select(options, className="form-select form-select-sm")
    return html.Label(["Faulty sets aside", menu, of_lanes], className="labelled hint")


def undo_button() -> Component:
    return button([icon("arrow-counterclockwise"), " Undo"], title="Undo your last decision", **action("undo"))


def event_list(
    view: View,
    rows: Sequence[ReviewRow],
    method: str,
    labels: dict[str, str] | None = None,
    path: str = "/",
    found: int = 0,
) -> Component:
    """Return a list of events, each with its reason, verdict buttons and a link to the page at `path`.

    `labels` names the kinds of event. A kind that it leaves out is named by its suggested cause. `found` is
    the number of events in the period, if `rows` are only some of them.
    """
    rows = [row for row in rows if row.event]
    if not rows:
        return [notice("No events here.", "Flag more, or choose another period."), events_found(0)]
    items = [_event_item(view, row, method, labels or {}, path) for row in rows[:_MOST_LISTED]]
    more = None
    if len(rows) > len(items):
        more = html.P(link(f"{len(rows) - len(items):,} more are in Review", "/", method=method))
    return html.Div(
        [html.Ul(items, className="event-list"), more, events_found(found or len(rows))], className="scroll"
    )


def _event_item(view: View, row: ReviewRow, method: str, labels: Mapping[str, str], path: str) -> Component:
    event = row.event
    assert event
    extent = row.extent
    query = {
        "method": method,
        "start": stamp(extent.start),
        "end": stamp(extent.end),
        "direction": event.span.direction,
        "at": row.site,
    }
    kind = labels.get(event.kind) or cause_label(event.cause)
    heading = [
        link(period_text(extent.start, extent.end), path, **query),
        html.Span(f"{kind} · score {event.score:.1f}", className="hint"),
    ]
    facts = "\n".join([*(point.text for point in evidence_points(event)), event.suggestion])
    parts = [
        html.Div(heading, className="headline"),
        html.Strong(headline(event)),
        html.P(facts),
        verdict_buttons(view, [row]),
    ]
    return html.Li(parts, className="" if row.status == OPEN else "decided")
