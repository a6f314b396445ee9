"""Importing files: where they are dropped, and the dialog in which they are checked and confirmed."""

from collections.abc import Mapping
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, dcc, html

from analytics.cache import CACHE, Key
from analytics.errors import InputError
from components.pages.sites.import_controls import (
    reading_controls,
    stated_read_options,
    stated_values,
    values_of,
    with_control_labels,
)
from components.pages.sites.import_readings import READING_BUTTON
from components.pages.sites.import_summary import difference_count, preview_summary
from components.server.state import AppState
from components.shared.address import View
from components.shared.widgets import Component, action, button, icon, meter, notice
from data.readers import FILE_BYTES
from data.workspace import Preview, import_reading, preview

# A preview holds all the counts of its files, so only the latest is kept.
_PREVIEW_KEY = Key("import preview", "")
# The message after an import names this many sites. For more it gives their number.
_MOST_SITES_NAMED = 2


def drop_zone(view: View) -> Component:
    if view.study.is_demo:
        hint = "These sites are simulated. Import your own counts and they take the demo's place."
    else:
        hint = "CSV, text, Excel, HTML, Parquet, gz or zip. You see a preview first."
    words: list[Component] = [
        html.Strong("Drop counts, travel times or GPS fixes here."),
        " ",
        html.Span(hint, className="hint"),
    ]
    parts = [
        icon("upload"),
        html.Div(words, className="grow"),
        meter("upload-progress", "Uploaded", hidden=True),
        button("Choose files…", "choose-files", "primary", **action("chooseFiles")),
    ]
    size_limit: Any = {"data-limit": FILE_BYTES}
    return html.Div(parts, id="drop", className="drop", **size_limit)


def dialog() -> Component:
    summary = dcc.Loading(
        html.Div(notice("Reading…"), id="import-preview"),
        delay_show=300,
        overlay_style={"visibility": "visible", "opacity": 0.4},
    )
    body = [html.Div(id="import-controls", className="form"), html.Div(summary)]
    overlap = dbc.RadioItems(
        id="import-overlap",
        options=[
            {"label": "Keep the stored counts", "value": "keep"},
            {"label": "Replace them; they stay on record", "value": "replace"},
        ],
        value="keep",
        inline=True,
    )
    footer = [
        html.Div(["Where they differ:", overlap], id="import-overlap-box", hidden=True, className="toolbar"),
        button("Cancel", "import-cancel"),
        button("Import", "import-confirm", "primary", disabled=True),
    ]
    modal = dbc.Modal(
        [
            dbc.ModalHeader("Check before importing", close_button=False),
            dbc.ModalBody(body, className="import-body"),
            dbc.ModalFooter(footer),
        ],
        id="import-dialog",
        size="xl",
        scrollable=True,
        backdrop="static",
        keyboard=False,
        fade=False,
    )
    return html.Div([modal, dcc.Store(id="import-batch"), dcc.Store(id="import-options")])


def _preview_of(app_state: AppState, batch: str, stated: Mapping | None) -> Preview:
    """Read an upload. `stated` is None until the user changes a control, and remembered options then apply."""
    try:
        paths = app_state.uploads.paths(batch)
        options = None if stated is None else stated_read_options(stated)
    except InputError as error:
        return Preview(error=str(error))
    key = _PREVIEW_KEY._replace(inputs=(batch, stated))
    return CACHE.get(key, lambda: preview(app_state.user_study.workspace, paths, options))


def _discard(app_state: AppState, batch: str) -> None:
    app_state.uploads.discard(batch)
    CACHE.drop(_PREVIEW_KEY)


def _import(app_state: AppState, batch: str, stated: Mapping | None, overlap: str) -> dict[str, str]:
    """Import an upload into the user's workspace, never the demo's. Return what happened to each site."""
    previewed = _preview_of(app_state, batch, stated)
    if previewed.error:
        raise InputError(with_control_labels(previewed.error))
    # The choice holds only for differences that the user was shown.
    chosen_overlap = overlap if difference_count(previewed) else None
    paths = app_state.uploads.paths(batch)
    outcomes = import_reading(app_state.user_study.workspace, previewed.reading, paths, chosen_overlap)
    _discard(app_state, batch)
    app_state.prefer_demo = False
    return outcomes


def _outcome_message(outcomes: Mapping[str, str]) -> str:
    if len(outcomes) > _MOST_SITES_NAMED:
        return f"Imported {len(outcomes):,} sites."
    return "; ".join(f"{site}: {outcome}" for site, outcome in outcomes.items()) + "."


def register(app: dash.Dash, app_state: AppState) -> None:
    @app.callback(Output("import-controls", "children"), Input("import-batch", "data"), prevent_initial_call=True)
    def show_controls(batch: str) -> list[Component]:
        return reading_controls(_preview_of(app_state, batch, None).reading)

    @app.callback(Input({"import": ALL}, "value"), State({"import": ALL}, "id"), prevent_initial_call=True)
    def collect_options(values: list, identities: list[Mapping]) -> None:
        # A user changes one control at a time. They all fire together when they are first drawn.
        if len(dash.ctx.triggered_prop_ids) == 1:
            dash.set_props("import-options", {"data": stated_values(identities, values)})

    @app.callback(
        Input({READING_BUTTON: ALL}, "n_clicks"),
        State("import-batch", "data"),
        State("import-options", "data"),
        prevent_initial_call=True,
    )
    def choose_reading(clicks: list[int | None], batch: str, stated: Mapping | None) -> None:
        if not any(clicks):
            return  # the buttons have only been drawn
        chosen = _preview_of(app_state, batch, stated).other_readings[dash.ctx.triggered_id[READING_BUTTON]]
        stated = values_of(chosen.options)
        dash.set_props("import-options", {"data": stated})
        dash.set_props("import-controls", {"children": reading_controls(_preview_of(app_state, batch, stated).reading)})

    @app.callback(
        Output("import-preview", "children"),
        Output("import-confirm", "disabled"),
        Output("import-overlap-box", "hidden"),
        Input("import-batch", "data"),
        Input("import-options", "data"),
        prevent_initial_call=True,
    )
    def show_preview(batch: str, stated: Mapping | None) -> tuple:
        previewed = _preview_of(app_state, batch, stated)
        return preview_summary(previewed), not previewed.changes, not difference_count(previewed)

    @app.callback(
        Input("import-confirm", "n_clicks"),
        State("import-batch", "data"),
        State("import-options", "data"),
        State("import-overlap", "value"),
        running=[(Output("import-confirm", "children"), "Importing…", "Import")],
        prevent_initial_call=True,
    )
    def confirm(_clicks: int, batch: str, stated: Mapping | None, overlap: str) -> None:
        outcomes = _import(app_state, batch, stated, overlap)
        first_site = next(iter(outcomes), "")
        dash.set_props("site-done", {"data": {"site": first_site, "message": _outcome_message(outcomes)}})

    @app.callback(Input("import-cancel", "n_clicks"), State("import-batch", "data"), prevent_initial_call=True)
    def cancel(_clicks: int, batch: str) -> None:
        _discard(app_state, batch)
        dash.set_props("site-done", {"data": {}})
