"""Time series in panels, one above the other, on one time axis."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytics.clusters import runs
from analytics.context.departures import expected_band
from analytics.counts import SiteCounts
from analytics.filling.clean import Clean
from analytics.lanes.mahalanobis import shares
from analytics.logbook import LogEntry
from analytics.method import Scores
from analytics.phrases import duration_text
from analytics.review import ReviewRow
from analytics.thinning import thin
from components.charts.theme import (
    INK,
    MUTED,
    PALETTE,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    colour,
    faded,
    figure,
    heading,
    numbers,
    plain,
    stamps,
    time_axis,
)

Period = tuple[pd.Timestamp, pd.Timestamp]
_MARKED_POINTS = 100
# Past this many intervals a band is a blur.
_MOST_BANDED = 2100


@dataclass
class Panel:
    title: str
    hint: str
    unit: str
    traces: list[Trace]
    weight: float = 1.0
    y_axis: dict = field(default_factory=dict)
    # Stretches to shade, each with a status.
    shaded: Sequence[tuple[pd.Timestamp, pd.Timestamp, str]] = ()


def line(
    times: pd.DatetimeIndex,
    values: np.ndarray,
    interval: pd.Timedelta,
    name: str,
    line_colour: str,
    decimals: int = 1,
    **properties: Any,
) -> Trace:
    """Points sit in the middle of their interval, and a lone count between two gaps still shows."""
    known = ~np.isnan(values)
    lone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    marker = {"size": 4 if len(times) <= _MARKED_POINTS else (lone * 3).tolist(), "line": {"width": 0}, "opacity": 1}
    has_markers = len(times) <= _MARKED_POINTS or 0 < lone.sum() <= 40
    return {
        "type": "scatter",
        "mode": "lines+markers" if has_markers else "lines",
        "name": plain(name),
        "x": stamps(times),
        "y": numbers(values, decimals),
        "xperiod": interval.total_seconds() * 1000,
        "xperiod0": stamps(times[:1])[0] if len(times) else None,
        "line": {"color": line_colour, "width": 1.7 if len(times) <= 400 else 1},
        **({"marker": marker, "unselected": {"marker": {"opacity": 1}}} if has_markers else {}),
        **properties,
    }


def _area(
    times: pd.DatetimeIndex, low: np.ndarray, high: np.ndarray, interval: pd.Timedelta, fill: str, **properties: Any
) -> Trace:
    """Steps between two curves. They collapse to nothing in a gap, where a fill would bridge it."""
    gap = np.isnan(low) | np.isnan(high)
    edges = stamps(np.repeat(np.append(times, times[-1:] + interval), 2)[1:-1])
    upper, lower = (numbers(np.repeat(np.where(gap, 0, curve), 2), 1) for curve in (high, low))
    return {
        "type": "scatter",
        "mode": "none",
        "fill": "toself",
        "fillcolor": fill,
        "x": edges + edges[::-1],
        "y": upper + lower[::-1],
        "hoverinfo": "skip",
        "showlegend": False,
        **properties,
    }


def band(times: pd.DatetimeIndex, low: np.ndarray, high: np.ndarray, fill: str, **properties: Any) -> Trace:
    """The space between two curves, in pieces where they have gaps."""
    x: list = []
    y: list = []
    for run in runs(~np.isnan(low + high)):
        x += [*stamps(times[run]), *stamps(times[run][::-1]), None]
        y += [*numbers(high[run], 1), *numbers(low[run][::-1], 1), None]
    return {
        "type": "scatter",
        "mode": "none",
        "fill": "toself",
        "fillcolor": fill,
        "x": x,
        "y": y,
        "hoverinfo": "skip",
        "showlegend": False,
        **properties,
    }


def _band(times: pd.DatetimeIndex, low: np.ndarray, high: np.ndarray, interval: pd.Timedelta, column: int) -> Trace:
    return band(times + interval / 2, low, high, faded(colour(column), 0.16), legendgroup=str(column))


def _lane_lines(
    counts: SiteCounts, columns: Sequence[int], times: pd.DatetimeIndex, values: np.ndarray, **properties: Any
) -> list[Trace]:
    return [
        line(
            times,
            values[:, turn],
            counts.interval,
            counts.lanes[column].label,
            colour(column),
            legendgroup=str(column),
            **properties,
        )
        for turn, column in enumerate(columns)
    ]


def _stack(
    counts: SiteCounts,
    columns: Sequence[int],
    times: pd.DatetimeIndex,
    values: np.ndarray,
    floors: np.ndarray,
    suffix: str,
    in_legend: bool,
) -> list[Trace]:
    traces = []
    for turn, column in enumerate(columns):
        label, group, top = counts.lanes[column].label, str(column), floors[:, turn] + values[:, turn]
        fill = faded(colour(column), 0.85)
        traces.append(
            _area(
                times,
                floors[:, turn],
                top,
                counts.interval,
                fill,
                name=plain(label),
                legendgroup=group,
                showlegend=in_legend,
            )
        )
        hover: dict = {
            "customdata": numbers(values[:, turn], 0),
            "hovertemplate": f"%{{customdata:,}}{suffix}",
            "opacity": 0,
        }
        traces.append(
            line(
                times,
                top,
                counts.interval,
                label,
                colour(column),
                legendgroup=group,
                showlegend=False,
                mode="lines",
                **hover,
            )
        )
    return traces


def _floors(values: np.ndarray) -> np.ndarray:
    """Where each lane starts in a stack. With a lane missing there is no stack."""
    return np.where(np.isnan(values).any(axis=1, keepdims=True), np.nan, values.cumsum(axis=1) - values)


def readings_only(series: pd.Series) -> pd.Series:
    """Uneven readings sit on a fine grid that is mostly empty. Keep a gap only where it is a long one."""
    known = series.dropna()
    if len(known) < 3 or len(known) > len(series) / 2:
        return series
    gaps = known.index.to_series().diff().shift(-1)
    breaks = known.index[gaps > 4 * gaps.median()] + (series.index[1] - series.index[0])
    return series[series.notna() | series.index.isin(breaks)]


def count_unit(counts: SiteCounts) -> str:
    return f"vehicles / {duration_text(counts.interval).removeprefix('1 ')}"


def counts_panel(
    counts: SiteCounts, columns: Sequence[int], rows: slice, stacked: bool = False, with_expected: bool = False
) -> Panel:
    values = counts.values[rows][:, columns]
    drawn = thin(values.sum(axis=1) if stacked else values, 300)
    times, values = counts.times[rows][drawn], values[drawn]
    if stacked:
        hint, traces = "the top edge is the total", _stack(counts, columns, times, values, _floors(values), "", True)
    else:
        hint, traces = "a break in a line is a gap in the data", _lane_lines(counts, columns, times, values)
    if with_expected and not stacked and rows.stop - rows.start <= _MOST_BANDED:
        low, high = (edge[rows][drawn] for edge in expected_band(counts))
        hint = "the pale bands are what is expected"
        traces[:0] = [_band(times, low[:, column], high[:, column], counts.interval, column) for column in columns]
    return Panel("Lane counts", hint, count_unit(counts), traces, 1.7, {"rangemode": "tozero"})


def estimate_traces(cleaned: Clean, columns: Sequence[int], rows: slice) -> list[Trace]:
    """Dashed lines with 90% intervals where counts were decided faulty."""
    counts, traces = cleaned.counts, list[Trace]()
    for column in (column for column in columns if cleaned.faulty[rows, column].any()):
        values = np.where(cleaned.faulty[rows, column], cleaned.values[rows, column], np.nan)
        drawn = thin(values, 300)
        trace = line(
            counts.times[rows][drawn],
            values[drawn],
            counts.interval,
            "Estimate",
            colour(column),
            0,
        )
        trace.update(showlegend=not traces, legendgroup="estimates")
        trace["line"].update(dash="dash", width=2)
        if len(drawn) <= _MARKED_POINTS and (~np.isnan(values)).sum() <= 24:
            below, above = (numbers(np.abs(edge[rows, column] - values), 0) for edge in (cleaned.low, cleaned.high))
            trace["error_y"] = {
                "array": above,
                "arrayminus": below,
                "thickness": 1,
                "width": 2,
                "color": colour(column),
            }
            trace["marker"].update(symbol="circle-open", size=6)
        traces.append(trace)
    return traces


def shares_panel(counts: SiteCounts, columns: Sequence[int], rows: slice, mode: str = "stack") -> Panel:
    """`mode` is 'stack', or 'bands' for each lane on a baseline of its own."""
    values = 100 * shares(counts.values[rows][:, columns])
    drawn = thin(values, 150)
    times, values = counts.times[rows][drawn], values[drawn]
    if mode == "stack":
        traces = _stack(counts, columns, times, values, _floors(values), "%", False)
        return Panel(
            "Lane shares",
            "a thinning layer is a lane losing its traffic",
            "% of total",
            traces,
            y_axis={"range": [0, 100], "dtick": 50},
        )
    baselines = 100 * np.arange(len(columns))
    traces = _stack(counts, columns, times, values, baselines + 0 * values, "%", False)
    labels = {
        "tickvals": baselines.tolist(),
        "ticktext": [plain(counts.lanes[column].label) for column in columns],
        "range": [0, 100 * len(columns)],
    }
    return Panel("Lane shares", "each band runs from 0 to 100% of the total", "% of total", traces, y_axis=labels)


def score_panel(title: str, unit: str, sides: Sequence[Scores], period: Period, weight: float = 1.0) -> Panel:
    traces = []
    for side, side_colour in zip(sides, (INK, MUTED, *[MUTED] * len(sides)), strict=False):
        interval = side.score.index[1] - side.score.index[0] if len(side.score) > 1 else pd.Timedelta(days=1)
        shown = side.score[period[0] - interval : period[1]]
        shown = readings_only(shown) if interval < pd.Timedelta(minutes=5) else shown
        shown = shown.iloc[thin(shown.to_numpy())]
        name = f"{title} {side.direction}" if len(sides) > 1 else title
        traces.append(line(shown.index, shown.to_numpy(), interval, name, side_colour, 2, showlegend=False))
    cutoffs = sorted({round(side.cutoff, 2) for side in sides if np.isfinite(side.cutoff)})
    dashes = {"color": STATUS_COLOURS["faulty"], "width": 1.2, "dash": "dash"}
    traces += [
        {
            "type": "scatter",
            "mode": "lines",
            "x": stamps(period),
            "y": [cutoff] * 2,
            "line": dashes,
            "hoverinfo": "skip",
            "showlegend": False,
        }
        for cutoff in cutoffs
    ]
    hint = (
        f"flagged above the dashed line at {' and '.join(f'{cutoff:g}' for cutoff in cutoffs[:2])}"
        if cutoffs
        else "not scored here"
    )
    return Panel(title, hint, unit, traces, weight, {"rangemode": "tozero"})


def shading(rows: Iterable[ReviewRow], lanes: Iterable, period: Period) -> list[tuple[pd.Timestamp, pd.Timestamp, str]]:
    """The rows that touch these lanes in the period, each with its status."""
    wanted = set(lanes)
    extents = ((row.extent, row.status) for row in rows)
    return [
        (patch.start, patch.end, status)
        for patch, status in extents
        if patch.lanes & wanted and patch.start < period[1] and patch.end > period[0]
    ]


def _shades(panel: Panel, named: set[str]) -> list[Trace]:
    """One trace a status, on an axis from 0 to 1: hundreds of layout shapes would be slow."""
    traces = []
    for status, status_colour in STATUS_COLOURS.items():
        corners = [stamps([start, start, end, end, start]) for start, end, own in panel.shaded if own == status]
        if corners:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "fill": "toself",
                    "fillcolor": faded(status_colour, 0.13),
                    "line": {"width": 0.7, "color": faded(status_colour, 0.45)},
                    "x": [corner for box in corners for corner in (*box, None)],
                    "y": [0, 1, 1, 0, 0, None] * len(corners),
                    "name": status.capitalize(),
                    "legendgroup": status,
                    "legendrank": 2000,
                    "showlegend": status not in named,
                    "hoverinfo": "skip",
                }
            )
            named.add(status)
    return traces


def _marks(marks: Sequence[LogEntry], period: Period, y_axis: str) -> list[Trace]:
    if not marks:
        return []
    spans = [(max(mark.start, period[0]), min(mark.end, period[1])) for mark in marks]
    texts = [plain(textwrap.shorten(mark.text, 50, placeholder="…")) for mark in marks]
    style = {"type": "scatter", "yaxis": y_axis, "legendgroup": "marks", "name": "Calendar and log"}
    bars = {"mode": "lines", "line": {"color": PALETTE[6], "width": 4}, "hoverinfo": "skip", "legendrank": 3000}
    labels = {
        "mode": "text" if len(marks) <= 3 and period[1] - period[0] <= pd.Timedelta(days=31) else "markers",
        "textposition": "bottom center",
        "textfont": {"color": PALETTE[6], "size": 11},
        "marker": {"color": PALETTE[6], "size": 5},
    }
    return [
        {
            **style,
            **bars,
            "x": [edge for span in spans for edge in (*stamps(span), None)],
            "y": [0.985, 0.985, None] * len(spans),
        },
        {
            **style,
            **labels,
            "x": stamps([start + (end - start) / 2 for start, end in spans]),
            "y": [0.975] * len(spans),
            "text": texts,
            "hovertemplate": "%{text}<extra></extra>",
            "showlegend": False,
        },
    ]


def timelines(
    panels: Sequence[Panel], period: Period, focus: Period | None = None, marks: Sequence[LogEntry] = (), **layout: Any
) -> Figure:
    """The `focus` is outlined through every panel; `marks` (holidays, log entries) run along the top of the first."""
    gap = 0.075 if len(panels) < 4 else 0.062
    unit_height = (1 - gap * (len(panels) - 1)) / sum(panel.weight for panel in panels)
    traces: list[Trace] = []
    axes, titles, top, named = {}, [], 1.0, set[str]()
    for number, panel in enumerate(panels, 1):
        bottom = max(0.0, top - unit_height * panel.weight)
        own, backdrop = "" if number == 1 else str(number), str(len(panels) + number)
        axes[f"yaxis{own}"] = axis(
            panel.unit, domain=[bottom, top], anchor="x", fixedrange=True, nticks=5, **panel.y_axis
        )
        axes[f"yaxis{backdrop}"] = {
            "overlaying": f"y{own}",
            "anchor": "x",
            "range": [0, 1],
            "visible": False,
            "fixedrange": True,
        }
        traces += [{**trace, "yaxis": f"y{own}"} for trace in panel.traces]
        traces += [{**trace, "yaxis": f"y{backdrop}"} for trace in _shades(panel, named)]
        titles.append(heading(panel.title, panel.hint, top))
        top = bottom - gap
    traces += _marks(marks, period, f"y{len(panels) + 1}")
    outline = {
        "type": "rect",
        "xref": "x",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": INK, "width": 1.2, "dash": "dot"},
    }
    shapes = [{**outline, **dict(zip(("x0", "x1"), stamps(focus), strict=True))}] if focus else []
    x_axis = time_axis(
        *period,
        anchor=f"y{len(panels) if len(panels) > 1 else ''}",
        showspikes=True,
        spikemode="across",
        spikethickness=1,
        spikecolor=MUTED,
        spikedash="solid",
    )
    defaults = {
        "meta": panels[0].title,
        "xaxis": x_axis,
        "annotations": titles,
        "shapes": shapes,
        "hovermode": "x unified",
        "margin": {"l": 60, "r": 14, "t": 24, "b": 24},
    }
    return figure(traces, **{**defaults, **axes, **layout})
