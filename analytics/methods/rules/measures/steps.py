"""Finds the days on which a lane's measure sat at another level, and the intervals at which it stepped."""

import numpy as np

from analytics.flagging import clusters
from analytics.methods.rules.measures.readings import WEEK_HOURS, LaneReadings, pooled_ratio
from analytics.numerics import first_to_last, robust

# A step is sought this many days either side of the first and last odd day, which reaches over a weekend.
_EDGE_DAYS = 3


def odd_stretches(gains: np.ndarray, least: float) -> list[slice]:
    """Return, in order, the stretches of days whose gains sum to `least` or more.

    A day's gain is positive if it is odd, negative if it is ordinary and NaN if it is unknown. So a stretch goes on
    through gaps, and through a few ordinary days between many odd ones.
    """
    known = np.flatnonzero(~np.isnan(gains))
    stretches = []
    unsearched = [known]
    while unsearched:
        days = unsearched.pop()
        best = clusters.best_run(gains[days])
        if gains[days[best]].sum() >= least:
            stretches.append(first_to_last(days[best]))
            unsearched += [days[: best.start], days[best.stop :]]
    return sorted(stretches, key=lambda days: days.start)


def stepped_rows(readings: LaneReadings, values: np.ndarray, days: slice) -> slice:
    """Return the rows of some odd days, with each end moved to the interval at which `values` stepped.

    `values` should be on a scale on which the step is about the same size at all hours.
    """
    rows = readings.weeks.rows(days.start, days.stop)
    gains = _gains_from_step(readings, values, rows)
    known = np.flatnonzero(~np.isnan(values + readings.vehicles))
    first, stop = np.searchsorted(known, (rows.start, rows.stop))
    if gains is None:
        return slice(int(known[first]), int(known[stop - 1]) + 1)

    reach = _EDGE_DAYS * readings.counts.per_day
    middle = int(known[(first + stop - 1) // 2])
    around_start = known[(known >= rows.start - reach) & (known <= min(rows.start + reach, middle))]
    around_end = known[(known >= max(rows.stop - reach, middle)) & (known < rows.stop + reach)]
    # Going outwards from inside, the fault reaches as far as the gains add up to most.
    backwards = around_start[::-1]
    start = backwards[np.cumsum(gains[backwards]).argmax()]
    last = around_end[np.cumsum(gains[around_end]).argmax()]
    return slice(int(start), int(last) + 1)


def _gains_from_step(readings: LaneReadings, values: np.ndarray, rows: slice) -> np.ndarray | None:
    """Return how much nearer each value is to the level inside `rows` than to that outside; None with no outside."""
    vehicles = np.where(np.isnan(values), np.nan, readings.vehicles)
    outside = vehicles.copy()
    outside[rows] = np.nan
    if not np.nansum(outside):
        return None
    by_hour = pooled_ratio(readings.hour_of_week, values * outside, outside, WEEK_HOURS)
    overall = np.nansum(values * outside) / np.nansum(outside)
    departures = values - robust.first_known(by_hour, overall)[readings.hour_of_week]
    step = np.nansum((departures * vehicles)[rows]) / np.nansum(vehicles[rows])
    return vehicles * (departures**2 - (departures - step) ** 2)
