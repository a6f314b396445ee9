"""Checking the database, and every stored count file against the hash in its name."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from analytics.errors import InputError
from analytics.progress import stepwise
from analytics.wording import counted
from data.workspace.count_files import DamagedCounts
from data.workspace.history import past_changes
from data.workspace.logbook import stored_logbook
from data.workspace.migrations import expected_tables, tables_of
from data.workspace.report_items import stored_report_items
from data.workspace.signoffs import signoff_record
from data.workspace.store import Workspace
from data.workspace.versions import files_of


class StoredFile(NamedTuple):
    """One that is not `in_use` holds only counts that are on record: replaced, undone or of a removed site."""

    name: str
    site: str
    in_use: bool


class Damage(NamedTuple):
    text: str
    in_use: bool


def stored_files(connection: sqlite3.Connection) -> list[StoredFile]:
    query = (
        "SELECT parts, summary, name, coalesce(versions.id = version, 0) AS is_current"
        " FROM versions JOIN sites ON sites.id = site ORDER BY is_current"
    )
    files = {}
    for parts, summary, site, is_current in connection.execute(query):
        for name in files_of(json.loads(parts), json.loads(summary)):
            files[name] = StoredFile(Path(name).name, site, bool(is_current))
    return sorted(files.values())


def intact_files(
    workspace: Workspace, files: Sequence[StoredFile], damage: list[Damage]
) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each file that is as it was written, and add the others to `damage`."""
    for file in stepwise(files, lambda file: f"Checking {file.site}"):
        try:
            yield file.name, workspace.count_files.content(file.name, file.site)
        except DamagedCounts as error:
            text = f"{error.problem} Its counts are only on record, and no figure depends on them."
            damage.append(Damage(str(error) if file.in_use else text, file.in_use))


def database_faults(workspace: Workspace) -> list[str]:
    """Return what is wrong with the database: its pages and indexes, its tables, or what their rows hold."""
    with workspace.database.reading() as connection:
        faults = [text for [text] in connection.execute("PRAGMA integrity_check(5)") if text != "ok"]
        tables = tables_of(connection)
        lacking = [name for name, columns in expected_tables().items() if not set(columns) <= set(tables.get(name, ()))]
        faults += [f"the table {name} is missing, or lacks a column" for name in lacking]
        if faults:
            return faults
        dangling = Counter((row[0], row[2]) for row in connection.execute("PRAGMA foreign_key_check"))
    faults = [
        f"{counted(rows, 'row')} of {table} without the {other} meant" for (table, other), rows in dangling.items()
    ]
    readers: dict[str, Callable[[], object]] = {
        "sites": lambda: [(site.lanes, site.start, site.end) for site in workspace.sites()],
        "decisions": workspace.log.decisions,
        "settings": workspace.all_settings,
        "history": partial(past_changes, workspace.database),
        "incident log": partial(stored_logbook, workspace),
        "report's added views": partial(stored_report_items, workspace, ()),
        "sign-offs": partial(signoff_record, workspace),
    }
    for what, read in readers.items():
        try:
            read()
        except (InputError, ValueError, KeyError, TypeError) as error:
            faults.append(f"the {what} cannot be read ({error})")
    return faults


class FileCheck(NamedTuple):
    """`unlisted` are files under counts/ that the database does not know."""

    intact: int
    damage: list[Damage]
    unlisted: int


def check_files(workspace: Workspace) -> FileCheck:
    damage: list[Damage] = []
    with workspace.database.reading() as connection:
        files = stored_files(connection)
    on_disk = {path.name for path in workspace.count_files.folder.glob("*.parquet")}
    intact = sum(1 for _ in intact_files(workspace, files, damage))
    return FileCheck(intact, damage, len(on_disk - {file.name for file in files}))
