"""How far the rows that are still open could move a site's AADT."""

import math
from collections.abc import Iterable

from analytics.counts import year_period
from analytics.review.rows import OPEN, ReviewRow

# An event's effect is an estimate, so a promise that rests on it leaves this much room.
_ALLOWANCE = 1.25


def open_count_rows(rows: Iterable[ReviewRow]) -> list[ReviewRow]:
    """Return the rows whose verdict can still change an AADT. One about a measure leaves the counts alone."""
    return [row for row in rows if row.status == OPEN and not row.measure]


def largest_move(rows: Iterable[ReviewRow], year: int, direction: str = "") -> float:
    """Return the most vehicles a day by which deciding one site's open rows could move a year's AADT.

    Any of them may be found faulty without the others, so rises and falls are added up apart. An empty direction is
    the whole site, and a direction bears the whole effect of a row that it shares. If the effect of a row is not
    known, the result is infinite.
    """
    start, end = year_period(year)
    rise = fall = 0.0
    for row in open_count_rows(rows):
        extent = row.extent
        if not extent.overlaps(start, end) or (direction and direction not in extent.directions):
            continue
        # The effect of a whole event does not bound that of a part.
        impact = row.event.impact if row.event and not row.is_part else None
        if impact is None:
            return math.inf
        # An effect is that on the year which moves most. Another year may move the other way.
        spans_years = extent.start < start or extent.end > end
        if impact > 0 or spans_years:
            rise += abs(impact)
        if impact < 0 or spans_years:
            fall += abs(impact)
    return _ALLOWANCE * max(rise, fall)
