"""TMG classification records: a record is one interval of one lane, with its total and a count for each class."""

import numpy as np
import pandas as pd

from data.readers.agencies.rewriting import (
    blanked,
    clock_column,
    column_of,
    counts_in,
    field,
    numbered_fields,
    renamed,
    with_only,
)
from data.readers.agencies.tmg import records
from data.readers.agencies.tmg.volume import lane_and_day
from data.readers.class_schemes import fhwa_class
from data.readers.grid import Column
from data.readers.notes import Findings, ReadError
from data.readers.table import Table

CLASS_FIELD = r"(?:class|cls|bin|cc)(\d\d?)(?:count)?"
_TOTAL = "total(interval)?(vol|volume|count)?|volume|tvol"
# With fewer, a station's classes are groups, which its station record describes.
_FHWA_CLASSES = 13
# The orders in which the three fields after the hour may come. The first is that of fixed-width records.
FIELD_ORDERS = (
    ("time_increment", "total_volume", "restrictions"),
    ("restrictions", "time_increment", "total_volume"),
    ("time_increment", "restrictions", "total_volume"),
)
# A few records may be damaged, but the right order makes sense of this share of them.
_LEAST_SENSIBLE_SHARE = 0.8


def read_classes(table: Table, findings: Findings) -> Table:
    table = records.well_formed(table, "C", findings.notes)
    sites = records.site_names(table, findings)
    table = records.with_device_problems_marked(table, findings.notes)
    class_counts = _class_counts(table)
    class_numbers = np.where(~np.isnan(class_counts), np.arange(1, class_counts.shape[1] + 1), 0)
    # For each record, how many classes its station reports.
    reported = pd.Series(class_numbers.max(axis=1)).groupby(sites.codes).transform("max").to_numpy()

    [hours] = counts_in([field(table, records.HOUR)]).T
    _, starts = records.intervals_of(table)
    columns = {
        **lane_and_day(table),
        "site": sites,
        "time": clock_column(np.where(hours < 24, 60 * hours + starts, np.nan)),
        "count": _totals(field(table, _TOTAL), class_counts, reported),
        **_named_classes(class_counts, reported),
    }
    _refuse_lone_increment(table)
    return with_only(table, columns)


def read_classes_in_any_order(table: Table, findings: Findings) -> Table:
    """With no header, take the order of increment, total and restriction in which the records make sense."""
    class_sums = np.nansum(_class_counts(table), axis=1)
    for order in FIELD_ORDERS:
        ordered = renamed(table, dict(zip(FIELD_ORDERS[0], order, strict=True)))
        [totals] = counts_in([field(ordered, _TOTAL)]).T
        is_sensible = (
            records.increments_of(ordered).where(records.INTERVAL_OF.__contains__)
            & field(ordered, records.RESTRICTION).where(lambda cell: len(cell) < 2 and cell in "012345")
            & ~(totals < class_sums)
        )
        if is_sensible.mean() >= _LEAST_SENSIBLE_SHARE:
            return read_classes(ordered, findings)
    problem = (
        "in these classification records, the hour is not followed by a time increment, a total and a restriction."
    )
    raise ReadError(table.source, f"{problem} Export them again, with a header.", int(table.body.lines[0]))


def _class_counts(table: Table) -> np.ndarray:
    classes = list(numbered_fields(table, CLASS_FIELD).values())
    if not classes:
        raise ReadError(table.source, "these classification records do not all have one separator. Export them again.")
    return counts_in(classes)


def _totals(stated: Column, class_counts: np.ndarray, reported: np.ndarray) -> Column:
    """Return the stated totals, which include unclassified vehicles. Where one is left out, sum the classes."""
    is_reported = np.arange(class_counts.shape[1]) < reported[:, None]
    sums = np.where(is_reported, class_counts, 0).sum(axis=1)
    sums[reported == 0] = np.nan
    return stated.joined(column_of(sums), lambda total, class_sum: class_sum if total in ("", "-1") else total)


def _named_classes(class_counts: np.ndarray, reported: np.ndarray) -> dict[str, Column]:
    """Return FHWA's classes from class_fhwa_1, and a station's own groups of them from class_group_1."""
    are_groups = reported < _FHWA_CLASSES
    columns = {}
    for number, counts in enumerate(class_counts.T, 1):
        column = column_of(counts)
        columns[fhwa_class(number)] = blanked(column, are_groups)
        columns[f"class_group_{number}"] = blanked(column, ~are_groups)
    return {name: column for name, column in columns.items() if not column.is_empty}


def _refuse_lone_increment(table: Table) -> None:
    """Records that all have the same increment are an hour apart, and would pass for whole hours."""
    increments = records.increments_of(table).take(slice(None)).cells
    if len(increments) == 1 and increments[0]:
        problem = f"every record has the time increment {increments[0]}, which is only part of an hour."
        raise ReadError(table.source, f"{problem} Add the other increments, or leave it blank for whole hours.")
