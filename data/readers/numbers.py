"""Counts as they are typed."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from data.readers.grid import Column, Grid
from data.readers.notes import Note, ReadError

_NO_VALUE = {"", "na", "n/a", "nan", "null", "none", "nil", "missing", "-", "--", "–", "—", "*", ".", "x", "?", "#n/a"}
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d{1,3})?", re.ASCII)
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    "point": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d*)?(e[-+]?\d+)?"),
    "comma": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d*)?(e[-+]?\d+)?"),
}
_PLAIN_GROUPING = {"point": str.maketrans("", "", ","), "comma": str.maketrans(",", ".", ".")}


def _compact(cell: str) -> str:
    if cell.isascii() and cell.isdigit():
        return cell
    return _THOUSANDS_GAP.sub("", unicodedata.normalize("NFKC", cell).lower().replace("−", "-"))


def is_blank(cell: str) -> bool:
    """An empty cell, or one of the usual marks for 'no value'."""
    return cell.lower() in _NO_VALUE


def is_number(cell: str) -> bool:
    text = _compact(cell)
    return bool(_NUMBER.fullmatch(text)) and any(form.fullmatch(text) for form in _FORMS.values())


def is_numeric(column: Column) -> bool:
    return column.is_empty or column.share(lambda cell: is_blank(cell) or is_number(cell)) >= 0.5


def decimal_mark(grid: Grid, columns: Sequence[Column], notes: list[Note]) -> str:
    """'point' or 'comma', settled from all the cells: 1.234 alone could be either."""
    numbers = {text for column in columns for text in map(_compact, column.cells) if _NUMBER.fullmatch(text)}
    marked = sorted(text for text in numbers if "." in text or "," in text)
    votes = {mark: sum(bool(form.fullmatch(text)) for text in marked) for mark, form in _FORMS.items()}
    doubtful = [text for text in marked if _EITHER_WAY.fullmatch(text)]
    if votes["point"] != votes["comma"] or not doubtful:
        return "comma" if votes["comma"] > votes["point"] else "point"

    example = doubtful[0]
    as_decimal, as_thousands = ("point", "comma") if "." in example else ("comma", "point")
    plain = [abs(float(text)) for text in numbers.difference(marked)]
    if all(text.endswith("000") for text in doubtful) and not plain:
        return as_decimal
    if "," in example and grid.separator == ",":
        return as_thousands
    # Whole numbers that run up towards 1000 and then gain a mark are grouped, not fractional.
    least = min(abs(float(re.sub("[.,]", "", text))) for text in doubtful)
    if plain and least / 10 <= max(plain) < 1000:
        notes.append(Note(grid.source, f"{example} is read as a whole number. If not, give --decimal {as_decimal}."))
        return as_thousands
    rows = (column.where(lambda cell: _compact(cell) == example) for column in columns)
    line = next(int(grid.lines[found.argmax()]) for found in rows if found.any())
    raise ReadError(
        grid.source,
        f"{example} could be a fraction or thousands. Give --decimal {as_thousands} if it is a whole number, "
        f"or --decimal {as_decimal} if not.",
        line,
    )


def parse_numbers(column: Column, mark: str = "point") -> tuple[np.ndarray, np.ndarray]:
    """Each row's number, or NaN; and which rows hold something that is neither a number nor blank."""
    values = np.full(len(column.cells), np.nan)
    for position, text in enumerate(map(_compact, column.cells)):
        if _NUMBER.fullmatch(text) and _FORMS[mark].fullmatch(text):
            values[position] = float(text.translate(_PLAIN_GROUPING[mark]))
    unreadable = np.isnan(values) & ~np.array([is_blank(cell) for cell in column.cells], dtype=bool)
    return values[column.codes], unreadable[column.codes]
