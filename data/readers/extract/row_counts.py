"""The counts in each row, with garbled cells, error codes and the agency's own marks taken into account.

Arrays of counts and marks have a row for each usable row of the table, and a column for each count column.
"""

from dataclasses import dataclass

import numpy as np

from analytics.wording import counted, listed
from data.readers import limits
from data.readers.extract.bad_rows import MOST_BAD_SHARE, few_sites_with
from data.readers.extract.marks import read_marks
from data.readers.extract.row_measures import read_measures
from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.notes import Choice, Note, ReadError, lines_text, quoted
from data.readers.numbers import decimal_mark, parse_numbers
from data.readers.options import ReadOptions
from data.readers.table import Table

# The largest numbers that a field of digits or bits can hold, which counters write when they fail.
_FULL_REGISTERS = (9999, 32767, 65535, 99999, 999999)
# Such a number may be a real count unless it is over this many times the largest of the others.
_FULL_REGISTER_EXCESS = 3


@dataclass(frozen=True, eq=False)
class RowCounts:
    # NaN where missing.
    counts: np.ndarray
    estimated: np.ndarray
    # The file gives these as missing or faulty, and does not merely lack them.
    withdrawn: np.ndarray
    measures: dict[str, np.ndarray]
    # The decimal mark that the counts were read with.
    decimal: str


def read_counts(table: Table, layout: Layout, options: ReadOptions, usable: np.ndarray, notes: list[Note]) -> RowCounts:
    lines = table.body.lines[usable]
    terms = [position for series in layout.series.values() for position in (*series.added, *series.subtracted)]
    positions = list(dict.fromkeys([*layout.count_columns, *terms]))
    columns = [table.body.columns[position] for position in positions]
    decimal = options.decimal or decimal_mark(table.body, columns, notes)
    values, is_unreadable = _parse_counts(columns, decimal, usable)
    if is_unreadable.any():
        _report_unreadable(table, layout, positions, usable, is_unreadable, notes)
        values[is_unreadable] = np.nan

    is_code = _error_codes(values, options.missing)
    if is_code.any():
        codes = listed((f"{code:g}" for code in np.unique(values[is_code])), most=4)
        where = lines_text(lines[is_code.any(axis=1)])
        text = f"Took {counted(is_code.sum(), 'error code')} ({codes}) as missing ({where})."
        notes.append(Note(table.source, text, int(is_code.sum())))
        values[is_code] = np.nan

    width = len(layout.count_columns)
    counts = values[:, :width]
    if terms:
        counts = _summed_classes(table, layout, dict(zip(positions, values.T, strict=True)), usable, options, notes)
    is_estimated, is_faulty = read_marks(table, layout, usable)
    is_faulty &= ~np.isnan(counts)
    if is_faulty.any():
        where = lines_text(lines[is_faulty.any(axis=1)])
        text = f"The source marks {counted(is_faulty.sum(), 'count')} as missing or faulty ({where})."
        notes.append(Note(table.source, text, int(is_faulty.sum())))
        counts[is_faulty] = np.nan
    # In a wide table an empty cell is padding. A row that has no other purpose than its count says more.
    is_withdrawn = np.isnan(counts) & ~is_unreadable if len(columns) == 1 else is_code[:, :width] | is_faulty
    measures = read_measures(table, layout, counts, decimal, usable, options)
    return RowCounts(counts, is_estimated, is_withdrawn, measures, decimal)


def _summed_classes(
    table: Table,
    layout: Layout,
    values: dict[int, np.ndarray],
    usable: np.ndarray,
    options: ReadOptions,
    notes: list[Note],
) -> np.ndarray:
    """Return each lane's count from its classes. It is missing if a class that the site counts is."""
    site_cells = layout.column(table, "site") or Column.constant("", len(usable))
    sites = site_cells.codes[usable]
    counts = []
    is_partial = np.zeros(len(sites), bool)
    for position, series in layout.series.items():
        added = np.array([values[part] for part in series.added or [position]])
        is_filled = ~np.isnan(added)
        is_counted_here = np.array([(np.bincount(sites, filled) > 0)[sites] for filled in is_filled])
        lacks_class = (is_counted_here & ~is_filled).any(axis=0) & is_filled.any(axis=0) & (not options.absent_is_zero)
        count = np.nansum(added, axis=0) - np.nansum([values[part] for part in series.subtracted], axis=0)
        counts.append(np.where(lacks_class | ~is_filled.any(axis=0), np.nan, np.maximum(count, 0)))
        is_partial |= lacks_class
    if is_partial.any():
        lines = table.body.lines[usable][is_partial]
        text = f"Set aside {counted(len(lines), 'row')} in which a class is missing ({lines_text(lines)})."
        choice = Choice.of("a missing class as no vehicles", absent_is_zero=True)
        notes.append(Note(table.source, text, len(lines), (choice,)))
    return np.column_stack(counts)


def _parse_counts(columns: list[Column], decimal: str, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers, and which cells are neither blank nor a number that a count could be."""
    parsed = [parse_numbers(column, decimal) for column in columns]
    counts = np.column_stack([numbers for numbers, _ in parsed])[usable]
    is_unreadable = np.column_stack([unreadable for _, unreadable in parsed])[usable]
    is_unreadable |= counts > limits.LARGEST_COUNT
    return counts, is_unreadable


def _report_unreadable(
    table: Table, layout: Layout, positions: list[int], usable: np.ndarray, is_unreadable: np.ndarray, notes: list[Note]
) -> None:
    """Note that a few cells are taken as missing, or refuse the table if there are many."""
    table_rows = np.flatnonzero(usable)
    first_row, first_column = np.argwhere(is_unreadable)[0]
    row = table_rows[first_row]
    position = positions[first_column]
    problem = f"{quoted(table.body.columns[position][row])} under {quoted(table.headers[position])} is not a count"
    sites = few_sites_with(table, layout, table_rows[is_unreadable.any(axis=1)])
    if is_unreadable.mean() > MOST_BAD_SHARE and not sites:
        remedy = "Correct it, or name the counts with --column count=NAME."
        raise ReadError(table.source, f"{problem}. {remedy}", table.body.lines[row])
    where = lines_text(table.body.lines[table_rows[is_unreadable.any(axis=1)]])
    text = f"Set aside {counted(is_unreadable.sum(), 'value')} as missing{sites} ({where}): {problem}."
    notes.append(Note(table.source, text, int(is_unreadable.sum())))


def _error_codes(counts: np.ndarray, stated_codes: tuple[float, ...]) -> np.ndarray:
    """Return which values are negative, one of the user's codes, or a full register far above the real counts."""
    is_code = (counts < 0) | np.isin(counts, stated_codes)
    is_full_register = np.isin(counts, _FULL_REGISTERS)
    if is_full_register.any():
        ordinary = counts[~is_full_register & (counts >= 0)]
        if ordinary.size:
            is_code |= is_full_register & (counts > _FULL_REGISTER_EXCESS * ordinary.max())
    return is_code
