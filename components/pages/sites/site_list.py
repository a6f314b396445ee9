"""The table of sites, with each one's coverage, open decisions and AADT."""

from collections import Counter

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html, no_update

from analytics.annual import NO_GRADE, PROVISIONAL_GRADE, readiness
from analytics.counts import TRAVEL
from analytics.wording import counted, days_text, duration_text
from components.pages.sites import loaders, year_state
from components.report.aadt_tables import aadt_sentence
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import progress_bar, register_slow
from components.shared.widgets import Component, card, grid, named
from data import overview
from data.signing import signed_figures
from data.workspace import StoredSite

_COLUMNS = [
    {"field": "site", "flex": 5, "minWidth": 150, "tooltipField": "site", "cellRenderer": "SiteLink", "sortable": True},
    {"field": "lanes", "flex": 2, "minWidth": 82, "tooltipField": "lanes", "cellRenderer": "SiteLanes"},
    {"field": "interval", "width": 62},
    {"field": "period", "width": 180},
    {
        "field": "strip",
        "headerName": "Coverage",
        "flex": 2,
        "minWidth": 74,
        "cellRenderer": "CoverageStrip",
    },
    {
        "field": "coverage",
        "headerName": "Present",
        "width": 72,
        "type": "rightAligned",
        "sortable": True,
        "valueFormatter": {"function": "params.value.toFixed(1) + '%'"},
    },
    {
        "field": "open",
        "headerName": "To decide",
        "headerTooltip": "Decisions still to make. A group is one, and counts at each of its sites",
        "width": 84,
        "type": "rightAligned",
        "sortable": True,
        "valueFormatter": {"function": "params.value == null ? '…' : '' + params.value"},
    },
    {
        "field": "aadt",
        "headerName": "AADT",
        "width": 72,
        "type": "rightAligned",
        "sortable": True,
        "tooltipField": "about",
        "valueFormatter": {"function": "params.value == null ? '' : d3.format(',')(params.value)"},
    },
    {
        "field": "grade",
        "headerName": "Year and grade",
        "width": 138,
        "sortable": True,
        "tooltipField": "about",
        "cellRenderer": "AadtGrade",
    },
    # A cell with no field is drawn anew whenever its row changes, which loses a click in progress.
    {
        "colId": "edit",
        "field": "site",
        "headerName": "Edit",
        "headerClass": "unseen",
        "width": 46,
        "cellRenderer": "EditSite",
    },
]


def layout(view: View) -> Component:
    sites = view.study.workspace.sites()
    toolbar = [
        html.H1(counted(len(sites), "site")),
        named("Find a site", dbc.Input(id="sites-filter", placeholder="Find a site", size="sm", type="search")),
        html.Span(className="grow"),
        *loaders.layout(view),
    ]
    records = [_record(site) for site in sites]
    return card(
        html.Div(toolbar, className="toolbar"),
        progress_bar("sites-scan"),
        progress_bar("sites-aadt"),
        dcc.Store(id="sites-scanned"),
        dcc.Store(id="sites-figures"),
        html.Div(grid("sites-table", _COLUMNS, rowData=records, getRowId="params.data.site"), className="fill"),
    )


def _record(site: StoredSite) -> dict:
    """Return a site's row, with only what is known without reading its counts."""
    return {
        "site": site.name,
        **(_segment_cells(site) if site.kind == TRAVEL else _count_site_cells(site)),
        "interval": duration_text(site.interval),
        "period": days_text(site.start, site.end),
        "aadt": None,
        "strip": site.summary["strip"],
        # Rounded down, so that 100.0% means that nothing is missing.
        "coverage": int(1000 * site.summary["coverage"]) / 10,
    }


def _segment_cells(segment: StoredSite) -> dict:
    return {"lanes": "Travel times", "page": "/travel"}


def _count_site_cells(site: StoredSite) -> dict:
    """Give the lanes as, for example, '2 N + 3 S'."""
    lanes_by_direction = Counter(lane.direction for lane in site.lanes)
    return {"lanes": " + ".join(f"{lanes} {direction}".strip() for direction, lanes in lanes_by_direction.items())}


def _queue_cells(view: View, _table_id: str) -> tuple[dict[str, dict]]:
    """Return, by site, its open decisions and the lanes that are not always in service."""
    cells: dict[str, dict] = {queue.site: {"open": queue.to_decide} for queue in overview.site_queues(view.study)}
    for name, text in overview.part_time_lanes(view.study).items():
        if text:
            cells[name]["lanes"] = f"{_count_site_cells(view.study.workspace.site(name))['lanes']}; {text}"
    return (cells,)


def _aadt_cells(view: View, scanned_at: int | None) -> tuple[dict[str, dict], Component]:
    """Return each site's cells for the chosen year, or else for its own latest; and the state of that year."""
    if not view.study.workspace.count_sites() or not scanned_at or scanned_at < 0:
        return {}, no_update
    figures = overview.whole_site_figures(view.study)
    year = year_state.chosen_year(view, figures)
    signed = signed_figures(view.study, figures)
    cells = {}
    # Of each site's figures, the last one stays.
    for figure in sorted(figures, key=lambda figure: (figure.year == year, figure.grade != NO_GRADE, figure.year)):
        has_figure = figure.grade != NO_GRADE
        cells[figure.site] = {
            "aadt": figure.aadt if has_figure else None,
            "grade": figure.grade,
            "year": figure.year,
            "state": readiness(figure) if figure.year == year else "",
            "about": aadt_sentence(figure) + (f" {figure.reason}" if has_figure else ""),
            "hasOpenFaults": figure.grade == PROVISIONAL_GRADE and figure.open_faults > 0,
        }
    for (site, _, year), each in signed.items():
        if cells[site]["year"] == year:
            cells[site]["about"] = f"{each.sentence} {cells[site]['about']}"
    return cells, year_state.contents(view, figures)


def register(app: dash.Dash, app_state: AppState) -> None:
    app.clientside_callback(
        "(text) => { dash_ag_grid.getApi('sites-table').setGridOption('quickFilterText', text); }",
        Input("sites-filter", "value"),
        prevent_initial_call=True,
    )
    # The open decisions come first, as the figures take longer and need them.
    register_slow(
        app, app_state, "sites-scan", [Input("sites-table", "id")], _queue_cells, [Output("sites-scanned", "data")]
    )
    register_slow(
        app,
        app_state,
        "sites-aadt",
        [Input("sites-scanned", "modified_timestamp")],
        _aadt_cells,
        [Output("sites-figures", "data"), Output("year-state", "children")],
    )
    app.clientside_callback(
        "(queues, figures, rows) => queues"
        " ? rows.map((row) => ({...row, ...queues[row.site], ...figures?.[row.site]})) : dash_clientside.no_update",
        Output("sites-table", "rowData"),
        Input("sites-scanned", "data"),
        Input("sites-figures", "data"),
        State("sites-table", "rowData"),
    )
