"""The report's pages on one count site or one corridor, as the values that site.html prints."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from analytics.annual import NO_GRADE, Aadt
from analytics.annual.short import Expansion
from analytics.counts import TRAVEL
from analytics.filling import CleanCounts
from analytics.review import OPEN, ReviewRow
from analytics.wording import counted
from components.charts.panels import counts_panel
from components.charts.timelines import Period
from components.report.aadt_tables import aadt_sentence, changes_table
from components.report.event_chart import Chart, event_chart, panel_chart
from components.report.events import ACCEPTED, Entry, entries_of, entry_words
from components.report.measure_tables import in_years, measure_remarks, measure_tables
from components.report.sentences import coverage_sentence, estimates_sentence
from components.report.short_count_tables import working_tables
from components.report.statistics import directions_table, years_of
from components.report.summary import review_sentence
from components.report.year_charts import calendar_chart, profile_charts
from data.runner import SiteStatistics
from data.signing import signed_figures
from data.study import Study
from data.workspace import StoredSite

# Events without a chart get a line each up to this many; the rest are given as a number.
_MOST_LISTED = 40
_MOST_OPEN_LISTED = 8
_MOST_CHANGES_LISTED = 6


class Choice(NamedTuple):
    """The accepted entries that the author kept in, the ids of those to present, and a section's room for charts."""

    entries: Sequence[Entry]
    presented: Collection[str]
    chart_bytes: int


def report_section(
    study: Study, sites: Sequence[StoredSite], rows: Mapping[str, Sequence[ReviewRow]], period: Period, choice: Choice
) -> dict[str, Any]:
    """`sites` is one count site, or segments of one corridor."""
    first = sites[0]
    if first.kind == TRAVEL:
        figures = {"about": f"Travel times over {counted(len(sites), 'segment')}."}
    else:
        figures = _count_figures(study, first, rows[first.name], period)
    names = {site.name for site in sites}
    entries = sorted((entry for entry in choice.entries if entry.site.name in names), key=_start)
    charts = _charts(study, entries, choice)
    charted = [
        {**entry_words(study, entry), "chart": charts[entry], "is_presented": entry.id in choice.presented}
        for entry in entries
        if entry in charts
    ]
    all_rows = [row for site in sites for row in rows[site.name]]
    accepted = sum(row.status in ACCEPTED for row in all_rows)
    still_open = [entry for site in sites for entry in entries_of(site, rows[site.name], OPEN)]
    return {
        **figures,
        "name": first.group_name,
        "review": review_sentence(all_rows),
        "charted": charted,
        "uncharted": _listing(study, [entry for entry in entries if entry not in charts], _MOST_LISTED),
        "left_out": accepted - sum(len(entry.rows) for entry in entries),
        "open": _listing(study, still_open, _MOST_OPEN_LISTED),
    }


def _start(entry: Entry) -> pd.Timestamp:
    return entry.lead.extent.start


def _listing(study: Study, entries: Sequence[Entry], most: int) -> dict[str, Any]:
    """Return a line for each of the strongest entries, suspected faults first."""
    strongest = sorted(entries, key=lambda entry: (not entry.lead.is_open_fault, -entry.score))[:most]
    return {
        "entries": [entry_words(study, entry) for entry in sorted(strongest, key=_start)],
        "more": len(entries) - len(strongest),
    }


def _charts(study: Study, entries: Sequence[Entry], choice: Choice) -> dict[Entry, Chart]:
    """Chart what is presented, then the faults and the strongest events, while there is room."""

    @cache
    def cleaned(name: str) -> CleanCounts:
        return next(study.cleaner().clean([name]))

    def draw(entry: Entry) -> Chart:
        has_estimates = entry.status == "faulty" and entry.site.kind != TRAVEL
        return event_chart(study, entry.lead, cleaned(entry.site.name) if has_estimates else None)

    charts = {}
    room = choice.chart_bytes
    for entry in sorted(
        entries, key=lambda entry: (entry.id not in choice.presented, entry.status != "faulty", -entry.score)
    ):
        if room <= 0 and entry.id not in choice.presented:
            break
        charts[entry] = study.until_changed(("report chart", entry.id), partial(draw, entry))
        room -= len(charts[entry].image)
    return charts


def _count_figures(study: Study, site: StoredSite, rows: Sequence[ReviewRow], period: Period) -> dict[str, Any]:
    cleaner = study.cleaner()
    years = years_of(period)
    [statistics] = cleaner.statistics([site.name])
    figures = [
        figure
        for figure in cleaner.aadt([site.name])[site.name]
        if figure.year in years or figure.year == cleaner.short_counts.settings.grow_to
    ]
    expansions = cleaner.expansions(site.name)
    pages = []
    for figure in (figure for figure in figures if not figure.direction):
        of_year = [other for other in figures if other.year == figure.year]
        if figure.year in expansions:
            parts = _short_year(study, figure, expansions[figure.year])
        else:
            parts = _permanent_year(study, figure, statistics, rows)
        table = directions_table(statistics, of_year) if figure.grade != NO_GRADE else None
        parts["signed"] = signed_figures(study, [figure]).get((site.name, "", figure.year))
        pages.append({"figure": figure, "sentence": aadt_sentence(figure), "directions": table, **parts})
    measures = [in_years(found, years) for found in cleaner.annual_measures([site.name]).values()]
    return {
        "about": coverage_sentence(study.counts(site.name), period),
        "years": pages,
        "measure_tables": [table for found in measures for table in measure_tables(found)],
        "measure_remarks": [remark for found in measures for remark in measure_remarks(found)],
        "estimates": estimates_sentence(statistics),
    }


def _permanent_year(
    study: Study, figure: Aadt, statistics: SiteStatistics, rows: Sequence[ReviewRow]
) -> dict[str, Any]:
    derivation = study.cleaner().derivations(figure.site)["", figure.year]
    real_days = {row.extent.start.normalize() for row in rows if row.status == "real"}
    parts: dict[str, Any] = {"calendar": calendar_chart(derivation.days, real_days)}
    if figure.grade == NO_GRADE:
        return parts
    for annual in statistics.filled:
        if (annual.direction, annual.year) == ("", figure.year):
            parts["profiles"] = profile_charts(annual, figure.aadt)
    if derivation.decisions:
        lanes = study.workspace.site(figure.site).lanes
        parts["tables"] = [changes_table(figure, derivation, lanes, _MOST_CHANGES_LISTED)]
    return parts


def _short_year(study: Study, figure: Aadt, expansion: Expansion) -> dict[str, Any]:
    parts: dict[str, Any] = {"tables": working_tables(figure, expansion)}
    if expansion.workings:
        counts = study.counts(figure.site)
        period = expansion.workings[0].count.period()
        panel = counts_panel(counts, counts.columns(), counts.between(*period))
        panel.hint = "as counted"
        parts["count_chart"] = panel_chart(panel, period)
    return parts
