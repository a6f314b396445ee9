"""The estimator `conditional`: the baseline, corrected by the conditional mean of its error.

How a lane's error goes with its predictors is learnt where the lane was counted. In a long gap that gives only the
shape of each day, and the day's total comes from `seasons`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.baseline import (
    COUNTING_NOISE,
    SiteSummary,
    lane_days_of,
    never_counted,
    root,
    time_of_week_spread,
    unroot,
)
from analytics.counts import DAY, Calendar, SiteCounts, Weeks
from analytics.filling.predictors import Predictors
from analytics.filling.regression import regress
from analytics.filling.seasons import Seasons, estimate_seasons
from analytics.numerics import robust
from analytics.progress import stepwise

# The spread of a root is at least this share of counting noise, and with nothing to learn it from, this share of
# the root itself.
_LEAST_NOISE = 0.6
_UNKNOWN_SPREAD = 0.1
# With fewer counted days than this, a lane's days are taken to differ by at least this share.
_FEW_DAYS = 14
_DAY_TO_DAY = 0.15
# Quiet and busy times are learnt apart if there are this many rows, and this many of each. A time is quiet under
# this share of the busy times' root, which is about 40% of their traffic.
_ROWS_FOR_BANDS = 2000
_ROWS_A_BAND = 500
_BUSY_QUANTILE = 0.8
_QUIET_BELOW = 0.62
# Under this many vehicles an interval, a median lies well below the mean. Such counts are corrected by time of
# day, and in bins of size with these edges. A time of day leans on its whole bin as if by this many rows.
_SMALL_COUNT = 30
_SIZE_EDGES = (0.5, 3, 10)
_PRIOR_ROWS = 10
# In that, no count is taken as more than this many times its fitted value, plus this many vehicles.
_MOST_TIMES_EXPECTED = 3
_MOST_VEHICLES_MORE = 6
# In a gap of a week or two the days around still say as much as other sites do. The daily model's share of the
# level rises between these lengths, in days, from the first share to the second.
_SHARE_OF_SEASON = ((8, 30), (0.25, 1.0))
# The shape of a day is known less well in a season that was not seen than where the regression learnt it.
_UNSEEN_SHAPE = 1.1
# No estimate passes the highest count of its lane by more than this factor, and no interval by more than this.
_HIGHEST_ESTIMATE = 1.05
_HIGHEST_BOUND = 2.0


@dataclass(frozen=True, eq=False)
class Estimates:
    """Shaped like the site's table: a count for missing cells, with its 90% interval; NaN elsewhere."""

    count: np.ndarray
    low: np.ndarray
    high: np.ndarray


def conditional(
    counts: SiteCounts,
    calendar: Calendar | None = None,
    lenders: Sequence[SiteSummary] = (),
    wanted: np.ndarray | None = None,
    seasons: Seasons | None = None,
) -> Estimates:
    """Estimate the missing counts, or those of them that are `wanted`. `lenders` are other sites, the closest first."""
    unknowable = Weeks.of(counts).repeat(never_counted(counts))
    missing = np.isnan(counts.values) & counts.in_service & ~unknowable & ~np.isnan(counts.values).all(axis=0)
    if wanted is not None:
        missing &= wanted
    if not missing.any():
        return Estimates(*np.full((3, *missing.shape), np.nan))
    mean, half_width = _regressed(counts, Predictors(counts, calendar or Calendar(), lenders), missing)
    mean, level_error = _at_their_season(counts, mean, seasons or estimate_seasons(lane_days_of(counts), lenders))

    half_width *= np.where(level_error > 0, _UNSEEN_SHAPE, 1)
    # A share of a count is half that share of its root.
    half_width = np.hypot(half_width, robust.NINETY_PERCENT_WIDTH * level_error * root(mean) / 2)
    highest = np.fmax.reduce(counts.values, axis=0)
    mean = np.minimum(mean, _HIGHEST_ESTIMATE * highest)
    count = whole_vehicles(mean)
    low = np.floor(unroot(root(mean) - half_width))
    high = np.ceil(np.minimum(unroot(root(mean) + half_width), _HIGHEST_BOUND * highest))
    return Estimates(count, np.minimum(low, count), np.maximum(high, count))


def whole_vehicles(estimates: np.ndarray) -> np.ndarray:
    """Round each lane's estimates, carrying what is left over to the next.

    Rounded one by one, a night of 0.3 vehicles an hour would have none.
    """
    running = np.round(np.nancumsum(estimates, axis=0))
    return np.where(np.isnan(estimates), np.nan, np.diff(running, axis=0, prepend=0))


def _regressed(counts: SiteCounts, predictors: Predictors, missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the missing cells' mean counts, and the half-widths of their intervals as roots."""
    weeks = Weeks.of(counts)
    spreads = weeks.repeat(time_of_week_spread(weeks.fold(predictors.residuals)))
    spreads = np.maximum(
        robust.first_known(spreads, _UNKNOWN_SPREAD * predictors.expected), _LEAST_NOISE * COUNTING_NOISE
    )
    mean, half_width = np.full((2, *missing.shape), np.nan)
    for column in stepwise(np.flatnonzero(missing.any(axis=0)).tolist()):
        expected = predictors.expected[:, column]
        spread = spreads[:, column]
        # Divided by the spread, every time of the week counts alike.
        inputs = predictors.for_lane(column) * (expected / spread).astype(np.float32)[:, None]
        target = predictors.residuals[:, column] / spread
        is_known = ~np.isnan(target)
        fitted = np.full(len(target), np.nan)
        for band in _bands(expected, is_known):
            rows = np.flatnonzero(band & missing[:, column])
            learnt = band & is_known
            result = regress(inputs[learnt], target[learnt], inputs[rows])
            fitted[learnt] = np.nan_to_num(inputs[learnt]) @ result.slopes.astype(np.float32)
            fitted[rows] = result.mean
            half_width[rows, column] = result.half_width * spread[rows]
        vehicles = unroot(expected + fitted * spread)
        corrected = np.maximum(vehicles + _small_count_bias(counts, column, vehicles), 0)
        mean[:, column] = np.where(missing[:, column], corrected, np.nan)
    return mean, half_width


def _bands(expected: np.ndarray, is_known: np.ndarray) -> list[np.ndarray]:
    """Return quiet and busy times apart: at night the other lanes say little, being mostly counting noise."""
    if is_known.sum() >= _ROWS_FOR_BANDS:
        is_quiet = expected < _QUIET_BELOW * np.quantile(expected[is_known], _BUSY_QUANTILE)
        if min((is_quiet & is_known).sum(), (~is_quiet & is_known).sum()) >= _ROWS_A_BAND:
            return [is_quiet, ~is_quiet]
    return [np.ones(len(expected), bool)]


def _small_count_bias(counts: SiteCounts, column: int, fitted: np.ndarray) -> np.ndarray:
    """Return, for each row, how far the lane's counts lie above such a fitted value on average.

    The fit is a robust one, on roots. At a count or two an hour it is a quarter under the mean, and it is the mean
    that adds up to a total.
    """
    observed = counts.values[:, column]
    is_small = fitted < _SMALL_COUNT
    learnt = is_small & ~np.isnan(observed)
    excess = (np.minimum(observed, _MOST_TIMES_EXPECTED * fitted + _MOST_VEHICLES_MORE) - fitted)[learnt]
    sizes = len(_SIZE_EDGES) + 1
    size = np.digitize(fitted, _SIZE_EDGES)
    time_of_day = counts.times.hour.to_numpy() + 24 * (counts.times.day_of_week >= 5)
    group = time_of_day * sizes + size

    def shrunk_means(groups: np.ndarray, number: int, prior: np.ndarray | float) -> np.ndarray:
        sums = np.bincount(groups[learnt], excess, number) + _PRIOR_ROWS * prior
        return sums / (np.bincount(groups[learnt], minlength=number) + _PRIOR_ROWS)

    by_size = shrunk_means(size, sizes, 0)
    by_group = shrunk_means(group, 48 * sizes, np.tile(by_size, 48))
    return np.where(is_small, by_group[group], 0)


def _at_their_season(counts: SiteCounts, mean: np.ndarray, seasons: Seasons) -> tuple[np.ndarray, np.ndarray]:
    """Scale each day of a long gap to its total. Also returns each cell's error of level, as a share."""
    lane_days = seasons.lane_days
    day_of_row = np.asarray((counts.times - lane_days.start) // DAY)
    is_short_count = lane_days.counted.sum(axis=0) < _FEW_DAYS
    if not seasons.gaps:
        return mean, np.where(is_short_count, _DAY_TO_DAY, 0)
    filled = robust.first_known(counts.values, mean)
    # A day that is cut by an end of the table, or is only partly wanted, has no sum to scale.
    sums = pd.DataFrame(filled).groupby(day_of_row).sum(min_count=counts.per_day).reindex(range(len(lane_days.days)))
    factors = np.nan_to_num(robust.ratio(seasons.totals, sums.to_numpy()), nan=1)
    for gap in seasons.gaps:
        share = np.interp(len(gap.fit.totals), *_SHARE_OF_SEASON)
        factors[gap.days, gap.column] = 1 + share * (factors[gap.days, gap.column] - 1)
    errors = robust.first_known(seasons.daily_errors, np.where(is_short_count, _DAY_TO_DAY, 0))
    return mean * factors[day_of_row], errors[day_of_row]
