"""The options that several commands share, and the values that they stand for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from analytics.errors import InputError
from analytics.registry import DEFAULT_METHOD, METHODS
from analytics.settings import SETTINGS
from data.readers import CHOICES, ROLES, ReadOptions, checked_details
from data.runner import Workers
from data.workspace import OVERLAP_CHOICES, Workspace, default_folder

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
# The values of a command's shared options, by the names that click gives them.
Given = dict[str, Any]


def flag_of(name: str) -> str:
    """Return a setting's name as it is typed: `--fit-period` for `fit_period`."""
    return "--" + name.replace("_", "-")


def _all_of(*decorators: Decorator) -> Decorator:
    """Combine options into one decorator. The help lists them in this order."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def reading_choice(name: str, help: str) -> Decorator:
    """Return the option for a reader's setting that has a fixed set of values."""
    return click.option(flag_of(name), type=click.Choice(CHOICES[name], case_sensitive=False), help=help)


def load_option(what: str) -> Decorator:
    return click.option("--load", type=Path, metavar="FILE", help=f"Add the {what} in a file.")


def _setting_options() -> list[Decorator]:
    return [
        click.option(flag_of(name), help=setting.help, metavar="|".join(setting.choices) or "VALUE")
        for name, setting in SETTINGS.items()
    ]


METHOD_NAMES = click.Choice(list(METHODS), case_sensitive=False)

workspace_option = click.option("--workspace", type=Path, metavar="DIR", help="The workspace folder.")
output_option = click.option(
    "-o", "--output", type=Path, metavar="FILE", help="Write to a file, in the format of its ending."
)
overlap_option = click.option(
    "--overlap", type=click.Choice(OVERLAP_CHOICES), help="What to do with stored counts that the files contradict."
)
method_options = _all_of(
    click.option("--method", type=METHOD_NAMES, default=DEFAULT_METHOD, show_default=True),
    *_setting_options(),
)
input_options = _all_of(
    click.argument("files", nargs=-1, type=Path),
    workspace_option,
    click.option("--site", help="The one site to use; or the name for a file's only site."),
    click.option("--column", multiple=True, metavar="ROLE=NAME", help=f"Name a column: {', '.join(ROLES)}."),
    click.option("--sheet", help="The workbook sheet to read."),
    click.option("--encoding", help="The text encoding, such as cp1252."),
    reading_choice("stamps", "Whether a time stamp marks the start or the end of its interval."),
    reading_choice("dates", "The order of day, month and year."),
    click.option("--day", metavar="YYYY-MM-DD", help="The date, for a file that has only times."),
    reading_choice("decimal", "The decimal mark."),
    click.option("--timezone", help="The site's time zone, such as Europe/Berlin."),
    click.option("--utc/--no-utc", default=None, help="Stamps are in UTC, though not marked so."),
    click.option("--interval", help="Sum to a longer interval, such as 15min, 1h or 1d."),
    click.option("--missing", multiple=True, type=float, metavar="N", help="A number that means 'no count'."),
    click.option("--zero-is-missing/--zero-is-zero", default=None, help="What a count of zero means."),
    click.option("--absent-is-zero/--absent-is-missing", default=None, help="What an interval with no row means."),
    reading_choice("conflicts", "Which of two rows that disagree to keep; by default neither."),
    reading_choice("measure", "What the values are, where the header does not say; 'vehicles' is a row for each."),
    reading_choice("count_columns", "What several columns of counts stand for."),
    reading_choice("trust", "What to read where counts do not add up to the file's own total."),
    click.option("--route-trip", metavar="ID", help="For GPS fixes: the trip whose path is the route."),
    click.option("--segment-metres", type=float, help="For GPS fixes: the length of a segment; by default 1000."),
    reading_choice("speed_unit", "The unit of speeds, where the file does not say."),
    reading_choice("classes", "Whether numbered classes are FHWA's 13, where the file does not say."),
    click.option("--country", help="For public holidays: a two-letter code, such as DE."),
    click.option("--region", help="For public holidays: a state or province, such as BE."),
    click.option("--cores", type=click.IntRange(0), default=0, help="How many cores to use; by default all."),
    click.option("--scheduler", metavar="ADDRESS", help="Run the sites on this Dask scheduler."),
)


def given_folder(given: Given) -> Path:
    """`--workspace` may come after the command's name or before it."""
    return given.get("workspace") or click.get_current_context().find_root().params["workspace"] or default_folder()


def given_workspace(given: Given) -> Workspace:
    return Workspace(given_folder(given))


def given_read_options(given: Given) -> ReadOptions:
    columns: dict[str, list[str]] = {}
    for pair in given["column"]:
        role, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"Write --column as ROLE=NAME, such as count=Volume; not '{pair}'.")
        # A role with an empty name says that the file has no such column.
        headers = columns.setdefault(role.strip().lower(), [])
        if header.strip():
            headers.append(header.strip())
    return ReadOptions.from_given({**given, "columns": columns})


def given_details(given: Given) -> dict[str, Any]:
    """Return the country and region that were given, as a site's details."""
    return checked_details({name: given[name] for name in ("country", "region") if given[name]})


def given_workers(given: Given) -> Workers:
    return Workers(given["cores"], given["scheduler"])
