"""The tab that shows how far d_m can be trusted: with less data, from month to month, and across a clock change."""

import dash
import numpy as np
import pandas as pd
from dash import Input, html

from analytics.counts import TRAVEL, SiteCounts, clock_changes
from analytics.methods.lanes import LaneFit, stability
from analytics.progress import report
from components.charts.distributions import lines_of
from components.charts.panels import count_unit
from components.pages.lanes.fits import distance_cutoff, fit_controls, lane_fit, measure_of
from components.server.shown import Table
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice
from components.shared.theme import Figure, axis, colour
from components.shared.widgets import Component, card, notice

# For a site without a time zone: one zone for each set of dates on which clocks change.
_CLOCKS = {"Europe/Berlin": "Europe", "America/New_York": "North America", "Australia/Sydney": "Australia"}


def layout(view: View) -> Component:
    if view.site.kind == TRAVEL:
        return notice("This study is for lane counts, and a corridor has travel times.")
    clocks = None
    if not view.site.timezone:
        hint = "The site has no time zone; set one on the Sites page."
        clocks = address_choice(view, "clocks", "Clocks change as in", _CLOCKS, hint=hint)
    toolbar = html.Div([*fit_controls(view), clocks], className="toolbar")
    return html.Div([toolbar, slow_part("stability", "gallery")], className="stack")


def _show(view: View, _saved: float) -> Component:
    measure = measure_of(view)
    counts = view.study.counts(view.site.name)
    fit = lane_fit(view, view.direction, measure)
    is_complete = ~np.isnan(fit.points).any(axis=1)
    points = fit.points[is_complete]
    times = counts.times[is_complete]
    # A fit of shares leaves out the last lane, which follows from the others.
    columns = fit.columns[: points.shape[1]]

    # The next two steps take nearly all the time.
    report(0)
    cutoff = distance_cutoff(view, fit, measure)
    trials = stability.with_less_data(points, cutoff, view.study.settings(measure).estimator)
    report(0.5)
    tests = stability.covariance_tests(points, times)

    shown_points = 100 * points if measure == "share" else points
    unit = "% of the direction" if measure == "share" else count_unit(counts)
    monthly = stability.monthly_covariance(shown_points, times, [counts.lanes[column].label for column in columns])
    monthly.index = monthly.index.strftime("%b %Y")
    return [
        figure_card(counts.site, _agreement_chart(trials), 290),
        table_card(counts.site, _trials_table(trials), "short"),
        figure_card(counts.site, _spread_chart(monthly, columns, unit), 290),
        table_card(counts.site, _tests_table(tests), "short"),
        table_card(counts.site, _monthly_table(monthly), "short"),
        _clock_change_card(view, counts, fit),
    ]


def _agreement_chart(trials: pd.DataFrame) -> Figure:
    agreement = trials.pivot(index="% kept", columns="How", values="% agreement")
    hint = "How far the flags agree when only part of the data is learnt from."
    x_axis = axis("% of the data kept", type="log", tickvals=agreement.index.tolist())
    return lines_of(agreement, "Agreement with less data", hint, x_axis, "%")


def _trials_table(trials: pd.DataFrame) -> Table:
    hint = "Thinned keeps intervals at random; cut short keeps the first."
    return Table("Thinned and cut short", hint, trials, default=",.0f")


def _spread_chart(monthly: pd.DataFrame, columns: list[int], unit: str) -> Figure:
    # The last column is the correlation.
    deviations = monthly.iloc[:, :-1]
    hint = "Level lines mean that the lanes vary alike all year."
    x_axis = axis(type="category", nticks=8)
    colours = [colour(column) for column in columns]
    return lines_of(deviations, "Spread by month", hint, x_axis, f"Standard deviation, {unit}", colours)


def _tests_table(tests: pd.DataFrame) -> Table:
    hint = (
        "A p under 0.05 says no. Trust the one from resampling days: the textbook test, Box's M, nearly always says no."
    )
    return Table("Do the lanes vary alike in every month?", hint, tests, {"Box's M": ",.0f"}, ".3f")


def _monthly_table(monthly: pd.DataFrame) -> Table:
    hint = "Each lane's standard deviation, and the mean correlation between them."
    return Table("Spread and correlation by month", hint, monthly.rename_axis("Month").reset_index())


def _clock_change_card(view: View, counts: SiteCounts, fit: LaneFit) -> Component:
    chosen_zone = view.query["clocks"] if view.query.get("clocks") in _CLOCKS else next(iter(_CLOCKS))
    changes = clock_changes(counts.timezone or chosen_zone, counts.start, counts.end)
    distances = pd.Series(fit.distances, counts.times)
    totals = pd.Series(counts.values[:, fit.columns].sum(axis=1), counts.times)
    mornings = stability.mornings_after(distances, totals, changes.items())
    if not len(mornings):
        return card(notice("No clock change falls in these counts, with mornings counted around it."))
    hint = (
        "06:00–09:00 against the same weekday three weeks either side. Past 3 deviations is notable; Easter often "
        "falls near."
    )
    return table_card(counts.site, Table("The mornings after a clock change", hint, mornings), "short")


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "stability", [Input("settings-saved", "data")], _show)
