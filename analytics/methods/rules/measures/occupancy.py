"""Vehicles that leave the detector uncovered, and a covered detector with no vehicles. Density is checked alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.counts import DENSITY, OCCUPANCY
from analytics.methods.rules.measures.readings import THE_COUNTS, Fault, LaneReadings, is_in_whole_numbers
from analytics.methods.rules.measures.spells import Extent, spells, unbroken_spells
from analytics.methods.rules.scoring import LaneFact
from analytics.wording import counted, sentence

# Short vehicles at high speed give the least occupancy and density that a flow can have.
_SHORTEST_KM = 0.004
_FASTEST_KMH = 130
_LEAST_FOR_ONE_AN_HOUR = {OCCUPANCY: 100 * _SHORTEST_KM / _FASTEST_KMH, DENSITY: 1 / _FASTEST_KMH}
# Readings that are not whole numbers are taken to be cut to this, as few sources keep more.
_FINEST_READING = 0.1
# A few vehicles can straddle two lanes, or be booked to the next interval.
_FEWEST_UNSEEN = 30
# Under this, in per cent or vehicles a kilometre, a reading may be spill from the lane beside.
_LEAST_OCCUPIED = 0.5
# A car may park on a quiet lane's loop. It matters only where this many vehicles usually pass meanwhile.
_FEWEST_MISSED = 30
# From this occupancy the loop was covered all the time.
_STUCK_ON = 90


@dataclass(frozen=True)
class NoOccupancy(LaneFact):
    """A lane counted vehicles while its `measure`, OCCUPANCY or DENSITY, read zero."""

    measure: str
    extent: Extent
    vehicles: float

    def gist(self) -> str:
        return f"{self.name} read zero {self.measure}"

    def sentence(self) -> str:
        return sentence(
            f"{self.name} read zero {self.measure} {self.extent.clause()}, "
            f"while it counted {counted(self.vehicles, 'vehicle')}"
        )


@dataclass(frozen=True)
class OccupiedWithoutVehicles(LaneFact):
    """A lane counted nothing while its `measure` averaged `level`. `expected` vehicles are usual."""

    measure: str
    extent: Extent
    level: float
    expected: float

    def gist(self) -> str:
        return f"{self.name} was occupied but counted nothing"

    def sentence(self) -> str:
        unit = "%" if self.measure == OCCUPANCY else " vehicles a km"
        usual = f", where {self.expected:,.0f} are usual" if self.expected >= _FEWEST_MISSED else ""
        return sentence(
            f"{self.name} counted no vehicles {self.extent.clause()}{usual}, "
            f"yet its {self.measure} averaged {self.level:.3g}{unit}"
        )


def vehicles_without_occupancy(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell of zero occupancy or density at a flow too high for rounding to explain it."""

    def matters(rows: np.ndarray) -> bool:
        return readings.vehicles[rows].sum() >= _FEWEST_UNSEEN

    for measure, least_for_one in _LEAST_FOR_ONE_AN_HOUR.items():
        values = readings.measures.get(measure)
        if values is None:
            continue
        smallest_reading = 1 if is_in_whole_numbers(values) else _FINEST_READING
        is_zero = values == 0
        is_suspect = is_zero & (readings.hourly_flow * least_for_one >= smallest_reading)
        for spell in spells(readings.counts, is_suspect, values > 0, is_zero, matters):
            vehicles = float(readings.vehicles[spell.rows][is_zero[spell.rows]].sum())
            fact = NoOccupancy(readings.lane, measure, spell.extent, vehicles)
            yield Fault(spell.rows, "no_occupancy", measure, fact)


def occupied_without_vehicles(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell in which the detector saw traffic and counted none. Then it is the counts that are wrong."""
    measure = OCCUPANCY if OCCUPANCY in readings.measures else DENSITY
    values = readings.measures.get(measure)
    if values is None:
        return
    is_empty = readings.vehicles == 0
    has_vehicles = readings.vehicles > 0
    is_suspect = is_empty & (values >= _LEAST_OCCUPIED)
    for spell in unbroken_spells(readings.counts, is_suspect, has_vehicles, is_alike=is_empty & (values > 0)):
        expected = float(readings.usual_vehicles[spell.rows][is_empty[spell.rows]].sum())
        if expected < _FEWEST_MISSED and has_vehicles.any():
            continue
        level = float(values[spell.suspect].mean())
        is_stuck_on = measure == OCCUPANCY and level >= _STUCK_ON
        caveat = "The loop may be stuck on, unless something stood on it." if is_stuck_on else ""
        fact = OccupiedWithoutVehicles(readings.lane, measure, spell.extent, level, expected)
        yield Fault(spell.rows, "occupied_without_vehicles", THE_COUNTS, fact, caveat)
