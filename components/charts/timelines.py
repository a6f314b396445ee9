"""Time series in panels, one above the other, on one time axis."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analytics.counts import Period
from analytics.explain import LogEntry
from components.shared.theme import (
    INK,
    MUTED,
    PALETTE,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    escaped,
    faded,
    figure,
    heading,
    stamps,
    time_axis,
)

# The space between panels, which holds a title, as a share of the chart's height. It narrows when there are many.
_GAP = 0.075
_NARROW_GAP = 0.062
_MANY_PANELS = 4
# Calendar and log entries are written out only if they are this few and the period this short; else they would collide.
_MOST_WRITTEN_MARKS = 3
_LONGEST_WRITTEN_PERIOD = pd.Timedelta(days=31)
_MOST_MARK_CHARACTERS = 50
_MARK_COLOUR = PALETTE[6]
# About how many characters fit on one line of the legend, and how many each entry's symbol and spacing take.
_LEGEND_LINE_CHARACTERS = 100
_LEGEND_SYMBOL_CHARACTERS = 8


@dataclass
class Panel:
    """One panel of a timeline. `hint` says how to read it, and `weight` is its height relative to the others."""

    title: str
    hint: str
    unit: str
    traces: list[Trace]
    weight: float = 1.0
    y_axis: dict = field(default_factory=dict)
    # Stretches to shade: a start, an end and a review status.
    shaded: Sequence[tuple[pd.Timestamp, pd.Timestamp, str]] = ()


def within_data(window: Period, data: Period) -> Period:
    """Slide a window until it lies over the data, so that no part of a chart is empty. A longer one is cut to it."""
    start, end = window
    first, last = data
    if end <= first or last <= start:
        return window
    length = end - start
    start = max(first, min(start, last - length))
    return start, min(last, start + length)


def event_window(event: Period, margin: pd.Timedelta, data: Period) -> Period:
    """Return an event with a margin on either side. At the edge of the data, the other side gets the rest."""
    start, end = event
    first, last = data
    return within_data((start - margin, end + margin), (min(first, start), max(last, end)))


def axis_suffix(number: int) -> str:
    """Return what follows "x" or "y" in the name of Plotly's axis of that number: y, y2, y3 and so on."""
    return "" if number == 1 else str(number)


def timelines(
    panels: Sequence[Panel], period: Period, focus: Period | None = None, marks: Sequence[LogEntry] = (), **layout: Any
) -> Figure:
    """Return the panels as one figure.

    The `focus` is outlined through every panel. `marks` (holidays and log entries) run along the top of the first.
    """
    traces: list[Trace] = []
    y_axes = {}
    titles = []
    statuses_in_legend: set[str] = set()
    for number, (panel, (bottom, top)) in enumerate(zip(panels, _domains(panels), strict=True), 1):
        # Each panel has an axis for its data, and a hidden one from 0 to 1 for what spans its height.
        data_axis = axis_suffix(number)
        overlay_axis = axis_suffix(len(panels) + number)
        y_axes[f"yaxis{data_axis}"] = axis(
            panel.unit, domain=[bottom, top], anchor="x", fixedrange=True, nticks=5, **panel.y_axis
        )
        y_axes[f"yaxis{overlay_axis}"] = _overlay_axis(f"y{data_axis}")
        traces += [{**trace, "yaxis": f"y{data_axis}"} for trace in panel.traces]
        traces += _shading_traces(panel, f"y{overlay_axis}", statuses_in_legend)
        statuses_in_legend.update(status for _, _, status in panel.shaded)
        titles.append(heading(panel.title, panel.hint, top))
    traces += _mark_traces(marks, period, f"y{len(panels) + 1}")

    x_axis = _shared_time_axis(period, f"y{axis_suffix(len(panels))}")
    fit_margins = _needs_fitted_margins(panels, traces)
    for each_axis in (x_axis, *y_axes.values()):
        each_axis["automargin"] = fit_margins
    defaults = {
        "meta": panels[0].title,
        "xaxis": x_axis,
        "annotations": titles,
        "shapes": [_outline(focus)] if focus else [],
        "hovermode": "x unified",
        "margin": {"l": 70, "r": 14, "t": 24, "b": 24 if fit_margins else 64, "autoexpand": fit_margins},
    }
    return figure(traces, **{**defaults, **y_axes, **layout})


def _domains(panels: Sequence[Panel]) -> list[tuple[float, float]]:
    """Return each panel's bottom and top, as shares of the chart's height. The first panel is the highest."""
    gap = _GAP if len(panels) < _MANY_PANELS else _NARROW_GAP
    free_height = 1 - gap * (len(panels) - 1)
    height_per_weight = free_height / sum(panel.weight for panel in panels)
    domains = []
    top = 1.0
    for panel in panels:
        bottom = max(0.0, top - height_per_weight * panel.weight)
        domains.append((bottom, top))
        top = bottom - gap
    return domains


def _overlay_axis(data_axis: str) -> dict:
    return {"overlaying": data_axis, "anchor": "x", "range": [0, 1], "visible": False, "fixedrange": True}


def _shared_time_axis(period: Period, lowest_axis: str) -> dict:
    """Return the time axis, with a line that follows the pointer through all the panels."""
    return time_axis(
        *period,
        anchor=lowest_axis,
        showspikes=True,
        spikemode="across",
        spikethickness=1,
        spikecolor=MUTED,
        spikedash="solid",
    )


def _needs_fitted_margins(panels: Sequence[Panel], traces: Sequence[Trace]) -> bool:
    """Fitted margins make Plotly measure every label and draw twice, so only a long legend or named ticks get them."""
    legend = [trace.get("name", "") for trace in traces if trace.get("showlegend", True)]
    legend_characters = sum(len(name) + _LEGEND_SYMBOL_CHARACTERS for name in legend)
    return legend_characters > _LEGEND_LINE_CHARACTERS or any("ticktext" in panel.y_axis for panel in panels)


def _outline(focus: Period) -> dict:
    start, end = stamps(focus)
    return {
        "type": "rect",
        "xref": "x",
        "x0": start,
        "x1": end,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": INK, "width": 1.2, "dash": "dot"},
    }


def _shading_traces(panel: Panel, y_axis: str, statuses_in_legend: set[str]) -> list[Trace]:
    """Return one trace of boxes for each status. Hundreds of layout shapes would be slow."""
    traces = []
    for status, status_colour in STATUS_COLOURS.items():
        x: list[str | None] = []
        y: list[int | None] = []
        for start, end, shaded_status in panel.shaded:
            if shaded_status == status:
                x += [*stamps([start, start, end, end, start]), None]
                y += [0, 1, 1, 0, 0, None]
        if not x:
            continue
        boxes = {
            "type": "scatter",
            "mode": "lines",
            "fill": "toself",
            "fillcolor": faded(status_colour, 0.13),
            "line": {"width": 0.7, "color": faded(status_colour, 0.45)},
            "x": x,
            "y": y,
            "yaxis": y_axis,
            "name": status.capitalize(),
            "legendgroup": status,
            "legendrank": 2000,  # after the lanes, which have Plotly's default of 1000
            "showlegend": status not in statuses_in_legend,
            "hoverinfo": "skip",
        }
        traces.append(boxes)
    return traces


def _mark_traces(marks: Sequence[LogEntry], period: Period, y_axis: str) -> list[Trace]:
    """Return a bar for each calendar or log entry, and under it the entry's text or a dot that shows it on hover."""
    if not marks:
        return []
    period_start, period_end = period
    spans = [(max(mark.start, period_start), min(mark.end, period_end)) for mark in marks]
    is_written = len(marks) <= _MOST_WRITTEN_MARKS and period_end - period_start <= _LONGEST_WRITTEN_PERIOD
    common = {"type": "scatter", "yaxis": y_axis, "legendgroup": "marks", "name": "Calendar and log"}
    bars = {
        **common,
        "mode": "lines",
        "x": [edge for span in spans for edge in (*stamps(span), None)],
        "y": [0.985, 0.985, None] * len(spans),
        "line": {"color": _MARK_COLOUR, "width": 4},
        "hoverinfo": "skip",
        "legendrank": 3000,
    }
    labels = {
        **common,
        "mode": "text" if is_written else "markers",
        "x": stamps([start + (end - start) / 2 for start, end in spans]),
        "y": [0.975] * len(spans),
        "text": [escaped(textwrap.shorten(mark.text, _MOST_MARK_CHARACTERS, placeholder="…")) for mark in marks],
        "textposition": "bottom center",
        "textfont": {"color": _MARK_COLOUR, "size": 11},
        "marker": {"color": _MARK_COLOUR, "size": 5},
        "hovertemplate": "%{text}<extra></extra>",
        "showlegend": False,
    }
    return [bars, labels]
