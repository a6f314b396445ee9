"""Each lane's speed, occupancy and density, and their means over time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.cache import cached
from analytics.counts import DAY, FLOW_MEASURES, HOUR, SPEED, SiteCounts
from analytics.numerics import robust

_LONGER_INTERVALS = (HOUR, DAY, 7 * DAY)


class LaneMeans(NamedTuple):
    """`values` has a row for each of `times`, which start periods of `interval`, and a column for each lane."""

    times: pd.DatetimeIndex
    interval: pd.Timedelta
    values: np.ndarray


def flow_measures(names: Iterable[str]) -> list[str]:
    """Return those of FLOW_MEASURES that are among the names."""
    present = set(names)
    return [name for name in FLOW_MEASURES if name in present]


@cached
def lane_measure(counts: SiteCounts, name: str) -> np.ndarray:
    """Return a measure shaped like the table, which callers share. Where no vehicle passed there is no speed."""
    values = counts.measure(name)
    return np.where(counts.values > 0, values, np.nan) if name == SPEED else values


def chart_interval(counts: SiteCounts, rows: slice, most_points: int) -> pd.Timedelta:
    """Return the site's own interval, or else an hour, a day or a week: the first to give few enough points."""
    length = (rows.stop - rows.start) * counts.interval
    candidates = [counts.interval, *(interval for interval in _LONGER_INTERVALS if interval > counts.interval)]
    return next((interval for interval in candidates if length / interval <= most_points), candidates[-1])


def ratio_of_sums(
    counts: SiteCounts, rows: slice, interval: pd.Timedelta, numerators: np.ndarray, denominators: np.ndarray
) -> LaneMeans:
    """Sum two arrays over each `interval` where both are known, and divide. Both hold `rows` of the table."""
    times = counts.times[rows]
    if interval == counts.interval:
        return LaneMeans(times, interval, robust.ratio(numerators, denominators))
    origin = counts.start.normalize()
    periods = np.asarray((times - origin) // interval)
    firsts = np.flatnonzero(np.diff(periods, prepend=-1))
    is_known = ~np.isnan(numerators + denominators)
    above = np.add.reduceat(np.where(is_known, numerators, 0), firsts)
    below = np.add.reduceat(np.where(is_known, denominators, 0), firsts)
    return LaneMeans(origin + pd.Index(periods[firsts]) * interval, interval, robust.ratio(above, below))


def measure_means(counts: SiteCounts, name: str, values: np.ndarray, rows: slice, interval: pd.Timedelta) -> LaneMeans:
    """Return the means of `values`, which are shaped like the table and are of the measure `name`.

    Speed is weighted by vehicles. Occupancy and density describe the road with or without vehicles, and are not.
    """
    weights = counts.values[rows] if name == SPEED else np.ones_like(values[rows])
    return ratio_of_sums(counts, rows, interval, values[rows] * weights, weights)
