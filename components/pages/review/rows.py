"""The event table's rows, as the browser gets them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from analytics.cache import CACHE, Key
from analytics.counts import CLASSES, DAY, Lane, Span
from analytics.explain import LogEntry, cause_label, evidence_points, headline, is_similar, matches_text
from analytics.flagging import Event, Point
from analytics.review import OPEN, QUEUE, Decision, ReviewRow, waits_for_all_sites
from analytics.wording import day_text, duration_text, period_text
from components.server.stamps import stamp
from components.shared.address import View
from components.shared.row_names import row_id, where_text
from components.shared.verdicts import spans_json
from data.study import Study
from data.workspace import StoredSite

OPEN_FAULTS = "faults"
STATUSES = {
    "all": "Any status",
    OPEN: "Open",
    OPEN_FAULTS: "Open faults",
    "decided": "Decided",
    "real": "Real",
    "faulty": "Faulty",
    "rejected": "Rejected",
}
ORDERS = {"time": "By time", "score": "Most unusual", "impact": "By AADT effect"}
ANY_DIRECTION = "*"


class TableRow(NamedTuple):
    """The `record` goes to the browser. The `row` stays here, for grouping and for finding similar rows."""

    record: dict
    row: ReviewRow


def table_rows(view: View) -> list[TableRow]:
    """Return every row of the sites in view, and the rows at other sites that are in a group with one of those."""
    study = view.study
    in_view = {site.name for site in view.sites}
    sites = view.sites + _sites_to_compare(view)
    by_site = study.all_rows([site.name for site in sites], view.method)
    groups = {row.event.group for name in in_view for row in by_site[name] if row.event and row.event.group}
    logbook = study.logbook()
    rows = []
    for site in sites:
        review_rows = by_site[site.name]
        if site.name not in in_view:
            review_rows = [row for row in review_rows if row.event and row.event.group in groups]
        if review_rows:
            key = Key("table rows", site.name, (review_rows, site, logbook))
            rows += CACHE.get(key, partial(_site_rows, study, site, review_rows))
    return rows


def _sites_to_compare(view: View) -> list[StoredSite]:
    """Return the sites that may share a holiday or a storm with the one in view. A large network is not waited for."""
    count_sites = view.study.workspace.count_sites()
    if view.group or view.method != QUEUE.name or not waits_for_all_sites(1, len(count_sites)):
        return []
    name = view.site.name
    events = view.study.events([name], view.method)[name].events
    if not any(event.network or event.cause == "holiday" for event in events):
        return []
    return [site for site in count_sites if site.name != name]


def in_period(rows: Sequence[TableRow], view: View) -> list[TableRow]:
    start, end = map(stamp, view.period)
    return [row for row in rows if row.record["start"] < end and row.record["end"] > start]


def _site_rows(study: Study, site: StoredSite, review_rows: Sequence[ReviewRow]) -> list[TableRow]:
    """The grid needs unique ids, so of several rows with the same lanes, period and measure only the last is kept."""
    marks = study.marks(site.name, site.start, site.end)
    by_id = {}
    for row in review_rows:
        record = _record(row, site.lanes, marks)
        by_id[record["id"]] = TableRow(record, row)
    return list(by_id.values())


def _record(row: ReviewRow, site_lanes: Sequence[Lane], marks: Sequence[LogEntry]) -> dict:
    extent = row.extent
    event = row.event
    decision = row.decision
    suggested = event.cause if event else ""
    cause = decision.cause if decision and decision.cause else suggested
    whole_site = Span.of(row.site, "", (), extent.start, extent.end)
    return {
        "id": row_id(row, site_lanes),
        "site": row.site,
        "direction": extent.direction,
        "lanes": sorted(extent.members),
        "start": stamp(extent.start),
        "end": stamp(extent.end),
        "patches": spans_json(row.spans),
        "ifFaulty": spans_json(row.faulty_spans),
        "measure": row.measure,
        "isOpenFault": row.is_open_fault or (bool(row.measure) and row.status == OPEN),
        "when": _start_text(extent),
        "period": period_text(extent.start, extent.end),
        "length": duration_text(extent.duration),
        "where": where_text(extent, site_lanes),
        "what": _what_text(cause, row.measure),
        "suggested": suggested,
        "score": round(event.score, 1) if event else None,
        "headline": headline(event) if event else "Marked by a reviewer",
        "points": _points(event),
        "methods": event.methods if event else (),
        "impact": event.impact if event and not row.is_part and row.status != "faulty" else None,
        "network": event.network if event else "",
        "series": event.series if event else "",
        "group": event.group if event else "",
        "matches": matches_text(marks, whole_site),
        "isPart": row.is_part,
        "status": row.status,
        "decision": _decision_record(decision) if decision else None,
    }


def _points(event: Event | None) -> list[Point]:
    if not event:
        return [Point("Not flagged", "The method, as it is now set, finds nothing here.")]
    cause = [Point("Likely cause", event.suggestion)] if event.suggestion else []
    return [*evidence_points(event), *cause]


def _what_text(cause: str, measure: str) -> str:
    if measure and cause in ("", "counter_fault"):
        return "Class fault" if measure == CLASSES else f"{measure.capitalize()} fault"
    label = cause_label(cause) or "Not flagged"
    return f"{measure.capitalize()}: {label}" if measure else label


def _start_text(extent: Span) -> str:
    day = day_text(extent.start)
    is_whole_days = extent.start == extent.start.normalize() and not extent.duration % DAY
    return day if is_whole_days else f"{day} {extent.start:%H:%M}"


def _decision_record(decision: Decision) -> dict:
    return {
        "cause": decision.cause,
        "note": decision.note,
        "value": decision.value,
        "by": f"{decision.reviewer or 'Someone'}, {decision.decided_at:%d %b %Y %H:%M}",
    }


def matching_rows(rows: Sequence[TableRow], status: str, direction: str, similar_to: str | None) -> list[TableRow]:
    """Return the rows that pass the filters. `similar_to` is the id of a row that they must resemble."""
    example = next((each.row.event for each in rows if each.record["id"] == similar_to), None)
    if example:
        rows = [each for each in rows if each.record["measure"] == example.measure]
        rows = [each for each in rows if each.row.event and is_similar(example, each.row.event)]
    return [each for each in rows if _has_status(each.record, status) and _has_direction(each.record, direction)]


def in_order(records: Sequence[dict], order: str) -> list[dict]:
    """A group is placed by its first member's time, which does not change as its members are decided."""
    if order == "time":
        return sorted(records, key=lambda record: members_of(record)[0]["start"])
    return sorted(records, key=lambda record: -abs(record[order] or 0))


def members_of(record: dict) -> list[dict]:
    """Return the rows of a group, or else the row itself."""
    return record.get("members", [record])


def _has_status(record: Mapping, status: str) -> bool:
    if status == OPEN_FAULTS:
        return record["isOpenFault"]
    if status == "decided":
        return record["status"] != OPEN
    return status in ("all", record["status"])


def _has_direction(record: Mapping, direction: str) -> bool:
    return direction == ANY_DIRECTION or any(lane.direction == direction for lane in record["lanes"])
