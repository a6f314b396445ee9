"""One lane against another, with the ellipses of equal d_m."""

from collections.abc import Callable

import numpy as np

from analytics.counts import SiteCounts
from analytics.methods.lanes import Ellipsoid, fit_classical, shares
from analytics.numerics import chi_distance
from components.charts.panels import count_unit
from components.charts.timelines import Period
from components.shared.theme import (
    ACCENT,
    INK,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    blank,
    escaped,
    figure,
    numbers,
    stamps,
)

# A browser draws this many points quickly. A larger cloud is thinned.
_MOST_UNTHINNED = 2000
# Thinning keeps one point in each cell of a grid this fine, where a cell is about the size of a marker.
_CELLS_ACROSS = 160
# Fewer points than this lie on a line, and have no ellipse.
_FEWEST_POINTS = 3
# Keeps the grid's cells from having no width when all the points have the same value.
_LEAST_RANGE = 1e-9
BACKGROUND_POINTS = "#9aa7b5"


def distinct_points(points: np.ndarray, among: np.ndarray, across: int = _CELLS_ACROSS) -> np.ndarray:
    """Thin a cloud to one point in each cell of a grid, so that it looks the same and keeps its outliers.

    `points` has the shape (n, 2). `among` holds the positions of those to choose from, and some of them are returned.
    The grid has `across` cells on each side.
    """
    if len(among) <= _MOST_UNTHINNED:
        return among
    candidates = points[among]
    low = candidates.min(axis=0)
    ranges = np.maximum(candidates.max(axis=0) - low, _LEAST_RANGE)
    cells = ((candidates - low) / ranges * across).astype(int)
    cell_numbers = cells[:, 0] * (across + 1) + cells[:, 1]
    _, first_in_cell = np.unique(cell_numbers, return_index=True)
    return among[first_in_cell]


def lane_scatter(
    counts: SiteCounts,
    pair: tuple[int, int],
    as_shares: bool,
    period: Period | None = None,
    focus: Period | None = None,
    fit: Callable[[np.ndarray], Ellipsoid | None] = fit_classical,
) -> Figure:
    """Return a scatterplot of two lanes' counts or shares, with `period` and `focus` picked out in colour.

    `pair` holds the lanes' columns. `fit` gets the points, of shape (intervals, 2) with NaN in gaps.
    """
    points = np.column_stack([_lane_values(counts, column, as_shares) for column in pair])
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    if len(known) < _FEWEST_POINTS:
        return blank("These two lanes have too few intervals in common. Choose another pair.")

    def known_in(stretch: Period) -> np.ndarray:
        rows = counts.between(*stretch)
        return known[(known >= rows.start) & (known < rows.stop)]

    all_marker = {"color": BACKGROUND_POINTS, "size": 4, "opacity": 0.5}
    traces = [_cloud(counts, points, known, "All data", all_marker)]
    if period and (period[0] > counts.start or period[1] < counts.end):
        period_marker = {"color": ACCENT, "size": 5, "opacity": 0.75}
        traces.append(_cloud(counts, points, known_in(period), "Period", period_marker))
    if ellipsoid := fit(points):
        traces += _ellipses(ellipsoid)
    if focus:
        event_marker = {"color": STATUS_COLOURS["faulty"], "size": 9, "opacity": 1}
        traces.append(_cloud(counts, points, known_in(focus), "Event", event_marker))

    unit = "% of its direction" if as_shares else count_unit(counts)
    x_lane = counts.lanes[pair[0]]
    y_lane = counts.lanes[pair[1]]
    return figure(
        traces,
        "Lane against lane",
        "Outside the ellipses is unusual. Click a point.",
        xaxis=axis(f"{escaped(x_lane.label)}, {unit}", rangemode="nonnegative"),
        yaxis=axis(f"{escaped(y_lane.label)}, {unit}", rangemode="nonnegative"),
        hovermode="closest",
    )


def _lane_values(counts: SiteCounts, column: int, as_shares: bool) -> np.ndarray:
    """Return a lane's counts, or its percentage of its direction's."""
    if not as_shares:
        return counts.values[:, column]
    direction_columns = counts.columns(counts.lanes[column].direction)
    lane_shares = shares(counts.values[:, direction_columns])
    return 100 * lane_shares[:, direction_columns.index(column)]


def _cloud(counts: SiteCounts, points: np.ndarray, rows: np.ndarray, name: str, marker: dict) -> Trace:
    drawn = distinct_points(points, rows)
    return {
        "type": "scattergl",
        "mode": "markers",
        "name": name,
        "x": numbers(points[drawn, 0], 1),
        "y": numbers(points[drawn, 1], 1),
        "customdata": stamps(counts.times[drawn]),
        "marker": marker,
        "hovertemplate": "%{customdata|%a %-d %b %Y %H:%M}<br>%{x:,} and %{y:,}<extra></extra>",
    }


def _ellipses(ellipsoid: Ellipsoid) -> list[Trace]:
    """Return the ellipse at a Mahalanobis distance of 1, and those that hold 95% and 99% of normal data."""
    levels = (
        ("d<sub>m</sub> = 1", 1.0, "solid"),
        ("95%", chi_distance(0.95, 2), "dash"),
        ("99%", chi_distance(0.99, 2), "dot"),
    )
    traces = []
    for name, distance, dash in levels:
        x, y = ellipsoid.outline(distance).T
        ellipse = {
            "type": "scattergl",
            "mode": "lines",
            "name": name,
            "x": numbers(x),
            "y": numbers(y),
            "line": {"color": INK, "width": 1.3, "dash": dash},
            "hoverinfo": "skip",
        }
        traces.append(ellipse)
    return traces
