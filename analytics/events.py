"""What a method found."""

from dataclasses import dataclass

from analytics.spans import Span


@dataclass(frozen=True)
class Event:
    """`kind` is the method's own name for it, `evidence` a sentence for an engineer.

    `cause` is a suggestion from `analytics.causes.CAUSES`, and `suggestion` the sentence that makes it.
    `pattern` is each of the site's lanes' change, as a share of the traffic. Events with the same
    non-empty `series` recur together and can be decided together.
    """

    span: Span
    methods: tuple[str, ...]
    kind: str
    score: float
    evidence: str
    cause: str = "unclear"
    suggestion: str = ""
    pattern: tuple[float, ...] = ()
    series: str = ""
    # 'low' or 'high' if most other sites were so too.
    network: str = ""
    # In vehicles a day for the daily methods; for an incident, the delay in seconds.
    size: float | None = None
    # About how far the site's AADT would move if this were decided faulty.
    impact: float | None = None
    # For an incident: the segments that slowed, in the order of travel. The span's site is the head of the queue.
    segments: tuple[str, ...] = ()

    @property
    def reason(self) -> str:
        return f"{self.evidence} {self.suggestion}".strip()


def chronological(event: Event) -> tuple:
    return event.span.start, event.span.site, event.span.direction, event.span.lanes, event.span.end
