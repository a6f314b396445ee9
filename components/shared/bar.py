"""The bar at the top of every page: the page links, the site, the period and the reviewer's name."""

from collections.abc import Mapping
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, dcc, html

from analytics.counts import DAY
from components.server.users import CURRENT_USER
from components.shared.address import ALL_SITES, View
from components.shared.widgets import Component, action, button, icon, link, spoken
from data.workspace import VIEWER

# What `contents` fills, in its order.
OUTPUTS = (
    Output("pages", "children"),
    Output("demo-label", "children"),
    Output("site", "options"),
    Output("bar-values", "data"),
)


def layout() -> Component:
    site = dcc.Dropdown(id="site", clearable=False, maxHeight=420)
    user = CURRENT_USER.get()
    # The browser remembers a typed name. An account's is fixed, and is set again by the server in any case.
    is_typed = not user.account
    reviewer = dbc.Input(
        id="reviewer",
        value=user.default_name,
        size="sm",
        persistence=is_typed,
        readonly=not is_typed,
        placeholder="Name",
    )
    choices = [
        html.Span(id="demo-label"),
        html.Span("Read only", className="demo-label") if user.role == VIEWER else None,
        html.Label([html.Span("Site", className="visually-hidden"), site], className="site-choice"),
        html.Label(["From", _date_input("from")]),
        html.Label(["to", _date_input("to")]),
        button(
            icon("arrows-angle-expand"),
            title="Show the whole period",
            **spoken("Show the whole period"),
            **action("wholePeriod"),
        ),
        html.Label(
            [icon("person"), html.Span("Your name", className="visually-hidden"), reviewer],
            title="Your name, as recorded with your decisions",
        ),
    ]
    parts = [
        html.Span([icon("sign-merge-right"), " Lanewatch"], className="brand"),
        html.Nav(id="pages", **spoken("Pages")),
        html.Div(choices, className="bar-choices"),
        dcc.Store(id="bar-values"),
    ]
    return html.Header(parts, className="bar")


def contents(view: View, page_titles: Mapping[str, str]) -> tuple:
    """Return a value for each of OUTPUTS. `page_titles` is keyed by path."""
    page_links = [
        link(title, path, className="current" if path == view.path else "") for path, title in page_titles.items()
    ]
    demo_label = link("Simulated demo", "/sites", className="demo-label") if view.study.is_demo else None
    return page_links, demo_label, _site_options(view), _values(view)


def register(app: dash.Dash) -> None:
    """Keep the bar and the URL in step. The work is done in assets/address.js."""
    app.clientside_callback(
        "(...values) => lanewatch.address.fromBar(...values)",
        Input("site", "value"),
        Input("from", "value"),
        Input("to", "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "(values) => lanewatch.address.toBar(values)", Input("bar-values", "data"), prevent_initial_call=True
    )


def _date_input(id: str) -> Component:
    date_type: Any = "date"  # works, though the component's types leave it out
    return dbc.Input(id=id, type=date_type, size="sm", debounce=True)


def _site_options(view: View) -> list[dict[str, str]]:
    workspace = view.study.workspace
    names = [site.name for site in workspace.count_sites()]
    names += workspace.corridors()
    options = [{"label": name, "value": name} for name in names]
    if len(names) > 1:
        options.insert(0, {"label": "All sites", "value": ALL_SITES})
    return options


def _values(view: View) -> dict[str, object]:
    """Return what the site and date controls are to show, by their ids, with the visit that asked for it."""
    start, end = view.period
    last_day = end.ceil("D") - DAY
    return {
        "site": view.group or view.site.name,
        "from": f"{start:%Y-%m-%d}",
        "to": f"{last_day:%Y-%m-%d}",
        "visit": view.visit,
    }
