"""Shares of heavy vehicles that a site's own counts show to be wrong: nearly all the traffic, or a step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.baseline import (
    UNLIKE_ODDS,
    are_unlike,
    daily_shares,
    heavy_vehicles,
    log_odds,
    usual_share,
)
from analytics.counts import CLASS_PREFIX, CLASSES, Lane, is_heavy, lanes_text
from analytics.methods.rules.measures.readings import Fault, LaneReadings
from analytics.methods.rules.measures.steps import odd_stretches, stepped_rows
from analytics.methods.rules.scoring import LaneFact
from analytics.numerics import first_to_last, robust
from analytics.wording import duration_text, sentence

# A motorway's kerb lane can reach two thirds. Past this, a share is doubted even with nothing to compare it with.
MOSTLY_HEAVY = 0.75
HIGH_SHARE_CAVEAT = "A bus lane, a port road or a motorway's kerb lane could truly have such a share."
_STEP_CAVEAT = "A diversion, a building site or a new ban could also change the share."

# A day counts towards a step from this part of the way to unlike odds, and against it below.
_ODD_FROM = 0.75
# The sum that a step's days must reach: eight working days that are just unlike, or fewer that are further off.
_LEAST_GAIN = 2.0
# One day of a very large rise is enough. A fall needs two weeks of working days, as lorries take holidays.
_MOST_GAIN_OF_RISE = _LEAST_GAIN
_MOST_GAIN_OF_FALL = _LEAST_GAIN / 10
# The heavy vehicles themselves must change by this factor. If only the cars come or go, the classes are right.
_LEAST_FACTOR = 2.0
# They must also change by this many vehicles, which is beyond chance on a quiet road.
_FEWEST_MISCLASSED = 100
# Lorries only changed lanes if the lanes beside made up for this much of the change.
_MADE_UP = 0.5


@dataclass(frozen=True)
class HighHeavyShare(LaneFact):
    """A lane's usual share of heavy vehicles, and the site's next highest, which is in `next_lane`."""

    share: float
    next_lane: Lane | None = None
    next_share: float | None = None

    def gist(self) -> str:
        return f"{self.name} classed too many vehicles as heavy"

    def sentence(self) -> str:
        text = f"{self.name} classed {self.share:.0%} of its vehicles as heavy throughout"
        if self.next_lane is None:
            return sentence(text)
        other = lanes_text([self.next_lane], with_direction=self.next_lane.direction != self.lane.direction)
        return sentence(f"{text}; the highest share elsewhere at the site is {self.next_share:.0%}, in {other}")


@dataclass(frozen=True)
class HeavyShareStep(LaneFact):
    """For a time, a lane's share of heavy vehicles on working days was far from its usual one."""

    duration: pd.Timedelta
    share: float
    usual: float

    def gist(self) -> str:
        return f"the heavy share of {self.name} jumped"

    def sentence(self) -> str:
        return sentence(
            f"for {duration_text(self.duration)}, {self.name} classed {self.share:.0%} of a working day's vehicles "
            f"as heavy, against {self.usual:.0%} at other times"
        )


def is_for_heavy_vehicles(lane: Lane) -> bool:
    """Return whether the lane's own name, such as 'BUS', says so."""
    return is_heavy(CLASS_PREFIX + lane.name)


def high_share_fact(lane: Lane, share: float, other_shares: dict[Lane, float]) -> HighHeavyShare:
    if not other_shares:
        return HighHeavyShare(lane, share)
    next_lane = max(other_shares, key=lambda other: other_shares[other])
    return HighHeavyShare(lane, share, next_lane, other_shares[next_lane])


def heavy_share_faults(readings: LaneReadings, others: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield the whole record of a lane that is mostly heavy vehicles, or else each step in its share."""
    heavy = heavy_vehicles(readings.measures)
    if heavy is None or is_for_heavy_vehicles(readings.lane):
        return
    daily = daily_shares(readings.weeks, heavy, readings.vehicles)
    usual = usual_share(daily)
    if usual is None:
        return
    if usual < MOSTLY_HEAVY:
        yield from _steps(readings, others, heavy, daily, usual)
        return
    other_shares = {other.lane: share for other in others if (share := _usual_share_of(other)) is not None}
    known = np.flatnonzero(~np.isnan(heavy))
    fact = high_share_fact(readings.lane, usual, other_shares)
    yield Fault(first_to_last(known), "heavy_share", CLASSES, fact, HIGH_SHARE_CAVEAT)


def _usual_share_of(readings: LaneReadings) -> float | None:
    heavy = heavy_vehicles(readings.measures)
    return None if heavy is None else usual_share(daily_shares(readings.weeks, heavy, readings.vehicles))


def _steps(
    readings: LaneReadings, others: Sequence[LaneReadings], heavy: np.ndarray, daily: np.ndarray, usual: float
) -> Iterator[Fault]:
    departures = (log_odds(daily) - log_odds(usual)) / np.log(UNLIKE_ODDS)
    rises = odd_stretches(np.clip(departures - _ODD_FROM, -_ODD_FROM, _MOST_GAIN_OF_RISE), _LEAST_GAIN)
    falls = odd_stretches(np.clip(-departures - _ODD_FROM, -_ODD_FROM, _MOST_GAIN_OF_FALL), _LEAST_GAIN)
    is_ordinary_day = np.abs(departures) < _ODD_FROM
    for days in rises + falls:
        share = float(np.nanmedian(daily[days]))
        is_odd_day = np.zeros(len(daily), bool)
        is_odd_day[days] = ~np.isnan(daily[days]) & ~is_ordinary_day[days]
        if are_unlike(share, usual) and _is_misclassed(readings, others, is_odd_day, is_ordinary_day):
            rows = _rows_of_step(readings, heavy, daily, days)
            fact = HeavyShareStep(readings.lane, readings.duration_of(rows), share, usual)
            yield Fault(rows, "heavy_share_step", CLASSES, fact, _STEP_CAVEAT)


def _rows_of_step(readings: LaneReadings, heavy: np.ndarray, daily: np.ndarray, days: slice) -> slice:
    # On this scale, chance moves a share by as much at any level.
    angles = np.arcsin(np.sqrt(np.clip(robust.ratio(heavy, readings.vehicles), 0, 1)))
    rows = stepped_rows(readings, angles, days)
    # A weekend at the end of the record has too few lorries to show that a step is over.
    if np.isnan(daily[days.stop :]).all():
        return slice(rows.start, int(np.flatnonzero(~np.isnan(heavy))[-1]) + 1)
    return rows


def _is_misclassed(
    readings: LaneReadings, others: Sequence[LaneReadings], is_odd_day: np.ndarray, is_ordinary_day: np.ndarray
) -> bool:
    """Return whether the number of heavy vehicles changed, and not by their moving to or from the lanes beside."""
    observed, expected = _observed_and_expected(readings, is_odd_day, is_ordinary_day)
    change = observed - expected
    if abs(change) < _FEWEST_MISCLASSED or max(observed, expected) < _LEAST_FACTOR * min(observed, expected):
        return False
    beside = [other for other in others if other.lane.direction == readings.lane.direction]
    figures_beside = [_observed_and_expected(other, is_odd_day, is_ordinary_day) for other in beside]
    change_beside = sum(observed - expected for observed, expected in figures_beside)
    return -change_beside / change < _MADE_UP


def _observed_and_expected(
    readings: LaneReadings, is_odd_day: np.ndarray, is_ordinary_day: np.ndarray
) -> tuple[float, float]:
    """Return a lane's heavy vehicles on the odd days, and how many the ordinary days have in as many intervals."""
    heavy = heavy_vehicles(readings.measures)
    if heavy is None:
        return 0, 0
    # A closed lane reads zero, which a count rule has hidden by now. Its lorries went somewhere all the same.
    heavy = np.where(readings.counts.values[:, readings.column] == 0, 0, heavy)
    on_odd_days = heavy[is_odd_day[readings.day] & ~np.isnan(heavy)]
    on_ordinary_days = heavy[is_ordinary_day[readings.day] & ~np.isnan(heavy)]
    if not len(on_ordinary_days):
        return 0, 0
    return float(on_odd_days.sum()), float(on_ordinary_days.mean() * len(on_odd_days))
