"""Dividing a sheet that has several tables, one below the other or side by side."""

import itertools
import re
from dataclasses import replace

import numpy as np

from data.readers.grid import Grid
from data.readers.numbers import is_number, is_numeric
from data.readers.reports.titles import TOTAL_BLOCK, facts_of
from data.readers.stamps import is_clock, is_plain_stamp
from data.readers.table import Table
from data.readers.vocabulary import key

# Quick tests for the cell that starts a row of data: a time of day, else a date, else an hour's number.
_CLOCK = re.compile(r"(?i)\d[:h]\d\d|\d ?[ap]m\b")
_DATE = re.compile(r"\d[-/. ]\w+[-/. ]\d")
_HOUR = re.compile(r"^\d+(-\d+)?$")
_TITLE = re.compile(r":( |$)")
# Even a report with many titles has so many rows of data among its first.
_SAMPLE_ROWS = 300
_LEAST_DATA_SHARE = 0.3
# The time is in one of a table's first columns.
_LEADING_COLUMNS = 12


def blocks_below_each_other(grid: Grid, table: Table) -> list[Grid]:
    """Return each block with its titles and a header, which is the first block's if it has none."""
    filled = np.flatnonzero(grid.filled_rows())
    header_rows = np.flatnonzero(np.isin(grid.lines, table.header_lines))
    first_line = table.body.lines.min() if len(table.body) else 0
    is_data = _data_rows(grid) & (grid.lines >= first_line)
    data = np.flatnonzero(is_data[filled])
    header_cells = {(place, cell) for row in header_rows.tolist() for place, cell in enumerate(grid.row(row)) if cell}

    blocks = []
    top: list[np.ndarray] = []
    start = 0
    for before in np.flatnonzero(np.diff(data) > 1):
        gap = filled[data[before] + 1 : data[before + 1]]
        # The totals under a block stay with it.
        rows = list(itertools.dropwhile(_is_footer, map(grid.row, gap.tolist())))
        has_header = any(_is_header(row, header_cells) for row in rows)
        if has_header or facts_of(rows).keys() - {TOTAL_BLOCK}:
            end = data[before + 1] - len(rows)
            blocks.append(grid.take(np.concatenate([*top, filled[start:end]])))
            top = [gap[-len(rows) :]] if has_header else [gap[-len(rows) :], header_rows]
            start = data[before + 1]
    return [*blocks, grid.take(np.concatenate([*top, filled[start:]]))] if blocks else [grid]


def _data_rows(grid: Grid) -> np.ndarray:
    """Return which rows have a time, in the column where most rows have one."""
    top = grid.take(slice(_SAMPLE_ROWS)).columns[:_LEADING_COLUMNS]
    for pattern in (_CLOCK, _DATE, _HOUR):
        shares = [column.where(pattern.search).mean() for column in top]
        if shares and max(shares) > _LEAST_DATA_SHARE:
            position = int(np.argmax(shares))
            # A workbook gives a stamp at midnight as its date alone.
            is_stamped = top[position].where(_DATE.search).mean() > _LEAST_DATA_SHARE
            has_time = grid.columns[position].where((_DATE if is_stamped else pattern).search)
            return has_time & ~grid.rows_where(_TITLE.search, {0, position})
    return np.zeros(len(grid), bool)


def _is_footer(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    return (
        any(map(is_number, cells))
        and not facts_of([row]).keys() - {TOTAL_BLOCK}
        and not any(map(is_plain_stamp, cells))
    )


def _is_header(row: list[str], header_cells: set[tuple[int, str]]) -> bool:
    cells = {(place, cell) for place, cell in enumerate(row) if cell}
    is_repeat = len(cells) > 1 and bool(cells & header_cells) and not any(cell.endswith(":") for _, cell in cells)
    return is_repeat or sum(is_plain_stamp(cell) for _, cell in cells) > 2


def blocks_side_by_side(grid: Grid, table: Table) -> list[Grid]:
    """Return each block that has a time column of its own, with the same headers as the others."""
    header_rows = np.flatnonzero(np.isin(grid.lines, table.header_lines))
    names = [key(header) for header in table.headers]
    if not len(header_rows) or len(set(names)) == len(names):
        return [grid]
    body = grid.take(np.flatnonzero(np.isin(grid.lines, table.body.lines[:_SAMPLE_ROWS])))
    starts = []
    follows_counts = True
    for position, column in enumerate(body.columns):
        if column.share(lambda cell: is_clock(cell) or is_plain_stamp(cell)) > 0.5:
            starts += [position] * follows_counts
            follows_counts = False
        elif is_numeric(column) and not column.is_empty:
            follows_counts = bool(starts) or follows_counts
    if len(starts) < 2:
        return [grid]
    # Columns before the first time, such as the site, belong to every block.
    shared = [
        column for column, filled in zip(grid.columns[: starts[0]], body.columns, strict=False) if not filled.is_empty
    ]
    edges = itertools.pairwise([*starts, len(grid.columns)])
    blocks = [replace(grid, columns=shared + grid.columns[start:end]) for start, end in edges]
    return [replace(grid, columns=grid.columns[: starts[1]]), *blocks[1:]]
