"""Any file's cells as text, whatever they came in."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pandas as pd

_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


def clean(cell: str) -> str:
    """Trim a cell, make its spaces plain and single, and undo Excel's ="0015"."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", _TERMINAL_CODES.sub("", cell)))
    cell = " ".join(cell.split())
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') and '"' not in cell[2:-1] else cell


def as_text(value: object) -> str:
    """A typed cell of a workbook or Parquet file, written so that it can be read only one way."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        text = str(int(value)) if value.is_integer() else str(value)
        return f"{text}0" if re.search(r"\.\d{3}$", text) else text
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell once, and each row's position among them.

    Count files repeat themselves, so parsing the distinct cells alone is what makes the reader quick.
    """

    codes: np.ndarray
    cells: list[str]

    @classmethod
    def encode(cls, codes: np.ndarray, raw: Iterable[str]) -> "Column":
        """From codes into uncleaned cells; -1 is an empty cell."""
        merged, cells = pd.factorize(np.array([*map(clean, raw), ""], dtype=object))
        return cls(merged.astype(np.min_scalar_type(len(cells)))[codes], cells.tolist())

    @classmethod
    def of(cls, raw: Sequence[str]) -> "Column":
        return cls.encode(*pd.factorize(np.array(raw, dtype=object)))

    @classmethod
    def constant(cls, cell: str, length: int) -> "Column":
        return cls(np.zeros(length, np.uint8), [cell])

    def __getitem__(self, row: int) -> str:
        return self.cells[self.codes[row]]

    def take(self, rows: np.ndarray | slice) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = [cell for cell, kept in zip(self.cells, used.tolist(), strict=True) if kept]
        return Column((np.cumsum(used) - 1).astype(codes.dtype)[codes], cells)

    def map(self, rewrite: Callable[[str], str]) -> "Column":
        return Column.encode(self.codes, map(rewrite, self.cells))

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        return np.array([bool(test(cell)) for cell in self.cells], dtype=bool)[self.codes]

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the first filled cells that pass; enough to tell what a column holds."""
        filled = [cell for cell in (self.cells[code] for code in self.codes[:300].tolist()) if cell]
        filled = filled or [cell for cell in self.cells[:300] if cell]
        return sum(bool(test(cell)) for cell in filled) / len(filled) if filled else 0.0

    @property
    def is_empty(self) -> bool:
        return not any(self.cells)

    def joined(self, other: "Column", join: Callable[[str, str], str]) -> "Column":
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(other.cells) + other.codes)
        sides = (divmod(pair, len(other.cells)) for pair in pairs.tolist())
        return Column.encode(codes, (join(self.cells[left], other.cells[right]) for left, right in sides))


@dataclass(frozen=True, eq=False)
class Grid:
    """`source` names the file in messages, `stem` names a site that has no name, `lines` numbers the rows.

    `context` is text from around the table, such as a workbook's other sheets.
    """

    source: str
    stem: str
    columns: list[Column]
    lines: np.ndarray
    separator: str = ""
    context: tuple[str, ...] = ()
    sheet: str = ""

    @classmethod
    def from_rows(cls, source: str, stem: str, rows: Sequence[Sequence[str]]) -> "Grid":
        columns = [Column.of(cells) for cells in zip_longest(*rows, fillvalue="")]
        return cls(source, stem, columns, np.arange(1, len(rows) + 1))

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def take(self, rows: np.ndarray | slice) -> "Grid":
        return replace(self, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])

    def filled_rows(self) -> np.ndarray:
        filled = np.zeros(len(self), bool)
        for column in self.columns:
            filled |= column.where(bool)
        return filled
