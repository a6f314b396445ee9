"""The top of the Sites page: how many of the year's figures are ready, and the decisions that matter most."""

from collections import Counter
from collections.abc import Mapping, Sequence

from dash import html

from analytics.annual import (
    LACKING,
    MOST_DECISIONS,
    PROVISIONAL,
    READINESS_WORDS,
    READY,
    Aadt,
    OpenDecision,
    SiteQueue,
    latest_year,
    most_pressing,
    readiness,
)
from analytics.wording import counted, day_text
from components.report.aadt_tables import wide_ranges_sentence
from components.server.stamps import stamp
from components.shared.address import View
from components.shared.method_controls import address_choice
from components.shared.widgets import Component, action, card, link, spoken
from data import overview
from data.signing import signed_tally

_MEANINGS = {
    READY: "No suspected fault could move these by over 1%",
    PROVISIONAL: "Something undecided could move these by over 1%",
    LACKING: "The counts do not support an AADT. Each site's grade gives the reason",
}


def layout(view: View) -> Component:
    waiting = html.P("Working out the year's figures…", className="hint")
    return card(waiting, id="year-state", className="year-state", hidden=not view.study.workspace.count_sites())


def chosen_year(view: View, figures: Sequence[Aadt]) -> int:
    years = {str(figure.year): figure.year for figure in figures}
    return years.get(view.query.get("year", "")) or latest_year(figures)


def year_choice(view: View, figures: Sequence[Aadt]) -> Component:
    years = {str(year): str(year) for year in sorted({figure.year for figure in figures})}
    return address_choice(view, "year", "Year", years, str(chosen_year(view, figures))) if len(years) > 1 else None


def contents(view: View, figures: Sequence[Aadt]) -> list[Component]:
    """`figures` are those of the whole sites, in all years."""
    year = chosen_year(view, figures)
    of_year = {figure.site: figure for figure in figures if figure.year == year}
    tally = Counter(map(readiness, of_year.values()))
    tiles = [_tile(state, tally[state]) for state in READINESS_WORDS]
    words = signed_tally(view.study, of_year.values()) or ("Sign off…" if tally[READY] else "")
    signing = link(words, "/report", site="*", year=str(year)) if words else None
    wide = html.Div([signing, " ", wide_ranges_sentence(of_year.values())], className="hint tile-notes")
    heading = [html.H2(f"AADT {year} at {counted(len(of_year), 'site')}"), year_choice(view, figures)]
    return [
        html.Div([html.Div(heading, className="toolbar"), html.Div(tiles, className="tiles"), wide]),
        _decisions(overview.site_queues(view.study), of_year),
    ]


def _tile(state: str, number: int) -> Component:
    return html.Button(
        [html.Strong(f"{number:,}"), html.Span(READINESS_WORDS[state])],
        className=f"tile tile-{state}",
        title=f"{_MEANINGS[state]}. Click to list only these.",
        **action("listOnly", state=state),
    )


def _decisions(queues: Sequence[SiteQueue], figures: Mapping[str, Aadt]) -> Component:
    lines = [_decision_line(decision, share) for decision, share in most_pressing(queues, figures)]
    provisional = [figure for figure in figures.values() if readiness(figure) == PROVISIONAL]
    lines = [*(_lanes_line(figure) for figure in provisional if figure.doubtful_lanes), *lines][:MOST_DECISIONS]
    has_open = any(queue.to_decide for queue in queues)
    everything = link("Review all sites", "/", site="*", method="") if has_open else None
    heading = html.Div([html.H2("Decide first"), everything], className="headline")
    if not lines:
        nothing = (
            "Nothing that is still open is known to move a figure by 0.1%." if has_open else "Every event is decided."
        )
        return html.Div([heading, html.P(nothing, className="hint")])
    return html.Div([heading, html.Ul(lines, className="pressing", **spoken("Decide first"))])


def _decision_line(decision: OpenDecision, share: float) -> Component:
    query = {
        "site": decision.site,
        "method": "",
        "from": "",
        "to": "",
        "start": stamp(decision.start),
        "end": stamp(decision.end),
        "direction": decision.direction,
        "pick": "group" if decision.group else "",
    }
    more = f" and {counted(decision.rows - 1, 'other time')}" if decision.rows > 1 else ""
    what = [
        link(decision.site, "/", **query),
        f" {decision.headline}",
        html.Span(f" · {day_text(decision.start)}{more}"),
    ]
    return html.Li([html.Div(what), html.Span(f"{share:+.1%} if faulty", className="number")])


def _lanes_line(figure: Aadt) -> Component:
    where = link(figure.site, "/sites", site=figure.site, show="lanes")
    return html.Li(html.Div([where, " Confirm when its lanes were in service"]))
