"""The events that the checks of measures make."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from analytics.counts import CLASSES, DENSITY, HOUR, OCCUPANCY, SPEED, Span
from analytics.flagging import Event, Fact
from analytics.methods.rules.measures.readings import LaneReadings
from analytics.methods.rules.scoring import fault_event
from analytics.wording import counted

_SUGGESTIONS = {
    SPEED: "This looks like a fault in the speeds, not in the counts.",
    OCCUPANCY: "This looks like a fault in the occupancy, not in the counts.",
    DENSITY: "This looks like a fault in the density, not in the counts.",
    CLASSES: "This looks like a fault in the classes, not in the counts.",
}


@dataclass(frozen=True)
class FaultRecurs(Fact):
    """The same check found the same lane at fault at other times."""

    other_times: int

    topic = "Other days"

    def sentence(self) -> str:
        return f"The lane had this fault at {counted(self.other_times, 'other time')}."


def measure_event(span: Span, kind: str, measure: str, fact: Fact, caveat: str = "") -> Event:
    """Return a fault's event. No chance can be worked out for these faults, so the longer ones score higher."""
    event = fault_event(span, kind, span.duration / HOUR, fact)
    suggestion = _SUGGESTIONS.get(measure, event.suggestion)
    return replace(event, measure=measure, suggestion=f"{suggestion} {caveat}".strip())


def lane_events(readings: LaneReadings) -> Iterator[Event]:
    """Yield an event for each of a lane's faults. Those that one check found in one measure are a series."""
    counts = readings.counts
    ordered = sorted(readings.faults, key=lambda fault: (fault.kind, fault.measure, fault.rows.start))
    for (kind, measure), group in groupby(ordered, key=lambda fault: (fault.kind, fault.measure)):
        faults = list(group)
        series = " ".join(filter(None, (counts.site, *readings.lane, kind, measure)))
        for fault in faults:
            span = Span(counts.site, frozenset([readings.lane]), *counts.period(fault.rows))
            event = measure_event(span, kind, measure, fault.fact, fault.caveat)
            yield replace(event.with_facts(FaultRecurs(len(faults) - 1)), series=series) if len(faults) > 1 else event
