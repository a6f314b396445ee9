"""What a missing count is estimated from.

Each predictor is a relative departure from the baseline, on the square-root scale: 0 is as expected, and -0.29 is
half the traffic. None of them uses the count that it predicts.
"""

from collections.abc import Sequence

import numpy as np

from analytics.baseline import (
    MOST_NEIGHBOURS,
    SiteSummary,
    baseline_of,
    changes_around,
    daily_series,
    root,
    typical_counts,
)
from analytics.counts import DAY, Calendar, SiteCounts
from analytics.filling.network_regression import NetworkRegression
from analytics.numerics import robust

# Windows before and after an interval, as (nearest, furthest) hours from it. The lane's own include the same time
# on the days before and after.
_OWN_WINDOWS = ((0, 1), (1, 3), (3, 9), (9, 23), (23, 25), (25, 72))
_OTHER_LANES_WINDOWS = ((0, 2), (2, 24))
_OTHER_SITES_WINDOWS = ((0, 3), (3, 23), (23, 72))
# With intervals of over an hour the windows are in rows, which for daily totals are days.
_OWN_WINDOWS_IN_ROWS = ((0, 1), (1, 3), (3, 7))
# Means of the same time on other days: (days between steps, steps each way, steps over which each mean fades).
_OTHER_DAYS = ((1, 20, (2.5, 12.0)), (7, 15, (2.5, 10.0)))
# Such a mean is pulled towards zero as if by this much of a day on which nothing departed.
_PRIOR_DAYS = 0.3
# Another day departs by at most this share, plus this many roots for noise: more is an event of that day.
_OTHER_DAY_SHARE = 0.03
_OTHER_DAY_ROOTS = 1.5
# So many other lanes get a predictor each. Any more count only in their direction's sum.
_MOST_OTHER_LANES = 6
_NEAREST_SITES = 3
# One site's own trouble must not be carried over, so it stays this near to what the median site does.
_FROM_MEDIAN_SITE = 0.15
# The range of a departure: from no traffic to four times the expected. Against a baseline near zero, as when a dead
# lane comes back, it would be in the hundreds.
_LARGEST_DEPARTURE = 1.0


def baseline_roots(counts: SiteCounts) -> np.ndarray:
    """Return the expected roots, shaped like the table, and without gaps wherever a lane has any count at all."""
    baseline = baseline_of(counts)
    roots = robust.first_known(baseline.weeks.unfold(baseline.recent), root(typical_counts(counts)))
    for column, lane in enumerate(roots.T):
        known = np.flatnonzero(~np.isnan(lane))
        if 0 < len(known) < len(lane):  # a time of day that was never counted
            roots[:, column] = np.interp(np.arange(len(lane)), known, lane[known])
    return roots


class _JointDeparture:
    """The departure of some lanes together, over any window about each row.

    It is the least-squares slope of their residuals on their expected roots, taken from running sums.
    """

    def __init__(self, residuals: np.ndarray, expected: np.ndarray, reach: int) -> None:
        squares = np.nan_to_num(expected) ** 2
        products = np.nansum(residuals * expected, axis=1)
        sums = np.array([products, (squares * ~np.isnan(residuals)).sum(axis=1), squares.sum(axis=1)])
        self._length = len(expected)
        self._reach = reach + 1
        self._running = np.cumsum(np.pad(sums, ((0, 0), (self._reach + 1, self._reach))), axis=1)

    def over(self, first: int, stop: int) -> np.ndarray:
        """Return it from `first` to `stop` rows after each row; NaN where under half that traffic was counted."""
        after = self._running[:, self._reach + stop :][:, : self._length]
        before = self._running[:, self._reach + first :][:, : self._length]
        products, counted, whole = (after - before).astype(np.float32)
        # The root of a zero count is 0.6, so anything less than its square is rounding.
        return products / np.where((counted >= whole / 2) & (counted > 0.1), counted, np.nan)

    def around(self, windows: Sequence[tuple[int, int]]) -> list[np.ndarray]:
        """Return it before and after each row, for each window of (nearest, furthest) rows."""
        sides = []
        for near, far in windows:
            if far > near:
                sides += [self.over(-far, -near), self.over(near + 1, far + 1)]
        return sides


class Predictors:
    """`expected` and `residuals` are roots, shaped like the site's table."""

    def __init__(self, counts: SiteCounts, calendar: Calendar, lenders: Sequence[SiteSummary]) -> None:
        self.counts = counts
        self.expected = baseline_roots(counts)
        self.residuals = root(counts.values) - self.expected
        self._reach = max(7, counts.steps(_OWN_WINDOWS[-1][1]))
        self._departures: dict[tuple[int, ...], _JointDeparture] = {}
        self._holidays = {series.direction: list(series.holidays) for series in daily_series(counts, calendar=calendar)}
        self._nearest_sites = self._from_nearest_sites(lenders[:MOST_NEIGHBOURS]) if lenders else []
        self._network = NetworkRegression(counts, lenders) if lenders else None

    def for_lane(self, column: int) -> np.ndarray:
        """Return the predictors by (row, predictor); NaN where one is not available."""
        predictors = [
            *self._departure([column]).around(self._own_windows()),
            *self._from_other_lanes(column),
            *self._same_time_on_other_days(column),
            self._holiday(column),
            *self._nearest_sites,
        ]
        if self._network:
            predictors.append(self._network.departure(column, self.expected[:, column]))
        return np.clip(np.array(predictors, np.float32), -_LARGEST_DEPARTURE, _LARGEST_DEPARTURE).T

    def _in_rows(self, windows: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        return [(self.counts.steps(near) if near else 0, self.counts.steps(far)) for near, far in windows]

    def _own_windows(self) -> list[tuple[int, int]]:
        if self.counts.per_day < 24:
            return [(near, min(far, self._reach)) for near, far in _OWN_WINDOWS_IN_ROWS]
        first_hour, *others = self._in_rows(_OWN_WINDOWS)
        # The very next interval says most, so it stands apart from the rest of its hour.
        return [(0, 1), (1, first_hour[1]), *others]

    def _departure(self, columns: list[int]) -> _JointDeparture:
        lanes = tuple(columns)
        if lanes not in self._departures:
            self._departures[lanes] = _JointDeparture(
                self.residuals[:, columns], self.expected[:, columns], self._reach
            )
        return self._departures[lanes]

    def _from_other_lanes(self, column: int) -> list[np.ndarray]:
        same_direction = self.counts.columns(self.counts.lanes[column].direction)
        beside = [other for other in same_direction if other != column]
        opposite = [other for other in range(len(self.counts.lanes)) if other not in same_direction]
        others = beside + opposite
        predictors = [self._departure([other]).over(0, 1) for other in others[:_MOST_OTHER_LANES]]
        for group in filter(None, (beside, opposite)):
            together = self._departure(group)
            predictors += together.around(self._in_rows(_OTHER_LANES_WINDOWS))
            if len(others) > _MOST_OTHER_LANES:
                predictors.append(together.over(0, 1))
        return predictors

    def _same_time_on_other_days(self, column: int) -> list[np.ndarray]:
        """Return weighted means over nearby days and weeks. They are less noisy than the baseline's medians."""
        baseline = baseline_of(self.counts)
        weeks = baseline.weeks
        expected = weeks.fold(self.expected[:, column]).astype(np.float32)
        typical = weeks.fold(root(typical_counts(self.counts)[:, column])).astype(np.float32)
        # Against the typical week, a Monday compares with a Friday.
        levels = baseline.roots[..., column].astype(np.float32) / typical
        is_known = ~np.isnan(levels)
        levels = np.nan_to_num(levels)
        over_expected_level = np.nan_to_num(typical / expected)
        limit = np.nan_to_num(_OTHER_DAY_SHARE + _OTHER_DAY_ROOTS / expected)
        is_workday = weeks.weekday < 5
        means = []
        for step, reach, fadings in _OTHER_DAYS:
            sums, weights = np.zeros((2, len(fadings), *levels.shape), np.float32)
            for steps_away in range(-reach, reach + 1):
                shift = steps_away * step
                if not 0 < abs(shift) < weeks.days:
                    continue
                here = slice(max(0, -shift), weeks.days - max(0, shift))
                there = slice(max(0, shift), weeks.days - max(0, -shift))
                usable = is_known[there] & (is_workday[here] == is_workday[there])[:, None]
                departure = np.minimum(
                    np.maximum(levels[there] * over_expected_level[here] - 1, -limit[here]), limit[here]
                )
                weight = np.exp(-abs(steps_away) / np.array(fadings, np.float32))[:, None, None] * usable
                sums[:, here] += weight * departure
                weights[:, here] += weight
            means += [weeks.unfold(mean) for mean in sums / (weights + _PRIOR_DAYS)]
        return means

    def _holiday(self, column: int) -> np.ndarray:
        """Return, on a holiday, how the Sunday of that week differs from the day's own baseline; elsewhere 0."""
        counts = self.counts
        expected = self.expected[:, column]
        day_of_row = np.asarray((counts.times - counts.start.normalize()) // DAY)
        rows = np.flatnonzero(np.isin(day_of_row, self._holidays[counts.lanes[column].direction]))
        departure = np.zeros(len(expected))
        departure[rows] = expected[_sunday_rows(counts, rows)] / expected[rows] - 1
        return departure

    def _from_nearest_sites(self, neighbours: Sequence[SiteSummary]) -> list[np.ndarray]:
        """These need little to learn from, and so serve where the regression on the whole network cannot."""
        changes = changes_around(self.counts, neighbours)
        median_site = robust.median(changes)[:, None]
        nearest = np.clip(changes[:, :_NEAREST_SITES], median_site - _FROM_MEDIAN_SITE, median_site + _FROM_MEDIAN_SITE)
        size = np.sqrt(np.nansum(self.expected**2, axis=1, keepdims=True) / self.expected.shape[1])
        together = _JointDeparture(median_site * size, size, self._reach)
        singly = list(nearest.T) if len(neighbours) > 1 else []
        return [median_site[:, 0], *singly, *together.around(self._in_rows(_OTHER_SITES_WINDOWS))]


def _sunday_rows(counts: SiteCounts, rows: np.ndarray) -> np.ndarray:
    """Return the rows of the same times on the Sunday after, or else before. With neither, the rows themselves."""
    sunday = rows + (6 - counts.times[rows].day_of_week.to_numpy()) * counts.per_day
    sunday = np.where(sunday < len(counts.times), sunday, sunday - 7 * counts.per_day)
    return np.where(sunday >= 0, sunday, rows)
