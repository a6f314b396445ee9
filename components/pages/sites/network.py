"""The tab that shows every site's days at once."""

import dash
import numpy as np
import pandas as pd
from dash import Input, html

from analytics.baseline import Network, SiteSummary
from analytics.errors import CannotRun
from analytics.registry import DEFAULT_METHOD
from components.charts.network_days import NetworkDays, network_heat_map
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card
from components.shared.widgets import Component

# A day is network-wide when the median of at least so many sites is this far from usual.
_FEWEST_SITES = 3
_SHARED_CHANGE = 0.15


def layout(view: View) -> Component:
    return html.Div(slow_part("network", "network-grid"), className="stack")


def network_days(view: View, network: Network) -> NetworkDays:
    days = network.days
    in_period = np.ones(len(days), bool)
    # The view's period would otherwise be that of the site in the bar alone.
    if view.query.get("from"):
        in_period &= days >= view.period[0].normalize()
    if view.query.get("to"):
        in_period &= days < view.period[1]
    if not in_period.any():
        raise CannotRun("No site has counts in this period. Choose another.")
    is_gap = np.array([_gaps(summary, days) for summary in network.summaries.values()])
    changes = np.where(is_gap, np.nan, 100 * network.daily_changes)
    medians, sites = network.median_changes
    shared = (sites >= _FEWEST_SITES) & (np.abs(medians) >= _SHARED_CHANGE)
    return NetworkDays(list(network.summaries), days[in_period], changes[:, in_period], shared[in_period])


def _gaps(summary: SiteSummary, days: pd.DatetimeIndex) -> np.ndarray:
    """Return the days on which at most half was counted of the lanes in service."""
    lane_days = summary.lane_days
    counted = (lane_days.counted_share * lane_days.in_service).sum(axis=1)
    is_gap = counted <= lane_days.in_service.sum(axis=1) / 2
    return pd.Series(is_gap, lane_days.days).reindex(days, fill_value=True).to_numpy()


def _show(view: View, _part_id: str) -> Component:
    names = [site.name for site in view.study.workspace.count_sites()]
    if not names:
        raise CannotRun("This view is for counts, and there are only travel times.")
    # A short count has no usual traffic to compare with, and its row would be one long gap.
    network = view.study.sites.permanent_network()
    if not network.summaries:
        raise CannotRun("This view needs a site with a few weeks of counts, and there are only short counts.")
    rows = view.study.all_rows(names, DEFAULT_METHOD)
    chart = network_heat_map(network_days(view, network), rows, len(names) - len(network.summaries))
    return figure_card("", chart, None, "network-days")


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "network", [Input("network", "id")], _show)
    app.clientside_callback(
        "(click) => lanewatch.reviewClickedDay(click)", Input("network-days", "clickData"), prevent_initial_call=True
    )
