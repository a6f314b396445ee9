"""An event's chart in the report: one of the dashboard's panels, drawn as SVG."""

import html
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from analytics.baseline import expected_counts
from analytics.counts import DAY, SiteCounts, Span, TravelTimes, as_counts, is_brief
from analytics.filling import CleanCounts
from analytics.numerics import thin
from analytics.review import ReviewRow
from components.charts.by_day import daily_estimates, days_to_draw
from components.charts.measure_evidence import measure_panels, measure_to_show
from components.charts.panels import count_unit, counts_panel, estimate_traces
from components.charts.timelines import Panel, Period, event_window
from components.charts.traces import line
from components.charts.travel import travel_panel
from components.report import svg
from components.shared.theme import Trace, colour
from data.study import Study

# A chart shows this much on either side of an event, or fewer hours where the intervals are short.
_USUAL_MARGIN = DAY / 2
_USUAL_MARGIN_INTERVALS = 72
# Daily counts need more than half a day to show what is usual.
_FEWEST_MARGIN_INTERVALS = 10
# More intervals than this cannot be told apart in half a page's width: lines are thinned, and lose their bands.
_MOST_INTERVALS = 330
_MOST_MISSING = 0.05
_WIDTH, _HEIGHT = 660, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 630, 10, 192


class Chart(NamedTuple):
    """`lines` has each named line's colour."""

    image: Markup
    lines: dict[str, str]
    caption: str


def event_chart(study: Study, row: ReviewRow, cleaned: CleanCounts | None) -> Chart:
    """Chart the lanes of the event's directions: a real event against the expected traffic, a fault with estimates.

    A fault in a measure is charted in that measure.
    """
    series = study.series(row.site)
    usual = min(_USUAL_MARGIN, _USUAL_MARGIN_INTERVALS * series.interval)
    margin = max(usual, row.extent.duration / 2, _FEWEST_MARGIN_INTERVALS * series.interval)
    period = event_window((row.extent.start, row.extent.end), margin, (series.start, series.end))
    if isinstance(series, TravelTimes):
        panel = travel_panel(series, period)
    else:
        panel = _count_panel(as_counts(series), row, period, cleaned)
    return panel_chart(panel, period, row.extent, row.status)


def _count_panel(counts: SiteCounts, row: ReviewRow, period: Period, cleaned: CleanCounts | None) -> Panel:
    intervals = counts.between(*period)
    columns = [column for column, lane in enumerate(counts.lanes) if lane.direction in row.extent.directions]
    if row.measure and measure_to_show(counts, row.measure, columns, intervals) == row.measure:
        panel = measure_panels(counts, row.measure, row.extent, columns, intervals)[0]
        panel.hint = panel.title.lower()
        return panel
    is_faulty = row.status == "faulty" and not row.measure
    days = days_to_draw(counts, period)
    has_history = not (days or is_faulty or is_brief(counts))
    # A total is missing wherever one lane is.
    is_missing = np.isnan(counts.values[intervals]) & counts.in_service[intervals]
    is_complete = is_missing[:, columns].mean() <= _MOST_MISSING
    if has_history and is_complete and row.event and not row.event.lanes_concerned and len(columns) > 1:
        return _totals_panel(counts, row.extent.directions, intervals)
    has_bands = has_history and intervals.stop - intervals.start <= _MOST_INTERVALS
    drawn = days or counts
    panel = counts_panel(drawn, columns, drawn.between(*period), with_expected=has_bands)
    panel.hint = "pale: expected" if has_bands else ""
    if cleaned and is_faulty:
        panel.traces += daily_estimates(cleaned, columns) if days else estimate_traces(cleaned, columns, intervals)
        panel.hint = "dashed: estimates"
    return panel


def _totals_panel(counts: SiteCounts, directions: Collection[str], intervals: slice) -> Panel:
    """Where no lane stands out, a line for each direction is easier to read than one for each lane."""
    times = counts.times[intervals]
    in_service = counts.in_service[intervals]
    counted = np.where(in_service, counts.values[intervals], 0)
    expected = np.where(in_service, expected_counts(counts)[intervals], 0)
    traces = []
    for position, direction in enumerate(counts.directions):
        if direction in directions:
            columns = counts.columns(direction)
            name = f"Direction {direction}" if direction else "All lanes"
            usual = line(times, expected[:, columns].sum(axis=1), counts.interval, "Expected", colour(position))
            traces += [
                _dashed(usual),
                line(times, counted[:, columns].sum(axis=1), counts.interval, name, colour(position)),
            ]
    return Panel("Counts", "dashed: expected", count_unit(counts), traces, y_axis={"rangemode": "tozero"})


def _dashed(trace: Trace) -> Trace:
    return trace | {"line": trace["line"] | {"dash": "dash"}}


def panel_chart(panel: Panel, period: Period, shaded: Span | None = None, status: str = "") -> Chart:
    """Draw a panel's lines and filled areas."""
    x = svg.Scale(period[0].timestamp(), period[1].timestamp(), _LEFT, _RIGHT)
    curves = [_points(trace, x) for trace in panel.traces]
    values = np.concatenate([[np.nan], *(ys for _, ys in curves)])
    known = values[~np.isnan(values)] if (~np.isnan(values)).any() else np.zeros(1)
    ticks = svg.round_ticks(0 if panel.y_axis.get("rangemode") == "tozero" else known.min(), known.max())
    y = svg.Scale(ticks[0], ticks[-1], _BOTTOM, _TOP)
    parts = svg.value_axis(ticks, y, _LEFT, _RIGHT)
    parts += [
        svg.text(float(x(time.timestamp())), _HEIGHT - 5, words) for time, words in svg.time_ticks(*period).items()
    ]
    if shaded:
        left, right = x(np.array([shaded.start.timestamp(), shaded.end.timestamp()]))
        parts.append(svg.box(left, _TOP, right - left, _BOTTOM - _TOP, f"shade {status}"))
    lines = {}
    for trace, (xs, ys) in zip(panel.traces, curves, strict=True):
        data = svg.path_data(xs, y(ys))
        if "fillcolor" in trace:
            parts.append(f'<path fill="{trace["fillcolor"]}" d="{data}"/>')
            continue
        is_dashed = "dash" in trace["line"]
        parts.append(f'<path class="line{" dashed" * is_dashed}" stroke="{trace["line"]["color"]}" d="{data}"/>')
        if dots := svg.lone_dots(xs, y(ys)):
            parts.append(f'<path class="lone" stroke="{trace["line"]["color"]}" d="{dots}"/>')
        if not is_dashed:
            # The name was escaped for Plotly, and the template escapes it again.
            lines[html.unescape(trace["name"])] = trace["line"]["color"]
    caption = "; ".join(filter(None, [panel.unit, panel.hint]))
    return Chart(svg.image(_WIDTH, _HEIGHT, f"Chart in {panel.unit}", parts), lines, caption)


def _points(trace: Trace, x: svg.Scale) -> tuple[np.ndarray, np.ndarray]:
    """Return a trace's places across the image, and its values. A count is drawn at the middle of its interval."""
    times = np.array(trace["x"], "datetime64[s]")
    seconds = np.where(np.isnat(times), np.nan, times.astype(float)) + trace.get("xperiod", 0) / 2000
    places, values = x(seconds), np.array(trace["y"], float)
    if "fillcolor" in trace:
        return np.clip(places, _LEFT, _RIGHT), values
    values[(places < _LEFT) | (places > _RIGHT)] = np.nan
    kept = thin(values, _MOST_INTERVALS // 3)
    return places[kept], values[kept]
