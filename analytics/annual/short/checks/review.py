"""Runs the checks on a site's short counts, and keeps one event for each thing that is wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analytics.annual import NO_GRADE
from analytics.annual.short import Expander, Slots, expand_count
from analytics.annual.short.checks.circumstances import large_change, unusual_days
from analytics.annual.short.checks.levels import disagreeing_days, loose_tubes
from analytics.annual.short.checks.shapes import shifted_clock, swapped_directions
from analytics.annual.short.checks.survey import Survey
from analytics.baseline import Network
from analytics.counts import HOUR, ShortCount, Site
from analytics.errors import CannotRun
from analytics.flagging import Event, chronological
from analytics.review import FAULT_CAUSES


def review_short_counts(
    site: Site, counts: Sequence[ShortCount], rule_faults: Sequence[Event], expander: Expander, network: Network
) -> list[Event]:
    """Return `rule_faults` and what the checks add, in order of time. `network` is that of the permanent counters."""
    events = list(rule_faults)
    earlier = None
    for count in (survey for of_year in counts for survey in of_year.surveys()):
        matcher = expander.matcher(Slots.of(count))
        survey = Survey(count, site.calendar, matcher.window if matcher else None)
        # A tube that came right off is also a run of zeros, and the tube says more.
        tubes = list(loose_tubes(survey))
        in_tubes = [event for event in events if any(_lies_in(event, tube, count) for tube in tubes)]
        events = [event for event in events if event not in in_tubes]
        # What a rule has found would only be found again.
        survey = replace(survey, count=count.without([event.span for event in events]))
        found = list(_events_of(survey, earlier, site, expander, network))
        events += found
        # Another fault may have been found first, and then no tube stands for the zeros.
        if not any(event.kind == tube.kind for event in found for tube in tubes):
            events += in_tubes
        if not any(event.cause in FAULT_CAUSES for event in found):
            earlier = survey
    return sorted(events, key=chronological)


def _lies_in(event: Event, other: Event, count: ShortCount) -> bool:
    """Whether it is in the other's lanes, and lasts to its end. A few hours at the start do not matter."""
    in_its_lanes = all(other.span.covers(lane) for lane in count.lanes if event.span.covers(lane))
    starts_with_it = other.span.start - 3 * HOUR <= event.span.start < other.span.end
    return in_its_lanes and starts_with_it and event.span.end >= other.span.end


def _events_of(
    survey: Survey, earlier: Survey | None, site: Site, expander: Expander, network: Network
) -> Iterator[Event]:
    """A fault upsets the later checks, so the first that is found is the only one."""
    circumstances = list(unusual_days(survey, network))
    yield from circumstances
    # A shift or a swap can look like a fall in one direction, so they are tried first.
    for check in (shifted_clock(survey, earlier), swapped_directions(survey, earlier), loose_tubes(survey)):
        if faults := list(check):
            yield from faults
            return
    odd_days = [
        event
        for event in disagreeing_days(survey)
        if not any(event.span.overlaps(other.span.start, other.span.end) for other in circumstances)
    ]
    yield from odd_days
    if earlier and not odd_days:
        try:
            workings = expander.expand(survey.count.whole(), site), expander.expand(earlier.count.whole(), site)
        except CannotRun:
            yield from large_change(survey, earlier, None)
        else:
            yield from large_change(survey, earlier, workings)


def with_short_effects(
    site: Site, counts: Sequence[ShortCount], events: Sequence[Event], expander: Expander
) -> tuple[Event, ...]:
    """Give each event its `impact`. It has none if its year has no AADT, or would be left with none."""
    by_year = {count.year: count for count in counts}
    result = []
    for event in events:
        impact = None
        if count := by_year.get(event.span.start.year):
            before, after = (
                expand_count(expander, site, each).figures[0] for each in (count, count.without([event.span]))
            )
            impact = None if NO_GRADE in (before.grade, after.grade) else round(after.aadt - before.aadt, 1)
        result.append(replace(event, impact=impact))
    return tuple(result)
