"""The marks by which a file says that a count is estimated, missing or faulty."""

import re

import numpy as np

from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.layout.name_columns import marks_estimates
from data.readers.numbers import parse_numbers
from data.readers.table import Table
from data.readers.vocabulary import key, says_estimated

_NOT_ESTIMATED = {"", "0", "false", "no", "n", "f", "measured"}


def read_marks(table: Table, layout: Layout, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which counts are estimated, and which are missing or faulty, of shape (usable rows, count columns)."""
    is_estimated, is_faulty = _agency_marks(table, layout, usable)
    is_estimated |= _estimated_rows(table, layout)[usable, np.newaxis]
    return is_estimated, is_faulty


def _estimated_rows(table: Table, layout: Layout) -> np.ndarray:
    """Return for every row of the table whether the column with the role 'estimated' marks it."""
    column = layout.column(table, "estimated")
    if column is None:
        return np.zeros(len(table.body), bool)
    # In Lanewatch's exports a 'source' is 'measured' or the name of an estimator. Elsewhere it names an agency.
    is_source = key(table.headers[layout.roles["estimated"][0]]) == "source"
    is_export = is_source and ("measured" in column.cells or table.find("measured") is not None)
    if not is_export and (is_source or marks_estimates(column)):
        return column.where(says_estimated)
    return column.where(lambda cell: cell.lower() not in _NOT_ESTIMATED)


def _agency_marks(table: Table, layout: Layout, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which counts are estimated, and which are missing or faulty, by the marks that the profile describes."""
    shape = (np.count_nonzero(usable), len(layout.count_columns))
    is_estimated = np.zeros(shape, bool)
    is_faulty = np.zeros(shape, bool)
    marks = table.profile.marks if table.profile else None
    if marks is None:
        return is_estimated, is_faulty
    for index, count_position in enumerate(layout.count_columns):
        marks_position = table.find(marks.column.format(table.headers[count_position]))
        if marks_position is None:
            continue
        column = table.body.columns[marks_position]
        is_estimated[:, index] = column.where(lambda cell: cell.lower() in marks.estimated)[usable]
        is_faulty[:, index] = column.where(lambda cell: cell.lower() in marks.missing)[usable]
        if marks.estimated_below is not None:
            is_estimated[:, index] |= percentages(column)[usable] < marks.estimated_below
        if marks.missing_below is not None:
            is_faulty[:, index] |= percentages(column)[usable] < marks.missing_below
    return is_estimated, is_faulty


def percentages(column: Column) -> np.ndarray:
    """Return each row's number or NaN. No percentage has thousands, so a comma or a space is its decimal mark."""
    numbers, _ = parse_numbers(column.map(lambda cell: re.sub("[, ]", ".", cell.rstrip("% "))))
    return numbers
