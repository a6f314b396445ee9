"""A regression for rows that each lack different predictors."""

from typing import NamedTuple

import numpy as np

from analytics.numerics import robust

COVERAGE = 0.9
# The ridge, as a share of each predictor's variance. It grows when there are few rows for each predictor.
_RIDGE = 0.02
# Nothing is learnt from fewer rows than the first, and more than the second are thinned.
_FEWEST_ROWS = 60
_MOST_ROWS = 30_000
# With too few rows to learn from, the interval is this much wider than the spread alone would make it.
_UNLEARNT_WIDENING = 1.3
# Errors past this many deviations are events, and count for less in learning.
_EVENT_DEVIATIONS = 2.5
# Intervals are measured on about this many rows, from among this share that lack the fewest predictors.
_TRIAL_ROWS = 1200
_MOST_COMPLETE_SHARE = 0.7
# Bounds the memory of solving for many patterns at once.
_PATTERNS_AT_ONCE = 2000


class Regressed(NamedTuple):
    """For each query: the target's conditional mean, and half the width of its 90% interval.

    `slopes` (k,) are those of the average query.
    """

    mean: np.ndarray
    half_width: np.ndarray
    slopes: np.ndarray


def regress(inputs: np.ndarray, target: np.ndarray, queries: np.ndarray) -> Regressed:
    """Regress `target` (n,) on `inputs` (n, k) through the origin, and predict at `queries` (m, k).

    Inputs and queries may have NaN, and the target has about unit spread. One covariance is learnt from all the rows.
    Each pattern of available predictors then gets the slopes for just those, and as its interval the error that these
    slopes make where the truth is known.
    """
    if len(target) < _FEWEST_ROWS or not len(queries):
        half_width = np.full(len(queries), _UNLEARNT_WIDENING * robust.NINETY_PERCENT_WIDTH)
        return Regressed(np.zeros(len(queries)), half_width, np.zeros(inputs.shape[1]))
    inputs = _thinned(inputs, _MOST_ROWS)
    target = _thinned(target, _MOST_ROWS).astype(np.float32)
    is_present = ~np.isnan(inputs)
    inputs = np.where(is_present, inputs, 0).astype(np.float32)
    useful = (is_present.sum(axis=0) >= _FEWEST_ROWS / 2) & ((inputs**2).sum(axis=0) > 1e-6)
    inputs = inputs[:, useful]
    is_present = is_present[:, useful]
    queries = queries[:, useful]

    covariance = _robust_covariance(inputs, is_present, target)
    patterns, pattern_of_query = _patterns(~np.isnan(queries))
    slopes = _slopes(covariance, patterns, len(target))
    mean = (np.nan_to_num(queries) * slopes[pattern_of_query]).sum(axis=1)

    lacking = (~is_present).sum(axis=1)
    trial_rows = _thinned(np.flatnonzero(lacking <= np.quantile(lacking, _MOST_COMPLETE_SHARE)), _TRIAL_ROWS)
    rank = min(int(COVERAGE * len(trial_rows)), len(trial_rows) - 1)
    half_widths = []
    for some_slopes in np.array_split(slopes.astype(np.float32), len(slopes) // _PATTERNS_AT_ONCE + 1):
        errors = np.abs(target[trial_rows] - some_slopes @ inputs[trial_rows].T)
        half_widths.append(np.partition(errors, rank, axis=1)[:, rank])
    # The slopes have seen the rows that they are tried on.
    optimism = 1 + inputs.shape[1] / len(target)
    average_slopes = np.zeros(len(useful))
    average_slopes[useful] = slopes[pattern_of_query].mean(axis=0)
    return Regressed(mean, np.concatenate(half_widths)[pattern_of_query] * optimism, average_slopes)


def _thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """The step is odd, so that it does not keep landing on the same hours of the day."""
    return rows[:: -(-len(rows) // most) | 1]


def _patterns(is_present: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct rows of a mask, and which of them each row is."""
    # Far quicker than comparing rows of booleans. The padding column keeps a mask with no columns valid.
    packed = np.ascontiguousarray(np.packbits(np.pad(is_present, ((0, 0), (0, 1))), axis=1))
    _, firsts, inverse = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    return is_present[firsts], inverse


def _robust_covariance(inputs: np.ndarray, is_present: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return the covariance of (target, *inputs), in which the rows that a first fit misses by far count for less."""
    values = np.column_stack([target, inputs])
    is_known = np.column_stack([np.ones(len(target)), is_present]).astype(np.float32)
    first_fit = _covariance(values, is_known, np.ones(len(target), np.float32))
    [slopes] = _slopes(first_fit, np.ones((1, inputs.shape[1]), bool), len(target))
    errors = np.abs(target - inputs @ slopes.astype(np.float32))
    ordinary = _EVENT_DEVIATIONS * robust.MAD_TO_SD * (np.median(errors) + 1e-6)
    weights = np.minimum(1, ordinary / np.maximum(errors, 1e-9)) ** 2
    return _covariance(values, is_known, weights.astype(np.float32))


def _covariance(values: np.ndarray, is_known: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted covariance about zero, from the rows that have each pair, made positive semi-definite.

    `values` (n, k) is 0 where `is_known` is.
    """
    weighted = values * weights[:, None]
    squares = ((weighted * values).T @ is_known).astype(float)
    correlations = (weighted.T @ values) / np.sqrt(squares * squares.T + 1e-12)
    variances, axes = np.linalg.eigh(correlations)
    spreads = np.sqrt(squares.diagonal() / np.maximum(weights @ is_known, 1e-9))
    return (axes * np.maximum(variances, 0)) @ axes.T * np.outer(spreads, spreads)


def _slopes(covariance: np.ndarray, patterns: np.ndarray, rows: int) -> np.ndarray:
    """Return, by (pattern, predictor), the ridge regression on each pattern's predictors alone."""
    among_predictors = covariance[1:, 1:]
    with_target = covariance[0, 1:]
    ridge = np.diag((_RIDGE + 2 * len(with_target) / rows) * among_predictors.diagonal() + 1e-9)
    slopes = []
    for some in np.array_split(patterns, len(patterns) // _PATTERNS_AT_ONCE + 1):
        systems = among_predictors * (some[:, :, None] & some[:, None, :]) + ridge
        slopes.append(np.linalg.solve(systems, (with_target * some)[..., None])[..., 0])
    return np.concatenate(slopes)
