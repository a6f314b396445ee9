"""Which of a site's years are short counts, and those counts in brief."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.counts.durations import HOUR
from analytics.counts.lanes import Lane
from analytics.counts.site_counts import SiteCounts
from analytics.counts.spans import Span
from analytics.errors import InputError

SHORT = "short"
PERMANENT = "permanent"

# Less than four weeks has no season of its own to learn from.
FEWEST_PERMANENT_DAYS = 28
# A permanent counter has counts in this share of the day's hours, both on working days and at weekends.
_ROUND_THE_CLOCK = 5 / 6
# In a survey of under two weeks no weekday comes twice, so nothing can be called usual. Several such surveys make a
# history only once they come to the second number of days in a year.
_FEWEST_DAYS_OF_HISTORY = 14
_FEWEST_SCATTERED_DAYS = 60
# Counts that are further apart than this belong to separate surveys.
_LONGEST_BREAK_HOURS = 7 * 24


def stated_kinds(text: str) -> dict[int | None, str]:
    """Parse 'short', or '2021 short, 2022 permanent'. The key None stands for every other year."""
    kinds: dict[int | None, str] = {}
    for part in filter(str.strip, re.split("[,;]", text)):
        found = re.fullmatch(rf"(\d{{4}})?[\s:=]*({SHORT}|{PERMANENT})", part.strip().lower())
        if not found:
            raise InputError(f"'{text}' is not a kind of count. Write short or permanent, or by year: 2021 short.")
        kinds[int(found[1]) if found[1] else None] = found[2]
    return kinds


@dataclass(frozen=True, eq=False)
class ShortCount:
    """One site's counts in one year, summed to slots of `step` hours. Only slots with a count are kept."""

    site: str
    year: int
    lanes: tuple[Lane, ...]
    step: int
    # When each slot starts, in hours since the start of the year.
    hours: np.ndarray
    # Vehicles by (slot, lane); NaN unless the whole slot was counted.
    values: np.ndarray

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(np.datetime64(f"{self.year}-01-01", "s") + self.hours.astype("timedelta64[h]"))

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(lane.direction for lane in self.lanes))

    @cached_property
    def totals(self) -> np.ndarray:
        """Vehicles in each slot; NaN unless every lane has a count."""
        return self.values.sum(axis=1)

    @property
    def hours_counted(self) -> int:
        return self.step * len(self.hours)

    def period(self, first: int = 0, last: int = -1) -> tuple[pd.Timestamp, pd.Timestamp]:
        """Return the start of one slot and the end of another."""
        return self.times[first], self.times[last] + self.step * HOUR

    def only(self, slots: np.ndarray) -> "ShortCount":
        return replace(self, hours=self.hours[slots], values=self.values[slots])

    def whole(self) -> "ShortCount":
        """Return the slots in which every lane has a count."""
        return self.only(~np.isnan(self.totals))

    def of_direction(self, direction: str) -> "ShortCount":
        columns = [column for column, lane in enumerate(self.lanes) if lane.direction == direction]
        return replace(self, lanes=tuple(self.lanes[column] for column in columns), values=self.values[:, columns])

    def without(self, spans: Sequence[Span]) -> "ShortCount":
        values = self.values.copy()
        for span in spans:
            slots = (self.times < span.end) & (self.times + self.step * HOUR > span.start)
            values[np.ix_(slots, np.array([span.covers(lane) for lane in self.lanes], bool))] = np.nan
        return replace(self, values=values)

    def surveys(self) -> list["ShortCount"]:
        """Split it where the counter was taken away and brought back."""
        breaks = np.flatnonzero(np.diff(self.hours) > _LONGEST_BREAK_HOURS) + 1
        return [self.only(slots) for slots in np.split(np.arange(len(self.hours)), breaks) if len(slots)]


@dataclass(frozen=True, eq=False)
class Outline:
    """What kind of count each of a site's years is. A brief site has too few days for any history."""

    site: str
    permanent_years: tuple[int, ...]
    short_counts: tuple[ShortCount, ...]
    is_brief: bool


def is_brief(counts: SiteCounts) -> bool:
    return not any(_has_history(times) for times in _counted_times(counts).values())


def outline_of(counts: SiteCounts, stated: str = "", values: np.ndarray | None = None) -> Outline:
    """`stated` overrules the kinds; see `stated_kinds`. `values` stand in for the counts' own, as after a review."""
    kinds = stated_kinds(stated)
    permanent_years = []
    short_counts = []
    for year, times in _counted_times(counts).items():
        recognised = PERMANENT if _looks_permanent(times, counts.interval) else SHORT
        if kinds.get(year, kinds.get(None, recognised)) == PERMANENT:
            permanent_years.append(year)
        else:
            short_counts.append(_short_count(counts, year, counts.values if values is None else values))
    return Outline(counts.site, tuple(permanent_years), tuple(short_counts), is_brief(counts))


def _counted_times(counts: SiteCounts) -> dict[int, np.ndarray]:
    """Return by year the times at which any lane has a count."""
    times = counts.times.to_numpy()[counts.was_counted]
    if not len(times):
        return {}
    years = np.arange(times[0].astype("datetime64[Y]"), times[-1].astype("datetime64[Y]") + 1)
    by_year = np.split(times, times.searchsorted(years[1:].astype(times.dtype)))
    return {year.item().year: in_year for year, in_year in zip(years, by_year, strict=True) if len(in_year)}


def _days_among(times: np.ndarray) -> np.ndarray:
    """`times` are in order."""
    days = times.astype("datetime64[D]").astype(int)
    return days[np.diff(days, prepend=days[:1] - 1) > 0]


def _has_history(times: np.ndarray) -> bool:
    days = _days_among(times)
    surveys = np.split(days, np.flatnonzero(24 * np.diff(days) > _LONGEST_BREAK_HOURS) + 1)
    return len(days) >= _FEWEST_SCATTERED_DAYS or max(map(len, surveys)) >= _FEWEST_DAYS_OF_HISTORY


def _looks_permanent(times: np.ndarray, interval: pd.Timedelta) -> bool:
    if len(_days_among(times)) < FEWEST_PERMANENT_DAYS or not _has_history(times):
        return False
    index = pd.DatetimeIndex(times)
    is_weekend = index.day_of_week >= 5
    needed = _ROUND_THE_CLOCK * 24 / max(1, interval / HOUR)
    return all(index.hour[days].nunique() >= needed for days in (is_weekend, ~is_weekend))


def _short_count(counts: SiteCounts, year: int, values: np.ndarray) -> ShortCount:
    new_year = pd.Timestamp(year, 1, 1)
    rows = np.flatnonzero((counts.times.year == year) & counts.was_counted)
    in_service = counts.in_service[rows]
    # Each year's survey has its own lanes, whatever another year's were called.
    columns = np.flatnonzero((in_service & ~np.isnan(counts.values[rows])).any(axis=0))
    cells = np.where(in_service, values[rows], 0)[:, columns]

    seconds = int(counts.interval.total_seconds())
    step = math.lcm(seconds, 3600) // 3600
    rows_in_a_slot = step * 3600 // seconds
    hours = np.asarray((counts.times[rows] - new_year) // HOUR)
    starts, slot_of_row, rows_present = np.unique(
        hours if rows_in_a_slot == 1 else hours - hours % step, return_inverse=True, return_counts=True
    )
    sums = np.zeros((len(starts), len(columns)))
    np.add.at(sums, slot_of_row, cells)
    is_whole = (rows_present == rows_in_a_slot) & bool(len(columns))
    lanes = tuple(counts.lanes[column] for column in columns)
    return ShortCount(counts.site, year, lanes, step, starts[is_whole], sums[is_whole])
