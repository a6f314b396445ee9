"""The rows of a file that is kept beside the counts: delimited text, a workbook or a web page."""

import csv
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from analytics.errors import InputError
from data.readers import limits
from data.readers.decoding import decoded_lines, detect_encoding, without_nuls
from data.readers.formulas import unguarded
from data.readers.grid import as_text, check_column_count, clean
from data.readers.kinds import HEAD_BYTES, Kind, kind_of
from data.readers.markup.page_parser import parse_page
from data.readers.markup.spreadsheet_xml import parse_workbook
from data.readers.notes import Note, ReadError
from data.readers.workbooks import Sheets, is_workbook, load_sheets

_SEPARATORS = ",;\t|"
# The separators are tried in the order of how often they come in so many characters at the top.
_SAMPLE_CHARACTERS = 2000


class BrokenRow(ReadError):
    """A row's quotation marks make no sense with the separator that was tried."""


class Row(NamedTuple):
    line: int
    cells: list[str]


class SmallFile(NamedTuple):
    """One way to take a file as a table: a sheet of it, or its text split at one separator."""

    source: str
    # Those that are not blank. They are read as they are asked for.
    rows: Iterator[Row]
    separator: str = ""


def possible_tables(path: Path, notes: list[Note]) -> Iterator[SmallFile]:
    """Yield the ways to take the file as a table, likeliest first."""
    source = path.name
    try:
        _check_size(source, path.stat().st_size)
        with path.open("rb") as file:
            kind = kind_of(file.read(HEAD_BYTES), source)
        if kind in (Kind.TEXT, Kind.MARKSMAN):
            yield from _texts(path, notes)
            return
        sheets = _sheets(path, kind, notes)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise ReadError(source, f"the workbook cannot be opened ({error}). Save it again.") from None
    except OSError as error:
        raise ReadError(str(path), f"the file cannot be read ({error.strerror or error}).") from None
    for name, rows in sheets.items():
        numbered = (Row(line, [as_text(cell) for cell in cells]) for line, cells in enumerate(rows, 1))
        yield SmallFile(f"{source} [{name}]" if len(sheets) > 1 else source, _filled(numbered))


def _check_size(source: str, size: int) -> None:
    if size > limits.SMALL_TABLE_BYTES:
        megabytes = limits.SMALL_TABLE_BYTES // limits.MEGABYTE
        raise ReadError(source, f"the file is over the limit of {megabytes} MB, unpacked, for a table of this kind.")


def _sheets(path: Path, kind: Kind, notes: list[Note]) -> Sheets:
    source = path.name
    most_cells = limits.SMALL_TABLE_CELLS
    if kind is Kind.XML_WORKBOOK:
        return parse_workbook(decoded_lines(path, source, None, notes), source, most_cells)
    if kind is Kind.WEB_PAGE:
        blocks = parse_page(decoded_lines(path, source, None, notes), source, most_cells)
        tables = [[list(map(clean, row)) for row in block] for block in blocks if not isinstance(block, str)]
        return {f"table {number}": rows for number, rows in enumerate(tables, 1)}
    if kind is Kind.ZIP:
        with zipfile.ZipFile(path) as archive:
            _check_size(source, sum(member.file_size for member in archive.infolist()))
            kind = Kind.WORKBOOK if is_workbook(archive, source) else kind
    if kind is not Kind.WORKBOOK:
        raise ReadError(source, "a table of this kind is read from CSV or a workbook. Unpack it, or save it as one.")
    return load_sheets(path, source, most_cells)


def _texts(path: Path, notes: list[Note]) -> Iterator[SmallFile]:
    guesses: list[Note] = []
    try:
        encoding = detect_encoding(path, path.name, stated=None, notes=guesses)
    except ReadError as refusal:
        raise InputError(_without_option(str(refusal))) from None
    for guess in guesses:
        if (note := Note(guess.source, _without_option(guess.text))) not in notes:
            notes.append(note)
    with path.open(encoding=encoding, errors="replace") as file:
        sample = file.read(_SAMPLE_CHARACTERS)
    for separator in sorted(_SEPARATORS, key=sample.count, reverse=True):
        yield SmallFile(path.name, _filled(_text_rows(path, encoding, separator)), separator)


def _without_option(text: str) -> str:
    """--encoding is for the counts alone."""
    return text.replace("give --encoding", "save the file as UTF-8")


def _text_rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    cell_count = 0
    line = 1
    with path.open(encoding=encoding, newline="") as file:
        lines = map(without_nuls, iter(lambda: file.readline(limits.LINE_BYTES), ""))
        reader = csv.reader(lines, delimiter=separator, strict=True)
        try:
            for cells in reader:
                check_column_count(path.name, len(cells))
                cell_count += len(cells)
                if cell_count > limits.SMALL_TABLE_CELLS:
                    problem = (
                        f"the file is over the limit of {limits.SMALL_TABLE_CELLS:,} cells for a table of this kind."
                    )
                    raise ReadError(path.name, f"{problem} Split it.", line)
                yield Row(line, [unguarded(cell) for cell in cells])
                line = reader.line_num + 1
        except csv.Error as error:
            raise BrokenRow(path.name, f"the row cannot be read ({error}). Check its quotation marks.", line) from None
        except UnicodeError:
            raise ReadError(path.name, f"the text is not valid {encoding}. Save it as UTF-8.") from None


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(cell.strip() for cell in row.cells))
