"""Travel times: the corridor over time, one segment, its ellipse, and a trip's speeds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.counts import TravelTimes
from analytics.methods.travel import ProbeFit
from analytics.numerics import chi_distance, thin
from analytics.review import OPEN, ReviewRow
from components.charts.panels import readings_only
from components.charts.scatter import BACKGROUND_POINTS, distinct_points
from components.charts.timelines import Panel, Period
from components.charts.traces import line
from components.shared.theme import (
    ACCENT,
    INK,
    MUTED,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    blank,
    escaped,
    figure,
    numbers,
    stamps,
    time_axis,
)

# The corridor map has about this many time steps at most, so that each is a pixel or two wide.
_MOST_STEPS = 480
# A step is a multiple of this.
_SHORTEST_STEP = pd.Timedelta(minutes=5)
# A step is no shorter than this part of a probe's reach, or most cells would have no reading.
_STEPS_IN_REACH = 3
# The map is darkest at this many times the usual travel time.
_DARKEST_RATIO = 3
# Each outline is a layout shape, and more than this are slow to draw.
_MOST_OUTLINES = 300
# Readings this close in the time of day are shown around an ellipse.
_SAME_TIME_SECONDS = 3600
_DAY_SECONDS = 24 * 3600
_SATURDAY = 5
_KMH_PER_METRE_PER_SECOND = 3.6


def travel_panel(counts: TravelTimes, period: Period, probe: ProbeFit | None = None) -> Panel:
    """Return a segment's travel times, and with a `probe`, the usual ones too."""
    rows = counts.between(*period)
    seconds = readings_only(counts.seconds.iloc[rows])
    seconds = seconds.iloc[thin(seconds.to_numpy())]
    interval = counts.interval
    traces = []
    if probe:
        usual = pd.Series(probe.usual_seconds, counts.times[probe.rows]).reindex(seconds.index)
        traces.append(line(usual.index, usual.to_numpy(), interval, "Usual", ACCENT, decimals=0, mode="lines"))
    traces.append(line(seconds.index, seconds.to_numpy(), interval, "Travel time", INK, decimals=0))
    return Panel(f"Travel time, {counts.site}", "", "seconds", traces, y_axis={"rangemode": "tozero"})


def corridor_map(
    segments: Sequence[TravelTimes], probes: Sequence[ProbeFit | None], incidents: Sequence[ReviewRow], period: Period
) -> Figure:
    """Return a heat map, by time and place, of travel time over the usual. `probes` has an item for each segment."""
    start, end = period
    step = _time_step(probes, period)
    times = pd.date_range(start.floor(step), end, freq=step)
    ratios = [_worst_ratios(segment, probe, times, step) for segment, probe in zip(segments, probes, strict=True)]
    edges = segment_edges([travel_times.segment.metres for travel_times in segments])
    trace = {
        "type": "heatmap",
        "x": stamps(times + step / 2),
        "y": numbers(edges, 3),
        "z": numbers(ratios),
        "zmin": 1,
        "zmax": _DARKEST_RATIO,
        "colorscale": [[0, "#e9eff6"], [0.2, "#f6e3bd"], [0.55, "#e69f00"], [1, "#7f2704"]],
        "colorbar": {"thickness": 10, "outlinewidth": 0, "ticksuffix": "×"},
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %H:%M}: %{z}× the usual<extra></extra>",
    }
    names = [segment.site for segment in segments]
    y_axis = axis(
        "Direction of travel →",
        tickvals=numbers((edges[1:] + edges[:-1]) / 2, 3),
        ticktext=[escaped(_short_name(segment)) for segment in segments],
        showgrid=False,
        fixedrange=True,
    )
    return figure(
        [trace],
        "The corridor over time",
        "Darker is slower than usual; white has no reading; incidents are outlined. Click one.",
        xaxis=time_axis(start, end, showgrid=False),
        yaxis=y_axis,
        shapes=[_incident_outline(row, names, edges) for row in incidents[:_MOST_OUTLINES]],
    )


def _time_step(probes: Sequence[ProbeFit | None], period: Period) -> pd.Timedelta:
    start, end = period
    reading_spacing = max((probe.reach / _STEPS_IN_REACH for probe in probes if probe), default=_SHORTEST_STEP)
    return max((end - start) / _MOST_STEPS, reading_spacing).ceil(_SHORTEST_STEP)


def _worst_ratios(
    segment: TravelTimes, probe: ProbeFit | None, times: pd.DatetimeIndex, step: pd.Timedelta
) -> np.ndarray:
    """Return the highest ratio of travel time to the usual in each step, or NaN where there is no reading."""
    worst = np.full(len(times), np.nan)
    if probe:
        seconds = np.exp(probe.points[:, 0])
        ratios = seconds / probe.usual_seconds
        steps = np.asarray((segment.times[probe.rows] - times[0]) // step)
        inside = (steps >= 0) & (steps < len(times))
        np.fmax.at(worst, steps[inside], ratios[inside])
    return worst


def segment_edges(metres: Sequence[float | None]) -> np.ndarray:
    """Return the heights at which segments of these lengths start and end on the corridor map.

    A segment of the mean length is 1 high. So is a shorter one, to leave room for its name, and so is every one if any
    length is not known.
    """
    heights = np.ones(len(metres))
    if all(metres):
        lengths = np.array(metres, float)
        heights = np.maximum(heights, lengths / lengths.mean())
    return np.r_[0, np.cumsum(heights)]


def _short_name(travel_times: TravelTimes) -> str:
    """Return a segment's name without that of its corridor."""
    return travel_times.site.removeprefix(travel_times.segment.corridor).strip() or travel_times.site


def _incident_outline(row: ReviewRow, names: list[str], edges: np.ndarray) -> dict:
    affected = row.event.segments if row.event and row.event.segments else [row.site]
    positions = [names.index(name) for name in affected if name in names]
    start, end = stamps([row.extent.start, row.extent.end])
    return {
        "type": "rect",
        "x0": start,
        "x1": end,
        "y0": float(edges[min(positions)]),
        "y1": float(edges[max(positions) + 1]),
        # The colour for an open row would be lost against the map's orange.
        "line": {"color": INK if row.status == OPEN else STATUS_COLOURS[row.status], "width": 1.5},
    }


def ellipse_chart(counts: TravelTimes, probe: ProbeFit, focus: Period, across: str) -> Figure:
    """Return the path of the readings in the focus, against the normal ellipse for the worst of them.

    The x axis is the travel time, and y is its ratio to what `across` names. Both are logarithmic, as the
    probe's points are.
    """
    start, end = focus
    times = counts.times[probe.rows]
    in_focus = np.flatnonzero((times >= start - probe.reach) & (times < end + probe.reach))
    if not len(in_focus):
        return blank("This segment has no reading at that time.")
    worst = in_focus[probe.scores[in_focus].argmax()]
    has_ratio = ~np.isnan(probe.points[:, 1])
    similar = np.flatnonzero(has_ratio & _at_same_time_of_day(times, worst))
    path = in_focus[has_ratio[in_focus]]
    normal = probe.ellipses[probe.ellipse_of[worst]]
    cloud = {
        **_from_logs(probe.points[distinct_points(probe.points, similar)]),
        "mode": "markers",
        "name": "This time of day",
        "marker": {"color": BACKGROUND_POINTS, "size": 4, "opacity": 0.5},
        "hoverinfo": "skip",
    }
    ellipse = {
        # Whole seconds would make a staircase of the curve.
        **_from_logs(normal.outline(chi_distance(0.99, 2)), decimals_of_seconds=2),
        "mode": "lines",
        "name": "99%",
        "line": {"color": INK, "width": 1.3},
        "hoverinfo": "skip",
    }
    arrows = {
        **_from_logs(probe.points[path]),
        "mode": "lines+markers",
        "name": "Path",
        "text": [f"{time:%H:%M}" for time in times[path]],
        "hovertemplate": "%{text}: %{x} s<extra></extra>",
        "line": {"color": STATUS_COLOURS["faulty"], "width": 1.3},
        "marker": {"symbol": "arrow", "angleref": "previous", "size": 9},
    }
    log_scale = {"type": "log", "dtick": "D2", "tickformat": "~g"}
    return figure(
        [cloud, ellipse, arrows],
        "The normal ellipse",
        "An incident leaves to the right, and returns below.",
        xaxis=axis("Travel time, seconds", **log_scale),
        yaxis=axis(f"× {across}", **log_scale),
        hovermode="closest",
    )


def _at_same_time_of_day(times: pd.DatetimeIndex, reference: int) -> np.ndarray:
    """Return which times are near the time of day of the one at `reference`, and like it on a weekday or a weekend."""
    seconds_of_day = np.asarray((times - times.normalize()).total_seconds())
    apart = np.abs(seconds_of_day - seconds_of_day[reference])
    apart = np.minimum(apart, _DAY_SECONDS - apart)  # it may be shorter across midnight
    is_weekend = times.day_of_week >= _SATURDAY
    return (apart <= _SAME_TIME_SECONDS) & (is_weekend == is_weekend[reference])


def _from_logs(points: np.ndarray, decimals_of_seconds: int = 0) -> Trace:
    return {"x": numbers(np.exp(points[:, 0]), decimals_of_seconds), "y": numbers(np.exp(points[:, 1]), 3)}


def speeds_chart(fixes: pd.DataFrame) -> Figure:
    """Return a trip's speeds before and after cleaning. `fixes` has the columns time, speed (m/s) and removed."""
    kept = fixes[~fixes.removed]
    removed = fixes[fixes.removed]
    cross = {"color": STATUS_COLOURS["faulty"], "symbol": "x", "size": 9}
    traces = [
        {**_speeds(fixes), "mode": "lines", "name": "Raw", "line": {"color": MUTED, "width": 1, "dash": "dot"}},
        {**_speeds(kept), "mode": "lines", "name": "Cleaned", "line": {"color": ACCENT, "width": 1.5}},
        {**_speeds(removed), "mode": "markers", "name": "Removed", "marker": cross},
    ]
    hint = f"{len(removed)} of {len(fixes)} fixes were removed as spikes. A stop is not an error."
    return figure(traces, "Speeds of one trip", hint, xaxis=time_axis(), yaxis=axis("km/h", rangemode="tozero"))


def _speeds(fixes: pd.DataFrame) -> Trace:
    times = np.datetime_as_string(fixes.time.to_numpy(), unit="s")
    return {"x": times.tolist(), "y": numbers(_KMH_PER_METRE_PER_SECOND * fixes.speed, 1)}
