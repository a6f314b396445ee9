"""The queue's evidence can be read as numbers, and its sentences are made from those."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest

from analytics.baseline import summarise_site
from analytics.counts import DAY, HOUR, YEAR_END, Calendar, Lane, Span
from analytics.explain import Comparison, diagnose, explained, holidays_of, with_network_evidence
from analytics.explain.lane_facts import AllDirectionsChanged, Traffic
from analytics.explain.other_sites import OtherSites
from analytics.explain.recurrence import Recurrence
from analytics.methods.rules.lanes import CopiedLanes, OverCapacity, StuckValue
from analytics.methods.rules.site import ClockShift, SwappedDirections
from analytics.registry import METHODS
from analytics.review.incidents import SegmentsSlowed, join_incidents
from data.demo.traffic import ordinary_site
from tests.samples import changed, event, one_unnamed_direction

START = pd.Timestamp("2025-06-10 05:00")
N1 = Lane("N", "1")
N2 = Lane("N", "2")
N3 = Lane("N", "3")


def events_of(counts, method="queue"):
    return METHODS[method].run(counts).events


def close_lane_1(block):
    return block + np.outer(block[:, 0], [-1, 0.3, 0.3])


@pytest.mark.parametrize(
    ("observed", "pattern", "concerned", "words"),
    [
        ([1000, 1010], "no_clear_change", (), "Direction N carried 2,010 vehicles where 2,000 are usual."),
        ([0, 0], "no_traffic", (), "Direction N carried 0 vehicles where 2,000 are usual."),
        ([2000, 2000], "doubled", (), "are usual, about double throughout."),
        ([500, 520], "every_lane_changed", (), "are usual, 49% fewer, in every lane."),
        ([700, 950], "total_changed", (), "are usual, 17% fewer."),
        ([200, 1600], "moved_to_other_lanes", (N1,), "are usual; lane 2 took up most of them."),
        ([1000, 300], "one_lane_alone", (N2,), "are usual, while lane 1 ran as usual."),
        ([100, 700], "one_lane_lost_most", (N1,), "are usual; lane 2 carried 30% fewer."),
        ([800, 1000], "some_lanes_changed", (N1,), "Lane 1 carried 800 vehicles where 1,000 are usual."),
    ],
)
def test_each_lane_pattern_has_its_numbers_and_words(observed, pattern, concerned, words):
    fact = diagnose(Comparison([N1, N2], np.array(observed, float), np.full(2, 1000.0)), DAY).fact
    assert fact.by_lane == (Traffic((N1,), observed[0], 1000), Traffic((N2,), observed[1], 1000))
    assert (fact.pattern, fact.lanes_concerned()) == (pattern, concerned)
    assert fact.sentence().endswith(words)


def test_both_directions_keep_their_lanes(ordinary):
    counts = changed(ordinary, START + 5 * HOUR, 5, lambda block: block / 2, direction="")
    [low] = events_of(counts)
    [fact] = low.facts
    assert fact.total.observed == counts.values[counts.between(low.span.start, low.span.end)].sum()
    assert [direction.ratio for direction in fact.by_direction] == pytest.approx([0.5, 0.5], abs=0.08)


def test_no_percentage_is_given_of_no_traffic():
    assert "%" not in AllDirectionsChanged((), Traffic((N1,), 50.0, 0.0)).sentence()


def test_a_lasting_change_has_its_day_and_levels(ordinary):
    [change] = events_of(changed(ordinary, "2025-06-10", 24 * 400, lambda block: block * 0.6))
    [fact] = change.facts
    assert (fact.day, fact.comparison.reference) == (pd.Timestamp("2025-06-10"), "before")
    assert fact.comparison.ratio == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize(
    ("hours", "change", "where", "fact"),
    [
        (6, lambda block: np.full_like(block, 777), {"lanes": ["1"]}, StuckValue(N1, 777, 6)),
        (1, lambda block: np.full_like(block, 5000), {"lanes": ["1"]}, OverCapacity(N1, 5000, 2800)),
        (9, lambda block: block[:, [0, 0, 2]], {}, CopiedLanes((N1, N2), 9)),
    ],
)
def test_a_lane_rule_keeps_what_it_measured(ordinary, hours, change, where, fact):
    [fault] = events_of(changed(ordinary, START, hours, change, **where), "rules")
    assert fault.facts == (fact,)


def test_the_site_rules_keep_what_they_measured(ordinary):
    [late] = events_of(changed(ordinary, START, 72, lambda block: np.roll(block, 2, axis=0), direction=""), "rules")
    assert late.facts == (ClockShift(2, late.span.duration),)
    [swap] = events_of(changed(ordinary, START, 48, lambda block: np.roll(block, 3, axis=1), direction=""), "rules")
    assert swap.facts == (SwappedDirections(("N", "S"), swap.span.duration),)


def test_a_closed_lane_says_what_the_others_took_up(ordinary):
    [closure] = events_of(changed(ordinary, START, 10, close_lane_1), "rules")
    zeros, others = closure.facts
    assert (zeros.lanes, zeros.duration, zeros.observed) == ((N1,), 10 * HOUR, 0)
    assert (others.lanes, others.lost) == ((N2, N3), zeros.expected)
    assert closure.evidence.endswith("are usual. Lanes 2 and 3 took up most of them.")
    assert closure.lanes_concerned == {N1}


def test_merged_faults_name_their_directions(ordinary):
    counts = changed(ordinary, START, 10, np.zeros_like, direction="", lanes=["1"])
    [outage] = [listed for listed in events_of(counts) if "rules" in listed.methods]
    assert [fact.direction for fact in outage.facts] == ["N", "S"]
    assert outage.lanes_concerned == {N1, Lane("S", "1")}
    assert outage.evidence.startswith("N: Lane 1 read zero for 10 h")


def test_a_series_knows_its_length(ordinary):
    counts = ordinary
    for day in (16, 17, 19):
        counts = changed(counts, f"2025-06-{day} 15:00", 4, close_lane_1)
    first, _, last = events_of(counts)
    assert first.facts[-1] == Recurrence(2, first.span.start, last.span.end)


def test_christmas_and_new_years_eve_are_one_event_and_the_holiday_adds_no_words(ordinary):
    counts = ordinary
    for day in (24, 31):
        counts = changed(counts, f"2025-12-{day}", 24, lambda block: block / 2, direction="")
    [holiday] = events_of(counts)
    assert holiday.span.duration == 8 * DAY
    assert holidays_of(holiday).names == (YEAR_END,)
    assert holiday.evidence == holiday.facts[0].sentence()


def test_other_sites_are_named():
    def site(name, seed, factor):
        counts = replace(ordinary_site(seed=seed, days=56), site=name)
        return changed(counts, "2025-02-04 10:00", 5, lambda block: block * factor, direction="")

    here = site("Here", 1, 0.5)
    others = [summarise_site(site("Low too", 2, 0.5)), summarise_site(site("As usual", 3, 1))]
    [low] = with_network_evidence(events_of(here), summarise_site(here), others)
    assert (low.facts[-1], low.network) == (OtherSites("low", ("Low too",), ("As usual",)), "low")
    assert low.evidence.endswith("1 of 2 other sites was low too.")


def test_a_small_drop_is_compared_with_other_sites_where_the_lanes_have_no_direction():
    def site(name, seed):
        counts = one_unnamed_direction(ordinary_site(name, seed, days=56))
        return changed(counts, "2025-02-04 06:00", 14, lambda block: block * 0.87, direction="")

    here = site("Here", 1)
    span = Span.of("Here", "", (), pd.Timestamp("2025-02-04 06:00"), pd.Timestamp("2025-02-04 20:00"))
    drop = explained(here, span, "volume", 5, Calendar())
    [low] = with_network_evidence([drop], summarise_site(here), [summarise_site(site("Low too", 2))])
    assert low.network == "low"


def test_an_incident_keeps_each_segments_delay():
    spells = {"A": [replace(event(1, 3, site="A"), size=30)], "B": [replace(event(0, 2, site="B"), size=60)]}
    [incident] = join_incidents(spells)["B"]
    assert incident.facts == (SegmentsSlowed(("A", "B"), (30, 60)),)
    assert "up to 1.5 min in all. The head of the queue is probably B." in incident.evidence


def is_plain(value):
    if is_dataclass(value):
        return all(is_plain(getattr(value, field.name)) for field in fields(value))
    if isinstance(value, tuple):
        return all(map(is_plain, value))
    is_nan = value != value
    return type(value) in (bool, int, float, str, type(None), pd.Timestamp, pd.Timedelta) and not is_nan


def test_facts_hold_only_plain_values(simulation):
    for counts in simulation.sites:
        events = [*events_of(counts, "context"), *events_of(counts, "rules")]
        events += [explained(counts, listed.span, "queue", 0, Calendar()) for listed in events_of(counts)]
        assert all(is_plain(listed.facts) for listed in events)
