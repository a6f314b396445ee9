"""A group's occurrences at one site, marked on one timeline: for travel times, classes and short counts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.counts import (
    DAY,
    HOUR,
    SiteCounts,
    SiteSeries,
    Span,
    TravelTimes,
    as_counts,
    hull,
)
from analytics.methods.lanes import chart_interval, measure_means
from analytics.wording import duration_text
from components.charts.measure_evidence import measure_panels, measure_to_show
from components.charts.occurrence import Occurrence
from components.charts.panels import count_unit
from components.charts.timelines import Panel, Period, event_window, timelines
from components.charts.traces import line
from components.charts.travel import travel_panel
from components.shared.theme import (
    STATUS_COLOURS,
    Figure,
    colour,
    stamps,
)

# The timeline's margin on either side, as a share of its length, and at least.
_TIMELINE_MARGIN = 0.05
_LEAST_TIMELINE_MARGIN = DAY
# Beyond this many points the timeline has means: a year has one for each day.
_MOST_TIMELINE_POINTS = 400
_LENGTH_TICKS = [pd.Timedelta(text) for text in ("5min", "1h", "6h", "1D", "7D", "30D", "180D")]


def occurrence_timeline(series: SiteSeries, occurrences: Sequence[Occurrence], measure: str) -> Figure:
    """Return the site's values from the first occurrence to the last, above a mark for each at its length."""
    whole = hull([each.span for each in occurrences])
    margin = max(_LEAST_TIMELINE_MARGIN, _TIMELINE_MARGIN * whole.duration)
    start, end = event_window((whole.start, whole.end), margin, (series.start, series.end))
    period = (start.floor("D"), end.ceil("D"))
    if isinstance(series, TravelTimes):
        panels = [travel_panel(series, period)]
    else:
        longest = max((each.span for each in occurrences), key=lambda span: span.duration)
        panels = _value_panels(as_counts(series), whole, longest, period, measure)
    for panel in panels:
        panel.shaded = [(span.start, span.end, status) for span, status in occurrences]
    return timelines([*panels, _lengths_panel(occurrences)], period, hovermode="closest")


def _value_panels(counts: SiteCounts, whole: Span, longest: Span, period: Period, measure: str) -> list[Panel]:
    # The other lanes of the direction are there for comparison.
    columns = [column for column, lane in enumerate(counts.lanes) if lane.direction in whole.directions]
    rows = counts.between(*period)
    interval = chart_interval(counts, rows, _MOST_TIMELINE_POINTS)
    means = measure_means(counts, "count", counts.values, rows, interval)
    traces = [
        line(
            means.times,
            means.values[:, column],
            interval,
            counts.lanes[column].label,
            colour(column),
            legendgroup=str(column),
        )
        for column in columns
    ]
    hint = "the occurrences are shaded"
    if interval != counts.interval:
        hint = f"means over {duration_text(interval)}; {hint}"
    lane_counts = Panel("Lane counts", hint, count_unit(counts), traces, y_axis={"rangemode": "tozero"})
    shown = measure_to_show(counts, measure, columns, rows) if measure else ""
    return [*measure_panels(counts, shown, longest, columns, rows), lane_counts]


def _lengths_panel(occurrences: Sequence[Occurrence]) -> Panel:
    traces = []
    for status, status_colour in reversed(STATUS_COLOURS.items()):
        if chosen := [each for each in occurrences if each.status == status]:
            spans = [each.span for each in chosen]
            marks = {
                "type": "scatter",
                "mode": "markers",
                "x": stamps([span.start + span.duration / 2 for span in spans]),
                "y": [span.duration / HOUR for span in spans],
                "text": [each.label for each in chosen],
                "marker": {"color": status_colour, "size": 8, "line": {"color": "white", "width": 1}},
                "hoverinfo": "text",
                "cliponaxis": False,
                "showlegend": False,
            }
            traces.append(marks)
    # The axis reaches to the ticks on either side, so that it has labels when all are equally long.
    lengths = [each.span.duration for each in occurrences]
    lowest = max((tick for tick in _LENGTH_TICKS if tick < min(lengths)), default=min(lengths))
    highest = min((tick for tick in _LENGTH_TICKS if tick > max(lengths)), default=max(lengths))
    y_axis = {
        "type": "log",
        "range": np.log10([lowest / HOUR, highest / HOUR]).tolist(),
        "tickvals": [tick / HOUR for tick in _LENGTH_TICKS],
        "ticktext": [duration_text(tick) for tick in _LENGTH_TICKS],
    }
    return Panel(f"{len(occurrences):,} occurrences", "a dot for each, as high as it is long", "", traces, 0.7, y_axis)
