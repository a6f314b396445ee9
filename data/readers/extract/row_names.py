"""The site, direction and lane of each row."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from analytics.wording import counted
from data.readers.extract.bad_rows import report_bad_rows
from data.readers.formulas import unguarded
from data.readers.grid import Column, clean
from data.readers.layout.columns import Layout
from data.readers.names import NAME_ROLES, site_from_titles, tidy_lane
from data.readers.notes import Note, ReadError, all_quoted, lines_text, quoted
from data.readers.numbers import is_blank
from data.readers.options import ReadOptions
from data.readers.table import Table
from data.readers.vocabulary import TOTAL, direction_spelling, is_total, mentions_count


def read_names(
    table: Table, layout: Layout, options: ReadOptions, usable: np.ndarray, notes: list[Note]
) -> tuple[dict[str, Column], np.ndarray]:
    """Return a column for each of NAME_ROLES, and those of the `usable` rows that have their names."""
    row_count = len(table.body)
    names = {role: layout.column(table, role) or Column.constant("", row_count) for role in NAME_ROLES}
    if table.body.separator:
        names = {role: column.map(unguarded) for role, column in names.items()}

    if (quantities := layout.column(table, "quantity")) is not None:
        usable = _without_other_quantities(table, quantities, usable, notes)
    if profile := table.profile:
        if profile.from_site:
            site_cells = names["site"]
            usable = _without_total_rows(table, site_cells, profile.from_site["site"], usable, notes)
            for role, pattern in profile.from_site.items():
                names[role] = _first_matches(site_cells, pattern)
        for role, codes in profile.codes.items():
            names[role] = _decoded(names[role], codes)

    # --site picks one of several sites, or else renames the only one.
    if options.site and len(names["site"].take(usable).cells) > 1:
        usable = _rows_of_site(table, names["site"], options.site, usable)
    if options.site or names["site"].is_empty:
        site = options.site or site_from_titles(table)
        names["site"] = Column.constant(clean(site), row_count)

    for role in NAME_ROLES:
        lacks_name = _rows_lacking_name(names, role, usable)
        report_bad_rows(table, lacks_name, f"the {role} is empty", "Fill it in on every row.", notes, layout)
        usable = usable & ~lacks_name
    return names, usable


def direction_name(from_row: str, from_header: str) -> str:
    """Return a count's direction, which its row, its column's header or both may name."""
    name = " ".join(filter(None, (from_row, from_header)))
    return TOTAL if is_total(name) else direction_spelling(name)


def lane_name(from_row: str, from_header: str) -> str:
    """Return a count's lane, which its row, its column's header or both may name."""
    if is_total(from_row) or from_header == TOTAL:
        return TOTAL
    return tidy_lane(" ".join(name for name in (from_row, from_header) if not is_blank(name)))


def no_such_site(table: Table, wanted: str, sites: Iterable[str]) -> ReadError:
    """Return the refusal for a --site that is none of a table's sites."""
    return ReadError(table.source, f"there is no site {quoted(wanted)}. Give --site one of {all_quoted(sites)}.")


def _without_total_rows(
    table: Table, site_cells: Column, site_pattern: str, usable: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Return the usable rows whose site cell matches the profile's pattern. The others are totals."""
    matches = site_cells.where(re.compile(site_pattern).match)
    lines = table.body.lines[usable & ~matches]
    if len(lines):
        text = f"Passed over {counted(len(lines), 'total row')} ({lines_text(lines)})."
        notes.append(Note(table.source, text, len(lines)))
    return usable & matches


def _without_other_quantities(table: Table, quantities: Column, usable: np.ndarray, notes: list[Note]) -> np.ndarray:
    """Return the usable rows that say they hold counts, and not speeds or the like."""
    is_count = quantities.where(mentions_count)
    others = usable & ~is_count
    text = f"Passed over {counted(others.sum(), 'row')} of {all_quoted(quantities.take(others).cells)}: not counts."
    notes.append(Note(table.source, text))
    return usable & is_count


def _first_matches(column: Column, pattern: str) -> Column:
    return column.map(lambda cell: next(iter(re.findall(pattern, cell)), ""))


def _decoded(column: Column, codes: Mapping[str, str]) -> Column:
    return column.map(lambda cell: codes.get(cell, cell))


def _rows_of_site(table: Table, sites: Column, wanted: str, usable: np.ndarray) -> np.ndarray:
    chosen = usable & sites.where(lambda cell: cell.casefold() == wanted.casefold())
    if not chosen.any():
        raise no_such_site(table, wanted, sites.take(usable).cells)
    return chosen


def _rows_lacking_name(names: dict[str, Column], role: str, usable: np.ndarray) -> np.ndarray:
    """Return the usable rows that need a name for the role and have none.

    A site may have no directions at all, and a direction no lanes, but not some rows with and some without.
    """
    if role == "lane":
        is_unnamed = usable & names[role].where(is_blank)
        parents = names["site"].joined(names["direction"], "{}\t{}".format)
    else:
        is_unnamed = usable & ~names[role].where(bool)
        parents = names["site"]
    if role == "site":
        return is_unnamed
    parents_with_names = parents.codes[usable & ~is_unnamed]
    return is_unnamed & np.isin(parents.codes, parents_with_names)
