"""The Over time tab: timelines and a scatterplot, linked so that a time picked in one shows in both."""

from collections.abc import Mapping

import dash
from dash import ALL, Input, Output, State, dcc, html

from analytics.wording import period_text
from components.charts.by_day import days_to_draw
from components.charts.timelines import Period
from components.pages.lanes.fits import ADDED_HINT, added_choices, added_measures
from components.pages.lanes.timeline_charts import DISTANCES, lane_timelines, pair_scatter, picked_period
from components.pages.lanes.window import RANGE_DAYS, Window
from components.server.shown import remember_shown
from components.server.stamps import stamp
from components.server.state import AppState
from components.shared.address import View
from components.shared.cards import live_card_tools
from components.shared.live_charts import register_live_chart
from components.shared.method_controls import direction_choice, folded, setting_control, setting_error
from components.shared.widgets import Component, button, card, icon, labelled, link, live_chart, select, spoken, switch


def layout(view: View) -> Component:
    window = Window.opening(view)
    timeline_card = card(
        _added_toolbar(view),
        html.Div(live_chart("lanes-timelines", "cover"), className="fill"),
        html.Div(id="lanes-remarks", className="remarks"),
        live_card_tools("lanes-timelines-add"),
        className="result",
    )
    scatter_card = card(
        _scatter_toolbar(view),
        html.Div(live_chart("lanes-scatter", "cover"), className="fill"),
        html.Div(_focus_line(view, window.focus), id="lanes-focus", className="focus-line"),
        live_card_tools("lanes-scatter-add"),
        className="result",
    )
    # assets/lanes.js draws both charts from this, and reports a click on either.
    state = dcc.Store(id="lanes-state", data=window.to_json())
    return html.Div(
        [_toolbar(view), timeline_card, scatter_card, state, dcc.Store(id="lanes-clicked")], className="lanes-page"
    )


def _toolbar(view: View) -> Component:
    range_buttons = [
        button("‹", {"lanes-range": "back"}, title="Earlier", **spoken("Earlier")),
        *(button(label, {"lanes-range": label}) for label in (*RANGE_DAYS, "All")),
        button("›", {"lanes-range": "on"}, title="Later", **spoken("Later")),
    ]
    expert_settings = []
    for method in DISTANCES:
        expert_settings.append(setting_control(view, method, "estimator", f"{method.capitalize()}: learn by"))
        expert_settings.append(setting_control(view, method, "fit_period", f"{method.capitalize()}: learn from"))
    thresholds = [
        setting_control(view, "volume", "threshold", "Volume threshold"),
        setting_control(view, "share", "threshold", "Share threshold"),
        folded([icon("sliders"), " More"], *expert_settings),
    ]
    controls = [
        direction_choice(view),
        switch("lanes-counts", {"lines": "Lines", "stacked": "Stacked"}, persistence=True),
        switch("lanes-shares", {"stack": "Share stack", "bands": "Bands"}, persistence=True),
        html.Div(range_buttons, className="btn-group"),
        html.Div(thresholds, className="toolbar"),
        setting_error(),
    ]
    return html.Div(controls, className="toolbar span-all")


def _added_toolbar(view: View) -> Component:
    """The list is there even at a site with nothing to add, since the callbacks read it."""
    choices = added_choices(view)
    control = labelled("Judge volumes by", select("lanes-with", choices, view.query.get("with")), ADDED_HINT)
    return html.Div(control, className="toolbar wide", hidden=not choices)


def _scatter_toolbar(view: View) -> Component:
    lanes = view.site.lanes
    labels = {str(column): lane.label for column, lane in enumerate(lanes)}
    in_direction = [str(column) for column, lane in enumerate(lanes) if lane.direction == view.direction]
    # The plot opens with the first two lanes, those of the direction in view first.
    preferred = in_direction + [column for column in labels if column not in in_direction]
    across = preferred[0]
    up = preferred[1] if len(preferred) > 1 else across
    controls = [
        labelled("Across", select("lanes-x", labels, across)),
        labelled("Up", select("lanes-y", labels, up)),
        switch("lanes-measure", {"volumes": "Volumes", "shares": "Shares"}, persistence=True),
    ]
    return html.Div(controls, className="toolbar")


def _after_click(view: View, window: Window, click: Mapping, added: tuple[str, ...]) -> Window:
    """`click` has the `time`, and whether it was `onTimeline` or in the scatterplot."""
    by_day = click["onTimeline"] and days_to_draw(view.study.counts(view.site.name), window.period) is not None
    return window.after_pick(picked_period(view, click["time"], added, by_day), click["onTimeline"])


def _timelines(view: View, state: Mapping, counts_mode: str, share_mode: str, choice: str | None) -> dict:
    window = Window.from_json(state, view)
    drawn = lane_timelines(view, window, counts_mode == "stacked", share_mode, added_measures(view, choice))
    return {**drawn._asdict(), "token": remember_shown(view.site.name, drawn.figure)}


def _scatter(view: View, state: Mapping, across: str, up: str, measure: str) -> dict:
    figure = pair_scatter(view, Window.from_json(state, view), (int(across), int(up)), as_shares=measure == "shares")
    return {"figure": figure, "token": remember_shown(view.site.name, figure)}


def _focus_line(view: View, focus: Period | None) -> Component:
    if not focus:
        return "Click a point or a timeline to pick a time; drag across a timeline to zoom."
    start, end = focus
    query = {"start": stamp(start), "end": stamp(end), "direction": view.direction, "at": view.site.name, "draft": "1"}
    return [html.Strong(period_text(start, end)), link("Decide in Review", "/", "btn btn-sm btn-primary", **query)]


def register(app: dash.Dash, app_state: AppState) -> None:
    register_live_chart(app, app_state, "lanes-timelines", _timelines)
    register_live_chart(app, app_state, "lanes-scatter", _scatter)
    state = Input("lanes-state", "data")
    address = Input("address", "data")
    saved = Input("settings-saved", "data")
    # Dash calls back on a new page only if there is an output. These are never written.
    app.clientside_callback(
        "(...values) => lanewatch.lanes.drawTimelines(...values)",
        Output("lanes-timelines", "title"),
        [address, saved, state, *(Input(f"lanes-{name}", "value") for name in ("counts", "shares", "with"))],
    )
    app.clientside_callback(
        "(...values) => lanewatch.lanes.drawScatter(...values)",
        Output("lanes-scatter", "title"),
        [address, saved, state, *(Input(f"lanes-{name}", "value") for name in ("x", "y", "measure"))],
    )
    # The choice goes into the URL without building the page again, which would lose the zoom.
    app.clientside_callback(
        "(choice) => lanewatch.address.replaceQuery({ with: choice })",
        Input("lanes-with", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("lanes-state", "data"),
        Output("lanes-focus", "children"),
        Input({"lanes-range": ALL}, "n_clicks"),
        Input("lanes-clicked", "data"),
        State("lanes-state", "data"),
        State("lanes-with", "value"),
        State("address", "data"),
        prevent_initial_call=True,
    )
    def move(_presses: list, click: Mapping, state: Mapping, choice: str | None, address: Mapping) -> tuple:
        if not dash.ctx.triggered[0]["value"]:
            raise dash.exceptions.PreventUpdate
        view = View.of(app_state.study, address)
        window = Window.from_json(state, view)
        if dash.ctx.triggered_id == "lanes-clicked":
            window = _after_click(view, window, click, added_measures(view, choice))
        else:
            window = window.after_button(dash.ctx.triggered_id["lanes-range"], view.period)
        return window.over(view.site).to_json(), _focus_line(view, window.focus)
