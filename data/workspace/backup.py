"""A copy of a workspace as of one moment, though others go on working in it."""

import shutil
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

from analytics.errors import InputError
from data.workspace.files import replacing
from data.workspace.store import DATABASE_NAME, Workspace
from data.workspace.verifying import Damage, StoredFile, intact_files, stored_files


def back_up(workspace: Workspace, target: Path) -> list[Damage]:
    """`target` becomes a workspace of its own, or stays as it was. The cache and the demo are left out.

    So is any damaged count file, which is returned: the decisions are worth saving all the same.
    """
    damage: list[Damage] = []
    target = target.absolute()
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} is in use. Name a new or empty folder for the backup.")
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        (partial / "counts").mkdir(parents=True)
        # Count files never change and are written before the database names them, so the database goes first.
        files = _copy_database(workspace, partial / DATABASE_NAME)
        for name, content in intact_files(workspace, files, damage):
            with replacing(partial / "counts" / name) as copy:
                copy.write(content)
        if target.exists():
            target.rmdir()
        partial.rename(target)
    except OSError as error:
        raise InputError(f"No backup was written to {target}: {error.filename}: {error.strerror}.") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return damage


def _copy_database(workspace: Workspace, path: Path) -> list[StoredFile]:
    """Returns the count files that the copy refers to."""
    with workspace.database.reading() as source, closing(sqlite3.connect(path)) as copy:
        source.backup(copy)
        if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise InputError(
                "The database is damaged, so no backup was written. Keep the earlier ones; run `lanewatch check`."
            )
        return stored_files(copy)
