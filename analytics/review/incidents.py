"""Slow spells that adjoin in time and along the road are one incident."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from analytics.counts import MINUTE
from analytics.flagging import Event, Fact
from analytics.wording import counted, listed

# A spell that starts up to this long after another ends is the same incident, as a queue takes time to spread.
_LONGEST_BREAK = 10 * MINUTE
# Keeps the sentence short on a long corridor.
_MOST_SEGMENTS_NAMED = 4


@dataclass(frozen=True)
class SegmentsSlowed(Fact):
    """Several segments in a row were slow. They are in the order of travel, each with its largest delay."""

    segments: tuple[str, ...]
    delays_seconds: tuple[float, ...]

    topic = "Segments"

    def gist(self) -> str:
        minutes = sum(self.delays_seconds) / 60
        return f"a delay of up to {minutes:.1f} min over {counted(len(self.segments), 'segment')}"

    def sentence(self) -> str:
        names = listed(self.segments, _MOST_SEGMENTS_NAMED)
        minutes = sum(self.delays_seconds) / 60
        return (
            f"{counted(len(self.segments), 'segment')} slowed ({names}), with a delay of up to {minutes:.1f} min in "
            f"all. The head of the queue is probably {self.segments[-1]}."
        )


def join_incidents(spells: Mapping[str, Sequence[Event]]) -> dict[str, tuple[Event, ...]]:
    """From the slow spells of one corridor's segments, in the order of travel, return the incidents by segment.

    An incident is listed under the segment at the head of its queue.
    """
    positions = {segment: position for position, segment in enumerate(spells)}
    all_spells = [spell for segment_spells in spells.values() for spell in segment_spells]
    incidents = [_as_incident(joined, positions) for joined in _adjoining(all_spells, positions)]
    incidents.sort(key=lambda incident: incident.span.start)
    return {segment: tuple(incident for incident in incidents if incident.span.site == segment) for segment in spells}


def _adjoining(spells: Iterable[Event], positions: Mapping[str, int]) -> list[list[Event]]:
    """Return the spells of each incident.

    In order of their start, each spell joins every incident that has a recent spell on its segment or one beside it.
    """
    ongoing: list[list[Event]] = []
    finished: list[list[Event]] = []
    for spell in sorted(spells, key=lambda spell: spell.span.start):
        position = positions[spell.span.site]
        joined = [spell]
        elsewhere = []
        for incident in ongoing:
            recent = [earlier for earlier in incident if earlier.span.end + _LONGEST_BREAK >= spell.span.start]
            if not recent:
                finished.append(incident)
            elif any(abs(positions[earlier.span.site] - position) <= 1 for earlier in recent):
                joined += incident
            else:
                elsewhere.append(incident)
        ongoing = [*elsewhere, joined]
    return finished + ongoing


def _as_incident(spells: list[Event], positions: Mapping[str, int]) -> Event:
    if len(spells) == 1:
        return spells[0]
    segments = tuple(sorted({spell.span.site for spell in spells}, key=lambda segment: positions[segment]))
    worst_spells = [_worst_spell(spells, segment) for segment in segments]
    delays = tuple(_delay(spell) for spell in worst_spells)
    # Queues grow backwards, so the cause lies at the downstream end.
    head = worst_spells[-1]

    facts = head.facts
    if len(segments) > 1:
        facts = (SegmentsSlowed(segments, delays), *facts)
    start = min(spell.span.start for spell in spells)
    end = max(spell.span.end for spell in spells)
    return replace(
        head,
        span=replace(head.span, start=start, end=end),
        score=max(spell.score for spell in spells),
        facts=facts,
        size=sum(delays),
        segments=segments,
    )


def _worst_spell(spells: list[Event], segment: str) -> Event:
    return max((spell for spell in spells if spell.span.site == segment), key=_delay)


def _delay(spell: Event) -> float:
    """Return the spell's delay in seconds."""
    return spell.size or 0
