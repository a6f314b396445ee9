"""Parsing dates as they are typed. The order of day and month is settled from all of a column's dates."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from data.readers.vocabulary import words

_MONTH_NAMES = (
    "january januar janvier enero januari gennaio janner tammikuuta",
    "february februar fevrier febrero februari febbraio helmikuuta",
    "march marz maerz mrz mars marzo maart maaliskuuta",
    "april avril abril aprile huhtikuuta",
    "may mai mayo mei maggio maj toukokuuta",
    "june juni juin junio giugno kesakuuta",
    "july juli juillet julio luglio heinakuuta",
    "august aout agosto augustus augusti elokuuta",
    "september septembre septiembre settembre syyskuuta",
    "october oktober octobre octubre ottobre lokakuuta",
    "november novembre noviembre marraskuuta",
    "december dezember decembre diciembre desember dicembre joulukuuta",
)
_WEEKDAY = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?|^(mo|di|mi|do|fr|sa|so)[a-z]*\.?,? ", re.IGNORECASE
)
_FILLER_WORDS = ("st", "nd", "rd", "th", "of", "de")
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/._ 年] ?(\d{1,2})[-/._ 月] ?(\d{1,4})[.日]?", re.ASCII)
# By order, where the year, the month and the day stand among the three numbers.
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_ANY_ORDER = ""
_EXCEL_EPOCH = datetime.date(1899, 12, 30)

# Fewer letters do not tell March from May.
_LEAST_MONTH_LETTERS = 3
# Two-digit years from this one on are in the 1900s.
_CENTURY_PIVOT = 70
# Years that a timestamp in nanoseconds can hold, with a margin.
_YEARS = range(1701, 2250)
# Text of this length or more is a sentence, and is not searched for a month's name.
_SENTENCE_LENGTH = 40
# Up to this share of dates may be typing errors; with more, the file mixes two orders.
_MOST_MISFITS = 0.1
# An order wins if it makes more than this many times as many consecutive days as any other.
_CONSECUTIVE_LEAD = 2

# Room for ten years of days. The same few dates are asked about again and again while a layout is worked out.
_CACHED_DATES = 4096

# The dates that a cell could be, by order.
Candidates = dict[str, datetime.date]


class AmbiguousDates(ValueError):
    """The order of day and month cannot be settled. `cell` is a date that shows the problem."""

    def __init__(self, cell: str, text: str, orders: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.cell = cell
        # The orders that fit.
        self.orders = orders


@dataclass(frozen=True)
class ParsedDates:
    # One for each cell; None where it is not a date.
    dates: list[datetime.date | None]
    # The order that was used, or None if no cell needed one.
    order: str | None
    # Day-first and month-first both fitted, and the likelier was taken.
    is_guess: bool


def month_named(word: str) -> int | None:
    """Return the number of the month whose name starts with this lower-case word."""
    if len(word) < _LEAST_MONTH_LETTERS:
        return None
    for number, names in enumerate(_MONTH_NAMES, 1):
        if any(name.startswith(word) for name in names.split()):
            return number
    return None


def with_century(two_digit_year: int) -> int:
    return two_digit_year + (2000 if two_digit_year < _CENTURY_PIVOT else 1900)


@lru_cache(maxsize=_CACHED_DATES)
def possible_dates(cell: str) -> Candidates:
    """Return the dates that a cell could be, by order. A date that needs no order is under ''."""
    text = _WEEKDAY.sub("", cell).strip(" ,")
    if match := _THREE_NUMBERS.fullmatch(text):
        numbers = match.groups()
        if len(numbers[0]) != 4:
            return _in_each_order(numbers)
        date = _date(*numbers)
    elif re.fullmatch(r"[0-9]{8}", text):
        date = _date(text[:4], text[4:6], text[6:])
    elif re.fullmatch(r"[0-9]{6}", text):
        return _in_each_order((text[:2], text[2:4], text[4:]))
    elif re.fullmatch(r"[2-6][0-9]{4}", text):  # Excel's day numbers, from 1954 to 2091
        date = _EXCEL_EPOCH + datetime.timedelta(int(text))
    else:
        date = _date_with_month_name(text)
    return {_ANY_ORDER: date} if date else {}


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    try:
        full_year = with_century(int(year)) if len(year) == 2 else int(year)
        return datetime.date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except ValueError:
        return None


def _in_each_order(numbers: Sequence[str]) -> Candidates:
    ends_in_year = len(numbers[2]) > 2
    candidates = {}
    for order, (year_at, month_at, day_at) in _ORDERS.items():
        if order == "year-first" and ends_in_year:
            continue
        if date := _date(numbers[year_at], numbers[month_at], numbers[day_at]):
            candidates[order] = date
    return candidates


def _date_with_month_name(text: str) -> datetime.date | None:
    if len(text) >= _SENTENCE_LENGTH:
        return None
    tokens = [token for token in words(text) if token not in _FILLER_WORDS]
    if len(tokens) == 4 and tokens[0].isalpha() and tokens[1].isdigit():
        del tokens[0]  # the weekday, in any language
    numbers = [token for token in tokens if token.isdigit()]
    months = [month_named(token) for token in tokens if not token.isdigit()]
    if len(numbers) != 2 or len(months) != 1 or not months[0]:
        return None
    if len(numbers[0]) == 4:
        year, day = numbers
    else:
        day, year = numbers
    return _date(year, months[0], day)


def parse_dates(cells: Sequence[str], order: str | None) -> ParsedDates:
    """Parse cells in the given order or, with none given, in the order that they show. Raises AmbiguousDates."""
    all_candidates = [possible_dates(cell) for cell in cells]
    needing_order = {
        cell: candidates
        for cell, candidates in zip(cells, all_candidates, strict=True)
        if candidates and _ANY_ORDER not in candidates
    }
    is_guess = False
    if not needing_order:
        order = None
    elif not order:
        order, is_guess = _settle_order(needing_order)
    dates = [candidates.get(_ANY_ORDER) or candidates.get(order or _ANY_ORDER) for candidates in all_candidates]
    return ParsedDates(dates, order, is_guess)


def _settle_order(cells: dict[str, Candidates]) -> tuple[str, bool]:
    """Return the order in which the cells are written, and whether it is a guess."""
    orders = _best_fitting_orders(cells)
    example = next((cell for cell, candidates in cells.items() if _orders_disagree(candidates, orders)), None)
    if example is None:
        return orders[0], False
    if order := _order_with_consecutive_days(cells, orders):
        return order, "day-first" in orders and "month-first" in orders

    # By custom, dates with dots start with the day, and dates with slashes do not start with a two-digit year.
    if "." in example and "day-first" in orders:
        return "day-first", False
    if "/" in example and "year-first" in orders:
        return _settle_order({cell: _without_year_first(candidates) for cell, candidates in cells.items()})
    meanings = " or ".join(f"{date.day} {date:%B %Y}" for date in dict.fromkeys(cells[example].values()))
    raise AmbiguousDates(example, f"the dates are ambiguous: {example} could be {meanings}.", orders)


def _best_fitting_orders(cells: dict[str, Candidates]) -> list[str]:
    """Return the orders in which the most cells are valid dates."""
    valid_cells = {order: sum(order in candidates for candidates in cells.values()) for order in _ORDERS}
    most_valid = max(valid_cells.values())
    orders = [order for order in _ORDERS if valid_cells[order] == most_valid]
    misfits = [cell for cell, candidates in cells.items() if orders[0] not in candidates]
    if misfits and (len(orders) > 1 or len(misfits) > _MOST_MISFITS * len(cells)):
        raise AmbiguousDates(misfits[0], "the dates mix day-first and month-first. Write them all one way.")
    return orders


def _orders_disagree(candidates: Candidates, orders: list[str]) -> bool:
    return len({candidates.get(order) for order in orders}) > 1


def _order_with_consecutive_days(cells: dict[str, Candidates], orders: list[str]) -> str | None:
    """Return the order that makes by far the most consecutive days, since counts come day after day."""
    consecutive = {}
    for order in orders:
        days = sorted({candidates[order] for candidates in cells.values() if order in candidates})
        consecutive[order] = sum((later - earlier).days == 1 for earlier, later in pairwise(days))
    best = max(orders, key=lambda order: consecutive[order])
    runner_up = max(consecutive[order] for order in orders if order != best)
    return best if consecutive[best] > _CONSECUTIVE_LEAD * runner_up else None


def _without_year_first(candidates: Candidates) -> Candidates:
    return {order: date for order, date in candidates.items() if order != "year-first"}
