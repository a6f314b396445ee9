"""The Days page's tabs."""

import dash

from components.address import View
from components.pages.days import peaks, profiles, totals
from components.tabs import tabbed
from components.widgets import Component
from data.desk import Desk

TITLE = "Days"
_TABS = {
    "totals": ("Daily totals", totals.layout),
    "compare": ("Compare methods", totals.comparison_layout),
    "profiles": ("Day profiles", profiles.layout),
    "peaks": ("Peak periods", peaks.layout),
}


def layout(view: View) -> Component:
    return tabbed(view, _TABS)


def register(app: dash.Dash, desk: Desk) -> None:
    for tab in (totals, profiles, peaks):
        tab.register(app, desk)
