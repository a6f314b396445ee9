"""The frame of the dashboard, and the choice of the page that the URL asks for."""

import json
import logging
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, dcc, html

from analytics.errors import InputError
from components.pages import accuracy, days, lanes, report, review, sites, travel
from components.server.state import AppState
from components.server.users import CURRENT_USER
from components.shared import bar, threshold_control
from components.shared.address import View
from components.shared.widgets import CHART_CONFIG, Component, action, button, link, notice, say

# Each page has TITLE, layout(view) and register(app, app_state).
PAGES: dict[str, ModuleType] = {
    "/": review,
    "/sites": sites,
    "/lanes": lanes,
    "/days": days,
    "/travel": travel,
    "/report": report,
    "/accuracy": accuracy,
}
# Dash's own page, with a language for screen readers. The icon is in it, since a browser asks for a linked one again
# whenever the address changes, as it does with each selected event.
INDEX_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'>
<rect width='16' height='16' rx='3' fill='%231f5f99'/>
<path d='M4 2v12M12 2v12M8 2v3m0 2v2m0 2v3' stroke='white' stroke-width='1.5'/></svg>"></head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def show_error(error: Exception) -> None:
    """Tell the user that a callback failed. The traceback of an unexpected error goes to the terminal."""
    if isinstance(error, InputError):
        say(str(error), is_error=True)
        return
    logging.getLogger("lanewatch").exception("A page failed", exc_info=error)
    say("That did not work. Nothing was lost; the terminal has the details.", is_error=True)


def _layout() -> Component:
    parts = [
        bar.layout(),
        html.Main(notice("Loading…"), id="page"),
        dbc.Toast(id="message", header="Lanewatch", is_open=False, dismissable=True, className="message"),
        # The URL, as assets/address.js hands it over.
        dcc.Store(id="asked-address"),
        # These two get a new value after each change, so that whatever depends on it is drawn again.
        dcc.Store(id="settings-saved"),
        dcc.Store(id="log-changed"),
        # Any new value builds the page again; {"go": query, "path": path} changes the URL first.
        dcc.Store(id="redraw"),
    ]
    for_scripts: Any = {"data-chart-config": json.dumps(CHART_CONFIG)}
    return html.Div(parts, id="shell", className=f"role-{CURRENT_USER.get().role}", **for_scripts)


def _why_not_shown(view: View) -> Component:
    """Return a notice if the page has nothing to show for this site and period, or else None."""
    if view.path not in PAGES:
        return notice("There is no such page.", link("Go to Review", "/"))
    start, end = view.period
    whole_period = button("Show the whole period", **action("wholePeriod"))
    if start >= end and view.path != "/sites":
        return notice("The period ends before it starts.", whole_period)
    has_counts = any(site.start < end and start < site.end for site in view.sites)
    if not has_counts and view.path not in ("/sites", "/travel"):
        return notice(f"{view.title}: there are no counts in this period.", whole_period)
    if view.site.segment and view.path in ("/lanes", "/days"):
        travel_link = link("See it under Travel times", "/travel")
        return notice("This page is for counts, and a corridor has travel times.", travel_link)
    return None


def _page(view: View) -> Component:
    refusal = _why_not_shown(view)
    if refusal is not None:
        return refusal
    try:
        # Sent back with each decision, so that the server can tell if someone else has decided since.
        revision: Any = {"data-revision": view.study.workspace.log.revision()}
        return html.Div(PAGES[view.path].layout(view), id="loaded", **revision)
    except InputError as error:
        return notice("This page cannot be shown.", str(error), tone="error")


def register(app: dash.Dash, app_state: AppState) -> None:
    # A function, since the bar has the name of whoever logged in.
    app.layout = _layout
    bar.register(app)
    threshold_control.register(app)
    for page in PAGES.values():
        page.register(app, app_state)
    page_titles = {path: page.TITLE for path, page in PAGES.items()}

    app.clientside_callback("() => lanewatch.address.newVisit()", Output("asked-address", "data"), Input("shell", "id"))
    app.clientside_callback(
        "(asked) => asked.go ? lanewatch.address.go(asked.go, asked.path) : lanewatch.address.afterChange({})",
        Input("redraw", "data"),
        prevent_initial_call=True,
    )

    @app.callback(Output("page", "children"), *bar.OUTPUTS, Input("asked-address", "data"), prevent_initial_call=True)
    def show_page(address: Mapping) -> tuple:
        view = View.of(app_state.study, address)
        # A page's callbacks read its own copy of the address, since they may still run while the next page loads.
        own_address = dcc.Store(id="address", data=dict(address))
        # The key makes React build the page anew, so that no control keeps the last site's value.
        page = html.Div([_page(view), own_address], key=str(view.visit), className="page")
        return page, *bar.contents(view, page_titles)
