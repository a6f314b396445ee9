"""Day profiles and their decompositions."""

import math

import numpy as np

from analytics.methods.profiles import VARIANCE_KEPT, DayMatrix, Decomposition, PrincipalComponents, ProfileStudy
from analytics.wording import day_text
from components.charts.traces import end_to_end
from components.shared.theme import (
    ACCENT,
    INK,
    MUTED,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    blank,
    colour,
    faded,
    figure,
    numbers,
    stamps,
    time_axis,
)

DIVERGING = [[0, "#2166ac"], [0.42, "#eef3f8"], [0.58, "#f9f1ea"], [1, "#b35806"]]
_FLAGGED_COLOUR = STATUS_COLOURS["faulty"]
# More curves of loadings, or boxes of scores, than these cannot be told apart in a small chart.
_MOST_LOADINGS = 4
_MOST_SCORE_BOXES = 12
# A scree plot shows at least this many components, and a few past those kept, so that the elbow can be seen.
_FEWEST_SCREE_BARS = 10
_SCREE_BARS_PAST_KEPT = 2
# More points than this are slow to draw, so days are skipped.
_MOST_POINTS = 60_000
# The map's colours end at this percentile of the departures, so that one extreme day does not wash out the rest.
_COLOUR_LIMIT_PERCENTILE = 99
# Keeps a component with no spread from dividing by zero.
_LEAST_DEVIATION = 1e-9
_DAY_TYPES = np.array(["working days"] * 5 + ["Saturdays", "Sundays"])


def _clock_axis() -> dict:
    hours = list(range(0, 25, 3))
    return axis("Time of day", tickvals=hours, ticktext=[f"{hour:02}:00" for hour in hours], range=[0, 24])


def _middles(matrix: DayMatrix) -> np.ndarray:
    """Return the middle of each interval of the day, in hours from midnight."""
    interval_hours = matrix.hours[1]
    return matrix.hours + interval_hours / 2


def _usual_band(matrix: DayMatrix, values: np.ndarray, name: str) -> Trace:
    """Return the band that holds the middle 80% of `values`, which is days by intervals."""
    low, high = np.percentile(values, [10, 90], axis=0)
    x = numbers(_middles(matrix))
    return {
        "x": x + x[::-1],
        "y": numbers(np.r_[high, low[::-1]], 0),
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(ACCENT, 0.3),
        "name": name,
        "hoverinfo": "skip",
    }


def _curves(matrix: DayMatrix, days: np.ndarray, name: str, line_colour: str, clickable: bool) -> Trace:
    """Return one trace with a curve for each of `days`, which are positions in the matrix."""
    stride = max(1, math.ceil(len(days) * len(matrix.hours) / _MOST_POINTS))
    days = days[::stride]
    x = np.tile(_middles(matrix), (len(days), 1))
    trace = {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": numbers(end_to_end(x)),
        "y": numbers(end_to_end(matrix.values[days]), 0),
        "line": {"color": line_colour, "width": 1},
    }
    if clickable:
        points_per_day = len(matrix.hours) + 1  # with the break that follows the curve
        trace["customdata"] = np.repeat(stamps(matrix.days[days]), points_per_day).tolist()
        trace["hovertemplate"] = "%{customdata|%a %-d %b %Y}<extra></extra>"
    else:
        trace["hoverinfo"] = "skip"
    return trace


def all_days(matrix: DayMatrix, flagged: np.ndarray, unit: str) -> Figure:
    """Return every day's profile. `flagged` has a truth value for each day."""
    traces = [
        _curves(matrix, np.flatnonzero(~flagged), "Other days", faded(MUTED, 0.12), clickable=False),
        _usual_band(matrix, matrix.values, "Middle 80% of days"),
        _curves(matrix, np.flatnonzero(flagged), "Flagged", faded(_FLAGGED_COLOUR, 0.45), clickable=True),
    ]
    return figure(
        traces,
        "Every day as a curve",
        "Click a flagged curve to see that day.",
        xaxis=_clock_axis(),
        yaxis=axis(unit, rangemode="tozero"),
        hovermode="closest",
    )


def one_day(matrix: DayMatrix, day: int, unit: str) -> Figure:
    """Return the profile at position `day` against those of its type: working days, Saturdays or Sundays."""
    day_types = _DAY_TYPES[matrix.days.day_of_week]
    similar_days = matrix.values[day_types == day_types[day]]
    low, high = np.percentile(similar_days, [2.5, 97.5], axis=0)
    x = _middles(matrix)
    values = matrix.values[day]
    outside = (values < low) | (values > high)
    curve = {
        "x": numbers(x),
        "y": numbers(values, 0),
        "mode": "lines",
        "name": "This day",
        "line": {"color": INK, "width": 2},
    }
    dots = {
        "x": numbers(x[outside]),
        "y": numbers(values[outside], 0),
        "mode": "markers",
        "name": "Outside 95%",
        "marker": {"color": _FLAGGED_COLOUR, "size": 6},
    }
    return figure(
        [_usual_band(matrix, similar_days, f"Middle 80% of {day_types[day]}"), curve, dots],
        day_text(matrix.days[day]),
        f"{matrix.describe([day]).capitalize()}.",
        xaxis=_clock_axis(),
        yaxis=axis(unit, rangemode="tozero"),
    )


def departures_map(matrix: DayMatrix) -> Figure:
    """Return a heat map, by day and time of day, of the vehicles over or under the usual."""
    days = matrix.days.union(matrix.left_out)
    departures = np.full((len(days), len(matrix.hours)), np.nan)
    departures[days.get_indexer(matrix.days)] = matrix.values - matrix.usual
    limit = float(np.nanpercentile(np.abs(departures), _COLOUR_LIMIT_PERCENTILE)) or 1
    trace = {
        "type": "heatmap",
        "x": stamps(days),
        "y": numbers(_middles(matrix)),
        "z": numbers(departures.T, 0),
        "colorscale": DIVERGING,
        "zmin": -limit,
        "zmax": limit,
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}: %{z:+,} vehicles<extra></extra>",
        "colorbar": {"thickness": 10, "outlinewidth": 0, "title": {"text": "vehicles", "side": "right"}},
    }
    return figure(
        [trace],
        "Day by time of day",
        "Blue is less than usual, brown more, white left out. Click a day.",
        xaxis=time_axis(showgrid=False),
        yaxis={**_clock_axis(), "showgrid": False},
    )


def scree(principal: PrincipalComponents) -> Figure:
    """Return each principal component's share of the variance, and the running total."""
    bar_count = max(_FEWEST_SCREE_BARS, principal.kept + _SCREE_BARS_PAST_KEPT)
    percents = 100 * principal.shares[:bar_count]
    components = list(range(1, len(percents) + 1))
    colours = [ACCENT if component <= principal.kept else "#b9c3ce" for component in components]
    traces = [
        {"type": "bar", "name": "Each", "x": components, "y": numbers(percents), "marker": {"color": colours}},
        {"name": "Together", "x": components, "y": numbers(percents.cumsum()), "mode": "lines", "line": {"color": INK}},
    ]
    hint = f"The first {principal.kept} reach {VARIANCE_KEPT:.0%} of how days differ, and are kept."
    return figure(
        traces,
        "How many shapes matter (scree)",
        hint,
        xaxis=axis("Component"),
        yaxis=axis("% of variance", range=[0, 101]),
    )


def loadings(matrix: DayMatrix, decomposition: Decomposition, name: str) -> Figure:
    traces = [
        {"x": numbers(_middles(matrix)), "y": numbers(loading, 3), "mode": "lines", "name": str(component)}
        for component, loading in enumerate(decomposition.loadings.T[:_MOST_LOADINGS], 1)
    ]
    return figure(
        traces,
        f"{name} loadings",
        "The shape of day that each component stands for.",
        xaxis=_clock_axis(),
        yaxis=axis("Loading", zeroline=True),
    )


def score_boxes(decomposition: Decomposition, name: str) -> Figure:
    """Return a box plot of the days' scores on each component, in standard deviations."""
    scores = decomposition.scores[:, :_MOST_SCORE_BOXES]
    scaled = scores / np.maximum(scores.std(axis=0), _LEAST_DEVIATION)
    traces = [
        {
            "type": "box",
            "y": numbers(component_scores),
            "name": str(component),
            "marker": {"color": _FLAGGED_COLOUR, "size": 4},
            "line": {"color": ACCENT, "width": 1},
        }
        for component, component_scores in enumerate(scaled.T, 1)
    ]
    return figure(
        traces,
        f"{name} scores",
        "A day beyond any whisker is flagged.",
        xaxis=axis("Component", type="category"),
        yaxis=axis("Standard deviations"),
        showlegend=False,
    )


def group_scatter(study: ProfileStudy) -> Figure:
    """Return the flagged days on two components, with a colour and a symbol for each group."""
    if not len(study.anomalous):
        return blank("No day is flagged, so there is nothing to group.")
    traces = [_group_points(study, group) for group in np.unique(study.groups).tolist()]
    hint = "Days close together were odd in the same way. Click one."
    if len(traces) > 1:
        hint += f" Groups are apart by {study.silhouette:.2f} of 1 (silhouette)."
    return figure(
        traces,
        "Groups of flagged days",
        hint,
        xaxis=axis("Main shape, vehicles"),
        yaxis=axis("Second shape, vehicles"),
        hovermode="closest",
    )


def _group_points(study: ProfileStudy, group: int) -> Trace:
    members = study.groups == group
    return {
        "mode": "markers",
        "name": f"Group {group + 1}",
        "x": numbers(study.points[members, 0], 0),
        "y": numbers(study.points[members, 1], 0),
        "customdata": stamps(study.matrix.days[study.anomalous[members]]),
        "hovertemplate": "%{customdata|%a %-d %b %Y}",
        "marker": {"color": colour(group), "size": 8, "symbol": group},
    }
