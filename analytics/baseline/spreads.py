"""How far values ordinarily stray from the expected, at each time of the week.

Both estimates take residuals by (day, time of day, column), in whole weeks, and give a standard deviation by (day of
the week, time of day, column). `time_of_week_spread` is that of the ordinary days alone. `tolerant_spread` takes in
whatever comes on more than one day in twenty, so only rare values stand out from it.
"""

import numpy as np

from analytics.counts import by_week
from analytics.numerics import robust

# Residuals are cut back to this many standard deviations, so that events do not widen the spread.
_WINSOR_LIMIT = 2.0
# What cutting back at that limit leaves of a normal standard deviation.
_WINSORISED_SD = 0.959
# One time of the week has few values, so its spread gets this weight and that of the hours around gets the rest.
_SAME_TIME_WEIGHT = 0.3
# With fewer weeks than this, working days share one spread and weekend days another.
_WEEKS_FOR_WEEKDAY_SPREAD = 8
# The tolerant spread cuts residuals back to this quantile.
_RARE_FROM = 0.95
# With few days that quantile is the event itself, so this many are cut back at the least.
_FEWEST_CUT_BACK = 2
# From fewer values than this, a spread can be far too small by chance.
_FEWEST_VALUES = 10
# The weight of the hours around in the tolerant spread at one time of day.
_HOURS_AROUND_WEIGHT = 0.5


def time_of_week_spread(residuals: np.ndarray) -> np.ndarray:
    """Return a standard deviation that events hardly move.

    A first estimate from the residuals' median size says where to cut them back. The root mean square of what is left
    is then blended with that of the hours around.
    """
    weekly = by_week(residuals)
    if len(weekly) < _WEEKS_FOR_WEEKDAY_SPREAD:
        workdays = weekly[:, :5].reshape(-1, *residuals.shape[1:])
        weekend_days = weekly[:, 5:].reshape(-1, *residuals.shape[1:])
        by_kind_of_day = [robust.spread(workdays, 0), robust.spread(weekend_days, 0)]
        return smoothed_week(np.repeat(by_kind_of_day, [5, 2], axis=0))
    rough = smoothed_week(robust.spread(weekly, 0))
    squares = np.minimum(np.abs(weekly), _WINSOR_LIMIT * rough) ** 2
    same_time = np.sqrt(robust.mean(squares, 0)) / _WINSORISED_SD
    blended = _SAME_TIME_WEIGHT * same_time + (1 - _SAME_TIME_WEIGHT) * smoothed_week(same_time)
    return robust.first_known(blended, rough)


def tolerant_spread(residuals: np.ndarray) -> np.ndarray:
    """Return the root mean square with the rare large residuals cut back. Working days share one, as weekends do."""
    is_workday = np.arange(len(residuals)) % 7 < 5
    by_kind_of_day = [_trimmed_root_mean_square(residuals[days]) for days in (is_workday, ~is_workday)]
    week = np.repeat(by_kind_of_day, [5, 2], axis=0)
    hours_around = smoothed_week(week)
    blended = (1 - _HOURS_AROUND_WEIGHT) * week + _HOURS_AROUND_WEIGHT * hours_around
    if not np.isnan(blended).any():
        return blended
    at_any_time = _trimmed_root_mean_square(residuals.reshape(-1, residuals.shape[2]))
    return robust.first_known(blended, hours_around, at_any_time)


def _trimmed_root_mean_square(residuals: np.ndarray) -> np.ndarray:
    sizes = np.sort(np.abs(residuals), axis=0)  # NaN goes last
    known = (~np.isnan(sizes)).sum(axis=0)
    kept = np.minimum(np.ceil(_RARE_FROM * known).astype(int), known - _FEWEST_CUT_BACK)
    limit = np.take_along_axis(sizes, np.maximum(kept - 1, 0)[None], axis=0)
    mean_square = robust.ratio(np.nansum(np.minimum(sizes, limit) ** 2, axis=0), known)
    return np.where(known >= _FEWEST_VALUES, np.sqrt(mean_square), np.nan)


def smoothed_week(week: np.ndarray) -> np.ndarray:
    """Return the mean over an hour each side, of values by (day of the week, time of day, column)."""
    per_day = week.shape[1]
    per_week = 7 * per_day
    width = 2 * per_day // 24 + 1 if per_day >= 24 else 1
    # The middle one of three copies has Sunday night next to Monday morning.
    three_weeks = np.concatenate([week.reshape(per_week, -1)] * 3)
    means = robust.ratio(robust.window_sum(three_weeks, width), robust.window_sum(~np.isnan(three_weeks), width))
    return means[per_week : 2 * per_week].reshape(week.shape)
