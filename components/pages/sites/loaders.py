"""The buttons that load an incident log, site positions, factors or decisions from a file."""

from collections.abc import Mapping
from pathlib import Path

import dash
from dash import Input, dcc, html

from analytics.wording import counted
from components.server.state import AppState
from components.server.users import CURRENT_USER
from components.shared.address import View
from components.shared.widgets import Component, action, button
from data.readers import (
    MissingColumns,
    Note,
    read_decisions,
    read_factor_groups,
    read_factor_table,
    read_logbook,
    read_site_details,
)
from data.workspace import Workspace, load_decisions, save_factor_table, store_logbook, stored_logbook

_POSITIONS = ("places", "Site positions", "Columns: site, latitude, longitude; also country, region, timezone")


def layout(view: View) -> list[Component]:
    entries = len(stored_logbook(view.study.workspace))
    log_label = f"Incident log ({entries:,})" if entries else "Incident log"
    return [
        html.Span("Load", className="hint"),
        _load_button("log", log_label, "Columns: start, end, site, text"),
        _load_button(*_POSITIONS),
        _load_button("factors", "Factors", "For short counts: your agency's table, or the columns site and group"),
        _load_button("decisions", "Decisions", "A file of decisions, as Lanewatch exports them"),
        dcc.Store(id="load-batch"),
    ]


def positions_button() -> list[Component]:
    """For a tab that does not have the other buttons."""
    return [_load_button(*_POSITIONS), dcc.Store(id="load-batch")]


def _load_button(kind: str, label: str, tooltip: str) -> Component:
    return button(f"{label}…", f"load-{kind}", title=tooltip, **action("chooseFiles", kind=kind))


def _load_log(workspace: Workspace, path: Path, notes: list[Note]) -> str:
    added = store_logbook(workspace, read_logbook(path, notes=notes))
    return f"Added {counted(added, 'log entry', 'log entries')}."


def _load_places(workspace: Workspace, path: Path, notes: list[Note]) -> str:
    details = read_site_details(path, notes=notes)
    workspace.set_details(details)
    return f"Loaded details for {counted(len(details), 'site')}."


def _load_factors(workspace: Workspace, path: Path, notes: list[Note]) -> str:
    try:
        groups = read_factor_groups(path, notes=notes)
    except MissingColumns:
        table = read_factor_table(path, notes=notes)
        save_factor_table(workspace, table)
        return f"Short counts are now expanded with the {counted(len(table.rows), 'factor')} in {table.source}."
    workspace.set_details(groups)
    return f"Loaded the groups of {counted(len(groups), 'site')}."


def _load_decisions(workspace: Workspace, path: Path, notes: list[Note]) -> str:
    # A file can put any name to its decisions.
    CURRENT_USER.get().must_be_lead("load decisions from a file")
    added, warnings = load_decisions(workspace, read_decisions(path, notes=notes))
    return " ".join([f"Added {counted(added, 'decision')}.", *warnings])


# Each loads one file, and returns a message for the user.
_LOADERS = {"log": _load_log, "places": _load_places, "factors": _load_factors, "decisions": _load_decisions}


def register(app: dash.Dash, app_state: AppState) -> None:
    @app.callback(Input("load-batch", "data"), prevent_initial_call=True)
    def load(upload: Mapping) -> None:
        try:
            load_file = _LOADERS[upload["kind"]]
            paths = app_state.uploads.paths(upload["batch"])
            notes: list[Note] = []
            messages = [load_file(app_state.study.workspace, path, notes) for path in paths]
        finally:
            app_state.uploads.discard(upload["batch"])
        dash.set_props("site-done", {"data": {"message": " ".join([*messages, *map(str, dict.fromkeys(notes))])}})
