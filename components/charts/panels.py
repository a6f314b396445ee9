"""What goes in a timeline's panels: counts, shares, estimates and scores."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.baseline import expected_band
from analytics.counts import DAY, Lane, SiteCounts
from analytics.filling import CleanCounts
from analytics.flagging import Scores
from analytics.methods.lanes import shares
from analytics.numerics import thin
from analytics.review import ReviewRow
from analytics.wording import duration_text
from components.charts.timelines import Panel, Period
from components.charts.traces import MARKED_POINTS, area, band, line
from components.shared.theme import INK, MUTED, STATUS_COLOURS, Trace, colour, escaped, faded, numbers, stamps

# Past this many intervals the expected band is a blur, and is left out.
_MOST_BANDED = 2100
# A long series is thinned to the extremes of this many stretches. A filled stack is slower to draw, and gets fewer.
_COUNT_BUCKETS = 300
_SHARE_BUCKETS = 150
# More error bars than this would hide the estimates.
_MOST_ERROR_BARS = 24
# Scores on a finer grid than this are taken to be uneven readings.
_FINEST_REGULAR_INTERVAL = pd.Timedelta(minutes=5)
# A line through uneven readings breaks where they are this many times further apart than usual.
_LONG_GAP_RATIO = 4
# Fewer readings than this do not show what spacing is usual.
_FEWEST_READINGS = 3
# More thresholds than this would not fit in a panel's heading.
_MOST_NAMED_CUTOFFS = 2


def count_unit(counts: SiteCounts) -> str:
    return f"vehicles / {duration_text(counts.interval).removeprefix('1 ')}"


def counts_panel(
    counts: SiteCounts, columns: Sequence[int], rows: slice, stacked: bool = False, with_expected: bool = False
) -> Panel:
    """Return the counts of the lanes in `columns`, as a stack or as lines. Only lines can have the expected band."""
    values = counts.values[rows][:, columns]
    drawn = thin(values.sum(axis=1) if stacked else values, _COUNT_BUCKETS)
    times = counts.times[rows][drawn]
    values = values[drawn]
    if stacked:
        hint = "the top edge is the total"
        traces = _layers(counts, columns, times, values, _stacked_floors(values), suffix="", in_legend=True)
    elif with_expected and rows.stop - rows.start <= _MOST_BANDED:
        hint = "the pale bands are what is expected"
        traces = _expected_bands(counts, columns, rows, drawn) + _lane_lines(counts, columns, times, values)
    else:
        hint = "a break in a line is a gap in the data"
        traces = _lane_lines(counts, columns, times, values)
    return Panel("Lane counts", hint, count_unit(counts), traces, weight=1.7, y_axis={"rangemode": "tozero"})


def emphasise_lanes(panel: Panel, columns: Sequence[int]) -> None:
    """Draw some lanes' lines boldly, unless that would be all of them."""
    lines = [trace for trace in panel.traces if trace.get("name") and trace["legendgroup"].isdecimal()]
    chosen = [trace for trace in lines if int(trace["legendgroup"]) in columns]
    for trace in chosen if len(chosen) < len(lines) else ():
        trace["line"] = {**trace["line"], "width": 2 * trace["line"]["width"]}


def _lane_line(
    counts: SiteCounts, column: int, times: pd.DatetimeIndex, values: np.ndarray, **properties: Any
) -> Trace:
    """Return a line with a lane's name and colour. The legend hides it together with the lane's other traces."""
    label = counts.lanes[column].label
    return line(times, values, counts.interval, label, colour(column), legendgroup=str(column), **properties)


def _lane_lines(counts: SiteCounts, columns: Sequence[int], times: pd.DatetimeIndex, values: np.ndarray) -> list[Trace]:
    return [_lane_line(counts, column, times, values[:, position]) for position, column in enumerate(columns)]


def _expected_bands(counts: SiteCounts, columns: Sequence[int], rows: slice, drawn: np.ndarray) -> list[Trace]:
    all_low, all_high = expected_band(counts)
    low = all_low[rows][drawn]
    high = all_high[rows][drawn]
    middles = counts.times[rows][drawn] + counts.interval / 2
    return [
        band(middles, low[:, column], high[:, column], faded(colour(column), 0.16), legendgroup=str(column))
        for column in columns
    ]


def _layers(
    counts: SiteCounts,
    columns: Sequence[int],
    times: pd.DatetimeIndex,
    values: np.ndarray,
    floors: np.ndarray,
    suffix: str,
    in_legend: bool,
) -> list[Trace]:
    """Return a filled layer for each lane, from its floor up by its value. Both arrays are times by `columns`."""
    traces = []
    for position, column in enumerate(columns):
        floor = floors[:, position]
        top = floor + values[:, position]
        fill = faded(colour(column), 0.85)
        legend = {"name": escaped(counts.lanes[column].label), "legendgroup": str(column), "showlegend": in_legend}
        traces.append(area(times, floor, top, counts.interval, fill, **legend))
    # A filled area cannot show a value on hover, so one invisible line along the top has those of all the lanes.
    hover_line = line(
        times, floors[:, -1] + values[:, -1], counts.interval, "", INK, showlegend=False, mode="lines", opacity=0
    )
    parts = [
        f"{escaped(counts.lanes[column].label)}: %{{customdata[{position}]:,}}{suffix}"
        for position, column in enumerate(columns)
    ]
    hover_line |= {"customdata": numbers(values, 0), "hovertemplate": "<br>".join(parts) + "<extra></extra>"}
    return [*traces, hover_line]


def _stacked_floors(values: np.ndarray) -> np.ndarray:
    """Return where each lane starts in a stack. While any lane is missing there is no stack, and all are NaN."""
    incomplete = np.isnan(values).any(axis=1, keepdims=True)
    return np.where(incomplete, np.nan, values.cumsum(axis=1) - values)


def estimate_traces(cleaned: CleanCounts, columns: Sequence[int], rows: slice) -> list[Trace]:
    """Return dashed lines, with 90% intervals, of the estimates that replace counts decided faulty."""
    counts = cleaned.counts
    traces: list[Trace] = []
    for column in columns:
        faulty = cleaned.faulty[rows, column]
        if not faulty.any():
            continue
        estimates = np.where(faulty, cleaned.values[rows, column], np.nan)
        drawn = thin(estimates, _COUNT_BUCKETS)
        trace = line(counts.times[rows][drawn], estimates[drawn], counts.interval, "Estimate", colour(column), 0)
        trace.update(showlegend=not traces, legendgroup="estimates")
        trace["line"].update(dash="dash", width=2)
        if len(drawn) <= MARKED_POINTS and (~np.isnan(estimates)).sum() <= _MOST_ERROR_BARS:
            trace["error_y"] = {
                "array": numbers(np.abs(cleaned.high[rows, column] - estimates), 0),
                "arrayminus": numbers(np.abs(cleaned.low[rows, column] - estimates), 0),
                "thickness": 1,
                "width": 2,
                "color": colour(column),
            }
            trace["marker"].update(symbol="circle-open", size=6)
        traces.append(trace)
    return traces


def shares_panel(counts: SiteCounts, columns: Sequence[int], rows: slice, mode: str = "stack") -> Panel:
    """Return each lane's share of the total. `mode` is "stack", or "bands" for each lane on a floor of its own."""
    percents = 100 * shares(counts.values[rows][:, columns])
    drawn = thin(percents, _SHARE_BUCKETS)
    times = counts.times[rows][drawn]
    percents = percents[drawn]
    y_axis: dict[str, Any]
    if mode == "stack":
        hint = "a thinning layer is a lane losing its traffic"
        floors = _stacked_floors(percents)
        y_axis = {"range": [0, 100], "dtick": 50}
    else:
        hint = "each band runs from 0 to 100% of the total"
        band_floors = 100 * np.arange(len(columns))
        floors = np.where(np.isnan(percents), np.nan, band_floors)
        y_axis = {
            "tickvals": band_floors.tolist(),
            "ticktext": [escaped(counts.lanes[column].label) for column in columns],
            "range": [0, 100 * len(columns)],
        }
    traces = _layers(counts, columns, times, percents, floors, suffix="%", in_legend=False)
    return Panel("Lane shares", hint, "% of total", traces, y_axis=y_axis)


def readings_only(series: pd.Series) -> pd.Series:
    """Drop the empty rows between uneven readings, so that a line joins them. One stays to mark each long gap.

    Uneven readings are stored on a fine grid that is mostly empty. A series that is mostly full is returned as it is.
    """
    readings = series.dropna()
    if len(readings) < _FEWEST_READINGS or len(readings) > len(series) / 2:
        return series
    time_to_next = readings.index.to_series().diff().shift(-1)
    before_long_gap = time_to_next > _LONG_GAP_RATIO * time_to_next.median()
    grid_step = series.index[1] - series.index[0]
    breaks = readings.index[before_long_gap] + grid_step
    return series[series.notna() | series.index.isin(breaks)]


def score_panel(title: str, unit: str, sides: Sequence[Scores], period: Period, weight: float = 1.0) -> Panel:
    """Return a method's scores, with its thresholds as dashed lines. `sides` has the scores of each direction."""
    traces = []
    for position, scores in enumerate(sides):
        name = f"{title} {scores.direction}" if len(sides) > 1 else title
        traces.append(_score_line(scores.score, period, name, INK if position == 0 else MUTED))
    cutoffs = sorted({round(scores.cutoff, 2) for scores in sides if np.isfinite(scores.cutoff)})
    traces += [_cutoff_line(cutoff, period) for cutoff in cutoffs]
    if cutoffs:
        named = " and ".join(f"{cutoff:g}" for cutoff in cutoffs[:_MOST_NAMED_CUTOFFS])
        hint = f"flagged above the dashed line at {named}"
    else:
        hint = "not scored here"
    return Panel(title, hint, unit, traces, weight, y_axis={"rangemode": "tozero"})


def _score_line(score: pd.Series, period: Period, name: str, line_colour: str) -> Trace:
    start, end = period
    interval = score.index[1] - score.index[0] if len(score) > 1 else DAY
    shown = score[start - interval : end]
    if interval < _FINEST_REGULAR_INTERVAL:
        shown = readings_only(shown)
    shown = shown.iloc[thin(shown.to_numpy())]
    return line(shown.index, shown.to_numpy(), interval, name, line_colour, decimals=2, showlegend=False)


def _cutoff_line(cutoff: float, period: Period) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": stamps(period),
        "y": [cutoff, cutoff],
        "line": {"color": STATUS_COLOURS["faulty"], "width": 1.2, "dash": "dash"},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def shading(
    rows: Iterable[ReviewRow], lanes: Iterable[Lane], period: Period, measure: str = ""
) -> list[tuple[pd.Timestamp, pd.Timestamp, str]]:
    """Return the start, end and status of each row that touches these lanes in the period, for `Panel.shaded`.

    Only the rows about the counts are taken, or only those about `measure`.
    """
    wanted = set(lanes)
    stretches = []
    for row in rows:
        extent = row.extent
        if row.measure == measure and extent.members & wanted and extent.overlaps(*period):
            stretches.append((extent.start, extent.end, row.status))
    return stretches
