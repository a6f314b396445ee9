"""The fields that all types of TMG record share: station, state, class, time increment and restriction."""

import re
from collections import Counter

import numpy as np

from analytics.wording import counted, listed
from data.readers.agencies.rewriting import add_details, blanked, field, last_rows, with_only, with_rows
from data.readers.agencies.tmg.codes import RESTRICTION_MEANINGS, STATE_LETTERS, TMG_DEVICE_PROBLEM, TMG_INCREMENTS
from data.readers.extract.bad_rows import report_bad_rows
from data.readers.formulas import unguarded
from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.notes import Findings, Note, lines_text
from data.readers.table import Table
from data.readers.vocabulary import key

# Headers as `key` writes them.
STATE = "state(code)?|fips(state)?(code)?|statefips"
FUNCTIONAL_CLASS = "fsystem|functionalclass(ification)?"
YEAR = "year(record)?"
MONTH = "month(record)?"
DAY = "day(record)?"
HOUR = "hour(record|ofday)?"
INCREMENT = "timeincrement|increment|timeinterval"
RESTRICTION = "restrictions?(code)?"
# The name of a field after a record's last, which a well-formed record leaves empty.
BEYOND = "beyond the record"

# By time increment, the interval's length and its start in the hour, in minutes.
INTERVAL_OF = {
    increment: (length, index * length)
    for length, increments in TMG_INCREMENTS.items()
    for index, increment in enumerate(increments)
}


def increments_of(table: Table) -> Column:
    return field(table, INCREMENT).map(str.upper)


def intervals_of(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return each record's length of interval, and its start in the hour, in minutes."""
    increments = increments_of(table).take(slice(None))
    by_cell = np.array([INTERVAL_OF[cell] for cell in increments.cells], int).reshape(-1, 2)
    lengths, starts = by_cell[increments.codes].T
    return lengths, starts


def well_formed(table: Table, record_types: str, notes: list[Note]) -> Table:
    """Return the records that are of one of the types, and whose codes are the guide's. Set the others aside."""
    types = field(table, "recordtype")
    # Files that were joined end to end repeat their header.
    is_header = field(table, "stationid").where(lambda cell: key(cell) == "stationid")
    restrictions = field(table, RESTRICTION)
    problems = {
        f"the record is not of type {record_types[0]}": types.where(lambda cell: cell.upper() not in record_types),
        "the record has too many fields": field(table, key(BEYOND)).where(bool),
        "the time increment is not blank, 1 to 4 or A to L": ~increments_of(table).where(INTERVAL_OF.__contains__),
        "the restriction code is not 0 to 5": ~restrictions.where(re.compile("[0-5]?").fullmatch),
        "the direction is not a digit": ~field(table, "traveldir").where(re.compile(r"\d").fullmatch),
        "the record is cut short": _cut_short(table, restrictions),
    }
    layout = Layout({"site": table.find_all(["station_id"])})
    usable = ~is_header
    for problem, has_problem in problems.items():
        remedy = "Correct it, and keep each type of record in a file of its own."
        report_bad_rows(table, usable & has_problem, problem, remedy, notes, layout)
        usable &= ~has_problem
    if table.headers[-1] == BEYOND:
        table = with_only(table, dict(zip(table.headers[:-1], table.body.columns, strict=False)))
    return table if usable.all() else with_rows(table, usable)


def _cut_short(table: Table, restrictions: Column) -> np.ndarray:
    """Return whether each record is the last of a fixed-width file, and alone in lacking its restriction code.

    Its last count may have lost digits.
    """
    lacks_code = ~restrictions.where(bool)
    is_cut = not table.body.separator and len(lacks_code) > 1 and lacks_code[-1] and lacks_code.sum() == 1
    return lacks_code & is_cut


def site_names(table: Table, findings: Findings) -> Column:
    """Return each record's site, and keep its station id, state and functional class as details.

    A station is its state and its id together. Where an id is in use in two states, the name has the state too.
    """
    stations = field(table, "stationid").map(unguarded).joined(field(table, STATE).map(_state_code), "{}|{}".format)
    known = {(details.get("code"), details.get("state_code", "")): name for name, details in findings.details.items()}
    pairs = {cell: tuple(cell.rsplit("|", 1)) for cell in last_rows(stations)}
    ids_in_a_state = Counter(code for code, state in {*known, *pairs.values()} if state)

    name_of = {}
    for cell, (code, state) in pairs.items():
        is_shared = code and state and ids_in_a_state[code] > 1
        name = f"{code} ({STATE_LETTERS.get(state, state)})" if is_shared else code
        name_of[cell] = known.get((code, state), name)
    names = stations.map(lambda cell: name_of.get(cell, ""))

    classes = field(table, FUNCTIONAL_CLASS)
    for name, row in last_rows(names).items():
        code, state = pairs[stations[row]]
        # Records with no state are not from an agency's system, and their id may be any name.
        if state:
            add_details(findings, name, code=code, state_code=state, functional_class=classes[row].upper())
    if with_state := [name for cell, name in name_of.items() if name != pairs[cell][0]]:
        text = f"A station id is used in more than one state, so the state is in the name: {listed(with_state)}."
        findings.notes.append(Note(table.source, text))
    return names


def _state_code(cell: str) -> str:
    """Return a FIPS code with its two digits. 00 is no state."""
    return cell.zfill(2) if cell.isdecimal() and cell.strip("0") else ""


def with_device_problems_marked(table: Table, notes: list[Note]) -> Table:
    """Say what the restriction codes mean, and put them in the column that the profile's marks name."""
    restrictions = field(table, RESTRICTION)
    # Lanewatch 0.1 wrote the state 00, and the code for a device problem on days that held an estimate.
    is_estimated = restrictions.where(TMG_DEVICE_PROBLEM.__eq__) & field(table, STATE).where("00".__eq__)
    if is_estimated.any():
        restrictions = blanked(restrictions, is_estimated)
        table = table.with_columns({"estimated": Column(is_estimated.astype(np.uint8), ["0", "1"])})
    for code, meaning in RESTRICTION_MEANINGS.items():
        lines = table.body.lines[restrictions.where(code.__eq__)]
        if len(lines):
            outcome = "are not used" if code == TMG_DEVICE_PROBLEM else "are kept"
            records = f"{counted(len(lines), 'record')} ({lines_text(lines)})"
            notes.append(Note(table.source, f"Restriction {code} on {records}: {meaning}. The counts {outcome}."))
    if field(table, RESTRICTION).is_empty:
        return table
    position = table.find("restrictions")
    return table.with_columns({"restrictions" if position is None else table.headers[position]: restrictions})
