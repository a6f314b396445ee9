"""Signs that zeros are true, because a road or a lane was closed. A closed road has a working counter."""

import numpy as np
import pandas as pd

from analytics.explain.speeds import compare_speeds
from analytics.methods.rules.lane_sets import LaneSet

# A count above zero but under this share of usual is a trickle, such as the works vehicles on a closed road.
_TRICKLE_SHARE = 0.1
# Where the road is known to be closed now and then, up to this share may be let through, as behind an escort.
_ESCORTED_SHARE = 0.35
# It must fall short by this many vehicles, or it may be a quiet night.
_LEAST_SHORTFALL = 15
# A road is closed at set hours if this many other days had so little traffic at them, give or take this many hours.
_FEWEST_OTHER_DAYS = 3
_HOURS_EITHER_WAY = 3
# Nobody closes a road for less time than this.
_SHORTEST_CLOSURE = pd.Timedelta(minutes=45)
# Traffic moved over if the lanes beside gained the first share of what was lost, beyond this much noise. The second
# share is enough whatever the noise.
_LEAST_TAKEN_UP = 0.25
_NOISE_SDS = 3
_SURELY_TAKEN_UP = 0.5
# Lanes beside that carry less than this share of their traffic were held up too, which a faulty loop does not do.
_STILL_FLOWING = 0.7


def was_closed(lanes: LaneSet, zeros: slice) -> bool:
    """Return whether anything shows that the counter was working while these lanes read zero."""
    return _lies_in_a_trickle(lanes, zeros) or _is_at_the_hours_of_closures(lanes, zeros) or _was_blocked(lanes, zeros)


def _lies_in_a_trickle(lanes: LaneSet, zeros: slice) -> bool:
    """Return whether two of the intervals around had a few vehicles only.

    One such interval proves nothing, since a dropout may begin early in an interval.
    """
    around = np.r_[max(0, zeros.start - 2) : zeros.start, zeros.stop : min(zeros.stop + 2, len(lanes.usual))]
    observed = lanes.observed[around]
    is_trickle = (observed > 0) & (observed < _TRICKLE_SHARE * lanes.usual[around])
    return bool(is_trickle.sum() >= 2)


def _is_at_the_hours_of_closures(lanes: LaneSet, zeros: slice) -> bool:
    """Return whether the road was all but empty at these hours of other days, as a tunnel is on nights of works."""
    counts = lanes.counts
    length = zeros.stop - zeros.start
    if length * counts.interval < _SHORTEST_CLOSURE:
        return False
    rows = _nearly_empty_rows(lanes)
    slack = counts.steps(_HOURS_EITHER_WAY)
    days_later, rows_later = np.divmod(rows - (zeros.start - slack), counts.per_day)
    days = days_later[rows_later < length + 2 * slack]
    return len(np.unique(days[days != 0])) >= _FEWEST_OTHER_DAYS


def _nearly_empty_rows(lanes: LaneSet) -> np.ndarray:
    """Return the rows with few vehicles, on days that had their usual traffic otherwise."""
    observed, usual = lanes.observed, lanes.usual
    is_low = (observed > 0) & (observed < _ESCORTED_SHARE * usual) & (usual - observed >= _LEAST_SHORTFALL)
    # The first and last intervals of an outage are low too, but each is alone.
    rows = np.flatnonzero(is_low[:-1] & is_low[1:])
    # A holiday, snow or a low season empties the road for the whole day.
    reach = lanes.counts.steps(12)
    firsts, stops = np.maximum(rows - reach, 0), np.minimum(rows + reach, len(observed))
    surplus_so_far = np.r_[0, np.cumsum(observed - _STILL_FLOWING * usual)]
    return rows[surplus_so_far[stops] > surplus_so_far[firsts]]


def _was_blocked(lanes: LaneSet, zeros: slice) -> bool:
    """Return whether drivers in the lanes beside reacted, which they do not to a faulty detector."""
    if not lanes.is_part_of_a_direction:
        return False
    counts = lanes.counts
    direction = lanes.lanes[0].direction
    speeds = compare_speeds(counts, direction, zeros) if counts.measures else None
    if speeds and speeds.slowed:
        return True

    beside = LaneSet(counts, [column for column in counts.columns(direction) if column not in lanes.columns])
    level = float(np.mean(beside.levels_around(zeros) or 1))
    expected = level * beside.usual[zeros].sum()
    gained = beside.observed[zeros].sum() - expected
    lost = level * lanes.usual[zeros].sum()
    noise = _NOISE_SDS * np.sqrt(expected)
    moved_over = gained > np.clip(noise, _LEAST_TAKEN_UP * lost, _SURELY_TAKEN_UP * lost)
    held_up = -gained > max(noise, (1 - _STILL_FLOWING) * expected)
    return bool(moved_over or held_up)
