"""The quick way through long text gives what the general reader gives."""

import pandas as pd
import pytest

from data.readers import ReadOptions, plain_text, read_files
from data.readers.text import read_text
from tests.data.readers.kinds import Traffic

TIMES = pd.date_range("2021-03-01", periods=72, freq="h")
LINES = ["site,time,count", *(f"{site}, {time},{time.hour + 5}" for site in ("Süd", "A") for time in TIMES)]
PLAIN = {
    "unix": "\n".join(LINES) + "\n",
    "windows, no last line end": "\r\n".join(LINES),
    "old mac": "\r".join(LINES),
    "byte-order mark": "\ufeff" + "\n".join(LINES),
    "blank lines": "\n".join([*LINES[:9], "", "", *LINES[9:], "", ""]),
    "empty cells and words for nothing": "\n".join([*LINES, "A,2021-03-05 00:00,", "A,2021-03-05 01:00,NA"]),
    "semicolons": "\n".join(LINES).replace(",", ";"),
}
UNUSUAL = {
    "title": "\n".join(["Counts", *LINES]),
    "quotes": "\n".join(LINES).replace("Süd", '"Süd"'),
    "nul": "\n".join(LINES).replace("Süd", "S\0üd"),
}


def rows_of(path):
    grid = read_text(path, "counts.csv", "counts", ReadOptions(), [])
    rows = ([column[row] for column in grid.columns if not column.is_empty] for row in range(len(grid.lines)))
    return {int(line): row for line, row in zip(grid.lines, rows, strict=True) if any(row)}


@pytest.mark.parametrize("kind", PLAIN | UNUSUAL)
def test_both_ways_give_the_same_cells_lines_and_counts(write, monkeypatch, kind):
    path = write((PLAIN | UNUSUAL)[kind])
    rows = rows_of(path)
    sites = read_files([path]).sites

    monkeypatch.setattr(plain_text, "_LEAST_BYTES", 0)
    separator = ";" if kind == "semicolons" else ","
    assert (plain_text.plain_columns(path, "utf-8", separator, 3) is not None) == (kind in PLAIN)
    assert rows_of(path) == rows
    for quick, general in zip(read_files([path]).sites, sites, strict=True):
        assert quick.site == general.site
        assert quick.rows.equals(general.rows)


def test_a_long_text_with_no_header_keeps_its_last_lane(write, monkeypatch):
    traffic = Traffic(1)
    lanes = [traffic.lane() for _ in range(3)]
    path = write("\n".join(",".join(map(str, row)) for row in zip(TIMES, *lanes, strict=False)))
    [general] = read_files([path]).sites

    monkeypatch.setattr(plain_text, "_LEAST_BYTES", 0)
    [quick] = read_files([path]).sites
    assert [lane.name for lane in quick.lanes] == ["1", "2", "3"]
    assert quick.rows.equals(general.rows)
