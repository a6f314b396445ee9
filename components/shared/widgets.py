"""Small pieces that every page uses."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import dash_ag_grid as dag
import dash_bootstrap_components as dbc
from dash import dcc, html, set_props

from components.shared.theme import Figure, blank

# Dash's component classes are generated, and their types say little.
Component = Any
# Time enough to read a short sentence.
_MESSAGE_MS = 4000
CHART_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    "toImageButtonOptions": {"filename": "lanewatch", "scale": 2},
}


def icon(name: str) -> Component:
    return html.I(className=f"bi bi-{name}", **{"aria-hidden": "true"})  # type: ignore[arg-type]


def chart(id: str | dict, figure: Figure | None = None, height: int | None = None) -> Component:
    """Return a Plotly chart. `height` is in pixels; with none, it fills its container."""
    style = {"height": height or "100%"}
    return dcc.Graph(id=id, figure=figure or blank("Loading…"), config=CHART_CONFIG, responsive=True, style=style)


def live_chart(id: str, className: str = "") -> Component:
    """Return the place for a chart that assets/charts.js draws."""
    return html.Div(id=id, className=className)


def meter(id: str, label: str, hidden: bool = False) -> Component:
    """Return a progress bar, from 0 to 1. `label` names it for a screen reader."""
    return html.Progress(id=id, value="0", max=1, hidden=hidden, **spoken(label))


def spoken(label: str) -> dict[str, Any]:
    """Return the property that names an element for a screen reader."""
    return {"aria-label": label}


def named(label: str, control: Component) -> Component:
    """Name a control for a screen reader, where what it shows is label enough for the eye."""
    return html.Label([html.Span(label, className="visually-hidden"), control])


def card(*children: Component, className: str = "", **properties: Any) -> Component:
    return html.Section(list(children), className=f"panel {className}", **properties)


def labelled(label: str, control: Component, hint: str = "") -> Component:
    return html.Label([html.Span(label), control], className="labelled", title=hint or None)


def select(id: str | dict, options: Mapping[str, str], value: str | None = None, **properties: Any) -> Component:
    """Return a drop-down list. `options` maps values to labels, and the first is the default."""
    listed: Any = [{"label": label, "value": key} for key, label in options.items()]
    chosen = value if value in options else next(iter(options), None)
    return dbc.Select(id=id, options=listed, value=chosen, size="sm", **properties)


def switch(id: str, options: Mapping[str, str], value: str | None = None, **properties: Any) -> Component:
    """Return a row of buttons of which one is on. `options` is as for `select`."""
    return dbc.RadioItems(
        id=id,
        options=[{"label": label, "value": key} for key, label in options.items()],
        value=value if value in options else next(iter(options)),
        className="switch",
        inputClassName="btn-check",
        labelClassName="btn btn-sm",
        **properties,
    )


def button(label: Component, id: str | dict | None = None, kind: str = "plain", **properties: Any) -> Component:
    """Return a button. `kind` is "plain", "primary", "link" or a verdict."""
    identity: Any = {"id": id} if id else {}
    return html.Button(label, className=f"btn btn-sm btn-{kind}", **identity, **properties)


def action(name: str, **values: str) -> dict[str, Any]:
    """Return properties that make a click call `lanewatch.actions[name]` in the browser."""
    return {"data-action": name, **{f"data-{key}": value for key, value in values.items()}}


def link(label: Component, path: str, className: str = "", **query: str) -> Component:
    """Return a link to a page. It keeps the URL's site and period, unless `query` sets them."""
    href = f"{path}?{urlencode(query)}" if query else path
    return html.A(label, href=href, className=className, **action("follow"))


def notice(title: str, *lines: Component, tone: str = "quiet") -> Component:
    """Return an empty or error state: what happened, then what to do."""
    parts = [html.Strong(title), *(html.Div(line) for line in lines)]
    return html.Div(parts, className=f"notice {tone}", role="status")


def say(text: str, is_error: bool = False) -> None:
    """From a callback, show a message in the corner. An error stays until it is closed."""
    class_name, duration = ("message message-error", None) if is_error else ("message", _MESSAGE_MS)
    set_props("message", {"children": text, "is_open": True, "className": class_name, "duration": duration})


def remarks(lines: Sequence[str]) -> Component:
    return [html.Div([icon("info-circle"), " ", line], title=line) for line in lines]


def table(
    headers: Sequence[Component],
    rows: Sequence[Sequence[Component]],
    row_classes: Sequence[str] = (),
    text_columns: int = 1,
) -> Component:
    """Return a plain table. Columns after the first `text_columns` hold numbers, and are aligned to the right."""

    def cells(row: Sequence[Component], tag: Any) -> list[Component]:
        return [tag(value, className="number" if column >= text_columns else None) for column, value in enumerate(row)]

    classes = row_classes or [""] * len(rows)
    head = html.Tr(cells(headers, html.Th))
    body = [html.Tr(cells(row, html.Td), className=name or None) for row, name in zip(rows, classes, strict=True)]
    return html.Table([html.Thead(head), html.Tbody(body)], className="plain-table")


def grid(id: str, columns: list[dict], options: dict | None = None, **properties: Any) -> Component:
    """Return an AG Grid that fills its container, for tables too long to draw whole."""
    return dag.AgGrid(
        id=id,
        columnDefs=columns,
        defaultColDef={"sortable": False, "suppressMovable": True, "cellDataType": False},
        dashGridOptions={
            "rowHeight": 30,
            "headerHeight": 30,
            "animateRows": False,
            "tooltipShowDelay": 500,
            **(options or {}),
        },
        className="grid",
        style={"height": "100%"},
        **properties,
    )
