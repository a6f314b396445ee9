"""The Accuracy page's tabs."""

import dash

from components.address import View
from components.pages.accuracy import detection, filling, stability
from components.tabs import tabbed
from components.widgets import Component
from data.desk import Desk

TITLE = "Accuracy"
_TABS = {
    "detection": ("Finding events", detection.layout),
    "filling": ("Filling gaps", filling.layout),
    "stability": ("Stability of distances", stability.layout),
}


def layout(view: View) -> Component:
    return tabbed(view, _TABS)


def register(app: dash.Dash, desk: Desk) -> None:
    detection.register(app, desk)
    filling.register(app, desk)
    stability.register(app, desk)
