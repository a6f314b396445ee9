"""Checking the counts against a total at the end of each row, or at the foot of the table."""

from typing import NamedTuple

import numpy as np

from data.readers.clocks import SECONDS_A_DAY
from data.readers.extract.row_counts import RowCounts
from data.readers.layout.columns import Layout
from data.readers.notes import Note, quoted
from data.readers.numbers import parse_numbers
from data.readers.options import ReadOptions
from data.readers.sums import adds_up
from data.readers.table import Table
from data.readers.total_checks import compare_with_total
from data.readers.vocabulary import key

_FOOTER_LABELS = ("total", "totals", "grandtotal", "sum", "summe", "totaal")


class _Mismatch(NamedTuple):
    """Sums of the counts, and the file's totals that they miss. `total_name` names those in a message."""

    summed: np.ndarray
    total_name: str
    totals: np.ndarray


def check_own_totals(
    table: Table,
    layout: Layout,
    read: RowCounts,
    seconds: np.ndarray,
    usable: np.ndarray,
    options: ReadOptions,
    notes: list[Note],
) -> None:
    """Note or ask about totals that the counts miss. An agency's may follow rules of their own, and are not checked."""
    if table.profile or options.trust or "count" in options.columns:
        return
    for mismatch in (
        _row_mismatch(table, layout, read, usable),
        _footer_mismatch(table, layout, read, seconds, usable),
    ):
        if mismatch:
            compare_with_total(table.source, "the counts", *mismatch, options, notes, can_read_total=False)


def _row_mismatch(table: Table, layout: Layout, read: RowCounts, usable: np.ndarray) -> _Mismatch | None:
    """If no column of totals is the sum of each row, compare with the largest."""
    if not layout.row_totals:
        return None
    summed = read.counts.sum(axis=1)
    totals = [parse_numbers(table.body.columns[position], read.decimal)[0][usable] for position in layout.row_totals]
    if any(adds_up(total, summed) for total in totals):
        return None
    largest = int(np.argmax([np.nansum(total) for total in totals]))
    return _Mismatch(summed, quoted(table.headers[layout.row_totals[largest]]), totals[largest])


def _footer_mismatch(
    table: Table, layout: Layout, read: RowCounts, seconds: np.ndarray, usable: np.ndarray
) -> _Mismatch | None:
    """Compare with a single total under the last row. Where there are several, each covers an unknown part."""
    if usable[-1] or np.isnan(read.counts).any():
        return None
    others = table.body.take(~usable)
    labelled = np.flatnonzero(others.rows_where(lambda cell: key(cell) in _FOOTER_LABELS, range(len(others.columns))))
    is_plain = all(len(series.added) <= 1 and not series.subtracted for series in layout.series.values())
    rows_below = len(usable) - np.flatnonzero(usable)[-1] - 1
    if len(labelled) != 1 or len(others) > rows_below or not is_plain or layout.roles.get("class"):
        return None
    footer = others.take(labelled)
    totals = np.array(
        [parse_numbers(footer.columns[position], read.decimal)[0][0] for position in layout.count_columns]
    )
    days = seconds[usable] // SECONDS_A_DAY
    summed = read.counts.sum(axis=0)
    last_day = read.counts[days == days[-1]].sum(axis=0)
    grand_total = np.full(len(totals), summed.sum())
    if any(adds_up(totals, candidate) for candidate in (summed, last_day, grand_total)):
        return None
    return _Mismatch(summed, f"the total on line {footer.lines[0]}", totals)
