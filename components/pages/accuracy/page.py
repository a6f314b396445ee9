"""The Accuracy page's tabs."""

import dash

from components.pages.accuracy import detection, filling, short_counts, stability
from components.server.state import AppState
from components.shared.address import View
from components.shared.tabs import tabbed
from components.shared.widgets import Component

TITLE = "Accuracy"
_TABS = {
    "detection": ("Finding events", detection.layout),
    "filling": ("Filling gaps", filling.layout),
    "short": ("Short counts", short_counts.layout),
    "stability": ("Stability of the lane methods", stability.layout),
}


def layout(view: View) -> Component:
    return tabbed(view, _TABS)


def register(app: dash.Dash, app_state: AppState) -> None:
    detection.register(app, app_state)
    filling.register(app, app_state)
    short_counts.register(app, app_state)
    stability.register(app, app_state)
