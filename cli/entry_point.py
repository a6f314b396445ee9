"""The `lanewatch` command itself, and how errors reach the user."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from analytics.errors import InputError
from analytics.progress import listening
from cli import analysis_commands, annual_commands, editing_commands, team_commands, workspace_commands
from cli.printing import progress_printer, write_utf8


@click.group(
    commands=[
        *analysis_commands.COMMANDS,
        *annual_commands.COMMANDS,
        *workspace_commands.COMMANDS,
        *editing_commands.COMMANDS,
        *team_commands.COMMANDS,
    ],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.option("--workspace", type=Path, metavar="DIR", envvar="LANEWATCH_WORKSPACE", help="The workspace folder.")
@click.version_option(package_name="lanewatch")
@click.pass_context
def lanewatch(context: click.Context, workspace: Path | None) -> None:
    """Find, explain and review outliers in road traffic counts. With no command, opens the dashboard.

    Commands given files work on those alone and store nothing, apart from serve and import.
    """
    if not context.invoked_subcommand:
        serve = workspace_commands.serve
        serve.invoke(serve.make_context("serve", [], context))


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. An error that the user can mend is printed as one line, without a traceback."""
    write_utf8()
    try:
        with listening(progress_printer()):
            lanewatch(arguments, prog_name="lanewatch")
    except InputError as error:
        sys.exit(f"lanewatch: {error}")
    except MemoryError:
        sys.exit("lanewatch: there is not enough memory. Give fewer or smaller files at once.")
    except OSError as error:
        # Python flushes standard output on exit, which would fail again on a full disk.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(f"lanewatch: {error.filename or 'output'}: {error.strerror or error}.")
