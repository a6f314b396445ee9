"""An agency's own table of factors for short counts."""

import calendar
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from analytics.annual.short import (
    AXLE,
    GROWTH,
    MONTH,
    MONTH_WEEKDAY,
    PERIODS,
    WEEKDAY,
    WEEKEND_HOUR,
    WORKING_HOUR,
    AgencyTable,
    Factor,
)
from analytics.errors import InputError
from analytics.wording import listed
from data.readers.grid import clean
from data.readers.notes import Note, ReadError, quoted
from data.readers.small_tables.table import MissingColumns, SmallTable, read_small_table
from data.readers.vocabulary import key

# What a factor of each kind can be. Anything else is a slip, such as a percentage or a volume.
_LIMITS = {
    MONTH: (0.05, 20),
    WEEKDAY: (0.05, 20),
    MONTH_WEEKDAY: (0.05, 20),
    WORKING_HOUR: (0, 1),
    WEEKEND_HOUR: (0, 1),
    AXLE: (0.1, 1.5),
    GROWTH: (0.5, 2),
}
# A day's 24 shares may miss 1 by this much, through rounding.
_ROUNDING = 0.03
_FULL_NAMES = {
    MONTH: [name.lower() for name in calendar.month_name[1:]],
    WEEKDAY: [name.lower() for name in calendar.day_name],
}
_WIDE_COLUMNS = {
    **dict.fromkeys(PERIODS[MONTH], MONTH),
    **dict.fromkeys(PERIODS[WEEKDAY], WEEKDAY),
    AXLE: AXLE,
    GROWTH: GROWTH,
}
_SYNONYMS = {
    **{full: short for kind, names in _FULL_NAMES.items() for full, short in zip(names, PERIODS[kind], strict=True)},
    "sept": "Sep",
    "tues": "Tue",
    "thur": "Thu",
    "thurs": "Thu",
    "factorgroup": "group",
    "category": "group",
    "day": WEEKDAY,
    "dayofweek": WEEKDAY,
    "dow": WEEKDAY,
    "axlefactor": AXLE,
    "growthfactor": GROWTH,
}


def read_factor_table(path: Path, notes: list[Note] | None = None) -> AgencyTable:
    """Read a row for each factor, or a row for each group with a column for each month and weekday."""
    table = _either_layout(path, notes)
    line_of: dict[tuple, int] = {}
    spellings: dict[str, str] = {}
    factors = []
    for row, line in enumerate(table.lines):
        cells = {name: clean(cell) for name, cell in table.row(row).items()}
        cells["group"] = spellings.setdefault(cells["group"].casefold(), cells["group"])
        try:
            for factor in _long_row(cells) if "factor" in cells else _wide_row(cells):
                if line_of.setdefault(factor[:4], line) != line:
                    what = f"{factor.kind} factor {factor.period}".strip()
                    raise InputError(f"line {line_of[factor[:4]]} already gives this group's {what}.")
                factors.append(factor)
        except InputError as error:
            raise ReadError(table.source, str(error), line) from None
    if not any(factor.kind in (MONTH, MONTH_WEEKDAY) for factor in factors):
        raise ReadError(table.source, "it gives no month factor.")
    _check_hours(table.source, factors, line_of)
    return AgencyTable(table.source, tuple(factors))


def _either_layout(path: Path, notes: list[Note] | None) -> SmallTable:
    try:
        optional = ["group", "year", "kind", "period", MONTH, WEEKDAY, WORKING_HOUR]
        return read_small_table(path, ["factor"], optional, _SYNONYMS, notes)
    except MissingColumns:
        pass
    try:
        return read_small_table(path, ["Jan"], ["group", "year", *list(_WIDE_COLUMNS)[1:]], _SYNONYMS, notes)
    except MissingColumns:
        problem = "a table of factors needs the columns group, kind, period and factor, or group and Jan to Dec."
        raise ReadError(path.name, problem, 1) from None


def _long_row(cells: Mapping[str, str]) -> Iterator[Factor]:
    """The kind and period have columns of their own, or the period stands in a column that is named for its kind."""
    kinds = {key(kind): kind for kind in PERIODS}
    named = [kind for kind in (MONTH, WEEKDAY, WORKING_HOUR) if cells[kind]]
    kind = kinds.get(key(cells["kind"] or "".join(named)))
    if kind is None:
        given = f"{quoted(cells['kind'])} is not a kind of factor" if cells["kind"] else "the factor has no one kind"
        raise InputError(f"{given}. Choose from {listed(PERIODS, len(PERIODS))}.")
    period = cells["period"] or " ".join(cells[name] for name in named)
    yield checked_factor(cells["group"], cells["year"], kind, period, cells["factor"])


def _wide_row(cells: Mapping[str, str]) -> Iterator[Factor]:
    for column, kind in _WIDE_COLUMNS.items():
        if cells[column]:
            yield checked_factor(cells["group"], cells["year"], kind, "" if column == kind else column, cells[column])


def checked_factor(group: str, year: str, kind: str, period: str, text: str) -> Factor:
    year = year.removesuffix(".0")
    if year and not re.fullmatch(r"(19|20|21)\d\d", year):
        raise InputError(f"{quoted(year)} is not a year.")
    try:
        value = float(text.replace(",", ".").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"the factor {quoted(text)} is not a number.") from None
    lowest, highest = _LIMITS[kind]
    if not lowest <= value <= highest:
        raise InputError(
            f"{quoted(text)} cannot be a factor of the kind {kind}, which runs from {lowest} to {highest}."
        )
    return Factor(group, int(year) if year else None, kind, _period(kind, period), value)


def _period(kind: str, text: str) -> str:
    """Return the name that PERIODS has for a period."""
    if kind == MONTH_WEEKDAY:
        month, _, weekday = text.partition(" ")
        return f"{_period(MONTH, month)} {_period(WEEKDAY, weekday)}"
    if kind in (AXLE, GROWTH):
        if text:
            raise InputError(f"a group has one {kind} factor a year, so leave its period empty.")
        return ""
    if kind in _FULL_NAMES:
        for name, period in zip(_FULL_NAMES[kind], PERIODS[kind], strict=True):
            if len(text) >= 3 and name.startswith(text.lower()):
                return period
    number = re.fullmatch(r"([0-9]{1,2})(:00)?", text)
    if number and kind == MONTH and 1 <= int(number[1]) <= 12:
        return PERIODS[MONTH][int(number[1]) - 1]
    if number and kind in (WORKING_HOUR, WEEKEND_HOUR) and int(number[1]) < 24:
        return PERIODS[kind][int(number[1])]
    # Weekdays are not taken by number, as some agencies count from Sunday and some from Monday.
    raise InputError(f"{quoted(text)} is not one of the periods {PERIODS[kind][0]} to {PERIODS[kind][-1]}.")


def _check_hours(source: str, factors: list[Factor], line_of: Mapping[tuple, int]) -> None:
    days: dict[tuple, list[Factor]] = {}
    for factor in factors:
        if factor.kind in (WORKING_HOUR, WEEKEND_HOUR):
            days.setdefault(factor[:3], []).append(factor)
    for hours in days.values():
        total = sum(hour.factor for hour in hours)
        if total > 1 + _ROUNDING or (len(hours) == 24 and total < 1 - _ROUNDING):
            problem = f"the hours' shares of the day add up to {total:.2f}, and a whole day's must make 1."
            raise ReadError(source, problem, line_of[hours[-1][:4]])
