"""The charts of the Over time tab: counts, shares and d_m over time, and one lane against another."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from analytics.cache import CACHE
from analytics.counts import DAY, SiteCounts, is_brief
from analytics.errors import CannotRun
from analytics.method import Findings
from analytics.methods.lanes import Ellipsoid, estimate, lane_clusters, learning_rows
from analytics.review import review_rows
from analytics.wording import listed
from components.charts.by_day import daily_peaks, days_to_draw
from components.charts.measures import measure_panel
from components.charts.panels import counts_panel, score_panel, shading, shares_panel
from components.charts.scatter import lane_scatter
from components.charts.timelines import Panel, Period, timelines
from components.pages.lanes.window import Window
from components.server.stamps import parse_time
from components.shared.address import View
from components.shared.theme import Figure, blank

# The title of each method's panel.
DISTANCES = {"volume": "Unusual volumes", "share": "Unusual shares"}
# More clusters than this would shade the whole chart.
_MOST_SHADED = 1000
# An ellipse fitted to fewer complete intervals than this would say little.
_FEWEST_ELLIPSE_POINTS = 12


def _clusters(view: View, method: str, added: Sequence[str]) -> Findings:
    """The measures that are `added` go with the volumes only."""
    measures = tuple(added) if method == "volume" else ()
    study = view.study
    name = view.site.name
    settings = study.settings(method)
    key = study.runner.key(" ".join(["clusters", *measures]), name, method, settings)
    return CACHE.get(key, lambda: lane_clusters(study.counts(name), settings, method, measures))


class LaneTimelines(NamedTuple):
    """`events` has the number that each method's threshold yields in the direction and the bar's period."""

    figure: Figure
    remarks: list[str]
    events: dict[str, int]


def lane_timelines(
    view: View, window: Window, stacked: bool, share_mode: str, added: Sequence[str] = ()
) -> LaneTimelines:
    """`added` are the measures that the volume distance takes in."""
    counts = view.study.counts(view.site.name)
    start, end = window.period
    if counts.end <= start or end <= counts.start:
        return LaneTimelines(blank("There are no counts in this period. Choose All to see what there is."), [], {})
    panels = _count_panels(counts, counts.columns(view.direction), window.period, stacked, share_mode, added)
    remarks: list[str] = []
    events = {}
    period, direction = view.period, view.direction
    for method, title in DISTANCES.items():
        findings = _clusters(view, method, added)
        remarks += findings.remarks
        spans = (event.span for event in findings.events)
        events[method] = sum(span.direction == direction and span.overlaps(*period) for span in spans)
        if added and method == "volume":
            title = f"{title}, with {listed(added)}"
        if panel := _distance_panel(view, counts, title, findings, window.period):
            panels.append(panel)
    marks = view.study.marks(counts.site, start, end)
    return LaneTimelines(timelines(panels, window.period, window.focus, marks), list(dict.fromkeys(remarks)), events)


def _count_panels(
    counts: SiteCounts, columns: Sequence[int], period: Period, stacked: bool, share_mode: str, added: Sequence[str]
) -> list[Panel]:
    """Return the counts, a measure if one is added, and the shares."""
    days = days_to_draw(counts, period)
    drawn = days or counts
    start, end = period
    # One interval more on either side takes the lines to the edges of the chart.
    rows = drawn.between(start - drawn.interval, end + drawn.interval)
    panels = [counts_panel(drawn, columns, rows, stacked, with_expected=not days)]
    if days:
        panels[0].hint = "days at least three quarters counted; drag to zoom in"
    if added:
        panels.append(measure_panel(counts, added[0], columns, counts.between(*period), not is_brief(counts)))
    if len(columns) > 1:
        panels.append(shares_panel(drawn, columns, rows, share_mode))
    return panels


def _distance_panel(view: View, counts: SiteCounts, title: str, findings: Findings, period: Period) -> Panel | None:
    """Return d_m with its clusters shaded by verdict, or None if the direction in view has no scores."""
    scores = [scores for scores in findings.scores if scores.direction == view.direction]
    if not scores:
        return None
    if days_to_draw(counts, period):
        return score_panel(f"{title}, each day's highest", "d<sub>m</sub>", [*map(daily_peaks, scores)], period)
    events = [event for event in findings.events if event.span.overlaps(*period)]
    if len(events) > _MOST_SHADED:
        events = []
    rows = review_rows(events, view.study.workspace.log.decisions(counts.site), counts.lanes)
    lanes = [counts.lanes[column] for column in counts.columns(view.direction)]
    panel = score_panel(title, "d<sub>m</sub>", scores, period)
    panel.shaded = shading(rows, lanes, period)
    return panel


def pair_scatter(view: View, window: Window, columns: tuple[int, int], as_shares: bool) -> Figure:
    """Plot one lane against another, with the ellipses of d_m."""
    counts = view.study.counts(view.site.name)
    if len(counts.lanes) < 2:
        return blank("A scatterplot needs two lanes, and this site has one.")
    fit_ellipse = partial(_ellipse, view, columns, "share" if as_shares else "volume")
    return lane_scatter(counts, columns, as_shares, window.period, window.focus, fit_ellipse)


def _ellipse(view: View, columns: tuple[int, int], method: str, points: np.ndarray) -> Ellipsoid | None:
    """Fit `points`, of shape (intervals, 2), with the estimator and the learning period that the method uses."""
    settings = view.study.settings(method)

    def fit() -> Ellipsoid | None:
        try:
            learning = learning_rows(view.study.counts(view.site.name), settings)
        except CannotRun:
            return None
        is_complete = ~np.isnan(points[learning]).any(axis=1)
        if is_complete.sum() < _FEWEST_ELLIPSE_POINTS:
            return None
        return estimate(points, settings.estimator, learning)[0]

    key = view.study.sites.key(("ellipse", columns, method), view.site.name, settings.estimator, settings.fit_period)
    return CACHE.get(key, fit)


def picked_period(view: View, clicked_time: str, added: Sequence[str] = (), by_day: bool = False) -> Period:
    """Return the strongest cluster in the interval or day that was clicked, or else just that interval or day."""
    counts = view.study.counts(view.site.name)
    time = parse_time(clicked_time) or counts.start
    # `between` needs a period, and a small part of an interval stands for the moment.
    clicked = counts.period(counts.between(time, time + counts.interval / 60))
    if by_day:
        clicked = (time.normalize(), time.normalize() + DAY)
    for method in DISTANCES:
        events = [event for event in _clusters(view, method, added).events if event.span.direction == view.direction]
        if there := [event for event in events if event.span.overlaps(*clicked)]:
            span = max(there, key=lambda event: event.score).span
            return span.start, span.end
    return clicked
