"""Speed, occupancy, density and class shares: as panels of a timeline, and against flow."""

from collections.abc import Sequence

import numpy as np

from analytics.baseline import expected_measure
from analytics.counts import DAY, DENSITY, HOUR, OCCUPANCY, SPEED, SiteCounts
from analytics.methods.lanes import (
    ALL_CLASSES,
    ClassSet,
    LaneMeans,
    chart_interval,
    class_shares,
    lane_measure,
    measure_means,
)
from components.charts.scatter import distinct_points
from components.charts.timelines import Panel, Period
from components.charts.traces import band, line
from components.shared.theme import INK, Figure, Trace, axis, blank, colour, escaped, faded, figure, numbers, stamps

UNITS = {SPEED: "km/h", OCCUPANCY: "% of time", DENSITY: "vehicles / km"}
_IN_A_JAM = {SPEED: "falls in a jam", OCCUPANCY: "rises in a jam", DENSITY: "rises in a jam"}
_WHERE_JAMS_LIE = {SPEED: "below", OCCUPANCY: "above", DENSITY: "above"}
_EACH = {HOUR: "hourly", DAY: "daily", 7 * DAY: "weekly"}
# Beyond this many points a line is a blur, and means are drawn. A share of few vehicles is noisy, and gets fewer.
_MOST_MEASURE_POINTS = 900
_MOST_SHARE_POINTS = 400
# Each lane's cloud is thinned on a grid this fine, since several are drawn together.
_CELLS_ACROSS = 110
# An event of more points than this is marked with smaller ones, which leave the cloud to be seen.
_MOST_LARGE_MARKERS = 150


def measure_panel(
    counts: SiteCounts, name: str, columns: Sequence[int], rows: slice, with_expected: bool = True
) -> Panel:
    """Return the speed, occupancy or density of the lanes in `columns`. Over a long period these are means."""
    interval = chart_interval(counts, rows, _MOST_MEASURE_POINTS)
    values = lane_measure(counts, name)
    measured = measure_means(counts, name, values, rows, interval)
    traces = _lane_lines(counts, columns, measured)
    hints = [_IN_A_JAM[name]]
    if np.isnan(measured.values[:, columns]).all():
        hints = ["not measured in these lanes at this time"]
    elif interval != counts.interval:
        hints = [f"{_EACH[interval]} means"]
        if with_expected:
            # Over the same intervals as what was measured, or a gap would look like a departure.
            expected = np.where(np.isnan(values), np.nan, expected_measure(counts, name).expected)
            traces += _expected_lines(counts, columns, measure_means(counts, name, expected, rows, interval))
            hints.append("dotted lines are what is expected")
    elif with_expected:
        traces = _expected_bands(counts, name, columns, rows) + traces
        hints.append("pale bands are what is expected")
    # Speeds lie far from zero, and an axis from there would flatten them.
    y_axis = {} if name == SPEED else {"rangemode": "tozero"}
    return Panel(name.capitalize(), "; ".join(hints), UNITS[name], traces, y_axis=y_axis)


def class_share_panel(counts: SiteCounts, classes: ClassSet, columns: Sequence[int], rows: slice) -> Panel:
    """Return the share of each lane's count that is in the classes."""
    interval = chart_interval(counts, rows, _MOST_SHARE_POINTS)
    fractions = class_shares(counts, classes, rows, interval)
    traces = _lane_lines(counts, columns, fractions._replace(values=100 * fractions.values))
    hint = "this should be 100%" if classes.label == ALL_CLASSES else "look for a step, or a lane far from the others"
    if np.isnan(fractions.values[:, columns]).all():
        hint = "not counted in these lanes at this time"
    elif interval != counts.interval:
        hint = f"{_EACH[interval]}; {hint}"
    return Panel(f"Share of {classes.label}", hint, "% of count", traces, y_axis={"rangemode": "tozero"})


def _lane_lines(counts: SiteCounts, columns: Sequence[int], means: LaneMeans) -> list[Trace]:
    """The lanes are in the legend already, with the counts."""
    return [
        line(
            means.times,
            means.values[:, column],
            means.interval,
            counts.lanes[column].label,
            colour(column),
            legendgroup=str(column),
            showlegend=False,
        )
        for column in columns
    ]


def _expected_lines(counts: SiteCounts, columns: Sequence[int], means: LaneMeans) -> list[Trace]:
    return [
        {**trace, "name": "", "mode": "lines", "hoverinfo": "skip", "line": {**trace["line"], "dash": "dot"}}
        for trace in _lane_lines(counts, columns, means)
    ]


def _expected_bands(counts: SiteCounts, name: str, columns: Sequence[int], rows: slice) -> list[Trace]:
    expected = expected_measure(counts, name)
    low = np.maximum(expected.low[rows], 0)
    high = expected.high[rows]
    middles = counts.times[rows] + counts.interval / 2
    return [
        band(middles, low[:, column], high[:, column], faded(colour(column), 0.16), legendgroup=str(column))
        for column in columns
    ]


def against_flow(counts: SiteCounts, name: str, columns: Sequence[int], period: Period, event: Period | None) -> Figure:
    """Return each lane's speed, occupancy or density against its flow, with the event's intervals ringed."""
    flow = counts.values * (HOUR / counts.interval)
    measure = lane_measure(counts, name)
    clouds = []
    ringed = []
    for column in columns:
        points = np.column_stack([flow[:, column], measure[:, column]])
        known = np.flatnonzero(~np.isnan(points).any(axis=1))
        if len(in_period := _among(known, counts.between(*period))):
            clouds.append(_lane_cloud(counts, name, column, points, in_period, {"size": 4, "opacity": 0.45}))
        if event and len(in_event := _among(known, counts.between(*event))):
            size = 9 if len(in_event) <= _MOST_LARGE_MARKERS else 5
            marker = {"size": size, "opacity": 1, "line": {"color": INK, "width": size / 6}}
            ringed.append(_lane_cloud(counts, name, column, points, in_event, marker) | {"showlegend": False})
    if not clouds:
        return blank(f"These lanes have no {name} in this period. Choose another direction or period.")
    hint = f"A jam lies {_WHERE_JAMS_LIE[name]} the cloud, an undercount to its left."
    if event:
        hint += "\nThe event is ringed." if ringed else f"\nThe event has no {name}."
    return figure(
        clouds + ringed,
        f"{name.capitalize()} against flow",
        hint,
        xaxis=axis("Flow in the lane, vehicles / h", rangemode="tozero"),
        yaxis=axis(f"{name.capitalize()}, {UNITS[name]}", rangemode="tozero"),
        hovermode="closest",
    )


def _among(positions: np.ndarray, rows: slice) -> np.ndarray:
    return positions[(positions >= rows.start) & (positions < rows.stop)]


def _lane_cloud(
    counts: SiteCounts, name: str, column: int, points: np.ndarray, rows: np.ndarray, marker: dict
) -> Trace:
    drawn = distinct_points(points, rows, _CELLS_ACROSS)
    return {
        "type": "scattergl",
        "mode": "markers",
        "name": escaped(counts.lanes[column].label),
        "legendgroup": str(column),
        "x": numbers(points[drawn, 0], 0),
        "y": numbers(points[drawn, 1], 1),
        "customdata": stamps(counts.times[drawn]),
        "marker": {"color": colour(column), **marker},
        "hovertemplate": "%{customdata|%a %-d %b %Y %H:%M}<br>%{x:,} vehicles / h, %{y} " + UNITS[name],
    }
