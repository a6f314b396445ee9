"""How the faults and sightings of the same thing become one event.

1. Faults of one kind at the same time are merged, such as zeros in every lane.
2. A sighting that a fault accounts for is added to that fault. One that a long fault only causes, by bending what
   is expected, is dropped: see `long_faults`.
3. The other sightings are taken in turn: those of `context` first, and the strongest first. Each is added to an event
   at much the same time. Failing that, it starts an event if it reaches the cut-off, and is dropped if not.
4. A lasting change that is the week or two off around a feast becomes a holiday. Holidays are widened to whole days
   at the whole site, and those close together are merged.

A merged event lists the methods of all its members and has their highest score. Its evidence and cause are those of
its first member, the lead, unless its span has grown beyond the lead's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.counts import CLASSES, DAY, HOUR, YEAR_END, Calendar, Lane, SiteCounts, Span, hull
from analytics.explain import explained, holiday_break, holidays_of
from analytics.flagging import Event, Fact, Point
from analytics.methods.context import LastingChange
from analytics.review.long_faults import WITHOUT_TRUE_COUNTS, LongFault

# A span is all but covered by another that shares this much of its time.
_NEARLY_ALL = 0.8
# Spans that coincide may always differ in length by a factor of two. Short ones may differ by this much time,
# because methods place edges differently, as long as that is within this factor.
_LENGTH_SLACK = 18 * HOUR
_MOST_TIMES_LONGER = 6
# Something that lasts this long may have unrelated events inside it, so overlapping it is not enough to be part of it.
_LONG = 5 * DAY
# Faults in several lanes are one if their starts, and their ends, are at most this far apart.
_FAULT_EDGES_APART = DAY
# Holidays up to this far apart are one event, as Good Friday and Easter Monday are.
_HOLIDAYS_APART = 2 * DAY
# Christmas and New Year are one event, even if the days between them were not flagged.
_YEAR_END_APART = 7 * DAY
# Keeps a merged event's evidence short enough to read.
_MOST_MEMBERS_QUOTED = 2


@dataclass(frozen=True)
class InDirection(Fact):
    """The facts about one direction, in an event that covers several."""

    direction: str
    facts: tuple[Fact, ...]

    def gist(self) -> str:
        gist = self.facts[0].gist()
        return gist if not gist or f"direction {self.direction}" in gist else f"{self.direction}: {gist}"

    def points(self) -> list[Point]:
        points = [point for fact in self.facts for point in fact.points() if point.text]
        return [Point(point.topic, f"{self.direction}: {point.text}") for point in points]

    def sentence(self) -> str:
        sentences = filter(None, (fact.sentence() for fact in self.facts))
        return f"{self.direction}: {' '.join(sentences)}"

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return tuple(lane for fact in self.facts for lane in fact.lanes_concerned())


def even_changes(event: Event) -> list[LastingChange]:
    """Return a lasting change's facts, one a direction; none if a lane stands out, which no time of year explains."""
    facts = [part for fact in event.facts for part in (fact.facts if isinstance(fact, InDirection) else [fact])]
    changes = [fact for fact in facts if isinstance(fact, LastingChange)]
    is_uneven = any(change.lanes_concerned() for change in changes)
    return [] if is_uneven or event.cause != "lasting_change" else changes


@dataclass(eq=False)
class _MergedEvent:
    """An event while it is being put together: its members so far, and the span that it will have."""

    members: list[Event]
    span: Span

    @classmethod
    def of(cls, event: Event) -> "_MergedEvent":
        return cls([event], event.span)

    @property
    def lead(self) -> Event:
        return self.members[0]

    def widen(self, span: Span, counts: SiteCounts) -> None:
        self.span = _covering_span(counts, [self.span, span])


def merge_events(
    counts: SiteCounts, faults: Sequence[Event], sightings: Sequence[Event], cutoff: float, calendar: Calendar
) -> list[Event]:
    """Return the merged events that reach the cut-off. The kind of each is its suggested cause."""
    merged = _add_sightings(counts, _merge_faults(counts, faults), sightings, cutoff)
    # Merging can change the suggested cause, so only after it is it known which events are holidays.
    events = [_as_holiday_if_a_break(_as_event(counts, each, calendar), calendar) for each in merged]
    events = [_as_event(counts, each, calendar) for each in _merge_holidays(counts, events)]
    return [replace(event, kind=event.cause) for event in events if event.score >= cutoff]


# Step 1: faults


def _merge_faults(counts: SiteCounts, faults: Sequence[Event]) -> list[_MergedEvent]:
    """Merge each fault into a longer one of the same kind that began and ended with it."""
    merged: list[_MergedEvent] = []
    for fault in sorted(faults, key=lambda fault: -fault.span.duration):
        if match := next((longer for longer in merged if _is_same_fault(longer, fault)), None):
            match.members.append(fault)
            match.widen(fault.span, counts)
        else:
            merged.append(_MergedEvent.of(fault))
    for outage in merged:
        if outage.lead.kind == "zero_run" and len(outage.span.directions) > 1:
            outage.widen(_lanes_reading_zero(counts, outage.span), counts)
    return merged


def _is_same_fault(longer: _MergedEvent, fault: Event) -> bool:
    """One decision sets aside the whole of a merged span, so it must take in hardly any good counts."""
    if (longer.lead.kind, longer.lead.measure) != (fault.kind, fault.measure) or not _nearly_covers(
        fault.span, longer.span
    ):
        return False
    # Lanes that are dead throughout begin and end together only because the counts do.
    if fault.kind == "dead_lane":
        return _share_a_direction(longer.span, fault.span)
    return max(abs(fault.span.start - longer.span.start), abs(fault.span.end - longer.span.end)) <= _FAULT_EDGES_APART


def _lanes_reading_zero(counts: SiteCounts, span: Span) -> Span:
    """When the whole counter fails, its quiet lanes do too, though their zeros alone would pass."""
    is_empty = np.nansum(counts.values[counts.between(span.start, span.end)], axis=0) == 0
    return replace(span, members=frozenset(lane for lane, empty in zip(counts.lanes, is_empty, strict=True) if empty))


# Steps 2 and 3: sightings


def _add_sightings(
    counts: SiteCounts, faults: list[_MergedEvent], sightings: Sequence[Event], cutoff: float
) -> list[_MergedEvent]:
    """Return the faults with the sightings that they account for, and then the events made of the other sightings."""
    long_faults = [
        LongFault(counts, fault.span)
        for fault in faults
        if fault.lead.kind in WITHOUT_TRUE_COUNTS and fault.span.duration >= _LONG
    ]
    others: list[_MergedEvent] = []
    # `context` knows the hour, so it goes first: a whole day's flag then joins its event, and not the reverse.
    for sighting in sorted(sightings, key=lambda sighting: (not _is_from(sighting, "context"), -sighting.score)):
        if fault := next((fault for fault in faults if _accounts_for(fault, sighting)), None):
            fault.members.append(sighting)
        elif any(_share_a_direction(long.span, sighting.span) and long.causes(sighting) for long in long_faults):
            continue
        elif match := next((other for other in others if _is_same_event(other, sighting, cutoff)), None):
            match.members.append(sighting)
            if _is_from(sighting, "context"):
                match.widen(sighting.span, counts)
        elif sighting.score >= cutoff:
            others.append(_MergedEvent.of(sighting))
    return faults + others


def _accounts_for(fault: _MergedEvent, sighting: Event) -> bool:
    """Return whether the sighting is only the fault, as another method saw it.

    A rule knows exactly when a fault began and ended, so such a sighting never widens the fault's span.
    """
    if not _share_a_direction(fault.span, sighting.span) or not _overlap(fault.span, sighting.span):
        return False
    if fault.lead.measure:
        # Wrong speeds look like a queue. Nothing that happened to the counts is explained by them.
        looks_like_a_queue = sighting.cause == "congestion" and fault.lead.measure != CLASSES
        return looks_like_a_queue and fault.span.shared_time(sighting.span) >= sighting.span.duration / 2
    fault_is_short = fault.span.duration < _LONG
    # A fault in any part of a day changes that day's total.
    if _is_from(sighting, "arima") and fault_is_short and sighting.span.duration < _LONG:
        return True

    mostly_inside = fault.span.shared_time(sighting.span) >= sighting.span.duration / 2
    is_whole_site = not fault.span.direction and not fault.span.lanes
    if is_whole_site and fault.lead.kind in ("clock_shift", "swapped_directions"):
        # These make every hour look odd for as long as they last, but they cannot single out a lane or make a holiday.
        has_another_cause = sighting.cause in ("counter_fault", "lane_blocked", "holiday")
        return mostly_inside and (fault_is_short or not has_another_cause)
    return _coincide(fault.span, sighting.span) or (mostly_inside and fault_is_short)


def _is_same_event(merged: _MergedEvent, sighting: Event, cutoff: float) -> bool:
    """Return whether a sighting belongs with those that are merged already."""
    if _share_a_direction(merged.span, sighting.span):
        # A day's total cannot say at what hour something happened, so any overlap will do.
        if _is_from(sighting, "arima") and sighting.span.duration < _LONG:
            return _overlap(merged.span, sighting.span)
        return _coincide(merged.span, sighting.span)

    # Only `context` places a sighting well enough to bring in another direction.
    if not _is_from(sighting, "context") or not _coincide(merged.span, sighting.span):
        return False
    # A fault in one direction says nothing of the other, whose counts the same decision would set aside. So a
    # suspected fault is merged only with another that would be listed anyway.
    if "counter_fault" in (merged.lead.cause, sighting.cause):
        return merged.lead.cause == sighting.cause and sighting.score >= cutoff
    return True


def _is_from(sighting: Event, method: str) -> bool:
    return sighting.methods == (method,)


# Step 4: holidays


def _as_holiday_if_a_break(event: Event, calendar: Calendar) -> Event:
    if even_changes(event) and (holidays := holiday_break(event.span, calendar)):
        # It has no pattern to set against other sites, whose expected traffic follows their own weeks off.
        return replace(event.with_facts(holidays), cause="holiday", suggestion=holidays.suggestion(), pattern=())
    return event


def _merge_holidays(counts: SiteCounts, events: Sequence[Event]) -> list[_MergedEvent]:
    """Return all the events, with Easter, or Christmas to New Year, as one event for the whole site."""
    holidays = _runs_of_holidays(counts, [event for event in events if event.cause == "holiday"])
    others = []
    for event in events:
        if event.cause == "holiday":
            continue
        if holiday := _holiday_that_explains(event, holidays):
            holiday.members.append(event)
        else:
            others.append(_MergedEvent.of(event))
    return others + holidays


def _runs_of_holidays(counts: SiteCounts, holidays: Sequence[Event]) -> list[_MergedEvent]:
    runs: list[_MergedEvent] = []
    for holiday in sorted(holidays, key=lambda holiday: holiday.span.start):
        days = _whole_days(counts, holiday.span)
        if runs and days.start - runs[-1].span.end <= _longest_break(runs[-1].lead, holiday):
            runs[-1].members.append(holiday)
            runs[-1].widen(days, counts)
        else:
            runs.append(_MergedEvent([holiday], _covering_span(counts, [days])))
    return runs


def _whole_days(counts: SiteCounts, span: Span) -> Span:
    """Return the whole site between the midnights nearest to the span's ends, and for at least its middle day."""
    middle_day = (span.start + span.duration / 2).normalize()
    start = min(span.start.round("D"), middle_day)
    end = max(span.end.round("D"), middle_day + DAY)
    return Span.of(counts.site, "", (), max(start, counts.start), min(end, counts.end))


def _longest_break(one: Event, other: Event) -> pd.Timedelta:
    """Return how far apart two holidays may be and still be one event."""
    both_at_year_end = YEAR_END in holidays_of(one).names and YEAR_END in holidays_of(other).names
    return _YEAR_END_APART if both_at_year_end else _HOLIDAYS_APART


def _holiday_that_explains(event: Event, holidays: Sequence[_MergedEvent]) -> _MergedEvent | None:
    """Return the holiday around an event, if the event is only low traffic or has no clear cause."""
    if event.cause not in ("all_lanes_low", "unclear") or event.kind == "lasting_change":
        return None
    return next((holiday for holiday in holidays if _nearly_covers(holiday.span, event.span)), None)


# The finished event


def _as_event(counts: SiteCounts, merged: _MergedEvent, calendar: Calendar) -> Event:
    lead = merged.lead
    if merged.span != lead.span:
        is_episode = lead.methods[0] == "context" and lead.kind != "lasting_change"
        lead = _explained_again(counts, merged, calendar) if is_episode else replace(lead, facts=_quoted_facts(merged))

    methods = dict.fromkeys(method for member in merged.members for method in member.methods)
    score = max(member.score for member in merged.members)
    # A size in vehicles holds only for the span that it was measured on.
    sizes = (member.size for member in merged.members if member.size is not None and member.span == merged.span)
    return replace(lead, span=merged.span, methods=tuple(methods), score=score, size=next(sizes, None))


def _explained_again(counts: SiteCounts, merged: _MergedEvent, calendar: Calendar) -> Event:
    """Return the evidence and cause of an episode's wider span. A holiday stays a holiday."""
    lead = merged.lead
    wider = explained(counts, merged.span, "context", lead.score, calendar)
    if lead.cause == "holiday" and wider.cause != "holiday":
        return replace(wider.with_facts(holidays_of(lead)), cause="holiday", suggestion=lead.suggestion)
    return wider


def _quoted_facts(merged: _MergedEvent) -> tuple[Fact, ...]:
    """Return the facts of the first members of the lead's kind, naming their directions if the event has several."""
    same_kind = [member for member in merged.members if member.kind == merged.lead.kind]
    facts: list[Fact] = []
    for member in same_kind[:_MOST_MEMBERS_QUOTED]:
        if member.span.direction and not merged.span.direction:
            facts.append(InDirection(member.span.direction, member.facts))
        else:
            facts += member.facts
    if merged.lead.cause == "holiday":
        facts.append(holidays_of(merged.lead))
    return tuple(facts)


# Comparing spans


def _overlap(one: Span, other: Span) -> bool:
    return one.overlaps(other.start, other.end)


def _nearly_covers(one: Span, other: Span) -> bool:
    return one.shared_time(other) >= _NEARLY_ALL * other.duration


def _share_a_direction(one: Span, other: Span) -> bool:
    return "" in (*one.directions, *other.directions) or not set(one.directions).isdisjoint(other.directions)


def _coincide(one: Span, other: Span) -> bool:
    """Return whether two spans are much the same stretch of time. A short one inside a long one is not."""
    if not _overlap(one, other):
        return False
    shorter, longer = sorted((one.duration, other.duration))
    longest_allowed = max(2 * shorter, min(shorter + _LENGTH_SLACK, _MOST_TIMES_LONGER * shorter))
    return one.shared_time(other) >= shorter / 2 and longer <= longest_allowed


def _covering_span(counts: SiteCounts, spans: Sequence[Span]) -> Span:
    """Return the smallest span that holds them all."""
    return hull([span.spelt_out(counts.lanes) for span in spans]).shortened(counts.lanes)
