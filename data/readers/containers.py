"""From a file to grids: archives are unpacked, and each kind of file is known by its first bytes."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from data.readers import limits
from data.readers.decoding import decoded_lines
from data.readers.grid import Grid
from data.readers.kinds import HEAD_BYTES, Kind, kind_of
from data.readers.marksman import read_marksman
from data.readers.markup.page_parser import parse_page
from data.readers.markup.pages import page_grids
from data.readers.markup.spreadsheet_xml import parse_workbook
from data.readers.notes import Note, ReadError
from data.readers.options import ReadOptions
from data.readers.parquet import read_parquet
from data.readers.records import with_records_found
from data.readers.text import read_text
from data.readers.unread import NotRead
from data.readers.workbooks import is_workbook, load_sheets, sheet_grids

_ZIP_PASSWORD_FLAG = 1
_DOCUMENT_ENDINGS = (".png", ".jpg", ".doc", ".docx", ".md", ".css", ".js")
_TABLE_ENDINGS = re.compile(
    r"(\.(csv|tsv|txt|dat|vol|psv|prn|xls[xmb]?|ods|html?|xml|cla|parquet|gz|zip))+$", re.IGNORECASE
)
# Unpacking goes a chunk at a time, so that it can stop at the limit.
_CHUNK_BYTES = limits.MEGABYTE


def read_grids(path: Path, options: ReadOptions, notes: list[Note]) -> Iterator[Grid]:
    """Yield every table in a file: one for a text, one a sheet, and those of each file in an archive."""
    try:
        if path.is_dir():
            raise ReadError(path.name, "this is a folder. Name the files in it.")
        if path.stat().st_size > limits.FILE_BYTES:
            limit = limits.size_text(limits.FILE_BYTES)
            raise ReadError(path.name, f"the file is over the limit of {limit}. Split it.")
        with tempfile.TemporaryDirectory(prefix="lanewatch-") as scratch:
            unpacker = _Unpacker(Path(scratch), options, notes)
            yield from unpacker.grids(path, path.name, path.name, depth=0)
    except FileNotFoundError:
        raise ReadError(str(path), "there is no such file. Check the name and the folder.") from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise ReadError(path.name, f"the archive is damaged or cut short ({error}). Fetch or pack it again.") from None
    except OSError as error:
        raise ReadError(path.name, f"the file cannot be read ({error.strerror or error}).") from None


class _Unpacker:
    """Opens one file, and keeps count of the bytes that its archives unpack to."""

    def __init__(self, scratch: Path, options: ReadOptions, notes: list[Note]) -> None:
        self._scratch = scratch
        self._options = options
        self._notes = notes
        self._unpacked_bytes = 0

    def grids(self, path: Path, source: str, file_name: str, depth: int) -> Iterator[Grid]:
        """Yield the tables of the file at `path`, which came out of `depth` archives and was called `file_name`."""
        if depth > limits.ARCHIVE_DEPTH:
            raise ReadError(source, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep. Unpack it first.")
        with path.open("rb") as file:
            kind = kind_of(file.read(HEAD_BYTES), source)
        stem = _TABLE_ENDINGS.sub("", file_name) or file_name
        if kind is Kind.GZIP:
            with gzip.open(path) as packed:
                unpacked = self._unpack(packed, source, depth)
            yield from self.grids(unpacked, source, file_name, depth + 1)
        elif kind is Kind.ZIP:
            yield from self._zip_grids(path, source, stem, depth)
        else:
            yield from self._plain_grids(kind, path, source, stem)

    def _plain_grids(self, kind: Kind, path: Path, source: str, stem: str) -> Iterable[Grid]:
        """Return the tables of a file that is no archive."""
        options = self._options
        if kind is Kind.TEXT:
            return [with_records_found(read_text(path, source, stem, options, self._notes))]
        if kind is Kind.PARQUET:
            return [read_parquet(path, source, stem)]
        if kind is Kind.WORKBOOK:
            return sheet_grids(load_sheets(path, source, limits.WORKBOOK_CELLS), source, stem, options.sheet)
        lines = decoded_lines(path, source, options.encoding, self._notes)
        if kind is Kind.MARKSMAN:
            return read_marksman(lines, source, stem, options, self._notes)
        if kind is Kind.WEB_PAGE:
            return page_grids(parse_page(lines, source, limits.WORKBOOK_CELLS), source, stem, options.sheet)
        return sheet_grids(parse_workbook(lines, source, limits.WORKBOOK_CELLS), source, stem, options.sheet)

    def _zip_grids(self, path: Path, source: str, stem: str, depth: int) -> Iterator[Grid]:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            self._check_size(source, sum(member.file_size for member in members))
            if len(members) > limits.ARCHIVE_MEMBERS:
                raise ReadError(source, f"the archive holds over {limits.ARCHIVE_MEMBERS:,} files. Split it.")
            if is_workbook(archive, source):
                yield from self._plain_grids(Kind.WORKBOOK, path, source, stem)
            else:
                yield from self._member_grids(archive, source, depth)

    def _member_grids(self, archive: zipfile.ZipFile, source: str, depth: int) -> Iterator[Grid]:
        """Files in a format that is not read are passed over, unless there is nothing else."""
        files = [member for member in archive.infolist() if not member.is_dir() and not _is_hidden(member.filename)]
        if not files:
            raise ReadError(source, "the archive is empty.")
        refusals = []
        has_table = False
        for member in sorted(files, key=lambda member: member.filename):
            member_source = f"{source}/{member.filename}"
            if member.flag_bits & _ZIP_PASSWORD_FLAG:
                raise ReadError(member_source, "the archive has a password. Unpack it first.")
            if member.filename.lower().endswith(_DOCUMENT_ENDINGS):
                self._notes.append(Note(member_source, "Passed over: not a table."))
                continue
            with archive.open(member) as packed:
                unpacked = self._unpack(packed, member_source, depth)
            try:
                yield from self.grids(unpacked, member_source, PurePosixPath(member.filename).name, depth + 1)
                has_table = True
            except NotRead as refusal:
                refusals.append(refusal)
                self._notes.append(Note("", f"Passed over {refusal}"))
        if refusals and not has_table:
            raise refusals[0]

    def _unpack(self, packed: IO[bytes] | gzip.GzipFile, source: str, depth: int) -> Path:
        # The name is ours, never the archive's, so no member can land outside the scratch folder.
        target = self._scratch / str(depth)
        with target.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                self._check_size(source, len(chunk))
                is_first_chunk = file.tell() == 0
                if not is_first_chunk and _is_one_repeated_byte(chunk):
                    raise ReadError(source, "it unpacks to megabytes of one repeated character, not to a table.")
                self._unpacked_bytes += len(chunk)
                file.write(chunk)
        return target

    def _check_size(self, source: str, more_bytes: int) -> None:
        if self._unpacked_bytes + more_bytes > limits.UNPACKED_BYTES:
            limit = limits.size_text(limits.UNPACKED_BYTES)
            raise ReadError(source, f"it unpacks to over the limit of {limit}. Split it.")


def _is_one_repeated_byte(chunk: bytes) -> bool:
    """Return whether a full chunk is one byte over and over, as in a zip bomb."""
    return len(chunk) == _CHUNK_BYTES and not chunk.strip(chunk[:1])


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")
