"""A lane whose speed at free flow is on another scale from the lanes beside it, as with mph for km/h.

Free flow is a high percentile of a day's speeds, which a jam does not move. When all lanes change together, that may
be works or a new limit, and is left to the methods that score traffic.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.counts import CLASSES, KM_A_MILE, SPEED
from analytics.methods.rules.measures.readings import Fault, LaneReadings
from analytics.methods.rules.measures.speeds import FEWEST_FOR_A_SPEED
from analytics.methods.rules.measures.steps import odd_stretches, stepped_rows
from analytics.methods.rules.scoring import LaneFact
from analytics.numerics import robust
from analytics.wording import duration_text, sentence

_FREE_FLOW_QUANTILE = 0.85
# A day needs speeds for this many hours, so that they are not all from one jam.
_FEWEST_HOURS = 8
# A step is a change by this factor: under the 1.61 of mph, and over what snow or darkness does to one lane.
_STEP = np.log(1.4)
# A lane is far from every one of several others at this factor. Against a single other it needs more, since a
# motorway's lorry lane and fast lane can be 1.6 apart.
_FAR_FROM_SEVERAL = np.log(1.5)
_FAR_FROM_ONE = np.log(2.0)
# A day counts towards a fault from this part of the way to those factors, and against it below.
_ODD_FROM = 0.75
_FEWEST_DAYS = 3
# Lanes agree while they are within this factor. The days on which they do show a lane's true level,
_AGREEING = np.log(1.25)
# if they are at least this share of its days.
_FEWEST_AGREEING = 0.1
# A step is the lane's own if the lanes beside moved by less than this part of it.
_MOVED_TOO = 1 / 3
# A lane with less than this part of its usual traffic, or of the other lanes', may be coned off or for turning.
_LEAST_TRAFFIC = 0.4
# No lane flows freely at under this, in km/h.
_CRAWL = 12
_NEAR_MPH = np.log(1.08)
_EITHER_LANE = "Either lane could be the wrong one."


@dataclass(frozen=True)
class SpeedStep(LaneFact):
    """For a time a lane's free-flow speed was far from its `usual` one, and the lanes beside it were not. In km/h."""

    duration: pd.Timedelta
    speed: float
    usual: float
    beside: float

    def gist(self) -> str:
        return f"the speeds of {self.name} jumped"

    def sentence(self) -> str:
        return sentence(
            f"for {duration_text(self.duration)}, {self.name} read {self.speed:.0f} km/h at free flow, against "
            f"{self.usual:.0f} at other times, while the traffic beside it kept to {self.beside:.0f}"
        )


@dataclass(frozen=True)
class SpeedApart(LaneFact):
    """A lane's free-flow speed, and the `nearest` to it among the site's other lanes. In km/h."""

    duration: pd.Timedelta
    speed: float
    nearest: float

    def gist(self) -> str:
        return f"the speeds of {self.name} are far from those of the other lanes"

    def sentence(self) -> str:
        return sentence(
            f"for {duration_text(self.duration)}, {self.name} read {self.speed:.0f} km/h at free flow, where the "
            f"nearest speed in another lane was {self.nearest:.0f}"
        )


def speed_steps(readings: LaneReadings, others: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each stretch of days in which one lane's free-flow speed stepped away from the lanes beside it."""
    beside = _beside(readings, others)
    if not beside:
        return
    levels = _free_flow(readings)
    levels_beside = robust.median(np.array([_free_flow(other) for other in beside]), 0)
    levels = np.where(np.isnan(levels_beside), np.nan, levels)
    is_known = ~np.isnan(levels)
    if not is_known.any():
        return
    agrees = np.abs(levels - levels_beside) < _AGREEING
    is_reference = agrees if agrees.sum() >= _FEWEST_AGREEING * is_known.sum() else is_known
    usual = np.median(levels[is_reference])
    usual_beside = np.median(levels_beside[is_reference])

    for days in _stretches_beyond(np.abs(levels - usual) / _STEP):
        level = np.nanmedian(levels[days])
        level_beside = np.nanmedian(levels_beside[days])
        step = level - usual
        is_alone = abs(level_beside - usual_beside) < _MOVED_TOO * abs(step)
        moved_apart = abs(level - level_beside) > abs(usual - usual_beside)
        if abs(step) < _STEP or not is_alone or not moved_apart:
            continue
        rows = stepped_rows(readings, _log_speeds(readings), days)
        if readings.traffic_ratio(rows) >= _LEAST_TRAFFIC:
            fact = SpeedStep(readings.lane, readings.duration_of(rows), *np.exp([level, usual, level_beside]).tolist())
            yield Fault(rows, "speed_step", SPEED, fact, _unit_caveat(step))


def speeds_far_from_other_lanes(readings: LaneReadings, others: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each stretch of days in which a through lane's free-flow speed was far from every other lane's."""
    beside = _beside(readings, others)
    if not beside:
        return
    levels = _free_flow(readings)
    differences = levels - np.array([_free_flow(other) for other in others if SPEED in other.measures])
    nearest = np.nan_to_num(np.abs(differences), nan=np.inf).argmin(axis=0)
    apart = differences[nearest, np.arange(len(levels))]
    lanes_compared = (~np.isnan(differences)).sum(axis=0)
    departures = np.abs(apart) / np.where(lanes_compared > 1, _FAR_FROM_SEVERAL, _FAR_FROM_ONE)
    # The opposite direction alone is no guide, as works may slow only this one.
    has_lane_beside = ~np.isnan([_free_flow(other) for other in beside]).all(axis=0)
    departures = np.where(has_lane_beside, departures, np.nan)

    for days in _stretches_beyond(departures):
        if np.nanmedian(departures[days]) < 1:
            continue
        rows = stepped_rows(readings, _log_speeds(readings), days)
        speed, nearest_speed = np.exp(np.nanmedian([levels[days], (levels - apart)[days]], axis=1)).tolist()
        if min(speed, nearest_speed) < _CRAWL:
            doubted = [readings] if speed < nearest_speed else []
        elif np.median(lanes_compared[days][~np.isnan(departures[days])]) > 1:
            doubted = [readings] if _carries_through_traffic(readings, beside, rows) else []
        else:
            doubted = _doubted_of_two(readings, beside, rows)
        if readings in doubted:
            fact = SpeedApart(readings.lane, readings.duration_of(rows), speed, nearest_speed)
            caveat = _EITHER_LANE if len(doubted) > 1 else _unit_caveat(np.log(speed / nearest_speed))
            yield Fault(rows, "speed_apart", SPEED, fact, caveat)


def _beside(readings: LaneReadings, others: Sequence[LaneReadings]) -> list[LaneReadings]:
    """Return the other lanes in the same direction that have speeds, if this one has."""
    if SPEED not in readings.measures:
        return []
    return [other for other in others if other.lane.direction == readings.lane.direction and SPEED in other.measures]


def _log_speeds(readings: LaneReadings) -> np.ndarray:
    speeds = readings.measures[SPEED]
    return np.log(np.where((readings.vehicles >= FEWEST_FOR_A_SPEED) & (speeds > 0), speeds, np.nan))


def _free_flow(readings: LaneReadings) -> np.ndarray:
    """Return the logarithm of each day's free-flow speed; NaN where there are too few speeds."""
    in_order = np.sort(readings.weeks.fold(_log_speeds(readings)), axis=1)  # NaN goes last
    known = (~np.isnan(in_order)).sum(axis=1)
    positions = np.round(_FREE_FLOW_QUANTILE * np.maximum(known - 1, 0)).astype(int)
    levels = in_order[np.arange(len(known)), positions]
    return np.where(known >= readings.counts.steps(_FEWEST_HOURS), levels, np.nan)


def _stretches_beyond(departures: np.ndarray) -> list[slice]:
    """Return the stretches of at least a few days whose departures are about 1 or more."""
    most_gain = 1 - _ODD_FROM
    return odd_stretches(np.clip(departures - _ODD_FROM, -most_gain, most_gain), _FEWEST_DAYS * most_gain)


def _carries_through_traffic(readings: LaneReadings, beside: Sequence[LaneReadings], rows: slice) -> bool:
    busiest = max(np.nansum(other.vehicles[rows]) for other in beside)
    return bool(np.nansum(readings.vehicles[rows]) >= _LEAST_TRAFFIC * busiest)


def _doubted_of_two(readings: LaneReadings, beside: Sequence[LaneReadings], rows: slice) -> list[LaneReadings]:
    """Return which of two lanes that disagree is wrong: both if nothing tells, and neither if one may be for turning.

    It is the one whose classes are wrong, since a counter works out lengths from speeds.
    """
    other = max(beside, key=lambda lane: np.count_nonzero(~np.isnan(lane.measures[SPEED][rows])))
    if not (_carries_through_traffic(readings, [other], rows) and _carries_through_traffic(other, [readings], rows)):
        return []
    return [lane for lane in (readings, other) if _has_wrong_classes(lane, rows)] or [readings, other]


def _has_wrong_classes(readings: LaneReadings, rows: slice) -> bool:
    middle = (rows.start + rows.stop) // 2
    return any(fault.measure == CLASSES and fault.rows.start <= middle < fault.rows.stop for fault in readings.faults)


def _unit_caveat(log_ratio: float) -> str:
    is_like_mph = abs(abs(log_ratio) - np.log(KM_A_MILE)) < _NEAR_MPH
    return "The two differ as mph and km/h do." if is_like_mph else ""
