"""Putting each row's date and time of day together, from however many columns the table spreads them over."""

import re

import numpy as np

from data.readers.clocks import SECONDS_A_DAY, clock_seconds
from data.readers.dates import month_named, with_century
from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.options import ReadOptions
from data.readers.table import Table
from data.readers.vocabulary import key

# Dates that are written once a day fill at most this share of rows; with more, the empty cells are omissions.
_MOST_DATED_SHARE = 0.3
# With fewer times of day, rows do not run through a day, and so need not share the date above them.
_LEAST_TIMES_OF_DAY = 3
_MERIDIEM = re.compile(r"[AP]M$", re.IGNORECASE)
_TWELVE_HOUR_CLOCK = re.compile(r"(0?[1-9]|1[0-2]):\d\d")


def date_and_clock(table: Table, layout: Layout, options: ReadOptions) -> tuple[Column, Column | None]:
    """Return one column of dates and, if they are apart from it, one of times of day."""
    date = _date_from_parts(table, layout) or layout.column(table, "date")
    clock = layout.column(table, "time")
    minute = layout.column(table, "minute")
    if clock and minute:
        clock = clock.joined(minute, lambda hour, minutes: f"{hour}:{minutes:0>2}")
    if clock:
        clock = _with_meridiem_filled_down(clock)
    if date is None:
        date = Column.constant(options.day or table.title_dates()[0], len(table.body))
    elif clock:
        date = _filled_down(date, clock)
    return date, clock


def _date_from_parts(table: Table, layout: Layout) -> Column | None:
    year = layout.column(table, "year")
    month = layout.column(table, "month")
    day = layout.column(table, "monthday")
    if not (year and month and day):
        return None
    year, month, day = (part.map(lambda cell: re.sub(r"[.,]0+$", "", cell)) for part in (year, month, day))
    year = year.map(_four_digit_year)
    month = month.map(lambda cell: str(month_named(key(cell)) or cell))
    return year.joined(month, "{}-{}".format).joined(day, "{}-{}".format)


def _four_digit_year(cell: str) -> str:
    return str(with_century(int(cell))) if len(cell) == 2 and cell.isdecimal() else cell


def _filled_down(date: Column, clock: Column) -> Column:
    """Where the date is written only on each day's first row, repeat it on the rows below."""
    is_written = date.where(bool)
    if not is_written[0] or is_written.mean() > _MOST_DATED_SHARE or len(clock.cells) < _LEAST_TIMES_OF_DAY:
        return date
    written_rows = np.where(is_written, np.arange(len(is_written)), 0)
    return date.take(np.maximum.accumulate(written_rows))


def _with_meridiem_filled_down(clock: Column) -> Column:
    """Where only 12:00 AM and 12:00 PM say so, repeat AM or PM on the rows below."""
    marked = [cell for cell in clock.cells if _MERIDIEM.search(cell)]
    if not marked or not all(cell.startswith("12") for cell in marked):
        return clock
    is_marked = clock.where(_MERIDIEM.search)
    above = clock.take(np.maximum.accumulate(np.where(is_marked, np.arange(len(is_marked)), 0)))
    return clock.joined(above, _with_meridiem_of)


def _with_meridiem_of(cell: str, marked: str) -> str:
    meridiem = _MERIDIEM.search(marked)
    return f"{cell} {meridiem[0]}" if meridiem and _TWELVE_HOUR_CLOCK.fullmatch(cell) else cell


def days_after_first(table: Table, layout: Layout, clock: Column) -> np.ndarray:
    """For a table whose only date is in its titles, return how often its times have run on past midnight."""
    seconds = np.array([clock_seconds(cell) for cell in clock.cells])[clock.codes]
    timed_rows = np.flatnonzero(~np.isnan(seconds))
    gaps = np.diff(seconds[timed_rows])
    passes_midnight = np.zeros(len(seconds), bool)
    # Times that start again for the next lane are still on the same day.
    names = layout.positions("site", "direction", "lane", "class")
    is_one_series = all(len(table.body.columns[position].take(timed_rows).cells) == 1 for position in names)
    if is_one_series and (gaps > 0).any():
        passes_midnight[timed_rows[1:]] = gaps + SECONDS_A_DAY == np.median(gaps[gaps > 0])
    return np.cumsum(passes_midnight)
