"""The chart and the table that are shown for the selected row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from dash import html

from analytics.annual import NO_GRADE, Aadt
from analytics.counts import (
    DAY,
    HOUR,
    TRAVEL,
    Lane,
    SiteCounts,
    SiteSeries,
    Span,
    TravelTimes,
    as_counts,
    is_brief,
)
from analytics.flagging import Scores
from analytics.methods.lanes import shares
from analytics.registry import METHODS
from analytics.review import Decision
from analytics.wording import listed
from components.charts.by_day import daily_estimates, daily_peaks, days_to_draw
from components.charts.measure_evidence import measure_columns, measure_panels, measure_to_show
from components.charts.panels import counts_panel, emphasise_lanes, estimate_traces, score_panel, shading, shares_panel
from components.charts.timelines import Panel, Period, event_window, timelines
from components.charts.travel import travel_panel
from components.report.aadt_tables import vehicles_text
from components.report.statistics import figure_text, years_of
from components.shared.address import View
from components.shared.theme import Figure, blank
from components.shared.widgets import Component, table
from data.workspace import StoredSite, linked_count_site, linked_segments

WINDOWS = {"close": "Near", "days": "Days", "weeks": "Weeks"}
# The close window's margin on either side of an event. Incidents in travel times are short, and need less.
_COUNT_MARGIN = 12 * HOUR
_TRAVEL_MARGIN = 3 * HOUR
# Counts at short intervals get a margin of at most this many intervals, so that each can be made out.
_MOST_MARGIN_INTERVALS = 72
# Daily counts need more than half a day to show what is usual.
_FEWEST_MARGIN_INTERVALS = 10
# The wider windows: their least margin, and the multiple of the close margin that keeps them wider for a long event.
_WIDER_MARGINS = {"days": (3 * DAY, 3), "weeks": (15 * DAY, 8)}
_SHORTEST_BY_DAY = 3 * DAY
# The table shows this many intervals on either side of the event, and is cut short for a long one.
_TABLE_MARGIN_INTERVALS = 2
_MOST_TABLE_ROWS = 200
# The heights of panels, beside 0.7 for the shares and the scores. The counts give way to a measure that is in doubt.
_MEASURE_WEIGHT = 1.2
_COUNTS_BESIDE_A_MEASURE = 1.5
_COUNTS_BESIDE_A_FAULTY_MEASURE = 1.0
# On a small screen the chart scrolls, sooner than have lower panels than this. The margins take as much as one.
_LEAST_PANEL_PIXELS = 72


@dataclass(frozen=True)
class SelectedRow:
    """`record` is the row as the browser sends it. `columns` are the series' lanes in the row's directions."""

    view: View
    record: Mapping
    series: SiteSeries
    columns: list[int]
    period: Period

    @classmethod
    def of(cls, view: View, record: Mapping) -> "SelectedRow":
        series = view.study.series(record["site"])
        directions = {Lane(*lane).direction for lane in record["lanes"]}
        columns = [column for column, lane in enumerate(series.lanes) if lane.direction in directions]
        period = (pd.Timestamp(record["start"]), pd.Timestamp(record["end"]))
        return cls(view, record, series, columns, period)

    @property
    def site(self) -> StoredSite:
        return self.view.study.workspace.site(self.series.site)

    @property
    def lanes(self) -> list[Lane]:
        return [self.series.lanes[column] for column in self.columns]

    @property
    def span(self) -> Span:
        return Span(self.series.site, frozenset(Lane(*lane) for lane in self.record["lanes"]), *self.period)

    @property
    def measure(self) -> str:
        """The group of measures that was flagged; empty for the counts."""
        return self.record.get("measure") or ""

    @property
    def set_aside(self) -> str:
        """The group of measures that `f` would set aside; empty for the counts."""
        return self.record.get("setAside", self.measure)

    @property
    def lanes_concerned(self) -> set[Lane]:
        """The lanes that the evidence of this row's event singles out."""
        rows = self.view.study.rows(self.series.site, self.view.method)
        span = self.span
        event = next((row.event for row in rows if (row.extent, row.measure) == (span, self.measure)), None)
        return event.lanes_concerned if event else set()

    @property
    def scores(self) -> list[Scores]:
        """The chosen method's scores for these directions, or for the whole site."""
        directions = {"", *(lane.direction for lane in self.lanes)}
        findings = self.view.study.findings(self.series.site, self.view.method)
        return [scores for scores in findings.scores if scores.direction in directions]


def evidence_chart(selected: SelectedRow, window: str, as_if_faulty: bool = False) -> Figure:
    """Chart the values around the row above the method's scores. `as_if_faulty` adds what would replace counts."""
    series = selected.series
    if isinstance(series, TravelTimes):
        period = _chart_period(selected, window, _TRAVEL_MARGIN)
        make_panels = partial(_travel_panels, selected, series, period)
    else:
        period = _chart_period(selected, window, min(_COUNT_MARGIN, _MOST_MARGIN_INTERVALS * series.interval))
        make_panels = partial(_count_panels, selected, as_counts(series), period, as_if_faulty)
    intervals = series.between(*period)
    if intervals.start == intervals.stop:
        return blank("There are no counts at this time.")
    study = selected.view.study
    panels = make_panels()
    shaded = shading(study.rows(series.site, selected.view.method), selected.lanes, period)
    panels[0].shaded = shaded
    # A fault in a measure is not found by the scores.
    if not selected.measure:
        panels.append(replace(_score_panel(selected, period), shaded=shaded))
    marks = study.marks(series.site, *period)
    dragging = {"dragmode": "select", "selectdirection": "h"}
    return timelines(panels, period, selected.period, marks, height=_LEAST_PANEL_PIXELS * (len(panels) + 1), **dragging)


def _chart_period(selected: SelectedRow, window: str, usual_margin: pd.Timedelta) -> Period:
    start, end = selected.period
    margin = max(usual_margin, (end - start) / 2, _FEWEST_MARGIN_INTERVALS * selected.series.interval)
    if window in _WIDER_MARGINS:
        least, multiple = _WIDER_MARGINS[window]
        margin = max(least, multiple * margin)
    return event_window(selected.period, margin, (selected.series.start, selected.series.end))


def _days_to_draw(selected: SelectedRow, period: Period) -> SiteCounts | None:
    """A long event is drawn by days. A short one never is, as its day's total might hardly show it."""
    start, end = selected.period
    is_long = isinstance(selected.series, SiteCounts) and end - start >= _SHORTEST_BY_DAY
    return days_to_draw(as_counts(selected.series), period) if is_long else None


def _travel_panels(selected: SelectedRow, travel_times: TravelTimes, period: Period) -> list[Panel]:
    """Return the segment's travel times, and the counts of the site that is linked to it."""
    study = selected.view.study
    panels = [travel_panel(travel_times, period)]
    if linked := linked_count_site(study.workspace, selected.site):
        site, direction = linked
        counts = study.counts(site.name)
        panel = counts_panel(counts, counts.columns(direction), counts.between(*period), with_expected=True)
        panels.append(replace(panel, title=f"Lane counts, {counts.site}", weight=1))
    return panels


def _count_panels(selected: SelectedRow, counts: SiteCounts, period: Period, as_if_faulty: bool) -> list[Panel]:
    """Return the lanes' counts, a measure, their shares, and the travel times of a linked segment."""
    study = selected.view.study
    # A few days would only be expected to be as they are.
    has_history = not is_brief(counts)
    with_estimates = as_if_faulty and not selected.set_aside
    days = _days_to_draw(selected, period)
    drawn = days or counts
    intervals = drawn.between(*period)
    has_bands = has_history and not with_estimates and not days
    lane_counts = counts_panel(drawn, selected.columns, intervals, with_expected=has_bands)
    if with_estimates:
        decisions = _faulty_decisions(selected)
        cleaned, before, after = study.cleaner().preview(decisions)
        if days:
            lane_counts.traces += daily_estimates(cleaned, selected.columns)
        else:
            lane_counts.traces += estimate_traces(cleaned, selected.columns, intervals)
        lane_counts.hint = f"{_effect_text(before, after, selected.period)}; dashed is the estimate"
    elif as_if_faulty:
        lane_counts.hint = "these stay, and so does the AADT"
    else:
        about = "daily totals" if days else "pale is expected" if has_history else "a short count"
        lane_counts.hint = f"{about}; drag to narrow or add an event"
    measured = _measure_panels(selected, counts, period)
    panels = [lane_counts, *measured]
    concerned = [counts.lanes.index(lane) for lane in selected.lanes_concerned]
    for panel in panels:
        emphasise_lanes(panel, concerned)
    is_about_a_measure = bool(measured and (selected.measure or selected.set_aside))
    if measured:
        lane_counts.weight = _COUNTS_BESIDE_A_FAULTY_MEASURE if is_about_a_measure else _COUNTS_BESIDE_A_MEASURE
    if len(selected.columns) > 1 and not is_about_a_measure:
        panels.append(replace(shares_panel(drawn, selected.columns, intervals), weight=0.7))
    directions = {lane.direction for lane in selected.lanes}
    if segments := linked_segments(study.workspace, selected.site, directions):
        travel_times = study.travel_times(segments[0].name)
        panels.append(replace(travel_panel(travel_times, period), weight=0.6))
    return panels


def _measure_panels(selected: SelectedRow, counts: SiteCounts, period: Period) -> list[Panel]:
    intervals = counts.between(*period)
    group = measure_to_show(counts, selected.set_aside or selected.measure, selected.columns, intervals)
    panels = measure_panels(counts, group, selected.span, selected.columns, intervals)
    for panel in panels:
        rows = selected.view.study.rows(counts.site, selected.view.method)
        panel.shaded = shading(rows, selected.lanes, period, group)
        panel.weight = _MEASURE_WEIGHT
    return panels


def _effect_text(before: Sequence[Aadt], after: Sequence[Aadt], period: Period) -> str:
    """Say what deciding would do to the whole site's figure, in the year that it moves most."""
    years = years_of(period)
    pairs = [(old, new) for old, new in zip(before, after, strict=True) if not old.direction and old.year in years]
    pairs = [(old, new) for old, new in pairs if old.grade != NO_GRADE]
    if not pairs:
        return "whiskers are 90% intervals"
    if lost := [old.year for old, new in pairs if new.grade == NO_GRADE]:
        return f"it would leave {lost[0]} with no AADT"
    old, new = max(pairs, key=lambda pair: abs(pair[1].aadt - pair[0].aadt))
    return f"AADT {old.year}: {vehicles_text(old.aadt)} → {vehicles_text(new.aadt)}"


def _faulty_decisions(selected: SelectedRow) -> list[Decision]:
    """Return the decisions that `f` would make, with the typed count if there is one."""
    series = selected.series
    typed = selected.record.get("value")
    value = None if typed in (None, "") else float(typed)
    decisions = []
    # A row that the user has added or narrowed has no "ifFaulty", and is itself the one span.
    for part in selected.record.get("ifFaulty") or [selected.record]:
        lanes = frozenset(Lane(*lane) for lane in part["lanes"])
        span = Span(series.site, lanes, pd.Timestamp(part["start"]), pd.Timestamp(part["end"]))
        for one_direction in span.by_direction(series.lanes):
            decisions.append(Decision(one_direction, "faulty", "", "", "", series.start, value))
    return decisions


def _score_panel(selected: SelectedRow, period: Period) -> Panel:
    method = METHODS[selected.view.method]
    unit = method.unit.replace("_m", "<sub>m</sub>")
    scores = [*map(daily_peaks, selected.scores)] if _days_to_draw(selected, period) else selected.scores
    return score_panel("How unusual", unit, scores, period, weight=0.7)


class _Column(NamedTuple):
    heading: str
    values: np.ndarray
    form: str


def evidence_table(selected: SelectedRow) -> Component:
    """Tabulate the event's intervals and two on either side, as in Table 7 of Warren et al."""
    series = selected.series
    start, end = selected.period
    margin = _TABLE_MARGIN_INTERVALS * series.interval
    intervals = series.between(start - margin, end + margin)
    hidden = max(0, intervals.stop - intervals.start - _MOST_TABLE_ROWS)
    intervals = slice(intervals.start, intervals.stop - hidden)
    times = series.times[intervals]
    columns = _table_columns(selected, intervals)
    body = [
        [f"{time:%a %d %b %H:%M}", *(figure_text(column.values[row], column.form) for column in columns)]
        for row, time in enumerate(times)
    ]
    headers = ["Starting", *(column.heading for column in columns)]
    classes = ["in-event" if start <= time < end else "muted" for time in times]
    more = html.P(f"{hidden:,} more intervals are not shown.", className="hint") if hidden else None
    titles = [METHODS[name].title for name in selected.record.get("methods") or () if name in METHODS]
    found_by = html.P(f"Found by: {listed(titles)}.", className="hint") if titles else None
    return [found_by, table(headers, body, classes), more]


def _table_columns(selected: SelectedRow, intervals: slice) -> list[_Column]:
    """Return each lane's values and measure, each lane's share if there are several, and the scores."""
    series = selected.series
    values = series.values[intervals][:, selected.columns]
    labels = ["Seconds"] if series.kind == TRAVEL else [lane.label for lane in selected.lanes]
    columns = [_Column(label, values[:, index], ",.0f") for index, label in enumerate(labels)]
    if isinstance(series, SiteCounts):
        group = measure_to_show(series, selected.set_aside or selected.measure, selected.columns, intervals)
        measured = measure_columns(series, group, selected.span, selected.columns, intervals)
        columns += [_Column(heading, figures, ".1f") for heading, figures in measured.items()]
    if len(labels) > 1:
        lane_shares = shares(values)
        columns += [_Column(f"{label} share", lane_shares[:, index], ".2f") for index, label in enumerate(labels)]
    for scores in selected.scores:
        at_these_times = scores.score.reindex(series.times[intervals]).to_numpy()
        columns.append(_Column(f"Score {scores.direction}", at_these_times, ".2f"))
    return columns
