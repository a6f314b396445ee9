"""The events that the rules make, their scores, and the base of their facts about one lane.

A fault is something that traffic does not do, such as the same count twenty times running. An advisory only says
that something is odd.
"""

from dataclasses import dataclass

import numpy as np

from analytics.counts import Lane, Span, lanes_text
from analytics.explain import SUGGESTIONS
from analytics.flagging import Event, Fact

# Surprise is minus the log of a chance. Past this, a coincidence is not to be expected in years of counts.
UNLIKELY = 16.0
# Smaller counts are taken as this, so that the approximate chance of a repeat stays under 1.
_SMALLEST_MEAN = 0.2

# Under the queue's normal cut-off, so there an advisory only supports other events.
ADVISORY_SCORE = 5.0
# A fault passes even the queue's strictest cut-off.
_LEAST_FAULT_SCORE = 12.0
# Past this a fault is simply certain, and a higher score would say no more.
_CERTAIN_SCORE = 30.0
# A rule says what is wrong as well as that something is, so it outranks a distance that is as rare.
_FAULT_WEIGHT = 2


@dataclass(frozen=True)
class LaneFact(Fact):
    """A fact about one lane."""

    lane: Lane

    @property
    def name(self) -> str:
        return lanes_text([self.lane])

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return (self.lane,)


def fault_event(span: Span, kind: str, surprise: float, fact: Fact, cause: str = "counter_fault") -> Event:
    """Return the event for a fault. `surprise` is minus the log of the chance that traffic would look like this.

    A normal score z has a surprise of about z^2 / 2, so sqrt(2 x surprise) puts it on the other methods' scale.
    """
    score = float(np.clip(_FAULT_WEIGHT * np.sqrt(2 * surprise), _LEAST_FAULT_SCORE, _CERTAIN_SCORE))
    return Event(span, ("rules",), kind, score, (fact,), cause, SUGGESTIONS[cause])


def advisory_event(span: Span, kind: str, fact: Fact, cause: str) -> Event:
    return Event(span, ("rules",), kind, ADVISORY_SCORE, (fact,), cause, SUGGESTIONS[cause])


def is_advisory(event: Event) -> bool:
    """Return whether one of the rules' events is an advisory, and not a fault."""
    return event.score <= ADVISORY_SCORE


def surprise_of_repeats(values: np.ndarray) -> np.ndarray:
    """Return minus the log of the chance that each of the counts along the last axis is matched exactly.

    A Poisson count of mean m hits its most likely value with a chance of about 1 / sqrt(2 pi m).
    """
    return np.log(2 * np.pi * np.maximum(values, _SMALLEST_MEAN)).sum(axis=-1) / 2
