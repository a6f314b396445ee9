"""Some of a site's lanes over a period. Events and decisions both refer to spans."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.counts.lanes import Lane, in_order
from analytics.errors import InputError

# A start and an exclusive end.
Period = tuple[pd.Timestamp, pd.Timestamp]


@dataclass(frozen=True)
class Span:
    """Any set of a site's lanes, in one direction or several, from `start` to an exclusive `end`.

    A member with an empty direction or name stands for all of them, so a decision on 'all of N' also holds for a
    lane that is imported later. `spelt_out` replaces such members by the lanes themselves. Only spans that are
    spelt out can be cut and compared, with `touches`, `within` and `without`.
    """

    site: str
    members: frozenset[Lane]
    start: pd.Timestamp
    end: pd.Timestamp

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError("The end must come after the start.")

    @classmethod
    def of(cls, site: str, direction: str, lanes: Iterable[str], start: pd.Timestamp, end: pd.Timestamp) -> "Span":
        """Name the lanes as tables do. An empty direction or no lanes means all of them."""
        return cls(site, frozenset(Lane(direction, name) for name in tuple(lanes) or ("",)), start, end)

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return tuple(in_order(member.direction for member in self.members))

    @cached_property
    def direction(self) -> str:
        """The one direction; empty if there are several, or all."""
        return self.directions[0] if len(self.directions) == 1 else ""

    @cached_property
    def lanes(self) -> tuple[str, ...]:
        """The lanes' names as tables give them: none for all, and like 'N:1' if they are of several directions."""
        if len(self.directions) > 1:
            return tuple(in_order(member.qualified_name for member in self.members))
        names = {member.name for member in self.members}
        return () if "" in names else tuple(in_order(names))

    @cached_property
    def duration(self) -> pd.Timedelta:
        return self.end - self.start

    def covers(self, lane: Lane) -> bool:
        return any(member.includes(lane) for member in self.members)

    def overlaps(self, start: pd.Timestamp, end: pd.Timestamp) -> bool:
        return self.start < end and start < self.end

    def shared_time(self, other: "Span") -> pd.Timedelta:
        """Return the time that is in both spans; negative if they are apart."""
        return min(self.end, other.end) - max(self.start, other.start)

    def spelt_out(self, site_lanes: Iterable[Lane]) -> "Span":
        """Return the span with each of its lanes as a member. It has none if the site has none of them."""
        return Span(self.site, frozenset(filter(self.covers, site_lanes)), self.start, self.end)

    def shortened(self, site_lanes: Sequence[Lane]) -> "Span":
        """Return the same lanes as 'the whole site' or 'all of a direction' if they are; else spelt out."""
        spelt = self.spelt_out(site_lanes)
        if len(spelt.directions) > 1:
            is_whole_site = spelt.members == set(site_lanes)
            return Span.of(self.site, "", (), self.start, self.end) if is_whole_site else spelt
        whole_direction = Span.of(self.site, spelt.direction, (), self.start, self.end)
        return whole_direction if whole_direction.spelt_out(site_lanes) == spelt else spelt

    def by_direction(self, site_lanes: Sequence[Lane] = ()) -> list["Span"]:
        """Return the fewest spans that each need only a direction and lane names, as a row of a table does.

        Given the site's lanes, those that are the whole site or a whole direction say so.
        """
        whole = self.shortened(site_lanes) if site_lanes else self
        parts = []
        for direction in whole.directions:
            members = frozenset(member for member in whole.members if member.direction == direction)
            part = Span(self.site, members, self.start, self.end)
            parts.append(part.shortened(site_lanes) if site_lanes else part)
        return parts

    def touches(self, other: "Span") -> bool:
        return self.overlaps(other.start, other.end) and not self.members.isdisjoint(other.members)

    def within(self, other: "Span") -> "Span":
        """Return what this span shares with one that it touches."""
        return Span(self.site, self.members & other.members, max(self.start, other.start), min(self.end, other.end))

    def without(self, other: "Span") -> list["Span"]:
        """Return what is left before, beside and after the other span."""
        if not self.touches(other):
            return [self]
        shared = self.within(other)
        parts = (
            (self.members, self.start, shared.start),
            (self.members - other.members, shared.start, shared.end),
            (self.members, shared.end, self.end),
        )
        return [Span(self.site, members, start, end) for members, start, end in parts if members and start < end]


def year_period(year: int) -> Period:
    return pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """Return what is left of the spans outside the holes. All are spelt out."""
    remaining = list(spans)
    for hole in holes:
        remaining = [part for span in remaining for part in span.without(hole)]
    return remaining


def hull(spans: Sequence[Span]) -> Span:
    """Return the smallest span that holds them all."""
    if len(spans) == 1:
        return spans[0]
    members = frozenset(member for span in spans for member in span.members)
    return Span(spans[0].site, members, min(span.start for span in spans), max(span.end for span in spans))


class SpanIndex:
    """Finds which of many spelt-out spans touch a given one, without comparing each in Python."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._spans = spans
        self._starts = np.array([span.start.value for span in spans], dtype=np.int64)
        self._ends = np.array([span.end.value for span in spans], dtype=np.int64)

    def touching(self, span: Span) -> list[int]:
        """Return their positions, in order."""
        in_time = np.flatnonzero((self._starts < span.end.value) & (self._ends > span.start.value))
        return [position for position in in_time.tolist() if self._spans[position].members & span.members]
