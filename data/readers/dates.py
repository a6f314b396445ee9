"""Dates as they are typed, with the order of day and month settled from all of them."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

from data.readers.vocabulary import words

_MONTH_NAMES = (
    "january januar janvier enero januari gennaio janner",
    "february februar fevrier febrero februari febbraio",
    "march marz maerz mrz mars marzo maart",
    "april avril abril aprile",
    "may mai mayo mei maggio maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre desember dicembre",
)
_WEEKDAY = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?|^(mo|di|mi|do|fr|sa|so)[a-z]*\.?,? ", re.IGNORECASE
)
_TRIPLE = re.compile(r"(\d{1,4})[-/._ 年] ?(\d{1,2})[-/._ 月] ?(\d{1,4})[.日]?", re.ASCII)
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_EXCEL_EPOCH = datetime.date(1899, 12, 30)

Readings = dict[str, datetime.date]


class AmbiguousDates(ValueError):
    def __init__(self, cell: str, text: str) -> None:
        super().__init__(text)
        self.cell = cell


def month_named(word: str) -> int | None:
    if len(word) < 3:
        return None
    for number, names in enumerate(_MONTH_NAMES, 1):
        if any(name.startswith(word) for name in names.split()):
            return number
    return None


def _date(year: str | int, month: str | int, day: str | int) -> datetime.date | None:
    if len(str(year)) == 2:
        year = int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return datetime.date(int(year), int(month), int(day)) if 1700 < int(year) < 2250 else None
    except ValueError:
        return None


def readings(cell: str) -> Readings:
    """The dates that a cell could be, by order; under '' if the order does not matter."""
    text = _WEEKDAY.sub("", cell).strip(" ,")
    found: dict[str, datetime.date | None] = {}
    if triple := _TRIPLE.fullmatch(text):
        parts = triple.groups()
        if len(parts[0]) == 4:
            found = {"": _date(*parts)}
        else:
            found = {order: _date(*(parts[place] for place in places)) for order, places in _ORDERS.items()}
            if len(parts[2]) > 2:
                del found["year-first"]
    elif re.fullmatch(r"[0-9]{8}", text):
        found = {"": _date(text[:4], text[4:6], text[6:])}
    elif re.fullmatch(r"[0-9]{6}", text):
        pairs = text[:2], text[2:4], text[4:]
        found = {order: _date(*(pairs[place] for place in places)) for order, places in _ORDERS.items()}
    elif re.fullmatch(r"[2-6][0-9]{4}", text):
        found = {"": _EXCEL_EPOCH + datetime.timedelta(int(text))}
    elif len(text) < 40:
        tokens = [token for token in words(text) if token not in ("st", "nd", "rd", "th", "of", "de")]
        numbers = [token for token in tokens if token.isdigit()]
        months = [month_named(token) for token in tokens if not token.isdigit()]
        if len(numbers) == 2 and len(months) == 1 and months[0]:
            day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            found = {"": _date(year, months[0], day)}
    return {order: date for order, date in found.items() if date}


def parse_dates(cells: Sequence[str], order: str | None) -> tuple[list[datetime.date | None], str | None, bool]:
    """The dates, the order that was used if one was needed, and whether that order is only the likelier one."""
    options = [readings(cell) for cell in cells]
    open_cells = {cell: option for cell, option in zip(cells, options, strict=True) if option and "" not in option}
    guessed = False
    if open_cells and not order:
        order, guessed = _settle(open_cells)
    return [option.get("") or option.get(order or "") for option in options], order if open_cells else None, guessed


def _settle(cells: dict[str, Readings]) -> tuple[str, bool]:
    fitting = {order: sum(order in option for option in cells.values()) for order in _ORDERS}
    orders = [order for order in _ORDERS if fitting[order] == max(fitting.values())]
    misfits = [cell for cell, option in cells.items() if orders[0] not in option]
    if misfits and (len(orders) > 1 or len(misfits) > 0.1 * len(cells)):
        raise AmbiguousDates(misfits[0], "the dates mix day-first and month-first. Write them all one way.")
    series = {order: sorted({option[order] for option in cells.values() if order in option}) for order in orders}
    if len({tuple(option.get(order) for option in cells.values()) for order in orders}) == 1:
        return orders[0], False

    # Counts come day after day, so the order that makes consecutive days is the one that was meant.
    consecutive = {order: sum((late - early).days == 1 for early, late in pairwise(series[order])) for order in orders}
    best = max(orders, key=consecutive.__getitem__)
    if consecutive[best] and all(consecutive[best] > 2 * consecutive[order] for order in orders if order != best):
        return best, {"day-first", "month-first"} <= set(orders)
    example = next(cell for cell, option in cells.items() if len({option.get(order) for order in orders}) > 1)
    if "." in example and "day-first" in orders:
        return "day-first", False
    if "/" in example and "year-first" in orders:
        return _settle(
            {
                cell: {order: option[order] for order in option if order != "year-first"}
                for cell, option in cells.items()
            }
        )
    meanings = " or ".join(f"{date.day} {date:%B %Y}" for date in dict.fromkeys(cells[example].values()))
    remedy = " or ".join(f"--dates {order}" for order in orders)
    raise AmbiguousDates(example, f"the dates are ambiguous: {example} could be {meanings}. Give {remedy}.")
