"""Stretches of a site's lanes, which both events and decisions refer to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts import Lane
from analytics.errors import InputError


@dataclass(frozen=True)
class Span:
    """An empty direction or no lanes means all of them. The end is exclusive."""

    site: str
    direction: str
    lanes: tuple[str, ...]
    start: pd.Timestamp
    end: pd.Timestamp

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError("The end must come after the start.")

    @cached_property
    def duration(self) -> pd.Timedelta:
        return self.end - self.start

    def overlaps(self, start: pd.Timestamp, end: pd.Timestamp) -> bool:
        return self.start < end and start < self.end

    def patch(self, site_lanes: Iterable[Lane]) -> "Patch":
        covered = (
            lane
            for lane in site_lanes
            if self.direction in ("", lane.direction) and (not self.lanes or lane.name in self.lanes)
        )
        return Patch(frozenset(covered), self.start, self.end)


class Patch(NamedTuple):
    """A span with its lanes spelt out, so that it can be cut and compared."""

    lanes: frozenset[Lane]
    start: pd.Timestamp
    end: pd.Timestamp

    def touches(self, other: "Patch") -> bool:
        return self.start < other.end and other.start < self.end and not self.lanes.isdisjoint(other.lanes)

    def within(self, other: "Patch") -> "Patch":
        return Patch(self.lanes & other.lanes, max(self.start, other.start), min(self.end, other.end))

    def without(self, other: "Patch") -> list["Patch"]:
        if not self.touches(other):
            return [self]
        shared = self.within(other)
        parts = (
            Patch(self.lanes, self.start, shared.start),
            Patch(self.lanes - other.lanes, shared.start, shared.end),
            Patch(self.lanes, shared.end, self.end),
        )
        return [part for part in parts if part.lanes and part.start < part.end]

    def spans(self, site: str, site_lanes: Sequence[Lane]) -> list[Span]:
        """The fewest spans that name exactly these lanes."""
        if self.lanes == set(site_lanes) and len({lane.direction for lane in site_lanes}) > 1:
            return [Span(site, "", (), self.start, self.end)]
        spans = []
        for direction in dict.fromkeys(lane.direction for lane in site_lanes if lane in self.lanes):
            side = [lane for lane in site_lanes if lane.direction == direction]
            names = tuple(lane.name for lane in side if lane in self.lanes)
            spans.append(Span(site, direction, () if len(names) == len(side) else names, self.start, self.end))
        return spans


def subtract(patches: Iterable[Patch], holes: Iterable[Patch]) -> list[Patch]:
    remaining = list(patches)
    for hole in holes:
        remaining = [part for patch in remaining for part in patch.without(hole)]
    return remaining


def hull(patches: Sequence[Patch]) -> Patch:
    """The smallest patch that holds them all."""
    lanes = frozenset(lane for patch in patches for lane in patch.lanes)
    return Patch(lanes, min(patch.start for patch in patches), max(patch.end for patch in patches))


class PatchIndex:
    """Finds which of many patches touch a given one, without comparing each in Python."""

    def __init__(self, patches: Sequence[Patch]) -> None:
        self._patches = patches
        self._starts = np.array([patch.start.value for patch in patches], dtype=np.int64)
        self._ends = np.array([patch.end.value for patch in patches], dtype=np.int64)

    def touching(self, patch: Patch) -> list[int]:
        in_time = np.flatnonzero((self._starts < patch.end.value) & (self._ends > patch.start.value))
        return [position for position in in_time.tolist() if self._patches[position].lanes & patch.lanes]
