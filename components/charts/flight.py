"""Two views of the hours around an event: Figures 13 and 17 of Warren et al."""

import math
from collections.abc import Sequence

import numpy as np

from analytics.counts import SiteCounts
from analytics.methods.lanes import shares
from analytics.numerics import robust
from components.charts.panels import count_unit
from components.charts.timelines import Panel, Period, timelines
from components.charts.traces import end_to_end, line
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
    escaped,
    faded,
    figure,
    numbers,
)

# A longer animation skips intervals, so that it stays quick to send and to play.
_MOST_FRAMES = 150
_JUMP = {"mode": "immediate", "frame": {"duration": 0, "redraw": False}, "transition": {"duration": 0}}
_PLAY = {"fromcurrent": True, "frame": {"duration": 300, "redraw": False}, "transition": {"duration": 250}}


def split_and_inner_lane(counts: SiteCounts, direction: str, window: Period, focus: Period) -> Figure:
    """Return a direction's share of all traffic, and its last lane's share of the direction (Figure 13)."""
    columns = counts.columns(direction)
    rows = counts.between(*window)
    values = counts.values[rows]
    times = counts.times[rows]
    traces = []
    if len(counts.directions) > 1:
        split = 100 * robust.ratio(values[:, columns].sum(axis=1), values.sum(axis=1))
        traces.append(line(times, split, counts.interval, f"{direction}, of both directions", INK))
    if len(columns) > 1:
        inner_column = columns[-1]
        inner_share = 100 * shares(values[:, columns])[:, -1]
        name = f"{counts.lanes[inner_column].label}, of its direction"
        inner_line = line(times, inner_share, counts.interval, name, colour(inner_column))
        inner_line["line"]["dash"] = "dash"
        traces.append(inner_line)
    if not traces or not len(times):
        return blank("This needs two directions or two lanes, with counts at this time.")
    hint = "both spike if drivers slow to look"
    panel = Panel("Split and inner lane", hint, "%", traces, y_axis={"range": [0, 100]})
    return timelines([panel], window, focus)


def bird_in_flight(counts: SiteCounts, direction: str, window: Period, focus: Period) -> Figure:
    """Return an animation of the lanes' counts linked by a line, with a frame for each interval (Figure 17).

    The name is the paper's: the line rises and falls with the day's traffic like a bird's wings.
    """
    columns = counts.columns(direction)
    rows = counts.between(*window)
    if len(columns) < 2 or np.isnan(counts.values[rows][:, columns]).all():
        return blank("This needs two lanes in a direction, with counts at this time.")
    stride = math.ceil((rows.stop - rows.start) / _MOST_FRAMES)
    times = counts.times[rows][::stride]
    values = counts.values[rows][::stride, columns]
    labels = [escaped(counts.lanes[column].label) for column in columns]
    in_event = (times >= focus[0]) & (times < focus[1])
    first_frame = int(in_event.argmax())
    frame_names = [f"{time:%a %d %b %H:%M}" for time in times]
    frame_lines = [_linked_counts(labels, columns, values[frame], in_event[frame]) for frame in range(len(times))]
    animation = figure(
        [_all_frames(labels, values), frame_lines[first_frame]],
        "Lanes together, as a bird in flight",
        "Each wing is a lane. In an event, shown red, one drops.",
        xaxis=axis(type="category"),
        yaxis=axis(count_unit(counts), range=[0, 1.08 * float(np.nanmax(values)) + 1]),
        sliders=[_slider(frame_names, first_frame)],
        updatemenus=[_play_buttons()],
        showlegend=False,
    )
    # Each frame replaces the second trace, and leaves the faint lines.
    animation["frames"] = [
        {"name": name, "data": [frame_line], "traces": [1]}
        for name, frame_line in zip(frame_names, frame_lines, strict=True)
    ]
    return animation


def _linked_counts(labels: list[str], columns: Sequence[int], lane_counts: np.ndarray, in_event: bool) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": labels,
        "y": numbers(lane_counts, 0),
        "line": {"color": STATUS_COLOURS["faulty"] if in_event else ACCENT, "width": 4},
        "marker": {"size": 13, "color": [colour(column) for column in columns]},
        "name": "",
    }


def _all_frames(labels: list[str], values: np.ndarray) -> Trace:
    """Return every frame's line at once, faintly. `values` is frames by lanes."""
    return {
        "mode": "lines",
        "x": [*labels, None] * len(values),
        "y": numbers(end_to_end(values), 0),
        "line": {"color": faded(MUTED, 0.15), "width": 1},
        "hoverinfo": "skip",
    }


def _slider(frame_names: list[str], active: int) -> dict:
    return {
        "active": active,
        "x": 0.27,
        "len": 0.73,
        "y": -0.08,
        "ticklen": 0,
        "minorticklen": 0,
        "font": {"color": "rgba(0,0,0,0)"},  # hides the steps' labels, and leaves the current one's
        "currentvalue": {"font": {"color": INK}, "offset": 4},
        "steps": [{"label": name, "method": "animate", "args": [[name], _JUMP]} for name in frame_names],
    }


def _play_buttons() -> dict:
    return {
        "type": "buttons",
        "direction": "left",
        "x": 0,
        "xanchor": "left",
        "y": -0.13,
        "showactive": False,
        "buttons": [
            {"label": "Play", "method": "animate", "args": [None, _PLAY]},
            {"label": "Pause", "method": "animate", "args": [[None], _JUMP]},
        ],
    }
