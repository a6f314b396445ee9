"""Events that recur, and events that resemble each other.

The same lane pattern at the same hours on nearby days points to something planned. Warren et al. 2011 (section 5.9)
call this a cluster of clusters; here it is a series.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.counts import DAY, HOUR
from analytics.flagging import Event, Fact, chronological
from analytics.numerics import cosine
from analytics.wording import counted

# Two lane patterns are the same if the cosine between them is at least this.
_SAME_PATTERN = 0.8
# A series may skip a long weekend. It may also come back on the same day of the next week.
_MOST_DAYS_APART = 4
# Two events are at the same hours if they share this much of the longer one's time of day.
_LEAST_SHARED = 1 / 3
# A longer event covers most of the day, so it is at the same hours as any other.
_LONGEST_IN_SERIES = 18 * HOUR
# Only this many earlier events are tried, which bounds the work when a low threshold gives thousands.
_MOST_LOOKED_BACK = 60
# Similar events differ in length by up to this factor.
_SIMILAR_LENGTH = 4
# Allows for rounding in times that are fractions of a day.
_TINY = 1e-9


@dataclass(frozen=True)
class Recurrence(Fact):
    """The event is one of a series, which has `other_days` more and runs from `start` to `end`."""

    other_days: int
    start: pd.Timestamp
    end: pd.Timestamp

    topic = "Other days"

    def sentence(self) -> str:
        return f"The same hours were alike on {counted(self.other_days, 'nearby day')}."


def link_series(events: Sequence[Event]) -> tuple[Event, ...]:
    """Return one site's events in chronological order, with the same `series` on those that recur together."""
    ordered = sorted(events, key=chronological)
    positions = [position for position, event in enumerate(ordered) if _can_recur(event)]
    candidates = [ordered[position] for position in positions]
    for position, series in zip(positions, _series_of_each(candidates), strict=True):
        if len(series) > 1:
            ordered[position] = _as_part_of(ordered[position], series)
    return tuple(ordered)


def _can_recur(event: Event) -> bool:
    # The checks of measures link their own faults, whatever the hours.
    if event.measure or event.series:
        return False
    return event.span.duration <= _LONGEST_IN_SERIES and event.cause != "holiday"


def _series_of_each(events: Sequence[Event]) -> list[list[Event]]:
    """Return the whole series of each of some events in order. An event joins that of the latest one it repeats."""
    starts = np.array([event.span.start.value for event in events]) / DAY.value
    ends = np.array([event.span.end.value for event in events]) / DAY.value
    # The events of one series share one list.
    series_of: list[list[Event]] = []
    for position, event in enumerate(events):
        same_hours = _earlier_at_same_hours(starts, ends, position)
        repeated = next((earlier for earlier in same_hours if _repeats(event, events[earlier])), None)
        series = [] if repeated is None else series_of[repeated]
        series.append(event)
        series_of.append(series)
    return series_of


def _earlier_at_same_hours(starts: np.ndarray, ends: np.ndarray, position: int) -> list[int]:
    """Return the positions of the events at much the same hours on a nearby earlier day, the latest first.

    `starts` and `ends` are in days, and in order of the start.
    """
    start = starts[position]
    end = ends[position]
    earlier = np.arange(max(0, position - _MOST_LOOKED_BACK), position)[::-1]
    days_apart = np.round(start - starts[earlier])
    is_nearby = ((days_apart >= 1) & (days_apart <= _MOST_DAYS_APART)) | (days_apart == 7)
    shared = np.minimum(ends[earlier] + days_apart, end) - np.maximum(starts[earlier] + days_apart, start)
    longer = np.maximum(ends[earlier] - starts[earlier], end - start)
    return earlier[is_nearby & (shared >= _LEAST_SHARED * longer - _TINY)].tolist()


def _repeats(event: Event, earlier: Event) -> bool:
    return event.span.direction == earlier.span.direction and _same_pattern(earlier, event)


def _same_pattern(one: Event, other: Event) -> bool:
    """Return whether the same lanes rose and fell; for events with no patterns to compare, whether the causes agree."""
    if not one.pattern or len(one.pattern) != len(other.pattern):
        return one.cause == other.cause
    return cosine(one.pattern, other.pattern) >= _SAME_PATTERN


def _as_part_of(event: Event, series: Sequence[Event]) -> Event:
    """Return the event with its series named. A lane that is blocked again and again suggests planned works."""
    first = series[0].span
    recurrence = Recurrence(len(series) - 1, first.start, series[-1].span.end)
    name = f"{first.site} {first.direction} {first.start:%Y-%m-%dT%H:%M}"
    event = replace(event, facts=(*event.facts, recurrence), series=name)
    if event.cause != "lane_blocked":
        return event
    kind = "planned_works" if event.kind == "lane_blocked" else event.kind
    return replace(event, kind=kind, cause="planned_works", suggestion="That points to planned works.")


def is_similar(one: Event, other: Event) -> bool:
    """Return whether two events are about as long and have the same lane pattern; at two sites, the same cause."""
    # The added hour keeps a few minutes' difference between short events from counting.
    shorter, longer = sorted([one.span.duration + HOUR, other.span.duration + HOUR])
    if longer > _SIMILAR_LENGTH * shorter or one.measure != other.measure:
        return False
    if one.span.site != other.span.site:
        return one.cause == other.cause
    return _same_pattern(one, other)
