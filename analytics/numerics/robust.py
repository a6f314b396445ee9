"""Fast medians, means and sums that pass over missing values (NaN)."""

import numpy as np

# A normal distribution's standard deviation over its median absolute deviation.
MAD_TO_SD = 1.4826
# The standard deviations either side that hold 90% of a normal distribution.
NINETY_PERCENT_WIDTH = 1.645
# The fewest values whose median can outvote one odd value.
FEWEST_FOR_MEDIAN = 3
# `neighbours_median` gathers about this many values at a time, which bounds its memory.
_VALUES_AT_ONCE = 4_000_000


def median(values: np.ndarray, axis: int = -1, fewest: int = 1) -> np.ndarray:
    """Return the median of the known values along `axis`; NaN where fewer than `fewest` are known.

    It gives what np.nanmedian does, but is many times faster on many short rows.
    """
    copy = np.array(np.moveaxis(values, axis, -1), order="C")
    result_shape = copy.shape[:-1]
    length = copy.shape[-1]
    if not length:
        return np.full(result_shape, np.nan)
    rows = copy.reshape(-1, length)
    is_known = rows == rows  # only NaN differs from itself
    known = is_known.view(np.uint8).sum(axis=1, dtype=np.int32)  # bytes sum faster than booleans
    return _middles(rows, known, fewest).reshape(result_shape)


def _middles(rows: np.ndarray, known: np.ndarray, fewest: int) -> np.ndarray:
    """Return each row's median, given how many of its values are known. The rows are sorted in place."""
    rows.sort()  # NaN goes last
    row_starts = np.arange(0, rows.size, rows.shape[1])
    lower_middle = rows.take(row_starts + np.maximum(known - 1, 0) // 2)
    upper_middle = rows.take(row_starts + known // 2)
    medians = (lower_middle + upper_middle) / 2
    return np.where(known >= fewest, medians, np.nan)


def mean(values: np.ndarray, axis: int = -1) -> np.ndarray:
    """Return the mean of the known values along `axis`; NaN where none is known, without np.nanmean's warning."""
    return ratio(np.nansum(values, axis=axis), (~np.isnan(values)).sum(axis=axis))


def spread(values: np.ndarray, axis: int = -1, fewest: int = 1) -> np.ndarray:
    """Return 1.4826 times the median of |values|: a standard deviation about zero that outliers do not move."""
    return MAD_TO_SD * median(np.abs(values), axis, fewest)


def neighbours_median(values: np.ndarray, reach: int, groups: np.ndarray | None = None, fewest: int = 1) -> np.ndarray:
    """Return, for each value, the median of the 2 * `reach` nearest others along the first axis.

    The value itself is left out, so that an event does not raise or lower what it is compared with. `groups` has a
    label for each position, in rising order; neighbours are taken only from the same group. The result is shaped like
    `values`, in single precision, and is NaN where fewer than `fewest` neighbours are known.
    """
    length = len(values)
    neighbours, window_starts, window_stops = _neighbour_positions(length, reach, groups)
    columns = values.reshape(length, -1)
    missing_row = np.full((1, columns.shape[1]), np.nan)  # what the position `length` picks
    series = np.vstack([columns, missing_row]).T.astype(np.float32, order="C")
    batch = max(1, _VALUES_AT_ONCE // neighbours.size)
    # Each window is a run of positions less its own, so its known values are a difference of running counts.
    is_known = series == series
    known_before = np.cumsum(is_known, axis=1, dtype=np.int32) - is_known
    known = known_before[:, window_stops] - known_before[:, window_starts] - is_known[:, :length]
    medians = []
    for first in range(0, len(series), batch):
        windows = series[first : first + batch].take(neighbours, axis=1).reshape(-1, neighbours.shape[1])
        medians.append(_middles(windows, known[first : first + batch].ravel(), fewest))
    return np.concatenate(medians).reshape(-1, length).T.reshape(values.shape)


def _neighbour_positions(length: int, reach: int, groups: np.ndarray | None) -> tuple[np.ndarray, ...]:
    """Return a row of neighbours for each position, in which `length` stands for none; and where each starts and stops.

    Near the end of a group the window slides inwards, so that it keeps its width.
    """
    if groups is None:
        groups = np.zeros(length, int)
    positions = np.arange(length)
    group_starts = np.searchsorted(groups, groups, "left")
    group_stops = np.searchsorted(groups, groups, "right")
    width = min(2 * reach + 1, length)
    latest_starts = np.maximum(group_starts, group_stops - width)
    window_starts = np.clip(positions - reach, group_starts, latest_starts)
    windows = window_starts[:, None] + np.arange(width)
    is_neighbour = (windows < group_stops[:, None]) & (windows != positions[:, None])
    return np.where(is_neighbour, windows, length), window_starts, np.minimum(window_starts + width, group_stops)


def window_sum(values: np.ndarray, width: int) -> np.ndarray:
    """Return the sum of the known values in a centred window along the first axis, shaped like `values`.

    An even window has one more value before its centre than after. Windows at the ends are cut short.
    """
    is_known = values == values  # only NaN differs from itself
    running = np.cumsum(np.where(is_known, values, 0), axis=0, dtype=float)
    before = width // 2
    after = (width - 1) // 2
    leading_zeros = np.zeros((before + 1, *values.shape[1:]))
    trailing_totals = np.repeat(running[-1:], after, axis=0)
    padded = np.concatenate([leading_zeros, running, trailing_totals])
    return padded[width:] - padded[:-width]


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """Divide, giving NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def first_known(*layers: np.ndarray | float) -> np.ndarray:
    """Return the first array, with each NaN replaced from the next array or number that has a value there."""
    result = np.asarray(layers[0])
    for layer in layers[1:]:
        result = np.where(np.isnan(result), layer, result)
    return result
