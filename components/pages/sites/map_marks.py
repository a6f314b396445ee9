"""What the map shows of each site: its AADT, its grade, its open decisions, or whether it saw an event."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytics.annual import EXPANDED_GRADE, FILLED_GRADE, MEASURED_GRADE, NO_GRADE, PROVISIONAL_GRADE, Aadt
from analytics.explain import headline, sites_that_saw
from analytics.review import ReviewRow
from analytics.wording import counted, period_text
from components.charts.site_map import Kind, Mark
from components.report.aadt_tables import vehicles_text
from data import overview
from data.study import Study

_BLUES = ("#08306b", "#2171b5", "#6baed6", "#d6e6f4")
_SIZES = (22, 17, 13, 10)
_NO_FIGURE = Kind("No AADT", "#ffffff", "x-thin", 9)
# Shapes differ too, for readers who cannot tell the colours apart.
_GRADES = {
    PROVISIONAL_GRADE: Kind("Provisional", "#e69f00", "triangle-up", 16),
    NO_GRADE: _NO_FIGURE,
    EXPANDED_GRADE: Kind("Expanded", "#cc79a7", "diamond"),
    FILLED_GRADE: Kind("Filled", "#56b4e9"),
    MEASURED_GRADE: Kind("Measured", "#009e73", "square", 12),
}
# By the fewest decisions that each stands for.
_OPEN = {
    25: Kind("25 or more to decide", "#8a4b00", size=22),
    10: Kind("10 to 24", "#e69f00", size=17),
    1: Kind("1 to 9", "#f6e3bd"),
    0: Kind("None", "#ffffff", size=9),
}
_ITS_SITE = Kind("The event's site", "#d55e00", "star", 20)
_AS_USUAL = Kind("Did not see it", "#ffffff", size=10)
_NOT_COUNTING = Kind("Not counting then", "#ffffff", "x-thin", 9)


class Marks(NamedTuple):
    """`marks` are in the order in which they are listed, and `heading` is that of their values."""

    title: str
    hint: str
    heading: str
    marks: list[Mark]


def by_aadt(figures: Sequence[Aadt], year: int) -> Marks:
    given = sorted((figure for figure in figures if figure.grade != NO_GRADE), key=lambda figure: -figure.aadt)
    bands = _aadt_bands([figure.aadt for figure in given])
    marks = []
    for figure in given:
        kind = next(kind for lowest, kind in bands.items() if figure.aadt >= lowest)
        note = ", provisional" if figure.grade == PROVISIONAL_GRADE else ""
        marks.append(Mark(figure.site, kind, vehicles_text(figure.aadt) + note))
    marks += [Mark(figure.site, _NO_FIGURE, "none") for figure in figures if figure.grade == NO_GRADE]
    return Marks(f"AADT in {year}", "Vehicles a day. A larger, darker dot is a busier site.", "AADT", marks)


def _aadt_bands(values: Sequence[float]) -> dict[float, Kind]:
    """Return the kinds by their lowest AADT, the highest first. The edges are the quartiles, to two digits."""
    quartiles = np.quantile(values, [0.75, 0.5, 0.25]).tolist() if values else []
    edges = [round(value, 1 - math.floor(math.log10(value))) for value in quartiles if value >= 1]
    lowests = list(dict.fromkeys([*edges, 0]))
    bands = {}
    for position, lowest in enumerate(lowests):
        name = f"{lowest:,.0f} to {lowests[position - 1]:,.0f}" if position else f"{lowest:,.0f} or more"
        bands[lowest] = Kind(name, _BLUES[position], size=_SIZES[position])
    return bands


def by_grade(figures: Sequence[Aadt], year: int) -> Marks:
    marks = [Mark(each.site, kind, grade) for grade, kind in _GRADES.items() for each in figures if each.grade == grade]
    return Marks(f"Grade of the AADT in {year}", "A provisional figure still waits for a decision.", "Grade", marks)


def by_open_decisions(study: Study) -> Marks:
    count_sites = study.sites.count_sites()
    queues = [queue for queue in overview.site_queues(study) if queue.site in count_sites]
    marks = []
    for queue in sorted(queues, key=lambda queue: -queue.to_decide):
        kind = next(kind for fewest, kind in _OPEN.items() if queue.to_decide >= fewest)
        marks.append(Mark(queue.site, kind, f"{queue.to_decide:,} to decide"))
    return Marks("Open events", "A group of events is one decision, at each of its sites.", "Open", marks)


def by_event(study: Study, row: ReviewRow) -> Marks:
    """Every permanent counter is compared, where the event's own evidence takes only the nearest."""
    event = row.event
    assert event
    start, end = event.span.start, event.span.end
    summaries = study.sites.permanent_network().summaries
    seen = sites_that_saw(event, [summary for name, summary in summaries.items() if name != row.site])
    title = f"{row.site}, {period_text(start, end)}"
    if not seen:
        hint = f"{headline(event)}. Other sites' traffic cannot bear this out, or none was counting."
        return Marks(title, hint, "Against usual", [Mark(row.site, _ITS_SITE, "")])

    def marks_of(names: Sequence[str], kind: Kind) -> list[Mark]:
        ratios = {name: ratio for name in names if (ratio := summaries[name].ratio_during(start, end)) is not None}
        largest_first = sorted(ratios, key=lambda name: -abs(ratios[name] - 1))
        return [Mark(name, kind, f"{ratios[name] - 1:+.0%}") for name in largest_first]

    saw_it = Kind(f"{seen.change.capitalize()} too", "#2166ac" if seen.change == "low" else "#b35806", size=16)
    marks = marks_of([row.site], _ITS_SITE) if row.site in summaries else [Mark(row.site, _ITS_SITE, "")]
    marks += marks_of(seen.alike, saw_it) + marks_of(seen.unlike, _AS_USUAL)
    listed = {mark.site for mark in marks}
    marks += [Mark(name, _NOT_COUNTING, "not counting") for name in summaries if name not in listed]
    others = counted(len(seen.alike) + len(seen.unlike), "other site")
    return Marks(title, f"{headline(event)}. {len(seen.alike):,} of {others} saw it too.", "Against usual", marks)
