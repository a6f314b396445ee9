"""The tab that shows the findings report, and chooses what goes into it and into its presentation."""

import json
import time
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import ALL, Input, State, dcc, html

from analytics.wording import counted, day_text
from components.pages.report.downloads import offer_download
from components.report.build import report_html
from components.report.events import Entry, accepted_entries, presented_by_default
from components.server.state import AppState
from components.shared.address import ALL_SITES, View
from components.shared.background import register_slow, slow_part
from components.shared.widgets import Component, action, button, card, labelled, link, notice, switch
from data.workspace import forget_report_items, stored_report_items

# A longer list of tick boxes would be slow to draw. It has the strongest events; the others always go into the report.
_MOST_TICKS = 300
# A report on more sites takes minutes, so it waits to be asked for.
_MOST_SITES_UNASKED = 60
_LISTS = {"kept": "In the report", "presented": "In the presentation"}


def layout(view: View) -> Component:
    title = dbc.Input(id="report-title", size="sm", placeholder="Traffic count review", debounce=True, className="grow")
    has_more = not view.group and len(view.study.workspace.sites()) > 1
    scope = [f"It covers {view.title}. ", link("Cover all sites", "/report", site=ALL_SITES, tab="findings")]
    ticking = [
        switch("report-list", _LISTS),
        button("All", **action("tickAll", ticked="yes")),
        button("None", **action("tickAll", ticked="")),
    ]
    contents = card(
        html.Div(labelled("Title", title), className="form"),
        html.P(scope, className="hint") if has_more else None,
        html.Div(ticking, className="toolbar"),
        slow_part("report-choice"),
        dcc.Store(id="report-chosen"),
    )
    is_large = len(view.sites) > _MOST_SITES_UNASKED
    make = html.Div(button("Make the report", "report-make", "primary"), hidden=not is_large)
    preview = card(make, slow_part("report-file", "preview"))
    return html.Div(html.Div([preview, contents], className="with-side"), className="stack")


def _show_choices(view: View, _revision: int) -> Component:
    """Return two lists of tick boxes, each with the accepted events and the views that were added to the report."""
    rows = view.study.rows_in_period(view.sites, view.method, view.period)
    entries = [entry for site in view.sites for entry in accepted_entries(site, rows[site.name])]
    views = stored_report_items(view.study.workspace, rows)
    presented = {*presented_by_default(entries), *views}
    offered = set(sorted(entries, key=lambda entry: (entry.id not in presented, -entry.score))[:_MOST_TICKS])
    labels = {token: f"View: {item['title']} {item['site']}" for token, item in views.items()}
    labels |= {entry.id: _label(entry, len(rows) > 1) for entry in entries if entry in offered}
    if not labels:
        return notice("No event has been accepted yet.", link("Decide some in Review", "/"))
    more = f"{counted(len(entries) - len(offered), 'weaker event')} go into the report too."
    return [
        _tick_boxes("kept", labels, labels),
        _tick_boxes("presented", labels, presented),
        html.P(more, className="hint") if len(offered) < len(entries) else None,
        button("Forget the added views", {"forget-views": 0}, "link") if views else None,
    ]


def _label(entry: Entry, with_site_name: bool) -> str:
    times = f"{len(entry.rows)} times" if len(entry.rows) > 1 else ""
    words = (entry.site.name if with_site_name else "", day_text(entry.lead.extent.start), entry.headline, times)
    return " · ".join(filter(None, (*words, entry.status)))


def _tick_boxes(name: str, labels: Mapping[str, str], ticked: Collection[str]) -> Component:
    options: Any = [{"label": label, "value": value} for value, label in labels.items()]
    # The id is a pattern, so that its callback does not mind when the list is absent.
    boxes = dbc.Checklist(id={"report-ticks": name}, options=options, value=[key for key in labels if key in ticked])
    for_ticking_all: Any = {"data-values": json.dumps(list(labels))}
    return html.Div(boxes, className=f"ticks ticks-{name}", **for_ticking_all)


def _make_report(
    app_state: AppState, view: View, clicks: int | None, chosen: Mapping | None, title: str | None
) -> Component:
    """`chosen` has what is `leftOut` and what is `presented`, once a tick has been changed."""
    if len(view.sites) > _MOST_SITES_UNASKED and not clicks:
        return notice(f"A report on {len(view.sites):,} sites takes a while.", "Press Make the report to start.")
    left_out, presented = (set(chosen["leftOut"]), set(chosen["presented"])) if chosen else (set(), None)
    content = report_html(view.study, view.sites, view.method, view.period, left_out, title or "", presented).encode()
    address = offer_download(app_state, view, "report.html", lambda file: file.write(content))
    style = "btn btn-sm btn-plain"
    has_slides = b' slide" data-site' in content
    links = [
        html.A("Download", href=address, className="btn btn-sm btn-primary"),
        html.A("Open", href=f"{address}?show", target="_blank", className=style),
        html.A("Present", href=f"{address}?show#present", target="_blank", className=style) if has_slides else None,
        html.Span(
            f"One file of {max(0.1, len(content) / 1e6):.1f} MB. It opens offline, and prints.", className="hint"
        ),
    ]
    frame = html.Iframe(src=f"{address}?show", title="Preview of the report", allow="fullscreen", id="report-preview")
    return [html.Div(links, className="toolbar"), frame]


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "report-choice", [Input("log-changed", "data")], _show_choices)
    register_slow(
        app,
        app_state,
        "report-file",
        [Input("report-make", "n_clicks"), Input("report-chosen", "data"), Input("report-title", "value")],
        partial(_make_report, app_state),
    )

    app.clientside_callback(
        "(...values) => lanewatch.report.noteTicks(...values)",
        Input({"report-ticks": ALL}, "value"),
        State({"report-ticks": ALL}, "options"),
        State("address", "data"),
        prevent_initial_call=True,
    )

    @app.callback(Input({"forget-views": ALL}, "n_clicks"), State("address", "data"), prevent_initial_call=True)
    def forget_views(clicks: list, address: Mapping) -> None:
        if any(clicks):
            names = {site.name for site in View.of(app_state.study, address).sites}
            forget_report_items(app_state.study.workspace, names)
            dash.set_props("redraw", {"data": time.time()})
