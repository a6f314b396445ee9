"""The tab that shows which days each daily method flags, side by side."""

from collections.abc import Mapping

import dash
import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, html

from analytics.baseline import DailySeries
from analytics.counts import DAY, Span
from analytics.errors import CannotRun
from analytics.methods.daily import DETECTORS
from analytics.progress import stepwise
from analytics.registry import METHODS
from analytics.wording import day_text
from components.charts.days import flag_comparison
from components.pages.days.daily_results import chosen_series, daily_result
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card
from components.shared.method_controls import direction_choice
from components.shared.verdicts import span_rows, undo_button, verdict_buttons
from components.shared.widgets import Component, card, remarks, table

# Each listed day has its own buttons, so the table keeps to the days that most methods agree on.
_MOST_DAYS = 80


def layout(view: View) -> Component:
    with_slow = dbc.Checkbox(
        id="compare-slow", label="Include the two slow methods, which refit the model for every day", value=False
    )
    controls = [direction_choice(view), with_slow, html.Span(className="grow"), undo_button()]
    return html.Div([html.Div(controls, className="toolbar"), slow_part("compare", "compare-grid")], className="stack")


def _show(view: View, with_slow: bool, *_changes: object) -> Component:
    series = chosen_series(view, "arima")
    methods = [name for name in DETECTORS if with_slow or not METHODS[name].slow]
    flagged_days = {}
    refusals = []
    for method in stepwise(methods, lambda name: METHODS[name].title):
        try:
            flagged_days[_name(method)] = _flagged_days(view, method, series)
        except CannotRun as reason:
            refusals.append(f"{_name(method)}: {reason}")
    if not flagged_days:
        raise CannotRun(refusals[0])
    return [
        figure_card(series.site, flag_comparison(flagged_days, view.period), None),
        _day_table(view, series, flagged_days, refusals),
    ]


def _name(method: str) -> str:
    name = METHODS[method].title.removeprefix("Days: ")
    return name[0].upper() + name[1:]


def _flagged_days(view: View, method: str, series: DailySeries) -> pd.DatetimeIndex:
    result = daily_result(view, method, series)
    start, end = view.period
    in_period = (series.days >= start.normalize()) & (series.days < end)
    return series.days[in_period & (result.scores >= result.cutoff)]


def _day_table(
    view: View, series: DailySeries, flagged_days: Mapping[str, pd.DatetimeIndex], refusals: list[str]
) -> Component:
    """Return a row for each flagged day, with a dot for each method that flags it, and buttons to decide it."""
    all_flags = [day for days in flagged_days.values() for day in days]
    votes = pd.Series(all_flags, dtype="datetime64[s]").value_counts()
    shown_days = sorted(votes.index[:_MOST_DAYS])
    lanes = [series.lane] if series.lane else []
    spans = [Span.of(series.site, series.direction, lanes, day, day + DAY) for day in shown_days]
    rows = []
    for day, review_row in zip(shown_days, span_rows(view, spans), strict=True):
        dots = ["●" if day in days else "" for days in flagged_days.values()]
        rows.append([day_text(day), *dots, verdict_buttons(view, [review_row])])
    title = f"Flagged days, {series.label}"
    if len(votes) > len(rows):
        title += f": the {len(rows)} of {len(votes)} with most agreement"
    return card(
        html.H2(title),
        html.Div(table(["Day", *flagged_days, ""], rows), className="scroll"),
        html.Div(remarks(refusals), className="remarks"),
    )


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "compare", [Input("compare-slow", "value"), Input("log-changed", "data")], _show)
