"""The tab that compares chi-square thresholds for d_m with cut-offs taken from the data."""

import dash
from dash import ALL, Input, html

from analytics.methods.lanes import LaneFit, assumptions
from analytics.wording import listed, sentence
from components.charts import distributions as charts
from components.pages.lanes.fits import (
    MEASURES,
    added_to,
    distance_cutoff,
    fit_controls,
    lane_fit,
    lane_fits,
    measure_of,
)
from components.server.shown import Table
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, button, remarks

# A low threshold flags very many intervals. The download is cut short at the first, and the page at the second.
_MOST_FLAGGED = 2000
_MOST_FLAGGED_ON_PAGE = 200


def layout(view: View) -> Component:
    order = address_choice(view, "order", "List", {"time": "By time", "size": "Most unusual"})
    toolbar = html.Div([*fit_controls(view), order], className="toolbar")
    return html.Div([toolbar, slow_part("thresholds", "gallery")], className="stack")


def _show(view: View, _saved: float) -> Component:
    site = view.site.name
    measure = measure_of(view)
    added = added_to(view, measure)
    label = listed([MEASURES[measure], *added])
    subject = f"{label}, {view.direction or 'all'}"
    fit = lane_fit(view, view.direction, measure, added)
    all_fits = lane_fits(view, measure, added)
    use_empirical = button(
        "Use the top 1% in Review", {"use-empirical": measure}, "primary", title="Each direction gets its own cut-off"
    )
    # Review's method has the counts alone, so this fit says nothing of its threshold.
    use_empirical.hidden = bool(added)
    outlier_shares = Table(
        f"{label}: outliers in theory and in fact",
        "The share of intervals that each 'rarer than' threshold flags.",
        assumptions.outlier_shares(all_fits),
    )
    cutoffs = Table(
        f"{label}: scores that flag a given share",
        "The score is d_m: the distance from the usual, in standard deviations.",
        assumptions.empirical_cutoffs(all_fits),
    )
    return [
        html.Div([html.P(assumptions.fairness(fit), className="grow"), use_empirical], className="offer span-all"),
        html.Div(remarks([sentence(remark) for remark in fit.remarks]), className="remarks span-all"),
        figure_card(site, charts.against_chi_square(fit, subject), 280),
        figure_card(site, charts.chi_square_plot(all_fits, label), 280),
        table_card(site, outlier_shares),
        table_card(site, cutoffs),
        table_card(site, _flagged_table(view, fit, measure, subject), "span-all short"),
    ]


def _flagged_table(view: View, fit: LaneFit, measure: str, subject: str) -> Table:
    cutoff = distance_cutoff(view, fit, measure)
    flagged = assumptions.flagged_intervals(view.study.counts(view.site.name), fit, cutoff)
    hint = f"{len(flagged):,} intervals score {cutoff:.2f} or more"
    if len(flagged) > _MOST_FLAGGED:
        hint += f"; the highest {_MOST_FLAGGED:,} are listed"
    highest = flagged.nlargest(_MOST_FLAGGED, "d_m")
    if view.query.get("order") != "size":
        highest = highest.sort_index()
    starts = highest.index.strftime("%Y-%m-%d %H:%M")
    frame = highest.set_axis(starts).rename_axis("Starting").reset_index()
    count_formats = dict.fromkeys(highest.columns[: len(fit.columns)], ",.0f")
    return Table(f"{subject}: flagged intervals", f"{hint}.", frame, count_formats, shown_rows=_MOST_FLAGGED_ON_PAGE)


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "thresholds", [Input("settings-saved", "data")], _show)

    @app.callback(Input({"use-empirical": ALL}, "n_clicks"), prevent_initial_call=True)
    def use_empirical(clicks: list) -> None:
        if any(clicks):
            measure = dash.ctx.triggered_id["use-empirical"]
            app_state.study.save_settings(measure, {"threshold": "top:1%"})
            query = {"method": measure, "tab": "", "start": "", "end": ""}
            dash.set_props("redraw", {"data": {"go": query, "path": "/"}})
