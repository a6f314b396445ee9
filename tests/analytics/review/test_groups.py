from dataclasses import replace

import pandas as pd

from analytics.counts import Calendar, Lane
from analytics.explain import SpeedComparison
from analytics.method import SiteContext
from analytics.registry import METHODS
from analytics.review import group_title, with_network_groups, with_site_groups
from analytics.settings import Settings
from data.demo.traffic import ordinary_site
from tests.samples import changed, event, one_unnamed_direction


def surge(day, hour=20, hours=2, pattern=(0.5, 0.5, 0, 0)):
    return replace(event(24 * day + hour, 24 * day + hour + hours), cause="surge", pattern=pattern)


def low(site, first, last, cause="all_lanes_low", network="low"):
    return replace(event(first, last, site=site), cause=cause, network=network)


def groups(events):
    return [each.group for each in with_site_groups(events)]


def across(*events):
    grouped = with_network_groups({each.span.site: [each] for each in events})
    return [each.group for [each] in grouped.values()]


def queue(counts, country=None):
    calendar = Calendar(country) if country else Calendar()
    return METHODS["queue"].run(counts, Settings.parse({}), SiteContext(calendar)).events


def test_a_venues_evenings_are_one_group_and_a_surge_unlike_them_is_left_out():
    evenings = [surge(1), surge(9, hour=21), surge(30, hours=3)]
    others = [surge(12, hour=7), surge(14, pattern=(0, 0, 0.5, 0.5)), surge(16, hour=13, hours=16)]
    assert groups(evenings + others) == ["A surge 2021-03-02T20:00"] * 3 + [""] * 3
    assert group_title(evenings) == "Surge, 3 times"


def test_two_surges_may_be_chance():
    assert groups([surge(1), surge(9)]) == ["", ""]


def test_a_later_occurrence_does_not_rename_its_group():
    evenings = [surge(1), surge(9), surge(30)]
    assert set(groups([*evenings, surge(50)])) == set(groups(evenings))


def test_closures_are_grouped_and_lesser_drops_are_not():
    def drops(lost):
        return [replace(surge(day, pattern=(-lost / 2, -lost / 2, 0, 0)), cause="all_lanes_low") for day in (1, 20, 50)]

    assert all(groups(drops(0.95)))
    assert not any(groups(drops(0.4)))


def test_closures_are_grouped_at_a_site_whose_lanes_have_no_direction(ordinary):
    counts = one_unnamed_direction(ordinary)
    for day in ("2025-02-04", "2025-05-14", "2025-09-18"):
        counts = changed(counts, f"{day} 10:00", 4, lambda block: block * 0.08, direction="")
    closures = queue(counts)
    assert len(closures) == 3
    assert all(groups(closures))


def slowed(site, day, network=""):
    speed = SpeedComparison("speed", (Lane("N", "1"),), 40, 100, 0.4, is_whole_direction=True, with_direction=False)
    return replace(low(site, 24 * day + 8, 24 * day + 10, "congestion", network), facts=(speed,))


def test_a_queue_that_other_sites_only_echo_stays_with_its_sites_queues():
    at_a = with_site_groups([slowed("A", 1), slowed("A", 9, "low"), slowed("A", 30)])
    assert [each.group for each in with_network_groups({"A": at_a})["A"]] == ["A congestion 2021-03-02T08:00"] * 3


def test_queues_that_two_sites_had_together_leave_their_sites_group():
    together = [(9, "low"), (30, "low")]
    at_a = with_site_groups([slowed("A", *when) for when in [(1, ""), *together]])
    at_b = with_site_groups([slowed("B", *when) for when in together])
    grouped = with_network_groups({"A": at_a, "B": at_b})
    storms = ["network congestion 2021-03-10T08:00", "network congestion 2021-03-31T08:00"]
    assert [each.group for each in grouped["A"]] == ["", *storms]
    assert [each.group for each in grouped["B"]] == storms


def test_a_counters_outages_are_one_group_apart_from_its_stuck_values(ordinary):
    counts = ordinary
    for day in ("2025-02-04", "2025-05-14", "2025-09-18"):
        counts = changed(counts, f"{day} 08:00", 8, lambda block: block * 0)
    counts = changed(counts, "2025-11-05 08:00", 8, lambda block: block * 0 + block[0], lanes=["3"])
    assert groups(queue(counts)) == ["A counter_fault 2025-02-04T08:00"] * 3 + [""]


def test_a_storm_is_one_group_without_the_sites_own_matters():
    storm = [low("A", 8, 20), low("B", 10, 22), low("C", 6, 18)]
    others = [low("D", 9, 19, cause="lane_blocked"), low("E", 0, 24 * 20), low("F", 9, 19, network="")]
    assert across(*storm, *others) == ["network all_lanes_low 2021-03-01T06:00"] * 3 + [""] * 3


def test_a_holiday_is_one_group_whether_it_empties_a_road_or_fills_it():
    events = {}
    for site, factor in (("A", 0.5), ("B", 1.6)):
        counts = ordinary_site(site, days=180)
        events[site] = queue(changed(counts, "2025-05-01", 24, lambda block, factor=factor: block * factor), "DE")
    members = [each for found in with_network_groups(events).values() for each in found]
    assert [each.span.start.normalize() for each in members] == [pd.Timestamp("2025-05-01")] * 2
    assert len({each.group for each in members} - {""}) == 1
    assert group_title(members).endswith("Day at 2 sites")
