"""The methods that need no model: `influence` and `acf-deletion` (section 2.1)."""

from typing import NamedTuple

import numpy as np

from analytics.baseline import DailySeries, weekday_medians
from analytics.method import SiteContext
from analytics.methods.daily.model import WEEK
from analytics.methods.daily.result import DailyResult, cutoff_for, outlier_events
from analytics.numerics import robust
from analytics.settings import Settings

# A week and a day: the longest lag in the report's ARIMA model.
LAGS = 8
# Set so that about one simulated year in four gets a false alarm.
INFLUENCE_CUTOFF = 5.9
DELETION_CUTOFF = 7.4

# A day's trend is the median of its weekday over this many weeks on each side, which follows the seasons.
_TREND_WEEKS = 4
# Each day of a block must be this many standard deviations off, so that an outlier takes no ordinary day with it.
_LEAST_BLOCK_DEPARTURE = 1.5
# Prevents a division by zero when the series does not vary.
_TINY = 1e-12
# Keeps the interpolation solvable, and its variance positive, when neighbours predict a day perfectly.
_RIDGE = 1e-6


class _Detrended(NamedTuple):
    """Totals as `trend + scale * values`, where `values` has mean 0 and variance 1."""

    values: np.ndarray
    trend: np.ndarray
    scale: float


def influence(series: DailySeries, settings: Settings, _: SiteContext) -> DailyResult:
    """Flag the days that have a large influence on the autocorrelations (section 2.1, the first statistic).

    The score is the root of a day's `influence_statistics` over the median day's.

    Notes
    -----
    It departs from the report in these ways:

    - A trend is removed first: the median of the same weekday in the eight nearest other weeks. The statistic assumes a
      stationary series, and on the totals themselves it flagged the seasonal peaks (section 2.5). Differencing would
      turn one outlier into several (section 2.1).
    - The report prints a minus between the two squares in the influence of a pair. That is a misprint for a plus.
    - The report does not define its divisor p. Here it is the number of known pairs that the day is in, so that days
      near a gap or an end are comparable with the rest.
    - The report gives no number of lags, limit or formula for replacements. Here there are 8 lags, the limit is 5.9,
      and `interpolate` gives the replacements.
    """
    detrended = _detrend(series.totals)
    scores = _relative_to_median(influence_statistics(detrended.values))
    return _result(series, detrended, scores, cutoff_for(scores, settings, INFLUENCE_CUTOFF))


def acf_deletion(series: DailySeries, settings: Settings, _: SiteContext) -> DailyResult:
    """Flag the days and blocks whose deletion changes the autocorrelations (section 2.1, the second statistic).

    The score is the root of `deletion_statistics` over its median for blocks of that length. A day takes the highest
    of its score alone and those of the blocks that it is in.

    Notes
    -----
    It departs from the report in these ways:

    - A trend is removed first, as for `influence` and for the same reason.
    - The report allows any group of days. Here a group is up to `settings.group` days in a row, all more than 1.5
      standard deviations off in the same direction. Otherwise an outlier's ordinary neighbours would be flagged too.
    - The report gives no number of lags, limit or formula for replacements. Here there are 8 lags, the limit is 7.4,
      and `interpolate` gives the replacements.
    """
    detrended = _detrend(series.totals)
    values = detrended.values
    scores = np.where(np.isnan(values), np.nan, _relative_to_median(deletion_statistics(values, 1)))
    for days in range(2, settings.group + 1):
        blocks = np.lib.stride_tricks.sliding_window_view(values, days)
        all_high = blocks.min(axis=1) > _LEAST_BLOCK_DEPARTURE
        all_low = blocks.max(axis=1) < -_LEAST_BLOCK_DEPARTURE
        block_scores = _relative_to_median(deletion_statistics(values, days))
        for first in np.flatnonzero(all_high | all_low).tolist():
            block = slice(first, first + days)
            scores[block] = np.maximum(scores[block], block_scores[first])
    return _result(series, detrended, scores, cutoff_for(scores, settings, DELETION_CUTOFF))


def autocorrelations(series: np.ndarray, lags: int) -> np.ndarray:
    """Return r_1 to r_lags of a series with mean zero, where r_k = sum(y_t y_t+k) / sum(y_t^2).

    A missing day drops out of every sum.
    """
    known = np.nan_to_num(series)
    lagged_sums = np.array([known[:-lag] @ known[lag:] for lag in range(1, lags + 1)])
    return lagged_sums / max(known @ known, _TINY)


def influence_statistics(series: np.ndarray, lags: int = LAGS) -> np.ndarray:
    """Return the report's IS_t for each day of a standardised series of shape (days,); NaN for a missing day.

    The influence of a pair of days k apart on r_k is y_t y_t+k - r_k (y_t^2 + y_t+k^2) / 2. IS_t is the mean of its
    square over the pairs that day t is in.
    """
    # A day's pairs with later days are in the first `lags` columns, and those with earlier days in the rest.
    squares = np.full((len(series), 2 * lags), np.nan)
    for lag, correlation in enumerate(autocorrelations(series, lags), 1):
        earlier = series[:-lag]
        later = series[lag:]
        squared_influence = (earlier * later - correlation * (earlier**2 + later**2) / 2) ** 2
        squares[:-lag, lag - 1] = squared_influence
        squares[lag:, lags + lag - 1] = squared_influence
    return robust.mean(squares, 1)


def deletion_statistics(series: np.ndarray, days: int, lags: int = LAGS) -> np.ndarray:
    """Return the report's Delta_A for the block A of `days` days that starts on each day.

    Delta_A is the sum over lags of (r_k - r_k without A)^2. `series` has mean zero. The result has one value a day,
    with NaN where the block would run past the end.
    """
    known = np.nan_to_num(series)
    starts = np.arange(len(series) - days + 1)

    def sums_from_starts(terms: np.ndarray, width: int) -> np.ndarray:
        if width <= 0:
            return np.zeros(len(starts))
        running = np.r_[0, np.cumsum(terms)]
        return running[starts + width] - running[starts]

    squares_kept = np.maximum(known @ known - sums_from_starts(known**2, days), _TINY)
    statistics = np.zeros(len(starts))
    for lag, correlation in enumerate(autocorrelations(series, lags), 1):
        products = known[:-lag] * known[lag:]
        by_earlier_day = np.r_[products, np.zeros(lag)]
        by_later_day = np.r_[np.zeros(lag), products]
        # A pair with both days in the block is in both of the first two sums.
        both_inside = sums_from_starts(by_earlier_day, days - lag)
        deleted = sums_from_starts(by_earlier_day, days) + sums_from_starts(by_later_day, days) - both_inside
        correlation_without = (products.sum() - deleted) / squares_kept
        statistics += (correlation - correlation_without) ** 2
    return np.r_[statistics, np.full(days - 1, np.nan)]


def interpolate(series: np.ndarray, lags: int = LAGS) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's best linear estimate from the known days within `lags` of it, and its standard deviation.

    `series` has mean zero and shape (days,); both results have its shape and units. The weights w solve R w = r, where
    R holds the autocorrelations between the neighbours, and r those between the neighbours and the day.
    """
    correlations = np.r_[1, autocorrelations(series, 2 * lags)]
    offsets = np.r_[-lags:0, 1 : lags + 1]
    padded = np.pad(series, lags, constant_values=np.nan)
    neighbours = padded[np.arange(len(series))[:, None] + lags + offsets]
    present = ~np.isnan(neighbours)

    # A missing neighbour is correlated with nothing but itself, which gives it a weight of zero.
    both_present = present[:, :, None] & present[:, None, :]
    between_neighbours = correlations[np.abs(offsets[:, None] - offsets)] * both_present
    diagonal = np.eye(2 * lags) * (_RIDGE + ~present[:, :, None])
    with_day = correlations[np.abs(offsets)] * present
    weights = np.linalg.solve(between_neighbours + diagonal, with_day[..., None])[..., 0]

    estimates = (weights * np.nan_to_num(neighbours)).sum(axis=1)
    known = series[~np.isnan(series)]
    variance = np.mean(known**2) if len(known) else 1.0
    unexplained_share = np.maximum(1 - (weights * with_day).sum(axis=1), _RIDGE)
    return estimates, np.sqrt(variance * unexplained_share)


def _detrend(totals: np.ndarray) -> _Detrended:
    """Take out the level of the same weekday in the weeks around, and standardise what remains."""
    weeks = np.pad(totals, (0, -len(totals) % WEEK), constant_values=np.nan).reshape(-1, WEEK)
    nearby_medians = robust.neighbours_median(weeks, _TREND_WEEKS).ravel()[: len(totals)]
    trend = robust.first_known(nearby_medians, weekday_medians(totals))
    trend = trend + np.nanmean(totals - trend)
    scale = float(np.nanstd(totals - trend)) or 1.0
    return _Detrended((totals - trend) / scale, trend, scale)


def _relative_to_median(statistics: np.ndarray) -> np.ndarray:
    """Return the root of each statistic over their median, so that an ordinary day scores about 1."""
    median = max(float(robust.median(statistics)), _TINY)
    return np.sqrt(statistics / median)


def _result(series: DailySeries, detrended: _Detrended, scores: np.ndarray, cutoff: float) -> DailyResult:
    """Return the result in which every day is estimated from the unflagged days around it."""
    estimates, spreads = interpolate(np.where(scores >= cutoff, np.nan, detrended.values))
    expected = detrended.trend + detrended.scale * estimates
    correlations = autocorrelations(detrended.values, WEEK)
    return DailyResult(
        scores=scores,
        cutoff=cutoff,
        events=outlier_events(series, scores, cutoff, expected),
        expected=expected,
        spread=detrended.scale * spreads,
        residuals=robust.ratio(detrended.values - estimates, spreads),
        parameters={"Autocorrelation 1": correlations[0], "Autocorrelation 7": correlations[WEEK - 1]},
    )
