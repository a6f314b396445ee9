"""Tables go to standard output or a file; warnings and progress go to standard error."""

import io
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import click
import pandas as pd

from analytics.progress import Listener
from data.readers import Note
from data.workspace import replacing
from data.writers import format_of, write_csv, write_tables

Result = TypeVar("Result")

_CLEAR_LINE = "\r\x1b[K"
# Work that ends sooner than this shows no progress.
_QUIET_SECONDS = 2
# A terminal redraws one line, so it can be updated often. A log gets a new line each time.
_TERMINAL_UPDATE_SECONDS = 0.2
_LOG_UPDATE_SECONDS = 15
# A progress line that wrapped could not be redrawn in place.
_PROGRESS_CHARACTERS = 60


def write_utf8() -> None:
    """Windows gives a redirected stream its old code page, which cannot hold most names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def warn(text: object) -> None:
    """Print a line to standard error. On a terminal it takes the place of the progress line."""
    prefix = _CLEAR_LINE if sys.stderr.isatty() else ""
    click.echo(f"{prefix}{text}", err=True)


def read_and_warn(read: Callable[..., Result], *arguments: object) -> Result:
    """Call the reader of a file beside the counts, and print its notes."""
    notes: list[Note] = []
    result = read(*arguments, notes=notes)
    for note in notes:
        warn(note)
    return result


def progress_printer() -> Listener:
    """Return a listener that prints how far long work has got."""
    next_update = time.monotonic() + _QUIET_SECONDS

    def print_progress(share: float, text: str) -> None:
        nonlocal next_update
        if time.monotonic() < next_update:
            return
        line = f"{share:4.0%} {text[:_PROGRESS_CHARACTERS]}"
        if sys.stderr.isatty():
            click.echo(_CLEAR_LINE + line, err=True, nl=False)
            next_update = time.monotonic() + _TERMINAL_UPDATE_SECONDS
        else:
            click.echo(line, err=True)
            next_update = time.monotonic() + _LOG_UPDATE_SECONDS

    return print_progress


def print_tables(tables: Iterable[pd.DataFrame], output: Path | None = None) -> None:
    """Print tables with the same columns as one CSV, or write them to `output` in the format of its ending."""
    if output:
        format = format_of(output.name, ("csv", "xlsx"))
        with replacing(output) as file:
            write_tables(tables, file, format)
    else:
        write_csv(tables, sys.stdout.buffer)
        sys.stdout.buffer.flush()
