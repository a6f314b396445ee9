"""Where the reader cannot know, it asks or says what else is plausible. Each option that it names must work."""

import shlex

import numpy as np
import pandas as pd
import pytest

from analytics.errors import InputError
from data.readers import Question, ReadOptions, read_files
from tests.data.readers.kinds import KINDS, Day, Traffic, as_text, by_day, long, wide


@pytest.fixture
def read(write):
    return lambda rows, options=None: read_files([write(as_text(rows))], options)


@pytest.fixture
def traffic():
    return Traffic(1)


def total(reading):
    return sum(site.rows["count"].sum() for site in reading.sites)


def totals_by_answer(read, rows, problem):
    with pytest.raises(Question, match=problem) as asked:
        read(rows)
    return {choice.options.as_flags(): total(read(rows, choice.options)) for choice in asked.value.choices}


def said(reading):
    return " ".join(map(str, reading.remarks()))


def test_lanes_that_miss_their_total(read, traffic):
    one, two, lost = traffic.lane(), traffic.lane(), traffic.lane()
    rows = wide({"Lane 1": one, "Lane 2": two, "Total": one + two + lost})
    expected = {"--trust parts": (one + two).sum(), "--trust total": (one + two + lost).sum()}
    assert totals_by_answer(read, rows, f"add up to {(one + two).sum():,} where 'Total'") == expected


def test_lane_rows_that_miss_their_total(read, traffic):
    one, two, lost = traffic.lane(), traffic.lane(), traffic.lane()
    rows = long(["lane", "time", "count"], {(1,): one, (2,): two, ("Total",): one + two + lost})
    expected = {"--trust parts": (one + two).sum(), "--trust total": (one + two + lost).sum()}
    assert totals_by_answer(read, rows, "their total") == expected


def test_hours_that_miss_the_days_total(read, traffic):
    counts = traffic.lane()
    rows = [["Date", *(f"{hour:02}:00" for hour in range(24)), "Total"]]
    rows += [[Day(day), *hours, 2 * hours.sum()] for day, hours in by_day(counts)]
    assert totals_by_answer(read, rows, "'Total' has") == {"--trust parts": counts.sum()}


def test_rows_that_miss_the_total_under_them(read, traffic):
    counts = traffic.lane()
    rows = [*wide({"Volume": counts[:30]}), ["Total", counts.sum()]]
    assert totals_by_answer(read, rows, "the total on line 32") == {"--trust parts": counts[:30].sum()}


def test_a_total_that_is_a_little_off_is_only_mentioned(read, traffic):
    one, two = traffic.lane(2000), traffic.lane(2000)
    reading = read(wide({"NB": one, "SB": two, "Total": one + two + 5}))
    assert total(reading) == (one + two).sum()
    assert "They are read, and the total is not" in said(reading)


def test_a_stranger_among_lanes(read, traffic):
    north, south, ramp = traffic.lane(), traffic.lane(), traffic.lane(90)
    answers = totals_by_answer(read, wide({"NB": north, "SB": south, "Zufahrt": ramp}), "'Zufahrt' rises and falls")
    assert list(answers.values()) == [(north + south + ramp).sum(), (north + south).sum()]


def test_versions_of_one_count_are_not_added(read, traffic):
    raw = traffic.lane()
    answers = totals_by_answer(read, wide({"Raw count": raw, "Adjusted count": raw + 7}), "versions")
    assert answers['--column "count=Raw count"'] == raw.sum()


def test_letters_that_may_be_count_and_occupancy(read, traffic):
    lanes = {name: traffic.lane() for name in ("D1Z", "D1B", "D2Z", "D2B")}
    answers = totals_by_answer(read, wide(lanes), "end in 'Z' and 'B'")
    assert answers["--column count=D1Z --column count=D2Z"] == (lanes["D1Z"] + lanes["D2Z"]).sum()


def test_an_unknown_column_within_a_site(read, traffic):
    series = {("A", "p"): traffic.lane(), ("A", "r"): traffic.lane()}
    answers = totals_by_answer(read, long(["site", "SCP", "time", "count"], series), "differ in 'SCP'")
    assert "--column lane=SCP" in answers
    assert set(answers.values()) == {sum(series.values()).sum()}


def test_row_ids_are_not_series_of_one_count(read):
    counts = Traffic(1, 8, "15min").lane()
    rows = [["site", "time", "count"], *([f"r{row}", time, count] for row, (time, count) in enumerate(counts.items()))]
    assert totals_by_answer(read, rows, "768 series of one count each") == {"--column site=": counts.sum()}


def test_hours_are_not_sites(read, traffic):
    counts = traffic.lane()
    rows = [["date", "station", "count"], *([Day(time), time.hour, count] for time, count in counts.items())]
    with pytest.raises(InputError, match=r"24 sites named 0 to 23.*--column time=NAME"):
        read(rows)
    assert read(rows, ReadOptions(columns={"time": ("station",)})).sites[0].interval == pd.Timedelta("1h")


def test_no_road_carries_millions(read, traffic):
    with pytest.raises(InputError, match="which no road does"):
        read(wide({"count": traffic.lane() + 2_000_000}))


def test_vehicles_with_no_header_are_a_question(read):
    made = KINDS["a_row_a_vehicle"](1)
    assert totals_by_answer(read, made.rows[1:], "at random") == {"--measure vehicles": len(made.rows) - 1}


def test_half_a_day_with_no_mark_is_refused(read):
    rows = [[row[0], *row[2:]] for row in KINDS["half_a_day_to_a_row"](1).rows]
    with pytest.raises(InputError, match="half a day, and nothing says which"):
        read(rows)


@pytest.mark.parametrize("name", KINDS)
def test_every_other_reading_that_is_offered_can_be_had(read, name):
    rows = KINDS[name](1).rows
    taken = read(rows)
    for note in taken.notes:
        for choice in note.choices:
            assert choice.options.as_flags() in str(note)
            other = read(rows, choice.options)
            pairs = zip(taken.sites, other.sites, strict=False)
            assert (
                len(taken.sites) != len(other.sites)
                or not all(a.rows.equals(b.rows) for a, b in pairs)
                or taken.sites[0].site != other.sites[0].site
            )
    assert taken.sites


def test_a_named_option_survives_the_shell():
    options = ReadOptions(columns={"count": ("Flow (veh/h)", 'a "b" $c')}, utc=False, missing=(9999,))
    expected = ["--column", "count=Flow (veh/h)", "--column", 'count=a "b" $c', "--no-utc", "--missing", "9999"]
    assert shlex.split(options.as_flags()) == expected


def test_one_bad_site_is_set_aside_and_named(read, traffic):
    good = {(site,): traffic.lane() for site in "AB"}
    uneven = traffic.lane()
    uneven.index += pd.to_timedelta(np.random.default_rng(1).integers(0, 3000, len(uneven)), "s")
    garbled = traffic.lane().astype(str) + "x"
    reading = read(long(["site", "time", "count"], {**good, ("C",): uneven, ("D",): garbled}))
    assert [site.site for site in reading.sites] == ["A", "B"]
    assert "C: This site is set aside" in said(reading)
    assert "as missing at D" in said(reading)


def test_a_site_counted_twice_loses_only_those_days(read, traffic):
    rows = long(["site", "time", "count"], {(site,): traffic.lane() for site in "ABC"})
    twice = [[site, time, count + 1] for site, time, count in rows[1:37]]
    assert [len(site.rows) for site in read(rows + twice).sites] == [12, 48, 48]


def test_two_surveys_on_the_day_the_clocks_go_back_are_no_second_pass(read):
    times = pd.date_range("2015-11-01", periods=24, freq="h")
    rows = [["time", "count"], *([time, 50 + survey + time.hour % 5] for survey in (0, 9) for time in times)]
    assert not read(rows, ReadOptions(conflicts="first")).sites[0].rows.fold.any()


def test_every_column_is_accounted_for(read, traffic):
    east, west = traffic.lane(), traffic.lane()
    columns = {"EB": east, "WB": west, "Road": east + west, "Temperature": traffic.speed(), "Speed": traffic.speed()}
    assert str(read(wide(columns)).remarks()[0]) == (
        "counts.csv: Read 'Time' as date; 'EB' and 'WB' as count, by direction. Left out 'Road' (the sum of 'EB' and "
        "'WB'); 'Temperature' (not a count, by its name); 'Speed' (not the speed of one lane that is read)."
    )


def test_volumes_are_read_and_travel_times_offered(read):
    rows = KINDS["volumes_beside_travel_times"](1).rows
    assert "travel times too, in 'Travel Time'. To read those, give --measure travel-time" in said(read(rows))


def test_one_midnight_is_not_a_day_unless_it_is_written_as_one(read):
    midnight = pd.Timestamp("2023-05-16")
    hourly = read([["time", "count"], [midnight, 12]])
    assert hourly.sites[0].interval == pd.Timedelta("1h")
    assert "--interval 1d" in said(hourly)
    assert read([["time", "count"], [midnight, 12]], ReadOptions(interval="1d")).sites[0].interval == pd.Timedelta("1D")
    assert read([["date", "count"], [Day(midnight), 12]]).sites[0].interval == pd.Timedelta("1D")


def test_each_site_keeps_its_own_spelling_of_a_direction(read, traffic):
    counts = traffic.lane()
    series = {("A", "E"): counts[:24], ("A", "EB"): counts[24:], ("B", "EB"): traffic.lane()}
    sites = read(long(["site", "direction", "time", "count"], series)).sites
    assert [site.directions for site in sites] == [("E",), ("EB",)]


def test_daily_totals_under_ids_are_refused_with_the_option_that_reads_them(read, traffic):
    totals = {site: traffic.lane(5000)[:10] for site in ("01316V804837", "09081V804807", "21700V2441491")}
    days = pd.date_range("2022-01-01", periods=10).strftime("%Y-%m-%d")
    rows = [["date", *totals], *map(list, zip(days, *totals.values(), strict=True))]
    with pytest.raises(InputError, match=r"no column is named like a count.*give --count-columns sites"):
        read(rows)
    sites = read(rows, ReadOptions(count_columns="sites")).sites
    assert {site.site: site.rows["count"].tolist() for site in sites} == {
        site: counts.tolist() for site, counts in totals.items()
    }
