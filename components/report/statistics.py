"""Annual statistics as tables, for the Report page and the report."""

import calendar
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from analytics.annual import Aadt, AnnualStatistics
from analytics.counts import MINUTE
from components.charts.timelines import Period
from components.server.shown import Table
from data.runner import SiteStatistics

_NO_FIGURE = "–"
# The columns of the table of formulas: a heading, the field of AnnualStatistics, and its format.
_FORMULA_COLUMNS = (
    ("Mean day", "aadt_simple", ",.0f"),
    ("AASHTO", "aadt_aashto", ",.0f"),
    ("FHWA", "aadt_fhwa", ",.0f"),
    ("30th hour", "hour30", ",.0f"),
    ("K30", "k30", ".1%"),
    ("D30", "d30", ".0%"),
)
# Hours of the day. These slice by label, so the last hour is included.
_MORNING = slice(0, 11)
_EVENING = slice(12, 23)


def years_of(period: Period) -> range:
    """Return the calendar years that a period touches. Its end is exclusive."""
    start, end = period
    return range(start.year, (end - MINUTE).year + 1)


def measured_and_filled(statistics: SiteStatistics, years: range) -> list[tuple[AnnualStatistics, AnnualStatistics]]:
    """Return each direction's and year's measured figures with its filled ones."""
    filled = {(annual.direction, annual.year): annual for annual in statistics.filled}
    return [
        (measured, filled.get((measured.direction, measured.year), measured))
        for measured in statistics.measured
        if measured.year in years
    ]


def figure_text(value: float, form: str) -> str:
    """Format a number, with a dash for one that is missing."""
    return _NO_FIGURE if math.isnan(value) else format(value, form)


def _direction_name(annual: AnnualStatistics) -> str:
    return annual.direction or "Whole site"


def formulas_table(sites: Sequence[SiteStatistics], years: range, with_estimates: bool) -> Table:
    """Return the formulas on the measured counts alone, or with gaps and faulty counts estimated."""
    names_sites = len(sites) > 1
    rows = []
    for site in sites:
        site_cell = {"Site": site.site} if names_sites else {}
        for measured, filled in measured_and_filled(site, years):
            annual = filled if with_estimates else measured
            row = site_cell | {"Year": str(annual.year), "Direction": _direction_name(annual)}
            figures = {heading: getattr(annual, name) for heading, name, _ in _FORMULA_COLUMNS}
            basis = {"Estimated": filled.estimated_share} if with_estimates else {"Whole days": annual.complete_days}
            rows.append({**row, **figures, **basis})
    if with_estimates:
        title = "The standard formulas, with gaps and faulty counts estimated"
        hint = "For those who must report by a formula. The site's own figure is under AADT."
    else:
        title = "The standard formulas, from measured counts alone"
        hint = "Gaps can bias these. A dash means that too little was measured for that formula."
    formats = {heading: form for heading, _, form in _FORMULA_COLUMNS} | {"Estimated": ".1%"}
    return Table(title, hint, pd.DataFrame(rows), formats, leading_text_columns=3 if names_sites else 2)


def factor_tables(filled: AnnualStatistics, aadt: float) -> list[Table]:
    """Return the clean counts' averages by month and by weekday, each with its factor: AADT over that average."""
    subject = f"{filled.direction or 'whole site'} {filled.year}"
    hint = "A factor is AADT over that average: it turns a short count into AADT."

    def factor_table(title: str, heading: str, names: Sequence[str], averages: pd.Series) -> Table:
        vehicles = pd.Series(averages.to_numpy())
        frame = pd.DataFrame(
            {heading: list(names), "Vehicles a day": vehicles, "Factor": aadt / vehicles.where(vehicles > 0)}
        )
        return Table(f"{title}, {subject}", hint, frame, {"Vehicles a day": ",.0f"}, ".3f")

    # Over part of a year, a weekday's average is that of a season, and AADT over it is no weekday factor.
    tables = [factor_table("Monthly averages", "Month", calendar.month_abbr[1:], filled.monthly)]
    if filled.monthly.notna().all():
        tables.append(factor_table("Weekday averages", "Day", calendar.day_abbr[:], filled.weekly))
    return tables


def directions_table(statistics: SiteStatistics, figures: Sequence[Aadt]) -> Table:
    """Return one year's figures by direction, each with its design hour and peaks. Empty columns are left out."""
    filled = {(annual.direction, annual.year): annual for annual in statistics.filled}
    rows = []
    for figure in figures:
        row: dict[str, Any] = {"Direction": figure.direction or "Whole site", "AADT": figure.aadt}
        row |= {"Low": figure.low, "High": figure.high}
        if annual := filled.get((figure.direction, figure.year)):
            share = annual.hour30 / figure.aadt if figure.aadt else math.nan
            row |= {"30th hour": annual.hour30, "K30": share, "D30": annual.d30, **_peak_cells(annual)}
        rows.append(row)
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    formats = {"30th hour": ",.0f", "K30": ".1%", "D30": ".0%"}
    hint = "Vehicles a day, with the 90% range. Peaks are of an average working day."
    return Table("Annual average daily traffic", hint, frame, formats, ",.10g", leading_text_columns=1)


def peak_table(site: SiteStatistics, years: range) -> Table:
    rows = [
        {
            "Year": str(measured.year),
            "Direction": _direction_name(measured),
            **_peak_cells(filled),
            "Highest measured hour": _highest_hour_text(measured),
        }
        for measured, filled in measured_and_filled(site, years)
    ]
    hint = "Vehicles in the busiest hour of an average working day, with gaps estimated."
    return Table("Peak hours", hint, pd.DataFrame(rows))


def _peak_cells(annual: AnnualStatistics) -> dict[str, str | None]:
    cells = {}
    for heading, hours in (("Morning peak", _MORNING), ("Evening peak", _EVENING)):
        averages = annual.hourly.loc[hours].dropna()
        cells[heading] = f"{averages.max():,.0f} at {averages.idxmax():02}:00" if len(averages) else None
    return cells


def _highest_hour_text(annual: AnnualStatistics) -> str:
    if not annual.highest_hour:
        return _NO_FIGURE
    start, vehicles = annual.highest_hour
    return f"{vehicles:,.0f} on {start.day} {start:%b, %H:%M}"


def statistics_remarks(site: SiteStatistics, years: range) -> list[str]:
    """Return a line for each direction and year that says why a measured figure is missing."""
    return [
        f"{_direction_name(measured)} {measured.year}, measured: {' '.join(measured.remarks)}"
        for measured, _ in measured_and_filled(site, years)
        if measured.remarks
    ]
