"""Where the table starts, and what its columns are called."""

import hashlib
import re
from dataclasses import dataclass, replace

import numpy as np

from data.readers.grid import Grid
from data.readers.notes import ReadError
from data.readers.numbers import is_blank, is_number
from data.readers.profiles import Profile, header_profile, record_profile
from data.readers.stamps import is_clock, is_plain_stamp
from data.readers.vocabulary import is_compass, key, mentions_count, role_of, series_named

_SEARCHED_ROWS = 200
_DATE_IN_TEXT = re.compile(r"\d{4}[-_/.]\d\d?[-_/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}")
_TIME_ROLES = {"stamp", "date", "time", "hour", "year"}


@dataclass(frozen=True, eq=False)
class Table:
    """`body` holds the rows under the header. `titles` is the text above it and around it."""

    headers: list[str]
    body: Grid
    titles: list[str]
    profile: Profile | None = None
    has_header: bool = True

    @property
    def source(self) -> str:
        return self.body.source

    @property
    def signature(self) -> str:
        """The same for files with the same header, so that a mapping can be remembered."""
        return hashlib.sha256("|".join(sorted(map(key, self.headers))).encode()).hexdigest()

    def find(self, header: str) -> int | None:
        for same in (str.casefold, key):
            matches = [position for position, own in enumerate(self.headers) if same(own) == same(header)]
            if matches:
                return matches[0]
        return None

    def title_dates(self) -> list[str]:
        return list(dict.fromkeys(date for title in self.titles for date in _DATE_IN_TEXT.findall(title)))


def find_table(grid: Grid) -> Table:
    filled = grid.filled_rows()
    if not filled.any():
        raise ReadError(grid.source, "the file is empty. Export it again.")
    if not grid.sheet and grid.context and (profile := record_profile(grid.context)):
        width = min(len(profile.names), len(grid.columns))
        body = replace(grid, columns=grid.columns[:width]).take(filled)
        return Table(list(profile.names[:width]), body, [], profile)

    positions = np.flatnonzero(filled)[:_SEARCHED_ROWS].tolist()
    rows = [grid.row(position) for position in positions]
    header = _header_row(rows)
    if header is None:
        first = next((index for index, row in enumerate(rows) if _is_data(row)), 0)
        headers, above = [""] * len(grid.columns), rows[:first]
    else:
        first, headers, above = header + 1, rows[header], rows[:header]
        if above and _is_group_row(above[-1], headers):
            headers = _with_groups(above.pop(), headers)
        while first < len(rows) and _is_units_row(rows[first]):
            first += 1
    filled[: positions[first] if first < len(positions) else positions[-1] + 1] = False
    body = grid.take(filled)

    titles = [" ".join(filter(None, row)) for row in above]
    if dated := [cell for cell in headers[:3] if _DATE_IN_TEXT.search(cell) and not is_plain_stamp(cell)]:
        titles += dated
        headers = [_DATE_IN_TEXT.sub("", cell).strip(" :") if cell in dated else cell for cell in headers]
    # Empty columns go only at the edges of a table with no header: inside it they may be intervals.
    used = [index for index, column in enumerate(body.columns) if headers[index] or not column.is_empty]
    if header is None and used:
        used = list(range(used[0], len(headers) - bool(grid.separator)))
    names = [headers[index] or f"column {index + 1}" for index in used]
    body = replace(body, columns=[body.columns[index] for index in used])
    return Table(names, body, [*titles, *grid.context], header_profile(names), has_header=header is not None)


def _is_data(row: list[str]) -> bool:
    return any(map(is_plain_stamp, row)) and any(map(is_number, row))


def _header_row(rows: list[list[str]]) -> int | None:
    """The row that reads most like column names, above the point where the data has clearly begun."""
    widths = [sum(map(bool, row)) for row in rows]
    usual_width = float(np.median(widths[len(widths) // 2 :]))
    best, best_merit, data_rows = None, 0.0, 0
    for index, row in enumerate(rows):
        if _is_data(row) and widths[index] >= usual_width:
            data_rows += 1
            if data_rows >= 3:
                break
            continue
        cells = list(filter(None, row))
        roles = [role_of(cell) for cell in cells if not cell.endswith(":")]
        clocks = sum(map(is_clock, cells))
        known = sum(map(bool, roles)) + sum(bool(series_named(cell) or mentions_count(cell)) for cell in cells[:50])
        if any(map(is_plain_stamp, cells)) or len(cells) < 2:
            continue
        worded = sum(not (is_number(cell) or is_blank(cell)) for cell in cells)
        if not (_TIME_ROLES & set(roles) or clocks > 2 or worded > len(cells) / 2):
            continue
        fits = min(1.0, len(cells) / usual_width)
        merit = (1 + min(known, 6) + 2 * bool(_TIME_ROLES & set(roles)) + 2 * (clocks > 2)) * fits**2
        # Of two rows that read alike the later is nearer the data, unless the first is already in it.
        if merit > best_merit or (merit == best_merit and worded == len(cells) and not data_rows):
            best, best_merit = index, merit
    if best is not None and any(
        _is_data(row) and len(list(filter(None, row))) >= usual_width > 2 for row in rows[:best]
    ):
        return best if best_merit > 4 else None
    return best if best_merit >= 0.5 else None


def _is_group_row(upper: list[str], headers: list[str]) -> bool:
    """Directions written once above their lanes, as merged cells leave them."""
    names = [cell for cell in upper if cell]
    repeats = len({key(cell) for cell in headers if cell}) < sum(map(bool, headers))
    directions = sum(is_compass(name) or bool((series_named(name) or ("",))[0]) for name in names)
    return (directions >= 1 and not upper[0]) or directions >= 2 or (repeats and len(names) >= 2)


def _with_groups(upper: list[str], headers: list[str]) -> list[str]:
    combined, group = [], ""
    for above, name in zip(upper, headers, strict=True):
        group = above or group
        keeps_name = role_of(name) not in (None, "count") or not name
        combined.append((name or above) if keeps_name else f"{group} {name}".strip())
    return combined


def _is_units_row(row: list[str]) -> bool:
    return not any(is_number(cell) or is_plain_stamp(cell) or is_clock(cell) for cell in row)
