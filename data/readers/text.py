"""Delimited and fixed-width text as a grid."""

import csv
import io
import itertools
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from data.readers import limits
from data.readers.decoding import detect_encoding
from data.readers.fixed_width import split_aligned
from data.readers.grid import Column, Grid
from data.readers.notes import Note, ReadError
from data.readers.profiles import record_profile

_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 2 * limits.LINE_BYTES
_SAMPLE_LINES = 400


class _WithoutNuls(io.TextIOWrapper):
    """pandas would end a cell at a NUL, and so turn 1<NUL>23 into 1."""

    def read(self, size: int | None = -1) -> str:
        text = super().read(size)
        while text and not text.strip("\0"):
            text = super().read(size)
        return text.replace("\0", "").replace("\x1a", "")


def read_text(path: Path, source: str, stem: str, stated_encoding: str | None, notes: list[Note]) -> Grid:
    encoding = detect_encoding(path, source, stated_encoding, notes)
    try:
        with _WithoutNuls(path.open("rb"), encoding) as file:
            sample = _sample_lines(file.read(_SAMPLE_CHARACTERS), source)
            file.seek(0)
            profile = record_profile(sample)
            if profile and profile.widths:
                edges = np.cumsum([0, *profile.widths]).tolist()
                lines = file.read().split("\n")
                cuts = itertools.pairwise(edges)
                columns = [Column.of([line[left:right] for line in lines]) for left, right in cuts]
                return Grid(source, stem, columns, np.arange(1, len(lines) + 1), context=(sample[0],))
            separator, width = _separator(sample)
            if not separator:
                return Grid.from_rows(source, stem, split_aligned(file.read().split("\n"), source))
            columns, numbers = _split(file, source, separator, width)
            return Grid(source, stem, columns, numbers, separator, context=(sample[0],) if profile else ())
    except UnicodeError:
        raise ReadError(source, f"the text is not valid {encoding}. Give the right one with --encoding.") from None


def _sample_lines(text: str, source: str) -> list[str]:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > limits.LINE_BYTES:
            raise ReadError(source, f"the line is over the limit of {limits.LINE_BYTES:,} characters.", number)
    filled = [line for line in lines if line.strip()][:_SAMPLE_LINES]
    if not filled:
        raise ReadError(source, "the file is empty. Export it again.")
    return filled


def _separator(lines: list[str]) -> tuple[str, int]:
    """The separator that splits most lines alike, and the widest line; none for aligned text."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    best, best_merit = ("", 0), 0.0
    for separator in declared[1] if declared else _SEPARATORS:
        widths = [_width(line, separator) for line in lines]
        numeric = [width for line, width in zip(lines, widths, strict=True) if re.search(r"\d", line)] or widths
        split = Counter(width for width in numeric[len(numeric) // 3 :] if width > 1)
        if not split:
            continue
        width, agreeing = split.most_common(1)[0]
        # Decimal commas split every row but the header, so a header of the same width counts too.
        has_header = any(seen >= width - 1 and seen > 1 for seen in widths[: max(1, len(widths) - agreeing)])
        merit = split.total() / (len(numeric) - len(numeric) // 3) + 0.2 * has_header
        if separator == "," and width <= 3 and all(re.search(r"\S {2,}\S", line) for line in lines[-3:]):
            merit -= 0.7 * (not has_header)
        if merit > max(best_merit + 0.25 * bool(best[0]), 0.5):
            best, best_merit = (separator, max(widths)), merit
    return best


def _width(line: str, separator: str) -> int:
    if '"' not in line:
        return line.count(separator) + 1
    try:
        return len(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        return 1


def _split(file: io.TextIOWrapper, source: str, separator: str, width: int) -> tuple[list[Column], np.ndarray]:
    # One spare column shows a row that is too long; pandas drops further cells silently at a chunk's start.
    width += 1
    while True:
        if width > limits.COLUMNS + 1:
            raise ReadError(source, f"it has {width - 1:,} columns, over the limit of {limits.COLUMNS:,}.")
        try:
            file.seek(0)
            frame = pd.read_csv(
                _Padded(file, separator * (width - 1) + "\n"),
                sep=separator,
                header=None,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
            break
        except pd.errors.ParserError as error:
            if longer := re.search(r"saw (\d+)", str(error)):
                width = max(int(longer[1]) + 1, min(2 * width, limits.COLUMNS + 1))
                continue
            row = re.search(r"starting at row (\d+)", str(error))
            problem = (
                "a quotation mark is never closed. Close or remove it." if row else f"it is not a table ({error})."
            )
            raise ReadError(source, problem, int(row[1]) if row else None) from None
    columns, breaks = [], np.zeros(len(frame) - 1, np.int32)
    for _, cells in frame.items():
        codes, distinct = cells.cat.codes.to_numpy()[1:], cells.cat.categories.tolist()
        if any("\n" in cell for cell in distinct):
            breaks += np.array([*(cell.count("\n") for cell in distinct), 0], np.int32)[codes]
            _check_for_swallowed_rows(source, separator, codes, distinct)
        columns.append(Column.encode(codes, distinct))
    return columns, np.arange(1, len(frame), dtype=np.int32) + np.cumsum(breaks, dtype=np.int32) - breaks


def _check_for_swallowed_rows(source: str, separator: str, codes: np.ndarray, cells: list[str]) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    mark = re.escape(separator)
    for code, cell in enumerate(cells):
        if re.search(rf"(^|{mark})[\d.]+\n(.*{mark})?\d+[-/.]\d+[-/.]\d+", cell):
            problem = "a stray quotation mark joins this row to the next ones. Close or remove it."
            raise ReadError(source, problem, int((codes == code).argmax()) + 1)


class _Padded(io.TextIOBase):
    """A file with a first line added, which fixes the number of columns for ragged rows."""

    def __init__(self, file: io.TextIOWrapper, first_line: str) -> None:
        self._file, self._pending = file, first_line

    def read(self, size: int | None = -1) -> str:
        pending, self._pending = self._pending, ""
        return pending or self._file.read(size)
