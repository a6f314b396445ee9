"""The tab that lists imports, renames, merges and removals, and undoes them."""

from collections.abc import Mapping

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html

from analytics.errors import InputError
from analytics.wording import counted, listed
from components.server.state import AppState
from components.shared.address import View
from components.shared.widgets import Component, button, card, grid, notice
from data.workspace import IMPORT, Change, Workspace, flags_text, past_change, past_changes, undo_change, undo_notices

_ABOUT = "Newest first. Undoing a change leaves decisions and log entries in place, and its counts stay on record."
_SITES_NAMED = 3
_SITES_IN_DIALOG = 8
_COLUMNS = [
    {"field": "number", "headerName": "No.", "width": 60, "type": "rightAligned"},
    {"field": "when", "width": 140},
    {"field": "who", "width": 110, "tooltipField": "who"},
    {"field": "what", "flex": 3, "tooltipField": "what"},
    {"field": "outcome", "flex": 4, "tooltipField": "outcome"},
    {"field": "options", "headerName": "Read with", "flex": 2, "tooltipField": "options"},
    {"field": "undone", "headerName": "", "width": 150, "cellRenderer": "UndoChange", "tooltipField": "undoer"},
]


def layout(_view: View) -> Component:
    toolbar = [html.H1(id="history-title"), html.Span(_ABOUT, className="hint grow")]
    options = {"rowClassRules": {"muted": "params.data.undone"}}
    changes = grid("history-table", _COLUMNS, options, getRowId="'' + params.data.number")
    parts = [
        dbc.ModalHeader(id="undo-title"),
        dbc.ModalBody(id="undo-about", className="merge-summary"),
        dbc.ModalFooter(button("Undo", "undo-confirm", "primary")),
    ]
    return html.Div(
        [
            card(html.Div(toolbar, className="toolbar"), html.Div(changes, className="fill"), className="fill"),
            dbc.Modal(parts, id="undo-dialog", centered=True, scrollable=True, fade=False),
            dcc.Store(id="undo-asked"),
            dcc.Store(id="site-done"),
        ],
        className="stack",
    )


def _workspace(app_state: AppState) -> Workspace:
    """The demo shows once the user's last site is gone, and this is where they get it back."""
    own = app_state.user_study.workspace
    return own if not app_state.prefer_demo and past_changes(own.database) else app_state.study.workspace


def _outcome_lines(change: Change) -> list[str]:
    return [f"{site}: {outcome}" for site, outcome in change.outcomes.items()] if change.action == IMPORT else []


def _record(change: Change) -> dict:
    outcomes = _outcome_lines(change)
    many = f"{counted(len(outcomes), 'site')}: {listed(change.outcomes)}"
    return {
        "number": change.number,
        "when": f"{change.made_at:%d %b %Y %H:%M}",
        "who": change.made_by,
        "what": change.text,
        "outcome": many if len(outcomes) > _SITES_NAMED else "; ".join(outcomes),
        "options": flags_text(change.options),
        "undone": f"Undone {change.undone_at:%d %b %Y}" if change.undone_at else "",
        "undoer": f"Undone by {change.undone_by}" if change.undone_by else "",
    }


def _about_undoing(workspace: Workspace, change: Change) -> list[Component]:
    lines = _outcome_lines(change)
    if len(lines) > _SITES_IN_DIALOG:
        lines[_SITES_IN_DIALOG:] = [f"and {len(lines) - _SITES_IN_DIALOG:,} more"]
    parts = [html.P(html.Strong(change.text)), html.Ul([html.Li(line) for line in lines]) if lines else None]
    if change.action == IMPORT:
        parts.append(html.P("The counts that it added go, and those that it replaced or withdrew come back."))
    return [*parts, *(html.P(each.text) for each in undo_notices(workspace, change))]


def register(app: dash.Dash, app_state: AppState) -> None:
    @app.callback(Output("history-table", "rowData"), Output("history-title", "children"), Input("history-table", "id"))
    def list_changes(_table: str) -> tuple:
        changes = past_changes(_workspace(app_state).database)
        return [_record(change) for change in reversed(changes)], counted(len(changes), "change")

    @app.callback(
        Output("undo-dialog", "is_open"),
        Output("undo-title", "children"),
        Output("undo-about", "children"),
        Output("undo-confirm", "disabled"),
        Input("undo-asked", "data"),
        prevent_initial_call=True,
    )
    def ask(asked: Mapping) -> tuple:
        workspace = _workspace(app_state)
        change = past_change(workspace.database, int(asked["number"]))
        title = f"Undo change {change.number}?"
        try:
            return True, title, _about_undoing(workspace, change), False
        except InputError as refusal:
            return True, title, notice(change.text, str(refusal), tone="error"), True

    @app.callback(Input("undo-confirm", "n_clicks"), State("undo-asked", "data"), prevent_initial_call=True)
    def undo(_clicks: int, asked: Mapping) -> None:
        undo_change(_workspace(app_state), int(asked["number"]))
        dash.set_props("site-done", {"data": {"message": f"Undid change {asked['number']}."}})
