"""Files that are either whole or absent."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from analytics.errors import InputError

# The pause after each try at moving a file into place.
_RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6, 0)


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """Write beside `path` and move into place at the end, so that a failure leaves what was there.

    A `durable` file is on the disk when the block ends. One that can be made again need not wait for that.
    """
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _move_into_place(partial, path)
        if durable and os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def _move_into_place(partial: Path, path: Path) -> None:
    """Windows cannot move or replace a file that is open. A virus scanner or another reader soon lets go of it."""
    for pause in _RETRY_SECONDS:
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    raise InputError(
        f"{path} cannot be replaced. Close it if it is open, as in Excel, or check that it is not read-only."
    )


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
