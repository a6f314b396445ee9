"""What a method found."""

from dataclasses import dataclass

from analytics.spans import Span


@dataclass(frozen=True)
class Event:
    """`reason` is a sentence for an engineer. `cause` is a suggestion, one of `analytics.causes.CAUSES`.

    Events with the same non-empty `series` recur together and can be decided together.
    """

    span: Span
    methods: tuple[str, ...]
    kind: str
    score: float
    reason: str
    cause: str = "unclear"
    series: str = ""


def chronological(event: Event) -> tuple:
    return event.span.start, event.span.site, event.span.direction, event.span.lanes, event.span.end
