import pytest

from data.demo.traffic import ordinary_site
from data.tables import counts_table
from tests.samples import REFERENCE, long_rows, site_of

WARREN = REFERENCE / "warren_simulated_year.csv.gz"
DECISIONS = """site,direction,lanes,start,end,verdict,cause,note,reviewer,decided_at
A,N,1 2,2025-01-02T08:00,2025-01-02T10:00,faulty,counter_fault,"'=1+1, ""so""
next line",tester,2026-01-02T10:30
A,,,2025-01-03T00:00,2025-01-04T00:00,real,,,,2026-01-02T10:31
"""


@pytest.fixture
def counts_file(write):
    return write(long_rows(ordinary_site("A", days=21)))


def test_read_prints_the_documented_columns_and_stores_nothing(lanewatch, tmp_path):
    lines = lanewatch("read", WARREN, "--stamps", "end").out.splitlines()
    assert lines[:2] == ["site,direction,lane,time,count,estimated,unit", "10003,S,1,2008-01-01T00:00,611,0,vehicles"]
    assert not list(tmp_path.iterdir())


def test_scores_and_events_of_table_7(lanewatch):
    options = WARREN, "--stamps", "end", "--method", "volume", "--threshold", 7
    scores, events = lanewatch("score", *options).table, lanewatch("events", *options).table
    assert list(scores.columns)[:5] == ["site", "direction", "time", "score", "flag"]
    assert list(events.columns)[:9] == [
        "site",
        "direction",
        "lanes",
        "start",
        "end",
        "method",
        "kind",
        "score",
        "reason",
    ]
    assert (scores.flag.sum(), len(events)) == (29, 16)
    assert (events.start[0], events.end[0]) == ("2008-03-18T10:00", "2008-03-18T13:00")
    assert len(lanewatch("events", *options, "--bridge", 48).table) < 16


def test_the_workspace_gives_what_the_file_gives(lanewatch, counts_file, tmp_path):
    assert "new site" in lanewatch("--workspace", tmp_path / "other", "import", counts_file).err
    for command in (["read"], ["events", "--method", "share"]):
        assert lanewatch(*command, "--workspace", tmp_path / "other").out == lanewatch(*command, counts_file).out


def test_decisions_come_back_as_loaded_and_only_once(lanewatch, counts_file, write):
    lanewatch("import", counts_file)
    for _ in range(2):
        assert not lanewatch("decisions", "--load", write(DECISIONS, "decisions.csv")).failed
    table = lanewatch("decisions").table
    assert table.note.tolist() == ['\'=1+1, "so"\nnext line', ""]
    assert table.iloc[0, :7].tolist() == [
        "A",
        "N",
        "1 2",
        "2025-01-02T08:00",
        "2025-01-02T10:00",
        "faulty",
        "counter_fault",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",real,", ",maybe,", "line 4: 'maybe' is not a verdict"),
        ("01-04T", "01-02T", "line 4: The end"),
        ("1 2", "1 7", "has no 'N 1 7'"),
    ],
)
def test_one_bad_decision_loads_none(lanewatch, counts_file, write, old, new, message):
    lanewatch("import", counts_file)
    outcome = lanewatch("decisions", "--load", write(DECISIONS.replace(old, new), "decisions.csv"))
    assert outcome.failed
    assert message in outcome.err
    assert lanewatch("decisions").table.empty


def test_a_site_that_cannot_run_does_not_stop_the_others(lanewatch, write):
    path = write(long_rows(ordinary_site("A", days=7), site_of({"N 1": range(30)}, name="B")))
    outcome = lanewatch("score", path, "--method", "share")
    assert set(outcome.table.site) == {"A"}
    assert "B: share cannot run" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["read", "absent.csv"], "absent.csv: there is no such file"),
        (["events"], "lanewatch import"),
        (["events", WARREN, "--threshold", "high"], "'high' is not a threshold"),
        (["read", WARREN, "--timezone", "Mars"], "'Mars' is not a time zone"),
        (["read", WARREN, "--interval", "7min"], "divides a day"),
        (["read", WARREN, "--column", "count=Cars"], "there is no column 'Cars'"),
    ],
)
def test_bad_input_is_explained(lanewatch, arguments, message):
    outcome = lanewatch(*arguments)
    assert (outcome.failed, outcome.out) == (True, "")
    assert message in outcome.err


def test_the_lane_drop_at_siemensdamm(lanewatch, real_data):
    events = lanewatch(
        "events", real_data / "berlin/four_sites_2021-2022.csv.gz", "--site", "Siemensdamm", "--method", "volume"
    ).table
    drop = events[(events.direction == "E") & (events.score > 8) & events.start.between("2021-04-12", "2021-04-14")]
    assert drop.start.str[:10].tolist() == ["2021-04-12", "2021-04-13"]
    assert drop.reason.str.contains("Lane 1 carried").all()


def test_aadt_prints_a_row_for_the_site_and_each_direction(lanewatch, write, ordinary):
    table = lanewatch("aadt", write(counts_table(ordinary))).table
    signed = "signed_aadt,signed_by,signed_at,signed_change"
    assert ",".join(table) == f"site,direction,year,aadt,low,high,grade,method,measured_share,reason,{signed}"
    assert table.direction.tolist() == ["", "N", "S"]
    assert table.aadt[1:].tolist() == (ordinary.values.reshape(-1, 2, 3).sum(axis=(0, 2)) / 365).round().tolist()
