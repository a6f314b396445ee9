"""The state of a year across the sites: which figures are ready, and the open decisions that matter most."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from analytics.annual.aadt import NO_GRADE, PROVISIONAL_GRADE, Aadt
from analytics.counts import MINUTE
from analytics.explain import headline
from analytics.review import OPEN, ReviewRow, RowGroup, row_groups

READY = "ready"
PROVISIONAL = "provisional"
LACKING = "lacking"
READINESS_WORDS = {READY: "ready to sign", PROVISIONAL: "provisional", LACKING: "without a figure"}
# A summary names a few decisions, and so needs no more than this many of any one site and year.
MOST_DECISIONS = 4
# A decision that cannot move a figure by this share is not pressing.
_LEAST_SHARE = 0.001


class OpenDecision(NamedTuple):
    """A row or a group at one site. The times and direction are those of its largest row."""

    site: str
    start: pd.Timestamp
    end: pd.Timestamp
    direction: str
    headline: str
    group: str
    # How many of the site's rows it decides.
    rows: int
    # Vehicles a day by which a faulty verdict would move the site's AADT.
    impact: float
    is_fault: bool

    @property
    def years(self) -> range:
        return range(self.start.year, (self.end - MINUTE).year + 1)


class SiteQueue(NamedTuple):
    """What is still to decide at a site: how many decisions, and the largest of each year."""

    site: str
    to_decide: int
    largest: list[OpenDecision]


def readiness(figure: Aadt) -> str:
    return {NO_GRADE: LACKING, PROVISIONAL_GRADE: PROVISIONAL}.get(figure.grade, READY)


def latest_year(figures: Iterable[Aadt]) -> int:
    """Return the latest year that has any figure, or else the latest that has counts."""
    return max(figures, key=lambda figure: (figure.grade != NO_GRADE, figure.year)).year


def site_queue(site: str, rows: Sequence[ReviewRow]) -> SiteQueue:
    groups = [group for group in row_groups(rows) if group.status == OPEN]
    decisions = [decision for group in groups if (decision := _open_decision(group))]
    decisions.sort(key=lambda decision: (not decision.is_fault, -abs(decision.impact)))
    largest: list[OpenDecision] = []
    for year in {year for decision in decisions for year in decision.years}:
        largest += [decision for decision in decisions if year in decision.years][:MOST_DECISIONS]
    return SiteQueue(site, len(groups), list(dict.fromkeys(largest)))


def _open_decision(group: RowGroup) -> OpenDecision | None:
    """None if a verdict would not move the AADT by a vehicle, or by an amount that is known."""
    effects = [(row, row.event, row.event.impact) for row in group.open_rows if row.event and row.event.impact]
    total = sum(impact for _, _, impact in effects)
    if abs(total) < 1:
        return None
    row, event, _ = max(effects, key=lambda effect: abs(effect[2]))
    extent = row.extent
    is_fault = any(row.is_open_fault for row in group.open_rows)
    return OpenDecision(
        row.site, extent.start, extent.end, extent.direction, headline(event), group.name, len(effects), total, is_fault
    )


def most_pressing(queues: Iterable[SiteQueue], figures: Mapping[str, Aadt]) -> list[tuple[OpenDecision, float]]:
    """Return a few decisions, each with the share by which it could move its site's figure in `figures`.

    Suspected faults at provisional sites come first, then other suspected faults, and then the rest.
    """
    ranked = []
    for queue in queues:
        figure = figures.get(queue.site)
        if figure and figure.aadt > 0:
            for decision in (each for each in queue.largest if figure.year in each.years):
                share = decision.impact / figure.aadt
                holds_it_up = decision.is_fault and figure.grade == PROVISIONAL_GRADE
                if holds_it_up or abs(share) >= _LEAST_SHARE:
                    ranked.append(((holds_it_up, decision.is_fault, abs(share)), decision, share))
    ranked.sort(key=lambda entry: entry[0], reverse=True)
    # A holiday at forty sites is one decision.
    distinct: dict[object, tuple[OpenDecision, float]] = {}
    for _, decision, share in ranked:
        distinct.setdefault(decision.group or decision, (decision, share))
    return list(distinct.values())[:MOST_DECISIONS]
