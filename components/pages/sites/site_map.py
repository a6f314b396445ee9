"""The tab that shows the sites on a map."""

import time
from collections.abc import Sequence

import dash
from dash import ALL, Input, Output, dcc, html

from analytics.counts import StrayPosition, stray_positions
from analytics.errors import CannotRun
from analytics.explain import cause_label
from analytics.review import ReviewRow
from analytics.wording import counted, day_text, duration_text, listed
from components.charts.site_map import site_map, with_scale
from components.pages.sites import loaders, map_marks, map_tiles, year_state
from components.server.shown import remember_shown
from components.server.stamps import stamp
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import progress_bar, register_slow
from components.shared.cards import live_card_tools
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, button, card, link, live_chart, notice, table
from data import overview
from data.workspace import StoredSite

_COLOURINGS = {"aadt": "AADT", "grade": "Grade", "open": "Open events", "event": "Who saw an event"}
# Each line is several Dash components, so longer lists are slow to draw.
_MOST_LISTED = 100
_MOST_STRAYS_LISTED = 5
_MOST_EVENTS = 500


def layout(view: View) -> Component:
    sites = view.study.workspace.count_sites()
    # After a file is loaded, the browser draws the page again.
    done = dcc.Store(id="site-done")
    if not any(site.position for site in sites):
        how = "Load a file with the columns site, latitude and longitude, in degrees. Or press Edit on a site."
        return card(notice("No site has a position yet.", how, html.Div(loaders.positions_button())), done)
    strays = stray_positions(sites)
    controls = [
        address_choice(view, "colour", "Show", _COLOURINGS),
        html.Div(id="map-choices", className="contents"),
        *map_tiles.controls(view),
    ]
    drawing = html.Div([html.Div(id="map-tiles"), live_chart("map-chart", "cover"), *_corners()], className="fill")
    side = card(*_warnings(sites, strays), html.Div(id="map-list", className="scroll"))
    body = html.Div([card(drawing, live_card_tools("map-add"), className="result"), side], className="with-side")
    parts = [html.Div(controls, className="toolbar wide"), progress_bar("map"), body, dcc.Store(id="map-drawn"), done]
    return html.Div(parts, className="stack")


def _corners() -> list[Component]:
    return [html.Div(id="map-scale"), html.Div(id="map-credit")]


def _warnings(sites: Sequence[StoredSite], strays: Sequence[StrayPosition]) -> list[Component]:
    by_name = {site.name: site for site in sites}
    lines = [_stray_text(stray, by_name[stray.site]) for stray in strays[:_MOST_STRAYS_LISTED]]
    if len(strays) > len(lines):
        lines.append(f"And {len(strays) - len(lines):,} more.")
    if swapped := sum(stray.is_swapped for stray in strays):
        lines.append(button(f"Swap them back at {counted(swapped, 'site')}", {"swap-positions": 0}))
    title = f"{counted(len(strays), 'position')} left off the map"
    warnings = [notice(title, *lines, tone="warning")] if strays else []
    if unplaced := [site.name for site in sites if not site.position]:
        warnings.append(html.P(f"No position: {listed(unplaced, 4)}.", className="hint"))
        warnings.append(html.Div(loaders.positions_button()))
    return warnings


def _stray_text(stray: StrayPosition, site: StoredSite) -> Component:
    assert site.position
    latitude, longitude = site.position
    advice = "Latitude and longitude look swapped." if stray.is_swapped else "Check it under Edit."
    return f"{stray.site}, at {latitude:g}, {longitude:g}, is {stray.km:,.0f} km from {stray.reference}. {advice}"


def _show(view: View, _part_id: str) -> tuple[dict | None, Component, Component]:
    """Return the map for the browser, the choices that go with its colouring, and the list of sites."""
    sites = view.study.workspace.count_sites()
    try:
        shown, choice = _marks(view)
    except CannotRun as reason:
        return None, None, notice(str(reason))
    left_off = {stray.site for stray in stray_positions(sites)}
    positions = {site.name: site.position for site in sites if site.position and site.name not in left_off}
    when = _same_time(view)
    drawn = None
    if positions:
        figure = site_map(shown.marks, positions, shown.title, shown.hint)
        drawn = {"figure": figure, "token": remember_shown("", with_scale(figure)), "when": when}
    rows = [[link(mark.site, "/", site=mark.site, **when), mark.value] for mark in shown.marks[:_MOST_LISTED]]
    more = html.P(f"The first {len(rows)} are listed.", className="hint") if len(rows) < len(shown.marks) else None
    return drawn, choice, [table(["Site", shown.heading], rows), more]


def _same_time(view: View) -> dict[str, str]:
    """From an event's map, a site opens at the time of that event."""
    row = _chosen_event(view) if view.query.get("colour") == "event" else None
    return {"start": stamp(row.extent.start), "end": stamp(row.extent.end), "draft": "1"} if row else {}


def _marks(view: View) -> tuple[map_marks.Marks, Component]:
    colouring = view.query.get("colour")
    if colouring == "open":
        return map_marks.by_open_decisions(view.study), None
    if colouring == "event":
        row = _chosen_event(view)
        rows = [row, *(other for other in _events(view)[:_MOST_EVENTS] if other is not row)]
        rows.sort(key=lambda row: row.extent.start)
        labels = {_key(row): _label(row) for row in rows}
        return map_marks.by_event(view.study, row), address_choice(view, "event", "Event", labels, _key(row))
    figures = overview.whole_site_figures(view.study)
    year = year_state.chosen_year(view, figures)
    colour = map_marks.by_grade if colouring == "grade" else map_marks.by_aadt
    return colour([figure for figure in figures if figure.year == year], year), year_state.year_choice(view, figures)


def _events(view: View) -> list[ReviewRow]:
    rows = [] if view.site.segment else view.study.rows(view.site.name, view.method)
    return [row for row in rows if row.event]


def _key(row: ReviewRow) -> str:
    return f"{stamp(row.extent.start)} {stamp(row.extent.end)} {row.extent.direction}"


def _label(row: ReviewRow) -> str:
    assert row.event
    return f"{day_text(row.extent.start)}: {cause_label(row.event.cause)}, {duration_text(row.extent.duration)}"


def _chosen_event(view: View) -> ReviewRow:
    """Return the site's event that was chosen here, or else the one in focus, or else the most widely seen."""
    rows = _events(view)
    if not rows:
        raise CannotRun(f"{view.site.name} has no events in its counts. Choose another site in the bar.")

    def preference(row: ReviewRow) -> tuple:
        assert row.event
        extent = row.extent
        is_in_focus = (extent.start, extent.end) == view.focus
        has_direction = is_in_focus and extent.direction == view.query.get("direction", "")
        return (
            _key(row) == view.query.get("event"),
            is_in_focus,
            has_direction,
            bool(row.event.network),
            row.event.score,
        )

    return max(rows, key=preference)


def register(app: dash.Dash, app_state: AppState) -> None:
    map_tiles.register(app, app_state)
    outputs = [Output("map-drawn", "data"), Output("map-choices", "children"), Output("map-list", "children")]
    register_slow(app, app_state, "map", [Input("map-list", "id")], _show, outputs)
    app.clientside_callback(
        "(drawn, choice, sources) => lanewatch.drawMap(drawn, choice, sources)",
        Input("map-drawn", "data"),
        Input("tiles-choice", "value"),
        Input("tiles-sources", "data"),
        prevent_initial_call=True,
    )

    @app.callback(Input({"swap-positions": ALL}, "n_clicks"), prevent_initial_call=True)
    def swap(clicks: list) -> None:
        if not any(clicks):
            return
        workspace = app_state.study.workspace
        sites = [workspace.site(stray.site) for stray in stray_positions(workspace.count_sites()) if stray.is_swapped]
        workspace.set_details(
            {
                site.name: {"latitude": site.details["longitude"], "longitude": site.details["latitude"]}
                for site in sites
            }
        )
        dash.set_props("redraw", {"data": {"at": time.time()}})
