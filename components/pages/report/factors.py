"""The tab that says how short counts are expanded, and shows the groups and their factors."""

import time
from collections.abc import Mapping, Sequence

import dash
import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, dcc, html

from analytics.annual.short import AXLE, GROWTH, MONTH, NO_COUNTERS, PERIODS, TABLE, WAYS, WEEKDAY, Factor, Groups
from analytics.errors import InputError
from components.charts.short_counts import month_factors
from components.server.shown import Table
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.widgets import Component, button, card, grid, labelled, link, notice, say, select
from data.workspace import save_expansion, save_factor_table

_MEMBER_COLUMNS = [
    {"field": "site", "headerName": "Counter", "flex": 3, "sortable": True},
    {"field": "group", "flex": 2, "sortable": True, "editable": True, "singleClickEdit": True, "cellDataType": "text"},
    {"field": "suggested", "flex": 2},
]
_WAY_HINT = "Matched counters are the most accurate. Group factors are the Traffic Monitoring Guide's way."


def layout(view: View) -> Component:
    settings = view.study.expansion()
    ways = {way: label for way, label in WAYS.items() if way != TABLE or settings.table}
    year_box = dbc.Input(
        id="grow-to", value=str(settings.grow_to or ""), placeholder="a year", size="sm", debounce=True
    )
    toolbar = [
        labelled("Expand short counts with", select("expansion-way", ways, settings.way), _WAY_HINT),
        labelled("Grow to", year_box, "Also give each site's last short count grown to this year."),
        html.Span(className="grow"),
        link("Load a table or groups on Sites", "/sites"),
        button("Remove the table", "factors-remove", hidden=not settings.table),
        dcc.Store(id="factors-changed"),
    ]
    return html.Div([html.Div(toolbar, className="toolbar"), slow_part("factors", "gallery")], className="stack")


def _show(view: View, _revision: int, _changed: float) -> Component:
    study = view.study
    settings = study.expansion()
    if settings.table and settings.way == TABLE:
        rows = list(settings.table.rows)
        return [_factors_card(rows, f"The factors in {settings.table.source}"), _month_chart(rows)]
    groups = study.cleaner().short_counts.expander.groups
    if not groups.of_site:
        return notice("There are no factors yet.", NO_COUNTERS)
    rows = groups.rows()
    return [
        table_card("", _groups_table(groups), "short"),
        _members_card(groups),
        _factors_card(rows, "The groups' factors"),
        _month_chart(rows),
    ]


def _month_chart(rows: Sequence[Factor]) -> Component:
    latest = max(row.year or 0 for row in rows)
    of_latest = [row for row in rows if row.year in (latest, None)]
    return figure_card("", month_factors(of_latest, f"Month factors {latest or ''}"), 260, className="span-all")


def _groups_table(groups: Groups) -> Table:
    rows = [
        (each.group, str(each.year), "Yes" if each.is_precise else "No", len(each.sites), each.precision, each.worst)
        for each in groups.summaries()
    ]
    frame = pd.DataFrame(rows, columns=["Group", "Year", "Within 10%", "Counters", "Precision", "Worst month"])
    hint = "How far a month's factor may be off, with 95% confidence. The Traffic Monitoring Guide asks for 10%."
    return Table("Groups of permanent counters", hint, frame, default=".1%", leading_text_columns=3)


def _factors_card(rows: Sequence[Factor], title: str) -> Component:
    by_group: dict[tuple, dict] = {}
    for row in rows:
        cells = by_group.setdefault(row[:2], {"Group": row.group or "Any", "Year": str(row.year or "Any")})
        if row.kind in (MONTH, WEEKDAY, AXLE, GROWTH):
            cells[row.period or row.kind.capitalize()] = row.factor
    columns = ["Group", "Year", *PERIODS[MONTH], *PERIODS[WEEKDAY], "Axle", "Growth"]
    frame = pd.DataFrame(by_group.values(), columns=columns).dropna(axis=1, how="all")
    hint = "A day's vehicles times its month's and its weekday's factor give AADT. Exports has the hours' too."
    return table_card("", Table(title, hint, frame, default=".3f"), "span-all short")


def _members_card(groups: Groups) -> Component:
    records = [
        {"site": site, "group": group, "suggested": groups.suggested[site]} for site, group in groups.of_site.items()
    ]
    members = grid("factor-members", _MEMBER_COLUMNS, {"stopEditingWhenCellsLoseFocus": True}, rowData=records)
    return card(
        html.H2("Each counter's group"),
        html.P("Click a group and type another name. An empty one goes back to the suggestion.", className="hint"),
        html.Div(members, className="members"),
        className="result",
    )


def _year(typed: str | None) -> int | None:
    text = (typed or "").strip()
    if text and not (text.isascii() and text.isdecimal()):
        raise InputError(f"'{text}' is not a year to grow counts to. Write it like 2030.")
    return int(text) if text else None


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "factors", [Input("log-changed", "data"), Input("factors-changed", "data")], _show)

    def changed(message: str) -> None:
        say(message)
        dash.set_props("factors-changed", {"data": time.time()})

    @app.callback(Input("expansion-way", "value"), prevent_initial_call=True)
    def choose_way(way: str) -> None:
        save_expansion(app_state.study.workspace, way=way)
        changed(f"Short counts are now expanded with: {WAYS[way].lower()}.")

    @app.callback(Input("grow-to", "value"), prevent_initial_call=True)
    def choose_year(typed: str | None) -> None:
        year = _year(typed)
        save_expansion(app_state.study.workspace, grow_to=year)
        changed(f"Short counts are also grown to {year}." if year else "Short counts are not grown.")

    @app.callback(Input("factor-members", "cellValueChanged"), prevent_initial_call=True)
    def move_counters(edits: Sequence[Mapping]) -> None:
        groups = {edit["data"]["site"]: {"factor_group": (edit["data"]["group"] or "").strip()} for edit in edits}
        app_state.study.workspace.set_details(groups)
        changed("Saved the group.")

    @app.callback(Output("factors-remove", "hidden"), Input("factors-remove", "n_clicks"), prevent_initial_call=True)
    def remove_table(_clicks: int) -> bool:
        save_factor_table(app_state.study.workspace, None)
        return True

    app.clientside_callback(
        "() => lanewatch.address.afterChange({message: 'Removed the table.'})",
        Input("factors-remove", "hidden"),
        prevent_initial_call=True,
    )
