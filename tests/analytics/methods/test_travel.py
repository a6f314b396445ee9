import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import median_abs_deviation

from analytics.counts import Segment, TravelTimes
from analytics.errors import InputError
from analytics.methods.travel import fit_probe
from analytics.methods.travel.ellipses import robust_normal
from analytics.methods.travel.spikes import hampel
from analytics.registry import METHODS
from analytics.settings import Settings
from benchmarks.bench import runner_of
from benchmarks.probes import planted_slowdowns
from data.readers import ReadOptions, read_files
from tests.samples import START, site_of


def segment(seconds, order=1, metres=1000):
    readings = pd.Series(seconds, pd.date_range(START, periods=len(seconds), freq="5min"))
    return TravelTimes.from_readings(f"S{order}", readings, pd.Timedelta(minutes=5), Segment("Road", order, metres))


def steady(seed, level=60, length=4000):
    return level * np.random.default_rng(seed).lognormal(0, 0.1, length)


def queue_events(segments):
    runner = runner_of(segments, cores=1)
    findings_by_segment = runner.events(list(runner.sites.sources()), "queue", Settings())
    return [event for findings in findings_by_segment.values() for event in findings.events]


def test_hampel_agrees_with_scipy():
    values = steady(0, length=200)
    assert hampel(values)[0] == pytest.approx(
        (values - np.median(values)) / median_abs_deviation(values, scale="normal"), rel=1e-4
    )
    around = values[95:106]
    assert hampel(values, 11)[0][100] == pytest.approx(
        (values[100] - np.median(around)) / median_abs_deviation(around, scale="normal"), rel=1e-4
    )


def test_a_window_with_no_spread_flags_only_the_spike():
    values = np.array([60.0] * 30)
    values[[5, 12, 20]] = 61, 59, 200
    assert np.flatnonzero(np.abs(hampel(values, 7)[0]) > 2).tolist() == [20]


def test_a_top_share_flags_that_many_values():
    values = steady(0, length=1000)
    [scores] = METHODS["hampel"].run(segment(values), Settings.parse({"threshold": "top:0.1%"})).scores
    assert scores.flag.sum() == 1


def test_a_spike_s_evidence_holds_its_value_and_the_median():
    values = np.full(30, 60.0)
    values[20] = 200
    [slow] = METHODS["hampel"].run(segment(values)).events
    [spike] = slow.facts
    assert (spike.time, spike.value, spike.median) == (START + pd.Timedelta(minutes=100), 200, 60)
    assert slow.evidence == "The value was 200 s where the median is 60."

    [busy] = METHODS["hampel"].run(site_of({"N 1": values})).events
    assert (busy.facts[0].value, busy.facts[0].unit) == (200, "vehicles")
    assert busy.evidence.startswith("The value was 200 where the median is 60. ")


def test_a_slow_spell_s_evidence_holds_its_worst_reading():
    seconds = np.full(4000, 60.0)
    seconds[1000:1003] = 150, 240, 180
    [event] = METHODS["probe-time"].run(segment(seconds)).events
    [fact] = event.facts
    assert (fact.time, fact.duration) == (START + 1001 * pd.Timedelta(minutes=5), pd.Timedelta(minutes=15))
    assert (fact.seconds, fact.usual_seconds, event.size) == pytest.approx((240, 60, 180))
    assert event.evidence == "Travel time reached 240 s where 60 s is usual, over 15 min."


def test_the_ellipse_is_that_of_the_clean_data():
    rng = np.random.default_rng(0)
    covariance = np.array([[1, 0.6], [0.6, 1]])
    points = np.vstack([rng.multivariate_normal([4, 0], covariance, 5000), rng.normal([12, 5], 1, (400, 2))])
    normal = robust_normal(points)
    assert normal.axes * normal.spreads**2 @ normal.axes.T == pytest.approx(covariance, abs=0.06)


def test_only_the_slow_side_is_raised_and_gaps_are_not_differenced():
    seconds = steady(1)
    seconds[1000:1006] *= 2
    seconds[2000:2006] /= 2
    seconds[3000:3050] = np.nan
    [scores] = METHODS["probe-time"].run(segment(seconds)).scores
    assert (scores.flag.iloc[1000:1006].all(), scores.flag.iloc[[1006, *range(2000, 2006)]].any()) == (True, False)
    assert scores.cutoff**2 == pytest.approx(9.21, abs=0.01)
    assert np.isnan(fit_probe(segment(seconds), Settings()).points[3000, 1])


def test_normal_can_be_learnt_from_a_named_period():
    seconds = steady(2)
    seconds[1440:] *= 1.8
    settings = Settings.parse({"fit_period": "2021-03-01/2021-03-05"})
    [scores] = METHODS["probe-time"].run(segment(seconds), settings).scores
    assert scores.flag.iloc[1440:].mean() > 0.9 > 0.02 > scores.flag.iloc[:1440].mean()


def test_adjoining_flags_are_one_incident_with_its_head_and_delay():
    times = [steady(order, 60 * order) for order in range(1, 6)]
    for place, start in ((1, 2004), (2, 2002), (3, 2000)):
        times[place][start:2012] *= 3
    [incident] = queue_events([segment(seconds, order, 1000 * order) for order, seconds in enumerate(times, 1)])
    assert (incident.span.site, incident.segments) == ("S4", ("S2", "S3", "S4"))
    assert incident.size == pytest.approx(2 * (120 + 180 + 240), rel=0.35)


def test_probe_space_finds_planted_slow_downs_in_aarhus(real_data):
    found, flagged = planted_slowdowns(real_data, "probe-space", seed=1)
    assert found >= 0.9
    assert flagged <= 0.02


@pytest.mark.parametrize("name", ["TravelTime_387.csv", "TravelTime_451.csv"])
def test_the_queue_hits_every_labelled_window_of_nab(real_data, name):
    windows = pd.read_csv(real_data / "nab/labelled_windows.csv", parse_dates=["start", "end"]).query("file == @name")
    [segment] = read_files([real_data / "nab" / name]).sites
    events = METHODS["queue"].run(segment).events
    hit = [any(event.span.overlaps(window.start, window.end) for event in events) for window in windows.itertuples()]
    assert hit
    assert all(hit)
    assert len(events) <= 20


def test_the_demo_s_travel_times_agree_with_its_accidents(simulation):
    def matches(incident, accident):
        places = [simulation.links.get(name) for name in incident.segments]
        return (accident.site, accident.direction) in places and incident.span.overlaps(accident.start, accident.end)

    incidents = queue_events(simulation.segments)
    accidents = [planted.span for planted in simulation.truth if planted.kind in ("accident", "jam")]
    agree = np.array([[matches(incident, accident) for incident in incidents] for accident in accidents])
    assert agree.any(axis=0).all()
    assert agree.any(axis=1).all()


def test_npmrds_with_its_identification_file(write):
    readings = (
        "tmc_code,measurement_tstamp,speed,travel_time_seconds\n110+04,2021-01-13 08:00:00,50,72.5\n110+04,2021-01-13 "
        "08:05:00,50,71\n"
    )
    places = "tmc,road,direction,miles,road_order,timezone_name\n110+04,I-95,NORTHBOUND,1.000,7,America/New_York\n"
    [site] = read_files([write(places, "TMC_Identification.csv"), write(readings)]).sites
    assert (site.site, site.segment, site.timezone) == ("110+04", ("I-95 NORTHBOUND", 7, 1609.344), "America/New_York")
    assert site.rows["count"].tolist() == [72.5, 71]


def test_readings_with_no_vehicles_are_dropped(write):
    rows = [
        f"7,2021-01-13 08:{minute:02},{seconds},{vehicles}"
        for minute, seconds, vehicles in ((0, 60, 2), (5, 60, 0), (10, 70, 1))
    ]
    path = write("\n".join(["segment,time,travel_time_seconds,vehicles", *rows]))
    assert read_files([path]).sites[0].rows["count"].tolist() == [60, 70]


@pytest.fixture
def fixes():
    """Along the equator at 10 m/s: one trip out, one back, one on a parallel road, and one with a long gap."""

    def trip(name, metres, first, north=0.0):
        seconds = first + 20 * np.arange(len(metres))
        return pd.DataFrame(
            {
                "trip_id": name,
                "timestamp": 1_700_000_000 + seconds,
                "lat": 1e-5 + north + 1e-8 * metres,
                "lon": metres / 111_319.5,
                "speed": 36.0,
            }
        )

    along = np.arange(0, 3201, 200.0)
    out = trip("out", along, 0)
    out.loc[4, "speed"] = 400
    out.loc[9, "speed"] = 0
    broken = trip("broken", along, 9000)
    broken.loc[8:, "timestamp"] += 3600
    return pd.concat([out, trip("back", along[::-1], 3000), trip("parallel", along, 6000, north=0.004), broken])


def test_fixes_become_segment_times(write, fixes):
    route = write(
        json.dumps(
            {
                "type": "Feature",
                "properties": {},
                "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.0288, 0]]},
            }
        ),
        "east.geojson",
    )
    for reading in (
        read_files([route, write(fixes)], ReadOptions(speed_unit="km/h")),
        read_files([write(fixes)], ReadOptions(route_trip="out")),
    ):
        assert [site.rows["count"].tolist() for site in reading.sites] == [
            pytest.approx([100] * trips, abs=0.5) for trips in (2, 1, 2)
        ]
        [trace] = reading.fixes.values()
        assert trace[trace.removed].trip.tolist() == ["out"]
    with pytest.raises(InputError, match="no trip 'nine'"):
        read_files([write(fixes)], ReadOptions(route_trip="nine"))


def test_no_austin_speed_over_40_is_left(real_data):
    raw = pd.read_csv(real_data / "gps/austin_buses.csv.gz")
    kept = pd.concat(read_files([real_data / "gps/austin_buses.csv.gz"]).fixes.values()).query("not removed")
    assert ((raw.speed > 40).sum(), (kept.speed > 40).sum()) == (7, 0)
    assert (kept.speed == 0).sum() > 0.9 * (raw.speed == 0).sum()
