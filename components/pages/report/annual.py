"""The tab of the standard formulas, factors and peak hours."""

import calendar
import math

import dash
from dash import Input, html

from analytics.annual import AnnualStatistics
from components.charts.aadt import averages_chart
from components.report.statistics import (
    factor_tables,
    formulas_table,
    measured_and_filled,
    peak_table,
    statistics_remarks,
    years_of,
)
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, card, notice, remarks
from data.runner import SiteStatistics

_BASES = {"filled": "Counts with gaps estimated", "measured": "Measured counts alone"}


def _has_estimates(view: View) -> bool:
    return view.query.get("basis") != "measured"


def layout(view: View) -> Component:
    years = {str(year): str(year) for year in years_of(view.period)}
    directions = {lane.direction: lane.direction for lane in view.site.lanes if lane.direction}
    choices = [
        address_choice(view, "year", "Factors for", years),
        address_choice(view, "side", "Direction", {"*": "Whole site", **directions}),
    ]
    basis = address_choice(view, "basis", "Formulas from", _BASES)
    toolbar = html.Div([basis] if view.group else [basis, *choices], className="toolbar wide")
    return html.Div([toolbar, slow_part("statistics", "gallery")], className="stack")


def _show(view: View, _revision: int) -> Component:
    years = years_of(view.period)
    sites = view.study.cleaner().statistics([site.name for site in view.sites])
    if not any(measured_and_filled(site, years) for site in sites):
        return notice("There are no counts in this period.", "Choose another, or show the whole period.")
    if view.group:
        return table_card("", formulas_table(sites, years, _has_estimates(view)), "span-all")
    [statistics] = sites
    return _site_cards(view, statistics, years)


def _site_cards(view: View, statistics: SiteStatistics, years: range) -> list[Component]:
    _, filled = _chosen_figures(view, statistics, years)
    if filled.year in view.study.cleaner().expansions(statistics.site):
        about = card(html.H2(f"{filled.year} is a short count"), html.P(" ".join(filled.remarks)))
        return [about, table_card(statistics.site, peak_table(statistics, years))]
    figures = view.study.cleaner().aadt([statistics.site])[statistics.site]
    aadt = next(
        (figure.aadt for figure in figures if (figure.direction, figure.year) == (filled.direction, filled.year)),
        math.nan,
    )
    charts = [averages_chart(f"Traffic by month, {filled.year}", calendar.month_abbr[1:], filled.monthly, aadt)]
    if filled.monthly.notna().all():
        charts.append(averages_chart(f"Traffic by weekday, {filled.year}", calendar.day_abbr[:], filled.weekly, aadt))
    small_tables = [*factor_tables(filled, aadt), peak_table(statistics, years)]
    notes = statistics_remarks(statistics, years) or ["Every day was measured in full."]
    return [
        table_card(statistics.site, formulas_table([statistics], years, _has_estimates(view)), "span-all"),
        *(figure_card(statistics.site, chart, 220) for chart in charts),
        *(table_card(statistics.site, table) for table in small_tables),
        card(html.H2("What the measured counts lack"), html.Div(remarks(notes), className="hint")),
    ]


def _chosen_figures(view: View, statistics: SiteStatistics, years: range) -> tuple[AnnualStatistics, AnnualStatistics]:
    """Return the figures of the chosen year and direction. A choice that matches nothing gives way to the first."""

    def matches(pair: tuple[AnnualStatistics, AnnualStatistics]) -> tuple[bool, bool]:
        measured, _ = pair
        return str(measured.year) == view.query.get("year"), measured.direction == view.query.get("side")

    return max(measured_and_filled(statistics, years), key=matches)


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "statistics", [Input("log-changed", "data")], _show)
