"""The Sites page's tabs."""

import dash
from dash import Input, dcc, html

from components.pages.sites import (
    editor,
    history,
    importing,
    lane_editor,
    loaders,
    network,
    service,
    site_list,
    site_map,
    site_merge,
    year_state,
)
from components.server.state import AppState
from components.shared.address import View
from components.shared.tabs import tabbed
from components.shared.widgets import Component

TITLE = "Sites"


def _list_tab(view: View) -> Component:
    parts = [
        year_state.layout(view),
        importing.drop_zone(view),
        site_list.layout(view),
        importing.dialog(),
        *editor.layout(),
        site_merge.layout(),
        lane_editor.layout(),
        *service.layout(view),
        # A callback that has changed the workspace writes here, and the browser then draws the page again.
        dcc.Store(id="site-done"),
    ]
    return html.Div(parts, className="sites-page")


def layout(view: View) -> Component:
    tabs = {
        "list": ("The year, and import", _list_tab),
        "map": ("Map", site_map.layout),
        "network": ("Day by day", network.layout),
        "history": ("History", history.layout),
    }
    return tabbed(view, tabs)


def register(app: dash.Dash, app_state: AppState) -> None:
    for part in (importing, network, site_map, site_list, editor, site_merge, lane_editor, service, loaders, history):
        part.register(app, app_state)
    app.clientside_callback(
        "(done) => lanewatch.address.afterChange(done)", Input("site-done", "data"), prevent_initial_call=True
    )
