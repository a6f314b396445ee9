"""A chart or table as shown on a page: it can be downloaded, and added to the report."""

import io
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field

import flask
import pandas as pd
from dash import html

from analytics.errors import InputError
from components.charts.theme import Figure
from components.widgets import Component, action, button, card, chart, icon, table
from data.csv_writer import write_csv
from data.desk import Desk
from data.memo import Memo
from data.transfers import safe_file_name

# What pages have shown lately, so that a click can refer to it by a token.
_SHOWN = Memo(300)


@dataclass(frozen=True, eq=False)
class Table:
    """`formats` are format specifications by column; other numbers get `default`."""

    title: str
    hint: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    default: str = ",.2f"
    # How many leading columns are words; by default, those before the first of numbers.
    texts: int | None = None
    # A download has all the rows; a page or report, this many.
    shown_rows: int = 2000

    @property
    def text_columns(self) -> int:
        numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in self.frame.dtypes]
        return self.texts or (numeric.index(True) if any(numeric) else len(numeric))

    @property
    def cells(self) -> list[list[str]]:
        def text(name: str, value: object) -> str:
            if pd.isna(value):
                return "–"
            return (
                value
                if isinstance(value, str)
                else format(value, self.formats.get(name, "," if isinstance(value, int) else self.default))
            )

        return [
            [text(name, value) for name, value in zip(self.frame.columns, row, strict=True)]
            for row in self.frame[: self.shown_rows].to_numpy(object).tolist()
        ]


def _keep(site: str, shown: Figure | Table) -> str:
    token = uuid.uuid4().hex
    _SHOWN.get(token, lambda: (site, shown))
    return token


def exhibit_tools(site: str, shown: Figure | Table) -> Component:
    token = _keep(site, shown)
    download = (
        html.A([icon("download"), " CSV"], href=f"/api/exhibits/{token}.csv", className="btn btn-sm btn-link")
        if isinstance(shown, Table)
        else None
    )
    return html.Div(
        [download, button([icon("journal-plus"), " Add to report"], kind="link", **action("addExhibit", token=token))],
        className="exhibit-tools",
    )


def figure_card(
    site: str, figure: Figure, height: int | None = 330, id: str | dict | None = None, className: str = ""
) -> Component:
    drawn = chart(id or uuid.uuid4().hex, figure, height)
    return card(
        drawn if height else html.Div(drawn, className="fill"),
        exhibit_tools(site, figure) if figure["data"] else None,
        className=f"exhibit {className}",
    )


def table_card(site: str, shown: Table, className: str = "") -> Component:
    body = table(list(shown.frame.columns), shown.cells, text_columns=shown.text_columns)
    more = f" The first {shown.shown_rows:,} rows show; the CSV has them all." * (len(shown.frame) > shown.shown_rows)
    return card(
        html.H2(shown.title),
        html.P(shown.hint + more, className="hint"),
        html.Div(body, className="scroll"),
        exhibit_tools(site, shown),
        className=f"exhibit {className}",
    )


def _recalled(token: str) -> tuple[str, Figure | Table]:
    if found := _SHOWN.peek(token):
        return found
    raise InputError("This view is no longer held. Reload the page.")


def register_routes(server: flask.Flask, desk: Desk) -> None:
    @server.get("/api/exhibits/<token>.csv")
    def download_table(token: str) -> flask.Response:
        (site, shown), buffer = _recalled(token), io.BytesIO()
        if not isinstance(shown, Table):
            flask.abort(404)
        write_csv([shown.frame], buffer)
        buffer.seek(0)
        return flask.send_file(
            buffer,
            "text/csv",
            as_attachment=True,
            download_name=safe_file_name(f"{site} {shown.title}.csv".replace("/", "-")),
        )

    @server.post("/api/exhibits/<token>")
    def add_to_report(token: str) -> dict:
        """The view is kept as it looked, so the report does not change under its author."""
        (site, shown), workspace = _recalled(token), desk.study.workspace
        if isinstance(shown, Table):
            content: dict = {
                "title": shown.title,
                "hint": shown.hint,
                "headers": list(shown.frame.columns),
                "rows": shown.cells,
                "text_columns": shown.text_columns,
            }
        else:
            content = {
                "title": shown["layout"].get("meta", "Chart"),
                "figure": {"data": shown["data"], "layout": {**shown["layout"], "sliders": [], "updatemenus": []}},
            }
        workspace.change_setting("exhibits", lambda kept: {**(kept or {}), token: {"site": site, **content}})
        return {}
