"""The permanent counters that short counts borrow from, and what they counted during one."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.annual import NO_GRADE, PROVISIONAL_GRADE, Aadt, ledger_of
from analytics.baseline import SiteSummary, expected_counts
from analytics.counts import FEWEST_PERMANENT_DAYS, HOUR, ShortCount, Span, hourly_sums
from analytics.filling import MEASURED, CleanCounts

# A counter lends to a count only if it measured this share of the same hours.
_LEAST_MEASURED = 0.8
_WEEK_HOURS = 7 * 24


@dataclass(frozen=True, eq=False)
class PermanentYear:
    """A permanent counter's year, with its lanes added together."""

    site: str
    year: int
    aadt: float
    # Half the width of the AADT's 90% range, as a share of it.
    margin: float
    is_provisional: bool
    measured_share: float
    # False if its intervals are longer than an hour, and `hourly` only shares them out.
    has_hours: bool
    # Clean vehicles in each hour of the year; NaN outside the counts. Those of an undecided fault are estimates.
    hourly: np.ndarray
    is_measured: np.ndarray
    daily: np.ndarray


@dataclass(frozen=True, eq=False)
class PermanentFigures:
    """The figures of a site's permanent years, and those years as short counts borrow from them."""

    figures: list[Aadt]
    years: list[PermanentYear]


def hours_in(year: int) -> int:
    return 24 * (365 + calendar.isleap(year))


def permanent_years(cleaned: CleanCounts, figures: Sequence[Aadt], open_faults: Sequence[Span]) -> list[PermanentYear]:
    """Return each year of a reviewed site that has a figure."""
    counts = cleaned.counts
    ledger = ledger_of(cleaned)
    lane_days = ledger.seasons.lane_days
    values = cleaned.values.copy()
    stands = cleaned.is_from(MEASURED)
    for span in open_faults:
        # A suspected fault must not pass into other sites' figures before anybody has looked at it.
        rows = counts.between(span.start, span.end)
        columns = counts.columns_of(span)
        values[rows, columns] = expected_counts(cleaned.kept)[rows, columns]
        stands[rows] = False
    share_covered, vehicles, measured, cells_measured = hourly_sums(
        counts,
        lane_days.start,
        24 * len(lane_days.days),
        np.full(len(values), counts.interval / HOUR),
        values.sum(axis=1, where=counts.in_service),
        values.sum(axis=1, where=stands),
        stands.sum(axis=1),
    )
    hourly = np.where(share_covered >= 1, vehicles, np.nan).astype(np.float32)
    is_measured = (measured >= hourly / 2) & (cells_measured > 0)

    years = []
    for figure in figures:
        if figure.direction or figure.grade == NO_GRADE or not figure.aadt:
            continue
        days = lane_days.years[figure.year]
        in_year = slice(24 * days.start, 24 * days.stop)
        years.append(
            PermanentYear(
                site=counts.site,
                year=figure.year,
                aadt=figure.aadt,
                margin=max(figure.high - figure.aadt, figure.aadt - figure.low) / figure.aadt,
                is_provisional=figure.grade == PROVISIONAL_GRADE,
                measured_share=figure.measured_share,
                has_hours=counts.interval <= HOUR,
                hourly=hourly[in_year],
                is_measured=is_measured[in_year],
                daily=ledger.totals[days].sum(axis=1).astype(np.float32),
            )
        )
    return years


def rough_years(summary: SiteSummary) -> Iterator[PermanentYear]:
    """Yield a site's years without cleaning them, which is enough to review a short count against."""
    lane_days = summary.lane_days
    for year, days in lane_days.years.items():
        daily = lane_days.reliable_totals[days]
        is_known = ~np.isnan(daily)
        if is_known.sum() >= FEWEST_PERMANENT_DAYS:
            hourly = summary.totals_by_hour(pd.Timestamp(year, 1, 1), hours_in(year))
            # Counts of whole days are shared out evenly, so that night and day are alike.
            has_hours = bool((hourly[3::24] < hourly[15::24]).any())
            is_measured = np.repeat(is_known, 24) & ~np.isnan(hourly)
            mean_day = float(daily[is_known].mean())
            share = float(is_known.mean())
            yield PermanentYear(summary.site, year, mean_day, 0, False, share, has_hours, hourly, is_measured, daily)


class Slots(NamedTuple):
    """When a count was made: slots of `step` hours, which start so many `hours` into the year."""

    year: int
    step: int
    hours: tuple[int, ...]

    @classmethod
    def of(cls, count: ShortCount) -> "Slots":
        return cls(count.year, count.step, tuple(count.hours.tolist()))

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(np.datetime64(f"{self.year}-01-01", "s") + np.array(self.hours, "timedelta64[h]"))

    def moved_to(self, year: int) -> "Slots":
        """Return the same hours of the same weekdays, as near as can be to the same dates, in another year."""
        weekdays_later = calendar.weekday(year, 1, 1) - calendar.weekday(self.year, 1, 1)
        hours = np.array(self.hours) - 24 * ((weekdays_later + 3) % 7 - 3)
        hours[hours < 0] += _WEEK_HOURS
        hours[hours + self.step > hours_in(year)] -= _WEEK_HOURS
        return Slots(year, self.step, tuple(hours.tolist()))


@dataclass(frozen=True, eq=False)
class Window:
    """The counters that were counting during some slots. `values` are their vehicles, by (counter, slot)."""

    slots: Slots
    counters: tuple[PermanentYear, ...]
    values: np.ndarray

    @property
    def aadt(self) -> np.ndarray:
        return np.array([counter.aadt for counter in self.counters])

    @property
    def ratios(self) -> np.ndarray:
        """Each counter's vehicles in these slots over its AADT: how many average days they were worth."""
        return self.values.sum(axis=1) / self.aadt


class Counters:
    def __init__(self, years: Iterable[PermanentYear]) -> None:
        self.by_year: dict[int, list[PermanentYear]] = {}
        for counter in sorted(years, key=lambda counter: (counter.year, counter.site)):
            self.by_year.setdefault(counter.year, []).append(counter)

    def window(self, slots: Slots) -> Window:
        counters = self.by_year.get(slots.year, [])
        hours = np.array(slots.hours, int)[:, None] + np.arange(slots.step)
        if slots.step < 24:
            counters = [counter for counter in counters if counter.has_hours]
        if not counters or not hours.size or hours.max() >= hours_in(slots.year):
            return Window(slots, (), np.zeros((0, len(hours))))
        values = np.array([counter.hourly[hours] for counter in counters], float).sum(axis=2)
        measured = np.array([counter.is_measured[hours] for counter in counters]).mean(axis=(1, 2))
        usable = np.flatnonzero((measured >= _LEAST_MEASURED) & (values.sum(axis=1) > 0))
        return Window(slots, tuple(counters[row] for row in usable), values[usable])
