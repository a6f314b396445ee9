"""The Travel times page's layout and callbacks."""

import time
from collections.abc import Mapping

import dash
from dash import ALL, Input, State, html

from analytics.counts import DAY, TRAVEL
from analytics.registry import methods_for
from analytics.wording import counted
from components.pages.event_card import event_card
from components.pages.travel.corridor import (
    WINDOW_LENGTHS,
    clicked_period,
    corridor_focus,
    corridor_incidents,
    corridor_segments,
    in_focus,
    segment_at,
    shown_period,
    travel_method,
)
from components.pages.travel.figures import corridor_chart, segment_ellipse, segment_timeline
from components.pages.travel.trips import trip_card, trip_choice
from components.server.stamps import parse_time, stamp
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card
from components.shared.method_controls import address_choice, method_controls
from components.shared.verdicts import event_list
from components.shared.widgets import Component, labelled, link, notice, select
from data.workspace import StoredSite, Workspace, linked_count_site, set_link

TITLE = "Travel times"
# Joins a site and a direction into one value of the link menu. Alone, it stands for no link.
_LINK_SEPARATOR = "\t"


def layout(view: View) -> Component:
    segments = corridor_segments(view)
    if not segments:
        return notice(
            "There are no travel times yet.",
            link("Import segment times, NPMRDS files or GPS fixes on the Sites page", "/sites"),
        )
    choices = [address_choice(view, "span", "Window", WINDOW_LENGTHS), trip_choice(view, segments[0])]
    controls = method_controls(view, methods_for(TRAVEL), travel_method(view), extra=choices)
    body = html.Div([slow_part("travel", "gallery"), event_card("Incidents", "incidents")], className="with-side")
    return html.Div([controls, body], className="stack")


def _show(view: View, *_changes: object) -> Component:
    study = view.study
    segments = corridor_segments(view)
    incidents = corridor_incidents(view)
    segment, focus = in_focus(view, segments, incidents)
    period = shown_period(view, segments, focus)
    shown_incidents = [row for row in incidents if row.extent.overlaps(*period)]
    corridor = corridor_chart(study, segments, shown_incidents, period)
    cards = [
        figure_card(segment.name, corridor, 270, "corridor-chart", "span-all"),
        _segment_toolbar(view, segments, segment),
        figure_card(segment.name, segment_timeline(study, segment, shown_incidents, period, focus), 285),
        figure_card(segment.name, segment_ellipse(study, segment, travel_method(view), focus), 285),
    ]
    trip = trip_card(view, segment)
    if trip is not None:
        cards.append(trip)
    return cards


def _segment_toolbar(view: View, segments: list[StoredSite], chosen: StoredSite) -> Component:
    names = {segment.name: segment.name for segment in segments}
    controls = [
        address_choice(view, "at", "Segment", names, chosen.name),
        labelled("Linked count site", _link_menu(view.study.workspace, chosen)),
    ]
    return html.Div(controls, className="toolbar span-all")


def _link_menu(workspace: Workspace, segment: StoredSite) -> Component:
    options = {_LINK_SEPARATOR: "None"}
    for site in workspace.count_sites():
        for lane in site.lanes:
            options[site.name + _LINK_SEPARATOR + lane.direction] = f"{site.name} {lane.direction}"
    current = None
    if linked := linked_count_site(workspace, segment):
        site, direction = linked
        current = site.name + _LINK_SEPARATOR + direction
    return select({"link-segment": segment.name}, options, current)


def _show_incidents(view: View, *_changes: object) -> Component:
    rows = corridor_incidents(view)
    listed = rows
    if focus := corridor_focus(view):
        # The list is long, so it starts a day before the time that was picked, unless that would leave it empty.
        listed = [row for row in rows if row.extent.end > focus[0] - DAY] or rows
    earlier = None
    if len(listed) < len(rows):
        earlier = link(f"Show {counted(len(rows) - len(listed), 'earlier incident')}", "/travel", start="", end="")
    return [earlier, html.Div(event_list(view, listed, travel_method(view), path="/travel", found=len(rows)))]


def register(app: dash.Dash, app_state: AppState) -> None:
    changes = [Input("settings-saved", "data"), Input("log-changed", "data")]
    register_slow(app, app_state, "travel", changes, _show)
    register_slow(app, app_state, "incidents", changes, _show_incidents)

    @app.callback(Input("corridor-chart", "clickData"), State("address", "data"), prevent_initial_call=True)
    def go_to_click(click: Mapping | None, address: Mapping) -> None:
        if not click:
            return
        point = click["points"][0]
        moment = parse_time(point["x"])
        if not moment:
            return
        view = View.of(app_state.study, address)
        segment = segment_at(corridor_segments(view), point["y"])
        start, end = clicked_period(corridor_incidents(view), segment, moment)
        query = {"at": segment.name, "start": stamp(start), "end": stamp(end), "span": ""}
        dash.set_props("redraw", {"data": {"go": query}})

    @app.callback(Input({"link-segment": ALL}, "value"), State({"link-segment": ALL}, "id"), prevent_initial_call=True)
    def link_site(values: list[str], identities: list[Mapping]) -> None:
        for value, identity in zip(values, identities, strict=True):
            site, direction = value.split(_LINK_SEPARATOR)
            if set_link(app_state.study.workspace, identity["link-segment"], site, direction):
                dash.set_props("settings-saved", {"data": time.time()})
