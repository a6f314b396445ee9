"""What Review and Lanes show of a site's measures."""

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from analytics.counts import DAY, HOUR
from components.charts.measures import against_flow
from components.pages.lanes import measures, thresholds
from components.pages.lanes.timeline_charts import lane_timelines
from components.pages.lanes.window import Window
from components.pages.review import evidence
from components.server.stamps import stamp
from components.shared.theme import colour
from tests.components.pages.test_pages import built, view_of
from tests.measured_sites import measured_site, with_measures
from tests.samples import site_of

TINY = site_of({"N 1": [0, 4, np.nan, 6], "S 1": [1, 2, 3, 4]})
AWKWARD = {
    "two days": measured_site(days=2),
    "one direction's speed": with_measures(TINY, speed=np.array([np.nan, 50])),
    "one class": with_measures(TINY, class_bus=1),
    "speed bins": with_measures(TINY, **{"speed_bin_0-50_kmh": 1}),
    "many classes": with_measures(TINY, density=3, **{f"class_fhwa_{number}": 0 for number in range(1, 14)}),
}


def selected(view, hours=2, **more):
    start = view.site.start + (view.site.end - view.site.start) // 2
    record = {"site": "A", "lanes": [["N", "1"]], "start": stamp(start), "end": stamp(start + hours * HOUR)}
    return evidence.SelectedRow.of(view, record | more)


def titles(figure):
    return [note["text"].split("</b>")[0].removeprefix("<b>") for note in figure["layout"]["annotations"]]


def test_the_measure_goes_under_the_counts(workspace):
    view = view_of(workspace, [measured_site()])
    chart = evidence.evidence_chart(selected(view), "close")
    assert titles(chart)[:3] == ["Lane counts", "Speed", "Lane shares"]
    speeds = [trace for trace in chart["data"] if trace["yaxis"] == "y2"]
    assert [trace["line"]["color"] for trace in speeds if "name" in trace] == [colour(0), colour(1), colour(2)]
    assert sum(trace.get("fill") == "toself" for trace in speeds) == 3
    assert "N 1 speed, km/h" in str(evidence.evidence_table(selected(view)))


def test_a_class_fault_shows_class_shares_and_no_estimates(workspace):
    row = selected(view_of(workspace, [measured_site()]), hours=500, measure="classes")
    chart = evidence.evidence_chart(row, "close", as_if_faulty=True)
    assert titles(chart) == ["Lane counts", "Share of lorries"]
    assert not any(trace.get("name") == "Estimate" for trace in chart["data"])
    shares = next(trace["y"] for trace in chart["data"] if trace["yaxis"] == "y2")
    assert shares == pytest.approx([10] * len(shares), abs=3)


def test_occupancy_stands_in_where_the_lanes_have_no_speed(workspace):
    view = view_of(workspace, [with_measures(TINY, speed=np.array([np.nan, 50]), occupancy=5)])
    assert titles(evidence.evidence_chart(selected(view), "close"))[1] == "Occupancy"


def test_the_event_is_ringed_in_speed_against_flow():
    counts = with_measures(site_of({"N 1": [100, 50, 0, 100]}, freq="15min"), speed=np.array([[90, 30, 0, 80]]).T)
    event = counts.times[1], counts.times[3]
    cloud, ringed = against_flow(counts, "speed", [0], (counts.start, counts.start + DAY), event)["data"]
    assert (cloud["x"], cloud["y"]) == ([400, 200, 400], [90, 30, 80])
    assert (ringed["x"], ringed["y"]) == ([200], [30])


def test_lanes_takes_speed_into_the_volume_distance(workspace):
    view = view_of(workspace, [measured_site()], **{"with": "speed"})
    figure = lane_timelines(
        view, Window((view.site.start, view.site.start + 7 * DAY), None), False, "stack", ["speed"]
    ).figure
    assert {"Speed", "Unusual volumes, with speed", "Unusual shares"} <= set(titles(figure))
    assert "N 3 speed" in built(thresholds._show, view)
    assert measures.title(view) == "Speed and classes"


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_measures_give_charts(workspace, name):
    view = view_of(workspace, [AWKWARD[name]])
    assert not measures.title(view) or "Add to report" in built(measures._show, view)
    for group in ("", "speed", "classes"):
        row = selected(view, measure=group)
        assert titles(evidence.evidence_chart(row, "weeks"))[0] == "Lane counts"
        assert "Starting" in to_json_plotly(evidence.evidence_table(row))
