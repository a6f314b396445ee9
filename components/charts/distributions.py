"""The distributions of lanes and of their distances.

Where a function takes `values`, it has a column for each lane and a row for each interval, with NaN in gaps.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.methods.lanes import LaneFit, assumptions
from analytics.numerics import chi_distance
from components.charts.scatter import distinct_points
from components.charts.timelines import axis_suffix
from components.shared.theme import ACCENT, INK, MUTED, Figure, Trace, axis, blank, colour, escaped, figure, numbers

# More pairs of lanes side by side would be too narrow to read. Four lanes make six.
_MOST_PAIRS = 6
# Tukey's rule: a whisker reaches at most this many interquartile ranges from the box.
_WHISKER_RANGES = 1.5
# Outliers are rounded to this many decimals of the lane's range and drawn once each, as closer ones would overlap.
_OUTLIER_DECIMALS = 3
# Enough bins to show a second hump, and few enough to be smooth.
_LANE_BINS = 40
_DISTANCE_BINS = 48
# Values above this cannot be percentages.
_HIGHEST_PERCENT = 100
# The histogram of squared distances runs this far past the 99% level, and at least to a distance of 4.
_TAIL_RATIO = 1.3
_LEAST_SQUARED_DISTANCE = 16
# Clouds are thinned on a grid with this many cells a side. The plots of a scatter matrix are smaller.
_CLOUD_CELLS = 110
_MATRIX_CELLS = 70
_D_M = "d<sub>m</sub>"


class _LaneSample(NamedTuple):
    label: str
    colour: str
    values: np.ndarray


def _lane_samples(values: pd.DataFrame) -> list[_LaneSample]:
    """Return the known values of each lane that has any."""
    samples = []
    for column, (label, series) in enumerate(values.items()):
        known = series.dropna().to_numpy()
        if len(known):
            samples.append(_LaneSample(escaped(label), colour(column), known))
    return samples


def box_plots(values: pd.DataFrame, name: str, unit: str) -> Figure:
    traces = [trace for lane in _lane_samples(values) for trace in _box_and_outliers(lane)]
    return figure(
        traces,
        f"{name}: box plots",
        "The box holds the middle half; dots are outliers.",
        xaxis=axis(type="category"),
        yaxis=axis(unit),
        showlegend=False,
    )


def _box_and_outliers(lane: _LaneSample) -> tuple[Trace, Trace]:
    """The quartiles are worked out here, so that the browser is not sent every value."""
    values = lane.values
    lower_quartile, median, upper_quartile = np.percentile(values, [25, 50, 75])
    reach = _WHISKER_RANGES * (upper_quartile - lower_quartile)
    inside = (values >= lower_quartile - reach) & (values <= upper_quartile + reach)
    box = {
        "type": "box",
        "name": lane.label,
        "x": [lane.label],
        "q1": numbers([lower_quartile]),
        "median": numbers([median]),
        "q3": numbers([upper_quartile]),
        "lowerfence": numbers([values[inside].min()]),
        "upperfence": numbers([values[inside].max()]),
        "line": {"color": lane.colour, "width": 1.3},
    }
    value_range = np.ptp(values) or 1
    outliers = np.unique((values[~inside] / value_range).round(_OUTLIER_DECIMALS)) * value_range
    dots = {
        "mode": "markers",
        "name": lane.label,
        "x": [lane.label] * len(outliers),
        "y": numbers(outliers, 1),
        "marker": {"color": lane.colour, "size": 3},
    }
    return box, dots


def histograms(values: pd.DataFrame, name: str, unit: str) -> Figure:
    lanes = _lane_samples(values)
    highest = max((lane.values.max() for lane in lanes), default=1) or 1
    bin_width = highest / _LANE_BINS
    # Counts get bins of a whole width, or some bins would hold more possible values than others.
    if highest > _HIGHEST_PERCENT or _are_whole(values):
        bin_width = np.ceil(bin_width)
    # One more bin, so that the stepped line runs past the highest value.
    edges = np.arange(_LANE_BINS + 2) * bin_width
    traces = []
    for lane in lanes:
        frequencies, _ = np.histogram(lane.values, edges)
        steps = {
            "mode": "lines",
            "name": lane.label,
            "x": numbers(edges[:-1]),
            "y": numbers(100 * frequencies / len(lane.values)),
            "line": {"color": lane.colour, "shape": "hv", "width": 1.5},
        }
        traces.append(steps)
    hint = "The thresholds assume one even hump."
    return figure(traces, f"{name}: histograms", hint, xaxis=axis(unit), yaxis=axis("% of intervals"))


def _are_whole(values: pd.DataFrame) -> bool:
    fractions = values.dropna().to_numpy() % 1
    return not fractions.any()


def normal_plots(values: pd.DataFrame, name: str) -> Figure:
    """Return each lane's standardised quantiles against those of a normal distribution."""
    traces = []
    for lane in _lane_samples(values):
        deviation = lane.values.std()
        if not deviation:
            continue
        standardised = (lane.values - lane.values.mean()) / deviation
        theoretical, observed = assumptions.normal_quantiles(standardised)
        curve: Trace = {
            "mode": "lines",
            "name": lane.label,
            "x": numbers(theoretical),
            "y": numbers(observed),
            "line": {"color": lane.colour, "width": 1.5},
        }
        traces.append(curve)
    traces.append(_diagonal(-4, 4, "Normal"))
    return figure(
        traces,
        f"{name}: normal Q-Q",
        "A bell curve would follow the dashed line.",
        xaxis=axis("Normal quantile"),
        yaxis=axis("Observed, in deviations"),
    )


def _diagonal(low: float, high: float, name: str) -> Trace:
    return {
        "mode": "lines",
        "name": name,
        "x": [low, high],
        "y": [low, high],
        "line": {"color": INK, "dash": "dash", "width": 1},
        "hoverinfo": "skip",
    }


def _cloud(x: pd.Series, y: pd.Series, cells: int) -> Trace:
    points = np.column_stack([x, y])
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    drawn = distinct_points(points, known, cells)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(points[drawn, 0]),
        "y": numbers(points[drawn, 1]),
        "marker": {"color": ACCENT, "size": 3, "opacity": 0.45},
        "showlegend": False,
        "hoverinfo": "x+y",
    }


def plain_scatter(x: pd.Series, y: pd.Series, title: str, hint: str) -> Figure:
    """Return a scatterplot of two series. Their names are the axes' titles."""
    return figure([_cloud(x, y, _CLOUD_CELLS)], title, hint, xaxis=axis(str(x.name)), yaxis=axis(str(y.name)))


def scatter_matrix(values: pd.DataFrame, name: str, unit: str) -> Figure:
    """Return a row of scatterplots, one for each pair of lanes."""
    pairs = list(combinations(values.columns, 2))[:_MOST_PAIRS]
    if not pairs:
        return blank("Comparing pairs needs two lanes in this direction.")
    traces = []
    axes = {}
    width = 1 / len(pairs)
    for position, (x_lane, y_lane) in enumerate(pairs):
        suffix = axis_suffix(position + 1)
        cloud = _cloud(values[x_lane], values[y_lane], _MATRIX_CELLS)
        traces.append({**cloud, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
        # The first plot's labels go in the figure's margin; the others need room on their left.
        label_room = 0.05 if position else 0
        domain = [position * width + label_room, (position + 1) * width - 0.01]
        axes[f"xaxis{suffix}"] = axis(escaped(x_lane), domain=domain, anchor=f"y{suffix}")
        axes[f"yaxis{suffix}"] = axis(escaped(y_lane), anchor=f"x{suffix}")
    hint = f"In {unit}. A cloud unlike an ellipse makes 'rarer than' unreliable."
    return figure(traces, f"{name}: each pair of lanes", hint, **axes)


def against_chi_square(fit: LaneFit, name: str) -> Figure:
    """Return a histogram of squared Mahalanobis distances, with the chi-square density that normal data would give."""
    freedom = fit.ellipsoid.freedom
    squares = fit.distances[~np.isnan(fit.distances)] ** 2
    level_95 = chi_distance(0.95, freedom) ** 2
    level_99 = chi_distance(0.99, freedom) ** 2
    edges = np.linspace(0, max(_LEAST_SQUARED_DISTANCE, _TAIL_RATIO * level_99), _DISTANCE_BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    frequencies, _ = np.histogram(squares, edges)
    bin_width = edges[1]
    bars = {
        "type": "bar",
        "name": "Observed",
        "x": numbers(middles),
        "y": numbers(frequencies / len(squares) / bin_width, 4),
        "marker": {"color": "#9dbcd9"},
    }
    curve = {
        "mode": "lines",
        "name": f"Chi-square, {freedom} df",
        "x": numbers(middles),
        "y": numbers(assumptions.chi_square_density(middles, freedom), 4),
        "line": {"color": INK},
    }
    return figure(
        [bars, curve],
        f"{name}: squared distances",
        "Theory is the curve; dashes are 1 in 20 and 1 in 100.",
        xaxis=axis(f"{_D_M}²"),
        yaxis=axis("Density"),
        shapes=[_level_mark(level_95), _level_mark(level_99)],
        bargap=0.05,
    )


def _level_mark(x: float) -> dict:
    dashes = {"color": MUTED, "dash": "dash", "width": 1}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 0.3, "line": dashes}


def chi_square_plot(fits: Mapping[str, LaneFit], name: str) -> Figure:
    """Return the quantiles of the squared distances against chi-square's. `fits` is keyed by direction."""
    traces = []
    highest = 0.0
    for direction, fit in fits.items():
        theoretical, observed = assumptions.chi_square_quantiles(fit.distances, fit.ellipsoid.freedom)
        highest = max(highest, float(theoretical.max()))
        dots: Trace = {
            "mode": "markers",
            "name": escaped(direction),
            "x": numbers(theoretical),
            "y": numbers(observed),
            "marker": {"size": 4},
        }
        traces.append(dots)
    traces.append(_diagonal(0, highest, "Chi-square"))
    return figure(
        traces,
        f"{name}: chi-square Q-Q",
        "Above the line, extremes are commoner than in theory.",
        xaxis=axis("Chi-square quantile"),
        yaxis=axis(f"Observed {_D_M}²"),
    )


def lines_of(
    frame: pd.DataFrame, title: str, hint: str, x_axis: dict, unit: str, colours: Sequence[str] = ()
) -> Figure:
    """Return a line for each column, against the index."""
    traces = [
        {
            "mode": "lines+markers",
            "name": escaped(str(name)),
            "x": frame.index.tolist(),
            "y": numbers(series),
            "line": {"color": colours[position] if colours else colour(position)},
        }
        for position, (name, series) in enumerate(frame.items())
    ]
    return figure(traces, title, hint, xaxis=x_axis, yaxis=axis(unit, rangemode="tozero"))
