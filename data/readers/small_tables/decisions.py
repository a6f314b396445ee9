"""Decisions from a file with the columns that `lanewatch decisions` prints."""

from pathlib import Path

import numpy as np
import pandas as pd

from analytics.counts import Span
from analytics.errors import InputError
from analytics.review import Decision
from data.readers.grid import Column, clean
from data.readers.notes import Note, ReadError, quoted
from data.readers.numbers import parse_numbers
from data.readers.small_tables.table import SmallTable, read_small_table
from data.readers.vocabulary import direction_spelling

_REQUIRED = ("site", "start", "end", "verdict")
_OPTIONAL = ("direction", "lanes", "cause", "note", "reviewer", "decided_at", "value", "measure")


def read_decisions(path: Path, notes: list[Note] | None = None) -> list[Decision]:
    """Return all of a file's decisions, or raise if any row is bad. A missing `decided_at` comes back as NaT."""
    table = read_small_table(path, _REQUIRED, _OPTIONAL, notes=notes)
    starts, ends, decided_at = table.times(["start", "end"], ["decided_at"], None, "Write the dates like 2024-01-31.")
    values = _typed_counts(table)
    decisions = []
    for row, line in enumerate(table.lines):
        try:
            decisions.append(_decision(table.row(row), starts[row], ends[row], decided_at[row] or pd.NaT, values[row]))
        except InputError as error:
            raise ReadError(table.source, str(error), line) from None
    return decisions


def _decision(
    cells: dict[str, str], start: pd.Timestamp, end: pd.Timestamp, decided_at: pd.Timestamp, value: float | None
) -> Decision:
    site = clean(cells["site"])
    if not site:
        raise InputError("the site is empty. Fill it in.")
    direction = direction_spelling(clean(cells["direction"]))
    lanes = tuple(cells["lanes"].split())
    span = Span.of(site, direction, lanes, start, end)
    verdict = cells["verdict"].strip().lower()
    measure = cells["measure"].strip().lower()
    return Decision(span, verdict, cells["cause"], cells["note"], cells["reviewer"], decided_at, value, measure)


def _typed_counts(table: SmallTable) -> list[float | None]:
    """Return each row's value. One that reads two ways, such as 1,250, is never taken for a fraction."""
    column = Column.of(table.cells["value"])
    with_point, _ = parse_numbers(column, "point")
    with_comma, _ = parse_numbers(column, "comma")
    # A file with commas between its cells comes from where they also mark thousands, unless a value shows otherwise.
    commas_mark_thousands = table.separator == "," and not (np.isnan(with_point) & ~np.isnan(with_comma)).any()
    values = np.where(np.isnan(with_point), with_comma, with_point)
    for row, line in enumerate(table.lines):
        text = column[row]
        if text and np.isnan(values[row]):
            raise ReadError(table.source, f"the value {quoted(text)} is not a number.", line)
        if with_point[row] != with_comma[row] and not np.isnan(with_point[row] + with_comma[row]):
            fraction, whole = sorted((with_point[row], with_comma[row]), key=abs)
            if not (commas_mark_thousands and with_point[row] == whole):
                problem = f"the value {quoted(text)} could be {whole:.0f} or {fraction:g}."
                remedy = f"Write {whole:.0f}, or {fraction:.4f} for the fraction."
                raise ReadError(table.source, f"{problem} {remedy}", line)
    return [None if np.isnan(value) else value for value in values.tolist()]
