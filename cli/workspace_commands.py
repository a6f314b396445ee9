"""The commands that serve the workspace, add to it, or print what it holds."""

import sys
from pathlib import Path
from typing import Any

import click

from analytics.errors import InputError
from analytics.wording import counted
from cli.notices import notice_printer, report_damage, undo_notice
from cli.options import (
    Given,
    given_details,
    given_folder,
    given_read_options,
    given_workers,
    given_workspace,
    input_options,
    load_option,
    output_option,
    overlap_option,
    reading_choice,
    workspace_option,
)
from cli.printing import print_tables, read_and_warn, warn
from data import tables
from data.readers import read_decisions, read_logbook, read_site_details
from data.workspace import (
    DATABASE_NAME,
    back_up,
    check_files,
    database_faults,
    decisions_in_force,
    load_decisions,
    load_settings,
    read_for,
    run_import,
    settings_json,
    store_logbook,
    stored_logbook,
)


def _import_given_files(given: Given) -> None:
    workspace = given_workspace(given)
    details = given_details(given)
    reading = read_for(workspace, given["files"], given_read_options(given))
    for note in reading.remarks():
        warn(note)
    tell = notice_printer(given)
    for notice in reading.notices:
        tell(notice)
    outcomes, number = run_import(workspace, reading, given["files"], given["overlap"], tell)
    if details:
        workspace.set_details(dict.fromkeys(outcomes, details))
    for site, outcome in outcomes.items():
        warn(f"{site}: {outcome}.")
    if number:
        tell(undo_notice(number))


@click.command()
@input_options
@overlap_option
@click.option("--port", type=click.IntRange(0, 65535), help="By default 8050, or the next free port.")
@click.option("--host", default="127.0.0.1", help="The address to listen on. Beyond loopback, it needs a login.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--demo", is_flag=True, help="Show the simulated demo, though the workspace has sites.")
def serve(port: int | None, host: str, no_browser: bool, demo: bool, **given: Any) -> None:
    """Open the dashboard, importing the files; the demo if there is nothing else."""
    if given["files"]:
        _import_given_files(given)
    # Imported late: it loads Dash, which the other commands start faster without.
    import app

    workspace = given_workspace(given)
    app.serve(workspace, port, open_browser=not no_browser, demo=demo, workers=given_workers(given), host=host)


@click.command("import")
@input_options
@overlap_option
def import_files(**given: Any) -> None:
    """Add the files to the workspace."""
    if not given["files"]:
        raise InputError("Name the files to import.")
    _import_given_files(given)


@click.command("decisions")
@workspace_option
@load_option("decisions")
@output_option
def list_decisions(load: Path | None, output: Path | None, **given: Any) -> None:
    """Print the decisions in force, or add those in a file."""
    if load:
        decisions = read_and_warn(read_decisions, load)
        added, warnings = load_decisions(given_workspace(given), decisions)
        for warning in warnings:
            warn(warning)
        warn(f"Added {counted(added, 'decision')}; {len(decisions) - added:,} already there.")
    else:
        in_force = decisions_in_force(given_workspace(given))
        print_tables([tables.decisions_table(in_force)], output)


@click.command("log")
@workspace_option
@load_option("entries (start, end, site, text)")
@click.option("--clear", is_flag=True, help="Remove the entries that are there.")
@reading_choice("dates", "The order of day, month and year.")
def list_log(load: Path | None, clear: bool, dates: str | None, **given: Any) -> None:
    """Print the log of incidents, works and weather, or add to it."""
    workspace = given_workspace(given)
    if load or clear:
        entries = read_and_warn(read_logbook, load, dates) if load else []
        added = store_logbook(workspace, entries, replace=clear)
        warn(f"Added {counted(added, 'entry', 'entries')}.")
    else:
        print_tables([tables.logbook_table(stored_logbook(workspace))])


@click.command("sites")
@workspace_option
@load_option("time zones, countries, regions and positions")
def list_sites(load: Path | None, **given: Any) -> None:
    """Print the workspace's sites, or add their details."""
    workspace = given_workspace(given)
    if load:
        workspace.set_details(read_and_warn(read_site_details, load))
    else:
        print_tables([tables.sites_table(workspace.sites())])


@click.command("settings")
@workspace_option
@load_option("settings")
def list_settings(load: Path | None, **given: Any) -> None:
    """Print the workspace's settings as JSON, or load them."""
    workspace = given_workspace(given)
    if load:
        tell = notice_printer(given)
        for notice in load_settings(workspace, load):
            tell(notice)
    else:
        sys.stdout.buffer.write(settings_json(workspace).encode())


@click.command()
@workspace_option
@click.argument("folder", type=Path)
def backup(folder: Path, **given: Any) -> None:
    """Copy the workspace to a new folder. The dashboard may go on running."""
    workspace = given_workspace(given)
    if workspace.is_empty() and not workspace.log.revision():
        raise InputError(f"The workspace {workspace.folder} is empty. Name another with --workspace.")
    damage = back_up(workspace, folder)
    warn(f"The backup is in {folder}. --workspace opens it like any other.")
    report_damage(damage, "The backup lacks counts that are in use, so keep the earlier backups.")


@click.command()
@workspace_option
def check(**given: Any) -> None:
    """Verify the database, and every stored count file against its checksum."""
    folder = given_folder(given)
    if not (folder / DATABASE_NAME).exists() and not (folder / "counts").exists():
        raise InputError(f"There is no workspace in {folder}. Name another with --workspace.")
    workspace = given_workspace(given)
    if faults := database_faults(workspace):
        raise InputError(f"The database of {folder} is damaged: {'; '.join(faults)}. Restore a backup.")
    files = check_files(workspace)
    warn(f"The database is sound. {counted(files.intact, 'count file')} intact, {len(files.damage):,} not.")
    if files.unlisted:
        warn(
            f"The database does not know {counted(files.unlisted, 'file')} under counts/. Either an import was "
            "interrupted, or the database is from an earlier backup and the later files need importing again."
        )
    report_damage(files.damage, "Some counts that are in use are damaged.")


COMMANDS = (serve, import_files, list_decisions, list_log, list_sites, list_settings, backup, check)
