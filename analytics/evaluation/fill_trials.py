"""Hides real counts, and measures how well each estimator brings them back."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from analytics.baseline import SiteSummary, daily_series, typical_counts
from analytics.counts import DAY, Calendar, SiteCounts, Weeks, by_week
from analytics.errors import CannotRun
from analytics.filling import Estimates, conditional
from analytics.method import SiteContext
from analytics.methods.daily import detect
from analytics.numerics import robust
from analytics.progress import stepwise
from analytics.settings import Settings

GAP_HOURS = {"1 hour": 1, "4 hours": 4, "1 day": 24, "3 days": 72, "1 week": 168}
# The order in which gaps are cut, as positions in GAP_HOURS. Long ones come round less often, so that most of the
# counts stay to learn from. For the same reason a gap takes at most this share of the counts, and so many days lie
# between gaps.
_ORDER_OF_GAPS = (0, 1, 2, 0, 1, 3, 0, 1, 2, 0, 1, 4, 2)
_LONGEST_SHARE = 1 / 12
_DAYS_BETWEEN = (3, 6)


def _normal_interval(count: np.ndarray, spread: np.ndarray) -> Estimates:
    half_width = robust.NINETY_PERCENT_WIDTH * spread
    return Estimates(np.maximum(count, 0), np.maximum(count - half_width, 0), count + half_width)


def hour_of_week_mean(counts: SiteCounts, *_: object) -> Estimates:
    """The plainest estimator: each lane's mean and standard deviation at that time of the week."""
    weeks = Weeks.of(counts)
    values = by_week(weeks.fold(counts.values))
    known = (~np.isnan(values)).sum(axis=0)
    mean = robust.mean(values, 0)
    spread = np.sqrt(robust.ratio(np.nansum((values - mean) ** 2, axis=0), known - 1))
    return _normal_interval(weeks.repeat(mean), weeks.repeat(spread))


def _from_daily(method: str, counts: SiteCounts, calendar: Calendar, _: Sequence[SiteSummary]) -> Estimates:
    """Return a daily method's replacement for each lane, spread over the day by the lane's typical profile."""
    day_of_row = np.asarray((counts.times - counts.start.normalize()) // DAY)
    typical = np.nan_to_num(typical_counts(counts))
    count, spread = np.full((2, *typical.shape), np.nan)
    for column, series in enumerate(daily_series(counts, "lane", calendar)):
        try:
            result = detect(method, series, Settings(), SiteContext(calendar))
        except CannotRun:
            continue
        share_of_day = robust.ratio(typical[:, column], np.bincount(day_of_row, typical[:, column])[day_of_row])
        count[:, column] = result.expected[day_of_row] * share_of_day
        # A part of a day has counting noise of its own, besides its share of the day's error.
        noise_variance = np.maximum(count[:, column], 0) if counts.per_day > 1 else 0
        spread[:, column] = np.sqrt((result.spread[day_of_row] * share_of_day) ** 2 + noise_variance)
    return _normal_interval(count, spread)


ESTIMATORS: dict[str, Callable[[SiteCounts, Calendar, Sequence[SiteSummary]], Estimates]] = {
    "Lanewatch (conditional)": conditional,
    "ARIMA": partial(_from_daily, "arima"),
    "EWMA": partial(_from_daily, "ewma"),
    "Autocorrelation": partial(_from_daily, "acf-deletion"),
    "Hour-of-week mean": hour_of_week_mean,
}


def hide_stretches(counts: SiteCounts, seed: int) -> np.ndarray:
    """Return, for each cell, the position in GAP_HOURS of the gap that hides it, or -1.

    Each gap takes a lane, a direction or the whole site, in turn.
    """
    rng = np.random.default_rng(seed)
    gaps = np.full(counts.values.shape, -1)
    hours = list(GAP_HOURS.values())
    interval_hours = 24 / counts.per_day
    order = [
        gap for gap in _ORDER_OF_GAPS if interval_hours <= hours[gap] <= _LONGEST_SHARE * len(gaps) * interval_hours
    ]
    row = int(rng.integers(1, 2 * counts.per_day + 1))
    for number, gap in enumerate(itertools.cycle(order)):
        stop = row + counts.steps(hours[gap])
        if stop >= len(gaps):
            break
        lane = int(rng.integers(len(counts.lanes)))
        extents = [lane], counts.columns(counts.lanes[lane].direction), counts.columns()
        gaps[row:stop, extents[number % len(extents)]] = gap
        row = stop + int(rng.integers(_DAYS_BETWEEN[0] * counts.per_day, _DAYS_BETWEEN[1] * counts.per_day))
    return np.where(np.isnan(counts.values) | counts.marked_estimated, -1, gaps)


def fill_trial(counts: SiteCounts, calendar: Calendar, lenders: Sequence[SiteSummary], seed: int = 1) -> pd.DataFrame:
    """Return, by estimator and gap: counts estimated, their true volume, the summed error, and intervals held."""
    gaps = hide_stretches(counts, seed)
    if not (gaps >= 0).any():
        raise CannotRun("There are too few days to hide some and learn from the rest.")
    with_gaps = counts.with_values(np.where(gaps >= 0, np.nan, counts.values))
    rows = []
    for name in stepwise(list(ESTIMATORS), str):
        estimates = ESTIMATORS[name](with_gaps, calendar, lenders)
        for position, gap in enumerate(GAP_HOURS):
            cells = (gaps == position) & ~np.isnan(estimates.count)
            truth = counts.values[cells]
            held = (truth >= estimates.low[cells]) & (truth <= estimates.high[cells])
            rows.append((name, gap, len(truth), truth.sum(), np.abs(estimates.count[cells] - truth).sum(), held.sum()))
    return pd.DataFrame(rows, columns=["estimator", "gap", "counts", "volume", "error", "held"])
