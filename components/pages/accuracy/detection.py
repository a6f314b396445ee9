"""The tab that shows each method's hits, misses and false alarms, and offers a threshold to fit the decisions."""

import time
from functools import partial

import dash
import dash_bootstrap_components as dbc
from dash import ALL, Input, html

from analytics.evaluation import Confusion, Judged, best_threshold, confusion
from analytics.registry import METHODS
from analytics.wording import counted
from components.pages.accuracy.detection_results import detection_table, threshold_chart
from components.pages.accuracy.measurement import Measurement, measure
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.widgets import Component, button, card, chart, labelled, link, notice, say, select, switch

_TRUTHS = {"planted": "Planted events", "decisions": "Your decisions", "log": "Your log"}
# What each kind of truth cannot show.
_LIMITS = {
    "planted": "Known events are planted in a copy of your counts. They may be plainer than real ones, and real events "
    "already there count as false alarms, so precision is understated. A non-event is one direction's day.",
    "decisions": "Real and faulty count as events, rejected as non-events. You decide only what was flagged, so "
    "decisions say nothing of what every method missed: recall is overstated, most for the method you reviewed with.",
    "log": "Each entry is an event, and every other day in the log's period a non-event. A log lists things that left "
    "no trace in the counts and omits counter faults, so both recall and precision are understated.",
}
# The notice for a truth that has no cases.
_EMPTY = {
    "planted": ("No event could be planted in this period.", "Choose a longer period."),
    "decisions": ("There are no decisions here yet.", link("Decide some events in Review", "/")),
    "log": ("No log entry falls on this site and period.", link("Load a log on the Sites page", "/sites")),
}


def layout(view: View) -> Component:
    titles = {name: METHODS[name].title for name in view.methods}
    controls = [
        labelled("Compare with", switch("accuracy-truth", _TRUTHS, persistence=True, persistence_type="session")),
        labelled("Curve for", select("accuracy-method", titles, view.method)),
        dbc.Checkbox(id="accuracy-slow", label="Include the two slow daily methods", value=False),
    ]
    toolbar = html.Div(controls, className="toolbar")
    return html.Div([toolbar, slow_part("detection", "detection-grid")], className="stack")


def _measurement(view: View, truth: str, methods: list[str]) -> Measurement:
    sites = [site.name for site in view.sites]
    work = partial(measure, view.study, sites, methods, truth, view.period)
    return view.study.until_changed(("measurement", truth, view.title), work, sites, view.period, methods)


def _show(view: View, truth: str, method: str, with_slow: bool, _saved: float) -> Component:
    methods = [name for name in view.methods if with_slow or not METHODS[name].slow or name == method]
    measurement = _measurement(view, truth, methods)
    if not any(measurement.judged.values()):
        return notice(*_EMPTY[truth])
    refusals = [
        html.P(f"{METHODS[name].title} did not run. {reason}", className="hint")
        for name, reason in measurement.reasons.items()
        if name not in measurement.judged
    ]
    offer = _threshold_offer(method, measurement.judged.get(method, [])) if truth == "decisions" else None
    table_side = card(html.Div([detection_table(measurement, method), *refusals], className="scroll"))
    curve_side = card(
        chart("accuracy-curve", threshold_chart(measurement, method), 330),
        html.H2("What this comparison cannot show"),
        html.P(_LIMITS[truth], className="hint"),
        offer,
    )
    return [table_side, curve_side]


def _threshold_offer(method: str, judged: list[Judged]) -> Component:
    """Offer the threshold that agrees with most of the decisions."""
    if "threshold" not in METHODS[method].settings:
        return html.P("This method has no single threshold to fit.", className="hint")
    best = best_threshold(judged)
    if not best:
        text = "With three accepted and three rejected events, a threshold that fits them is offered here."
        return html.P(text, className="hint")
    value, outcomes = best
    threshold = f"{value:.3g}"
    text = (
        f"A threshold of {threshold} agrees with {_agreements(outcomes):,} of your {counted(len(judged), 'decision')}; "
        f"the one in use agrees with {_agreements(confusion(judged)):,}."
    )
    use_it = button(f"Use {threshold}", {"apply-threshold": threshold, "to": method}, "primary")
    return html.Div([html.P(text), use_it], className="offer")


def _agreements(outcomes: Confusion) -> int:
    return outcomes.hits + outcomes.correct_rejections


def register(app: dash.Dash, app_state: AppState) -> None:
    inputs = [
        Input("accuracy-truth", "value"),
        Input("accuracy-method", "value"),
        Input("accuracy-slow", "value"),
        Input("settings-saved", "data"),
    ]
    register_slow(app, app_state, "detection", inputs, _show)

    @app.callback(Input({"apply-threshold": ALL, "to": ALL}, "n_clicks"), prevent_initial_call=True)
    def apply_threshold(_clicks: list) -> None:
        if dash.ctx.triggered and dash.ctx.triggered[0]["value"]:
            threshold = dash.ctx.triggered_id["apply-threshold"]
            method = dash.ctx.triggered_id["to"]
            app_state.study.save_settings(method, {"threshold": threshold})
            dash.set_props("settings-saved", {"data": time.time()})
            say(f"{METHODS[method].title} now uses {threshold}.")
