"""The time that many spans cover together, lane by lane."""

from bisect import bisect_left, bisect_right

import pandas as pd

from analytics.counts.lanes import Lane
from analytics.counts.spans import Period, Span


class Coverage:
    """Adding a span costs about the same however many there are, where cutting each by all the others would not."""

    def __init__(self) -> None:
        # For each lane, the edges of its covered periods in order: a start, an end, a start and so on.
        self._edges: dict[Lane, list[pd.Timestamp]] = {}

    def add(self, span: Span) -> list[Span]:
        """Cover a span that is spelt out, and return the parts of it that were not covered yet, in order of time."""
        lanes_by_period: dict[Period, list[Lane]] = {}
        for lane in sorted(span.members):
            for period in _cover(self._edges.setdefault(lane, []), span.start, span.end):
                lanes_by_period.setdefault(period, []).append(lane)
        return [Span(span.site, frozenset(lanes), *period) for period, lanes in sorted(lanes_by_period.items())]


def _cover(edges: list[pd.Timestamp], start: pd.Timestamp, end: pd.Timestamp) -> list[Period]:
    """Join a period to those in `edges`, and return the gaps that it filled."""
    first = bisect_left(edges, start)
    stop = bisect_right(edges, end)
    # After an even number of edges, time is not covered.
    opening = [start] if first % 2 == 0 else []
    closing = [end] if stop % 2 == 0 else []
    gap_edges = [*opening, *edges[first:stop], *closing]
    edges[first:stop] = [*opening, *closing]
    return [(since, until) for since, until in zip(gap_edges[::2], gap_edges[1::2], strict=True) if since < until]
