"""Signing off on the AADT tab: what was signed, and the buttons for a lead."""

import json
import time
from collections.abc import Sequence

import dash
from dash import ALL, Input, State, html

from analytics.annual import Aadt
from analytics.wording import counted
from components.server.state import AppState
from components.server.users import CURRENT_USER
from components.shared.widgets import Component, button, icon, say
from data import signing
from data.signing import Signed
from data.study import Study
from data.workspace import LEAD


def signed_line(signed: Signed | None) -> Component:
    if not signed:
        return None
    words = [icon("exclamation-triangle" if signed.change else "pen"), " ", signed.sentence]
    return html.Span(words, className="signed has-changed" if signed.change else "signed")


def sign_button(study: Study, figures: Sequence[Aadt]) -> Component:
    """Return a button that signs those of one year's whole-site figures that await it. It carries what is on show."""
    waiting = signing.awaiting_signature(study, figures)
    if not waiting or CURRENT_USER.get().role != LEAD:
        return None
    year = waiting[0].year
    label = f"Sign off {year}" if len(figures) == 1 else f"Sign off {year} at the {counted(len(waiting), 'ready site')}"
    return _button(label, "primary", {"year": year, "seen": {figure.site: figure.aadt for figure in waiting}})


def withdraw_button(signed: Signed | None) -> Component:
    if not signed or CURRENT_USER.get().role != LEAD:
        return None
    return _button("Withdraw the sign-off", "link", {"year": signed.signoff.year, "withdraw": signed.signoff.site})


def _button(label: str, kind: str, request: dict) -> Component:
    return button(label, {"signing": label}, kind, value=json.dumps(request))


def register(app: dash.Dash, app_state: AppState) -> None:
    @app.callback(
        Input({"signing": ALL}, "n_clicks"),
        State({"signing": ALL}, "value"),
        State("reviewer", "value"),
        prevent_initial_call=True,
    )
    def sign(_clicks: list, requests: list[str], typed_name: str | None) -> None:
        if not dash.ctx.triggered[0]["value"]:
            return
        ids = [each["id"] for each in dash.ctx.inputs_list[0]]
        request = json.loads(requests[ids.index(dash.ctx.triggered_id)])
        user = CURRENT_USER.get()
        user.must_be_lead("sign off a figure")
        name = user.name(typed_name or "")
        if "withdraw" in request:
            signing.withdraw(app_state.study, [request["withdraw"]], request["year"], name)
            say("Withdrawn. The sign-off stays on record.")
        else:
            signing.sign(app_state.study, list(request["seen"]), request["year"], name, request["seen"])
            say(f"Signed {request['year']} at {counted(len(request['seen']), 'site')}.")
        dash.set_props("log-changed", {"data": time.time()})
