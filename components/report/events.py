"""The decided events as the report tells them: a group's rows at a site are one entry."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analytics.counts import TRAVEL, Span
from analytics.explain import cause_label, evidence_points, headline, matches_text
from analytics.flagging import Point
from analytics.review import ReviewRow, row_groups
from analytics.wording import counted, day_text, duration_text, listed, period_text
from components.shared.row_names import row_id, where_text
from data.study import Study
from data.workspace import StoredSite

ACCEPTED = ("real", "faulty")
_STATUS_WORDS = {"real": "Real traffic", "faulty": "Faulty data"}
# Of the main real events, at most this many are holidays, which surprise nobody.
_MOST_HOLIDAYS = 2
# By default, a presentation has up to this many real events and this many faults.
_PRESENTED_REAL = 8
_PRESENTED_FAULTS = 4


@dataclass(frozen=True, eq=False)
class Entry:
    """Rows of one site that are one matter and have one status."""

    site: StoredSite
    rows: tuple[ReviewRow, ...]

    @cached_property
    def lead(self) -> ReviewRow:
        """The row that is described and charted."""
        return max(self.rows, key=lambda row: row.event.score if row.event else 0)

    @property
    def id(self) -> str:
        return row_id(self.lead, self.site.lanes)

    @property
    def status(self) -> str:
        return self.lead.status

    @property
    def score(self) -> float:
        """What a person marked, with no flag, goes before all else."""
        return self.lead.event.score if self.lead.event else float("inf")

    @property
    def cause(self) -> str:
        """As the reviewer recorded it."""
        return self.lead.decision.cause if self.lead.decision else ""

    @property
    def headline(self) -> str:
        return headline(self.lead.event) if self.lead.event else "Marked by a reviewer"

    @property
    def when(self) -> str:
        return period_text(self.lead.extent.start, self.lead.extent.end)


def entries_of(site: StoredSite, rows: Iterable[ReviewRow], status: str) -> list[Entry]:
    return [Entry(site, group.rows) for group in row_groups(row for row in rows if row.status == status)]


def accepted_entries(site: StoredSite, rows: Sequence[ReviewRow]) -> list[Entry]:
    entries = [entry for status in ACCEPTED for entry in entries_of(site, rows, status)]
    return sorted(entries, key=lambda entry: entry.lead.extent.start)


def main_events(entries: Iterable[Entry], most: int) -> list[list[Entry]]:
    """Return the real events that were strongest and widest. Each has an entry a site, the strongest first."""
    by_matter: dict[object, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: -entry.score):
        if entry.status == "real":
            group = entry.lead.event.group if entry.lead.event else ""
            by_matter.setdefault(group or entry, []).append(entry)
    ranked = sorted(by_matter.values(), key=lambda matter: -matter[0].score * len(matter) ** 0.5)
    holidays = [matter for matter in ranked if matter[0].cause == "holiday"]
    others = [matter for matter in ranked if matter[0].cause != "holiday"]
    chosen = [*holidays[:_MOST_HOLIDAYS], *others, *holidays[_MOST_HOLIDAYS:]][:most]
    return sorted(chosen, key=lambda matter: matter[0].lead.extent.start)


def presented_by_default(entries: Sequence[Entry]) -> set[str]:
    """Return the ids of the main real events and of the longest faults."""
    faults = sorted(
        (entry for entry in entries if entry.status == "faulty"), key=lambda entry: -entry.lead.extent.duration
    )
    real = [matter[0] for matter in main_events(entries, _PRESENTED_REAL)]
    return {entry.id for entry in (*real, *faults[:_PRESENTED_FAULTS])}


def entry_words(study: Study, entry: Entry) -> dict[str, Any]:
    """Return the texts that the template prints."""
    row = entry.lead
    extent, event, decision = row.extent, row.event, row.decision
    name = entry.site.name
    points = evidence_points(event) if event else []
    whole_site = Span.of(name, "", (), extent.start, extent.end)
    if matches := matches_text(study.marks(name, extent.start, extent.end), whole_site):
        points.append(Point("Calendar, log", f"{matches}."))
    if others := [other for other in entry.rows if other is not row]:
        days = listed(dict.fromkeys(f"{other.extent.start.day} {other.extent.start:%b %Y}" for other in others), 4)
        points = [point for point in points if point.topic != "Other days"]
        points.append(Point("Also", f"{counted(len(others), 'other time')}: {days}."))
    place = name if entry.site.kind == TRAVEL else where_text(extent, entry.site.lanes).replace("All", "all lanes")
    verdict = _STATUS_WORDS.get(row.status, "")
    return {
        "site": name,
        "headline": entry.headline,
        "when": entry.when,
        "where": f"{place}, {row.measure} only" if row.measure else place,
        "length": duration_text(extent.duration),
        "times": len(entry.rows),
        "status": row.status,
        "verdict": f"{verdict}: {cause_label(entry.cause).lower()}" if verdict and entry.cause else verdict,
        "points": points,
        "note": decision.note if decision else "",
        "by": f"{decision.reviewer or 'Unnamed reviewer'}, {day_text(decision.decided_at)}" if decision else "",
    }
