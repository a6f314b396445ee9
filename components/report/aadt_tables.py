"""The AADT and what the review did to it, as tables and words for the Report page and the report."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from analytics.annual import NO_GRADE, PROVISIONAL_GRADE, READY, Aadt, Derivation, readiness, share_text
from analytics.counts import Lane
from analytics.filling import OWN_LENDERS
from analytics.wording import counted, period_text
from components.report.statistics import figure_text
from components.server.shown import Table
from components.shared.row_names import where_text

# A range that reaches this far to either side is pointed out.
_WIDE_RANGE = 0.1


def vehicles_text(vehicles: float) -> str:
    return "–" if math.isnan(vehicles) else f"{vehicles:,.10g}"


def range_text(figure: Aadt) -> str:
    return "–" if figure.grade == NO_GRADE else f"{vehicles_text(figure.low)} to {vehicles_text(figure.high)}"


def aadt_sentence(figure: Aadt) -> str:
    if figure.grade == NO_GRADE:
        return f"There is no AADT for {figure.year}. {figure.reason}"
    text = f"The AADT of {figure.year} is {vehicles_text(figure.aadt)} vehicles a day"
    if figure.grade == PROVISIONAL_GRADE:
        text += ", provisionally"
    if figure.low < figure.high:
        text += f" (90% range {range_text(figure)})"
    return f"{text}."


def wide_ranges_sentence(figures: Iterable[Aadt]) -> str:
    """Say how many of the figures that wait for no decision are rough all the same; nothing if none is."""
    ready = (figure for figure in figures if readiness(figure) == READY)
    wide = sum(figure.high - figure.low > 2 * _WIDE_RANGE * figure.aadt for figure in ready)
    return f"{wide:,} of the ready {'has' if wide == 1 else 'have'} a range over ±{_WIDE_RANGE:.0%}." if wide else ""


def figures_table(figures: Sequence[Aadt]) -> Table:
    rows = [
        (
            str(figure.year),
            figure.direction or "Whole site",
            figure.grade.capitalize(),
            figure.aadt,
            figure.low,
            figure.high,
            share_text(figure.measured_share),
        )
        for figure in figures
    ]
    frame = pd.DataFrame(rows, columns=["Year", "Direction", "Grade", "AADT", "Low", "High", "Measured"])
    return Table("Annual average daily traffic", "Vehicles a day, with a 90% range.", frame, default=",.10g")


def changes_table(figure: Aadt, derivation: Derivation, lanes: Sequence[Lane], most: int | None = None) -> Table:
    """Return the steps from the counts as received to the figure. Real and rejected events change no count.

    Beyond the `most` largest, the decisions are given together.
    """
    steps = [("As received", derivation.as_received if derivation.decisions else figure.aadt, ",.0f")]
    largest = sorted(derivation.decisions, key=lambda each: -abs(each.change))[:most]
    for decision, change in (each for each in derivation.decisions if each in largest):
        span = decision.span
        where = where_text(span, lanes).replace("All", "all lanes")
        steps.append((f"{period_text(span.start, span.end)}, {where}", change, "+,.0f"))
    if smaller := [each.change for each in derivation.decisions if each not in largest]:
        steps.append((counted(len(smaller), "smaller decision"), sum(smaller), "+,.0f"))
    # Taken from the rounded figures, so that the column adds up.
    rest = np.round(figure.aadt) - sum(np.round(value) for _, value, _ in steps)
    if derivation.decisions and abs(rest) >= 1:
        steps.append(("Other gaps estimated again, and rounding", rest, "+,.0f"))
    steps.append(("After the review", figure.aadt, ",.0f"))
    frame = pd.DataFrame(
        [(step, figure_text(value, form)) for step, value, form in steps], columns=["Set aside", "Vehicles a day"]
    )
    hint = "Only a faulty verdict changes counts." if derivation.decisions else "Nothing has been decided faulty here."
    return Table(f"What each decision changed in {figure.year}", hint, frame, leading_text_columns=1)


def lenders_table(derivation: Derivation) -> Table:
    frame = pd.DataFrame(
        {
            "From": [name[0].upper() + name[1:] if name in OWN_LENDERS else name for name in derivation.borrowed],
            "Share": list(derivation.borrowed.values()),
        }
    )
    return Table(
        "Where the long gaps' season came from", "Each one's share of what was borrowed.", frame, default=".1%"
    )
