"""From a span that a method flagged to an event with its evidence and suggested cause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.baseline import expected_counts, typical_counts
from analytics.counts import HOUR, Calendar, SiteCounts, Span
from analytics.explain.causes import SUGGESTIONS
from analytics.explain.comparison import Comparison, comparisons, pattern_of
from analytics.explain.diagnosis import LONGEST_INCIDENT, Diagnosis, diagnose
from analytics.explain.holidays import find_holidays
from analytics.explain.lane_facts import AllDirectionsChanged, LikeTheDaysAround, NothingToCompare, Traffic
from analytics.explain.speeds import compare_speeds
from analytics.flagging import Event, Fact

# Drivers who slow down to look leave more than this share of the traffic; less is a blockage in that direction too.
_RUBBERNECKING_LEAVES = 0.5
# Traffic that is slow on a holiday for longer than this is the holiday's own, and no incident.
_LONGEST_HOLIDAY_QUEUE = 6 * HOUR
_SLOW_IN_SOME_LANES = "Not every lane slowed, so this is a queue in part of the road or a fault in the speeds."
_LOW_WITHOUT_A_QUEUE = "There was no queue here, so look for a closure upstream or a counter that missed vehicles."


@dataclass(frozen=True)
class _Explanation:
    facts: tuple[Fact, ...]
    cause: str
    suggestion: str
    slowed: bool = False


def explained(counts: SiteCounts, span: Span, method: str, score: float, calendar: Calendar, kind: str = "") -> Event:
    """Return the event for a span, with its evidence and suggested cause. Its kind is `kind`, or else that cause.

    The lanes are compared with the weeks around. If that shows nothing, they are compared with the whole period, in
    case the span lies inside a lasting change. A holiday overrides any cause but a fault, a lasting change or a queue.
    """
    by_direction = comparisons(counts, span, expected_counts(counts))
    explanation = _against_weeks_around(by_direction, span)
    explanation = _with_speeds(counts, span, by_direction, explanation)
    if not explanation.slowed and not any(comparison.changed.any() for comparison in by_direction):
        by_direction = comparisons(counts, span, typical_counts(counts))
        explanation = _against_whole_period(by_direction, span) or explanation

    furthest_off = by_direction[0]
    if not furthest_off.expected.sum() and not furthest_off.observed.sum():
        observed = np.nansum(counts.values[counts.between(span.start, span.end), counts.columns(span.direction)])
        explanation = replace(explanation, facts=(NothingToCompare(float(observed)),))

    is_queue = explanation.slowed and span.duration <= _LONGEST_HOLIDAY_QUEUE
    could_be_holiday = explanation.cause not in ("counter_fault", "lasting_change") and not is_queue
    if could_be_holiday and (holidays := find_holidays(counts, span, furthest_off, calendar)):
        explanation = _Explanation((*explanation.facts, holidays), "holiday", holidays.suggestion())

    return Event(
        span=span,
        methods=(method,),
        kind=kind or explanation.cause,
        score=score,
        facts=explanation.facts,
        cause=explanation.cause,
        suggestion=explanation.suggestion,
        pattern=pattern_of(counts, by_direction),
        site_directions=len(counts.directions),
    )


def _against_weeks_around(by_direction: Sequence[Comparison], span: Span) -> _Explanation:
    """The direction that is furthest off gives the cause. The next is mentioned if it changed too."""
    has_several = len(by_direction) > 1
    diagnoses = [diagnose(comparison, span.duration, with_direction=has_several) for comparison in by_direction]
    cause = diagnoses[0].cause

    facts: tuple[Fact, ...] = (diagnoses[0].fact,)
    if has_several and cause in ("all_lanes_low", "surge") and all(other.cause == cause for other in diagnoses):
        facts = (_all_directions(by_direction, diagnoses),)
    elif has_several and by_direction[1].changed.any():
        facts = (diagnoses[0].fact, diagnoses[1].fact)

    if _is_rubbernecking(diagnoses, span):
        cause = "rubbernecking"
    return _Explanation(facts, cause, SUGGESTIONS[cause])


def _with_speeds(
    counts: SiteCounts, span: Span, by_direction: Sequence[Comparison], from_counts: _Explanation
) -> _Explanation:
    """Add what the speed did, in any direction that slowed or else in the one whose counts are furthest off."""
    if not counts.measures:
        return from_counts
    rows = counts.between(span.start, span.end)
    singled_out = from_counts.facts[0].lanes_concerned()
    speeds = [
        compare_speeds(counts, comparison.lanes[0].direction, rows, singled_out, len(by_direction) > 1)
        for comparison in by_direction
    ]
    slowed = [speed for speed in speeds if speed and speed.slowed]
    # A failing detector may read low speeds as well as low counts. Only a queue slows the lanes beside it too.
    slowed_alone = from_counts.cause == "counter_fault" and all(speed.lanes == singled_out for speed in slowed)
    if slowed and not slowed_alone:
        cause = _cause_of_slowing(from_counts.cause, span)
        only_some_lanes = cause == "congestion" and not any(speed.is_whole_direction for speed in slowed)
        suggestion = _SLOW_IN_SOME_LANES if only_some_lanes else SUGGESTIONS[cause]
        return _Explanation((*slowed, *from_counts.facts), cause, suggestion, slowed=True)
    if speeds[0] is None:
        return from_counts
    is_low_without_a_queue = from_counts.cause == "all_lanes_low" and speeds[0].is_usual
    suggestion = _LOW_WITHOUT_A_QUEUE if is_low_without_a_queue else from_counts.suggestion
    return _Explanation((*from_counts.facts, speeds[0]), from_counts.cause, suggestion)


def _cause_of_slowing(cause_from_counts: str, span: Span) -> str:
    """Drivers do not slow down for a faulty detector, so a lane that lost its traffic meanwhile was blocked."""
    is_long = span.duration > LONGEST_INCIDENT
    if cause_from_counts == "counter_fault":
        return "planned_works" if is_long else "lane_blocked"
    if cause_from_counts in ("all_lanes_low", "unclear"):
        return "congestion"
    return cause_from_counts


def _all_directions(by_direction: Sequence[Comparison], diagnoses: Sequence[Diagnosis]) -> AllDirectionsChanged:
    lanes = tuple(lane for comparison in by_direction for lane in comparison.lanes)
    observed = float(sum(comparison.observed.sum() for comparison in by_direction))
    expected = float(sum(comparison.expected.sum() for comparison in by_direction))
    return AllDirectionsChanged(tuple(diagnosis.fact for diagnosis in diagnoses), Traffic(lanes, observed, expected))


def _is_rubbernecking(diagnoses: Sequence[Diagnosis], span: Span) -> bool:
    """Return whether a lane was blocked in one of two directions while the opposite one was somewhat low."""
    if len(diagnoses) != 2 or span.duration > LONGEST_INCIDENT:
        return False
    main, opposite = diagnoses
    opposite_slowed = opposite.cause == "all_lanes_low" and opposite.fact.ratio > _RUBBERNECKING_LEAVES
    return main.cause == "lane_blocked" and opposite_slowed


def _against_whole_period(by_direction: Sequence[Comparison], span: Span) -> _Explanation | None:
    if not by_direction[0].changed.any():
        return None
    diagnosis = diagnose(by_direction[0], span.duration, with_direction=len(by_direction) > 1, reference="whole_period")
    return _Explanation((LikeTheDaysAround(diagnosis.fact),), "lasting_change", "This may be part of a lasting change.")
