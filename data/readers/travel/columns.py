"""Finding the columns of travel times and fixes."""

import re

import numpy as np

from data.readers.extract import readable_stamps
from data.readers.grid import Column
from data.readers.header import Table
from data.readers.layout import Layout, find_stamps, not_counts, stated_roles
from data.readers.local_time import wall_clock_seconds
from data.readers.notes import Note
from data.readers.numbers import decimal_mark, parse_numbers
from data.readers.options import ReadOptions
from data.readers.vocabulary import key


def column_like(table: Table, *patterns: str) -> int | None:
    """The first filled column whose header, without spaces or punctuation, matches; earlier patterns first."""
    keys = [key(header) for header in table.headers]
    matches = (place for pattern in patterns for place, own in enumerate(keys) if re.fullmatch(pattern, own))
    return next((place for place in matches if not table.body.columns[place].is_empty), None)


def texts(table: Table, place: int | None, otherwise: str = "") -> np.ndarray:
    column = Column.constant(otherwise, len(table.body)) if place is None else table.body.columns[place]
    return np.array(column.cells, dtype=object)[column.codes]


def numbers(
    table: Table, place: int | None, options: ReadOptions, notes: list[Note], fractional: bool = False
) -> np.ndarray:
    """Where fractions are the rule, as in coordinates, 1.234 is never a thousand."""
    if place is None:
        return np.full(len(table.body), np.nan)
    column = table.body.columns[place]
    by_look = "comma" if column.share(lambda cell: "," in cell) > column.share(lambda cell: "." in cell) else "point"
    return parse_numbers(
        column, options.decimal or (by_look if fractional else decimal_mark(table.body, [column], notes))
    )[0]


def local_seconds(
    table: Table, options: ReadOptions, notes: list[Note], stamp: int | None = None
) -> tuple[np.ndarray, str | None]:
    """Each row's wall-clock time in seconds, NaN for rows set aside; and the time zone if one is known."""
    layout = Layout({role: places for role, places in stated_roles(table, options).items() if role in ("date", "time")})
    if stamp is not None and not layout.roles:
        layout.roles.update(date=[stamp], time=[])
    find_stamps(table, layout)
    if not (layout.roles.get("date") or layout.roles.get("year")):
        raise not_counts(table, "no column holds dates", "date")
    stamps, usable = readable_stamps(table, layout, options, notes)
    seconds = np.full(len(usable), np.nan)
    offsets = np.full(len(usable), np.nan) if stamps.offsets is None else stamps.offsets
    seconds[usable], _, timezone = wall_clock_seconds(
        stamps.seconds[usable].astype(np.int64), offsets[usable], table.source, options, notes
    )
    return seconds, timezone
