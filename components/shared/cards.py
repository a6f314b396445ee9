"""A chart or table as shown on a page: it can be downloaded, and added to the report."""

import uuid

from dash import html

from components.server.shown import Table, remember_shown
from components.shared.theme import Figure
from components.shared.widgets import Component, action, button, card, chart, icon, table


def card_tools(site: str, shown: Figure | Table) -> Component:
    """Return the buttons in a card's corner. A chart is downloaded from Plotly's own toolbar."""
    token = remember_shown(site, shown)
    download = None
    if isinstance(shown, Table):
        href = f"/api/exhibits/{token}.csv"
        download = html.A([icon("download"), " CSV"], href=href, className="btn btn-sm btn-link")
    return html.Div([download, _add_button(token)], className="card-tools")


def live_card_tools(id: str) -> Component:
    """For a chart that the browser draws itself. It gives the button the chart's token."""
    return html.Div(_add_button("", id), className="card-tools")


def _add_button(token: str, id: str | None = None) -> Component:
    return button([icon("journal-plus"), " Add to report"], id, "link", **action("addToReport", token=token))


def figure_card(
    site: str, figure: Figure, height: int | None = 330, id: str | dict | None = None, className: str = ""
) -> Component:
    """Return a chart in a card. `height` is in pixels; with None, the chart fills the card."""
    body = chart(id or uuid.uuid4().hex, figure, height)
    if not height:
        body = html.Div(body, className="fill")
    tools = card_tools(site, figure) if figure["data"] else None
    return card(body, tools, className=f"result {className}")


def table_card(site: str, shown: Table, className: str = "") -> Component:
    body = table(list(shown.frame.columns), shown.cells, text_columns=shown.text_columns)
    hint = shown.hint
    if len(shown.frame) > shown.shown_rows:
        hint += f" The first {shown.shown_rows:,} rows show; the CSV has them all."
    return card(
        html.H2(shown.title),
        html.P(hint, className="hint"),
        html.Div(body, className="scroll"),
        card_tools(site, shown),
        className=f"result {className}",
    )
