"""The numbered list of imports, renames, merges and removals, each with what it takes to undo it."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analytics.errors import InputError
from analytics.wording import listed
from data.workspace.authors import author
from data.workspace.database import Database
from data.workspace.decision_log import now
from data.workspace.edits import Edit
from data.workspace.site_rows import SiteState, site_state
from data.workspace.steps import step_between

IMPORT = "import"
REMOVE_SITE = "remove site"
_FILES_NAMED = 3
EDITS_IN_FORCE = "SELECT edit FROM history WHERE edit IS NOT NULL AND undone_at IS NULL ORDER BY id"


@dataclass(frozen=True)
class Change:
    """One entry of the history. `outcomes` says, by each site's present name, what it did there.

    `made_by` and `undone_by` are empty if nobody knows.
    """

    number: int
    made_at: pd.Timestamp
    action: str
    files: tuple[str, ...]
    options: Mapping[str, Any]
    outcomes: Mapping[str, str]
    edit: Edit | None
    undone_at: pd.Timestamp | None
    made_by: str
    undone_by: str

    @property
    def text(self) -> str:
        if self.edit:
            return self.edit.text
        if self.action == REMOVE_SITE:
            return f"Removed {listed(self.outcomes)}"
        return f"Imported {listed(self.files, _FILES_NAMED) or 'counts'}"


@dataclass
class Recording:
    """A change that is being made, inside its transaction. `for_undo` takes whatever else undoing it will need."""

    connection: sqlite3.Connection
    number: int
    for_undo: dict[str, Any] = field(default_factory=dict)
    touched: dict[int, tuple[str, SiteState]] = field(default_factory=dict)

    def touch(self, identity: int, outcome: str) -> None:
        """Call this before changing a site's row."""
        self.touched[identity] = outcome, site_state(self.connection, identity)


@contextmanager
def recording(
    database: Database,
    action: str,
    edit: Edit | None = None,
    files: Sequence[Mapping[str, str]] = (),
    options: Mapping[str, Any] | None = None,
) -> Iterator[Recording]:
    """Open a transaction whose changes become one entry of the history."""
    with database.writing() as connection:
        row = (now().isoformat(), json.dumps(files), json.dumps(options or {}))
        number = connection.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?)", row).lastrowid
        assert number
        record = Recording(connection, number)
        yield record
        entry = (number, action, edit and json.dumps(edit.to_json()), json.dumps(record.for_undo), author())
        connection.execute("INSERT INTO history VALUES (?, ?, ?, ?, NULL, ?, '')", entry)
        for identity, (outcome, before) in record.touched.items():
            after = site_state(connection, identity)
            # Details can be long tables, of which a change touches little.
            for column in ("details", "from_files"):
                before[column], after[column] = step_between(before[column], after[column])
            states = json.dumps(before), json.dumps(after)
            connection.execute("INSERT INTO history_sites VALUES (?, ?, ?, ?, ?)", (number, identity, outcome, *states))


def mark_undone(connection: sqlite3.Connection, number: int) -> None:
    mark = (now().isoformat(), author(), number)
    connection.execute("UPDATE history SET undone_at = ?, undone_by = ? WHERE id = ?", mark)


def past_changes(database: Database, only: int | None = None) -> list[Change]:
    """Return the history, oldest first; or `only` the entry with that number."""
    outcomes: dict[int, dict[str, str]] = defaultdict(dict)
    with database.reading() as connection:
        entries = connection.execute(
            "SELECT * FROM history JOIN imports USING (id) WHERE :only IS NULL OR id = :only ORDER BY id",
            {"only": only},
        ).fetchall()
        for number, name, outcome in connection.execute(
            "SELECT change, name, outcome FROM history_sites JOIN sites ON sites.id = site"
            " WHERE :only IS NULL OR change = :only ORDER BY history_sites.rowid",
            {"only": only},
        ):
            outcomes[number][name] = outcome
    return [
        Change(
            entry["id"],
            pd.Timestamp(entry["imported_at"]),
            entry["action"],
            tuple(file["name"] for file in json.loads(entry["files"])),
            json.loads(entry["options"]),
            outcomes[entry["id"]],
            Edit.from_json(json.loads(entry["edit"])) if entry["edit"] else None,
            pd.Timestamp(entry["undone_at"]) if entry["undone_at"] else None,
            entry["made_by"],
            entry["undone_by"],
        )
        for entry in entries
    ]


def past_change(database: Database, number: int) -> Change:
    # SQLite's integers have 64 bits.
    if found := 0 < number < 2**63 and past_changes(database, number):
        return found[0]
    raise InputError(f"There is no change {number}. `lanewatch history` lists them.")


def edits_in_force(database: Database) -> list[Edit]:
    with database.reading() as connection:
        return [Edit.from_json(json.loads(text)) for [text] in connection.execute(EDITS_IN_FORCE)]
