"""Joins a lane's suspect intervals into spells.

Many intervals say nothing either way: those that are missing, and those with too few vehicles to judge. They never
end a spell, so a fault is one spell across gaps and quiet nights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.counts import SiteCounts
from analytics.flagging import clusters
from analytics.numerics import first_to_last
from analytics.wording import duration_text

# Suspect intervals with up to this many sound hours between them are one burst.
_BURST_HOURS = 3
# A measure that fails again within this many sound hours has one fault. Setting those hours aside costs no counts.
_BRIDGED_HOURS = 48
# Less than this many suspect hours is not worth a person's time, or may be a queue that stood still.
_SHORTEST_HOURS = 1


@dataclass(frozen=True)
class Extent:
    """How long a fault lasted, and how many of the intervals that could be judged were suspect and sound."""

    duration: pd.Timedelta
    suspect: int
    sound: int

    def clause(self) -> str:
        """Return 'for 3 days', or 'on and off for 3 days (40 of 70 intervals)'."""
        length = f"for {duration_text(self.duration)}"
        if not self.sound:
            return length
        return f"on and off {length} ({self.suspect:,} of {self.suspect + self.sound:,} intervals)"


@dataclass(frozen=True, eq=False)
class Spell:
    """The rows from a fault's start to its end, and the positions of the suspect ones among them."""

    rows: slice
    suspect: np.ndarray
    extent: Extent


def unbroken_spells(
    counts: SiteCounts, is_suspect: np.ndarray, is_sound: np.ndarray, is_alike: np.ndarray | None = None
) -> list[Spell]:
    """Return the spells with no sound row in them. A fault in the counts needs these, so as to spare good counts.

    A row that `is_alike` would not be suspect alone but reads as the fault does, so a spell's ends take it in.
    """
    return _bridged(counts, is_suspect, is_sound, is_alike, bridge=0)


def spells(
    counts: SiteCounts,
    is_suspect: np.ndarray,
    is_sound: np.ndarray,
    is_alike: np.ndarray | None = None,
    matters: Callable[[np.ndarray], bool] = lambda _: True,
) -> list[Spell]:
    """Return the spells of a fault in a measure, which may come and go.

    Suspect rows close together are a burst, and `matters` is given the positions of each burst's. Only bursts that
    matter are joined into spells, so a stray reading neither makes a spell nor stretches one.
    """
    in_a_burst = np.zeros(len(is_suspect), bool)
    for burst in _bridged(counts, is_suspect, is_sound, None, counts.steps(_BURST_HOURS)):
        in_a_burst[burst.suspect] = matters(burst.suspect)
    return _bridged(counts, in_a_burst, is_sound, is_alike, counts.steps(_BRIDGED_HOURS))


def _bridged(
    counts: SiteCounts, is_suspect: np.ndarray, is_sound: np.ndarray, is_alike: np.ndarray | None, bridge: int
) -> list[Spell]:
    """Return the spells of suspect rows that have no more than `bridge` sound rows between one and the next."""
    if not is_suspect.any():
        return []
    judged = np.flatnonzero(is_suspect | is_sound)
    found = []
    for run in clusters.runs(is_suspect[judged], bridge):
        inside = judged[run]
        suspect = inside[is_suspect[inside]]
        if len(suspect) >= counts.steps(_SHORTEST_HOURS):
            rows = first_to_last(suspect)
            rows = rows if is_alike is None else widened(rows, is_alike)
            extent = Extent((rows.stop - rows.start) * counts.interval, len(suspect), len(inside) - len(suspect))
            found.append(Spell(rows, suspect, extent))
    return found


def widened(rows: slice, is_alike: np.ndarray) -> slice:
    """Return the rows with the unbroken runs of alike ones just before and after them."""
    before = _leading_run(is_alike[: rows.start][::-1])
    after = _leading_run(is_alike[rows.stop :])
    return slice(rows.start - before, rows.stop + after)


def _leading_run(mask: np.ndarray) -> int:
    return len(mask) if mask.all() else int(mask.argmin())
