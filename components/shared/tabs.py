"""A page divided into tabs. The tab is in the URL."""

from collections.abc import Callable, Mapping

from dash import html

from components.shared.address import View
from components.shared.widgets import Component, link, spoken

# By each tab's name in the URL: its title, and the function that lays it out.
Tabs = Mapping[str, tuple[str, Callable[[View], Component]]]


def tabbed(view: View, tabs: Tabs) -> Component:
    """Return links to all the tabs, and the content of the one in the URL, or else of the first."""
    asked = view.query.get("tab")
    chosen = asked if asked is not None and asked in tabs else next(iter(tabs))
    links = [link(title, view.path, "current" if name == chosen else "", tab=name) for name, (title, _) in tabs.items()]
    _, layout = tabs[chosen]
    body = html.Div(layout(view), className="tab-body")
    return html.Div([html.Nav(links, className="tabs", **spoken("Views of this page")), body], className="tabbed")
