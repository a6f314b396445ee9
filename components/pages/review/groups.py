"""The groups in the event table, as the browser gets them."""

from collections.abc import Mapping, Sequence

from analytics.flagging import Point
from analytics.review import OPEN, RowGroup, row_groups, with_other_years
from analytics.wording import days_text, duration_text
from components.pages.review.rows import TableRow

# What a group takes from the row that stands for it, so that links and the other pages have an event to show.
_FROM_THE_LEAD = ("site", "direction", "lanes", "start", "end", "measure")


def listed_records(in_reach: Sequence[TableRow], matching: Sequence[TableRow], view_sites: set[str]) -> list[dict]:
    """Return a record for each group that has a matching row at a site in view, and for each such row alone.

    A group's `members` are only its matching rows, since a verdict must not reach what the filters hide.
    """
    whole = _whole_groups(in_reach)
    records_by_row = {id(each.row): each.record for each in matching}
    records = []
    for group in row_groups(sorted((each.row for each in matching), key=lambda row: row.extent.start)):
        if group.sites.isdisjoint(view_sites):
            continue
        members = [_with_precedent(records_by_row[id(row)], whole) for row in group.rows]
        if len(group.events) > 1:
            records.append(_group_record(group, whole[group.name], members, view_sites))
        else:
            records += members
    return records


def plain_records(in_reach: Sequence[TableRow], matching: Sequence[TableRow], view_sites: set[str]) -> list[dict]:
    """Return a record for each matching row at a site in view."""
    whole = _whole_groups(in_reach)
    return [_with_precedent(each.record, whole) for each in matching if each.row.site in view_sites]


def _whole_groups(rows: Sequence[TableRow]) -> dict[str, RowGroup]:
    groups = [group for group in row_groups(each.row for each in rows) if group.name]
    return {group.name: group for group in with_other_years(groups)}


def _with_precedent(record: dict, whole: Mapping[str, RowGroup]) -> dict:
    if record["group"] and record["status"] == OPEN:
        return record | _precedent(whole[record["group"]])
    return record


def _precedent(whole: RowGroup) -> dict:
    return {"precedent": whole.precedent, "suggestedVerdict": whole.suggested_verdict}


def _group_record(group: RowGroup, whole: RowGroup, members: list[dict], view_sites: set[str]) -> dict:
    """`group` has the rows that are listed, as `members` does, and `whole` has those that the filters hide too."""
    covered = {id(row) for row in group.to_decide}
    to_decide = [member for row, member in zip(group.rows, members, strict=True) if id(row) in covered]
    lead = next(member for member in (*to_decide, *members) if member["site"] in view_sites)
    impacts = [member["impact"] for member in to_decide if member["impact"] is not None]
    start = min(row.extent.start for row in group.rows)
    end = max(row.extent.end for row in group.rows)
    is_across_sites = len(group.sites) > 1
    return {
        **{name: lead[name] for name in _FROM_THE_LEAD},
        **(_precedent(whole) if group.open_rows else {}),
        "id": f"group|{group.name}",
        "group": group.name,
        "members": members,
        "lead": lead["id"],
        "toDecide": [member["id"] for member in to_decide],
        "unlisted": len(whole.rows) - len(group.rows),
        "isAcrossSites": is_across_sites,
        "siteCount": len(group.sites),
        "tellingMeasure": group.telling_measure,
        "headline": group.title,
        "period": days_text(start, end),
        "score": max(member["score"] for member in members),
        "impact": round(sum(impacts), 1) if impacts else None,
        "points": _points(group, max(to_decide, key=lambda member: member["score"]), is_across_sites),
        "status": group.status,
        "decision": _shared_decision(members),
    }


def _points(group: RowGroup, strongest: Mapping, is_across_sites: bool) -> list[Point]:
    """Return the evidence of the strongest member, saying which that is."""
    (_, size), *others = strongest["points"]
    if is_across_sites:
        return [Point("Strongest", f"{strongest['site']}. {size}"), *others]
    lengths = sorted(event.span.duration for event in group.events)
    shortest, longest = duration_text(lengths[0]), duration_text(lengths[-1])
    each = shortest if shortest == longest else f"{shortest} to {longest}"
    others = [point for point in others if point.topic != "Other days"]
    return [Point("Strongest", f"{strongest['period']}. {size}"), Point("Each lasts", f"{each}."), *others]


def _shared_decision(members: Sequence[Mapping]) -> dict | None:
    """Return who decided the group and their note, if that was one step. Each row keeps its own cause."""
    decisions = [member["decision"] for member in members]
    if not all(decisions) or len({(each["by"], each["note"], each["value"]) for each in decisions}) > 1:
        return None
    return decisions[0] | {"cause": ""}
