"""The time stamp of each row, and the rows that have none or are malformed."""

import re
from dataclasses import replace

import numpy as np

from analytics.wording import counted
from data.readers.clocks import SECONDS_A_DAY
from data.readers.extract.bad_rows import report_bad_rows
from data.readers.layout.columns import STAMP_ROLES, Layout
from data.readers.layout.stamp_cells import date_and_clock, days_after_first
from data.readers.names import NAME_ROLES
from data.readers.notes import Choice, Note, lines_text, quoted
from data.readers.numbers import is_number
from data.readers.options import ReadOptions
from data.readers.stamps import Stamps, parse_stamps
from data.readers.table import Table
from data.readers.vocabulary import is_summary, key

_PIECE_OF_STAMP = re.compile(r"\d[-/.:]\d")
_HEADER_OF_END = re.compile(r"^end|end(ing)?$|^he$")  # HE is 'hour ending'


def read_stamps(
    table: Table, layout: Layout, options: ReadOptions, notes: list[Note], of_vehicles: bool = False
) -> tuple[Stamps, np.ndarray]:
    """Return the stamps, and which rows have one and are otherwise well formed."""
    date, clock = date_and_clock(table, layout, options)
    stamps = parse_stamps(table.body, date, clock, options.dates, notes)
    if clock and not layout.has_dates:
        stamps = replace(stamps, seconds=stamps.seconds + SECONDS_A_DAY * days_after_first(table, layout, clock))
    is_dated = ~np.isnan(stamps.seconds)
    if not is_dated.all():
        holds_data = table.body.rows_where(is_number, layout.count_columns)
        if of_vehicles:
            # A vehicle's row may have no number at all.
            holds_data |= _named_like_dated_rows(table, layout, is_dated)
        _report_undated(table, layout, is_dated, holds_data, notes)

    is_too_long = _too_long_rows(table, layout, is_dated)
    separator = quoted(table.body.separator)
    remedy = (
        f"Put quotation marks round a value with a {separator} in it, or add the {separator} that the header lacks."
    )
    report_bad_rows(table, is_too_long, "the row has more cells than the header", remedy, notes, layout)
    return stamps, is_dated & ~is_too_long


def stamps_mark_ends(table: Table, layout: Layout, stamps: Stamps, options: ReadOptions, notes: list[Note]) -> bool:
    """Return whether the stamps mark the ends of intervals and not their starts."""
    if options.stamps:
        return options.stamps == "end" and (stamps.has_clock or bool(layout.intervals))
    if layout.intervals:
        return layout.intervals.runs_to_24
    positions = layout.positions("time", "date")
    header = table.headers[positions[0]] if positions else ""
    if stamps.has_clock and _HEADER_OF_END.search(key(header)):
        reason = f"the column is called {quoted(header)}"
    elif stamps.runs_to_24:
        reason = "the hours run to 24"
    else:
        return False
    text = f"Stamps are taken as the ends of intervals, as {reason}."
    notes.append(Note(table.source, text, choices=(Choice.of("them as starts", stamps="start"),)))
    return True


def _named_like_dated_rows(table: Table, layout: Layout, is_dated: np.ndarray) -> np.ndarray:
    """Return which rows have a site, direction, lane or class that some dated row has too."""
    is_named = np.zeros(len(is_dated), bool)
    for position in layout.positions(*NAME_ROLES, "class"):
        column = table.body.columns[position]
        is_named |= np.isin(column.codes, column.codes[is_dated]) & column.where(bool)
    return is_named


def _report_undated(
    table: Table, layout: Layout, is_dated: np.ndarray, holds_data: np.ndarray, notes: list[Note]
) -> None:
    """Report rows with a garbled date as bad, and the other undated rows as passed over."""
    body = table.body
    is_garbled = _garbled_rows(table, layout, is_dated, holds_data)
    if is_garbled.any() or not is_dated.any():
        example_row = int(is_garbled.argmax())
        stamp = " ".join(body.columns[position][example_row] for position in layout.positions(*STAMP_ROLES))
        is_bad = is_garbled if is_dated.any() else ~is_dated
        problem = f"{quoted(stamp)} is not a date and time"
        report_bad_rows(table, is_bad, problem, "Write it like 2024-01-31 17:00.", notes, layout)
    lines = body.lines[~is_dated & ~is_garbled]
    if len(lines):
        text = f"Passed over {counted(len(lines), 'row')} with no date, such as totals or notes ({lines_text(lines)})."
        notes.append(Note(table.source, text, len(lines)))


def _garbled_rows(table: Table, layout: Layout, is_dated: np.ndarray, holds_data: np.ndarray) -> np.ndarray:
    """Return which rows hold counts but no readable date. Totals, footers and repeated headers are not counts."""
    body = table.body
    is_garbled = ~is_dated & holds_data
    is_garbled &= ~body.rows_where(is_summary, range(len(body.columns)))
    if is_dated.any():
        # Below the last dated row is the footer, apart from rows with something like a stamp.
        footer_start = np.flatnonzero(is_dated)[-1] + 1
        resembles_stamp = body.rows_where(_PIECE_OF_STAMP.search, layout.positions(*STAMP_ROLES))
        is_garbled[footer_start:] &= resembles_stamp[footer_start:]
    return is_garbled


def _too_long_rows(table: Table, layout: Layout, is_dated: np.ndarray) -> np.ndarray:
    """Return which dated rows have a number beyond the last header, as when a value holds the separator."""
    if not (table.has_header and table.body.separator):
        return np.zeros(len(table.body), bool)
    last_named = max(position for position in range(len(table.headers)) if not table.is_unnamed(position))
    beyond_header = [position for position in layout.free(table) if position > last_named]
    return is_dated & table.body.rows_where(is_number, beyond_header)
