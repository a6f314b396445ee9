"""The event table's rows, as the browser gets them."""

from collections.abc import Sequence

from analytics.causes import cause_label
from analytics.counts import DAY, Lane
from analytics.phrases import duration_text, period_text
from analytics.review import OPEN, ReviewRow
from analytics.spans import Patch
from components.address import View, stamp

STATUSES = {
    "all": "Any status",
    OPEN: "Open",
    "decided": "Decided",
    "real": "Real",
    "faulty": "Faulty",
    "rejected": "Rejected",
}
ORDERS = {"time": "By time", "score": "By magnitude"}
ANY_DIRECTION = "*"


def columns(all_sites: bool) -> list[dict]:
    status = {"function": "lanewatchStatus(params.data)"}
    return [
        {"colId": "tick", "headerName": "", "width": 28, "minWidth": 28, "cellClass": "tick", "resizable": False},
        *([{"field": "site", "flex": 1, "minWidth": 84, "tooltipField": "site"}] * all_sites),
        {"field": "when", "headerName": "Start", "width": 152, "tooltipField": "period"},
        {"field": "length", "headerName": "For", "width": 62, "type": "rightAligned", "hide": all_sites},
        {"field": "where", "headerName": "Lanes", "width": 62, "tooltipField": "where"},
        {"field": "what", "headerName": "Suggests", "flex": 1, "minWidth": 80, "tooltipField": "reason"},
        {
            "field": "score",
            "width": 54,
            "type": "rightAligned",
            "valueFormatter": {"function": "params.value == null ? '' : params.value.toFixed(1)"},
        },
        {
            "colId": "status",
            "headerName": "Status",
            "width": 84,
            "valueGetter": status,
            "cellClassRules": {
                f"status status-{name}": f"params.value == '{name}'"
                for name in (OPEN, "real", "faulty", "rejected", "saving")
            },
        },
    ]


def where_text(patch: Patch, site: str, site_lanes: Sequence[Lane]) -> str:
    spans = patch.spans(site, site_lanes)
    return ", ".join(" ".join((span.direction, *span.lanes)).strip() or "All" for span in spans)


def _patch(patch: Patch) -> dict:
    return {"lanes": sorted(patch.lanes), "start": stamp(patch.start), "end": stamp(patch.end)}


def record(row: ReviewRow, site_lanes: Sequence[Lane]) -> dict:
    extent, event, decision = row.extent, row.event, row.decision
    where, directions = where_text(extent, row.site, site_lanes), {lane.direction for lane in extent.lanes}
    suggested = event.cause if event else ""
    cause = decision.cause if decision and decision.cause else suggested
    whole_days = extent.start == extent.start.normalize() and not (extent.end - extent.start) % DAY
    return {
        "id": f"{row.site}|{where}|{stamp(extent.start)}|{stamp(extent.end)}",
        "site": row.site,
        "direction": min(directions) if len(directions) == 1 else "",
        **_patch(extent),
        "patches": [_patch(patch) for patch in row.patches],
        "when": f"{extent.start:%a %d %b %y}" + ("" if whole_days else f" {extent.start:%H:%M}"),
        "period": period_text(extent.start, extent.end),
        "length": duration_text(extent.end - extent.start).replace(" days", " d").replace(" day", " d"),
        "where": where,
        "what": cause_label(cause) or "Not flagged",
        "suggested": suggested,
        "score": round(event.score, 1) if event else None,
        "reason": event.reason if event else "Decided by a reviewer. The method as now set flags nothing here.",
        "methods": event.methods if event else (),
        "isPart": row.is_part,
        "status": row.status,
        "decision": decision
        and {
            "cause": decision.cause,
            "note": decision.note,
            "by": f"{decision.reviewer or 'Someone'}, {decision.decided_at:%d %b %Y %H:%M}",
        },
    }


def records(view: View, status: str, direction: str, order: str) -> tuple[list[dict], dict]:
    """The rows to show, and the progress over the site and period whatever the filters."""
    start, end = view.period
    rows, events = [], set[object]()
    for site in view.sites:
        in_period = [
            row for row in view.study.rows(site.name, view.method) if row.extent.start < end and row.extent.end > start
        ]
        rows += [record(row, site.lanes) for row in in_period]
        events.update(row.event for row in in_period if row.event)
    progress = {"events": len(events), "rows": len(rows), "decided": sum(row["status"] != OPEN for row in rows)}
    rows = list({row["id"]: row for row in rows}.values())
    shown = [
        row
        for row in rows
        if (status in ("all", row["status"]) or (status == "decided" and row["status"] != OPEN))
        and (direction == ANY_DIRECTION or any(lane.direction == direction for lane in row["lanes"]))
    ]
    shown.sort(key=(lambda row: row["start"]) if order == "time" else (lambda row: -abs(row[order] or 0)))
    return shown, progress
