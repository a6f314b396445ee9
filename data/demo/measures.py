"""Simulated speeds and vehicle classes for the demo, which agree with a site's counts and its planted events."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytics.counts import CLASS_PREFIX, HOUR, SPEED, SPEED_BIN_PREFIX, SiteCounts
from analytics.evaluation import Planted
from data.demo.traffic import daily_bell
from data.demo.travel_times import rush_slowness

# By lane from the kerb: the speed on a free road in km/h, and the share of heavy vehicles on a working day.
_FREE_SPEEDS = {"1": 82.0, "2": 91.0, "3": 100.0}
_HEAVY_SHARES = {"1": 0.13, "2": 0.07, "3": 0.03}
# The standard deviations of speed, as shares: of a direction from hour to hour, and among a lane's vehicles.
_HOURLY_NOISE = 0.015
_SPREAD_OF_VEHICLES = 0.11
# The share of the usual speed that is left in each kind of event. A counter's fault slows nothing.
_SPEED_LEFT = {"jam": 0.3, "accident": 0.35, "slow_lane": 0.8, "roadworks": 0.7, "snow": 0.6, "surge": 0.85}
# The bins' upper ends in km/h. One more is open at the top.
_BIN_TOPS = (40, 60, 70, 80, 90, 100, 110, 120)

# Lorries run on when the cars thin out: their share is this many times as high at this hour, in a bell this wide.
_NIGHT_FACTOR = 1.8
_NIGHT_HOUR = 3
_NIGHT_WIDTH_HOURS = 2.5
_DAY_OFF_FACTOR = 0.3


class Detector(NamedTuple):
    """What a site measures. Each class has its share of the light vehicles, or of the heavy."""

    light: Mapping[str, float]
    heavy: Mapping[str, float]
    has_speed_bins: bool = False


BY_NAME = Detector(light={"cars": 0.87, "vans": 0.13}, heavy={"lorries": 1.0})
BY_AXLES = Detector(
    light={"fhwa_1": 0.01, "fhwa_2": 0.74, "fhwa_3": 0.25},
    heavy={"fhwa_4": 0.05, "fhwa_5": 0.27, "fhwa_6": 0.08, "fhwa_8": 0.1, "fhwa_9": 0.5},
    has_speed_bins=True,
)


def with_measures(
    counts: SiteCounts, detector: Detector, planted: Sequence[Planted], is_day_off: np.ndarray, rng: np.random.Generator
) -> SiteCounts:
    """Return the same counts with their speeds and classes. `is_day_off` has a value for each time."""
    cells = counts.cells_of(counts.rows)
    vehicles = counts.rows["count"].to_numpy(int)
    true_speeds = _draw_true_speeds(counts, planted, is_day_off, rng)[cells]
    # The mean of a few vehicles is less steady than that of many.
    speeds = true_speeds * rng.normal(1, _SPREAD_OF_VEHICLES / np.sqrt(np.maximum(vehicles, 1)))
    measures = {SPEED: np.where(vehicles > 0, speeds.round(1), np.nan)}
    heavy = rng.binomial(vehicles, _heavy_shares(counts, is_day_off)[cells])
    for shares, total in ((detector.light, vehicles - heavy), (detector.heavy, heavy)):
        by_class = rng.multinomial(total, list(shares.values()))
        measures |= {CLASS_PREFIX + name: column for name, column in zip(shares, by_class.T, strict=True)}
    if detector.has_speed_bins:
        measures |= _draw_speed_bins(vehicles, speeds, rng)
    return counts.with_rows(counts.rows.assign(**measures))


def _draw_true_speeds(
    counts: SiteCounts, planted: Sequence[Planted], is_day_off: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return each lane's speed, shaped like the table. The rush hour is slow on every working day."""
    speeds = np.tile([_FREE_SPEEDS[lane.name] for lane in counts.lanes], (len(counts.times), 1))
    for direction in counts.directions:
        slowness = np.where(is_day_off, 1, rush_slowness(counts.times + counts.interval / 2, direction))
        speeds[:, counts.columns(direction)] *= (rng.normal(1, _HOURLY_NOISE, len(speeds)) / slowness)[:, None]
    for event in planted:
        rows = counts.between(event.span.start, event.span.end)
        speeds[rows, counts.columns_of(event.span)] *= _SPEED_LEFT.get(event.kind, 1)
    return speeds


def _heavy_shares(counts: SiteCounts, is_day_off: np.ndarray) -> np.ndarray:
    hours = np.asarray((counts.times - counts.times.normalize()) / HOUR)
    by_hour = 1 + (_NIGHT_FACTOR - 1) * daily_bell(hours, _NIGHT_HOUR, _NIGHT_WIDTH_HOURS)
    by_time = by_hour * np.where(is_day_off, _DAY_OFF_FACTOR, 1)
    return np.outer(by_time, [_HEAVY_SHARES[lane.name] for lane in counts.lanes])


def _draw_speed_bins(vehicles: np.ndarray, speeds: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Spread each count's vehicles about its speed, as a logistic distribution does."""
    scales = _SPREAD_OF_VEHICLES * speeds * np.sqrt(3) / np.pi
    shares_below = 1 / (1 + np.exp((speeds[:, None] - _BIN_TOPS) / scales[:, None]))
    by_bin = rng.multinomial(vehicles, np.diff(shares_below, prepend=0, append=1))
    spans = [f"{low}-{high}" for low, high in zip((0, *_BIN_TOPS), _BIN_TOPS, strict=False)] + [f"{_BIN_TOPS[-1]}+"]
    return {f"{SPEED_BIN_PREFIX}{span}_kmh": column for span, column in zip(spans, by_bin.T, strict=True)}
