"""What the tabs of annual figures share: a figure's grade, and the link to the faults that keep it provisional."""

from collections.abc import Mapping

from dash import html

from components.pages.review.rows import OPEN_FAULTS
from components.shared.widgets import Component, link


def grade_badge(grade: str, meanings: Mapping[str, str]) -> Component:
    return html.Span(grade, className=f"grade grade-{grade}", title=meanings[grade])


def open_faults_link(label: str, site: str, year: int, button_class: str) -> Component:
    period = {"from": f"{year}-01-01", "to": f"{year}-12-31"}
    return link(label, "/", button_class, site=site, method="", show=OPEN_FAULTS, **period)
