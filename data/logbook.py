"""The user's log of incidents, works and weather: read from a file, kept in the workspace."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from analytics.counts import DAY, HOUR
from analytics.logbook import LogEntry
from data.readers.grid import clean
from data.readers.notes import ReadError
from data.small_tables import read_small_table
from data.workspace.store import Workspace

_SYNONYMS = {
    **dict.fromkeys(("from", "starttime", "begin", "date"), "start"),
    **dict.fromkeys(("to", "endtime", "until"), "end"),
    **dict.fromkeys(("description", "note", "event", "what"), "text"),
    **dict.fromkeys(("location", "station", "segment"), "site"),
}


def read_logbook(path: Path, dates: str | None = None) -> list[LogEntry]:
    """An end given as a date alone includes that day. With no end, an entry lasts its day or an hour."""
    table = read_small_table(path, ("start", "text"), ("end", "site"), _SYNONYMS)
    entries = []
    for row, (start, end) in enumerate(
        zip(table.times("start", dates=dates), table.times("end", False, dates), strict=True)
    ):
        assert start
        if end is None:
            end = start + (HOUR if ":" in table.cells["start"][row] else DAY)
        elif end == end.normalize() and ":" not in table.cells["end"][row]:
            end += DAY
        if end < start:
            raise ReadError(table.source, "the end comes before the start.", table.lines[row])
        entries.append(
            LogEntry(
                start,
                end if end > start else start + HOUR,
                clean(table.cells["site"][row]),
                table.cells["text"][row].strip(),
            )
        )
    return entries


def stored_logbook(workspace: Workspace) -> list[LogEntry]:
    return [
        LogEntry(pd.Timestamp(start), pd.Timestamp(end), site, text)
        for start, end, site, text in workspace.setting("logbook", [])
    ]


def store_logbook(workspace: Workspace, entries: Iterable[LogEntry], replace: bool = False) -> int:
    """Returns how many entries are new."""
    earlier = [] if replace else stored_logbook(workspace)
    merged = dict.fromkeys([*earlier, *entries])
    workspace.save_setting(
        "logbook", [(entry.start.isoformat(), entry.end.isoformat(), entry.site, entry.text) for entry in merged]
    )
    return len(merged) - len(earlier)
