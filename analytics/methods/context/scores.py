"""How far a direction departs from what is expected: in each interval, and added up over an hour to a day.

The columns of the distance d_m are the total, the split between lanes and, where the site measures it, how much
slower than usual the traffic ran.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytics.baseline import (
    Departures,
    baseline_of,
    crowding_scores,
    departures,
    one_lane_distances,
    pace_of,
    slowness_scores,
    tolerant_spread,
)
from analytics.cache import cached
from analytics.counts import SiteCounts, Weeks
from analytics.numerics import robust

# An interval is judged mostly against the half-year, which is the steadier, and this much against the days around.
_RECENT_WEIGHT = 0.2
# The weight of the hour around an interval in its score, which steadies short intervals.
_HOUR_AROUND_WEIGHT = 0.2
# An interval inside a mild run of this many hours scores this share of the run's score,
_RUN_HOURS = 8
_RUN_WEIGHT = 0.55
# but no more than this many times its own, so that an ordinary interval beside an event stays low.
_MOST_RAISED_BY_RUN = 1.5
# Scores are cut back to these before they are pooled, so that one wild interval does not lift those around it.
_LIMIT_IN_HOUR = 3
_LIMIT_IN_RUN = 4
# The same surprise matters more when the road is busy, so scores are weighted by the traffic to this power.
_TRAFFIC_POWER = 0.15

# A short sharp event shows best in a short window, and a long mild one in a long window.
_WINDOW_HOURS = (1, 3, 8, 24)
# Scores are cut back to this in all but the shortest window, so that no single interval carries a long one.
_LIMIT_IN_LONG_WINDOWS = 6.0
# Days on each side that show how unsteady the road is at present.
_DAYS_AROUND = 10
# Single intervals have a wide spread already, so theirs grows only where those days strayed this many times as far.
_TOLERATED_UNSTEADINESS = 1.5
# A day's spread is taken only if this share of its intervals was counted.
_LEAST_SHARE_COUNTED = 0.25
# A road that is free when it is usually jammed is no event, so running faster scores no lower than this.
_FASTEST_SCORE = -1.5
# The spread of slowness takes in the usual queues, so it is wider than a count's. Pooled scores make up for that.
_POOLED_SLOWNESS_WEIGHT = 1.4
# With speeds there are two chances for an interval to look odd, so each counts for less. With these weights, about
# as many intervals are flagged as people mark.
_COUNT_WEIGHT = 0.7
_SLOWNESS_WEIGHT = 0.8


@dataclass(frozen=True, eq=False)
class DirectionScores:
    """One direction's scores, with a row for each row of the site's table. They are NaN where nothing was counted."""

    # Against the days around, and scaled by how unsteady those were.
    departures: Departures
    # The distance of each interval, nearly by itself.
    single: np.ndarray
    # The largest distance that any of the windows centred on the row gives.
    pooled: np.ndarray
    # Whether the last column of `departures` says how much slower than usual the traffic ran.
    has_slowness: bool

    def is_mostly_slowness(self, rows: slice) -> bool:
        """Return whether the speed departed further in these rows than the counts did."""
        sums = np.nansum(self.departures.scores[rows], axis=0)
        return self.has_slowness and bool(sums[-1] > np.linalg.norm(sums[:-1]))


@cached
def direction_scores(counts: SiteCounts, direction: str) -> DirectionScores:
    baseline = baseline_of(counts)
    weeks = baseline.weeks
    columns = counts.columns(direction)
    roots = baseline.roots[..., columns]
    recent = baseline.recent[..., columns]
    steady = (1 - _RECENT_WEIGHT) * baseline.usual[..., columns] + _RECENT_WEIGHT * recent
    from_steady = departures(roots, steady, weeks, baseline.bursts[direction], tolerant_spread)
    from_recent = departures(roots, recent, weeks, baseline.bursts[direction])
    single = _single(counts, from_steady)
    if pace := pace_of(counts, direction):
        crowding = crowding_scores(pace, weeks)
        single = robust.first_known(_single_with_slowness(from_steady, crowding, weeks), single)
        slowness = np.maximum(_POOLED_SLOWNESS_WEIGHT * slowness_scores(crowding, from_recent, weeks), _FASTEST_SCORE)
        from_recent = replace(from_recent, scores=np.column_stack([from_recent.scores, slowness]))

    unsteadiness = _spread_of_days_around(from_recent.scores, baseline.regimes[direction], weeks)
    from_recent = replace(from_recent, scores=from_recent.scores / unsteadiness)
    single = single / np.maximum(unsteadiness.max(axis=1) / _TOLERATED_UNSTEADINESS, 1)
    return DirectionScores(from_recent, single, _pooled(counts, from_recent), has_slowness=pace is not None)


def _single(counts: SiteCounts, departure: Departures) -> np.ndarray:
    """Return each row's d_m on the scale of one lane.

    It is blended with the hour around, raised inside a mild run of several hours, and weighted by how busy the road
    usually is then.
    """
    hour_around = departure.pooled(counts.steps(1) | 1, _LIMIT_IN_HOUR)  # an odd width centres the window
    scores = one_lane_distances((1 - _HOUR_AROUND_WEIGHT) * departure.scores + _HOUR_AROUND_WEIGHT * hour_around)
    run_scores = one_lane_distances(departure.pooled(counts.steps(_RUN_HOURS), _LIMIT_IN_RUN))
    raised = np.minimum(_RUN_WEIGHT * run_scores, _MOST_RAISED_BY_RUN * scores)
    return np.fmax(scores, raised) * departure.relative_traffic**_TRAFFIC_POWER


def _single_with_slowness(departure: Departures, crowding: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Return the higher of the counts' score and the slowness; NaN where the speed is not known."""
    of_counts = one_lane_distances(departure.scores) * departure.relative_traffic**_TRAFFIC_POWER
    return np.maximum(_COUNT_WEIGHT * of_counts, _SLOWNESS_WEIGHT * slowness_scores(crowding, departure, weeks))


def _pooled(counts: SiteCounts, departure: Departures) -> np.ndarray:
    shortest, *longer = sorted({counts.steps(hours) for hours in _WINDOW_HOURS})
    distances = [one_lane_distances(departure.pooled(shortest))]
    distances += [one_lane_distances(departure.pooled(width, _LIMIT_IN_LONG_WINDOWS)) for width in longer]
    return np.fmax.reduce(distances)


def _spread_of_days_around(scores: np.ndarray, regimes: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Return the median spread of the scores on the days around each row, and at least 1; shaped like `scores`.

    During works every day is a little odd, and only what stands out from those days is an event.
    """
    fewest_intervals = max(1, int(_LEAST_SHARE_COUNTED * weeks.per_day))
    by_day = robust.spread(weeks.fold(scores), 1, fewest=fewest_intervals)
    around = np.fmax(robust.neighbours_median(by_day, _DAYS_AROUND, regimes, fewest=robust.FEWEST_FOR_MEDIAN), 1)
    return weeks.unfold(np.repeat(around[:, None], weeks.per_day, axis=1))
