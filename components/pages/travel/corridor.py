"""Which corridor, segment and time the page shows."""

import numpy as np
import pandas as pd

from analytics.counts import DAY, HOUR, TRAVEL
from analytics.registry import DEFAULT_METHOD, methods_for
from analytics.review import ReviewRow
from components.charts.timelines import Period, within_data
from components.charts.travel import segment_edges
from components.shared.address import View
from data.workspace import StoredSite, linked_segments

WINDOW_LENGTHS = {"day": "A day", "week": "A week", "all": "The period"}
# A click this close to an incident picks it. Elsewhere it picks this much time on either side.
_CLICK_REACH = HOUR / 4


def corridor_segments(view: View) -> list[StoredSite]:
    """Return the segments of the corridor in the bar; else of one linked to the site there; else of the first."""
    workspace = view.study.workspace
    corridors = workspace.corridors()
    if view.site.kind == TRAVEL:
        return corridors[view.site.group_name]
    if linked := linked_segments(workspace, view.site):
        return corridors[linked[0].group_name]
    return next(iter(corridors.values()), [])


def travel_method(view: View) -> str:
    return view.query["method"] if view.query.get("method") in methods_for(TRAVEL) else DEFAULT_METHOD


def corridor_incidents(view: View) -> list[ReviewRow]:
    by_segment = view.study.rows_in_period(corridor_segments(view), travel_method(view), view.period)
    return sorted((row for rows in by_segment.values() for row in rows), key=lambda row: row.extent.start)


def corridor_focus(view: View) -> Period | None:
    """Return the time that was picked, unless it is that of another site's event, when the corridor has no readings."""
    if view.focus:
        start, end = view.focus
        if any(segment.start < end and start < segment.end for segment in corridor_segments(view)):
            return view.focus
    return None


def in_focus(view: View, segments: list[StoredSite], incidents: list[ReviewRow]) -> tuple[StoredSite, Period]:
    """Return the segment and the time that were picked, or else those of the strongest incident."""
    name = view.query.get("at")
    focus = corridor_focus(view)
    if not focus and incidents:
        strongest = max(incidents, key=lambda row: row.event.score if row.event else 0)
        name = name or strongest.site
        focus = (strongest.extent.start, strongest.extent.end)
    segment = next((segment for segment in segments if segment.name == name), segments[0])
    if not focus:
        middle = segment.start + (segment.end - segment.start) / 2
        focus = (middle, middle + HOUR)
    return segment, focus


def shown_period(view: View, segments: list[StoredSite], focus: Period) -> Period:
    """Return the chosen length of time around the focus, within the data."""
    data_start = min(segment.start for segment in segments)
    data_end = max(segment.end for segment in segments)
    focus_start, focus_end = focus
    focus_length = focus_end - focus_start
    if view.query.get("span") == "all":
        half_length = data_end - data_start
    elif view.query.get("span") == "week":
        half_length = 7 * DAY / 2
    else:
        half_length = max(DAY / 2, focus_length)
    middle = focus_start + focus_length / 2
    return within_data((middle - half_length, middle + half_length), (data_start, data_end))


def segment_at(segments: list[StoredSite], position: float) -> StoredSite:
    """Return the segment at a height on the corridor map."""
    edges = segment_edges([site.segment.metres if site.segment else None for site in segments])
    index = int(np.searchsorted(edges[1:], position))
    return segments[min(index, len(segments) - 1)]


def clicked_period(incidents: list[ReviewRow], segment: StoredSite, moment: pd.Timestamp) -> Period:
    """Return the incident at a click, or else a short time around the click."""
    for row in incidents:
        is_near = row.extent.start - _CLICK_REACH <= moment < row.extent.end + _CLICK_REACH
        if is_near and row.event and segment.name in row.event.segments:
            return row.extent.start, row.extent.end
    return moment - _CLICK_REACH, moment + _CLICK_REACH
