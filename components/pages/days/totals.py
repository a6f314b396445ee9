"""The tab that shows daily totals under one method, with its model and its events."""

import dash
import numpy as np
import pandas as pd
from dash import Input, html

from analytics.baseline import DailySeries
from analytics.errors import CannotRun
from analytics.method import SiteContext
from analytics.methods.daily import DETECTORS, KIND_LABELS, LEEDS_AR, LEEDS_MA, DailyResult, as_event
from analytics.review import review_rows
from components.charts.days import residual_autocorrelation, totals_chart
from components.pages.days.daily_results import chosen_series, daily_result
from components.pages.event_card import event_card
from components.server.shown import Table
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice, direction_choice, method_controls
from components.shared.verdicts import event_list
from components.shared.widgets import Component

# The parameters that the Leeds report gives for its model, shown beside those fitted here.
_LEEDS_PARAMETERS = {"AR 1": LEEDS_AR, "Seasonal MA 7": LEEDS_MA}


def _method(view: View) -> str:
    return view.query["daily"] if view.query.get("daily") in DETECTORS else "arima"


def layout(view: View) -> Component:
    method = _method(view)
    choices = [direction_choice(view)]
    if view.study.settings(method).level == "lane":
        lanes = {lane.name: lane.name for lane in view.site.lanes if lane.direction == view.direction}
        choices.append(address_choice(view, "lane", "Lane", lanes))
    controls = method_controls(view, DETECTORS, method, key="daily", extra=choices)
    body = html.Div([slow_part("daily", "daily-grid"), event_card("Events", "daily-events")], className="with-side")
    return html.Div([controls, body], className="stack")


def _show_model(view: View, _saved: float) -> Component:
    site = view.site.name
    method = _method(view)
    series = chosen_series(view, method)
    result = daily_result(view, method, series)
    totals = totals_chart(series, result, view.period, view.study.marks(site, *view.period))
    return [
        figure_card(site, totals, None, "daily-chart", "span-all"),
        figure_card(site, residual_autocorrelation(result), None),
        table_card(site, _parameter_table(series, result)),
    ]


def _parameter_table(series: DailySeries, result: DailyResult) -> Table:
    values = [float(value) for value in result.parameters.values()]
    frame = pd.DataFrame({"Parameter": list(result.parameters), "Here": values})
    if _LEEDS_PARAMETERS.keys() <= result.parameters.keys():
        frame["Leeds report"] = frame["Parameter"].map(_LEEDS_PARAMETERS)
    missing = np.isnan(series.totals).sum()
    coverage = (
        f"{missing:,} of {len(series.days):,} days are missing; {series.completed.sum():,} had short gaps filled."
    )
    return Table("The fitted model", " ".join([coverage, *result.remarks]), frame, default=",.3f")


def _show_events(view: View, *_changes: object) -> Component:
    study = view.study
    site = view.site
    method = _method(view)
    series = chosen_series(view, method)
    try:
        result = daily_result(view, method, series)
    except CannotRun:
        # The reason is shown in place of the charts.
        return None
    counts = study.counts(site.name)
    context = SiteContext(site.calendar)
    events = [as_event(counts, series, result, day_event, method, context) for day_event in result.events]
    rows = review_rows(events, study.workspace.log.decisions(site.name), site.lanes)
    period = view.period
    return event_list(view, [row for row in rows if row.extent.overlaps(*period)], method, KIND_LABELS)


def register(app: dash.Dash, app_state: AppState) -> None:
    saved = Input("settings-saved", "data")
    decided = Input("log-changed", "data")
    register_slow(app, app_state, "daily", [saved], _show_model)
    register_slow(app, app_state, "daily-events", [saved, decided], _show_events)
