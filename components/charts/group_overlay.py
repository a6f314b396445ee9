"""A group's occurrences at one site, overlaid on the hours of the day."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analytics.baseline import expected_counts, expected_measure
from analytics.counts import (
    CLASSES,
    DAY,
    HOUR,
    SPEED,
    SiteCounts,
    SiteSeries,
    Span,
    hull,
    is_brief,
    lanes_text,
)
from analytics.methods.lanes import lane_measure
from analytics.numerics import robust
from components.charts.measure_evidence import measure_to_show
from components.charts.measures import UNITS
from components.charts.occurrence import Occurrence
from components.charts.panels import count_unit
from components.charts.traces import end_to_end
from components.shared.theme import (
    INK,
    MUTED,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    colour,
    faded,
    figure,
    numbers,
)

# Occurrences are overlaid if none is longer than this, nor, with an hour added, this many times the shortest.
_LONGEST_OVERLAID = DAY
_MOST_TIMES_LONGER = 10
# The overlay shows this much before the earliest start and after the latest end.
_OVERLAY_MARGIN = 3 * HOUR
# With more occurrences than this, the lines are thinner and paler, so that the crowd shows where it is thickest.
_MOST_BOLD_LINES = 15


def can_be_overlaid(series: SiteSeries, occurrences: Sequence[Occurrence], measure: str, are_faults: bool) -> bool:
    """Whether the occurrences fit on one day and have one usual to be set against."""
    if not isinstance(series, SiteCounts) or series.interval > HOUR or is_brief(series) or measure == CLASSES:
        return False
    # A fault in one lane would be lost in the sum of them all.
    if are_faults and len({each.span.members for each in occurrences}) > 1:
        return False
    lengths = [each.span.duration for each in occurrences]
    return max(lengths) <= _LONGEST_OVERLAID and max(lengths) + HOUR <= _MOST_TIMES_LONGER * (min(lengths) + HOUR)


def overlaid(counts: SiteCounts, occurrences: Sequence[Occurrence], measure: str) -> Figure:
    """Return a line for each occurrence by the time of day, over what was expected on those days."""
    spans = [each.span for each in occurrences]
    columns = counts.columns_of(hull(spans))
    if measure:
        measure = measure_to_show(counts, measure, columns, slice(None))
    observed, expected = _over_lanes(counts, columns, measure)
    hours, rows = _aligned_rows(counts, spans)
    curves = _at_rows(observed, rows)
    flagged = [counts.between(span.start, span.end) for span in spans]
    is_flagged = np.array([(row >= part.start) & (row < part.stop) for row, part in zip(rows, flagged, strict=True)])

    around = _curves(hours, curves, name="Before and after", line={"color": faded(MUTED, 0.2), "width": 0.8})
    usual_band, usual_line = _usual(hours, _at_rows(expected, rows))
    traces = [
        usual_band,
        around,
        *_flagged_curves(hours, np.where(is_flagged, curves, np.nan), occurrences),
        usual_line,
    ]
    lanes = lanes_text([counts.lanes[column] for column in columns], len(counts.directions) > 1)
    where = "all lanes" if len(columns) == len(counts.lanes) else lanes
    ticks = np.arange(2 * np.ceil(hours[0] / 2), hours[-1], 2)
    return figure(
        traces,
        f"{measure.capitalize() or 'Counts'}, {where}: {len(spans):,} occurrences overlaid",
        "A line is a day, in colour where flagged. The band is what was expected.",
        xaxis=axis("Time of day", tickvals=ticks.tolist(), ticktext=[f"{tick % 24:02.0f}:00" for tick in ticks]),
        yaxis=axis(UNITS[measure] if measure else count_unit(counts), rangemode="tozero"),
        hovermode="closest",
        margin={"l": 64, "r": 14, "t": 46, "b": 70},
    )


def _over_lanes(counts: SiteCounts, columns: Sequence[int], measure: str) -> tuple[np.ndarray, np.ndarray]:
    """Return for each interval what was observed and expected: the lanes' total count, or their mean measure."""
    if not measure:
        in_service = counts.in_service[:, columns]
        observed = counts.values[:, columns].sum(axis=1, where=in_service)
        return observed, expected_counts(counts)[:, columns].sum(axis=1, where=in_service)
    measured = lane_measure(counts, measure)[:, columns]
    weights = counts.values[:, columns] if measure == SPEED else np.ones_like(measured)

    def mean(values: np.ndarray) -> np.ndarray:
        is_known = ~np.isnan(values + weights)
        return robust.ratio((values * weights).sum(axis=1, where=is_known), weights.sum(axis=1, where=is_known))

    return mean(measured), mean(expected_measure(counts, measure).expected[:, columns])


def _aligned_rows(counts: SiteCounts, spans: Sequence[Span]) -> tuple[np.ndarray, np.ndarray]:
    """Return the hours since midnight that are shown, and for each span the table's row at each of those hours.

    The day is cut where the clock has its longest stretch with no occurrence, so that nights stay together.
    """
    middles = [span.start + span.duration / 2 for span in spans]
    on_the_clock = np.sort([(middle - middle.normalize()) / HOUR for middle in middles])
    stretches = np.diff(on_the_clock, prepend=on_the_clock[-1] - 24)
    earliest = on_the_clock[stretches.argmax()]
    midnights = [
        middle.normalize() - (DAY if (middle - middle.normalize()) / HOUR < earliest else 0 * DAY) for middle in middles
    ]
    first = min(span.start - midnight for span, midnight in zip(spans, midnights, strict=True)) - _OVERLAY_MARGIN
    last = max(span.end - midnight for span, midnight in zip(spans, midnights, strict=True)) + _OVERLAY_MARGIN
    steps = np.arange(first // counts.interval, last // counts.interval)
    midnight_rows = np.array([(midnight - counts.start) // counts.interval for midnight in midnights])
    return (steps + 0.5) * (counts.interval / HOUR), midnight_rows[:, None] + steps


def _at_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return the values at some rows, with NaN before the first and after the last."""
    return np.where((rows >= 0) & (rows < len(values)), values.take(rows, mode="clip"), np.nan)


def _curves(hours: np.ndarray, curves: np.ndarray, labels: Sequence[str] = (), **properties: Any) -> Trace:
    """Return one trace for many curves. A trace for each would be slow to draw."""
    x = end_to_end(np.tile(hours, (len(curves), 1)))
    y = end_to_end(curves)
    # A gap needs only its first point, and most points of the flagged curves are in gaps.
    is_kept = ~np.isnan(y) | ~np.isnan(np.roll(y, 1))
    trace: Trace = {"type": "scatter", "mode": "lines", "x": numbers(x[is_kept]), "y": numbers(y[is_kept], 1)}
    if labels:
        trace["text"] = np.repeat(labels, len(hours) + 1)[is_kept].tolist()
    return trace | {"hoverinfo": "text+y" if labels else "skip"} | properties


def _flagged_curves(hours: np.ndarray, curves: np.ndarray, occurrences: Sequence[Occurrence]) -> list[Trace]:
    """Return a trace for each status. The open occurrences are drawn last, on top of the decided ones."""
    traces = []
    for status, status_colour in reversed(STATUS_COLOURS.items()):
        chosen = [position for position, each in enumerate(occurrences) if each.status == status]
        if not chosen:
            continue
        width, opacity = (2, 0.9) if len(chosen) <= _MOST_BOLD_LINES else (1.2, 0.55)
        trace = _curves(
            hours,
            curves[chosen],
            labels=[occurrences[position].label for position in chosen],
            name=f"{status.capitalize()} ({len(chosen):,})",
            line={"color": faded(status_colour, opacity), "width": width},
        )
        # An occurrence of one interval has no line, and would not show without a marker.
        if (np.isfinite(curves[chosen]).sum(axis=1) == 1).any():
            trace.update(mode="lines+markers", marker={"size": 2.5 * width, "color": status_colour})
        traces.append(trace)
    return traces


def _usual(hours: np.ndarray, expected: np.ndarray) -> tuple[Trace, Trace]:
    """Return the band that holds the expected curves, and their median."""
    is_known = ~np.isnan(expected).all(axis=0)
    hours = hours[is_known]
    expected = expected[:, is_known]
    band = {
        "type": "scatter",
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(colour(0), 0.16),
        "x": numbers(np.r_[hours, hours[::-1]]),
        "y": numbers(np.r_[np.nanmax(expected, axis=0), np.nanmin(expected, axis=0)[::-1]], 1),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    median = np.nanmedian(expected, axis=0)[None]
    return band, _curves(hours, median, name="Usual", line={"color": INK, "width": 2, "dash": "dash"})
