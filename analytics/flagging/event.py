"""What a method found, with its evidence."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

from analytics.counts import Lane, Span


class Point(NamedTuple):
    """One line of an event's evidence, such as 'Other sites' and '3 of 4 other sites were low too.'"""

    topic: str
    text: str


class Fact(ABC):
    """One piece of an event's evidence, as data. Its sentence and its part of the chart are both made from that.

    Each kind is a frozen dataclass of numbers, names, times, lanes and tuples of those, so that it can be compared
    and cached. It is defined beside the code that finds it.
    """

    topic = "How large"

    @abstractmethod
    def sentence(self) -> str:
        """Say it to an engineer, with a capital and a full stop."""

    def gist(self) -> str:
        """Say it in a few words for a headline, with no capital or full stop; empty to leave that to the cause."""
        return ""

    def points(self) -> list[Point]:
        """Return the sentence under its topic, or its parts under theirs."""
        return [Point(self.topic, self.sentence())]

    def lanes_concerned(self) -> tuple[Lane, ...]:
        """Return the lanes that the sentence singles out, which the chart draws boldly."""
        return ()

    def points_to_the_counter(self) -> bool:
        """Whether the counter may be to blame, whatever cause the event suggests."""
        return False


@dataclass(frozen=True)
class Event:
    """A span that one or more methods found unusual.

    `kind` is the method's own name for what it saw. `cause` is a suggestion from `analytics.explain.CAUSES`, and
    `suggestion` the sentence that makes it.
    """

    span: Span
    methods: tuple[str, ...]
    kind: str
    score: float
    facts: tuple[Fact, ...] = ()
    cause: str = "unclear"
    suggestion: str = ""
    # The change in each of the site's lanes, as a share of its direction's usual traffic.
    pattern: tuple[float, ...] = ()
    # Events with the same non-empty value were at the same hours on nearby days, or are one lane's repeated fault in
    # its measures.
    series: str = ""
    # 'low' or 'high' if most other sites were so too.
    network: str = ""
    # In vehicles a day for the daily methods; for an incident, the delay in seconds.
    size: float | None = None
    # How far the site's AADT would move if this were decided faulty, in the year that it moves most.
    impact: float | None = None
    # What that is worked out from, for an event of a few days or less: the vehicles counted, and those expected.
    vehicles: tuple[float, float] | None = None
    # For an incident: the segments that slowed, in the order of travel. The span's site is the head of the queue.
    segments: tuple[str, ...] = ()
    # For a fault that leaves the counts sound: the `measure_group` that it is in.
    measure: str = ""
    # The queue's events with the same non-empty value are one matter, and take one decision.
    group: str = ""
    # How many directions the site has. Lanes with no named direction are one.
    site_directions: int = 2

    @property
    def change(self) -> float:
        """The change in the traffic of the span's direction, or of the whole site, as a share: -0.3 for 30% fewer."""
        return sum(self.pattern) / (1 if self.span.direction else self.site_directions)

    @property
    def evidence(self) -> str:
        """The facts in words. A fact with an empty sentence is left out."""
        return " ".join(filter(None, (fact.sentence() for fact in self.facts)))

    @property
    def reason(self) -> str:
        return f"{self.evidence} {self.suggestion}".strip()

    @property
    def lanes_concerned(self) -> set[Lane]:
        return {lane for fact in self.facts for lane in fact.lanes_concerned()}

    def with_facts(self, *more: Fact) -> "Event":
        return replace(self, facts=(*self.facts, *more))


def chronological(event: Event) -> tuple:
    """A sort key for events."""
    return event.span.start, event.span.site, event.span.direction, event.span.lanes, event.span.end
