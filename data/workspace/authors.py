"""Whose name the history puts to a change."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_AUTHOR: ContextVar[str | None] = ContextVar("author", default=None)


def login_name() -> str:
    """Return the name under which this process runs, if the system has one."""
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


@contextmanager
def changes_by(name: str) -> Iterator[None]:
    """Put this name to whatever the history records in this block, in place of the system's login name."""
    token = _AUTHOR.set(name)
    try:
        yield
    finally:
        _AUTHOR.reset(token)


def author() -> str:
    name = _AUTHOR.get()
    return login_name() if name is None else name
