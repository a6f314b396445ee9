"""The user's log of incidents, works and weather, from a file."""

from pathlib import Path

import pandas as pd

from analytics.counts import DAY, HOUR
from analytics.explain import LogEntry
from data.readers.clocks import split_stamp
from data.readers.grid import clean
from data.readers.notes import Note, ReadError
from data.readers.small_tables.table import read_small_table
from data.readers.stamps import is_clock

_OTHER_HEADERS = {
    "start": ("from", "starttime", "begin", "date", "startdate", "time"),
    "end": ("to", "endtime", "until", "enddate"),
    "text": ("description", "note", "event", "what"),
    "site": ("location", "station", "segment"),
}
_SYNONYMS = {header: name for name, headers in _OTHER_HEADERS.items() for header in headers}
# A log may have its dates and its times of day in columns of their own.
_PARTS = ("date", "start_date", "end_date", "time", "start_time", "end_time", "from", "to")


def read_logbook(path: Path, dates: str | None = None, notes: list[Note] | None = None) -> list[LogEntry]:
    """Return a file's log entries. `dates` is the order of day and month, if the user gave it."""
    table = read_small_table(path, ("start", "text"), ("end", "site", *_PARTS), _SYNONYMS, notes)
    stamps = [_whole_stamps(table.row(row)) for row in range(len(table.lines))]
    table.cells["start"] = [start for start, _ in stamps]
    table.cells["end"] = [end for _, end in stamps]
    remedy = "Write them like 2024-01-31, or give --dates day-first or month-first."
    starts, ends = table.times(["start"], ["end"], dates, remedy)
    entries = []
    for row, line in enumerate(table.lines):
        cells = table.row(row)
        start = starts[row]
        end = _exclusive_end(start, ends[row], cells)
        if end < start:
            raise ReadError(table.source, "the end comes before the start.", line)
        if end == start:
            end = start + HOUR
        entries.append(LogEntry(start, end, clean(cells["site"]), cells["text"].strip()))
    return entries


def _whole_stamps(cells: dict[str, str]) -> tuple[str, str]:
    """Return an entry's start and end, each with its date and any time of day together."""
    start_day, start_clock = _day_and_clock(cells, ("start", "start_date", "date", "from", "start_time", "time"))
    end_day, end_clock = _day_and_clock(cells, ("end", "end_date", "to", "end_time"))
    if end_clock and not end_day:
        end_day, _, _ = split_stamp(start_day)
    return f"{start_day} {start_clock}".strip(), f"{end_day} {end_clock}".strip()


def _day_and_clock(cells: dict[str, str], names: tuple[str, ...]) -> tuple[str, str]:
    """Return the first date among these cells, and their first time of day unless the date comes with its own."""
    texts = [text for name in names if (text := clean(cells[name]))]
    days = [text for text in texts if not is_clock(text)]
    whole = next((day for day in days if ":" in day and day.startswith(days[0])), "")
    return (whole, "") if whole else (next(iter(days), ""), next(filter(is_clock, texts), ""))


def _exclusive_end(start: pd.Timestamp, end: pd.Timestamp | None, cells: dict[str, str]) -> pd.Timestamp:
    """Return when an entry is over. With no end it lasts an hour, or a day if its start is a date alone."""
    if end is None:
        return start + (HOUR if ":" in cells["start"] else DAY)
    # An end that is a date alone includes that day.
    is_date_alone = end == end.normalize() and ":" not in cells["end"]
    return end + DAY if is_date_alone else end
