"""What a person decided about a span."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from analytics.counts import Lane
from analytics.errors import InputError
from analytics.spans import Patch, PatchIndex, Span, subtract

# Weightiest first: a stretch with several verdicts shows the one that changes most.
VERDICTS = ("faulty", "real", "rejected")


@dataclass(frozen=True)
class Decision:
    """`value`, on a faulty span, is a typed count for each of its lanes and intervals."""

    span: Span
    verdict: str
    cause: str
    note: str
    reviewer: str
    decided_at: pd.Timestamp
    value: float | None = None

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise InputError(f"'{self.verdict}' is not a verdict. Use real, faulty or rejected.")
        if self.value is not None and not (self.verdict == "faulty" and 0 <= self.value <= 1e9):
            raise InputError("A typed count is a number of 0 or more, and goes with the verdict faulty.")


def standing(decisions: Sequence[Decision], site_lanes: Sequence[Lane]) -> list[tuple[Decision, list[Patch]]]:
    """Each of one site's decisions with the parts that no later one overrules; oldest first.

    A decision about lanes that the site does not have (yet) stays, with no parts.
    """
    patches = [decision.span.patch(site_lanes) for decision in decisions]
    index = PatchIndex(patches)
    result = []
    for position, (decision, patch) in enumerate(zip(decisions, patches, strict=True)):
        later = (patches[other] for other in index.touching(patch) if other > position)
        parts = subtract([patch], later) if patch.lanes else []
        if parts or not patch.lanes:
            result.append((decision, parts))
    return result
