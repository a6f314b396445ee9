"""A small table's named columns, with their text exactly as written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.wording import listed
from data.readers.clocks import split_stamp
from data.readers.dates import AmbiguousDates, parse_dates, possible_dates
from data.readers.grid import Column, Grid
from data.readers.notes import Note, ReadError, lines_text, quoted
from data.readers.small_tables.files import BrokenRow, Row, SmallFile, possible_tables
from data.readers.stamps import parse_stamps
from data.readers.vocabulary import key

# The header is looked for this far down, which leaves room for a few titles.
_SEARCHED_ROWS = 20
# In characters. A longer cell is a note, and slow to compare.
_LONGEST_HEADER = 100

Times = list[pd.Timestamp | None]


class MissingColumns(ReadError):
    """No row of the file has all the headers that are needed."""


@dataclass(frozen=True)
class SmallTable:
    """`cells` has each column's text by the column's name, and `lines` has each row's line number."""

    source: str
    cells: dict[str, list[str]]
    lines: list[int]
    # Empty unless the file is delimited text.
    separator: str
    # What the user should check. Reading the table adds to it.
    notes: list[Note]

    def row(self, index: int) -> dict[str, str]:
        return {name: cells[index] for name, cells in self.cells.items()}

    def times(self, required: Sequence[str], optional: Sequence[str], dates: str | None, remedy: str) -> list[Times]:
        """Parse columns of stamps, which all have day and month in one order. An empty optional cell gives None.

        `dates` is that order if the user gave it, and `remedy` says what to do if it cannot be told.
        """
        names = [*required, *optional]
        if not self.lines:
            return [[] for _ in names]
        column = Column.of([cell for name in names for cell in self.cells[name]])
        grid = Grid(self.source, "", [column], np.tile(self.lines, len(names)))
        stamps = parse_stamps(grid, column, clock=None, order=dates or _date_order(grid, remedy), notes=[])
        is_required = np.arange(len(grid)) < len(required) * len(self.lines)
        is_bad = np.isnan(stamps.seconds) & (column.where(bool) | is_required)
        if is_bad.any():
            index = int(is_bad.argmax())
            problem = f"{quoted(column[index])} under '{names[index // len(self.lines)]}' is not a date and time."
            raise ReadError(self.source, f"{problem} Write it like 2024-01-31T17:00.", int(grid.lines[index]))
        if stamps.offsets is not None and (stamps.offsets == 0).any():
            where = lines_text(grid.lines[stamps.offsets == 0])
            self.notes.append(Note(self.source, f"Times in UTC ({where}) are taken as the sites' local time."))
        times = [None if np.isnan(seconds) else pd.Timestamp(int(seconds), unit="s") for seconds in stamps.seconds]
        return [times[first : first + len(self.lines)] for first in range(0, len(times), len(self.lines))]


def _date_order(grid: Grid, remedy: str) -> str | None:
    """Return the order of day and month that the dates themselves show, or ask for it.

    Counts run from day to day, which may settle it. Entries a month apart are as likely as a day apart.
    """
    [column] = grid.columns
    texts = [split_stamp(cell)[0] for cell in column.cells]
    try:
        parsed = parse_dates(list(dict.fromkeys(texts)), None)
        if not parsed.is_guess:
            return parsed.order
        example = next(text for text in texts if len(set(possible_dates(text).values())) > 1)
        if "." in example:
            return "day-first"
        problem = f"the dates are ambiguous: {example} could have the day or the month first."
    except AmbiguousDates as error:
        example = error.cell
        problem = str(error).partition(". ")[0].rstrip(".") + "."
    line = grid.lines[(column.codes == texts.index(example)).argmax()]
    raise ReadError(grid.source, f"{problem} {remedy}", int(line))


def read_small_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    synonyms: Mapping[str, str] | None = None,
    notes: list[Note] | None = None,
) -> SmallTable:
    """Read these columns from text, or from the first sheet that has them. An absent optional one comes back empty.

    `synonyms` gives a column's name for other headers, which are written as `vocabulary.key` writes them.
    """
    notes = [] if notes is None else notes
    names = [*required, *optional]
    name_by_key = {key(name): name for name in names} | dict(synonyms or {})
    seen: list[str] = []
    broken = []
    for candidate in possible_tables(path, notes):
        header = None
        try:
            for row in islice(candidate.rows, _SEARCHED_ROWS):
                if {name_by_key.get(key(cell[:_LONGEST_HEADER])) for cell in row.cells}.issuperset(required):
                    header = row
                    break
                seen = max(seen, list(filter(None, row.cells)), key=len)
        except BrokenRow as refusal:
            broken.append(refusal)
        if header:
            return _table_below(header, candidate, names, name_by_key, notes)
    if broken and not seen:
        raise broken[0]
    shown = listed(map(quoted, seen), most=12) or "none"
    raise MissingColumns(path.name, f"the columns {listed(required)} are needed. Those seen are {shown}.")


def _table_below(
    header: Row, file: SmallFile, names: Sequence[str], name_by_key: Mapping[str, str], notes: list[Note]
) -> SmallTable:
    positions = {name: _position(name, header, name_by_key, file.source) for name in names}
    cells: dict[str, list[str]] = {name: [] for name in names}
    lines = []
    for row in file.rows:
        if row.cells == header.cells:
            continue  # files that were joined end to end
        if any(cell.strip() for cell in row.cells[len(header.cells) :]):
            remedy = f"Put quotation marks round text with a {quoted(file.separator)} in it." if file.separator else ""
            raise ReadError(file.source, f"the row has more cells than the header. {remedy}".strip(), row.line)
        lines.append(row.line)
        for name, position in positions.items():
            cells[name].append(row.cells[position] if position is not None and position < len(row.cells) else "")
    return SmallTable(file.source, cells, lines, file.separator, notes)


def _position(name: str, header: Row, name_by_key: Mapping[str, str], source: str) -> int | None:
    """Return a column's position: that of its own name, or else of the first other header for it."""
    keys = [key(cell[:_LONGEST_HEADER]) for cell in header.cells]
    if keys.count(key(name)) > 1:
        raise ReadError(source, f"two columns are called '{name}'. Rename or remove one of them.", header.line)
    if key(name) in keys:
        return keys.index(key(name))
    return next((position for position, header_key in enumerate(keys) if name_by_key.get(header_key) == name), None)
