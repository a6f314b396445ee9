"""The Review page: the event list beside the evidence."""

import dash
from dash import dcc, html

from components.pages.review import evidence_pane, list_pane, settled
from components.pages.review.keys import key_help
from components.server.state import AppState
from components.shared.address import View
from components.shared.widgets import Component

TITLE = "Review"


def layout(view: View) -> Component:
    parts = [
        list_pane.layout(view),
        evidence_pane.layout(view),
        key_help(),
        # The listed rows; the id of the row that they must resemble; and the selected row, for its table.
        dcc.Store(id="review-rows"),
        dcc.Store(id="review-like"),
        dcc.Store(id="review-subject"),
        # The page of a long list that is wanted, and a new value for each turn to another.
        dcc.Store(id="review-page"),
        dcc.Store(id="review-turned"),
    ]
    return html.Div(parts, id="review", className="review-page")


def register(app: dash.Dash, app_state: AppState) -> None:
    list_pane.register(app, app_state)
    settled.register(app, app_state)
    evidence_pane.register(app, app_state)
