"""The Review page's left half: the method, the filters, the table of events and the calendar."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dash
from dash import Input, Output, State, html

from analytics.counts import MINUTE
from analytics.review import OPEN, row_groups
from analytics.wording import counted
from components.charts.year import year_calendar
from components.pages.review import groups, paging, rows, settled
from components.pages.review.columns import grid_columns
from components.server.stamps import stamp
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import progress_bar, register_slow
from components.shared.method_controls import method_controls
from components.shared.set_aside import set_aside_choices
from components.shared.widgets import (
    Component,
    action,
    button,
    card,
    grid,
    live_chart,
    meter,
    named,
    remarks,
    select,
    switch,
)

GROUPED = "groups"
_LISTINGS = {GROUPED: "Groups", "rows": "Every row"}
_GRID_OPTIONS = {
    "rowBuffer": 2,
    "suppressCellFocus": True,
    "suppressHeaderFocus": True,
    "suppressScrollOnNewData": True,
    "suppressNoRowsOverlay": True,
    "getRowHeight": {"function": "lanewatchRowHeight(params.data)"},
    "rowClassRules": {"picked": "lanewatchPicked(params.data)"},
}


def layout(view: View) -> Component:
    directions = {lane.direction: lane.direction for site in view.sites for lane in site.lanes if lane.direction}
    asked_for = view.query.get("show")
    kept: dict[str, Any] = {"persistence": True, "persistence_type": "session"}
    # A link can ask for a filter, which then goes before the one last chosen.
    status = select("review-status", rows.STATUSES, asked_for, **(kept | {"persistence": not asked_for}))
    filters = [
        named("Status", status),
        named("Direction", select("review-direction", {rows.ANY_DIRECTION: "Any direction", **directions})),
        named("Order", select("review-order", rows.ORDERS, **kept)),
        button("Select all", title="Select every row shown", **action("selectAll")),
    ]
    progress = [
        html.Span("Looking for events…", id="review-progress-text"),
        meter("review-progress", "Decisions made"),
        button("Similar only ×", "review-unlike", hidden=True, title="Show all rows again", **action("showAll")),
        switch("review-listing", _LISTINGS, **kept),
    ]
    return card(
        method_controls(view, view.methods, view.method),
        html.Div(filters, className="toolbar"),
        html.Div(progress, className="progress-line"),
        settled.layout(view),
        html.Div(grid("review-table", grid_columns(), _GRID_OPTIONS, getRowId="params.data.id"), className="fill"),
        _pager(),
        progress_bar("review-scan"),
        live_chart("review-year"),
        html.Div(id="review-remarks", className="remarks"),
    )


def _pager() -> Component:
    """assets/review_pages.js shows it when the list has several pages."""
    parts = [
        button("‹ Earlier rows", **action("turnPage", by="-1")),
        html.Span(id="review-page-text", className="hint"),
        button("Later rows ›", **action("turnPage", by="1")),
    ]
    return html.Div(parts, id="review-pager", className="pager", hidden=True)


class _Listing(NamedTuple):
    """The values of `_OUTPUTS`, in their order."""

    table: dict
    remarks: Component


_OUTPUTS = [Output("review-rows", "data"), Output("review-remarks", "children")]


def _list_rows(
    view: View,
    status: str,
    direction: str,
    order: str,
    similar_to: str | None,
    listing: str = GROUPED,
    kept_page: Mapping | None = None,
    *_changes: object,
) -> _Listing:
    # Read first: rows may then be newer than the revision they claim, but never older.
    revision = view.study.workspace.log.revision()
    in_view = {site.name for site in view.sites}
    all_rows = rows.table_rows(view)
    in_period = rows.in_period(all_rows, view)
    matching = rows.matching_rows(in_period, status, direction, similar_to)
    make_records = groups.listed_records if listing == GROUPED else groups.plain_records
    records = rows.in_order(make_records(all_rows, matching, in_view), order)
    filters = [status, direction, order, similar_to, listing]
    page = paging.page_of(records, _wanted_page(view, kept_page, filters))
    findings = None if view.group else view.study.events([view.site.name], view.method)[view.site.name]
    days_counted = None if view.group else view.study.series(view.site.name).days_counted
    at_these_sites = [each.record for each in matching if each.row.site in in_view]
    table = {
        "rows": page.records,
        "page": {"number": page.number, "of": page.of, "nextOpen": page.next_open, "filters": filters},
        "revision": revision,
        "sites": _site_outlines(view, [member for record in page.records for member in rows.members_of(record)]),
        "site": view.site.name,
        "allSites": bool(view.group),
        "total": len(in_period),
        "visit": view.visit,
        "progress": _progress(in_period, in_view),
        "calendar": year_calendar(at_these_sites, *view.period, days_counted, len(in_view)),
        "isSimilarOnly": bool(similar_to),
    }
    return _Listing(table, remarks(findings.remarks if findings else ()))


def _wanted_page(view: View, kept_page: Mapping | None, filters: list) -> Mapping:
    """The list stays on its page until a filter changes. It opens on the page of the event in the address."""
    if kept_page:
        return kept_page if kept_page["filters"] == filters else {}
    return {"site": view.site.name, "start": view.query.get("start"), "end": view.query.get("end")}


def _progress(table_rows: Sequence[rows.TableRow], in_view: set[str]) -> dict:
    """Return the progress in words and as a share. A group is one decision, and is made once none of it is open."""
    events = {each.row.event for each in table_rows if each.row.event and each.row.site in in_view}
    decisions = [group for group in row_groups(each.row for each in table_rows) if group.sites & in_view]
    made = sum(group.status != OPEN for group in decisions)
    text = f"{counted(len(events), 'event')} · {made:,} of {counted(len(decisions), 'decision')} made"
    return {"text": text, "share": made / max(1, len(decisions)), "events": len(events)}


def _site_outlines(view: View, records: Sequence[Mapping]) -> dict[str, dict]:
    """Return the lanes, interval and start of each listed site. The browser needs them to edit a span.

    With them goes what can be set aside there.
    """
    names = {view.site.name, *(record["site"] for record in records)}
    return {
        site.name: {
            "lanes": site.lanes,
            "minutes": site.interval // MINUTE,
            "start": stamp(site.start),
            "setAside": set_aside_choices(site),
        }
        for site in view.study.workspace.sites()
        if site.name in names
    }


def register(app: dash.Dash, app_state: AppState) -> None:
    app.clientside_callback(
        "(data, address) => lanewatch.review.receive(data, address)",
        Input("review-rows", "data"),
        State("address", "data"),
        prevent_initial_call=True,
    )
    inputs: list[Input | State] = [
        Input("review-status", "value"),
        Input("review-direction", "value"),
        Input("review-order", "value"),
        Input("review-like", "data"),
        Input("review-listing", "value"),
        State("review-page", "data"),
        Input("review-turned", "data"),
        Input("settings-saved", "data"),
        Input("log-changed", "data"),
    ]
    register_slow(app, app_state, "review-scan", inputs, _list_rows, _OUTPUTS)
