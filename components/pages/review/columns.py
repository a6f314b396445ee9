"""The event table's columns. The functions that they name are in assets/review_table.js."""

from analytics.review import MIXED, OPEN

# A closed group, an opened one, and a row inside that.
_PLACES = ("closed", "opened", "member")


def grid_columns() -> list[dict]:
    status = {"function": "lanewatchStatus(params.data)"}
    return [
        {
            "colId": "tick",
            "headerName": "Selected",
            "headerClass": "unseen",
            "width": 28,
            "minWidth": 28,
            "cellClass": "tick",
            "resizable": False,
        },
        {
            "colId": "opener",
            "headerName": "Group",
            "headerClass": "unseen",
            "width": 18,
            "minWidth": 18,
            "resizable": False,
            "valueGetter": {"function": "lanewatchPlace(params.data)"},
            "valueFormatter": {"function": "''"},
            "cellClassRules": {f"opener {place}": f"params.value == '{place}'" for place in _PLACES},
        },
        {
            "colId": "event",
            "headerName": "Event, with its start",
            "flex": 1,
            "valueGetter": {"function": "lanewatchEventText(params.data)"},
            "cellClass": "event-text",
            "cellClassRules": {"group-title": "params.data.members"},
        },
        {
            "field": "score",
            "headerTooltip": "How unusual it is. Higher is further from what was expected",
            "width": 50,
            "type": "rightAligned",
            "valueFormatter": {"function": "params.value == null ? '' : params.value.toFixed(1)"},
        },
        {
            "field": "impact",
            "headerName": "AADT",
            "headerTooltip": "About how far AADT would move if this were decided faulty; for a group, the sum",
            "width": 62,
            "type": "rightAligned",
            "valueFormatter": {"function": "lanewatchSigned(params.value)"},
        },
        {
            "colId": "status",
            "headerName": "Status",
            "width": 72,
            "valueGetter": status,
            "valueFormatter": {"function": "lanewatchStatusText(params.data)"},
            "cellClassRules": {
                f"status status-{name}": f"params.value == '{name}'"
                for name in (OPEN, "real", "faulty", "rejected", MIXED, "saving")
            },
        },
    ]
