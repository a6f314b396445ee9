"""Recognising time stamps, and parsing them from one column or two."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from data.readers.clocks import NO_CLOCK, SECONDS_A_DAY, SECONDS_AN_HOUR, UNIX_EPOCH, clock_seconds, split_stamp
from data.readers.dates import AmbiguousDates, parse_dates, possible_dates
from data.readers.grid import Column, Grid
from data.readers.notes import Choice, Note, Question

_CLOCK_AS_NUMBER = re.compile(r"[0-9]{1,6}([.,][0-9]+)?")
# A workbook puts a time of day on the first day of its calendar, and 24:00 on the day after.
_WORKBOOK_FIRST_YEAR = re.compile(r"1899|190[04]")
WORKBOOK_24_00_DATE = "1900-01-01"
# Enough distinct stamps to see whether any has a time of day.
_SAMPLE_STAMPS = 2000
# A day's half-hours, quarter-hours or five minutes may be numbered.
_SLOTS_A_DAY = (48, 96, 144, 288)
# So many evenly spaced numbers pass at least one full hour.
_LEAST_EVEN_TIMES = 12
# A file has few UTC offsets. With more, they are the ends of ranges such as 07:00-08:00.
_MOST_OFFSETS = 8


class UnsettledDates(Question):
    """The order of day and month cannot be told from this file alone."""


@dataclass(frozen=True, eq=False)
class Stamps:
    """The time stamps of a table's rows."""

    # Seconds since 1970 on the clock as written; NaN if unreadable.
    seconds: np.ndarray
    # Seconds ahead of UTC; NaN for a row that gives no offset, and None if no row does.
    offsets: np.ndarray | None
    # The stamps have times of day, not only dates.
    has_clock: bool
    # The hours run from 1 to 24, so stamps mark the ends of intervals.
    runs_to_24: bool
    # The order of day and month, if one was needed.
    order: str | None


def is_stamp(cell: str) -> bool:
    """Return whether a cell holds a date, with or without a time."""
    date, seconds, _ = split_stamp(cell)
    return not math.isnan(seconds) and bool(possible_dates(date))


def is_plain_stamp(cell: str) -> bool:
    """Return whether a cell holds a date that could not also be an id or a count, as 20240131 could."""
    if not is_stamp(cell):
        return False
    could_be_number = re.fullmatch(r"[\d.,]+", cell) and cell.count(".") <= 1
    return not could_be_number


def is_clock(cell: str) -> bool:
    """Return whether a cell holds a time of day with no date."""
    date, seconds, _ = split_stamp(cell)
    return (not date and seconds >= 0) or clock_seconds(cell) >= 0


def has_clock(column: Column) -> bool:
    """Return whether a column of stamps has times of day other than midnight."""
    parts = map(split_stamp, column.cells[:_SAMPLE_STAMPS])
    return any(seconds > 0 for _, seconds, _ in parts)


def parse_stamps(grid: Grid, date: Column, clock: Column | None, order: str | None, notes: list[Note]) -> Stamps:
    """Parse a column of dates, with the times of day in the same cells or in `clock`."""
    date_texts, cell_seconds, cell_offsets = zip(*map(split_stamp, date.cells), strict=True)
    midnights, order = _midnights(grid, date, date_texts, order, notes)
    if clock:
        time_of_day, offsets = _parse_clock_column(clock)
    else:
        time_of_day = np.maximum(np.array(cell_seconds, float), 0)[date.codes]  # a date alone is at midnight
        offsets = _plausible_offsets(cell_offsets)[date.codes]
    seconds = midnights + time_of_day
    is_readable = ~np.isnan(seconds)
    return Stamps(
        seconds=seconds,
        offsets=None if np.isnan(offsets[is_readable]).all() else offsets,
        has_clock=clock is not None or bool((time_of_day[is_readable] > 0).any()),
        runs_to_24=_runs_to_24(seconds, time_of_day, is_readable),
        order=order,
    )


def _midnights(
    grid: Grid, date: Column, date_texts: Sequence[str], order: str | None, notes: list[Note]
) -> tuple[np.ndarray, str | None]:
    """Return the start of each row's day in seconds since 1970, and the order of day and month that was used.

    `date_texts` has the date part of each of `date.cells`.
    """
    distinct = list(dict.fromkeys(date_texts))
    try:
        parsed = parse_dates(distinct, order)
    except AmbiguousDates as error:
        row = (date.codes == date_texts.index(error.cell)).argmax()
        choices = [_order_choice(order) for order in error.orders]
        raise UnsettledDates(grid.source, str(error), choices, int(grid.lines[row])) from None
    if parsed.is_guess:
        message = f"Dates are read {parsed.order}, as that makes the days consecutive."
        other_order = "day-first" if parsed.order == "month-first" else "month-first"
        notes.append(Note(grid.source, message, choices=(_order_choice(other_order),)))
    midnight_of = {}
    for text, day in zip(distinct, parsed.dates, strict=True):
        midnight_of[text] = (day - UNIX_EPOCH).days * SECONDS_A_DAY if day else np.nan
    by_cell = np.array([midnight_of[text] for text in date_texts], float)
    return by_cell[date.codes], parsed.order


def _order_choice(order: str) -> Choice:
    return Choice.of(f"the dates {order}", dates=order)


def _plausible_offsets(offsets: Sequence[float]) -> np.ndarray:
    distinct = {offset for offset in offsets if not math.isnan(offset)}
    if len(distinct) > _MOST_OFFSETS:
        return np.full(len(offsets), np.nan)
    return np.array(offsets, float)


def _runs_to_24(seconds: np.ndarray, time_of_day: np.ndarray, is_readable: np.ndarray) -> bool:
    """Return whether days have a 24:00 and no 0:00, unless 24:00 merely spells the midnight at which data starts."""
    at_24 = is_readable & (time_of_day == SECONDS_A_DAY)
    if not at_24.any() or (time_of_day[is_readable] == 0).any():
        return False
    return bool(seconds[at_24].min() > seconds[is_readable].min())


def _parse_clock_column(column: Column) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's seconds since midnight and UTC offset, NaN where there is none."""
    numbers = {cell: float(cell.replace(",", ".")) for cell in column.cells if _CLOCK_AS_NUMBER.fullmatch(cell)}
    parse_number = _number_parser(numbers)
    seconds = np.full(len(column.cells), np.nan)
    offsets = np.full(len(column.cells), np.nan)
    for code, cell in enumerate(column.cells):
        if cell in numbers:
            seconds[code] = parse_number(cell)
        else:
            seconds[code], offsets[code] = _parse_clock_text(cell)
    return seconds[column.codes], offsets[column.codes]


def _number_parser(numbers: dict[str, float]) -> Callable[[str], float]:
    """Choose how a column's numbers give times of day. 7:30 may be written 7.30, 0.3125, 0730, 7.5, 450 or 27000.

    `numbers` has the value of each cell. The parser takes a cell and returns seconds since midnight.
    """
    largest = max(numbers.values(), default=0)
    most_digits = max((len(cell) for cell in numbers if cell.isdigit()), default=0)

    def from_dotted(cell: str) -> float:
        return clock_seconds(cell.replace(".", ":"))

    def from_day_fraction(cell: str) -> float:
        minutes = round(numbers[cell] * (24 * 60))
        return minutes * 60

    def from_packed_digits(cell: str) -> float:
        length = len("HHMMSS") if most_digits > len("HHMM") else len("HHMM")
        digits = f"{numbers[cell]:0{length}.0f}"
        return clock_seconds(":".join(re.findall("..", digits)))

    def from_hours(cell: str) -> float:
        return round(numbers[cell] * SECONDS_AN_HOUR) if numbers[cell] <= 24 else np.nan

    def from_steps(step: int, first: float = 0) -> Callable[[str], float]:
        return lambda cell: (numbers[cell] - first) * step

    values = sorted(set(numbers.values()))
    if len(values) in _SLOTS_A_DAY and values in ([*range(len(values))], [*range(1, len(values) + 1)]):
        return from_steps(SECONDS_A_DAY // len(values), values[0])
    # Minutes and seconds since midnight have no gap after each 59, as 0759 and 0800 do.
    gaps = set(np.diff(values).tolist())
    if len(values) > _LEAST_EVEN_TIMES and len(gaps) == 1 and largest > 24 and (gap := gaps.pop()) not in (100, 10_000):
        if largest <= 24 * 60 and gap in (1, 5, 10, 15, 30, 60):
            return from_steps(60)
        if largest <= SECONDS_A_DAY and gap % 60 == 0:
            return from_steps(1)
    if largest >= 1 and all(re.fullmatch(r"\d+\.[0-5]\d", cell) for cell in numbers):
        return from_dotted
    if largest <= 1 and any(value % 1 for value in numbers.values()):
        return from_day_fraction
    longer_than_hours = sum(len(cell) > len("HH") for cell in numbers)
    if most_digits > len("HH") and longer_than_hours > len(numbers) / 2:
        return from_packed_digits
    return from_hours


def _parse_clock_text(cell: str) -> tuple[float, float]:
    """Return the seconds since midnight and the UTC offset of a time that may have a date before it."""
    seconds = clock_seconds(cell)
    if not math.isnan(seconds):
        return seconds, np.nan
    date, seconds, offset = split_stamp(cell)
    is_date = bool(possible_dates(date))
    if date and not is_date and not _WORKBOOK_FIRST_YEAR.match(date):
        return np.nan, offset
    if date == WORKBOOK_24_00_DATE and seconds <= 0:
        return SECONDS_A_DAY, offset
    if seconds == NO_CLOCK:
        seconds = 0 if is_date else np.nan
    return seconds, offset
