"""Tables as files: CSV, xlsx, Parquet, and TMG volume records."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
import pandas as pd

from analytics.counts import HOUR
from analytics.errors import InputError
from analytics.filling.clean import Clean
from analytics.resample import resample
from data.csv_writer import write_csv
from data.formulas import guarded
from data.readers.profiles import TMG_DIRECTIONS, TMG_ESTIMATED
from data.readers.vocabulary import key
from data.tables import export_table

FORMATS = ("csv", "xlsx", "parquet", "tmg")
_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767


def format_of(name: str, allowed: Iterable[str] = FORMATS) -> str:
    ending = name.rpartition(".")[2].lower().replace("vol", "tmg")
    if ending not in allowed:
        endings = ", ".join(f".{own.replace('tmg', 'vol')}" for own in allowed)
        raise InputError(f"The ending of '{name}' does not say which format to write. Use one of {endings}.")
    return ending


def write_tables(tables: Iterable[pd.DataFrame], file: BinaryIO, format: str) -> None:
    {"csv": write_csv, "xlsx": _write_workbook, "parquet": _write_parquet}[format](tables, file)


def write_clean(sites: Iterable[Clean], file: BinaryIO, format: str) -> None:
    if format == "tmg":
        file.write("|".join(_TMG_HEADER).encode() + b"\r\n")
        file.writelines(record.encode() + b"\r\n" for site in sites for record in _tmg_records(site))
    else:
        write_tables(map(export_table, sites), file, format)


def _write_workbook(tables: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    """Text is written as text, never as a formula. A full sheet continues on the next."""
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        bold, as_time = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        sheet, row = None, 0
        for table in tables:
            for cells in [None] * (sheet is None) + list(table.astype(object).itertuples(index=False, name=None)):
                if sheet is None or row == _SHEET_ROWS:
                    sheet, row = book.add_worksheet(), 0
                    sheet.set_column(0, len(table.columns) - 1, 17)
                    sheet.freeze_panes(1, 0)
                    sheet.write_row(0, 0, table.columns, bold)
                row += cells is not None
                for column, cell in enumerate(cells or ()):
                    if isinstance(cell, str):
                        if len(cell) > _CELL_CHARACTERS:
                            raise InputError("A note is too long for a workbook's cell. Export as CSV.")
                        sheet.write_string(row, column, cell)
                    elif isinstance(cell, pd.Timestamp):
                        sheet.write_datetime(row, column, cell, as_time)
                    elif cell is not None and cell == cell:
                        sheet.write_number(row, column, cell)


def _write_parquet(tables: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    writer = None
    for table in tables:
        texts = {name: str for name, dtype in table.dtypes.items() if isinstance(dtype, pd.CategoricalDtype)}
        part = pa.Table.from_pandas(table.astype(texts), preserve_index=False)
        writer = writer or pq.ParquetWriter(pa.PythonFile(_Unclosed(file), mode="w"), part.schema, compression="zstd")
        writer.write_table(part)
    if writer:
        writer.close()


class _Unclosed(io.RawIOBase):
    """pyarrow closes the file that it is given, and this one is the caller's."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def writable(self) -> bool:
        return True

    def write(self, content: bytes) -> int:  # type: ignore[override]
        return self._file.write(content)


_TMG_HEADER = (
    *("record_type", "state_code", "f_system", "station_id", "travel_dir", "travel_lane"),
    *(
        "year_record",
        "month_record",
        "day_record",
        "day_of_week",
        *(f"hour_{hour:02}" for hour in range(24)),
        "restrictions",
    ),
)


def _tmg_direction(site: str, direction: str) -> str:
    letters = re.sub(
        r"(north|south|east|west)", lambda word: word[1][0], key(direction).removesuffix("bound")
    ).removesuffix("b")
    codes = {key(name): code for code, name in TMG_DIRECTIONS.items()} | {"": "9"}
    if letters not in codes:
        raise InputError(
            f"TMG records need compass directions, and {site} has '{direction}'. Export it in another format."
        )
    return codes[letters]


def _tmg_records(cleaned: Clean) -> Iterator[str]:
    """Pipe-delimited, as since 2020. A record cannot mark single hours, so a day with any estimate is marked whole."""
    site = cleaned.counts.site
    if HOUR % cleaned.counts.interval:
        raise InputError(f"TMG records are hourly, and {site} is not counted by the hour. Export it in another format.")
    rows = resample(cleaned.as_counts(), HOUR).rows
    station = re.sub(r'[|"\r\n]', " ", site)
    for (direction, lane), own in rows.groupby(["direction", "lane"], observed=True):
        if lane and lane not in list("123456789"):
            raise InputError(
                f"TMG records need lanes numbered 1 to 9, and {site} has '{lane}'. Export it in another format."
            )
        by_day = (
            own.groupby([own.time.dt.normalize(), own.time.dt.hour])["count"].sum().unstack().reindex(columns=range(24))
        )
        estimated = own.groupby(own.time.dt.normalize()).estimated.any()
        head = ["3", "00", "", guarded(station), _tmg_direction(site, direction), lane or "0"]
        for day, hours in zip(by_day.index, by_day.to_numpy(), strict=True):
            date = [day.year, f"{day.month:02}", f"{day.day:02}", (day.day_of_week + 1) % 7 + 1]
            counts = ("" if np.isnan(count) else f"{count:.0f}" for count in hours)
            yield "|".join(map(str, [*head, *date, *counts, TMG_ESTIMATED if estimated[day] else "0"]))
