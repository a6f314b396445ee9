"""Carrying decisions and periods in service over a rename or a merge, so that each is about the counts it was about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.counts import Lane, ServicePeriod, SiteCounts, Span, subtract
from data.workspace.decision_log import Entry
from data.workspace.keyed_rows import is_among, is_lane
from data.workspace.stored_site import Service


@dataclass(frozen=True, eq=False)
class Origin:
    """A site as it was before an edit. `new_lanes` says what each of its lanes becomes, changed or not."""

    counts: SiteCounts
    new_lanes: Mapping[Lane, Lane]


class DecisionCarrier:
    """A verdict on a name that had gone dead says nothing of the counts that a merge puts there, so it spares them."""

    def __init__(self, origin: Origin, result: SiteCounts) -> None:
        self._origin = origin
        self._result = result
        self._foreign: dict[tuple[Lane, ...], list[Span]] = {}
        # How many decisions were cut back for that reason.
        self.narrowed = 0

    def carried(self, entry: Entry) -> list[Entry]:
        span = entry.decision.span
        site = self._result.site
        new_lanes = self._origin.new_lanes
        covered = [lane for lane in new_lanes if span.covers(lane)]
        whole = Span(site, frozenset(new_lanes[lane] for lane in covered), span.start, span.end)
        parts = self._without_foreign(whole, covered)
        if parts != [whole]:
            self.narrowed += 1
        elif not covered or replace(span, site=site).spelt_out(self._result.lanes) == whole:
            return [_with_span(entry, replace(span, site=site))]
        return [_with_span(entry, each) for part in parts for each in part.by_direction(self._result.lanes)]

    def _without_foreign(self, whole: Span, covered: Sequence[Lane]) -> list[Span]:
        holes = []
        for lane in whole.members:
            sources = tuple(old for old in covered if self._origin.new_lanes[old] == lane)
            holes += [hole for hole in self._foreign_spans(lane, sources) if hole.touches(whole)]
        return subtract([whole], sorted(holes, key=lambda hole: (hole.start, sorted(hole.members))))

    def _foreign_spans(self, lane: Lane, sources: tuple[Lane, ...]) -> list[Span]:
        """Return the runs of a resulting lane's counts that none of `sources` had."""
        if sources not in self._foreign:
            rows = self._result.rows
            rows = rows[is_lane(rows, lane) & (rows.fold == 0)]
            earlier = self._origin.counts.rows
            of_sources = earlier[np.any([is_lane(earlier, source) for source in sources], axis=0)]
            is_foreign = ~is_among(rows, of_sources, ["time", "fold", "count"])
            edges = np.flatnonzero(np.diff(is_foreign, prepend=False, append=False))
            times = pd.DatetimeIndex(rows.time)
            self._foreign[sources] = [
                Span(self._result.site, frozenset([lane]), times[first], times[stop - 1] + self._result.interval)
                for first, stop in edges.reshape(-1, 2).tolist()
            ]
        return self._foreign[sources]


def carried_back(entry: Entry, site: str, new_lanes: Mapping[Lane, Lane]) -> list[Entry]:
    """Return a decision that was made after an edit, for the lanes as they were before it."""
    span = entry.decision.span
    members = frozenset(old for old, new in new_lanes.items() if span.covers(new))
    parts = Span(site, members, span.start, span.end).by_direction(list(new_lanes)) if members else []
    return [_with_span(entry, part) for part in parts]


def _with_span(entry: Entry, span: Span) -> Entry:
    return entry._replace(decision=replace(entry.decision, span=span))


def carried_service(origins: Sequence[Origin], result: SiteCounts) -> Service:
    """A merged lane of which any part had stated periods is in service whenever one of its parts was."""
    stated = {origin.new_lanes.get(lane, lane) for origin in origins for lane in origin.counts.stated_service}
    service = {}
    for lane in result.lanes:
        if lane in stated:
            periods = [
                _closed(period, origin.counts, result)
                for origin in origins
                for old, new in origin.new_lanes.items()
                if new == lane
                for period in origin.counts.service[old]
            ]
            service[lane] = _united(periods)
    return service


def _closed(period: ServicePeriod, site: SiteCounts, result: SiteCounts) -> ServicePeriod:
    """An open end means 'as long as the site is counted', which must not stretch over the site that it joins."""
    start = period.start or (site.start if result.start < site.start else None)
    end = period.end or (site.end if site.end < result.end else None)
    return ServicePeriod(start, end)


def _united(periods: Sequence[ServicePeriod]) -> tuple[ServicePeriod, ...]:
    united: list[ServicePeriod] = []
    for start, end in sorted(periods, key=lambda period: period.start or pd.Timestamp.min):
        if start and end and start >= end:
            continue
        last = united[-1] if united else None
        if last and not (last.end and start and last.end < start):
            united[-1] = ServicePeriod(last.start, last.end and end and max(last.end, end))
        else:
            united.append(ServicePeriod(start, end))
    return tuple(united)
