"""The tab of day profiles: PCA, FA and ICA, and the groups among the days that they flag."""

import dash
import numpy as np
import pandas as pd
from dash import ALL, Input, Output, State, dcc, html

from analytics.cache import CACHE
from analytics.counts import DAY, Span
from analytics.errors import CannotRun
from analytics.methods.profiles import FENCE, DayMatrix, ProfileStudy, study_profiles
from analytics.wording import counted, day_text, listed
from components.charts import profiles as charts
from components.charts.panels import count_unit
from components.pages.event_card import heading_with_undo
from components.server.shown import Table
from components.server.stamps import parse_time
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.cards import figure_card, table_card
from components.shared.method_controls import address_choice, direction_choice
from components.shared.theme import blank
from components.shared.verdicts import span_rows, verdict_buttons
from components.shared.widgets import Component, card, chart, notice, remarks

_METHODS = {
    "any": "Any of the three",
    "pca": "Main shapes (PCA)",
    "fa": "Shared factors (FA)",
    "ica": "Independent shapes (ICA)",
}
_DAY_KINDS = {"all": "All days", "weekdays": "Working days", "weekends": "Weekends"}
# A group names this many of its days, to keep to a line or two.
_MOST_DAYS_NAMED = 4


def layout(view: View) -> Component:
    controls = [
        direction_choice(view),
        address_choice(view, "kind", "Days", _DAY_KINDS),
        address_choice(view, "profile", "Flagged by", _METHODS),
    ]
    side = card(
        chart("profile-day", height=270),
        html.Div(id="profile-verdict"),
        heading_with_undo("Groups"),
        slow_part("profile-groups"),
        dcc.Store(id="profile-picked"),
    )
    body = html.Div([slow_part("profiles", "gallery"), side], className="with-side")
    return html.Div([html.Div(controls, className="toolbar"), body], className="stack")


def _profiles(view: View) -> ProfileStudy:
    """Fit on the chosen period only, so that a narrower one shows what is unusual within it."""
    name = view.site.name
    start, end = view.period
    day_kind = view.query.get("kind", "all")
    threshold = view.study.settings("pca").threshold
    fence = threshold.value if threshold and threshold.kind == "fixed" else float(FENCE)

    def fit() -> ProfileStudy:
        all_days = DayMatrix.of(view.study.counts(name), view.direction)
        return study_profiles(all_days.within(start, end).only(day_kind), fence)

    key = view.study.sites.key(("profiles", view.direction, day_kind), name, start, end, threshold)
    return CACHE.get(key, fit)


def _show(view: View, _part_id: str) -> Component:
    site = view.site.name
    profiles = _profiles(view)
    matrix = profiles.matrix
    unit = count_unit(view.study.counts(site))
    if view.query.get("profile") in profiles.decompositions:
        method = view.query["profile"]
        flagged = profiles.flags[method]
    else:
        # Any method's flags are shown, with the components of PCA.
        method = "pca"
        flagged = profiles.flags.any(axis=1)
    decomposition = profiles.decompositions[method]
    return [
        html.Div(remarks(_convergence_notes(profiles)), className="remarks span-all"),
        figure_card(site, charts.all_days(matrix, flagged.to_numpy(), unit), 310, {"profile-chart": "curves"}),
        figure_card(site, charts.group_scatter(profiles), 310, {"profile-chart": "groups"}),
        figure_card(site, charts.departures_map(matrix), 280, {"profile-chart": "map"}, "span-all"),
        figure_card(site, charts.scree(matrix.principal), 280),
        figure_card(site, charts.loadings(matrix, decomposition, method.upper()), 280),
        figure_card(site, charts.score_boxes(decomposition, method.upper()), 280),
        table_card(site, _agreement_table(profiles.flags)),
        _left_out_card(site, matrix),
    ]


def _convergence_notes(profiles: ProfileStudy) -> list[str]:
    return [
        f"{method.upper()} did not settle on an answer here, so its flags are less sure."
        for method, decomposition in profiles.decompositions.items()
        if not decomposition.converged
    ]


def _agreement_table(flags: pd.DataFrame) -> Table:
    """Count the days that each combination of methods flags. `flags` has a row a day and a column a method."""
    rows = []
    for combination, days in flags[flags.any(axis=1)].value_counts().items():
        methods = [name.upper() for name, has_flagged in zip(flags.columns, combination, strict=True) if has_flagged]
        label = f"{methods[0]} only" if len(methods) == 1 else listed(methods)
        rows.append((label, int(days)))
    hint = f"Of {counted(len(flags), 'day')}. Those that all three flag are the surest."
    return Table("Where the three agree", hint, pd.DataFrame(rows, columns=["Flagged by", "Days"]))


def _left_out_card(site: str, matrix: DayMatrix) -> Component:
    if not len(matrix.left_out):
        return None
    days = pd.DataFrame({"Day": [day_text(day) for day in matrix.left_out]})
    return table_card(site, Table("Days left out", "Under 80% of their usual traffic was counted.", days), "short")


def _day_verdict_buttons(view: View, days: pd.DatetimeIndex) -> Component:
    spans = [Span.of(view.site.name, view.direction, (), day, day + DAY) for day in days]
    return verdict_buttons(view, span_rows(view, spans))


def _show_groups(view: View, _revision: int) -> Component:
    profiles = _profiles(view)
    items = []
    for group in np.unique(profiles.groups).tolist():
        members = profiles.anomalous[profiles.groups == group]
        days = profiles.matrix.days[members]
        title = html.Strong(f"{group + 1}. {profiles.matrix.describe(members).capitalize()}")
        heading = html.Div([title, html.Span(counted(len(days), "day"), className="hint")], className="headline")
        dates = html.P(listed(map(day_text, days), _MOST_DAYS_NAMED))
        items.append(html.Li([heading, dates, _day_verdict_buttons(view, days)]))
    return html.Ul(items, className="event-list") if items else notice("No day is flagged.")


def _day_to_show(matrix: DayMatrix, picked: pd.Timestamp | None) -> int:
    """Return the row of the day nearest to the picked one, or else of the day that is furthest from usual."""
    if picked:
        return int(np.abs(matrix.days - picked).argmin())
    departures = np.abs(matrix.values - matrix.usual).sum(axis=1)
    return int(departures.argmax())


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "profiles", [Input("profiles", "id")], _show)
    register_slow(app, app_state, "profile-groups", [Input("log-changed", "data")], _show_groups)
    app.clientside_callback(
        "() => { const point = dash_clientside.callback_context.triggered[0]?.value?.points[0];"
        " return point ? point.customdata ?? point.x : dash_clientside.no_update; }",
        Output("profile-picked", "data"),
        Input({"profile-chart": ALL}, "clickData"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("profile-day", "figure"),
        Output("profile-verdict", "children"),
        Input("profile-picked", "data"),
        Input("log-changed", "data"),
        State("address", "data"),
    )
    def show_day(picked: str | None, _revision: int, address: dict) -> tuple:
        view = View.of(app_state.study, address)
        try:
            matrix = _profiles(view).matrix
        except CannotRun:
            return blank("There is no day to show."), None
        day = _day_to_show(matrix, parse_time(picked))
        unit = count_unit(view.study.counts(view.site.name))
        return charts.one_day(matrix, day, unit), _day_verdict_buttons(view, matrix.days[[day]])
