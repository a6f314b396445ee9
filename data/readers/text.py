"""Delimited and fixed-width text as a grid."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from data.readers import limits
from data.readers.decoding import detect_encoding, without_nuls, wrong_encoding
from data.readers.fixed_width import split_aligned
from data.readers.grid import Column, Grid, check_column_count
from data.readers.notes import Note, ReadError
from data.readers.options import ReadOptions
from data.readers.plain_text import plain_columns
from data.readers.profiles import record_profile
from data.readers.vehicles.long_text import may_hold_vehicles, with_all_vehicles

# In order of preference. The comma is last because it also turns up inside numbers and names.
_SEPARATORS = "\t;|,"
# Long enough to show a line that is over the limit.
_SAMPLE_CHARACTERS = 2 * limits.LINE_BYTES
# Enough lines to get past the titles and choose a separator.
_SAMPLE_LINES = 400
# In a longer text, it pays to look first at whether each row is a vehicle.
_LONG_TEXT_BYTES = 500_000

# A separator's score is the share of data lines that it splits, and it must split more than this.
_LEAST_SCORE = 0.5
# Decimal commas split every row but the header, so splitting a header too earns this.
_HEADER_BONUS = 0.2
# Taken off the comma where the text looks lined up with spaces, which suggests that its commas are inside numbers.
_ALIGNED_PENALTY = 0.7
# Commas inside numbers make only a few cells; with more, the comma is a separator whatever the spaces.
_MOST_CELLS_IF_ALIGNED = 3
# So many lines at the sample's end must all have wide gaps for the text to look lined up.
_ALIGNED_LINES = 3
# A separator must beat a preferred one by this much.
_PREFERENCE_MARGIN = 0.25


class _WithoutNuls(io.TextIOWrapper):
    """A text file without NULs and DOS end marks. pandas would end a cell at a NUL, and so turn 1<NUL>23 into 1."""

    def read(self, size: int | None = -1) -> str:
        text = super().read(size)
        # A block of nothing but NULs must not pass for the end of the file.
        while text and not text.strip("\0"):
            text = super().read(size)
        return without_nuls(text)


class _WithFirstLine(io.TextIOBase):
    """A text file with a line put before it."""

    def __init__(self, file: TextIO, first_line: str) -> None:
        self._file = file
        self._first_line = first_line

    def read(self, size: int | None = -1) -> str:
        text = self._first_line or self._file.read(-1 if size is None else size)
        self._first_line = ""
        return text


def read_text(path: Path, source: str, stem: str, options: ReadOptions, notes: list[Note]) -> Grid:
    """Return a text's cells. Of a long one with a row for each vehicle, only the columns in use are read."""
    encoding = detect_encoding(path, source, options.encoding, notes)
    try:
        with _WithoutNuls(path.open("rb"), encoding) as file:
            if path.stat().st_size > _LONG_TEXT_BYTES:
                head = [file.readline(limits.LINE_BYTES) for _ in range(_SAMPLE_LINES)]
                file.seek(0)
                if may_hold_vehicles(head):
                    head_grid = _split_into_cells(io.StringIO("".join(head).removesuffix("\n")), source, stem)
                    if grid := with_all_vehicles(head_grid, path, encoding, options):
                        return grid
            return _split_into_cells(file, source, stem, partial(plain_columns, path, encoding))
    except UnicodeError:
        raise wrong_encoding(source, encoding) from None


def _split_into_cells(
    file: TextIO, source: str, stem: str, quick_way: Callable[[str, int], list[Column] | None] | None = None
) -> Grid:
    """Split by an agency's field widths, else at a separator, else where spaces line the columns up."""
    sample = _sample_lines(file.read(_SAMPLE_CHARACTERS), source)
    file.seek(0)
    profile = record_profile(sample)
    context = (sample[0],) if profile else ()
    if profile and profile.widths:
        lines = file.read().split("\n")
        columns = _cut_at_widths(lines, profile.widths)
        return Grid(source, stem, columns, np.arange(1, len(lines) + 1), context=context)
    separator, column_count = _choose_separator(sample)
    if not separator:
        rows = split_aligned(file.read().split("\n"), source)
        return Grid.from_rows(source, stem, rows)
    check_column_count(source, column_count)
    if quick_way and (plain := quick_way(separator, column_count)):
        lines_of_rows = np.arange(1, len(plain[0].codes) + 1, dtype=np.int32)
        # Later steps expect delimited text to end in the spare column that `_read_delimited` gives it.
        spare = Column.constant("", len(lines_of_rows))
        return Grid(source, stem, [*plain, spare], lines_of_rows, separator, context=context)
    frame = _read_delimited(file, source, separator, column_count)
    columns, line_numbers = _columns_and_lines(frame, source, separator)
    return Grid(source, stem, columns, line_numbers, separator, context=context)


def _sample_lines(text: str, source: str) -> list[str]:
    """Return the first lines that are not blank."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > limits.LINE_BYTES:
            raise ReadError(source, f"the line is over the limit of {limits.LINE_BYTES:,} characters.", number)
    filled = [line for line in lines if line.strip()]
    if not filled:
        raise ReadError(source, "the file is empty. Export it again.")
    return filled[:_SAMPLE_LINES]


def _cut_at_widths(lines: list[str], widths: tuple[int, ...]) -> list[Column]:
    edges = itertools.accumulate(widths, initial=0)
    return [Column.of([line[start:end] for line in lines]) for start, end in itertools.pairwise(edges)]


def _choose_separator(lines: list[str]) -> tuple[str, int]:
    """Return the separator that splits the lines best and the most cells in a line, or ('', 0) if none does."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    candidates = declared[1] if declared else _SEPARATORS
    best = ("", 0)
    score_to_beat = _LEAST_SCORE
    for separator in candidates:
        cell_counts = [_cell_count(line, separator) for line in lines]
        score = _separator_score(separator, lines, cell_counts)
        if score > score_to_beat:
            best = (separator, max(cell_counts))
            score_to_beat = score + _PREFERENCE_MARGIN
    return best


def _separator_score(separator: str, lines: list[str], cell_counts: list[int]) -> float:
    """Score a separator that splits `lines` into `cell_counts` cells each."""
    with_digits = [count for line, count in zip(lines, cell_counts, strict=True) if re.search(r"\d", line)]
    data_counts = with_digits or cell_counts
    data_counts = data_counts[len(data_counts) // 3 :]  # the first third may be titles
    split_lines = Counter(count for count in data_counts if count > 1)
    if not split_lines:
        return 0.0
    usual_count, usual_lines = split_lines.most_common(1)[0]
    top_counts = cell_counts[: max(1, len(lines) - usual_lines)]
    has_header = any(count > 1 and count >= usual_count - 1 for count in top_counts)

    score = split_lines.total() / len(data_counts)
    if has_header:
        return score + _HEADER_BONUS
    if separator == "," and usual_count <= _MOST_CELLS_IF_ALIGNED and _looks_aligned(lines):
        return score - _ALIGNED_PENALTY
    return score


def _looks_aligned(lines: list[str]) -> bool:
    return all(re.search(r"\S {2,}\S", line) for line in lines[-_ALIGNED_LINES:])


def _cell_count(line: str, separator: str) -> int:
    if '"' not in line:
        return line.count(separator) + 1
    try:
        return len(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        return 1


def _read_delimited(file: TextIO, source: str, separator: str, column_count: int) -> pd.DataFrame:
    """Read all cells as categories, starting again with more columns if a row needs them.

    The frame's first row is not from the file: it is added to fix the number of columns for ragged rows.
    """
    while True:
        check_column_count(source, column_count)
        # One spare column shows a row that is too long; pandas drops further cells silently at a chunk's start.
        empty_row = separator * column_count + "\n"
        try:
            file.seek(0)
            return pd.read_csv(
                _WithFirstLine(file, empty_row),
                sep=separator,
                header=None,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            longer_row = re.search(r"saw (\d+)", str(error))
            if not longer_row:
                raise _parser_refusal(source, error) from None
            # Doubling keeps the number of attempts small.
            doubled = min(2 * column_count + 1, limits.COLUMNS)
            column_count = max(int(longer_row[1]), doubled)


def _parser_refusal(source: str, error: pd.errors.ParserError) -> ReadError:
    if open_quote := re.search(r"starting at row (\d+)", str(error)):
        return ReadError(source, "a quotation mark is never closed. Close or remove it.", int(open_quote[1]))
    return ReadError(source, f"it is not a table ({error}).")


def _columns_and_lines(frame: pd.DataFrame, source: str, separator: str) -> tuple[list[Column], np.ndarray]:
    """Return the columns without the added first row, and the line on which each row starts."""
    columns = []
    line_breaks = np.zeros(len(frame) - 1, np.int32)
    for _, values in frame.items():
        codes = values.cat.codes.to_numpy()[1:]
        cells = values.cat.categories.tolist()
        if any("\n" in cell for cell in cells):
            breaks_in_cell = [cell.count("\n") for cell in cells]
            line_breaks += np.array([*breaks_in_cell, 0], np.int32)[codes]  # the 0 is for code -1, an absent cell
            _check_for_swallowed_rows(source, separator, codes, cells)
        columns.append(Column.encode(codes, cells))
    lines = np.arange(1, len(frame), dtype=np.int32)
    lines += np.cumsum(line_breaks, dtype=np.int32) - line_breaks
    return columns, lines


def _check_for_swallowed_rows(source: str, separator: str, codes: np.ndarray, cells: list[str]) -> None:
    """Refuse a cell that holds whole rows, as two stray quotation marks make of the rows between them."""
    escaped = re.escape(separator)
    count_then_dated_line = re.compile(rf"(^|{escaped})[\d.]+\n(.*{escaped})?\d+[-/.]\d+[-/.]\d+")
    for code, cell in enumerate(cells):
        if count_then_dated_line.search(cell):
            line = int((codes == code).argmax()) + 1
            raise ReadError(source, "a stray quotation mark joins this row to the next ones. Close or remove it.", line)
