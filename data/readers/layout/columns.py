"""The layout of a table, and ways to look up its columns."""

from dataclasses import dataclass, field

from analytics.wording import listed
from data.readers.grid import Column
from data.readers.layout.intervals import IntervalColumns
from data.readers.notes import HEADERS_SHOWN, ReadError, quoted
from data.readers.options import ReadOptions
from data.readers.table import Table
from data.readers.vocabulary import NAMES, key

STAMP_ROLES = ("date", "year", "month", "monthday", "time", "minute")


class NotCounts(ReadError):
    """The table lacks the columns that counts need."""


@dataclass
class Series:
    """One lane's columns. Its names may be empty, and are joined to those in the rows."""

    direction: str = ""
    lane: str = ""
    site: str = ""
    # Where the count is not simply the series' own column: the columns to add, and those to take off.
    added: list[int] = field(default_factory=list)
    subtracted: list[int] = field(default_factory=list)
    # The column of each measure.
    measures: dict[str, int] = field(default_factory=dict)
    # What is counted if not motor vehicles, such as 'cycles'.
    counted: str = ""


@dataclass
class Layout:
    """What each column of a table holds. Columns are given by position.

    The count columns are either lanes (`series`) or the intervals of a day (`intervals`).
    """

    # The columns of each role. An empty list means that the table is known to have none.
    roles: dict[str, list[int]] = field(default_factory=dict)
    # By the column of its count, or the first of several.
    series: dict[int, Series] = field(default_factory=dict)
    intervals: IntervalColumns | None = None
    # What to multiply a measure's column by, to have it in Lanewatch's unit.
    scales: dict[int, float] = field(default_factory=dict)
    # Why each of some columns is not used.
    left_out: dict[int, str] = field(default_factory=dict)
    # Columns with the file's own total of all the count columns in a row.
    row_totals: list[int] = field(default_factory=list)

    @property
    def count_columns(self) -> list[int]:
        return list(self.intervals.labels if self.intervals else self.series)

    @property
    def has_dates(self) -> bool:
        return bool(self.roles.get("date") or self.roles.get("year"))

    def position(self, role: str) -> int | None:
        """Return the role's first column."""
        return next(iter(self.roles.get(role, ())), None)

    def positions(self, *roles: str) -> list[int]:
        return [position for role in roles for position in self.roles.get(role, ())]

    def free(self, table: Table) -> list[int]:
        """Return the columns that have no use yet, and no reason to be left out."""
        taken = {*self.positions(*self.roles), *self.count_columns, *self.left_out}
        for series in self.series.values():
            taken.update(series.added, series.subtracted, series.measures.values())
        return [position for position in range(len(table.headers)) if position not in taken]

    def free_named(self, table: Table, *roles: str) -> list[int]:
        """Return the free columns whose header is a usual name for one of the roles, best name first."""
        keys = {position: key(table.headers[position]) for position in self.free(table)}
        names = [name for role in roles for name in NAMES[role]]
        return [position for name in names for position in keys if keys[position] == name]

    def column(self, table: Table, role: str) -> Column | None:
        """Return the role's cells. Those of several columns are joined by a space."""
        columns = [table.body.columns[position] for position in self.positions(role)]
        if not columns:
            return None
        joined = columns[0]
        for column in columns[1:]:
            joined = joined.joined(column, "{} {}".format)
        return joined


def not_counts(table: Table, problem: str, missing_role: str, other_remedy: str = "") -> NotCounts:
    """Return the refusal for a table in which no column was found for a role."""
    headers = listed((quoted(header, most=30) for header in table.headers), most=HEADERS_SHOWN)
    return NotCounts(
        table.source,
        f"this does not look like traffic counts: {problem}. The columns are {headers}. A date or time column and a "
        f"count column are needed; if they are there, name them, as in --column {missing_role}=NAME. "
        f"{other_remedy}".rstrip(),
    )


def stated_roles(table: Table, options: ReadOptions) -> dict[str, list[int]]:
    """Return the columns of each role that the agency's profile or, overriding it, the user has named."""
    roles = {}
    if table.profile:
        for role, headers in table.profile.columns.items():
            if positions := table.find_all(headers):
                roles[role] = positions
    for role, headers in options.columns.items():
        roles[role] = [_stated_position(table, header, role) for header in headers]
    return roles


def _stated_position(table: Table, header: str, role: str) -> int:
    """Return the column that the user named, by its header or by its number from 1."""
    position = table.find(header)
    if position is not None:
        return position
    if header.isdecimal() and 1 <= int(header) <= len(table.headers):
        return int(header) - 1
    headers = listed(map(quoted, table.headers), most=HEADERS_SHOWN)
    raise NotCounts(table.source, f"there is no column {quoted(header)} for the {role}. It has {headers}.")
