"""Classes, modes, speeds and single vehicles, as they come to be counts and measures."""

import io

import numpy as np
import pandas as pd
import pytest

from data.readers import ReadOptions, read_files
from data.readers.vehicles import long_text
from data.tables import counts_table
from tests.data.readers.kinds import START, Traffic, as_text, long, wide


@pytest.fixture
def read(write):
    return lambda rows, **options: read_files([write(as_text(rows))], ReadOptions(**options))


@pytest.fixture
def traffic():
    return Traffic(1)


def test_a_file_of_cycles_counts_those_and_says_so(read, traffic):
    cycles = traffic.lane(40)
    reading = read(wide({"Cyclists IN": cycles, "Cyclists OUT": cycles + 1}))
    assert reading.sites[0].rows["count"].sum() == 2 * cycles.sum() + len(cycles)
    assert reading.details == {"counts": {"counted": "cycles"}}


def test_a_path_among_roads_counts_what_it_has(read, traffic):
    cars, cycles = traffic.lane(), traffic.lane(40)
    series = {("Road", "Car"): cars, ("Road", "Bike"): cycles, ("Path", "Bike"): cycles}
    reading = read(long(["site", "mode", "time", "count"], series))
    assert [site.rows["count"].sum() for site in reading.sites] == [cycles.sum(), cars.sum()]
    assert reading.details == {"Path": {"counted": "cycles"}}
    assert reading.sites[0].measures == ["class_bike"]


def test_a_count_with_a_class_missing_is_missing(read, traffic):
    cars, trucks = traffic.lane(), traffic.lane(40).astype("Int64")
    trucks.iloc[9] = None
    rows = wide({"Cars": cars, "Trucks": trucks})
    assert len(read(rows).sites[0].rows) == len(cars) - 1
    assert read(rows, absent_is_zero=True).sites[0].rows["count"].sum() == cars.sum() + trucks.sum()
    as_rows = long(["class", "time", "count"], {("Cars",): cars, ("Trucks",): trucks})
    assert len(read(as_rows).sites[0].rows) == len(cars) - 1


def test_a_sheet_a_class_beside_a_sheet_of_totals(write, traffic):
    cars, trucks, cycles = traffic.lane(), traffic.lane(40), traffic.lane(9)
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for name, counts in {"Totals": cars + trucks + cycles, "Cars": cars, "Trucks": trucks, "Bikes": cycles}.items():
            counts.rename("NB").rename_axis("Time").to_excel(writer, sheet_name=name)
        cycles.rename("Crosswalk").rename_axis("Time").to_excel(writer, sheet_name="Pedestrians")
    [site] = read_files([write(book.getvalue(), "study.xlsx")]).sites
    assert site.rows["count"].tolist() == (cars + trucks).tolist()
    assert site.rows.class_bikes.tolist() == cycles.tolist()


@pytest.mark.parametrize(
    ("header", "options", "kmh"),
    [("Speed (mph)", {}, 80.47), ("Geschwindigkeit", {}, 50), ("Speed", {"speed_unit": "mph"}, 80.47)],
)
def test_speeds_are_kept_in_kmh(read, header, options, kmh):
    rows = [
        ["Time", "Volume", header],
        [START, 9, 50],
        [START + pd.Timedelta("1h"), 0, 50],
        [START + pd.Timedelta("2h"), 4, -1],
    ]
    speeds = counts_table(read(rows, **options).sites[0]).speed
    assert speeds[0] == kmh
    assert speeds[1:].isna().all()


def test_a_speed_with_no_unit_is_a_question_and_the_counts_are_read(read, traffic):
    reading = read(wide({"Volume": traffic.lane(), "Speed": traffic.speed()}))
    assert reading.sites[0].measures == []
    assert "--speed-unit km/h" in str(reading.notes[0])


def test_what_is_printed_reads_back_with_its_measures(read, write, traffic):
    columns = {
        "Cars": traffic.lane(),
        "Buses": traffic.lane(20),
        "0-30 mph": traffic.lane(),
        "Speed (mph)": traffic.speed(),
    }
    printed = counts_table(read(wide(columns)).sites[0])
    assert counts_table(read_files([write(printed)]).sites[0]).equals(printed)


def test_a_status_in_words_marks_estimates(read, traffic):
    status = ["Imputiert"] * 3 + ["Gemessen"] * 45
    assert read(wide({"Anzahl": traffic.lane(), "Status": status})).sites[0].rows.estimated.sum() == 3


def test_a_register_loses_only_the_readings_at_a_reset_and_a_gap(read):
    counts = Traffic(1, 4).lane()
    register = counts.cumsum().shift(fill_value=0) + 9000
    register.iloc[40:] -= register.iloc[40]
    seen = read(wide({"count": register.drop(register.index[70])})).sites[0].rows.set_index("time")["count"]
    assert seen.to_dict() == counts.drop(counts.index[[39, 69, 70, 95]]).to_dict()


def vehicles(seconds, **columns):
    times = START + pd.to_timedelta(seconds, "s")
    return pd.DataFrame({"No": range(len(times)), "Time": times, "Lane": 1, "Speed (km/h)": 50, **columns})


def test_vehicles_give_zeros_when_it_is_quiet_and_nothing_when_the_counter_is_away(write):
    rng = np.random.default_rng(1)
    first_day = np.r_[np.sort(rng.integers(0, 3600, 200)), np.sort(rng.integers(7200, 10_800, 200))]
    [site] = read_files([write(vehicles(np.r_[first_day, first_day + 5 * 86_400]))]).sites
    assert len(site.rows) == 2 * 12
    assert site.rows["count"].tolist()[4:8] == [0, 0, 0, 0]
    assert not site.rows.estimated.any()


def test_an_interval_that_the_counter_started_in_is_not_measured(write):
    seconds = np.sort(np.random.default_rng(1).integers(700, 7200, 900))
    [site] = read_files([write(vehicles(seconds))], ReadOptions(interval="1h")).sites
    assert site.rows.estimated.tolist() == [True, False]
    assert site.rows["count"].sum() == 900


@pytest.mark.parametrize("writing", ["one stamp", "apart", "aligned"])
def test_a_long_file_of_vehicles_gives_what_pandas_sums(write, monkeypatch, writing):
    rng = np.random.default_rng(1)
    size = 20_000
    table = vehicles(
        np.sort(rng.integers(0, 2 * 86_400, size)), Lane=rng.integers(1, 3, size), Class=rng.integers(2, 5, size)
    )
    table["Speed (km/h)"] = rng.normal(50, 6, size).round(1)
    expected = table.groupby([table.Time.dt.floor("15min"), "Lane"])["Speed (km/h)"].agg(["size", "mean"])
    if writing == "apart":
        table = table.assign(Date=table.Time.dt.strftime("%m/%d/%Y"), Time=table.Time.dt.strftime("%I:%M:%S %p"))
    elif writing == "one stamp":
        table["Time"] += pd.to_timedelta(rng.integers(0, 1000, size), "ms")
    text = (
        table.rename(columns={"Speed (km/h)": "Vit"}).to_string(index=False)
        if writing == "aligned"
        else table.to_csv(index=False)
    )
    quick_reads = []
    monkeypatch.setattr(
        long_text, "replace", lambda *grid, real=long_text.replace, **new: quick_reads.append(1) or real(*grid, **new)
    )
    [site] = read_files([write(f"Site: 12\n{text}\nEnd of report\n")]).sites
    assert quick_reads
    assert site.site == "12"
    assert site.rows["count"].tolist() == expected["size"].tolist()
    assert site.rows.speed.tolist() == pytest.approx(expected["mean"].tolist(), abs=1e-3)
    assert site.rows[["class_2", "class_3", "class_4"]].to_numpy().sum() == size


@pytest.mark.parametrize(
    "columns", [["Speed (km/h)", "Time", "Direction"], ["Time", "Speed (km/h)", "Direction"], ["Time", "Direction"]]
)
def test_a_vehicle_with_a_garbled_time_is_set_aside_whatever_its_other_columns(write, columns):
    seconds = np.random.default_rng(0).exponential(20, 600).cumsum().round()
    times = (pd.Timestamp("2025-03-03") + pd.to_timedelta(seconds, "s")).astype(str)
    vehicles = pd.DataFrame({"Speed (km/h)": 40 + np.arange(600) % 23, "Time": times, "Direction": "N"})
    vehicles.loc[100:104, "Time"] = "??"
    notes = read_files([write(vehicles[columns])]).notes
    assert any(note.text.startswith("Set aside 5 rows") for note in notes)
