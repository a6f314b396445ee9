"""A report with the days across its top, and the hours or the sites down its side."""

from dataclasses import replace

import numpy as np

from data.readers.grid import Column, Grid
from data.readers.header import is_data_row
from data.readers.notes import Note, ReadError, all_quoted
from data.readers.numbers import is_number, is_numeric
from data.readers.options import ReadOptions
from data.readers.reports.day_headers import days_in, weekday_number
from data.readers.stamps import is_clock, is_plain_stamp
from data.readers.table import Table, stacked
from data.readers.vocabulary import is_summary, key, role_of

_SEARCHED_ROWS = 60
# After so many rows that start with a date, the days run down the table as usual.
_ROWS_THAT_START_DATA = 3
# Between the days and the counts there may be a row of weekdays and one of directions.
_MOST_HEADER_ROWS = 3


def days_across(grid: Grid, options: ReadOptions, notes: list[Note]) -> Table | None:
    """Return the grid as a table with a date column, or None if its days do not run across."""
    positions = np.flatnonzero(grid.filled_rows())
    rows: list[list[str]] = []
    data_rows = 0
    for position in positions[:_SEARCHED_ROWS]:
        row = grid.row(position)
        if days := days_in(row, rows, options.dates):
            table = _melted(grid, positions[len(rows) :], days, rows, notes)
            if table:
                return table
        data_rows += is_data_row(row) and not any(cell.endswith(":") for cell in row)
        if data_rows >= _ROWS_THAT_START_DATA:
            break
        rows.append(row)
    return None


def _melted(
    grid: Grid, positions: np.ndarray, days: dict[int, str], above: list[list[str]], notes: list[Note]
) -> Table | None:
    """`positions` are the filled rows from that of the days on."""
    top = [grid.row(position) for position in positions[: _MOST_HEADER_ROWS + 1]]
    height = next((index for index, row in enumerate(top) if index and _has_counts(row, min(days))), None)
    if height is None or any(map(is_plain_stamp, top[height])):
        return None
    day_row, *lower_rows = top[:height]
    if any(days_in(row, above, None) for row in lower_rows if not all(weekday_number(c) is not None for c in row if c)):
        return None  # the dates under the weekdays are the better row
    body = _rows_of_counts(grid.take(positions[height:]), min(days))
    filled = [position for position, column in enumerate(body.columns) if not column.is_empty]
    is_aligned = sum(position in filled for position in days) > len(days) / 2
    labels = [p for p in filled if p < min(days) and (is_aligned or not is_numeric(body.columns[p]))]
    if not labels:
        return None

    under_days = [
        " ".join(row[position] for row in lower_rows if weekday_number(row[position]) is None).strip()
        for position in range(len(day_row))
    ]
    lanes = {position: text for position, text in enumerate(under_days) if text and position > max(labels)}
    groups = {position: cell for position, cell in enumerate(day_row) if cell and position > max(labels)}
    counts = [position for position in filled if position > max(labels)]
    headed = _headed_columns(groups, lanes if set(lanes) - (groups.keys() - days.keys()) else {}, counts)
    if headed is None:
        raise ReadError(grid.source, "the days across the top do not line up with the counts below them. Line them up.")

    label_headers = [_label_header(body.columns[p], f"{day_row[p]} {under_days[p]}".strip()) for p in labels]
    tables = []
    for group, columns in headed.items():
        if group in days:
            cells = [body.columns[position] for position in (*labels, *(position for position, _ in columns))]
            day = replace(body, columns=[Column.constant(days[group], len(body)), *cells], separator="")
            tables.append(Table(["date", *label_headers, *(lane or "count" for _, lane in columns)], day, []))
    others = [cell for position, cell in groups.items() if position not in days]
    left_out = f" Left out {all_quoted(others)}: not days." if others else ""
    notes.append(Note(grid.source, f"The days run across the top, and are read as a 'date' column.{left_out}"))
    titles = [" ".join(filter(None, row)) for row in above]
    header_lines = tuple(grid.lines[positions[:height]].tolist())
    return replace(stacked(tables), titles=[*titles, *grid.context], header_lines=header_lines)


def _has_counts(row: list[str], first_day: int) -> bool:
    """Headers under the days may be lane numbers, but then nothing stands before them."""
    before = [cell for cell in row[:first_day] if cell]
    return any(map(is_number, row[first_day:])) and bool(before) and role_of(before[0]) is None


def _rows_of_counts(body: Grid, first_day: int) -> Grid:
    """Leave out the totals, averages and peaks under the counts."""
    for column in body.columns[:first_day]:
        for is_label in (is_clock, str.isdecimal):
            if column.share(is_label) > 0.5:
                return body.take(column.where(is_label))
    return body.take(~body.rows_where(is_summary, range(first_day)))


def _headed_columns(
    groups: dict[int, str], lanes: dict[int, str], counts: list[int]
) -> dict[int, list[tuple[int, str]]] | None:
    """Return the count columns under each group's header, with the lane of each, or None if that is unclear.

    Merged cells may put a header a column or two from its counts. They are then matched by their order.
    """
    headers = lanes or dict.fromkeys(groups, "")
    if set(counts) <= set(headers) or len(counts) != len(headers):
        if len(set(counts) - set(headers)) > (0 if lanes else len(counts) / 2):
            return None
        columns = list(headers.items())
    else:
        columns = list(zip(counts, headers.values(), strict=True))
    if not lanes:
        return {group: [column] for group, column in zip(groups, columns, strict=True)}

    runs: list[list[tuple[int, str]]] = []
    for position, lane in columns:
        if not runs or lane in (name for _, name in runs[-1]):
            runs.append([])
        runs[-1].append((position, lane))
    if len(runs) == len(groups) and len({len(run) for run in runs}) == 1:
        return dict(zip(groups, runs, strict=True))
    # Otherwise each group starts over its first column, as a merged cell does.
    headed: dict[int, list[tuple[int, str]]] = {}
    for header_position, column in zip(headers, columns, strict=True):
        group = max((start for start in groups if start <= header_position), default=None)
        if group is None:
            return None
        headed.setdefault(group, []).append(column)
    return headed


def _label_header(column: Column, written: str) -> str:
    if role_of(written) not in (None, "date", "stamp"):
        return written
    if column.share(is_clock) > 0.5:
        return written if "end" in key(written) else "time"
    is_hours = all(cell.isdecimal() and int(cell[:3]) <= 24 for cell in column.cells) and len(column.cells) >= 12
    return "hour" if is_hours else written or "site"
