"""Events set against decisions: the rows that a reviewer works through."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from analytics.counts import Lane
from analytics.decisions import VERDICTS, Decision, standing
from analytics.events import Event
from analytics.spans import Patch, PatchIndex, hull, subtract

OPEN = "open"


@dataclass(frozen=True)
class ReviewRow:
    """An event, the decided or undecided part of one, or a decision that no event accounts for.

    `patches` is what a decision on this row covers.
    """

    site: str
    patches: tuple[Patch, ...]
    event: Event | None
    decision: Decision | None
    is_part: bool = False

    @property
    def status(self) -> str:
        return self.decision.verdict if self.decision else OPEN

    @cached_property
    def extent(self) -> Patch:
        return hull(self.patches)


def review_rows(events: Sequence[Event], decisions: Sequence[Decision], site_lanes: Sequence[Lane]) -> list[ReviewRow]:
    """One site's rows, in chronological order. `decisions` are oldest first."""
    in_force = standing(decisions, site_lanes)
    owners = [decision for decision, parts in in_force for _ in parts]
    decided = [part for _, parts in in_force for part in parts]
    decided_index = PatchIndex(decided)

    rows, accounted_for = [], set()
    for event, own in zip(events, _own_patches(events, site_lanes), strict=True):
        pairs = [(position, patch) for patch in own for position in decided_index.touching(patch)]
        undecided = subtract(own, (decided[position] for position, _ in pairs))
        if pairs:
            deciding = [owners[position] for position, _ in pairs]
            accounted_for.update(deciding)
            shown = min(reversed(deciding), key=lambda decision: VERDICTS.index(decision.verdict))
            covered = [patch.within(decided[position]) for position, patch in pairs] if undecided else own
            rows.append(ReviewRow(event.span.site, tuple(covered), event, shown, is_part=bool(undecided)))
            rows += [ReviewRow(event.span.site, run, event, None, is_part=True) for run in _adjoining(undecided)]
        else:
            rows.append(ReviewRow(event.span.site, tuple(own), event, None))
    rows += [
        ReviewRow(decision.span.site, tuple(parts), None, decision)
        for decision, parts in in_force
        if parts and decision not in accounted_for
    ]
    return sorted(rows, key=lambda row: (row.extent.start, sorted(row.extent.lanes), row.extent.end))


def _own_patches(events: Sequence[Event], site_lanes: Sequence[Lane]) -> list[list[Patch]]:
    """Each event less the shorter ones inside it, so that deciding a long event leaves those to be decided."""
    patches = [event.span.patch(site_lanes) for event in events]
    index = PatchIndex(patches)
    own = []
    for event, patch in zip(events, patches, strict=True):
        inner = (patches[other] for other in index.touching(patch) if events[other].span.duration < event.span.duration)
        own.append(subtract([patch], inner) or [patch])
    return own


def _adjoining(patches: Sequence[Patch]) -> list[tuple[Patch, ...]]:
    """Group patches that follow on from each other in time."""
    groups: list[list[Patch]] = []
    for patch in sorted(patches, key=lambda patch: patch.start):
        if groups and patch.start <= hull(groups[-1]).end:
            groups[-1].append(patch)
        else:
            groups.append([patch])
    return [tuple(group) for group in groups]
