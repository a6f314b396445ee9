"""The tab that shows how lane volumes, lane shares and their distances are distributed."""

import dash
import pandas as pd
from dash import Input, html

from analytics.counts import SiteCounts
from analytics.methods.lanes import assumptions
from components.charts import distributions as charts
from components.charts.panels import count_unit
from components.pages.lanes.fits import MEASURES, lane_fits
from components.server.shown import Table
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import direction_choice
from components.shared.theme import escaped
from components.shared.widgets import Component, notice


def layout(view: View) -> Component:
    toolbar = html.Div([direction_choice(view)], className="toolbar")
    return html.Div([toolbar, slow_part("distributions", "gallery three")], className="stack")


def _show(view: View, _part_id: str) -> Component:
    counts = view.study.counts(view.site.name)
    intervals = counts.between(*view.period)
    if intervals.start == intervals.stop:
        return notice("There are no counts in this period.")
    columns = counts.columns(view.direction)
    volumes = assumptions.lane_values(counts).iloc[intervals]
    cards = _lane_cards(counts.site, volumes, columns, "Volumes", count_unit(counts))
    if len(counts.lanes) > len(counts.directions):
        shares = assumptions.lane_values(counts, as_shares=True).iloc[intervals]
        cards += _lane_cards(counts.site, shares, columns, "Shares", "% of the direction")
    distances = _distances(view).iloc[intervals]
    if not distances.empty:
        hint = "d_m is how far an interval lies from the usual, in standard deviations."
        cards.append(table_card(counts.site, _summary_table("Distances", hint, distances, "Of", ".2f")))
    if len(counts.directions) > 1:
        cards.append(_directions_card(counts, intervals))
    direction = view.direction or "All"
    if all(f"{direction} {measure}" in distances for measure in MEASURES):
        cards.append(_distances_card(counts.site, distances, direction))
    return cards


def _lane_cards(site: str, values: pd.DataFrame, columns: list[int], name: str, unit: str) -> list[Component]:
    """`values` has a column for each of the site's lanes. The scatter matrix shows only those at `columns`."""
    summary = _summary_table(f"Lane {name.lower()}", f"In {unit}.", values, "Lane", ",.1f")
    return [
        figure_card(site, charts.box_plots(values, name, unit), 290),
        figure_card(site, charts.histograms(values, name, unit), 290),
        figure_card(site, charts.normal_plots(values, name), 290),
        table_card(site, summary),
        figure_card(site, charts.scatter_matrix(values.iloc[:, columns], name, unit), 270, className="span-two"),
    ]


def _summary_table(title: str, hint: str, values: pd.DataFrame, first_heading: str, form: str) -> Table:
    summary = assumptions.summary(values).rename_axis(first_heading).reset_index()
    return Table(title, hint, summary, {"Skewness": ".2f"}, form)


def _distances(view: View) -> pd.DataFrame:
    """Return d_m for every interval, in a column such as 'N volume' for each direction and measure with a fit."""
    columns = {}
    for measure in MEASURES:
        for direction, fit in lane_fits(view, measure).items():
            columns[f"{direction} {measure}"] = fit.distances
    return pd.DataFrame(columns)


def _directions_card(counts: SiteCounts, intervals: slice) -> Component:
    def totals(direction: str) -> pd.Series:
        lanes = counts.table.iloc[intervals, counts.columns(direction)]
        return lanes.sum(axis=1, skipna=False).rename(f"{escaped(direction)}, {count_unit(counts)}")

    first, second = counts.directions[:2]
    hint = "Two arms are the morning and evening peaks."
    scatter = charts.plain_scatter(totals(first), totals(second), "One direction against the other", hint)
    return figure_card(counts.site, scatter, 290)


def _distances_card(site: str, distances: pd.DataFrame, direction: str) -> Component:
    volume = distances[f"{direction} volume"].rename("Volume d<sub>m</sub>")
    share = distances[f"{direction} share"].rename("Share d<sub>m</sub>")
    title = f"Volume against share distance, {direction}"
    scatter = charts.plain_scatter(volume, share, title, "An outlier by one is usually an outlier by both.")
    return figure_card(site, scatter, 290)


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "distributions", [Input("distributions", "id")], _show)
