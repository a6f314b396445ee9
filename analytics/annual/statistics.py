"""The standard formulas on a year's counts: AADT three ways, monthly and weekday averages, and the design hour.

The figure that Lanewatch gives a site is in `aadt`. These are for those who must report by a particular formula.
"""

import calendar
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts import DAY, HOUR, SiteCounts, skipped
from analytics.numerics import robust
from analytics.wording import counted, listed

DESIGN_HOUR = 30
_MONTHS = range(1, 13)
_WEEKDAYS = range(7)
_HOURS = range(24)
# The design hour needs the busiest hours of this share of the year's days, and of this share of its busiest month.
_DAYS_FOR_DESIGN_HOUR = 2 / 3
_DAYS_OF_BUSIEST_MONTH = 0.5
# A day's busiest hours are measured if at least half of the site's so many busiest times of day are.
_BUSY_HOURS = 4
_CELLS_NAMED = 13


@dataclass(frozen=True, eq=False)
class AnnualStatistics:
    """One direction's year; an empty direction is the whole site. A figure that cannot be had is NaN, with a remark."""

    direction: str
    year: int
    complete_days: int
    aadt_simple: float
    aadt_aashto: float
    aadt_fhwa: float
    hour30: float
    k30: float
    d30: float
    # Mean daily traffic by month and by weekday, and mean hourly traffic on working days.
    monthly: pd.Series
    weekly: pd.Series
    hourly: pd.Series
    highest_hour: tuple[pd.Timestamp, float] | None
    estimated_share: float
    remarks: tuple[str, ...]

    @property
    def aadt(self) -> float:
        """The best of the three formulas that there is: FHWA's, else AASHTO's, else the simple mean."""
        return float(robust.first_known(self.aadt_fhwa, self.aadt_aashto, self.aadt_simple))


class _Totals(NamedTuple):
    """Some lanes' vehicles by complete day and by complete hour, and the hours in which none was estimated."""

    days: pd.Series
    hours: pd.Series
    measured_hours: pd.DatetimeIndex

    def in_year(self, year: int) -> "_Totals":
        return _Totals(
            self.days[self.days.index.year == year],
            self.hours[self.hours.index.year == year],
            self.measured_hours[self.measured_hours.year == year],
        )


def annual_statistics(
    counts: SiteCounts, usable: np.ndarray | None = None, short_years: Sequence[int] = ()
) -> list[AnnualStatistics]:
    """Return those of the whole site and of each direction, for each year with counts.

    `usable` is shaped like the table, and says which of its cells may be used. In `short_years` no formula applies.
    """
    values = _wall_clock_values(counts)
    if usable is not None:
        values = np.where(usable | np.isnan(counts.values), values, np.nan)
    sides = {direction: counts.columns(direction) for direction in dict.fromkeys(("", *counts.directions))}
    totals = {direction: _totals(counts, values, columns) for direction, columns in sides.items()}
    has_hours = not HOUR % counts.interval
    results = []
    for year in np.unique(counts.times.year[counts.was_counted]).tolist():
        in_year = counts.times.year == year
        for direction, columns in sides.items():
            vehicles = np.nansum(values[in_year][:, columns])
            estimated = np.nansum((values * counts.marked_estimated)[in_year][:, columns])
            of_year = totals[direction].in_year(year)
            estimated_share = float(estimated / max(vehicles, 1))
            if year in short_years:
                results.append(_of_short_count(direction, year, of_year, estimated_share))
                continue
            result = _daily_statistics(direction, year, of_year.days, estimated_share)
            if not has_hours:
                results.append(
                    replace(result, remarks=(*result.remarks, "FHWA's AADT and the design hour need hourly counts."))
                )
                continue
            directions = counts.directions if not direction and len(counts.directions) > 1 else ()
            result = _with_hourly_statistics(result, of_year.hours)
            results.append(_with_design_hour(result, of_year, [totals[part].hours for part in directions]))
    return results


def _wall_clock_values(counts: SiteCounts) -> np.ndarray:
    """Return the table with the skipped spring hour as zero, and both passes of the autumn hour in their one place."""
    values = counts.values.copy()
    if counts.interval <= HOUR:
        spring = skipped(counts.times, counts.timezone)
        values[spring] = np.nan_to_num(values[spring])
    second_pass = counts.rows[counts.rows.fold == 1]
    values[counts.cells_of(second_pass)] += second_pass["count"].to_numpy()
    return values


def _totals(counts: SiteCounts, values: np.ndarray, columns: list[int]) -> _Totals:
    """A total needs every lane that is in service, and at least one that is."""
    in_service = counts.in_service[:, columns]
    sums = np.where(in_service.any(axis=1), np.where(in_service, values[:, columns], 0).sum(axis=1), np.nan)

    def whole(row_sums: np.ndarray, interval: pd.Timedelta) -> pd.Series:
        grouped = pd.Series(row_sums, counts.times).groupby(counts.times.floor(interval))
        return grouped.sum(min_count=interval // counts.interval).dropna()

    if HOUR % counts.interval:
        return _Totals(whole(sums, DAY), pd.Series(dtype=float, index=counts.times[:0]), counts.times[:0])
    measured = np.where(counts.marked_estimated[:, columns].any(axis=1), np.nan, sums)
    return _Totals(whole(sums, DAY), whole(sums, HOUR), whole(measured, HOUR).index)


def aashto_cells(daily: pd.Series) -> pd.Series:
    """Return the mean complete day for each month and weekday. AASHTO's AADT is the mean of the 84."""
    means = daily.groupby([daily.index.month, daily.index.day_of_week]).mean()
    return means.reindex(pd.MultiIndex.from_product([_MONTHS, _WEEKDAYS]))


def fhwa_cells(hourly: pd.Series) -> pd.Series:
    """Return the mean complete hour for each month, weekday and time of day."""
    means = hourly.groupby([hourly.index.month, hourly.index.day_of_week, hourly.index.hour]).mean()
    return means.reindex(pd.MultiIndex.from_product([_MONTHS, _WEEKDAYS, _HOURS]))


def fhwa_months(cells: pd.Series, year: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each month's average day, its weekdays weighted by how often they fall in it; and the months' lengths.

    FHWA's AADT is the mean of the first, weighted by the second. On a complete year it equals the simple mean.
    """
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    weekdays_in_month = np.bincount((days.month - 1) * 7 + days.day_of_week).reshape(12, 7)
    lengths = weekdays_in_month.sum(axis=1)
    average_days = cells.to_numpy().reshape(12, 7, -1).sum(axis=2)
    return (average_days * weekdays_in_month).sum(axis=1) / lengths, lengths


def _empty_cells(means: pd.Series, formula: str) -> list[str]:
    """Return a remark on the cells that a formula lacks, if it lacks any."""
    empty = means.index[means.isna()]
    if empty.empty:
        return []
    empty_months = [month for month in _MONTHS if means[month].isna().all()]
    names = [f"all of {calendar.month_abbr[month]}" for month in empty_months]
    for month, weekday, *hour in empty:
        if month not in empty_months:
            time = f" {hour[0]:02}:00" if hour else ""
            names.append(f"{calendar.month_abbr[month]} {calendar.day_abbr[weekday]}{time}")
    return [f"No {formula} AADT: {len(empty):,} of {len(means):,} cells are empty ({listed(names, _CELLS_NAMED)})."]


def _daily_statistics(direction: str, year: int, days: pd.Series, estimated_share: float) -> AnnualStatistics:
    remarks = []
    if len(days) < 365:
        remarks.append(
            f"The simple mean rests on {counted(len(days), 'complete day')}." if len(days) else "No day is complete."
        )
    cells = aashto_cells(days)
    return AnnualStatistics(
        direction,
        year,
        complete_days=len(days),
        aadt_simple=float(days.mean()),
        aadt_aashto=float(cells.mean(skipna=False)),
        aadt_fhwa=math.nan,
        hour30=math.nan,
        k30=math.nan,
        d30=math.nan,
        monthly=cells.groupby(level=0).mean(skipna=False),
        weekly=cells.groupby(level=1).mean(),
        hourly=pd.Series(dtype=float),
        highest_hour=None,
        estimated_share=estimated_share,
        remarks=(*remarks, *_empty_cells(cells, "AASHTO")),
    )


def _mean_working_day(hours: pd.Series) -> pd.Series:
    working = hours[hours.index.day_of_week < 5]
    return working.groupby(working.index.hour).mean()


def _highest_hour(hours: pd.Series) -> tuple[pd.Timestamp, float] | None:
    return (hours.idxmax(), float(hours.max())) if len(hours) else None


def _with_hourly_statistics(result: AnnualStatistics, hours: pd.Series) -> AnnualStatistics:
    cells = fhwa_cells(hours)
    months, lengths = fhwa_months(cells, result.year)
    return replace(
        result,
        aadt_fhwa=float(months @ lengths / lengths.sum()),
        monthly=pd.Series(robust.first_known(months, result.monthly.to_numpy()), _MONTHS),
        hourly=_mean_working_day(hours),
        highest_hour=_highest_hour(hours),
        remarks=(*result.remarks, *_empty_cells(cells, "FHWA")),
    )


def _with_design_hour(result: AnnualStatistics, totals: _Totals, directions: Sequence[pd.Series]) -> AnnualStatistics:
    """Add the 30th highest hour, its share of AADT (K30), and the heavier direction's share of it (D30)."""
    if lacking := _lacking_for_design_hour(totals):
        return replace(result, remarks=(*result.remarks, f"No design hour: {lacking}."))
    hours = totals.hours
    time = hours.index[np.argsort(-hours.to_numpy(), kind="stable")[DESIGN_HOUR - 1]]
    hour30 = float(hours[time])
    d30 = max(part.get(time, 0) for part in directions) / hour30 if directions and hour30 else math.nan
    # Too few complete days would give a K30 as wrong as their mean is.
    aadt = float(robust.first_known(result.aadt_fhwa, result.aadt_aashto))
    return replace(result, hour30=hour30, d30=d30, k30=hour30 / aadt if aadt > 0 else math.nan)


def _lacking_for_design_hour(totals: _Totals) -> str:
    """The year's highest hours cannot be found unless most of the year, and its busy season, was measured."""
    hours = totals.hours
    busy_times = hours.groupby(hours.index.hour).mean().nlargest(_BUSY_HOURS).index
    measured = totals.measured_hours[totals.measured_hours.hour.isin(busy_times)].normalize().value_counts()
    days = measured.index[measured >= _BUSY_HOURS / 2]
    if len(days) < _DAYS_FOR_DESIGN_HOUR * 365:
        return f"it needs most of a year, and the busiest hours were measured on {counted(len(days), 'day')}"
    busy_hours = hours[hours.index.hour.isin(busy_times)]
    by_month = busy_hours.groupby(busy_hours.index.month).quantile(0.9)
    busiest = int(by_month.idxmax())
    # A month with no count at all, next to the busiest, may have been busier still.
    unseen = [month for month in ((busiest - 2) % 12 + 1, busiest % 12 + 1) if month not in by_month.index]
    for month in (busiest, *unseen):
        if (days.month == month).sum() < _DAYS_OF_BUSIEST_MONTH * 30:
            return f"it needs the busy season, and most of {calendar.month_name[month]} was not measured"
    return ""


def _of_short_count(direction: str, year: int, totals: _Totals, estimated_share: float) -> AnnualStatistics:
    """The formulas mean nothing for a few days, so even their mean day is given only in words."""
    days, hours, _ = totals
    mean_day = f" Its mean complete day had {days.mean():,.0f} vehicles." if len(days) else ""
    return AnnualStatistics(
        direction,
        year,
        complete_days=len(days),
        aadt_simple=math.nan,
        aadt_aashto=math.nan,
        aadt_fhwa=math.nan,
        hour30=math.nan,
        k30=math.nan,
        d30=math.nan,
        monthly=pd.Series(math.nan, _MONTHS),
        weekly=pd.Series(math.nan, _WEEKDAYS),
        hourly=_mean_working_day(hours),
        highest_hour=_highest_hour(hours),
        estimated_share=estimated_share,
        remarks=(f"A short count: no formula applies, and its AADT comes from expansion.{mean_day}",),
    )
