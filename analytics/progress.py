"""Lets long work say how far it is, and be stopped there."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
# Hears the share done and what is being worked on. It may raise to stop the work.
Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(share: float, text: str = "") -> None:
    if listener := _listener.get():
        listener(share, text)


def stepwise(items: Sequence[Item], label: Callable[[Item], str] | None = None) -> Iterator[Item]:
    """Loop over `items`, reporting each. Reports from inside the loop count towards the current item."""
    outer = _listener.get()
    try:
        for done, item in enumerate(items):
            if outer:
                text = label(item) if label else ""

                def within(share: float, inner: str, done: int = done, text: str = text) -> None:
                    outer((done + share) / len(items), text or inner)

                within(0, "")
                _listener.set(within)
            yield item
    finally:
        _listener.set(outer)


def stop_listening() -> None:
    """For a forked worker, which must not report as if it were its parent."""
    _listener.set(None)
