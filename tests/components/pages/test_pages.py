"""Every page's content, built without a browser, on real sites and on awkward ones."""

import re

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from analytics.errors import InputError
from components.charts.days import totals_chart
from components.charts.network_days import network_heat_map
from components.charts.site_map import Kind, Mark, site_map
from components.pages.accuracy import filling, stability
from components.pages.days import peaks, profiles, totals
from components.pages.days.daily_results import chosen_series, daily_result
from components.pages.lanes import around_event, distributions, thresholds
from components.pages.lanes.timeline_charts import lane_timelines
from components.pages.lanes.window import Window
from components.pages.report import aadt, annual
from components.pages.review import evidence, list_pane, rows
from components.pages.router import PAGES
from components.pages.sites import network
from components.pages.travel import page as travel
from components.report.build import report_html
from components.shared.address import View
from data.demo.leeds import leeds_totals
from data.demo.traffic import ordinary_site
from data.readers import Reading, read_files
from data.study import Study
from data.workspace import import_reading
from tests.samples import changed, site_of

LANE_STUDY = [around_event._show, distributions._show, thresholds._show, stability._show]
OTHERS = [
    totals._show_model,
    totals._show_events,
    profiles._show,
    profiles._show_groups,
    peaks._show,
    peaks._show_events,
    filling._show,
    aadt._show,
    annual._show,
    network._show,
]
AWKWARD = {
    "one value": site_of({" ": [5, np.nan]}),
    "all zero": site_of({"N 1": np.zeros(24 * 40), "N 2": np.zeros(24 * 40)}),
    "daily": site_of({" ": leeds_totals(1, "level_shift", 100, 5000)}, freq="D"),
    "two days": ordinary_site("A", days=2),
    "one lane": site_of({" ": ordinary_site(days=60).values[:, 0]}),
    "apart": site_of(
        {"N 1": np.r_[np.arange(500.0), np.full(500, np.nan)], "N 2": np.r_[np.full(500, np.nan), np.arange(500.0)]}
    ),
}


def view_of(workspace, sites, **query):
    import_reading(workspace, Reading(list(sites)))
    return View.of(Study(workspace), {"query": query})


def built(part, view):
    """The content as the browser would get it, or the reason that the page would give."""
    try:
        return to_json_plotly(part(view, None))
    except InputError as reason:
        return str(reason)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sites_give_content_or_a_reason(workspace, name):
    view = view_of(workspace, [AWKWARD[name]])
    assert all(to_json_plotly(page.layout(view)) for page in PAGES.values())
    assert all(built(part, view) for part in (*LANE_STUDY, *OTHERS))
    assert lane_timelines(view, Window(view.period, None), True, "bands")[0]["layout"]
    for row in list_pane._list_rows(view, "all", "*", "impact", None).table["rows"][:2]:
        assert evidence.evidence_chart(evidence.SelectedRow.of(view, row), "days", as_if_faulty=True)["data"]
    assert "Methods and sources" in report_html(view.study, view.sites, "queue", view.period)
    for method in view.methods:
        findings = view.study.findings(view.site.name, method) if method not in ("add-in", "leave-k-out") else None
        assert not findings or findings.scores or findings.remarks


@pytest.mark.parametrize("measure", ["volume", "share"])
def test_the_lane_study_runs_on_every_berlin_site(workspace, real_data, measure):
    sites = read_files([real_data / "berlin/network_2021.csv.gz"]).sites
    study = view_of(workspace, sites).study
    for site in sites:
        view = View.of(
            study,
            {"query": {"site": site.site, "direction": site.directions[-1], "measure": measure, "method": "volume"}},
        )
        has_dead_lane = not np.nansum(site.values, axis=0).all()
        for part in LANE_STUDY[2 * (measure == "share") :]:
            content = built(part, view)
            nothing_to_show = "no event in" in content or (has_dead_lane and "two working lanes" in content)
            assert "Add to report" in content or nothing_to_show


def test_markup_in_names_stays_text_in_charts(workspace):
    name, lane = "<img src=x> %{y}", "<b>N</b> <i>"
    view = view_of(workspace, [site_of({f"{lane}1": np.arange(99) % 7, f"{lane}2": np.arange(99) % 5}, name=name)])
    figures = [
        lane_timelines(view, Window(view.period, None), False, "bands")[0],
        network_heat_map(network.network_days(view, view.study.sites.network()), {name: []}),
        site_map([Mark(name, Kind("Any", "red"), "1")], {name: (52, 13)}, name, name)["data"][0]["text"],
    ]
    assert not any(markup in str(figure) for figure in figures for markup in ("<img", "<b>N", "<i>", " %{y}"))


def test_travel_pages_on_an_uneven_series(workspace, real_data):
    view = view_of(workspace, read_files([real_data / "nab/TravelTime_387.csv"]).sites)
    assert "The normal ellipse" in built(travel._show, view)
    assert "Travel times over 1 segment" in report_html(view.study, view.sites, "queue", view.period)


def test_a_count_site_and_a_corridor_of_one_name_each_get_a_section(workspace, simulation):
    segment = simulation.segments[0]
    view = view_of(workspace, [ordinary_site(segment.segment.corridor, days=30), segment], site="*")
    report = report_html(view.study, view.sites, "queue", view.period)
    assert "Travel times over 1 segment" in report
    assert "The days of 2025" in report


def test_the_chart_draws_boldly_the_lane_that_the_evidence_names(workspace, ordinary):
    view = view_of(workspace, [changed(ordinary, "2025-06-11 08:00", 4, lambda block: block * [0.1, 1.5, 1.5])])
    [row] = rows.table_rows(view)
    assert re.fullmatch(r"Lane 1 carried [0-9]+% fewer vehicles", row.record["headline"])
    assert [topic for topic, _ in row.record["points"]] == ["How large", "Other lanes", "Likely cause"]
    chart = evidence.evidence_chart(evidence.SelectedRow.of(view, row.record), "close")
    widths = {
        trace["name"]: trace["line"]["width"] for trace in chart["data"] if trace.get("name") and trace["yaxis"] == "y"
    }
    assert widths["N 1"] == 2 * widths["N 2"] == 2 * widths["N 3"]


def test_a_long_event_s_evidence_is_drawn_by_days_with_its_estimates(workspace, ordinary):
    view = view_of(workspace, [changed(ordinary, "2025-03-03 00:00", 24 * 60, lambda block: block * 0, lanes=["2"])])
    row = max(rows.table_rows(view), key=lambda each: each.row.extent.duration)
    chart = evidence.evidence_chart(evidence.SelectedRow.of(view, row.record), "close", as_if_faulty=True)
    assert chart["layout"]["yaxis"]["title"]["text"] == "vehicles / day"
    [estimates] = [trace["y"] for trace in chart["data"] if trace.get("name") == "Estimate"]
    true = ordinary.table["N", "2"]["2025-03-03":"2025-05-01"].sum()
    assert sum(filter(None, estimates)) == pytest.approx(true, rel=0.05)


def test_a_missing_day_has_no_error_in_the_chart_of_daily_totals(workspace, ordinary):
    counts = changed(ordinary, "2025-03-01", 24, lambda block: block * np.nan)
    import_reading(workspace, Reading([counts]))
    view = View.of(Study(workspace), {"path": "/days"})
    series = chosen_series(view, "arima")
    result = daily_result(view, "arima", series)
    traces = totals_chart(series, result, view.period, ())["data"]
    [errors] = [trace for trace in traces if trace.get("name") == "Error"]
    by_day = dict(zip(errors["x"], errors["y"], strict=True))
    assert by_day["2025-03-01T00:00"] is None
    assert by_day["2025-06-10T00:00"] == round(result.residuals[series.days.get_loc("2025-06-10")], 2)
