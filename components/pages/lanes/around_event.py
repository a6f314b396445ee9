"""The tab that shows how the lanes moved against each other around one event."""

import dash
import pandas as pd
from dash import Input, html

from analytics.counts import DAY, HOUR, SiteCounts
from components.charts.flight import bird_in_flight, split_and_inner_lane
from components.charts.timelines import Period, event_window
from components.pages.lanes.event_choice import event_choice
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card
from components.shared.method_controls import direction_choice
from components.shared.widgets import Component, notice

# Only the start of a longer event is drawn, or its points could not be told apart.
_LONGEST_SHOWN = 3 * DAY
# The flight chart's margin on either side of the event, kept within these numbers of intervals.
_USUAL_MARGIN = 12 * HOUR
_MOST_MARGIN_INTERVALS = 48
_FEWEST_MARGIN_INTERVALS = 6
# The other chart's margin is this many times as wide, to show ordinary days for comparison.
_WIDE_MARGIN_FACTOR = 4


def layout(view: View) -> Component:
    toolbar = html.Div([direction_choice(view)], className="toolbar")
    return html.Div([toolbar, slow_part("around", "gallery")], className="stack")


def _show(view: View, _part_id: str) -> Component:
    choice, event = event_choice(view)
    if not event:
        return notice(
            "There is no event in this direction and period.", "Pick a time under Over time, or choose another period."
        )
    counts = view.study.counts(view.site.name)
    margin = min(_USUAL_MARGIN, _MOST_MARGIN_INTERVALS * counts.interval)
    margin = max(margin, _FEWEST_MARGIN_INTERVALS * counts.interval)
    split = split_and_inner_lane(counts, view.direction, _window(counts, event, _WIDE_MARGIN_FACTOR * margin), event)
    flight = bird_in_flight(counts, view.direction, _window(counts, event, margin), event)
    return [
        html.Div(choice, className="toolbar span-all wide"),
        figure_card(counts.site, split, 500),
        figure_card(counts.site, flight, 500),
    ]


def _window(counts: SiteCounts, event: Period, margin: pd.Timedelta) -> Period:
    start, end = event
    return event_window((start, min(end, start + _LONGEST_SHOWN)), margin, (counts.start, counts.end))


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "around", [Input("around", "id")], _show)
