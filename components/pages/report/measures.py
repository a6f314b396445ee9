"""The tab that gives each site's vehicle classes, heavy share and speeds."""

import math
from collections.abc import Mapping, Sequence

import dash
from dash import Input, html

from analytics.annual import FILLED_GRADE, MEASURED_GRADE, NO_GRADE, PROVISIONAL_GRADE
from analytics.annual.measures import PARTIAL_GRADE, ClassFigures, Grading, SpeedFigures
from analytics.wording import counted
from components.pages.report.grades import grade_badge, open_faults_link
from components.report.aadt_tables import vehicles_text
from components.report.measure_tables import in_years, lanes_table, measure_tables, speed_text
from components.report.statistics import figure_text, years_of
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import table_card
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, card, link, notice, table
from data.runner import SiteMeasures, has_annual_measures

TAB = "measures"
_GRADE_MEANINGS = {
    MEASURED_GRADE: "Measured for at least 99% of the vehicles",
    FILLED_GRADE: "Gaps follow their lane's hour, kind of day and month",
    PARTIAL_GRADE: "Of the times that were measured, not of the year",
    PROVISIONAL_GRADE: "Something in doubt could move it",
    NO_GRADE: "The measurements do not support a figure",
}
# Each row is several Dash components, so a longer list is slow to draw.
_MOST_LISTED = 300
_MOST_SUGGESTED = 5


def layout(view: View) -> Component:
    return html.Div(slow_part("measures", "gallery"), className="stack")


def _show(view: View, _revision: int) -> Component:
    years = years_of(view.period)
    found = view.study.cleaner().annual_measures([site.name for site in view.sites])
    in_period = {name: in_years(measures, years) for name, measures in found.items()}
    by_site = {name: measures for name, measures in in_period.items() if measures.classes or measures.speeds}
    if not by_site:
        return _nothing_notice(view)
    return _network_card(by_site) if view.group else _site_cards(view, by_site[view.site.name])


def _nothing_notice(view: View) -> Component:
    title = "There are no classes or speeds here in this period."
    shown = {site.name for site in view.sites}
    sites = view.study.workspace.sites()
    others = [site.name for site in sites if has_annual_measures(site.measures) and site.name not in shown]
    if not others:
        return notice(title, "Import a file that has them on Sites. Its preview says how each column is used.")
    links = [link(name, "/report", site=name, tab=TAB) for name in others[:_MOST_SUGGESTED]]
    return notice(title, "These sites have some:", *links)


def _grade(grading: Grading) -> Component:
    return grade_badge(grading.grade, _GRADE_MEANINGS)


def _class_cells(figures: ClassFigures | None) -> list[Component]:
    if not figures:
        return ["–", "–", ""]
    return [figure_text(figures.heavy.share, ".1%"), vehicles_text(figures.heavy.aadt), _grade(figures.grading)]


def _speed_cells(figures: SpeedFigures | None) -> list[Component]:
    if not figures:
        return ["–", "–", ""]
    return [figure_text(figures.mean, ".1f"), figure_text(figures.percentile_85, ".1f"), _grade(figures.grading)]


def _network_card(by_site: Mapping[str, SiteMeasures]) -> Component:
    site_years = [(name, year) for name, measures in by_site.items() for year in _years_with_figures(measures)]
    rows = []
    for name, year in site_years[:_MOST_LISTED]:
        measures = in_years(by_site[name], [year])
        site_link = link(name, "/report", site=name, year=str(year), tab=TAB)
        class_cells = _class_cells(next(iter(measures.classes), None))
        rows.append([site_link, str(year), *class_cells, *_speed_cells(next(iter(measures.speeds), None))])
    hint = "Heavy vehicles are buses and lorries, and speeds are in km/h. Click a site for what its figures rest on."
    if len(rows) < len(site_years):
        hint += f" The first {len(rows):,} are listed; Exports has them all."
    headers = ["Site", "Year", "Heavy share", "Heavy AADT", "Classes", "Mean speed", "85th percentile", "Speeds"]
    return card(
        html.H1(f"{counted(len(site_years), 'site-year')} with classes or speeds"),
        html.P(hint, className="hint"),
        table(headers, rows, text_columns=2),
        className="span-all aadt-list",
    )


def _years_with_figures(measures: SiteMeasures) -> list[int]:
    return sorted({figures.year for figures in measures.classes} | {figures.year for figures in measures.speeds})


def _site_cards(view: View, measures: SiteMeasures) -> list[Component]:
    years = {str(year): str(year) for year in _years_with_figures(measures)}
    asked = view.query.get("year", "")
    year = asked if asked in years else max(years)
    chosen = in_years(measures, [int(year)])
    cards = []
    if len(years) > 1:
        cards.append(html.Div(address_choice(view, "year", "Year", years, year), className="toolbar span-all"))
    if chosen.classes:
        cards.append(_answer_card("heavy", _heavy_headline(chosen.classes[0]), chosen.classes[0]))
    if chosen.speeds:
        cards.append(_answer_card("speed", _speed_headline(chosen.speeds[0]), chosen.speeds[0]))
    tables = [*measure_tables(chosen), lanes_table(chosen.classes, chosen.speeds)]
    return cards + [table_card(view.site.name, shown, "short") for shown in tables if shown]


def _heavy_headline(figures: ClassFigures) -> list[Component]:
    if math.isnan(figures.heavy.share):
        return [html.Strong("No heavy share")]
    a_day = "" if math.isnan(figures.heavy.aadt) else f", {vehicles_text(figures.heavy.aadt)} a day"
    return [html.Strong(f"{figures.heavy.share:.1%}"), html.Span(f"heavy vehicles{a_day}")]


def _speed_headline(figures: SpeedFigures) -> list[Component]:
    headline: list[Component] = [html.Strong("No mean speed")]
    if not math.isnan(figures.mean):
        headline = [html.Strong(f"{figures.mean:.1f}", title=speed_text(figures.mean)), html.Span("km/h mean speed")]
    if not math.isnan(figures.percentile_85):
        headline.append(html.Span(f"85th percentile {speed_text(figures.percentile_85)}", className="hint"))
    return headline


def _answer_card(name: str, headline: Sequence[Component], figures: ClassFigures | SpeedFigures) -> Component:
    grading = figures.grading
    next_step = None
    if grading.open_faults:
        to_review = open_faults_link("Show the open faults", figures.site, figures.year, "btn btn-sm btn-primary")
        next_step = html.Div(to_review, className="toolbar")
    return card(
        html.Div([*headline, _grade(grading)], className="answer"),
        html.P(grading.reason, className="grow"),
        next_step,
        id=f"{name}-answer",
    )


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "measures", [Input("log-changed", "data")], _show)
