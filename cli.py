"""The `lanewatch` command: parses, calls, prints."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from analytics.counts import SiteCounts
from analytics.errors import CannotRun, InputError
from analytics.method import Findings
from analytics.phrases import counted
from analytics.registry import DEFAULT_METHOD, METHODS
from analytics.settings import SETTINGS, Settings
from data import tables
from data.csv_writer import write_csv
from data.decision_file import read_decisions
from data.readers.options import CHOICES, ROLES, ReadOptions
from data.readers.reader import Reading, read_files
from data.study import Study
from data.workspace.deciding import decisions_in_force, load_decisions
from data.workspace.importing import OVERLAP_CHOICES, import_reading, read_for, replaced_counts
from data.workspace.store import Workspace

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _all_of(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _choice(name: str, help: str) -> Decorator:
    return click.option(f"--{name}", type=click.Choice(CHOICES[name], case_sensitive=False), help=help)


_workspace = click.option("--workspace", type=Path, metavar="DIR", help="The workspace folder.")
_input = _all_of(
    click.argument("files", nargs=-1, type=Path),
    _workspace,
    click.option("--site", help="The one site to use; or the name for a file's only site."),
    click.option("--column", multiple=True, metavar="ROLE=NAME", help=f"Name a column: {', '.join(ROLES)}."),
    click.option("--sheet", help="The workbook sheet to read."),
    click.option("--encoding", help="The text encoding, such as cp1252."),
    _choice("stamps", "Whether a time stamp marks the start or the end of its interval."),
    _choice("dates", "The order of day, month and year."),
    click.option("--day", metavar="YYYY-MM-DD", help="The date, for a file that has only times."),
    _choice("decimal", "The decimal mark."),
    click.option("--timezone", help="The site's time zone, such as Europe/Berlin."),
    click.option("--utc/--no-utc", default=None, help="Stamps are in UTC, though not marked so."),
    click.option("--interval", help="Sum to a longer interval, such as 15min, 1h or 1d."),
    click.option("--missing", multiple=True, type=float, metavar="N", help="A number that means 'no count'."),
    click.option("--zero-is-missing/--zero-is-zero", default=None, help="What a count of zero means."),
    click.option("--absent-is-zero/--absent-is-missing", default=None, help="What an interval with no row means."),
    _choice("conflicts", "Which of two rows that disagree to keep; by default neither."),
)
_overlap = click.option(
    "--overlap", type=click.Choice(OVERLAP_CHOICES), help="What to do with stored counts that the files contradict."
)
_analysis = _all_of(
    click.option(
        "--method", type=click.Choice(list(METHODS), case_sensitive=False), default=DEFAULT_METHOD, show_default=True
    ),
    *(
        click.option(f"--{name.replace('_', '-')}", help=setting.help, metavar="|".join(setting.choices) or "VALUE")
        for name, setting in SETTINGS.items()
    ),
)


def _warn(text: object) -> None:
    click.echo(str(text), err=True)


def _print(frames: Iterable[pd.DataFrame]) -> None:
    write_csv(frames, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _open_workspace(given: dict[str, Any]) -> Workspace:
    return Workspace(given.get("workspace") or click.get_current_context().find_root().params["workspace"])


def _read_options(given: dict[str, Any]) -> ReadOptions:
    columns: dict[str, list[str]] = {}
    for pair in given["column"]:
        role, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"Write --column as ROLE=NAME, such as count=Volume; not '{pair}'.")
        columns.setdefault(role.strip().lower(), []).extend(filter(None, [header.strip()]))
    return ReadOptions.from_given({**given, "columns": columns})


def _reported(reading: Reading) -> Reading:
    for note in reading.notes:
        _warn(note)
    return reading


def _sites(given: dict[str, Any]) -> Iterator[SiteCounts]:
    """From the files alone, or else from the workspace."""
    options = _read_options(given)
    if given["files"]:
        yield from _reported(read_files(given["files"], options)).sites
        return
    if unused := [name for name in options.given() if name != "site"]:
        flag = "column" if unused[0] == "columns" else unused[0].replace("_", "-")
        raise InputError(f"--{flag} is for reading files. Name the files too.")
    workspace = _open_workspace(given)
    if workspace.is_empty():
        raise InputError(
            f"The workspace {workspace.folder} is empty. Name a file, or add one with `lanewatch import FILE`."
        )
    for site in [workspace.site(options.site)] if options.site else workspace.sites():
        yield workspace.counts(site)


def _findings(given: dict[str, Any]) -> Iterator[tuple[str, Findings]]:
    method = METHODS[given["method"]]
    flags = {name: given[name] for name in SETTINGS if given[name] is not None}
    saved = {} if given["files"] else Study(_open_workspace(given)).given_settings(method.name)
    # A plain --threshold means strictly contiguous clusters, whatever the dashboard has saved.
    settings = Settings.parse(flags if "threshold" in flags else {**saved, **flags})
    for name in flags.keys() - method.settings:
        _warn(f"--{name.replace('_', '-')} has no effect on {method.name}.")
    ran = False
    for counts in _sites(given):
        try:
            findings = method.run(counts, settings)
        except CannotRun as reason:
            _warn(f"{counts.site}: {method.name} cannot run. {reason}")
            continue
        for remark in findings.remarks:
            _warn(f"{counts.site}: {remark}")
        ran = True
        yield counts.site, findings
    if not ran:
        raise InputError(f"{method.name} could run on no site. It needs {method.needs}.")


def _import(given: dict[str, Any]) -> None:
    workspace = _open_workspace(given)
    reading = _reported(read_for(workspace, given["files"], _read_options(given)))
    for site, outcome in import_reading(workspace, reading, given["files"], given["overlap"]).items():
        _warn(f"{site}: {outcome}.")


@click.group(
    invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.option("--workspace", type=Path, metavar="DIR", envvar="LANEWATCH_WORKSPACE", help="The workspace folder.")
@click.version_option(package_name="lanewatch")
@click.pass_context
def lanewatch(context: click.Context, workspace: Path | None) -> None:
    """Find, explain and review outliers in road traffic counts. With no command, opens the dashboard.

    Commands given files work on those alone and store nothing, apart from serve and import.
    """
    if not context.invoked_subcommand:
        serve.invoke(serve.make_context("serve", [], context))


@lanewatch.command()
@_input
@_overlap
@click.option("--port", type=click.IntRange(0, 65535), help="By default 8050, or the next free port.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--demo", is_flag=True, help="Show the simulated demo, though the workspace has sites.")
def serve(port: int | None, no_browser: bool, demo: bool, **given: Any) -> None:
    """Open the dashboard, importing the files; the demo if there is nothing else."""
    if given["files"]:
        _import(given)
    import app

    app.serve(_open_workspace(given), port, open_browser=not no_browser, demo=demo)


@lanewatch.command()
@_input
@click.option("--replaced", is_flag=True, help="Print instead the stored counts that later imports replaced.")
def read(replaced: bool, **given: Any) -> None:
    """Print the counts as understood."""
    if replaced and given["files"]:
        raise InputError("--replaced is about the workspace. Leave out the files.")
    if replaced:
        _print(replaced_counts(_open_workspace(given), counts.site) for counts in _sites(given))
    else:
        _print(map(tables.counts_table, _sites(given)))


@lanewatch.command()
@_analysis
@_input
def score(**given: Any) -> None:
    """Print a score and a flag for every interval; higher is stranger."""
    _print(tables.scores_table(site, findings) for site, findings in _findings(given))


@lanewatch.command()
@_analysis
@_input
def events(**given: Any) -> None:
    """Print the events in chronological order."""
    _print([tables.events_table(event for _, findings in _findings(given) for event in findings.events)])


@lanewatch.command("import")
@_input
@_overlap
def import_files(**given: Any) -> None:
    """Add the files to the workspace."""
    if not given["files"]:
        raise InputError("Name the files to import.")
    _import(given)


@lanewatch.command()
@_workspace
@click.option("--load", type=Path, metavar="FILE", help="Add the decisions in a file with the same columns.")
def decisions(load: Path | None, **given: Any) -> None:
    """Print the decisions in force, or add those in a file."""
    if load:
        loaded = read_decisions(load)
        added, warnings = load_decisions(_open_workspace(given), loaded)
        _warn("\n".join([*warnings, f"Added {counted(added, 'decision')}; {len(loaded) - added:,} already there."]))
    else:
        _print([tables.decisions_table(decisions_in_force(_open_workspace(given)))])


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        lanewatch(arguments, prog_name="lanewatch")
    except InputError as error:
        sys.exit(f"lanewatch: {error}")
    except MemoryError:
        sys.exit("lanewatch: there is not enough memory. Give fewer or smaller files at once.")
    except OSError as error:
        # Whatever is still buffered cannot be written either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(f"lanewatch: {error.filename or 'output'}: {error.strerror or error}.")


if __name__ == "__main__":
    main()
