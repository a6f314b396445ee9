"""Taking back an import, a rename, a merge or a removal. The history keeps the entry, and the disk its counts."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analytics.counts import tidy_rows
from analytics.errors import InputError
from analytics.wording import listed
from data.workspace.edits import FORGET_NAME, LANE_ACTIONS, MERGE_SITES, RENAME_SITE
from data.workspace.history import IMPORT, REMOVE_SITE, Change, mark_undone, past_change
from data.workspace.keyed_rows import is_among, overlaid
from data.workspace.merging import take_back_merge
from data.workspace.notices import Notice
from data.workspace.site_rows import (
    SiteState,
    refuse_shared_codes,
    rename_neighbour,
    rename_site,
    site_state,
    update_site,
)
from data.workspace.steps import revert_settings, reverted
from data.workspace.store import Workspace
from data.workspace.stored_site import StoredSite, summary_of
from data.workspace.versions import (
    MOST_FILES,
    NewVersion,
    add_version,
    refuse_if_changed,
    rows_stored_by,
    versions_up_to,
)
from data.workspace.waiting import in_intervals, read_waiting, write_waiting

_NAME_ACTIONS = (RENAME_SITE, FORGET_NAME)
_LATER_CHANGES = """
    SELECT DISTINCT history.id, action FROM history_sites AS own
    JOIN history_sites AS later ON later.site = own.site AND later.change > own.change
    JOIN history ON history.id = later.change
    WHERE own.change = ? AND undone_at IS NULL ORDER BY history.id DESC
"""
_IMPORTS_IN_FORCE = """
    SELECT count(*) FROM history_sites JOIN history ON history.id = change
    WHERE site = ? AND action = ? AND undone_at IS NULL
"""
# For each site that has counts from a change: its name, and whether they are its first and its last.
_VERSIONS_MADE = """
    SELECT name, previous IS NULL, versions.id = version FROM versions JOIN sites ON sites.id = site
    WHERE version IS NOT NULL AND versions.id IN (SELECT max(id) FROM versions WHERE import = :change GROUP BY site)
"""


@dataclass
class _Rollback:
    """How one site's counts come to be without an import: back to `base`, then each later import's version again."""

    name: str
    current: int | None
    base: int | None
    later: list[tuple[int, NewVersion]] = field(default_factory=list)


def undo_change(workspace: Workspace, number: int) -> list[Notice]:
    """Undo all of an entry of the history, or nothing. Decisions and log entries stay."""
    change = past_change(workspace.database, number)
    notices = undo_notices(workspace, change)
    with workspace.database.reading() as connection:
        states = _states(connection, number)
    rollbacks = {}
    if change.action == IMPORT:
        rollbacks = {identity: _plan_rollback(workspace, identity, number) for identity in states}
    with workspace.database.writing() as connection:
        # Asked again under the lock.
        _check_can_undo(connection, change)
        for_undo = _for_undo(connection, change)
        if change.action == IMPORT:
            for identity, rollback in rollbacks.items():
                _take_back_import(connection, identity, rollback, *states[identity])
        # An edit from a settings file may have found nothing here to change.
        elif change.action in (MERGE_SITES, *LANE_ACTIONS) and states:
            take_back_merge(connection, states, for_undo)
        else:
            _take_back_name_or_removal(connection, change.action, states)
        revert_settings(connection, for_undo.get("settings", {}))
        refuse_shared_codes(connection)
        mark_undone(connection, number)
    return notices


def _check_can_undo(connection: sqlite3.Connection, change: Change) -> None:
    if connection.execute("SELECT undone_at FROM history WHERE id = ?", (change.number,)).fetchone()[0]:
        raise InputError(f"Change {change.number} is undone already.")
    later = connection.execute(_LATER_CHANGES, (change.number,)).fetchall()
    if in_the_way := [str(number) for number, action in later if _builds_on(action, change.action)]:
        raise InputError(
            f"Later changes build on change {change.number}. First undo {listed(in_the_way)}, in that order."
        )


def _builds_on(later: str, earlier: str) -> bool:
    """Imports do not depend on each other or on a site's name. All else is undone in order."""
    return not (IMPORT in (later, earlier) and {later, earlier} <= {IMPORT, *_NAME_ACTIONS})


def _states(connection: sqlite3.Connection, number: int) -> dict[int, tuple[SiteState, SiteState]]:
    rows = connection.execute("SELECT site, before, after FROM history_sites WHERE change = ?", (number,))
    return {identity: (json.loads(before), json.loads(after)) for identity, before, after in rows}


def _take_back_name_or_removal(
    connection: sqlite3.Connection, action: str, states: Mapping[int, tuple[SiteState, SiteState]]
) -> None:
    for identity, (before, after) in states.items():
        if action != FORGET_NAME:
            rename_site(connection, identity, before["name"])
        if action == RENAME_SITE:
            rename_neighbour(connection, after["name"], before["name"])
        if action == REMOVE_SITE:
            update_site(connection, identity, version=before["version"])


def _plan_rollback(workspace: Workspace, identity: int, number: int) -> _Rollback:
    with workspace.database.reading() as connection:
        state = site_state(connection, identity)
        site = StoredSite(identity, state["name"], state["details"], state["version"], (), {})
        lineage = versions_up_to(connection, site, site.version)
    numbers = [row["import"] for _, row in lineage]
    if number not in numbers:
        # The import brought this site only details, or the site was removed while the workspace had format 1.
        return _Rollback(site.name, site.version, site.version)
    versions = [version for version, _ in lineage]
    position = numbers.index(number)
    base = versions[position - 1] if position else None
    later = _without(workspace, base, versions[position], versions[position + 1 :])
    numbered = list(zip(numbers[position + 1 :], later, strict=True))
    return _Rollback(site.name, site.version, base.version if base else None, numbered)


def _without(
    workspace: Workspace, base: StoredSite | None, undone: StoredSite, later: Sequence[StoredSite]
) -> list[NewVersion]:
    """Return the later versions as they would be without the undone one. The latest import needs no count read."""
    if not later:
        return []
    count_files = workspace.count_files
    # The short counts that the undone import left waiting must go too, even from an interval completed since.
    waited_before = read_waiting(count_files, base)
    its_waiting = {
        length: rows[~is_among(rows, waited_before.get(length, rows.iloc[:0]))]
        for length, rows in read_waiting(count_files, undone).items()
    }
    files = base.files if base else ()
    rows = workspace.rows(base) if base else None
    versions = []
    for previous, version in zip([undone, *later], later, strict=False):
        added = rows_stored_by(count_files, previous, version)
        waiting = read_waiting(count_files, version)
        for length, short in its_waiting.items():
            added = added[~is_among(added, in_intervals(short, version.interval))]
            if length in waiting:
                waiting[length] = waiting[length][~is_among(waiting[length], short)]
        rows = overlaid([added] if rows is None else [rows, added])
        summary = {**version.summary, "waiting": write_waiting(count_files, waiting), "emptied": rows.empty}
        if not rows.empty:
            summary |= summary_of(version.series_of(rows))
        if not files or len(files) >= MOST_FILES:
            files = (count_files.write(rows),)
        elif len(added):
            files = (*files, count_files.write(tidy_rows(added)))
        versions.append(NewVersion(files, summary))
    return versions


def _take_back_import(
    connection: sqlite3.Connection, identity: int, rollback: _Rollback, before: SiteState, after: SiteState
) -> None:
    refuse_if_changed(connection, identity, rollback.current)
    update_site(connection, identity, version=rollback.base)
    for number, version in rollback.later:
        add_version(connection, identity, number, version)
    _take_back_details(connection, identity, bool(rollback.later), before, after)


def _take_back_details(
    connection: sqlite3.Connection, identity: int, has_later_counts: bool, before: SiteState, after: SiteState
) -> None:
    state = site_state(connection, identity)
    restored = {
        column: reverted(state[column], before.get(column, {}), after.get(column, {}))
        for column in ("details", "from_files")
    }
    if has_later_counts:
        # The later files may have said the same, such as the time zone that their counts are in.
        for column, values in restored.items():
            restored[column] = {name: old for name, old in state[column].items() if not isinstance(old, dict)} | values
    elif connection.execute(_IMPORTS_IN_FORCE, (identity, IMPORT)).fetchone()[0] == 1:
        # With the site's last import goes all that files have said of it.
        from_files = restored["from_files"]
        typed = {name: value for name, value in restored["details"].items() if from_files.get(name) != value}
        restored = {"details": typed, "from_files": {}}
    update_site(connection, identity, **restored)


def undo_notices(workspace: Workspace, change: Change) -> list[Notice]:
    """Return what to know about undoing a change, without reading any count. Raises if it cannot be undone."""
    with workspace.database.reading() as connection:
        _check_can_undo(connection, change)
        made = connection.execute(_VERSIONS_MADE, {"change": change.number}).fetchall()
        for_undo = _for_undo(connection, change)
    if change.action != IMPORT:
        return []
    notices = []
    if gone := [name for name, is_first, is_last in made if is_first and is_last]:
        notices.append(Notice(f"That leaves no counts at {listed(gone)}; any decisions return with the next import."))
    if built_on := [name for name, _, is_last in made if not is_last]:
        text = (
            f"What later imports added at {listed(built_on)} stays. If their files also had some of the undone counts, "
            "import them again."
        )
        notices.append(Notice(text))
    if for_undo.get("settings"):
        notices.append(Notice("The reading options that were remembered from it are forgotten."))
    return notices


def _for_undo(connection: sqlite3.Connection, change: Change) -> dict[str, Any]:
    [text] = connection.execute("SELECT for_undo FROM history WHERE id = ?", (change.number,)).fetchone()
    return json.loads(text)
