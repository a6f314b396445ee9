"""The Lanes page's tabs."""

import dash

from components.address import View
from components.pages.lanes import study, timeline
from components.tabs import tabbed
from components.widgets import Component
from data.desk import Desk

TITLE = "Lanes"
_TABS = {
    "timeline": ("Over time", timeline.layout),
    "event": ("Around an event", study.event_layout),
    "distributions": ("Distributions", study.distributions_layout),
    "thresholds": ("Thresholds", study.thresholds_layout),
}


def layout(view: View) -> Component:
    return tabbed(view, _TABS)


def register(app: dash.Dash, desk: Desk) -> None:
    timeline.register(app, desk)
    study.register(app, desk)
