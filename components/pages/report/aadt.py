"""The tab that gives each site's AADT, and shows how one came about."""

from collections import Counter
from collections.abc import Sequence

import dash
from dash import Input, html

from analytics.annual import EXPANDED_GRADE, FILLED_GRADE, MEASURED_GRADE, NO_GRADE, PROVISIONAL_GRADE, Aadt, share_text
from analytics.annual.short import Expansion
from analytics.wording import counted, listed
from components.charts.aadt import daily_vehicles, days_calendar
from components.charts.short_counts import hours_over_counters
from components.pages.report import signing
from components.pages.report.grades import grade_badge, open_faults_link
from components.report.aadt_tables import changes_table, figures_table, lenders_table, range_text, vehicles_text
from components.report.short_count_tables import title_of, working_tables, workings_behind
from components.report.statistics import years_of
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, card, link, notice, table
from data.signing import Signed, signed_figures

_WHOLE_SITE = "*"
_GRADE_MEANINGS = {
    MEASURED_GRADE: "At least 99% of the vehicles were measured",
    FILLED_GRADE: "Gaps and faulty counts are estimated",
    EXPANDED_GRADE: "Expanded from a short count",
    PROVISIONAL_GRADE: "Something undecided could move it by over 1%",
    NO_GRADE: "The counts do not support a figure",
}
# Each row is several Dash components, so a longer list is slow to draw.
_MOST_LISTED = 300


def layout(view: View) -> Component:
    return html.Div(slow_part("aadt", "gallery"), className="stack")


def _show(view: View, _revision: int) -> Component:
    years = {*years_of(view.period), view.study.expansion().grow_to}
    by_site = view.study.cleaner().aadt([site.name for site in view.sites])
    figures = [figure for site in by_site.values() for figure in site if figure.year in years]
    if not figures:
        return notice("There are no counts in this period.", "Choose another, or show the whole period.")
    return _network_card(view, figures) if view.group else _site_cards(view, figures)


def _next_steps(figure: Aadt, button_class: str = "") -> list[Component]:
    """Return links to what keeps a figure provisional."""
    if figure.grade != PROVISIONAL_GRADE:
        return []
    links = []
    if figure.open_faults:
        label = f"Decide {counted(figure.open_faults, 'fault')}"
        links.append(open_faults_link(label, figure.site, figure.year, button_class))
    if figure.doubtful_lanes:
        links.append(link("Confirm the lanes", "/sites", button_class, site=figure.site, show="lanes"))
    return links


def _remarks(figure: Aadt, signed: Signed | None) -> list[Component]:
    return [signing.signed_line(signed), *_next_steps(figure), figure.reason if figure.grade == NO_GRADE else None]


def _network_card(view: View, figures: Sequence[Aadt]) -> Component:
    whole_sites = [figure for figure in figures if not figure.direction]
    grades = Counter(figure.grade for figure in whole_sites)
    tally = listed(
        f"{grades[grade]:,} {'with no figure' if grade == NO_GRADE else grade}"
        for grade in _GRADE_MEANINGS
        if grades[grade]
    )
    signed = signed_figures(view.study, whole_sites)
    years = sorted({figure.year for figure in whole_sites})
    buttons = [signing.sign_button(view.study, [each for each in whole_sites if each.year == year]) for year in years]
    rows = [
        [
            link(figure.site, "/report", site=figure.site, year=str(figure.year), side=""),
            str(figure.year),
            grade_badge(figure.grade, _GRADE_MEANINGS),
            _remarks(figure, signed.get((figure.site, "", figure.year))),
            html.Strong(vehicles_text(figure.aadt)),
            range_text(figure),
            share_text(figure.measured_share),
        ]
        for figure in whole_sites[:_MOST_LISTED]
    ]
    hint = "Vehicles a day. Click a site to see how its figure came about."
    if len(rows) < len(whole_sites):
        hint += f" The first {len(rows):,} are listed; Exports has them all."
    return card(
        html.Div(
            [html.H1(f"{counted(len(whole_sites), 'site-year')}: {tally}", className="grow"), *buttons],
            className="toolbar",
        ),
        html.P(hint, className="hint"),
        table(["Site", "Year", "Grade", "Remarks", "AADT", "90% range", "Measured"], rows, text_columns=4),
        className="span-all aadt-list",
    )


def _chosen(view: View, figures: Sequence[Aadt]) -> Aadt:
    """Return the figure of the year and direction in the URL; by default the whole site's latest that there is."""
    year = view.query.get("year")
    side = view.query.get("side")
    return max(
        figures,
        key=lambda figure: (
            str(figure.year) == year,
            figure.direction == side,
            not figure.direction,
            figure.grade != NO_GRADE,
            figure.year,
        ),
    )


def _answer_card(view: View, chosen: Aadt, figures: Sequence[Aadt]) -> Component:
    years = {str(figure.year): str(figure.year) for figure in figures}
    sides = {figure.direction or _WHOLE_SITE: figure.direction or "Whole site" for figure in figures}
    signed = signed_figures(view.study, [chosen]).get((chosen.site, chosen.direction, chosen.year))
    whole_site = [figure for figure in figures if figure.year == chosen.year and not figure.direction]
    choices = [
        address_choice(view, "year", "Year", years, str(chosen.year)),
        address_choice(view, "side", "Direction", sides, chosen.direction or _WHOLE_SITE) if len(sides) > 1 else None,
        *_next_steps(chosen, "btn btn-sm btn-primary"),
        signing.sign_button(view.study, whole_site),
        signing.withdraw_button(signed),
    ]
    headline: list[Component] = [html.Strong("No AADT")]
    if chosen.grade != NO_GRADE:
        headline = [html.Strong(vehicles_text(chosen.aadt)), html.Span("vehicles a day")]
    headline.append(grade_badge(chosen.grade, _GRADE_MEANINGS))
    if chosen.low < chosen.high:
        headline.append(html.Span(f"90% range {range_text(chosen)}", className="hint"))
    return card(
        html.Div(headline, className="answer"),
        signing.signed_line(signed),
        html.P(chosen.reason, id="aadt-reason", className="grow"),
        html.Div(choices, className="toolbar"),
    )


def _site_cards(view: View, figures: Sequence[Aadt]) -> list[Component]:
    site = view.site
    chosen = _chosen(view, figures)
    cards = [_answer_card(view, chosen, figures), table_card(site.name, figures_table(figures), "brief")]
    if expansion := view.study.cleaner().expansions(site.name).get(chosen.year):
        return cards + _short_count_cards(site.name, chosen, expansion)
    derivation = view.study.cleaner().derivations(site.name)[chosen.direction, chosen.year]
    cards += [
        figure_card(site.name, days_calendar(derivation.days), 205, className="span-all"),
        figure_card(site.name, daily_vehicles(derivation.days, chosen.aadt), 215, className="span-all"),
    ]
    if chosen.grade != NO_GRADE:
        cards.append(table_card(site.name, changes_table(chosen, derivation, site.lanes), "short"))
    if derivation.borrowed:
        cards.append(table_card(site.name, lenders_table(derivation), "short"))
    return cards


def _short_count_cards(site: str, chosen: Aadt, expansion: Expansion) -> list[Component]:
    charts = [
        hours_over_counters(working, title_of(working, expansion, "The hours that were counted"))
        for working in workings_behind(chosen, expansion)
    ]
    return [
        *(figure_card(site, chart, 235, className="span-all") for chart in charts),
        *(table_card(site, table, "short") for table in working_tables(chosen, expansion)),
    ]


def register(app: dash.Dash, app_state: AppState) -> None:
    signing.register(app, app_state)
    register_slow(app, app_state, "aadt", [Input("log-changed", "data")], _show)
