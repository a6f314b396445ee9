"""The commands that rename, merge and remove sites and lanes, list the history, and undo its entries."""

import json
from collections.abc import Sequence
from typing import Any

import click
import pandas as pd

from analytics.errors import InputError
from cli.notices import notice_printer, undo_notice
from cli.options import Given, given_workspace, workspace_option
from cli.printing import print_tables, warn
from data import tables
from data.workspace import (
    MERGE_LANES,
    OVERLAP_CHOICES,
    Change,
    MergePlan,
    Notice,
    Workspace,
    apply_merge,
    imported_counts,
    lane_changes,
    merge_notices,
    past_change,
    past_changes,
    plan_lane_edit,
    plan_site_merge,
    typed_lanes,
    undo_change,
)

_HISTORY_COLUMNS = [
    "change",
    "made_at",
    "action",
    "site",
    "outcome",
    "files",
    "options",
    "undone_at",
    "made_by",
    "undone_by",
]

_which_holds_option = click.option(
    "--overlap",
    type=click.Choice(OVERLAP_CHOICES),
    help="Where both have a count and they differ: keep that of INTO, or replace it.",
)


def _history_table(changes: Sequence[Change]) -> pd.DataFrame:
    """Return a row for each site of each change."""
    rows = []
    for change in changes:
        files = "; ".join(change.files)
        options = json.dumps(change.options, ensure_ascii=False) if change.options else ""
        last_cells = (files, options, change.undone_at, change.made_by, change.undone_by)
        for site, outcome in (change.outcomes or {"": change.text}).items():
            rows.append((change.number, change.made_at, change.action, site, outcome, *last_cells))
    return pd.DataFrame(rows, columns=_HISTORY_COLUMNS).astype({"made_at": "M8[s]", "undone_at": "M8[s]"})


def _report(given: Given, workspace: Workspace, number: int, notices: Sequence[Notice] = ()) -> None:
    tell = notice_printer(given)
    warn(f"{past_change(workspace.database, number).text}.")
    for notice in (*notices, undo_notice(number)):
        tell(notice)


def _apply(given: Given, workspace: Workspace, plan: MergePlan) -> None:
    meaning = [Notice(plan.meaning)] if plan.meaning else []
    notices = [*meaning, *merge_notices(workspace, plan)]
    _report(given, workspace, apply_merge(workspace, plan), notices)


@click.command()
@workspace_option
@click.option("--counts", type=int, metavar="CHANGE", help="Print instead the counts that an import stored.")
def history(counts: int | None, **given: Any) -> None:
    """Print the imports, renames, merges and removals so far, oldest first."""
    workspace = given_workspace(given)
    if counts is None:
        print_tables([_history_table(past_changes(workspace.database))])
    elif sites := list(imported_counts(workspace, counts)):
        print_tables(map(tables.counts_table, sites))
    else:
        raise InputError(f"Import {counts} stored no counts.")


@click.command()
@workspace_option
@click.argument("change", type=int)
def undo(change: int, **given: Any) -> None:
    """Take back an import, a rename, a merge or a removal, by its number in the history."""
    workspace = given_workspace(given)
    notices = undo_change(workspace, change)
    warn(f"Undone: {past_change(workspace.database, change).text}.")
    for notice in notices:
        warn(notice.text)


@click.command("rename-site")
@workspace_option
@click.argument("site")
@click.argument("new_name")
def rename_site(site: str, new_name: str, **given: Any) -> None:
    """Give a site another name. Files with the old name go on being imported to it."""
    workspace = given_workspace(given)
    old_name = workspace.site(site).name
    name = workspace.rename(site, new_name)
    if name == old_name:
        warn("The site has that name already.")
        return
    number = max(change.number for change in past_changes(workspace.database) if name in change.outcomes)
    _report(given, workspace, number, workspace.former_names().notices_on(name))


@click.command("merge-sites")
@workspace_option
@_which_holds_option
@click.argument("site")
@click.argument("into")
def merge_sites(site: str, into: str, overlap: str | None, **given: Any) -> None:
    """Join two sites that are the same site under two names. Counts are never added."""
    workspace = given_workspace(given)
    _apply(given, workspace, plan_site_merge(workspace, site, into, overlap))


@click.command("rename-lane")
@workspace_option
@click.argument("site")
@click.argument("lane")
@click.argument("new_name")
def rename_lane(site: str, lane: str, new_name: str, **given: Any) -> None:
    """Give a lane, written like N:1, or a whole direction, written like N, another name."""
    workspace = given_workspace(given)
    plan = plan_lane_edit(workspace, site, lane_changes(workspace.site(site), lane, new_name))
    if plan.edit.action == MERGE_LANES:
        raise InputError(f"{plan.edit.site} has {plan.sides[0]} already. If it is the same lane, use merge-lanes.")
    _apply(given, workspace, plan)


@click.command("merge-lanes")
@workspace_option
@_which_holds_option
@click.argument("site")
@click.argument("lane")
@click.argument("into")
def merge_lanes(site: str, lane: str, into: str, overlap: str | None, **given: Any) -> None:
    """Join two lanes, or two directions, that are the same under two names. Counts are never added."""
    workspace = given_workspace(given)
    stored = workspace.site(site)
    typed_lanes(stored, into)  # refuses a lane that is not there
    _apply(given, workspace, plan_lane_edit(workspace, site, lane_changes(stored, lane, into), overlap))


@click.command("forget-name")
@workspace_option
@click.argument("name")
def forget_name(name: str, **given: Any) -> None:
    """Stop importing files with a site's former name to that site."""
    workspace = given_workspace(given)
    _report(given, workspace, workspace.forget_name(name))


@click.command("remove-site")
@workspace_option
@click.argument("site")
def remove_site(site: str, **given: Any) -> None:
    """Take a site off every list. Its decisions return if it is imported again."""
    workspace = given_workspace(given)
    _report(given, workspace, workspace.remove(site))


COMMANDS = (history, undo, rename_site, merge_sites, rename_lane, merge_lanes, forget_name, remove_site)
