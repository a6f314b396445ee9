"""What speed, occupancy or density each lane is expected to show, and how crowded the road was against that.

A count's baseline leaves frequent events out, so that they still show. A measure's takes them in: congestion that
comes on most weekdays is usual, and only a queue that is worse than those is an event.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.baseline.expected import expected_counts
from analytics.baseline.spreads import smoothed_week, tolerant_spread
from analytics.baseline.standard_scores import Departures
from analytics.cache import cached
from analytics.counts import DENSITY, OCCUPANCY, SPEED, SiteCounts, Weeks, by_week
from analytics.numerics import robust

# They say much the same of how traffic moved, so a direction is judged by the first of these that it has.
_PACE_MEASURES = (SPEED, DENSITY, OCCUPANCY)
# A measure is used if it comes with at least this share of the direction's counts.
_LEAST_SHARE_MEASURED = 0.2
# Days of the same kind, on each side, that give the expected value.
_WORKDAYS_AROUND = 20
_WEEKEND_DAYS_AROUND = 8
# A weekday is taken to differ from the others only once it has been seen this often.
_FEWEST_WEEKS = 5
# However steady a road is, its density is not known better than to this share.
_LEAST_SPREAD = 0.03
# The band around an expected value holds about 95% of ordinary values.
_BAND_SDS = 2


@dataclass(frozen=True, eq=False)
class MeasureBand:
    """A measure's expected value, and the values between which it ordinarily lies. Each is shaped like the table."""

    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class Pace:
    """How long one direction's vehicles spent on a stretch of road. Arrays are by (row, the direction's lanes).

    That time is count / speed. Density and occupancy are proportional to it, so either can stand in. All four arrays
    are 0 where any of them is not known.
    """

    # SPEED, DENSITY or OCCUPANCY.
    measure: str
    vehicles: np.ndarray
    time_spent: np.ndarray
    usual_vehicles: np.ndarray
    usual_time_spent: np.ndarray

    @cached_property
    def time_at_usual_speed(self) -> np.ndarray:
        """The time that the vehicles which were counted would have spent at the usual speed."""
        return np.nan_to_num(self.vehicles * robust.ratio(self.usual_time_spent, self.usual_vehicles))

    def speed_ratio(self, rows: slice, lanes: list[int]) -> float:
        """Return the vehicles' speed over the speed that is usual in their lanes then; NaN if it is not known."""
        return float(robust.ratio(self.time_at_usual_speed[rows, lanes].sum(), self.time_spent[rows, lanes].sum()))


@cached
def expected_measure(counts: SiteCounts, name: str) -> MeasureBand:
    """Return what is expected of SPEED, OCCUPANCY or DENSITY; NaN where there is too little to say."""
    weeks = Weeks.of(counts)
    expected = _expected_values(counts, name)
    spread = tolerant_spread(weeks.fold(counts.measure(name) - expected))
    margin = _BAND_SDS * weeks.repeat(spread)
    return MeasureBand(expected, np.maximum(expected - margin, 0), expected + margin)


@cached
def pace_of(counts: SiteCounts, direction: str) -> Pace | None:
    """Return None if the direction has no speed, density or occupancy."""
    columns = counts.columns(direction)
    vehicles = counts.values[:, columns]
    for name in (name for name in _PACE_MEASURES if name in counts.measures):
        values = counts.measure(name)[:, columns]
        if ((vehicles > 0) & (values > 0)).sum() <= _LEAST_SHARE_MEASURED * (vehicles > 0).sum():
            continue
        usual_vehicles = expected_counts(counts)[:, columns]
        usual_values = _expected_values(counts, name)[:, columns]
        if name == SPEED:
            values = robust.ratio(vehicles, values)
            usual_values = robust.ratio(usual_vehicles, usual_values)
        parts = (vehicles, values, usual_vehicles, usual_values)
        is_known = np.all([part > 0 for part in parts], axis=0)
        return Pace(name, *(np.where(is_known, part, 0) for part in parts))
    return None


def crowding_scores(pace: Pace, weeks: Weeks) -> np.ndarray:
    """Return, for each row of the site's table, by how many standard deviations the density was above the expected.

    Lanes are summed, so each weighs as its vehicles do. The spread is never less than counting noise would give.
    """
    usual = pace.usual_time_spent.sum(axis=1)
    excess = np.where(usual > 0, pace.time_spent.sum(axis=1) - usual, np.nan)
    spread = weeks.repeat(tolerant_spread(weeks.fold(excess[:, None])))[:, 0]
    counting_noise = 1 / np.sqrt(np.maximum(pace.usual_vehicles.sum(axis=1), 1))
    return robust.ratio(excess, np.fmax(spread, usual * np.maximum(counting_noise, _LEAST_SPREAD)))


def slowness_scores(crowding: np.ndarray, departure: Departures, weeks: Weeks) -> np.ndarray:
    """Return the crowding that the number of vehicles does not explain, as a standard score.

    The count explains most of it at free flow and little in the usual queues, where what is left is therefore wider.
    """
    unexplained = departure.beyond_the_total(crowding)
    spread = weeks.repeat(tolerant_spread(weeks.fold(unexplained[:, None])))[:, 0]
    return unexplained / np.fmax(spread, 1)


@cached
def _expected_values(counts: SiteCounts, name: str) -> np.ndarray:
    """Return the median of the same time on nearby days of the same kind, plus what this weekday usually adds."""
    weeks = Weeks.of(counts)
    values = weeks.fold(counts.measure(name))
    expected = np.empty_like(values)
    is_workday = weeks.weekday < 5
    for days, reach in ((is_workday, _WORKDAYS_AROUND), (~is_workday, _WEEKEND_DAYS_AROUND)):
        expected[days] = robust.neighbours_median(values[days], reach, fewest=robust.FEWEST_FOR_MEDIAN)
    weekday_effect = smoothed_week(robust.median(by_week(values - expected), 0, fewest=_FEWEST_WEEKS))
    return np.maximum(weeks.unfold(expected) + weeks.repeat(np.nan_to_num(weekday_effect)), 0)
