"""The workspace's SQLite file: its format, and transactions on it."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from analytics.errors import InputError

FORMAT_VERSION = 1

_SCHEMA = """
CREATE TABLE sites (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    key TEXT NOT NULL UNIQUE,
    version INTEGER REFERENCES versions,
    details TEXT NOT NULL DEFAULT '{}'
);
CREATE TABLE imports (id INTEGER PRIMARY KEY, imported_at TEXT NOT NULL, files TEXT NOT NULL, options TEXT NOT NULL);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    site INTEGER NOT NULL REFERENCES sites,
    import INTEGER NOT NULL REFERENCES imports,
    previous INTEGER REFERENCES versions,
    file TEXT NOT NULL,
    summary TEXT NOT NULL
);
CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    batch TEXT NOT NULL,
    origin TEXT NOT NULL,
    site INTEGER NOT NULL REFERENCES sites,
    direction TEXT NOT NULL,
    lanes TEXT NOT NULL,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL,
    verdict TEXT NOT NULL,
    cause TEXT NOT NULL,
    note TEXT NOT NULL,
    reviewer TEXT NOT NULL,
    decided_at TEXT NOT NULL,
    value REAL,
    undoes INTEGER REFERENCES log
);
CREATE INDEX log_by_site ON log (site);
CREATE INDEX log_by_batch ON log (batch);
CREATE INDEX log_by_undoes ON log (undoes);
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL)
"""


class WorkspaceError(InputError):
    """The workspace cannot be opened or written. Nothing in it was changed."""


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._watcher: sqlite3.Connection | None = None
        self._watch_lock = threading.Lock()
        with self.reading() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise WorkspaceError(
                f"The workspace {path.parent} has format {version}, from a newer Lanewatch; this one reads format "
                f"{FORMAT_VERSION}. Upgrade Lanewatch. The workspace was not changed."
            )
        if not version:
            self._create()

    def _create(self) -> None:
        with self.writing() as connection:
            if connection.execute("PRAGMA user_version").fetchone()[0]:
                return  # another process got here first
            for statement in _SCHEMA.split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def stamp(self) -> int:
        """Changes with every transaction, whoever made it. Cheap enough to ask before each use of a kept result."""
        with self._errors_explained(), self._watch_lock:
            self._watcher = self._watcher or sqlite3.connect(self.path, timeout=30, check_same_thread=False)
            return self._watcher.execute("PRAGMA data_version").fetchone()[0]

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with (
            self._errors_explained(),
            closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as connection,
        ):
            connection.row_factory = sqlite3.Row
            yield connection

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            remedy = (
                "Check the disk's free space and permissions"
                if isinstance(error, sqlite3.OperationalError)
                else "Restore a backup"
            )
            raise WorkspaceError(f"The workspace {self.path.parent} cannot be used: {error}. {remedy}.") from None

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block ends."""
        with self.reading() as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")


def site_key(name: str) -> str:
    return name.casefold()


def site_id(connection: sqlite3.Connection, name: str) -> int:
    """The site's row, made if need be: decisions may be loaded before their counts."""
    connection.execute("INSERT OR IGNORE INTO sites (name, key) VALUES (?, ?)", (name, site_key(name)))
    return connection.execute("SELECT id FROM sites WHERE key = ?", (site_key(name),)).fetchone()[0]
