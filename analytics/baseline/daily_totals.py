"""Daily totals from counts of any interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.baseline.expected import expected_counts, typical_counts
from analytics.cache import cached
from analytics.counts import DAY, Calendar, Lane, SiteCounts, SiteSeries, Weeks
from analytics.numerics import robust

# A day is completed when this share of its usual traffic was counted; summing less would invent events.
NEARLY_WHOLE = 0.8
# With no country stated, a road is taken to keep the common holidays if those that fall on working days have, in
# the median, less than this share of their weekday's traffic. One such day alone could be chance.
_KEEPS_HOLIDAYS_BELOW = 0.88
_FEWEST_WORKDAY_HOLIDAYS = 2
# On such a road, each holiday counts if it had less than this share.
_QUIET_HOLIDAY_BELOW = 0.95


@dataclass(frozen=True, eq=False)
class DailySeries:
    """One total a day with no day skipped; NaN where too little of the day was counted."""

    site: str
    direction: str
    lane: str
    days: pd.DatetimeIndex
    totals: np.ndarray
    # Days whose total includes estimates for a small missing part.
    completed: np.ndarray
    # Positions of the known holidays, with their names.
    holidays: dict[int, str]
    # The site's other directions or lanes.
    siblings: tuple["DailySeries", ...] = ()

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.direction, self.lane))) or "Whole site"

    @cached_property
    def without_holidays(self) -> np.ndarray:
        """The totals, with NaN on holidays."""
        totals = self.totals.copy()
        totals[list(self.holidays)] = np.nan
        return totals


def weekday_medians(totals: np.ndarray) -> np.ndarray:
    """Return, for each day, the median total of that day of the week; of all days, if that day was never counted."""
    whole_weeks = np.pad(totals, (0, -len(totals) % 7), constant_values=np.nan).reshape(-1, 7)
    medians = robust.first_known(robust.median(whole_weeks, 0), robust.median(totals), 0)
    return np.resize(medians, len(totals))


@cached
def _cells_by_day(counts: SiteCounts) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the counts, the expected counts and which counts are present, each by (day, time of day, lane)."""
    weeks = Weeks.of(counts)
    values = weeks.fold(counts.values)
    days = weeks.table_days
    present = ~np.isnan(values[days])
    if counts.per_day == 1 or present.all():
        # No day can be completed or needs it, so the baseline is not worked out.
        median_day = np.nan_to_num(robust.median(values, 0))
        expected = np.tile(median_day, (len(values), 1, 1))
    else:
        expected = weeks.fold(robust.first_known(expected_counts(counts), typical_counts(counts)))
        expected = robust.first_known(expected, robust.median(expected, 0), 0)
    if not counts.in_service.all():
        # A lane that does not exist carries nothing, and is not missing.
        exists = weeks.fold(counts.in_service)
        absent = np.where(np.isnan(exists), robust.median(exists, 1)[:, None], exists) == 0
        absent &= ~absent.all(axis=2, keepdims=True)
        values = np.where(absent, 0, values)
        expected = np.where(absent, 0, expected)
        present = present | absent[days]
    return values[days], expected[days], present


def completed_days(counts: SiteCounts, columns: list[int]) -> tuple[pd.DatetimeIndex, np.ndarray, np.ndarray]:
    """Return the days, the sum of some lanes by (day, time of day), and which days had to be completed.

    The gaps of a nearly whole day get their expected counts, scaled by how busy the rest of that day was. A day with
    larger gaps is NaN throughout.
    """
    all_values, all_expected, all_present = _cells_by_day(counts)
    values = all_values[..., columns]
    expected = all_expected[..., columns]
    present = all_present[..., columns]

    expected_where_counted = (expected * present).sum(axis=(1, 2))
    mostly_counted = expected_where_counted >= NEARLY_WHOLE * expected.sum(axis=(1, 2))
    can_be_completed = mostly_counted & (expected_where_counted > 0) & (counts.per_day > 1)
    is_whole = present.all(axis=(1, 2))
    usable = is_whole | can_be_completed
    if not counts.in_service[:, columns].any(axis=1).all():
        # A day for all or part of which none of these lanes exists has no total, rather than one that is too low.
        day_of_row = np.asarray((counts.times - counts.start.normalize()) // DAY)
        usable &= np.bincount(day_of_row, ~counts.in_service[:, columns].any(axis=1)) == 0

    level = np.nan_to_num(robust.ratio(np.nansum(values, axis=(1, 2)), expected_where_counted))
    sums = np.where(present, values, expected * level[:, None, None]).sum(axis=2)
    days = pd.date_range(counts.start.normalize(), periods=len(sums), unit="s")
    return days, np.where(usable[:, None], sums, np.nan), usable & ~is_whole


def series_parts(counts: SiteSeries, level: str) -> Sequence[Lane]:
    """Return the parts to judge at the level 'site', 'direction' or 'lane'. An empty direction or name means all."""
    parts: dict[str, Sequence[Lane]] = {
        "site": [Lane("", "")],
        "direction": [Lane(direction, "") for direction in counts.directions],
        "lane": counts.lanes,
    }
    return parts[level]


def daily_series(counts: SiteCounts, level: str = "direction", calendar: Calendar | None = None) -> list[DailySeries]:
    """Return the daily totals of the whole site, of each direction or of each lane, as `level` says."""
    all_series = [_series_of(counts, part, calendar or Calendar()) for part in series_parts(counts, level)]
    return [
        replace(series, siblings=tuple(other for other in all_series if other is not series)) for series in all_series
    ]


def _series_of(counts: SiteCounts, part: Lane, calendar: Calendar) -> DailySeries:
    columns = counts.columns(part.direction, [part.name] if part.name else [])
    days, sums, completed = completed_days(counts, columns)
    totals = sums.sum(axis=1)
    holidays = _holidays(days, totals, calendar)
    return DailySeries(counts.site, part.direction, part.name, days, totals, completed, holidays)


def _holidays(days: pd.DatetimeIndex, totals: np.ndarray, calendar: Calendar) -> dict[int, str]:
    """Return the holidays' names by position in `days`.

    With no country stated the calendar is a guess. It is then used only if this road is quiet on most of its
    holidays, and only for the quiet ones.
    """
    names_by_date = calendar.holidays(days[0], days[-1] + DAY)
    names = {(day - days[0]).days: name for day, name in names_by_date.items()}
    if calendar.country or not names:
        return names
    positions = np.array(list(names))
    ratios = robust.ratio(totals, weekday_medians(totals))[positions]
    workday_ratios = ratios[days[positions].day_of_week < 5]
    keeps_holidays = robust.median(workday_ratios, fewest=_FEWEST_WORKDAY_HOLIDAYS) < _KEEPS_HOLIDAYS_BELOW
    if not keeps_holidays:
        return {}
    quiet_positions = positions[ratios < _QUIET_HOLIDAY_BELOW].tolist()
    return {position: names[position] for position in quiet_positions}
