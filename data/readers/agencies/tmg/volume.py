"""TMG volume records: a record is one day of one lane, or one time increment of each of that day's hours."""

import datetime
import re

import numpy as np
import pandas as pd

from analytics.counts import RESTRICTIONS
from analytics.wording import counted
from data.readers.agencies.rewriting import (
    blanked,
    by_time_of_day,
    field,
    numbered_fields,
    with_only,
    with_rows,
)
from data.readers.agencies.tmg import records
from data.readers.agencies.tmg.codes import TMG_DEVICE_PROBLEM, RecordKey
from data.readers.dates import with_century
from data.readers.grid import Column
from data.readers.notes import Findings, Note, ReadError, lines_text
from data.readers.table import Table

HOUR_FIELD = r"hour(\d\d?)"
_HOURS = 24
# The fields that a station's day of one lane has in common.
_LANE_DAY = ("stationid", "traveldir", "travellane", records.YEAR, records.MONTH, records.DAY)


def read_volumes(table: Table, findings: Findings) -> Table:
    table = records.well_formed(table, "3V", findings.notes)
    sites = records.site_names(table, findings)
    station_header = table.headers[table.find_all(["station_id"])[0]]
    table = records.with_device_problems_marked(table.with_columns({station_header: sites}), findings.notes)
    _keep_restrictions(table, findings)
    if records.increments_of(table).is_empty:
        return table
    return _by_increment(table, findings.notes)


def _keep_restrictions(table: Table, findings: Findings) -> None:
    """Keep with each site what it takes, besides its counts, to write its records again."""
    hours = list(numbered_fields(table, HOUR_FIELD).values())
    restrictions = field(table, records.RESTRICTION)
    is_restricted = restrictions.where(lambda cell: cell not in ("", "0"))
    has_no_count = ~np.any([hour.where(str.isdecimal) for hour in hours], axis=0)
    sites, *key_fields = (field(table, pattern) for pattern in _LANE_DAY)
    key_fields.append(records.increments_of(table))
    for row in np.flatnonzero(is_restricted | has_no_count).tolist():
        record_key = _record_key(*(column[row] for column in key_fields))
        if record_key is None or sites[row] not in findings.details:
            continue
        kept = [restrictions[row] or "0"]
        if restrictions[row] == TMG_DEVICE_PROBLEM and len(hours) == _HOURS:
            kept += [(hour[row].lstrip("0") or "0") if re.fullmatch("[0-9]+", hour[row]) else "" for hour in hours]
        findings.details[sites[row]].setdefault(RESTRICTIONS, {})[record_key.text] = "|".join(kept)


def _record_key(direction: str, lane: str, year: str, month: str, day: str, increment: str) -> RecordKey | None:
    """Return None for a record with no valid date, which the reader reports later."""
    try:
        full_year = with_century(int(year)) if len(year) <= 2 else int(year)
        return RecordKey.parse(f"{direction}|{int(lane)}|{datetime.date(full_year, int(month), int(day))}|{increment}")
    except (ValueError, OverflowError):
        return None


def _by_increment(table: Table, notes: list[Note]) -> Table:
    """Return a row for each interval. An increment with no record gets empty rows, or its day would look hourly."""
    if len(numbered_fields(table, HOUR_FIELD)) != _HOURS:
        raise ReadError(table.source, "a volume record has 24 hours, and these have not. Export them again.")
    lengths, starts = records.intervals_of(table)
    keys = pd.DataFrame({pattern: field(table, pattern).codes for pattern in _LANE_DAY})
    days = keys.groupby(list(_LANE_DAY), sort=False).ngroup()
    present = pd.DataFrame({"row": np.arange(len(days)), "day": days, "length": lengths, "start": starts})
    present = _without_coarser(table, present, notes)

    possible = pd.DataFrame(records.INTERVAL_OF.values(), columns=["length", "start"])
    wanted = present.drop_duplicates("day").drop(columns="start").merge(possible)
    slots = wanted.merge(present, how="left", on=["day", "length", "start"], suffixes=("_of_day", ""))
    is_absent = slots.row.isna().to_numpy()
    table = with_rows(table, slots.row.fillna(slots.row_of_day).to_numpy(int))

    counts = [blanked(hour, is_absent) for hour in numbered_fields(table, HOUR_FIELD).values()]
    minutes = np.add.outer(slots.start.to_numpy(), 60 * np.arange(_HOURS))
    return by_time_of_day(with_only(table, lane_and_day(table)), counts, minutes)


def lane_and_day(table: Table) -> dict[str, Column]:
    """Return the columns that say whose counts a record has, of which day, and how they are marked."""
    headers = ("site", "direction", "lane", "year", "month", "day of month")
    columns = {header: field(table, pattern) for header, pattern in zip(headers, _LANE_DAY, strict=True)}
    return {**columns, "restrictions": field(table, records.RESTRICTION)}


def _without_coarser(table: Table, present: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Of a lane's day that is given at two lengths of interval, keep the shorter."""
    is_coarser = present.length > present.groupby("day").length.transform("min")
    if is_coarser.any():
        lines = table.body.lines[is_coarser.to_numpy()]
        text = f"Left out {counted(len(lines), 'record')} ({lines_text(lines)}): the same day has shorter intervals."
        notes.append(Note(table.source, text, len(lines)))
    return present[~is_coarser]
