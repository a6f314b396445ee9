"""Time stamps from one column or two."""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from data.readers.dates import AmbiguousDates, parse_dates, readings
from data.readers.grid import Column, Grid
from data.readers.notes import Note, ReadError

SECONDS_A_DAY = 86_400
_UNIX_EPOCH = datetime.date(1970, 1, 1)
_MERIDIEM = r"(?: ?([ap])\.? ?m?\.?)"
_CLOCK = re.compile(rf"(\d{{1,2}})(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?{_MERIDIEM}?(?: ?(?:h|uhr|hrs))?", re.ASCII)
_WITH_CLOCK = re.compile(
    r"(?P<date>.*?)(?:^|(?<=\d)T|[ _,]+(?:at |- )?)"
    r"(?P<clock>\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]m)(?: (?:-|–|to) \d[\d:]*(?: ?[ap]m)?)?)"
    r" ?(?P<zone>Z|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|UTC|GMT|[A-Z]{1,3}T)?(?: UTC| Uhr)?",
    re.IGNORECASE | re.ASCII,
)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0}


class UnsettledDates(ReadError):
    """The order of day and month cannot be told from this file alone."""


@dataclass(frozen=True, eq=False)
class Stamps:
    """Wall-clock seconds since 1970 as written (NaN if unreadable), with UTC offsets in seconds where given."""

    seconds: np.ndarray
    offsets: np.ndarray | None
    has_clock: bool
    runs_to_24: bool
    order: str | None


@lru_cache(maxsize=4096)
def clock_seconds(cell: str) -> float:
    """Seconds since midnight for 7:30, 07:30:00, 7:30 PM or 24:00; a range gives its start. NaN otherwise."""
    start, *end = re.split(r" ?(?:-|–|to) ?", cell.lower(), maxsplit=1)
    match = _CLOCK.fullmatch(start)
    ending = _CLOCK.fullmatch(end[0]) if end else None
    if not match or (end and not ending) or not (match[2] or match[5] or ending):
        return np.nan
    hour, minute, second, meridiem = int(match[1]), int(match[2] or 0), int(match[3] or 0), match[5]
    if not meridiem and ending and ending[5]:  # in 11:00-12:00PM the start is in the other half of the day
        crosses = int(ending[1]) % 12 < hour % 12
        meridiem = {"a": "p", "p": "a"}[ending[5]] if crosses else ending[5]
    if meridiem:
        if hour > 12:
            return np.nan
        hour = hour % 12 + 12 * (meridiem == "p")
    seconds = 3600 * hour + 60 * minute + second + round(float(f"0.{match[4] or 0}"))
    return seconds if minute < 60 and second < 60 and seconds <= SECONDS_A_DAY else np.nan


@lru_cache(maxsize=1 << 17)  # files read together mostly share their stamps
def _split(cell: str) -> tuple[str, float, float]:
    """A cell's date text, seconds since midnight (-1 if it has none) and UTC offset."""
    if match := _WITH_CLOCK.fullmatch(cell):
        return match["date"], clock_seconds(match["clock"]), _offset(match["zone"] or "")
    if serial := re.fullmatch(r"([2-6]\d{4})[.,](\d+)", cell, re.ASCII):
        seconds = float(f"0.{serial[2]}") * SECONDS_A_DAY
        # A serial number cut to a few decimals misses its minute by seconds.
        slack = max(1.0, min(30.0, SECONDS_A_DAY / 10 ** len(serial[2])))
        return serial[1], round(seconds / 60) * 60 if abs((seconds + 30) % 60 - 30) <= slack else round(seconds), np.nan
    if compact := re.fullmatch(r"((?:19|20)\d{6})[T _]?(\d\d)(\d\d)?(\d\d)?(Z)?", cell, re.ASCII):
        clock = clock_seconds(f"{compact[2]}:{compact[3] or '00'}:{compact[4] or '00'}")
        return compact[1], clock, 0 if compact[5] else np.nan
    if unix := re.fullmatch(r"(1\d{9})(\d{3})?(\.\d+)?", cell, re.ASCII):
        days, seconds = divmod(int(unix[1]), SECONDS_A_DAY)
        return str(_UNIX_EPOCH + datetime.timedelta(days)), seconds, 0
    if hour := re.fullmatch(r"(\S+[-/.]\S+[-/.]\d+)[ T](\d\d?)(?:\.(\d\d))?", cell, re.ASCII):
        return hour[1], clock_seconds(f"{hour[2]}:{hour[3] or '00'}"), np.nan
    return cell, -1, np.nan


def _offset(zone: str) -> float:
    if not zone:
        return np.nan
    if match := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone):
        return (3600 * int(match[2]) + 60 * int(match[3] or 0)) * (-1 if match[1] == "-" else 1)
    return _ZONE_HOURS.get(zone.upper(), np.nan)


def is_stamp(cell: str) -> bool:
    """Whether a cell holds a date, with or without a time."""
    date, clock, _ = _split(cell)
    return clock == clock and bool(readings(date))


def is_plain_stamp(cell: str) -> bool:
    """A stamp that could not be an id or a count."""
    return is_stamp(cell) and (not re.fullmatch(r"[\d.,]+", cell) or cell.count(".") > 1)


def is_clock(cell: str) -> bool:
    date, clock, _ = _split(cell)
    return (not date and clock >= 0) or clock_seconds(cell) >= 0


def has_clock(column: Column) -> bool:
    return any(_split(cell)[1] > 0 for cell in column.cells[:2000])


def _clock_column(column: Column) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and offsets from a column of clock times, hours, HHMM numbers or fractions of a day."""
    numbers = {
        cell: float(cell.replace(",", ".")) for cell in column.cells if re.fullmatch(r"[0-9]{1,6}([.,][0-9]+)?", cell)
    }
    largest = max(numbers.values(), default=0)
    dotted = bool(numbers) and all(re.fullmatch(r"\d+\.[0-5]\d", cell) for cell in numbers) and largest >= 1
    fractions = largest <= 1 and any(value % 1 for value in numbers.values())
    widest = max((len(cell) for cell in numbers if cell.isdigit()), default=0)
    packed = widest > 2 and sum(len(cell) > 2 for cell in numbers) > len(numbers) / 2
    parsed = []
    for cell in column.cells:
        offset = np.nan
        if cell not in numbers:
            seconds = clock_seconds(cell)
            if seconds != seconds:  # a workbook gives a time of day a date of its own
                date, seconds, offset = _split(cell)
                seconds = np.nan if date and not re.match(r"1899|190[04]", date) and not readings(date) else seconds
                seconds = SECONDS_A_DAY if date == "1900-01-01" and seconds <= 0 else seconds
                seconds = 0 if seconds < 0 and readings(date) else seconds
        elif dotted:
            seconds = clock_seconds(cell.replace(".", ":"))
        elif fractions:
            seconds = round(numbers[cell] * 1440) * 60
        elif packed:
            digits = f"{numbers[cell]:0{6 if widest > 4 else 4}.0f}"
            seconds = clock_seconds(":".join(re.findall("..", digits)))
        else:
            seconds = round(numbers[cell] * 3600) if numbers[cell] <= 24 else np.nan
        parsed.append((seconds if seconds >= 0 else np.nan, offset))
    table = np.array(parsed, float).reshape(-1, 2)
    return table[column.codes, 0], table[column.codes, 1]


def parse_stamps(grid: Grid, date: Column, clock: Column | None, order: str | None, notes: list[Note]) -> Stamps:
    texts, clocks, zones = zip(*map(_split, date.cells), strict=True)
    distinct = list(dict.fromkeys(texts))
    try:
        dates, order, guessed = parse_dates(distinct, order)
    except AmbiguousDates as error:
        line = grid.lines[(date.codes == texts.index(error.cell)).argmax()]
        raise UnsettledDates(grid.source, str(error), int(line)) from None
    if guessed:
        notes.append(
            Note(grid.source, f"Dates are read {order}, as that makes the days consecutive. If not, give --dates.")
        )
    midnight = {
        text: (day - _UNIX_EPOCH).days * SECONDS_A_DAY if day else np.nan
        for text, day in zip(distinct, dates, strict=True)
    }
    days = np.array([midnight[text] for text in texts], float)[date.codes]
    if clock:
        seconds, offsets = _clock_column(clock)
    else:
        seconds, offsets = np.maximum(np.array(clocks, float), 0)[date.codes], np.array(zones, float)[date.codes]
        if len({zone for zone in zones if zone == zone}) > 8:  # 07:00-08:00 is a range, not an offset
            offsets = np.full(len(offsets), np.nan)
    stamps = days + seconds
    known = ~np.isnan(stamps)
    timed = bool(clock) or bool((seconds[known] > 0).any())
    # Hours 1 to 24 end at their stamp, unless 24:00 merely spells the midnight at which the data starts.
    at_24 = known & (seconds == SECONDS_A_DAY)
    runs_to_24 = bool(at_24.any() and not (seconds[known] == 0).any() and stamps[at_24].min() > stamps[known].min())
    return Stamps(stamps, None if np.isnan(offsets[known]).all() else offsets, timed, runs_to_24, order)
