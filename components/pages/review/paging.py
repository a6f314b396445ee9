"""A long list goes to the browser a page at a time, as it is sent again after each decision."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analytics.review import OPEN
from components.pages.review.rows import members_of

# A page ends at this many events. A group is never cut, so it may hold more.
PAGE_EVENTS = 1000


class Page(NamedTuple):
    """`number` counts from 0. `next_open` is the number of the next page with anything open, going round."""

    records: list[dict]
    number: int
    of: int
    next_open: int | None


def page_of(records: Sequence[dict], wanted: Mapping) -> Page:
    """Return the page that `wanted` asks for: by its `number`, or by an event's `site`, `start` and `end`.

    Otherwise it is the first page with anything open.
    """
    pages = _pages(records)
    with_open = [number for number, page in enumerate(pages) if any(record["status"] == OPEN for record in page)]
    if wanted.get("number") is not None:
        number = min(int(wanted["number"]), len(pages) - 1)
    else:
        holding = (number for number, page in enumerate(pages) if _has_event(page, wanted))
        number = next(holding, with_open[0] if with_open else 0)
    others = [other for other in with_open if other > number] + [other for other in with_open if other < number]
    return Page(pages[number], number, len(pages), others[0] if others else None)


def _pages(records: Sequence[dict]) -> list[list[dict]]:
    pages: list[list[dict]] = [[]]
    events = 0
    for record in records:
        if events >= PAGE_EVENTS:
            pages.append([])
            events = 0
        pages[-1].append(record)
        events += len(members_of(record))
    return pages


def _has_event(records: Sequence[dict], wanted: Mapping) -> bool:
    start, end = wanted.get("start"), wanted.get("end")
    if not start or not end:
        return False
    members = (member for record in records for member in members_of(record))
    at_the_site = (member for member in members if wanted.get("site") in (None, member["site"]))
    return any(member["start"] < end and start < member["end"] for member in at_the_site)
