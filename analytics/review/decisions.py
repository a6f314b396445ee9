"""What a person decided about a span.

A decision is about the counts, or about one group of measures. Each of these is a layer of its own: a decision
overrules, and decides, only what is in its layer.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from analytics.counts import MEASURE_GROUPS, Coverage, Lane, Span, hull, subtract
from analytics.errors import InputError

# Weightiest first: a stretch with several verdicts shows the one that changes most.
VERDICTS = ("faulty", "real", "rejected")
# The causes that put the counts in doubt, as against those that explain real traffic.
FAULT_CAUSES = ("counter_fault", "clock_shift")
_LARGEST_TYPED_COUNT = 1e9


@dataclass(frozen=True)
class Decision:
    """`value`, on a faulty span, is a typed count for each of its lanes and intervals.

    `measure` is one of MEASURE_GROUPS, or empty for a decision about the counts.
    """

    span: Span
    verdict: str
    cause: str
    note: str
    reviewer: str
    decided_at: pd.Timestamp
    value: float | None = None
    measure: str = ""

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise InputError(f"'{self.verdict}' is not a verdict. Use real, faulty or rejected.")
        if self.value is not None and not (self.verdict == "faulty" and 0 <= self.value <= _LARGEST_TYPED_COUNT):
            raise InputError("A typed count is a number of 0 or more, and goes with the verdict faulty.")
        if self.measure and self.measure not in MEASURE_GROUPS:
            choices = ", ".join(MEASURE_GROUPS)
            raise InputError(f"'{self.measure}' is not a measure. Use {choices}, or nothing for the counts.")
        if self.measure and self.value is not None:
            raise InputError(f"A typed count goes with faulty counts, and this decision is about the {self.measure}.")

    @property
    def effect(self) -> tuple:
        """All that bears on a site's figures. Sign-offs store a hash of it, so its form must not change."""
        return sorted(self.span.members), self.span.start, self.span.end, self.verdict, self.value, self.measure


def cause_to_record(verdict: str, suggested: str) -> str:
    """Return the suggested cause if the verdict bears it out, and else none.

    'Faulty' confirms only a fault of the counter, 'real' only something on the road, and a rejection nothing.
    """
    is_fault = suggested in FAULT_CAUSES
    if verdict == "faulty":
        return suggested if is_fault else ""
    return suggested if verdict == "real" and not is_fault else ""


def standing(
    decisions: Sequence[Decision], site_lanes: Sequence[Lane], measure: str = ""
) -> list[tuple[Decision, list[Span]]]:
    """Return one site's decisions about the counts, or a measure, with the parts that no later one overrules.

    They are oldest first, and the parts are spelt out. A decision about lanes that the site does not have (yet)
    stays, with no parts.
    """
    decisions = [decision for decision in decisions if decision.measure == measure]
    overruled = Coverage()
    result = []
    for decision in reversed(decisions):
        span = decision.span.spelt_out(site_lanes)
        parts = overruled.add(span)
        if parts or not span.members:
            result.append((decision, parts))
    return result[::-1]


def measure_faults(decisions: Sequence[Decision], site_lanes: Sequence[Lane]) -> list[tuple[str, Span]]:
    """Return each span in which a group of measures stands decided faulty, after the name of that group."""
    return [
        (measure, span)
        for measure in sorted({decision.measure for decision in decisions if decision.measure})
        for decision, spans in standing(decisions, site_lanes, measure)
        if decision.verdict == "faulty"
        for span in spans
    ]


def outside_longer_faults(
    spans: Sequence[Span], duration: pd.Timedelta, decided: Iterable[tuple[Decision, Span]]
) -> list[Span]:
    """Return the spans of an event without the lanes that are faulty for longer than it lasts.

    Accepting a holiday at the whole site must not bring back the zeros of a dead lane. If nothing else is left, the
    event is about those very counts, and the spans stay. `decided` is each standing decision with each of its parts.
    """
    faults = [part for decision, part in decided if decision.verdict == "faulty" and decision.span.duration > duration]
    remaining = subtract(spans, faults)
    lost_a_lane = remaining and hull(remaining).members != hull(spans).members
    return remaining if lost_a_lane else list(spans)
