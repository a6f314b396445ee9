import numpy as np
import pandas as pd
import pytest

from analytics.settings import Settings
from data.runner import MethodRunner
from tests.analytics.annual.short.roads import Agency, aadt_of, cut, joined, road
from tests.samples import changed

JULY = "2025-07-15"
ALONE = Agency([])


def events(agency, count):
    return MethodRunner(agency.sites(count)).events([count.site], "queue", Settings())[count.site].events


def scaled(share, rows=slice(None), lanes=slice(None)):
    def change(values):
        values[rows, lanes] *= share
        return values

    return change


@pytest.fixture(params=["with counters", "alone"])
def either(request, agency):
    return agency if request.param == "with counters" else ALONE


def test_ordinary_counts_raise_nothing(either, town, coast):
    quiet = road("Lane", 52, size=4)
    for site in (town, coast, quiet):
        for start, hours in ((JULY, 48), ("2025-03-11 07:00", 12), ("2025-09-04 13:00", 168), ("2025-11-07", 72)):
            assert events(either, cut(site, start, hours)) == ()
    assert events(either, joined(cut(town, "2025-03-11"), cut(town, JULY))) == ()


@pytest.mark.parametrize(("share", "hours", "first"), [(0.3, 48, 32), (0, 48, 12), (0.1, 24, 13), (0.4, 168, 80)])
def test_a_loose_tube_is_one_event_from_its_hour_to_the_end(either, town, share, hours, first):
    count = cut(town, "2025-07-14", hours, scaled(share, slice(first, None), 1))
    [event] = events(either, count)
    assert (event.kind, event.cause, event.span.direction) == ("loose_tube", "counter_fault", "S")
    assert (event.span.start, event.span.end) == (count.times[first], count.end)


def test_the_effect_shown_is_what_the_tube_lost(agency, town):
    count = cut(town, JULY, 48, scaled(0.3, slice(32, None), 1))
    [event] = events(agency, count)
    assert agency.figures(count)[0].aadt + event.impact == pytest.approx(aadt_of(town), rel=0.05)


def test_hours_of_zeros_name_the_vehicles_of_the_other_day(either, town):
    [event] = events(either, cut(town, JULY, 48, scaled(0, slice(8, 16), 0)))
    assert (
        f"{town.table.loc['2025-07-16 08:00':'2025-07-16 15:00', ('N', '1')].sum():,.0f} vehicles are usual"
        in event.reason
    )


@pytest.mark.parametrize(("hours", "day", "share"), [(48, 0, 0.55), (96, 1, 1.7)])
def test_a_day_that_disagrees(either, town, hours, day, share):
    count = cut(town, "2025-07-14", hours, scaled(share, slice(24 * day, 24 * day + 24)))
    [event] = events(either, count)
    assert (event.kind, event.span.start, event.span.duration.days) == ("days_disagree", count.times[24 * day], 1)


@pytest.mark.parametrize("hours", [-6, 12])
def test_a_shifted_clock(either, town, hours):
    [event] = events(either, cut(town, JULY, change=lambda values: np.roll(values, hours, axis=0)))
    assert event.cause == "clock_shift"
    assert f"{abs(hours)} h {'late' if hours > 0 else 'early'}" in event.reason or (
        either is ALONE and "11 h" in event.reason
    )


def test_an_hour_of_summer_time_shows_against_the_earlier_count(either, town):
    count = joined(cut(town, "2025-03-11"), cut(town, JULY, change=lambda values: np.roll(values, -1, axis=0)))
    [event] = events(either, count)
    assert (event.span.start, "1 h early" in event.reason) == (pd.Timestamp(JULY), True)


def test_swapped_directions_show_against_the_earlier_count_or_day(either, town):
    [event] = events(either, joined(cut(town, "2025-03-11"), cut(town, JULY, change=lambda values: values[:, ::-1])))
    assert (event.kind, event.span.start) == ("swapped_directions", pd.Timestamp(JULY))
    [event] = events(either, cut(town, JULY, change=lambda values: np.vstack([values[:24], values[24:, ::-1]])))
    assert (event.kind, event.span.start) == ("swapped_directions", pd.Timestamp("2025-07-16"))


def test_a_holiday_is_named_and_is_not_a_day_that_disagrees(either, town):
    [event] = events(either, cut(town, "2025-05-28", 48, scaled(0.5, slice(24, None))))
    assert (event.cause, event.span.start, "Ascension" in event.reason) == ("holiday", pd.Timestamp("2025-05-29"), True)


def test_a_day_of_snow_across_the_network_is_named_and_allowed_for(town):
    def snowed(site):
        return changed(site, "2025-02-12", 24, lambda block: (block / 2).round(), direction="")

    agency = Agency([snowed(road(f"Town {seed}", seed)) for seed in range(3)])
    count = cut(snowed(town), "2025-02-11")
    [event] = events(agency, count)
    assert (event.kind, event.span.start, event.span.duration.days) == ("network_event", pd.Timestamp("2025-02-12"), 1)
    assert agency.figures(count)[0].aadt == pytest.approx(aadt_of(town), rel=0.06)


def test_a_large_change_since_the_earlier_count_but_not_the_season(agency, town, coast):
    assert events(agency, joined(cut(coast, "2025-03-11"), cut(coast, JULY))) == ()
    for either in (agency, ALONE):
        [event] = events(either, joined(cut(town, "2025-03-11"), cut(town, JULY, change=scaled(2.1))))
        assert (event.kind, event.span.start) == ("large_change", pd.Timestamp(JULY))


def test_the_scores_flag_what_the_checks_found(agency, town):
    count = cut(town, JULY, 48, scaled(0.3, slice(32, None), 1))
    [findings] = MethodRunner(agency.sites(count)).all_scored(["Short"], "queue", Settings())
    assert [int(scores.flag.sum()) for scores in findings.scores] == [0, 16]


def test_a_tube_that_came_off_is_still_listed_beside_a_shifted_clock(either, town):
    def shifted_and_cut(values):
        return scaled(0, slice(72, None), 1)(np.roll(values, -6, axis=0))

    found = events(either, cut(town, "2025-07-14", 96, shifted_and_cut))
    assert any(event.span.direction == "S" and event.span.start >= pd.Timestamp("2025-07-17") for event in found)
