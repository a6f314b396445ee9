"""Counts, speeds and occupancy that cannot all be right, because of the vehicle length that they imply.

A vehicle covers the detector while it travels its own length and the detector's. So that length is occupancy times
speed over flow: about 6 m for cars, and up to 25 m for lorries.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.counts import OCCUPANCY, SPEED
from analytics.methods.rules.measures.readings import THE_COUNTS, Fault, LaneReadings, is_in_whole_numbers
from analytics.methods.rules.measures.spells import Extent, Spell, spells, unbroken_spells
from analytics.methods.rules.scoring import LaneFact
from analytics.numerics import robust
from analytics.wording import sentence

_SHORTEST_METRES = 2.0
_LONGEST_METRES = 30.0
# Lengths between these are plainly sound. Those nearer the limits say nothing, so a fault at a limit is not cut up.
_ORDINARY_METRES = (3.0, 20.0)
# The mean length of fewer vehicles than this is at the mercy of one that stopped.
_FEWEST_VEHICLES = 10
# In stop-and-go traffic the mean of the vehicles' speeds is far above that of the stream, and lengths come out long.
_SLOWEST_FLOWING_KMH = 40
# Metres in a kilometre, over per cent.
_TO_METRES = 1000 / 100
# A count or a speed is to blame if its change explains this much of the length's.
_EXPLAINS = 0.5


@dataclass(frozen=True)
class ImpossibleLength(LaneFact):
    """A lane's mean readings, in vehicles an hour, km/h and per cent, and the length in metres that they imply."""

    extent: Extent
    flow: float
    speed: float
    occupancy: float
    metres: float

    def gist(self) -> str:
        return f"the count, speed and occupancy of {self.name} do not agree"

    def sentence(self) -> str:
        return sentence(
            f"{self.name} read as if its vehicles were {self.metres:.3g} m long {self.extent.clause()}: "
            f"{self.flow:,.0f} an hour at {self.speed:.0f} km/h, with {self.occupancy:.3g}% occupancy"
        )


def impossible_lengths(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell of impossible lengths, as a fault in whichever of the three readings left its usual level."""
    if SPEED not in readings.measures or OCCUPANCY not in readings.measures:
        return
    speeds = readings.measures[SPEED]
    occupancy = readings.measures[OCCUPANCY]
    metres_per_percent = _TO_METRES * robust.ratio(speeds, readings.hourly_flow)
    lengths = occupancy * metres_per_percent
    rounding = (1 if is_in_whole_numbers(occupancy) else 0.1) * metres_per_percent
    # Without a lane's name, the count may be of several lanes and the occupancy their mean.
    is_short = (lengths + rounding < _SHORTEST_METRES) & bool(readings.lane.name)
    is_long = (lengths - rounding > _LONGEST_METRES) & (speeds >= _SLOWEST_FLOWING_KMH)
    has_enough = readings.vehicles >= _FEWEST_VEHICLES
    is_suspect = (is_short | is_long) & has_enough
    shortest, longest = _ORDINARY_METRES
    is_sound = (lengths >= shortest) & (lengths <= longest) & has_enough
    is_alike = (lengths < _SHORTEST_METRES) | (lengths > _LONGEST_METRES)

    # Signals and queues give a stray long length, so only unbroken spells count. Those are then joined.
    in_a_spell = np.zeros(len(lengths), bool)
    for spell in unbroken_spells(readings.counts, is_suspect, is_sound, is_alike):
        if _to_blame(readings, spell, lengths, is_sound) == THE_COUNTS:
            yield _fault(readings, spell, THE_COUNTS)
        else:
            in_a_spell[spell.suspect] = True
    for spell in spells(readings.counts, in_a_spell, is_sound, is_alike):
        # A joined spell may have sound counts in it, so the counts are never blamed for one.
        is_in_the_speeds = _to_blame(readings, spell, lengths, is_sound) == SPEED
        yield _fault(readings, spell, SPEED if is_in_the_speeds else OCCUPANCY)


def _to_blame(readings: LaneReadings, spell: Spell, lengths: np.ndarray, is_sound: np.ndarray) -> str:
    """Return THE_COUNTS or SPEED if that reading's change explains the length's; else OCCUPANCY."""
    if not is_sound.any():
        return OCCUPANCY
    rows = spell.suspect
    speeds = readings.measures[SPEED]
    # The added centimetre keeps the logarithm of a zero length finite.
    change = np.log((np.median(lengths[rows]) + 0.01) / np.median(lengths[is_sound]))
    from_count = -np.log(readings.vehicles[rows].sum() / (readings.usual_vehicles[rows].sum() + 1))
    from_speed = np.log((np.median(speeds[rows]) + 0.01) / np.median(speeds[is_sound]))
    if max(from_count / change, from_speed / change) < _EXPLAINS:
        return OCCUPANCY
    return THE_COUNTS if from_count / change > from_speed / change else SPEED


def _fault(readings: LaneReadings, spell: Spell, measure: str) -> Fault:
    rows = spell.suspect
    flow = float(readings.hourly_flow[rows].mean())
    speed = float(np.average(readings.measures[SPEED][rows], weights=readings.vehicles[rows]))
    occupancy = float(readings.measures[OCCUPANCY][rows].mean())
    fact = ImpossibleLength(readings.lane, spell.extent, flow, speed, occupancy, _TO_METRES * occupancy * speed / flow)
    return Fault(spell.rows, "impossible_length", measure, fact)
