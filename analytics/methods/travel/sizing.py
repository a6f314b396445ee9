"""How large a segment's ellipses are drawn, and each reading's score against them.

Travel times are not quite normal. Where signals make them swing between two values, the fitted ellipse is so wide that
a doubled time stays inside it, and few readings are flagged. Where they are steady it is so tight that every slow lorry
is. So an ellipse keeps its centre and shape, and is sized by how far out a sudden doubling would lie.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analytics.methods.lanes import Ellipsoid
from analytics.numerics import chi_distance, robust

# The note's ellipse holds this share of normal readings.
COVERAGE = 0.99
# How far a sudden doubling moves a reading, in the logarithms of its time and of its difference.
_DOUBLING = np.log([2.0, 2.0])
# An ellipse is narrowed until a doubling lies at this d_m. That is two standard deviations outside the 99% ellipse,
# where it is nearly always flagged.
_CLEAR_DISTANCE = 5.0
# An ellipse may be widened for as long as a doubling stays beyond this d_m.
_AMPLE_DISTANCE = 7.0
# Either is done only so far that this share of the segment's readings lies outside the 99% ellipse. The difference
# from the segment before stays high throughout a slow spell, not only at its start, so there fewer flags will do.
MOST_FLAGGED_OVER_TIME = 0.0275
MOST_FLAGGED_ALONG_THE_ROAD = 0.02
# The size is found by halving its range this many times.
_HALVINGS = 8
# In standard deviations. A reading must be this slow for its difference to count against it.
_SLOW = 1
# A difference below this is a queue clearing, which does not count against a reading unless it is still very slow.
_CLEARING = -2
_VERY_SLOW = 3


def sized_ellipses(
    points: np.ndarray, fitted: list[Ellipsoid], ellipse_of: np.ndarray, learnt: np.ndarray, most_flagged: float
) -> tuple[list[Ellipsoid], np.ndarray]:
    """Return the ellipses at the size that suits the segment, and each reading's score.

    `points` has shape (readings, 2). `ellipse_of` is each reading's place in `fitted`, and `learnt` marks the readings
    that they were fitted on.
    """
    departures = np.empty((len(points), 3))
    for position, normal in enumerate(fitted):
        in_slot = ellipse_of == position
        departures[in_slot] = _departures(points[in_slot], normal)
    doubling_distances = np.array([normal.distances(normal.centre + _DOUBLING[None])[0] for normal in fitted])

    learnt_departures = departures[learnt]
    learnt_ellipse_of = ellipse_of[learnt]
    cutoff = chi_distance(COVERAGE, points.shape[1])

    def flags_too_many(caution: float) -> bool:
        scales = _scales(doubling_distances, caution)
        scores = _score_slow_side(learnt_departures / scales[learnt_ellipse_of, None])
        return bool((scores >= cutoff).mean() > most_flagged)

    scales = _scales(doubling_distances, _least_caution(flags_too_many))
    sized = [replace(normal, spreads=normal.spreads * scale) for normal, scale in zip(fitted, scales, strict=True)]
    return sized, _score_slow_side(departures / scales[ellipse_of, None])


def _scales(doubling_distances: np.ndarray, caution: float) -> np.ndarray:
    """Return the factor for each ellipse's size: narrowest at a `caution` of -1, as fitted at 0, widest at 1."""
    if caution < 0:
        furthest = np.minimum(doubling_distances / _CLEAR_DISTANCE, 1)
    else:
        furthest = np.maximum(doubling_distances / _AMPLE_DISTANCE, 1)
    return furthest ** abs(caution)


def _least_caution(flags_too_many: Callable[[float], bool]) -> float:
    """Return the least caution, from -1 to 1, that does not flag too many readings; 1 if every one does."""
    too_little, enough = -1.0, 1.0
    if not flags_too_many(too_little):
        return too_little
    for _ in range(_HALVINGS):
        middle = (too_little + enough) / 2
        if flags_too_many(middle):
            too_little = middle
        else:
            enough = middle
    return enough


def _departures(points: np.ndarray, normal: Ellipsoid) -> np.ndarray:
    """Return a row for each point: its time and its difference in standard deviations from usual, and its d_m."""
    standard_deviations = np.linalg.norm(normal.axes * normal.spreads, axis=1)
    return np.column_stack([(points - normal.centre) / standard_deviations, normal.distances(points)])


def _score_slow_side(departures: np.ndarray) -> np.ndarray:
    """Return d_m for the readings that are clearly slow, and for the rest their standard deviations above usual.

    So a fast reading scores 0, and the fall at the end of a queue scores little. A reading with no difference has no
    d_m, and is scored on its time alone.
    """
    slowness, rise, distances = departures.T
    is_slow = (slowness >= _SLOW) & ((rise > _CLEARING) | (slowness >= _VERY_SLOW))
    return np.where(is_slow, robust.first_known(distances, slowness), np.maximum(slowness, 0))
