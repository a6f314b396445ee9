"""The tab that shows regression diagnostics of the peak periods."""

import dash
from dash import Input, html

from analytics.errors import CannotRun
from analytics.methods.regression import default_cutoff, fit_periods
from components.charts.regression import influence_plot, regression_scatter
from components.pages.event_card import event_card
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card
from components.shared.method_controls import address_choice, direction_choice, method_controls
from components.shared.theme import stamps
from components.shared.verdicts import event_list
from components.shared.widgets import Component

_METHOD = "regression"


def _direction(view: View) -> str:
    """Return the chosen direction, or an empty one if the method works on the whole site."""
    return "" if view.study.settings(_METHOD).level == "site" else view.direction


def _lanes(view: View) -> tuple[str, ...]:
    """Return the chosen lane if the method works lane by lane. Otherwise return none, which stands for all."""
    names = [lane.name for lane in view.site.lanes if lane.direction == view.direction and lane.name]
    if not names or view.study.settings(_METHOD).level != "lane":
        return ()
    chosen = view.query["lane"] if view.query.get("lane") in names else names[0]
    return (chosen,)


def layout(view: View) -> Component:
    lanes = {lane.name: lane.name for lane in view.site.lanes if lane.direction == view.direction}
    lane_choice = address_choice(view, "lane", "Lane", lanes) if _lanes(view) else None
    controls = method_controls(view, [], _METHOD, extra=[direction_choice(view), lane_choice])
    body = html.Div([slow_part("peaks", "gallery"), event_card("Events", "peak-events")], className="with-side")
    return html.Div([controls, body], className="stack")


def _show(view: View, _saved: float) -> Component:
    counts = view.study.counts(view.site.name)
    settings = view.study.settings(_METHOD)
    columns = counts.columns(_direction(view), _lanes(view))
    threshold = settings.threshold_or(default_cutoff(settings))
    cards = []
    for fit in fit_periods(counts, columns, settings):
        scores = fit.diagnostics.scores(settings.criterion)
        flagged = scores >= threshold.cutoff(scores, 1)
        times = stamps(counts.times[fit.first_rows])
        cards.append(figure_card(counts.site, regression_scatter(fit, times, flagged), 300))
        cards.append(figure_card(counts.site, influence_plot(fit, times, flagged), 300))
    if not cards:
        raise CannotRun("Fewer than ten periods are complete. Choose other windows under More.")
    return cards


def _show_events(view: View, *_changes: object) -> Component:
    direction = _direction(view)
    lanes = _lanes(view)
    rows = [
        row
        for row in view.study.rows_in_period([view.site], _METHOD, view.period)[view.site.name]
        if row.event and row.event.span.direction == direction and row.event.span.lanes == lanes
    ]
    return event_list(view, rows, _METHOD)


def register(app: dash.Dash, app_state: AppState) -> None:
    saved = Input("settings-saved", "data")
    decided = Input("log-changed", "data")
    register_slow(app, app_state, "peaks", [saved], _show)
    register_slow(app, app_state, "peak-events", [saved, decided], _show_events)
