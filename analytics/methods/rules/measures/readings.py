"""What a check of measures takes and gives: one lane's readings, and the faults in them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.baseline import typical_counts
from analytics.counts import CLASS_PREFIX, HOUR, Lane, SiteCounts, Weeks, is_brief, measure_group
from analytics.flagging import Fact
from analytics.numerics import robust

# For `Fault.measure`, where it is the counts that are wrong.
THE_COUNTS = ""
WEEK_HOURS = 7 * 24


@dataclass(frozen=True)
class Fault:
    """Some rows of a lane's table in which `measure`, a `measure_group` or THE_COUNTS, is wrong."""

    rows: slice
    kind: str
    measure: str
    fact: Fact
    # What else could explain it, as a sentence.
    caveat: str = ""


@dataclass(eq=False)
class LaneReadings:
    """One lane's vehicles and measures in each row of the site's table; NaN where missing or found faulty."""

    counts: SiteCounts
    column: int
    vehicles: np.ndarray
    measures: dict[str, np.ndarray]
    faults: list[Fault] = field(default_factory=list)

    @property
    def lane(self) -> Lane:
        return self.counts.lanes[self.column]

    @cached_property
    def weeks(self) -> Weeks:
        return Weeks.of(self.counts)

    @property
    def classes(self) -> dict[str, np.ndarray]:
        """The classes that make up the count, apart from one that only holds the unclassified vehicles."""
        names = [name for name in self.measures if name.startswith(CLASS_PREFIX) and "unclass" not in name]
        return {name: self.measures[name] for name in names}

    @property
    def hourly_flow(self) -> np.ndarray:
        return self.vehicles * (HOUR / self.counts.interval)

    @cached_property
    def usual_vehicles(self) -> np.ndarray:
        """The vehicles of the typical week. In a short count, which a fault may fill, the lane's mean."""
        values = self.counts.values[:, self.column]
        mean = np.nansum(values) / max(1, np.count_nonzero(~np.isnan(values)))
        if is_brief(self.counts):
            return np.full(len(values), mean)
        return robust.first_known(typical_counts(self.counts)[:, self.column], mean)

    @cached_property
    def day(self) -> np.ndarray:
        """Each row's day, numbered as in `weeks`."""
        return (np.arange(self.weeks.length) + self.weeks.rows_before) // self.weeks.per_day

    @cached_property
    def hour_of_day(self) -> np.ndarray:
        intervals = (np.arange(self.weeks.length) + self.weeks.rows_before) % self.weeks.per_day
        return intervals * 24 // self.weeks.per_day

    @cached_property
    def hour_of_week(self) -> np.ndarray:
        """Each row's hour, from 0 at the start of Monday."""
        return self.day % 7 * 24 + self.hour_of_day

    def duration_of(self, rows: slice) -> pd.Timedelta:
        return (rows.stop - rows.start) * self.counts.interval

    def traffic_ratio(self, rows: slice) -> float:
        """Return the vehicles in some rows over those that are usual."""
        was_counted = ~np.isnan(self.vehicles[rows])
        return float((self.vehicles[rows][was_counted].sum() + 1) / (self.usual_vehicles[rows][was_counted].sum() + 1))

    def set_aside(self, rows: slice | np.ndarray, measure: str) -> None:
        """Hide some readings from the checks that follow. Without its count, none of an interval's measures is used."""
        if measure == THE_COUNTS:
            self.vehicles[rows] = np.nan
        for name, values in self.measures.items():
            if measure in (THE_COUNTS, measure_group(name)):
                values[rows] = np.nan

    def add(self, fault: Fault) -> None:
        """Keep a fault in place of any in the same measure that it surrounds, which were only its worst moments."""
        self.faults = [earlier for earlier in self.faults if not _surrounds(fault, earlier)]
        self.faults.append(fault)
        self.set_aside(fault.rows, fault.measure)


def _surrounds(fault: Fault, other: Fault) -> bool:
    is_inside = fault.rows.start <= other.rows.start and other.rows.stop <= fault.rows.stop
    return is_inside and fault.measure == other.measure != THE_COUNTS


def lane_readings(counts: SiteCounts, measures: list[str]) -> list[LaneReadings]:
    """Return a copy of each lane's readings, without those that the source itself estimated."""
    tables = {name: counts.measure(name) for name in measures}
    lanes = []
    for column in range(len(counts.lanes)):
        of_lane = {name: table[:, column].astype(float) for name, table in tables.items()}
        # A site's lanes need not all have the same measures.
        of_lane = {name: values for name, values in of_lane.items() if not np.isnan(values).all()}
        readings = LaneReadings(counts, column, counts.values[:, column].astype(float), of_lane)
        readings.set_aside(counts.marked_estimated[:, column] | np.isnan(readings.vehicles), THE_COUNTS)
        lanes.append(readings)
    return lanes


def pooled_ratio(groups: np.ndarray, parts: np.ndarray, wholes: np.ndarray, length: int) -> np.ndarray:
    """Return the sum of `parts` over that of `wholes` for each of `length` groups; NaN for a group with none."""
    is_known = ~np.isnan(parts + wholes)
    part_sums = np.bincount(groups[is_known], parts[is_known], length)
    whole_sums = np.bincount(groups[is_known], wholes[is_known], length)
    return robust.ratio(part_sums, whole_sums)


def is_in_whole_numbers(values: np.ndarray) -> bool:
    known = values[~np.isnan(values)]
    # Measures are stored in single precision.
    return bool(np.allclose(known, np.round(known), rtol=0, atol=1e-3))
