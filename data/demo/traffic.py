"""Ordinary traffic on a simulated road with three lanes each way."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts import DAY, HOUR, SiteCounts

YEAR = 2025
LANES = pd.MultiIndex.from_product([["N", "S"], ["1", "2", "3"]], names=["direction", "lane"])
_SATURDAY = 5


class _Peak(NamedTuple):
    """A bell-shaped rise in traffic: its height in vehicles an hour, the hour of its top, and its width in hours."""

    height: float
    hour: float
    width: float


class _DayProfile(NamedTuple):
    """One direction's flow through a day: a steady flow in vehicles an hour, with peaks on top."""

    steady_flow: float
    peaks: tuple[_Peak, ...]

    def flow(self, hours: np.ndarray) -> np.ndarray:
        """Return the vehicles an hour at these hours of the day."""
        flow = np.full(len(hours), float(self.steady_flow))
        for peak in self.peaks:
            flow += peak.height * daily_bell(hours, peak.hour, peak.width)
        return flow


# A working day has a broad daytime peak and two rush hours. Commuters go north in the morning and south in the evening.
_DAYTIME = _Peak(1900, hour=13.5, width=6)
_WORKING_DAYS = {
    "N": _DayProfile(130, (_DAYTIME, _Peak(1500, hour=7.8, width=1.5), _Peak(900, hour=17.3, width=1.9))),
    "S": _DayProfile(130, (_DAYTIME, _Peak(850, hour=7.8, width=1.5), _Peak(1600, hour=17.3, width=1.9))),
}
# A day off has a later daytime peak and some night life, alike in both directions.
_DAY_OFF = _DayProfile(170, (_Peak(1750, hour=14.5, width=5.2), _Peak(250, hour=23, width=2.5)))

# Demand swings by this share over the year, and rises through its mean on this day, so that it peaks in July.
_SEASONAL_SWING = 0.1
_MEAN_DAY_IN_SPRING = 105
# The standard deviations of demand, as shares: from day to day, and from one interval to the next.
_DAILY_NOISE = 0.02
_INTERVAL_NOISE = 0.015

# Lane 2 has a fixed share of the traffic, and lanes 1 and 3 divide the rest.
_LANE_2_SHARE = 0.37
_LANES_1_AND_3_SHARE = 0.63
# Lane 3 fills only as the road does: its share on an empty road, the most that it gains, and the flow for half of that.
_LANE_3_LEAST_SHARE = 0.12
_LANE_3_MOST_GAIN = 0.2
_LANE_3_HALF_GAIN_FLOW = 1200


def ordinary_site(
    name: str = "Simulated", seed: int = 0, days: int = 365, interval: pd.Timedelta = HOUR, size: float = 1.0
) -> SiteCounts:
    """Return a site with rush hours, weekends, a season and counting noise, and no events or gaps.

    `size` multiplies its traffic.
    """
    rng = np.random.default_rng(seed)
    times = pd.date_range(f"{YEAR}-01-01", periods=days * (DAY // interval), freq=interval, unit="s")
    demand = size * draw_demand(times, rng)
    return draw_counts(name, times, demand, is_weekend(times), rng)


def daily_bell(hours: np.ndarray, top: float, width: float) -> np.ndarray:
    """Return, at these hours of the day, a curve that is 1 at the hour `top` and 1/e at `width` hours from it."""
    hours_from_top = (hours - top + 12) % 24 - 12  # the shorter way round the clock
    return np.exp(-((hours_from_top / width) ** 2))


def is_weekend(times: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(times.day_of_week >= _SATURDAY)


def draw_demand(times: pd.DatetimeIndex, rng: np.random.Generator) -> np.ndarray:
    """Return a factor near 1 for each time: the season, times a random level for each day."""
    days_since_mean = times.day_of_year.to_numpy() - _MEAN_DAY_IN_SPRING
    season = 1 + _SEASONAL_SWING * np.sin(2 * np.pi * days_since_mean / 365)
    day_of_time = np.asarray((times - times[0]) // DAY)
    daily_levels = rng.normal(1, _DAILY_NOISE, day_of_time[-1] + 1)
    return season * daily_levels[day_of_time]


def draw_counts(
    name: str, times: pd.DatetimeIndex, demand: np.ndarray, is_day_off: np.ndarray, rng: np.random.Generator
) -> SiteCounts:
    """Return Poisson counts around each lane's mean. `demand` and `is_day_off` have a value for each time."""
    interval_hours = (times[1] - times[0]) / HOUR
    middle_hours = np.asarray((times - times.normalize()) / HOUR) + interval_hours / 2
    mean_counts = []
    for working_day in _WORKING_DAYS.values():
        usual_flow = np.where(is_day_off, _DAY_OFF.flow(middle_hours), working_day.flow(middle_hours))
        flow = usual_flow * demand * rng.normal(1, _INTERVAL_NOISE, len(times))
        mean_counts.append(interval_hours * flow[:, None] * _lane_shares(flow))
    counts = rng.poisson(np.hstack(mean_counts)).astype(float)
    return SiteCounts.from_table(name, pd.DataFrame(counts, times, LANES))


def _lane_shares(flow: np.ndarray) -> np.ndarray:
    """Return shares of shape (times, 3) for one direction's flow in vehicles an hour."""
    lane_3 = _LANE_3_LEAST_SHARE + _LANE_3_MOST_GAIN * flow / (flow + _LANE_3_HALF_GAIN_FLOW)
    lane_2 = np.full(len(flow), _LANE_2_SHARE)
    lane_1 = _LANES_1_AND_3_SHARE - lane_3
    return np.column_stack([lane_1, lane_2, lane_3])
