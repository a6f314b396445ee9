"""What the report says, without a browser."""

import math
import re

import numpy as np
import pandas as pd
import pytest

from analytics.annual import Aadt
from analytics.evaluation import plant
from components.charts.timelines import event_window
from components.pages.review.paging import PAGE_EVENTS, page_of
from components.report import svg
from components.report.build import report_html
from components.report.summary import figure_line
from data import overview
from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.study import Study
from data.workspace import Target, decide, import_reading
from tests.samples import changed


def figure(aadt, margin, year=2025):
    return Aadt("A", "", year, aadt, aadt - margin, aadt + margin, "none" if math.isnan(aadt) else "filled", "", 1, "")


@pytest.mark.parametrize(
    ("last_year", "change"),
    [(figure(1000, 10), "+10.0%"), (figure(1000, 95), "(+10.0%)"), (figure(math.nan, 0), ""), (None, "")],
)
def test_a_change_within_the_ranges_is_in_brackets(last_year, change):
    assert figure_line(figure(1100, 10), last_year).change == change


def test_the_summary_gives_the_figures_of_the_command_and_what_a_fault_changed(workspace):
    true = ordinary_site("<b>High</b> St", days=730)
    import_reading(
        workspace, Reading([changed(true, "2026-03-02 00:00", 24 * 40, lambda block: block * 0, lanes=["2"])])
    )
    study = Study(workspace)
    before = overview.whole_site_figures(study)[1]
    assert before.grade == "provisional"
    faults = [row for row in study.rows(true.site, "queue") if row.is_open_fault]
    decide(workspace, [Target(row.site, row.faulty_spans) for row in faults], verdict="faulty", reviewer="model-a")
    last_year, after = overview.whole_site_figures(study)
    report = report_html(study, workspace.sites(), "queue", (true.start, true.end))
    summary = re.sub("<[^>]+>", " ", report[report.index('id="summary"') : report.index("</section>")])
    words = " ".join(summary.split())
    assert f"{after.aadt:,.0f} {after.low:,.0f}–{after.high:,.0f}" in words
    assert f"{after.aadt / last_year.aadt - 1:+.1%}" in words
    assert f"{before.aadt:,.0f} {after.aadt:,.0f} {after.aadt / before.aadt - 1:+.1%}" in words
    assert "Decided by model-a" in words
    assert "<b>High" not in report
    assert report.index("The days of 2026") < report.index("Methods and sources")


def test_charts_stay_within_their_room_and_the_other_events_are_listed(workspace, ordinary, monkeypatch):
    import_reading(workspace, Reading([plant(ordinary, 1, each=3)[0]]))
    study = Study(workspace)
    rows = study.rows(ordinary.site, "queue")
    decide(workspace, [Target(row.site, row.spans) for row in rows], verdict="real")
    arguments = study, workspace.sites(), "queue", (ordinary.start, ordinary.end)
    charts = report_html(*arguments).count('<article class="event')
    monkeypatch.setattr("components.report.build._CHART_BYTES", 10_000)
    report = report_html(*arguments, presented=())
    assert 0 < report.count('<article class="event') < charts
    assert "Further accepted events" in report


def test_a_line_breaks_at_a_gap_and_a_lone_value_shows():
    path = svg.path_data(np.arange(5.0) * 10, np.array([5, 2, np.nan, 7, np.nan]))
    assert path == "M0 5l0 0 10-3M30 7l0 0"


@pytest.mark.parametrize(
    ("event", "window"), [((10, 11), (8, 13)), ((1, 2), (1, 6)), ((29, 30), (25, 30)), ((2, 29), (1, 30))]
)
def test_a_chart_near_the_edge_of_the_data_stays_full(event, window):
    def days(numbers):
        return tuple(pd.Timestamp(2025, 1, number) for number in numbers)

    assert event_window(days(event), pd.Timedelta(days=2), days((1, 30))) == days(window)


def test_the_pages_hold_every_row_once_and_open_where_there_is_work():
    records = [
        {"site": "A", "start": f"{n:05}", "end": f"{n + 1:05}", "status": "real" if n < PAGE_EVENTS else "open"}
        for n in range(2 * PAGE_EVENTS + 5)
    ]
    assert [each for number in range(3) for each in page_of(records, {"number": number}).records] == records
    assert page_of(records, {})[1:] == (1, 3, 2)
    assert page_of(records, {"site": "A", "start": "00007", "end": "00008"}).number == 0
