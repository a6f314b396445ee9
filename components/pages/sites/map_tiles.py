"""The map's background. It is off until a person turns it on in their own browser, and assets/map.js fetches it."""

from typing import Any
from urllib.parse import urlsplit

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html

from analytics.errors import InputError
from components.server.state import AppState
from components.shared.address import View
from components.shared.method_controls import folded
from components.shared.widgets import Component, button, labelled, say, select

_SETTING = "map tiles"
_CHOICES = {"none": "None", "osm": "OpenStreetMap", "own": "Our own server"}
_OPENSTREETMAP = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": "© OpenStreetMap contributors",
    "creditLink": "https://www.openstreetmap.org/copyright",
}
_EXAMPLE = "https://maps.example.org/tiles/{z}/{x}/{y}.png"


def checked_server(url: str, credit: str) -> dict[str, str]:
    """Return the agency's tile server as it is stored; nothing if the address is empty."""
    url, credit = url.strip(), credit.strip()
    if not url:
        return {}
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc or not all(f"{{{name}}}" in url for name in "zxy"):
        raise InputError(f"The tiles' address needs http or https, and {{z}}, {{x}} and {{y}}, as in {_EXAMPLE}.")
    if not credit:
        raise InputError("Give the attribution that the map's owner asks for.")
    return {"url": url, "credit": credit}


def controls(view: View) -> list[Component]:
    own = view.study.workspace.setting(_SETTING, {})
    fields = [
        labelled("Address", dbc.Input(id="tiles-url", value=own.get("url", ""), placeholder=_EXAMPLE, size="sm")),
        labelled("Attribution", dbc.Input(id="tiles-credit", value=own.get("credit", ""), size="sm")),
    ]
    about = html.Small("The usual square tiles in Web Mercator. The server learns which area you look at.")
    # The choice is kept for one server, so that another workspace's address is not asked without a new choice.
    remembered: Any = own.get("url", True)
    return [
        labelled("Background", select("tiles-choice", _CHOICES, persistence=remembered)),
        folded("Our tile server…", html.Div(fields, className="form"), about, html.Div(button("Save", "tiles-save"))),
        dcc.Store(id="tiles-sources", data={"osm": _OPENSTREETMAP, "own": own}),
    ]


def register(app: dash.Dash, app_state: AppState) -> None:
    @app.callback(
        Output("tiles-sources", "data"),
        Input("tiles-save", "n_clicks"),
        State("tiles-url", "value"),
        State("tiles-credit", "value"),
        prevent_initial_call=True,
    )
    def save(_clicks: int, url: str | None, credit: str | None) -> dict:
        own = checked_server(url or "", credit or "")
        app_state.study.workspace.save_setting(_SETTING, own)
        say("Saved. Choose Our own server as the background." if own else "The tile server is forgotten.")
        return {"osm": _OPENSTREETMAP, "own": own}
