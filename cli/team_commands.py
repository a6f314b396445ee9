"""The commands for a team: its accounts, and signing off figures."""

import sys
from pathlib import Path
from typing import Any

import click
import pandas as pd

from analytics.annual import READY, readiness
from analytics.errors import InputError
from analytics.wording import counted
from cli.inputs import open_study
from cli.options import Given, given_workspace, output_option, workspace_option
from cli.printing import print_tables, warn
from data import overview, signing, tables
from data.runner import Workers
from data.study import Study
from data.workspace import (
    REVIEWER,
    ROLES,
    Workspace,
    add_account,
    change_account,
    login_name,
    remove_account,
    signoff_record,
    stored_accounts,
)

_ROLE_HELP = "A viewer only looks, a reviewer also decides and imports, and a lead also signs off."


def _new_password() -> str:
    """Ask at a terminal; a script gives it as a line of input. As an argument, others on the machine could see it."""
    if sys.stdin.isatty():
        return click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    try:
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError("The password is not UTF-8 text. Type it at a terminal instead.") from None


def _workspace(given: Given) -> Workspace:
    """`--workspace` may also come between `users` and the command after it."""
    parent = click.get_current_context().parent
    return given_workspace(given if given["workspace"] or not parent else parent.params)


@click.group(invoke_without_command=True)
@workspace_option
@click.pass_context
def users(context: click.Context, **given: Any) -> None:
    """Print the dashboard's accounts, or add, change or remove one."""
    if not context.invoked_subcommand:
        rows = [(account.name, account.role) for account in stored_accounts(given_workspace(given))]
        print_tables([pd.DataFrame(rows, columns=["name", "role"])])


@users.command()
@workspace_option
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), default=REVIEWER, show_default=True, help=_ROLE_HELP)
def add(name: str, role: str, **given: Any) -> None:
    """Add an account. It asks for the password, or reads it from standard input."""
    workspace = _workspace(given)
    add_account(workspace, name, _new_password(), role)
    is_first = len(stored_accounts(workspace)) == 1
    warn(f"Added {name} as a {role}." + (" The dashboard now asks everyone to log in." if is_first else ""))


@users.command()
@workspace_option
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), help=_ROLE_HELP)
def change(name: str, role: str | None, **given: Any) -> None:
    """Give an account another role, or with no --role, another password."""
    change_account(_workspace(given), name, None if role else _new_password(), role)
    warn(f"{name} is now a {role}." if role else f"{name} has a new password.")


@users.command()
@workspace_option
@click.argument("name")
def remove(name: str, **given: Any) -> None:
    """Remove an account. Its decisions keep the name."""
    remove_account(_workspace(given), name)
    warn(f"Removed {name}.")


@click.command()
@workspace_option
@click.argument("sites", nargs=-1)
@click.option("--year", type=int, required=True, help="The year whose AADT is signed.")
@click.option("--all", "all_ready", is_flag=True, help="Sign every site that is ready, and not signed as it now is.")
@click.option("--by", "signed_by", metavar="NAME", help="Who signs; by default your login name.")
@click.option("--withdraw", is_flag=True, help="Take the sign-off back. It stays on record.")
def sign(
    sites: tuple[str, ...], year: int, all_ready: bool, signed_by: str | None, withdraw: bool, **given: Any
) -> None:
    """Sign off sites' AADT for a year, recording the figures, their inputs' hashes and the version."""
    if bool(sites) == all_ready or (withdraw and all_ready):
        raise InputError("Name the sites, or give --all to sign every one that is ready.")
    study = open_study(given_workspace(given), Workers(0))
    names = (
        _unsigned(study, year) if all_ready else list(dict.fromkeys(study.workspace.site(name).name for name in sites))
    )
    signer = signed_by or login_name()
    if withdraw:
        signing.withdraw(study, names, year, signer)
    elif names:
        signing.sign(study, names, year, signer)
    warn(f"{'Withdrew' if withdraw else 'Signed'} {year} at {counted(len(names), 'site')}.")


def _unsigned(study: Study, year: int) -> list[str]:
    figures = [figure for figure in overview.whole_site_figures(study) if figure.year == year]
    if waiting := sum(readiness(figure) != READY for figure in figures):
        warn(f"Left out as provisional or without a figure: {counted(waiting, 'site')}.")
    return [figure.site for figure in signing.awaiting_signature(study, figures)]


@click.command()
@workspace_option
@output_option
def signoffs(output: Path | None, **given: Any) -> None:
    """Print every sign-off and withdrawal, oldest first, with the hashes of its inputs."""
    print_tables([tables.signoffs_table(signoff_record(given_workspace(given)))], output)


COMMANDS = (users, sign, signoffs)
