"""The Review page's right half: the evidence for the selected row, and the controls that decide it."""

from collections.abc import Mapping
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, State, html

from analytics.counts import TRAVEL
from analytics.explain import CAUSES
from components.pages.review.evidence import WINDOWS, SelectedRow, evidence_chart, evidence_table
from components.pages.review.group_evidence import group_chart, group_table
from components.pages.review.keys import KEY_MEANINGS
from components.server.state import AppState
from components.shared.address import View
from components.shared.live_charts import register_live_chart
from components.shared.theme import Figure, blank
from components.shared.widgets import (
    Component,
    action,
    button,
    card,
    icon,
    labelled,
    link,
    live_chart,
    named,
    select,
    switch,
)
from data.workspace import StoredSite


def layout(view: View) -> Component:
    """assets/review_heading.js writes the words, and assets/review_chart.js draws the chart."""
    unseen: Any = {"aria-hidden": "true"}
    evidence = [
        live_chart("review-chart", "cover scroll-down"),
        # The next event's chart is drawn here ahead of time.
        html.Div(id="review-chart-next", className="cover scroll-down unseen-chart", **unseen),
        html.Div(id="review-counts", className="cover scroll", hidden=True),
    ]
    heading = [
        html.Div([html.H1(id="review-headline"), html.Span(id="review-state")], className="headline"),
        html.Div(id="review-title"),
    ]
    return card(
        html.Div(heading, role="status"),
        html.Dl(id="review-reason", className="points"),
        _view_toolbar(view),
        html.Div(evidence, className="fill"),
        html.Div([_span_toolbar(), _scope_line(), _set_aside_line(), _decision_toolbar()], className="decision"),
    )


def _view_toolbar(view: View) -> Component:
    typed_count = html.Label(
        dbc.Input(id="review-value", type="number", min=0, placeholder="Own count", size="sm"),
        id="review-typed-count",
        title="With Faulty: your own count for each lane and interval, in place of the estimate",
    )
    network_tooltip = "Show this event with every site that saw it"
    controls = [
        switch("review-tab", {"chart": "Chart", "fill": "If faulty", "table": "Counts"}),
        typed_count,
        html.Div(switch("review-window", WINDOWS, persistence=True, persistence_type="session"), id="review-windows"),
        button(
            [html.Span(id="review-open-label"), html.Kbd("o")],
            "review-open",
            hidden=True,
            title=KEY_MEANINGS["o"],
            **action("toggleGroup"),
        ),
        button("Similar", title="List the events that resemble this one", **action("showSimilar")),
        button(["Group", html.Kbd("s")], "review-group", hidden=True, title=KEY_MEANINGS["s"], **action("selectGroup")),
        button("At all sites", "review-network", hidden=True, title=network_tooltip, **action("selectNetwork")),
        _closer_look_link(view.site),
        _map_link(view),
        button([icon("plus-lg"), " Add"], title="Mark a span that no method flagged", **action("addEvent")),
    ]
    return html.Div(controls, className="toolbar")


def _closer_look_link(site: StoredSite) -> Component:
    if site.kind == TRAVEL:
        return link([icon("graph-up"), " Corridor"], "/travel", "btn btn-sm btn-plain")
    return link([icon("graph-up"), " Lanes"], "/lanes", "btn btn-sm btn-plain")


def _map_link(view: View) -> Component:
    if view.site.kind == TRAVEL or len(view.study.workspace.count_sites()) < 2:
        return None
    return link([icon("geo-alt"), " Map"], "/sites", "btn btn-sm btn-plain", tab="map", colour="event")


def _span_toolbar() -> Component:
    controls = [
        dbc.Checklist(id="review-lanes", options=[], value=[], inline=True, className="lane-ticks"),
        labelled("From", _time_input("review-start")),
        labelled("to", _time_input("review-end")),
    ]
    return html.Div(controls, id="review-span", className="toolbar")


def _scope_line() -> Component:
    """What a verdict on several rows covers. assets/review_scope.js shows it in place of the span's controls."""
    keys = [html.Kbd(key) for key in "afr"]
    sentence = html.Span(id="review-scope", role="status")
    return html.Div([*keys, sentence], id="review-scope-line", className="scope", hidden=True)


def _set_aside_line() -> Component:
    """assets/review_set_aside.js fills it in."""
    sentence = html.Span([html.Kbd("f"), " ", html.Span(id="review-set-aside")], className="grow", role="status")
    menu = labelled("The fault is in", select("review-fault-in", {}), KEY_MEANINGS["m"])
    choice = html.Div([menu, html.Kbd("m")], id="review-fault-choice", className="labelled", hidden=True)
    return html.Div([sentence, choice], className="toolbar set-aside")


def _time_input(id: str) -> Component:
    # Dash's annotation does not list this type, though it passes it on.
    properties: Any = {"type": "datetime-local", "size": "sm"}
    return dbc.Input(id=id, **properties)


def _decision_toolbar() -> Component:
    controls = [
        named("Cause", select("review-cause", {"suggested": "Suggested cause", **CAUSES})),
        dbc.Input(id="review-note", placeholder="Note", size="sm", autocomplete="off", className="grow"),
        _verdict_button("Real", "real", "a"),
        _verdict_button("Faulty", "faulty", "f"),
        _verdict_button("Reject", "rejected", "r"),
        button(["Undo", html.Kbd("u")], "undo", title=KEY_MEANINGS["u"], **action("undo")),
        button("?", title="Keys", **action("help")),
    ]
    return html.Div(controls, className="toolbar")


def _verdict_button(label: str, verdict: str, key: str) -> Component:
    on_click = action("decide", verdict=verdict)
    return button([label, html.Kbd(key)], f"decide-{verdict}", verdict, title=KEY_MEANINGS[key], **on_click)


def _chart(view: View, record: Mapping | None, tab: str, window: str) -> Figure:
    if not record:
        return blank("Nothing is selected.")
    if record.get("members"):
        return group_chart(view.study, record)
    return evidence_chart(SelectedRow.of(view, record), window, as_if_faulty=tab == "fill")


def register(app: dash.Dash, app_state: AppState) -> None:
    register_live_chart(app, app_state, "evidence", _chart)
    app.clientside_callback(
        "() => { lanewatch.review.showEvidence(); lanewatch.review.redraw(false); }",
        Input("review-tab", "value"),
        Input("review-window", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("review-counts", "children"),
        Input("review-subject", "data"),
        State("address", "data"),
        prevent_initial_call=True,
    )
    def show_table(record: Mapping | None, address: Mapping) -> Component:
        if not record:
            return None
        if record.get("members"):
            return group_table(app_state.study, record)
        return evidence_table(SelectedRow.of(View.of(app_state.study, address), record))
