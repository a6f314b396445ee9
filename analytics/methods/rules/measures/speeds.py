"""Mean speeds that traffic cannot have, and speeds that are stuck."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.counts import DAY, HOUR, SPEED
from analytics.flagging import clusters
from analytics.methods.rules.measures.readings import Fault, LaneReadings, is_in_whole_numbers
from analytics.methods.rules.measures.spells import Extent, Spell, spells, widened
from analytics.methods.rules.scoring import UNLIKELY, LaneFact
from analytics.numerics import first_to_last
from analytics.wording import counted, sentence

# With fewer vehicles than this in an interval, many counters write a default speed.
FEWEST_FOR_A_SPEED = 5
# No stream of traffic averages more than this, in km/h, though one driver may;
_FASTEST_MEAN = 200
# and none this much. Counters write 255 for a speed that they could not measure.
_FASTEST_VEHICLE = 250
# Vehicles that were counted were moving.
_SLOWEST_MEAN = 1
# A burst with fewer vehicles than this moves no figure.
_FEWEST_IN_A_BURST = 20

# A run of one speed must have this surprise (minus the log of its chance), about twice that of a stuck count,
# because speeds drift slowly and so repeat in runs.
_UNLIKELY_REPEATS = 2 * UNLIKELY
# No repeat is taken as less likely than this, however many decimals the speeds have.
_LEAST_CHANCE = 0.02
_FEWEST_REPEATS = int(_UNLIKELY_REPEATS / -np.log(_LEAST_CHANCE))
_SHORTEST_STUCK = 2 * HOUR
# Nights and weekends move the steadiest road's speed, so this long a run is stuck however often the lane repeats.
_ALWAYS_STUCK = 7 * DAY


@dataclass(frozen=True)
class ImpossibleSpeed(LaneFact):
    """A lane's mean speed was beyond what traffic does, typically at `speed` km/h."""

    extent: Extent
    speed: float
    vehicles: float

    def gist(self) -> str:
        return f"{self.name} read impossible speeds"

    def sentence(self) -> str:
        return sentence(
            f"{self.name} read a mean speed of about {self.speed:.0f} km/h {self.extent.clause()}, "
            f"which {counted(self.vehicles, 'passing vehicle')} cannot have had"
        )


@dataclass(frozen=True)
class StuckSpeed(LaneFact):
    """A lane's speed kept to one value, mostly `speed` km/h, while its count varied."""

    extent: Extent
    speed: float
    fewest_vehicles: float
    most_vehicles: float

    def gist(self) -> str:
        return f"the speed of {self.name} was stuck"

    def sentence(self) -> str:
        return sentence(
            f"{self.name}'s speed was stuck at {round(self.speed, 1):g} km/h {self.extent.clause()}, "
            f"with {self.fewest_vehicles:,.0f} to {self.most_vehicles:,.0f} vehicles an interval"
        )


def impossible_speeds(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell of mean speeds that are too high for traffic, or zero while vehicles pass."""
    speeds = readings.measures.get(SPEED)
    if speeds is None:
        return
    is_possible = (speeds >= _SLOWEST_MEAN) & (speeds <= _FASTEST_MEAN)
    is_odd = ~is_possible & ~np.isnan(speeds) & (readings.vehicles > 0)
    is_suspect = is_odd & ((readings.vehicles >= FEWEST_FOR_A_SPEED) | (speeds >= _FASTEST_VEHICLE))
    is_sound = is_possible & (readings.vehicles > 0)

    def matters(rows: np.ndarray) -> bool:
        return readings.vehicles[rows].sum() >= _FEWEST_IN_A_BURST

    for spell in spells(readings.counts, is_suspect, is_sound, is_odd, matters):
        speed = float(np.quantile(speeds[spell.suspect], 0.5, method="nearest"))
        fact = ImpossibleSpeed(readings.lane, spell.extent, speed, float(readings.vehicles[spell.suspect].sum()))
        yield Fault(spell.rows, "impossible_speed", SPEED, fact)


def stuck_speeds(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell of one speed that is too long to be chance, given how often the lane's speed repeats."""
    speeds = readings.measures.get(SPEED)
    # The mean of many hours can round to the same whole number for months.
    if speeds is None or (readings.counts.interval > HOUR and is_in_whole_numbers(speeds)):
        return
    is_judged = ~np.isnan(speeds) & (readings.vehicles >= FEWEST_FOR_A_SPEED)
    is_stuck = np.zeros(len(speeds), bool)
    for rows in _unlikely_runs(readings, speeds, np.flatnonzero(is_judged)):
        with_quiet_ends = widened(first_to_last(rows), speeds == speeds[rows[0]])
        is_stuck[with_quiet_ends] = speeds[with_quiet_ends] == speeds[rows[0]]
    for spell in spells(readings.counts, is_stuck, is_judged & ~is_stuck):
        yield Fault(spell.rows, "stuck_speed", SPEED, _stuck_speed(readings, speeds, spell))


def _stuck_speed(readings: LaneReadings, speeds: np.ndarray, spell: Spell) -> StuckSpeed:
    values, times_read = np.unique(speeds[spell.suspect], return_counts=True)
    vehicles = readings.vehicles[spell.suspect]
    speed = float(values[times_read.argmax()])
    return StuckSpeed(readings.lane, spell.extent, speed, float(vehicles.min()), float(vehicles.max()))


def _unlikely_runs(readings: LaneReadings, speeds: np.ndarray, judged: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the rows of each unlikely run of one speed among the `judged` rows.

    The chance of a repeat is the lane's own at that hour of the day, outside the run. So whole numbers at steady free
    flow are usual, and so is a default speed every night.
    """
    interval = readings.counts.interval
    repeats = np.diff(speeds[judged]) == 0
    hours = readings.hour_of_day[judged[1:]]
    pairs_by_hour = np.bincount(hours, minlength=24)
    repeats_by_hour = np.bincount(hours[repeats], minlength=24)
    least_chance = max(_LEAST_CHANCE, _chance_of_going_on(repeats))
    for run in clusters.runs(repeats, shortest=_FEWEST_REPEATS):
        rows = judged[run.start : run.stop + 1]
        in_run = np.bincount(hours[run], minlength=24)
        # Adding one of each outcome gives an even chance where there is nothing else to go by.
        chances = (repeats_by_hour - in_run + 1) / (pairs_by_hour - in_run + 2)
        surprise = -(in_run * np.log(np.maximum(chances, least_chance))).sum()
        duration = len(rows) * interval
        is_too_long = interval <= HOUR and duration >= _ALWAYS_STUCK
        if is_too_long or (surprise >= _UNLIKELY_REPEATS and duration >= _SHORTEST_STUCK):
            yield rows


def _chance_of_going_on(repeats: np.ndarray) -> float:
    """Return the share of first repeats that a second follows. A stuck run counts once in it, however long."""
    is_first = repeats[1:-1] & ~repeats[:-2]
    return float((is_first & repeats[2:]).sum() / (is_first.sum() + 2))
