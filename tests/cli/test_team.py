import io

import pytest

from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.workspace import import_reading, stored_accounts
from tests.samples import changed


@pytest.fixture
def typing(monkeypatch):
    return lambda line: monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(line.encode())))


def test_accounts_are_added_listed_changed_and_removed(lanewatch, workspace, typing):
    typing("short\n")
    assert "at least 8 characters" in lanewatch("users", "add", "Ana").err
    typing("grüne Welle\r\n")
    assert "asks everyone to log in" in lanewatch("users", "add", "Ana").err
    typing("another phrase\n")
    assert "already an account" in lanewatch("users", "add", "ANA").err
    assert not lanewatch("users", "change", "ana", "--role", "viewer").failed
    assert lanewatch("users").table.values.tolist() == [["Ana", "viewer"]]
    assert stored_accounts(workspace)[0].has_password("grüne Welle")
    assert not lanewatch("users", "remove", "Ana").failed
    assert "no account Ana" in lanewatch("users", "remove", "Ana").err


def test_a_signed_figure_stays_beside_one_that_a_later_decision_changes(lanewatch, workspace, ordinary, write):
    dead_lane = changed(ordinary_site("B", 4), "2025-03-03 00:00", 1000, lambda block: block * 0, lanes=["2"])
    import_reading(workspace, Reading([ordinary, dead_lane]))
    assert "B is provisional in 2025, so nothing was signed" in lanewatch("sign", "A", "B", "--year", 2025).err
    assert "Signed 2025 at 1 site" in lanewatch("sign", "--all", "--year", 2025, "--by", "Ana").err
    assert "at 0 sites" in lanewatch("sign", "--all", "--year", 2025).err
    signed = lanewatch("aadt").table.query("site == 'A'")
    assert signed.signed_aadt.equals(signed.aadt.astype(float))
    assert signed.signed_change.isna().all()

    decision = "site,start,end,verdict,value\nA,2025-05-05T00:00,2025-05-12T00:00,{}\n"
    lanewatch("decisions", "--load", write(decision.format("real,")))
    lanewatch("rename-site", "A", "High St")
    assert lanewatch("aadt").table.signed_change.isna().all()
    lanewatch("decisions", "--load", write(decision.format("faulty,10")))
    outcome = lanewatch("aadt")
    now = outcome.table.query("site == 'High St'").iloc[0]
    assert (now.signed_aadt, now.signed_by) == (signed.aadt.iloc[0], "Ana")
    difference = now.aadt - now.signed_aadt
    assert now.signed_change == f"It would now be {now.aadt:,.0f} ({difference:+,.0f}), after changes to its decisions."
    assert now.signed_change in outcome.err

    record = lanewatch("signoffs").table
    assert record.aadt.tolist() == signed.aadt.tolist()
    assert set(record.version) == {"0.1.0"}
    assert record.filter(like="sha256_").map(len).values.tolist() == [[64] * 4] * 3
    assert not lanewatch("sign", "High St", "--year", 2025, "--withdraw").failed
    assert lanewatch("aadt").table.signed_aadt.isna().all()
    assert lanewatch("signoffs").table.grade.iloc[-1] == "withdrawn"


def test_a_signed_year_that_lost_its_counts_is_named(lanewatch, workspace, ordinary):
    import_reading(workspace, Reading([ordinary, ordinary_site("B", days=30)]))
    lanewatch("sign", "A", "--year", 2025)
    lanewatch("remove-site", "A")
    assert "A was signed as" in lanewatch("aadt").err
