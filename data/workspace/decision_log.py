"""The append-only log of decisions. An undo is one more entry."""

import sqlite3
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from analytics.counts import Span
from analytics.review import Decision
from data.workspace.database import Database
from data.workspace.site_rows import site_id, site_key

FROM_FILE = "file"
_UNDO = "undo"
_NOT_UNDONE = """
    SELECT log.*, sites.name FROM log JOIN sites ON sites.id = log.site
    WHERE undoes IS NULL AND NOT EXISTS (SELECT 1 FROM log AS later WHERE later.undoes = log.id)
"""
# The dashboard's origins are a browser's id, this, and a tab's.
_BROWSER_AND_TAB = "/"
# Two people may take turns at one tab, so another name there is not one's own either.
_IS_OWN = """
    origin != :file AND CASE
        WHEN origin = :origin THEN reviewer IN (:reviewer, '') OR :reviewer = ''
        ELSE reviewer = :reviewer AND (:by_name OR instr(origin, :browser) = 1)
    END
"""


def now() -> pd.Timestamp:
    return pd.Timestamp.now().floor("s")


class Entry(NamedTuple):
    """A decision as the log holds it."""

    number: int
    batch: str
    origin: str
    decision: Decision


class DecisionLog:
    """A batch is what one key press wrote. Its origin is the browser tab it came from, or FROM_FILE."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def revision(self) -> int:
        """Return a number that grows with every entry."""
        with self._database.reading() as connection:
            return _revision(connection)

    def decisions(self, site: str | None = None) -> list[Decision]:
        """Return those not undone, oldest first."""
        where = "AND sites.key = ?" if site else ""
        arguments = [site_key(site)] if site else []
        with self._database.reading() as connection:
            return [_decision(row) for row in connection.execute(f"{_NOT_UNDONE} {where} ORDER BY log.id", arguments)]

    def by_site(self, only: str | None = None) -> dict[str, list[Decision]]:
        grouped: dict[str, list[Decision]] = {}
        for decision in self.decisions(only):
            grouped.setdefault(decision.span.site, []).append(decision)
        return grouped

    def add(
        self,
        decisions: Sequence[Decision],
        origin: str = FROM_FILE,
        batch: str | None = None,
        since: int = 0,
        check: Callable[[list[Decision]], None] | None = None,
    ) -> int:
        """Write a batch and return the new revision. A batch sent twice is written once.

        `check` is shown what other origins decided after revision `since`, and may refuse by raising.
        """
        batch = batch or uuid.uuid4().hex
        with self._database.writing() as connection:
            if not _has_batch(connection, batch):
                if check:
                    others = connection.execute(f"{_NOT_UNDONE} AND log.id > ? AND origin != ?", (since, origin))
                    check([_decision(row) for row in others])
                for decision in decisions:
                    # An entry names one direction or all, as a row of `lanewatch decisions` does.
                    for span in decision.span.by_direction():
                        _insert(connection, replace(decision, span=span), batch, origin)
            return _revision(connection)

    def undo(
        self, reviewer: str, origin: str, site: str | None = None, batch: str | None = None, by_name: bool = True
    ) -> tuple[list[Decision], int]:
        """Withdraw this origin's latest batch, or else this reviewer's latest, at the site if one is given.

        A name that colleagues may share proves nothing. So unless `by_name`, the batch must be from the same browser.
        Returns the decisions withdrawn, and the new revision.
        """
        browser = origin.partition(_BROWSER_AND_TAB)[0] + _BROWSER_AND_TAB
        values = {"origin": origin, "browser": browser, "reviewer": reviewer, "by_name": by_name, "file": FROM_FILE}
        batch = batch or uuid.uuid4().hex
        with self._database.writing() as connection:
            latest = connection.execute(
                f"{_NOT_UNDONE} AND {_IS_OWN} AND (:site IS NULL OR sites.key = :site)"
                # By time, since a merge writes earlier decisions again.
                " ORDER BY origin = :origin DESC, decided_at DESC, log.id DESC LIMIT 1",
                values | {"site": site and site_key(site)},
            ).fetchone()
            if not latest or _has_batch(connection, batch):
                return [], _revision(connection)
            rows = connection.execute(f"{_NOT_UNDONE} AND batch = ? ORDER BY log.id", (latest["batch"],)).fetchall()
            for row in rows:
                entry = replace(_decision(row), cause="", note="", reviewer=reviewer, decided_at=now())
                _insert(connection, entry, batch, origin, undoes=row["id"])
            return [_decision(row) for row in rows], _revision(connection)


def standing_entries(connection: sqlite3.Connection, identities: Sequence[int]) -> list[Entry]:
    """Return the entries at some sites that are not undone, oldest first."""
    where = f"AND log.site IN ({', '.join('?' * len(identities))})"
    return [_entry(row) for row in connection.execute(f"{_NOT_UNDONE} {where} ORDER BY log.id", identities)]


def numbered_entries(connection: sqlite3.Connection, numbers: Sequence[int]) -> list[Entry]:
    """Return entries whether undone or not, under their sites' present names."""
    query = "SELECT log.*, sites.name FROM log JOIN sites ON sites.id = log.site WHERE log.id = ?"
    return [_entry(connection.execute(query, (number,)).fetchone()) for number in numbers]


def restate(connection: sqlite3.Connection, old: Sequence[Entry], new: Sequence[Entry]) -> None:
    """Undo some entries and write others in their place. These keep their batch, so that a key still undoes it."""
    batch = uuid.uuid4().hex
    for entry in old:
        undo = replace(entry.decision, cause="", note="", reviewer="", decided_at=now())
        _insert(connection, undo, batch, FROM_FILE, undoes=entry.number)
    for entry in new:
        _insert(connection, entry.decision, entry.batch, entry.origin)


def _entry(row: sqlite3.Row) -> Entry:
    return Entry(row["id"], row["batch"], row["origin"], _decision(row))


def _revision(connection: sqlite3.Connection) -> int:
    return connection.execute("SELECT coalesce(max(id), 0) FROM log").fetchone()[0]


def _has_batch(connection: sqlite3.Connection, batch: str) -> bool:
    return bool(connection.execute("SELECT 1 FROM log WHERE batch = ?", (batch,)).fetchone())


def _insert(
    connection: sqlite3.Connection, decision: Decision, batch: str, origin: str, undoes: int | None = None
) -> None:
    span = decision.span
    row = {
        "batch": batch,
        "origin": origin,
        "site": site_id(connection, span.site),
        "direction": span.direction,
        "lanes": " ".join(span.lanes),
        "start": span.start.isoformat(),
        "end": span.end.isoformat(),
        "verdict": _UNDO if undoes else decision.verdict,
        "cause": decision.cause,
        "note": decision.note,
        "reviewer": decision.reviewer,
        "decided_at": decision.decided_at.isoformat(),
        "value": decision.value,
        "undoes": undoes,
        "measure": decision.measure,
    }
    columns = ", ".join(f'"{name}"' for name in row)
    connection.execute(f"INSERT INTO log ({columns}) VALUES ({', '.join('?' * len(row))})", tuple(row.values()))


def _decision(row: sqlite3.Row) -> Decision:
    span = Span.of(
        row["name"], row["direction"], tuple(row["lanes"].split()), pd.Timestamp(row["start"]), pd.Timestamp(row["end"])
    )
    decided_at = pd.Timestamp(row["decided_at"])
    return Decision(
        span, row["verdict"], row["cause"], row["note"], row["reviewer"], decided_at, row["value"], row["measure"]
    )
