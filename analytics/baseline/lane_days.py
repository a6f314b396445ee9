"""Each lane's traffic day by day, over whole calendar years. Long gaps and annual figures are worked out on this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.baseline.expected import baseline_of, typical_days, unroot
from analytics.cache import cached
from analytics.counts import DAY, Lane, SiteCounts, Weeks, by_week
from analytics.numerics import robust

# A day says something about a lane's level once this share of its usual traffic was counted.
_COUNTED_SHARE = 0.3
# Another site borrows from a day only if this share was.
_RELIABLE_SHARE = 0.7
# A lane whose ordinary day has more vehicles than this does not read zero for a day by chance.
_NEVER_EMPTY_ABOVE = 20
# A time of day is estimated from counts up to this many hours from it, on the same kind of day.
_HOURS_AROUND = 2
# A dead loop still ticks now and then, on up to this share of its days.
_STRAY_TICKS = 0.03


@dataclass(frozen=True, eq=False)
class LaneDays:
    """Arrays are by (day, lane), from 1 January of the site's first year to 31 December of its last."""

    start: pd.Timestamp
    lanes: tuple[Lane, ...]
    # Vehicles, with the baseline in place of missing counts. NaN outside the counts, and where there is no baseline.
    totals: np.ndarray
    # The share of the day's usual traffic that was counted.
    counted_share: np.ndarray
    in_service: np.ndarray

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, periods=len(self.totals), unit="s")

    @cached_property
    def years(self) -> dict[int, slice]:
        """Each year's days."""
        numbers, firsts, lengths = np.unique(self.days.year, return_index=True, return_counts=True)
        return {
            int(year): slice(first, first + length)
            for year, first, length in zip(numbers, firsts, lengths, strict=True)
        }

    @cached_property
    def counted(self) -> np.ndarray:
        return self.in_service & (self.counted_share >= _COUNTED_SHARE) & ~np.isnan(self.totals)

    @cached_property
    def dead(self) -> np.ndarray:
        """The counted days on which a lane that usually has traffic read zero. Nothing is learnt from those."""
        ordinary_day = robust.median(np.where(self.counted & (self.totals > 0), self.totals, np.nan), 0, fewest=7)
        return self.counted & (self.totals == 0) & (ordinary_day > _NEVER_EMPTY_ABOVE)

    @cached_property
    def reliable_totals(self) -> np.ndarray:
        """The whole site's total on each day that another site can borrow from; NaN on the others."""
        totals = np.where(self.in_service, self.totals, 0).astype(float)
        sums = totals.sum(axis=1)
        mostly_counted = (totals * self.counted_share).sum(axis=1) >= _RELIABLE_SHARE * sums
        return np.where(mostly_counted & (sums > 0) & ~self.dead.any(axis=1), sums, np.nan)

    def day_of(self, time: pd.Timestamp) -> int:
        return (time - self.start) // DAY

    def without(self, days: slice, columns: Sequence[int]) -> "LaneDays":
        """Return the same with some lanes' days set aside."""
        counted_share = self.counted_share.copy()
        counted_share[days, columns] = 0
        return replace(self, counted_share=counted_share)


@cached
def never_counted(counts: SiteCounts) -> np.ndarray:
    """Return, by (day of the week, time of day, lane), the times of which nothing is known.

    Such are the nights of a daytime count, and the weekends of a count of working days. A lane with no count at
    all is judged by the site's other lanes.
    """
    weeks = Weeks.of(counts)
    was_counted: np.ndarray = np.any(by_week(~np.isnan(weeks.fold(counts.values))), axis=0)
    was_counted |= ~was_counted.any(axis=(0, 1)) & was_counted.any(axis=2, keepdims=True)
    by_kind_of_day = np.repeat([was_counted[:5].any(axis=0), was_counted[5:].any(axis=0)], [5, 2], axis=0)
    reach = _HOURS_AROUND * counts.per_day // 24
    if by_kind_of_day.all():
        return ~by_kind_of_day
    nearby = [np.roll(by_kind_of_day, shift, axis=1) for shift in range(-reach, reach + 1)]
    return ~np.any(nearby, axis=0)


@cached
def lane_days_of(counts: SiteCounts) -> LaneDays:
    weeks = Weeks.of(counts)
    values = weeks.fold(counts.values)
    present = ~np.isnan(values)
    typical = np.nan_to_num(typical_days(counts, weeks))
    expected = robust.first_known(unroot(baseline_of(counts).recent), typical)
    # One more vehicle a day gives a dead lane's intervals a weight too.
    weights = typical + 1 / counts.per_day
    counted_share = (weights * present).sum(axis=1) / weights.sum(axis=1)

    observed = np.nansum(values, axis=1)
    expected_where_missing = (expected * ~present).sum(axis=1)
    # The more of a day was counted, the more its gaps follow how busy it was.
    busyness = (observed + 1) / ((expected * present).sum(axis=1) + 1)
    totals = observed + expected_where_missing * (1 + counted_share * (np.minimum(busyness, 2) - 1))
    totals[np.tile(never_counted(counts).any(axis=1), (weeks.days // 7, 1))] = np.nan

    days = pd.date_range(pd.Timestamp(counts.start.year, 1, 1), pd.Timestamp(counts.times[-1].year, 12, 31), unit="s")
    in_table = weeks.table_days
    first = (counts.start.normalize() - days[0]) // DAY

    def over_whole_years(by_day: np.ndarray, elsewhere: float) -> np.ndarray:
        result = np.full((len(days), len(counts.lanes)), elsewhere, np.float32)
        result[first : first + in_table.stop - in_table.start] = by_day[in_table]
        return result

    return LaneDays(
        days[0],
        counts.lanes,
        over_whole_years(totals, np.nan),
        over_whole_years(counted_share, 0),
        _in_service(counts, days),
    )


def _in_service(counts: SiteCounts, days: pd.DatetimeIndex) -> np.ndarray:
    """A lane exists on a day if it does for at least half of it."""
    in_service = np.zeros((len(days), len(counts.lanes)), bool)
    for column, lane in enumerate(counts.lanes):
        for period in counts.service[lane]:
            first = days.searchsorted(period.start.round("D")) if period.start else 0
            stop = days.searchsorted(period.end.round("D")) if period.end else len(days)
            in_service[first:stop, column] = True
    return in_service


def reads_zero(values: np.ndarray) -> np.ndarray:
    """Return, for each lane of (rows, lanes), whether it has values and nearly all of them are zero."""
    known = (~np.isnan(values)).sum(axis=0)
    return (known > 0) & ((values > 0).sum(axis=0) <= _STRAY_TICKS * known)
