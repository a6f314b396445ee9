"""Charts that the browser asks for and draws itself, in assets/charts.js.

Where a reviewer waits on every key or drag, this spares Dash's round of callbacks, and lets a chart be fetched early.
"""

from collections.abc import Callable

import dash
import flask
from plotly.io.json import to_json_plotly

from analytics.errors import InputError
from components.server.state import AppState
from components.shared.address import View


def register_live_chart(app: dash.Dash, app_state: AppState, name: str, make: Callable[..., object]) -> None:
    """Answer /api/charts/NAME with `make(view, *values)`. The request's body has the `address` and the `values`."""

    @app.server.post(f"/api/charts/{name}", endpoint=f"chart-{name}")
    def answer() -> flask.Response:
        body = flask.request.get_json()
        if not isinstance(body, dict) or not {"address", "values"} <= body.keys():
            raise InputError("The request is not for a chart. Reload the page.")
        content = make(View.of(app_state.study, body["address"]), *body["values"])
        return flask.Response(to_json_plotly(content), mimetype="application/json")
