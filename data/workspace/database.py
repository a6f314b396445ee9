"""The workspace's SQLite file: its format, and transactions on it."""

import os
import sqlite3
import threading
import uuid
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from urllib.parse import quote

from analytics.errors import InputError
from analytics.wording import counted
from data.workspace.files import replacing
from data.workspace.migrations import STEPS

FORMAT_VERSION = 2
_WAIT_FOR_LOCK_SECONDS = 30
_IS_READ_ONLY = ContextVar("is_read_only", default=False)
_RESTORE = "Restore a backup: open it with --workspace, or copy its lanewatch.sqlite into this folder"
# By SQLite's primary result code.
_REMEDIES = {
    sqlite3.SQLITE_BUSY: (
        f"Another program has held it for over {_WAIT_FOR_LOCK_SECONDS} seconds: a long import, a database viewer, "
        "or a backup or sync tool. Close that, or wait, and try again; nothing was changed"
    ),
    sqlite3.SQLITE_READONLY: "Check that you may write to the folder and to its lanewatch.sqlite",
    sqlite3.SQLITE_CANTOPEN: "Check that the folder is still there, and its permissions",
    sqlite3.SQLITE_FULL: "Free some space on the disk",
    sqlite3.SQLITE_IOERR: "Check the disk, and its free space",
}


class WorkspaceError(InputError):
    """The workspace cannot be opened or written. Nothing in it was changed."""


class ReadOnly(WorkspaceError):
    """Whoever asked for this change may only look."""


@contextmanager
def read_only(is_on: bool = True) -> Iterator[None]:
    """Refuse every write in this block. It is held here, and not by each page, so that no page can forget it."""
    token = _IS_READ_ONLY.set(is_on)
    try:
        yield
    finally:
        _IS_READ_ONLY.reset(token)


def refuse_if_read_only() -> None:
    if _IS_READ_ONLY.get():
        raise ReadOnly("Your account may look at everything, but not change it. Ask for the role of reviewer.")


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._refuse_if_lost()
        with self._errors_explained():
            # The one place where the file may be made.
            sqlite3.connect(path).close()
        self._watcher: sqlite3.Connection | None = None
        self._watch_lock = threading.Lock()
        self._opening = uuid.uuid4().hex
        with self.reading() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise WorkspaceError(
                f"The workspace {path.parent} has format {version}, from a newer Lanewatch; this one reads format "
                f"{FORMAT_VERSION}. Upgrade Lanewatch. The workspace was not changed."
            )
        if version < FORMAT_VERSION:
            self._migrate()

    def _refuse_if_lost(self) -> None:
        """Count files are written only once there is a database, so without one they mean that it is lost."""
        if self.path.is_file() and self.path.stat().st_size:
            return
        folder = self.path.parent
        if stored := sum(1 for _ in folder.glob("counts/*.parquet")):
            older = "".join(
                f" {copy.name} is the database from before an upgrade; a copy of it would lack all work since."
                for copy in folder.glob("lanewatch.format-*.sqlite")
            )
            raise WorkspaceError(
                f"The workspace {folder} has {counted(stored, 'count file')}, but its database, {self.path.name}, is "
                f"{'empty' if self.path.exists() else 'missing'}. That held the sites' names, the decisions and the "
                f"settings. {_RESTORE}.{older} With no backup, import the original files into a new workspace, and "
                "load any decisions that you exported. Nothing here was changed."
            )

    def _connect(self, **options: Any) -> sqlite3.Connection:
        """Never makes the file, so that one which has vanished is not taken for a new workspace."""
        return sqlite3.connect(_uri(self.path), timeout=_WAIT_FOR_LOCK_SECONDS, uri=True, **options)

    def _migrate(self) -> None:
        """Bring the database to this format in one transaction, so that an interruption leaves it as it was."""
        with self.writing() as connection:
            # Asked again under the lock: another process may have got here first.
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version >= FORMAT_VERSION:
                return
            if version:
                with replacing(self.path.with_suffix(f".format-{version}.sqlite")) as copy:
                    copy.write(connection.serialize())
            for step in STEPS[version:]:
                step(connection)
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def stamp(self) -> Hashable:
        """Changes with every transaction, whoever made it. Cheap enough to ask before each use of a kept result."""
        with self._errors_explained(), self._watch_lock:
            self._watcher = self._watcher or self._connect(check_same_thread=False)
            # Each connection counts for itself, so the number means nothing without the connection.
            return self._opening, self._watcher.execute("PRAGMA data_version").fetchone()[0]

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._errors_explained(), closing(self._connect(isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            yield connection

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            self._refuse_if_lost()
            # The low byte is the primary code.
            remedy = _REMEDIES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, f"Run `lanewatch check`. {_RESTORE}")
            raise WorkspaceError(f"The workspace {self.path.parent} cannot be used: {error}. {remedy}.") from None

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block ends."""
        refuse_if_read_only()
        with self.reading() as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")


def _uri(path: Path) -> str:
    # The empty host keeps a Windows share, //server/folder, from being read as one.
    posix = path.as_posix()
    return f"file://{'' if posix.startswith('/') else '/'}{quote(os.fsencode(posix), safe='/:')}?mode=rw"
