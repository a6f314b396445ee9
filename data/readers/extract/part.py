"""A table's counts in long form, a row for each count."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data.readers.clocks import SECONDS_A_DAY
from data.readers.extract.class_rows import without_class_rows
from data.readers.extract.row_counts import read_counts
from data.readers.extract.row_names import direction_name, lane_name, no_such_site, read_names
from data.readers.extract.row_stamps import read_stamps, stamps_mark_ends
from data.readers.extract.row_totals import check_own_totals
from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.notes import Note, ReadError
from data.readers.options import ReadOptions
from data.readers.rates import RateEvidence, rate_evidence
from data.readers.stamps import Stamps, is_stamp
from data.readers.table import Table

# An unused column with more distinct values than this is unlikely to be an overlooked site or lane.
_MOST_SPARE_VALUES = 50


@dataclass(frozen=True, eq=False)
class Part:
    """The counts of one table, before they are joined with those of other tables."""

    source: str
    # Columns: site, direction, lane, seconds (the stamp as written, since 1970), count (NaN if the file marks it
    # missing), estimated, withdrawn, line, and offset (seconds ahead of UTC) if the stamps give one. Then any measures.
    rows: pd.DataFrame
    options: ReadOptions
    # The stamps mark the ends of intervals.
    stamps_end: bool
    # The interval in seconds, if the layout gives it.
    step: int | None
    # Unused columns, to suggest to the user if counts conflict.
    spare_headers: list[str]
    # The order of day and month, if one was needed.
    date_order: str | None
    rate: RateEvidence = field(default_factory=RateEvidence)
    # By site, what is counted where it is not motor vehicles.
    counted: dict[str, str] = field(default_factory=dict)
    # An agency's format is known, and so is not second-guessed.
    is_agency_format: bool = False
    # Its records have a fixed number of lanes, whatever the site has.
    has_spare_lanes: bool = False


def extract_part(table: Table, layout: Layout, options: ReadOptions, notes: list[Note]) -> Part:
    if not len(table.body):
        raise ReadError(table.source, "there is a header but no rows of counts. Export it again.")
    stamps, usable = read_stamps(table, layout, options, notes)
    names, usable = read_names(table, layout, options, usable, notes)
    if not usable.any():
        raise ReadError(table.source, "every row is a total or a note, and none holds counts. Export it again.")
    read = read_counts(table, layout, options, usable, notes)
    check_own_totals(table, layout, read, stamps.seconds, usable, options, notes)

    counts_a_row = len(layout.count_columns)
    rows = pd.DataFrame(
        {
            **_names_by_count(layout, names, usable),
            "seconds": _seconds_by_count(layout, stamps, usable),
            "count": read.counts.ravel(),
            "estimated": read.estimated.ravel(),
            "withdrawn": read.withdrawn.ravel(),
            "line": np.repeat(table.body.lines[usable], counts_a_row),
            **{name: values.ravel() for name, values in read.measures.items()},
        },
        copy=False,
    )
    if stamps.offsets is not None and not layout.intervals:
        rows["offset"] = np.repeat(stamps.offsets[usable].astype(np.float32), counts_a_row)
    counted = _counted_by_site(layout, names["site"].take(usable))
    if (classes := layout.column(table, "class")) is not None:
        rows["class"] = _combine_names(classes.take(usable), [""] * counts_a_row, lambda name, _: name)
        rows, counted = without_class_rows(rows, table.source, notes)
    if options.site and any(series.site for series in layout.series.values()):
        rows = _of_site(table, rows, options.site)
    return Part(
        source=table.source,
        rows=rows,
        options=options,
        stamps_end=stamps_mark_ends(table, layout, stamps, options, notes),
        step=_known_step(table, layout, stamps),
        spare_headers=_spare_headers(table, layout),
        date_order=stamps.order,
        rate=rate_evidence([table.headers[position] for position in layout.count_columns], read.counts),
        counted=counted,
        is_agency_format=bool(table.profile),
        has_spare_lanes=bool(table.profile and table.profile.record and len(layout.series) > 1),
    )


def _counted_by_site(layout: Layout, sites: Column) -> dict[str, str]:
    return {
        series.site or site: series.counted
        for series in layout.series.values()
        if series.counted
        for site in sites.cells
    }


def _of_site(table: Table, rows: pd.DataFrame, wanted: str) -> pd.DataFrame:
    """Return the rows of one of the sites that the headers name."""
    sites = rows.site.cat.categories
    chosen = [site for site in sites if site.casefold() == wanted.casefold()]
    if not chosen:
        raise no_such_site(table, wanted, sites)
    return rows[rows.site.isin(chosen)]


def _seconds_by_count(layout: Layout, stamps: Stamps, usable: np.ndarray) -> np.ndarray:
    """Return the stamp of every count, row by row."""
    row_seconds = stamps.seconds[usable].astype(np.int64)
    if not layout.intervals:
        return np.repeat(row_seconds, len(layout.series))
    midnights = row_seconds - row_seconds % SECONDS_A_DAY
    return np.add.outer(midnights, list(layout.intervals.labels.values())).ravel()


def _names_by_count(layout: Layout, names: dict[str, Column], usable: np.ndarray) -> dict[str, pd.Categorical]:
    """Return the site, direction and lane of every count, row by row."""
    unnamed = [""] * len(layout.count_columns)
    header_directions = [series.direction for series in layout.series.values()] or unnamed
    header_lanes = [series.lane for series in layout.series.values()] or unnamed
    header_sites = [series.site for series in layout.series.values()] or unnamed
    return {
        "site": _combine_names(
            names["site"].take(usable), header_sites, lambda from_row, from_header: from_header or from_row
        ),
        "direction": _combine_names(names["direction"].take(usable), header_directions, direction_name),
        "lane": _combine_names(names["lane"].take(usable), header_lanes, lane_name),
    }


def _combine_names(from_rows: Column, from_headers: list[str], combine: Callable[[str, str], str]) -> pd.Categorical:
    """Return `combine(row's name, header's name)` for every count, calling it once for each distinct pair."""
    header_codes, header_names = pd.factorize(np.array(from_headers, dtype=object))
    combined = [combine(cell, header) for cell in from_rows.cells for header in header_names]
    pair_codes, names = pd.factorize(np.array(combined, dtype=object))
    by_cell_and_name = pair_codes.astype(np.int32).reshape(len(from_rows.cells), len(header_names))
    by_cell_and_column = by_cell_and_name[:, header_codes]
    by_row_and_column = by_cell_and_column[from_rows.codes]
    return pd.Categorical.from_codes(by_row_and_column.ravel(), pd.Index(names, dtype=str))


def _known_step(table: Table, layout: Layout, stamps: Stamps) -> int | None:
    if layout.intervals:
        return layout.intervals.step
    if stamps.has_clock:
        return None
    # Many midnights are days. A single one that is written with its time may be the first hour of a day.
    dates = layout.column(table, "date")
    written = [cell for cell in dates.cells if is_stamp(cell)] if dates else []
    return None if len(written) == 1 and ":" in written[0] else SECONDS_A_DAY


def _spare_headers(table: Table, layout: Layout) -> list[str]:
    return [
        table.headers[position]
        for position in layout.free(table)
        if 1 < len(table.body.columns[position].cells) <= _MOST_SPARE_VALUES
    ]
