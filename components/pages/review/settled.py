"""The line which says whether the open rows can still move an AADT by much."""

from collections.abc import Sequence
from typing import NamedTuple

import dash
from dash import Input, Output, dcc, html

from analytics.annual import NO_GRADE, PROVISIONAL_ABOVE, PROVISIONAL_GRADE, Aadt
from analytics.counts import COUNTS
from analytics.review import QUEUE, ReviewRow, largest_move, open_count_rows
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import progress_bar, register_slow
from components.shared.widgets import Component


def layout(view: View) -> Component:
    """assets/review_settled.js asks for the answer and shows it. The work goes on unseen."""
    parts = [
        html.Div(id="review-settled", className="settled", role="status", hidden=view.method != QUEUE.name),
        html.Div(progress_bar("review-settling"), hidden=True),
        dcc.Store(id="review-settled-question"),
        dcc.Store(id="review-settled-answer"),
    ]
    return html.Div(parts, className="contents")


class Outlook(NamedTuple):
    """The text is empty where there is nothing to say: no row is open, or there is no AADT."""

    text: str = ""
    is_settled: bool = False


def outlook(view: View) -> Outlook:
    """It is about all the open rows of the sites in view, whatever the period and the filters."""
    if view.method != QUEUE.name:
        return Outlook()
    names = [site.name for site in view.sites if site.kind == COUNTS]
    rows = {name: open_count_rows(rows) for name, rows in view.study.all_rows(names, view.method).items()}
    limit = f"{PROVISIONAL_ABOVE:.0%}"
    has_a_figure = False
    # Figures are slow to work out. The site that is likeliest to say no goes first, and usually spares the rest.
    for name in sorted(filter(rows.get, names), key=lambda name: -_total_effect(rows[name])):
        figures = [figure for figure in view.study.cleaner().aadt([name])[name] if figure.grade != NO_GRADE]
        if any(_may_move(figure, rows[name]) for figure in figures):
            which = f"an AADT by over {limit}" if view.group else f"this site's AADT by over {limit}"
            return Outlook(f"What is still open may move {which}.")
        has_a_figure = has_a_figure or bool(figures)
    if not has_a_figure:
        return Outlook()
    which = "any AADT" if view.group else "this site's AADT"
    return Outlook(f"What is still open can no longer move {which} by {limit}.", is_settled=True)


def _total_effect(rows: Sequence[ReviewRow]) -> float:
    return sum(abs(row.event.impact or 0) for row in rows if row.event)


def _may_move(figure: Aadt, rows: Sequence[ReviewRow]) -> bool:
    waits_for_faults = figure.grade == PROVISIONAL_GRADE and figure.open_faults > 0
    return waits_for_faults or largest_move(rows, figure.year, figure.direction) > PROVISIONAL_ABOVE * figure.aadt


def _answer(view: View, question: int | None) -> tuple[dict]:
    text, is_settled = outlook(view) if question else Outlook()
    return ({"question": question, "text": text, "isSettled": is_settled},)


def register(app: dash.Dash, app_state: AppState) -> None:
    question = Input("review-settled-question", "data")
    outputs = [Output("review-settled-answer", "data")]
    register_slow(app, app_state, "review-settling", [question], _answer, outputs, waits_for_a_change=True)
    app.clientside_callback(
        "(answer) => lanewatch.review.showSettled(answer)",
        Input("review-settled-answer", "data"),
        prevent_initial_call=True,
    )
