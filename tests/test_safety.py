"""What a kill, a full disk, a damaged cache and many reviewers may not do. The processes are real."""

import http.client
import io
import itertools
import json
import shutil
import subprocess
import sys
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.tables import counts_table
from data.workspace import Workspace, decisions_in_force, import_reading
from data.workspace.accounts import stored_accounts
from data.workspace.links import linked_count_site
from tests.server import COMMAND

FIXTURES = Path(__file__).with_name("workspaces")


@pytest.fixture
def filled(workspace):
    import_reading(workspace, Reading([ordinary_site("A")]))
    return workspace


@pytest.fixture
def network(write):
    return write(pd.concat(counts_table(ordinary_site(f"N{seed}", seed, days=14)) for seed in range(40)))


def post_decision(url, hour, reviewer="Ana", **more):
    start = pd.Timestamp("2025-01-01") + pd.Timedelta(hours=hour)
    patch = {"lanes": [["N", "1"]], "start": start.isoformat(), "end": (start + pd.Timedelta(hours=1)).isoformat()}
    body = {"targets": [{"site": "A", "patches": [patch]}], "verdict": "real", "note": str(hour)}
    body |= {"reviewer": reviewer, "origin": reviewer, **more}
    request = urllib.request.Request(
        f"{url}/api/decide", json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    with urllib.request.urlopen(request) as answer:
        return json.load(answer)["revision"]


def decide_until_killed(url, first, confirmed):
    for hour in itertools.count(first, 4):
        try:
            post_decision(url, hour)
        except (OSError, http.client.HTTPException):
            return
        confirmed.append(hour)


def hours_decided(workspace):
    return {int(decision.note) for decision in decisions_in_force(workspace)}


def test_a_kill_or_a_backup_amid_decisions_loses_none_that_was_confirmed(filled, server, lanewatch, tmp_path):
    url, confirmed = server.start(), []
    with ThreadPoolExecutor(4) as pool:
        try:
            reviewers = [pool.submit(decide_until_killed, url, first, confirmed) for first in range(4)]
            while len(before_backup := set(confirmed)) < 30 and not reviewers[0].done():
                time.sleep(0.01)
            assert not lanewatch("backup", tmp_path / "copy").failed
        finally:
            server.kill()
    assert len(before_backup) >= 30
    assert hours_decided(server.workspace) >= set(confirmed)
    assert hours_decided(Workspace(tmp_path / "copy")) >= before_backup
    assert lanewatch("read", "--workspace", tmp_path / "copy").table.equals(lanewatch("read").table)
    assert "is in use" in lanewatch("backup", tmp_path / "copy").err


def test_eight_reviewers_lose_nothing_and_are_told_before_overruling(filled, server):
    url = server.start()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda hour: post_decision(url, hour, f"Reviewer {hour % 8}", since=0), range(160)))
    assert hours_decided(filled) == set(range(160))
    with pytest.raises(urllib.error.HTTPError) as refusal:
        post_decision(url, 3, "Reviewer 0", since=0, verdict="faulty")
    assert "Reviewer 3 marked A" in refusal.value.read().decode()
    assert post_decision(url, 3, "Reviewer 0", verdict="faulty") == 161


def test_a_killed_import_adds_all_or_nothing(filled, network, lanewatch):
    process = subprocess.Popen([*COMMAND, "import", network])
    while len(list(filled.folder.glob("counts/*.parquet"))) < 4 and process.poll() is None:
        time.sleep(0.002)
    process.kill()
    process.wait()
    assert len(lanewatch("sites").table) in (1, 41)
    assert not lanewatch("import", network).failed
    assert lanewatch("read").table.site.nunique() == 41


@pytest.mark.skipif(sys.platform == "win32", reason="It limits the size of files, as only POSIX can.")
def test_a_full_disk_is_explained_and_changes_nothing(filled, network, write, lanewatch):
    import resource

    decision = "site,start,end,verdict\nA,2025-01-0{0}T00:00,2025-01-0{0}T05:00,real\n"
    assert not lanewatch("decisions", "--load", write(decision.format(2), "first.csv")).failed
    before = lanewatch("decisions").out, lanewatch("read").out
    for arguments in (["import", network], ["decisions", "--load", write(decision.format(3), "second.csv")]):
        outcome = subprocess.run(
            [*COMMAND, *arguments],
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)),
        )
        assert outcome.returncode == 1
        assert outcome.stderr.splitlines()[-1].startswith("lanewatch: ")
        assert str(filled.folder) in outcome.stderr
        assert (lanewatch("decisions").out, lanewatch("read").out) == before


def test_a_damaged_cache_is_made_again(workspace, simulation, lanewatch):
    import_reading(workspace, Reading(simulation.sites[:2]))
    events, files = lanewatch("events").table, sorted(workspace.folder.glob("cache/results/*"))
    damages = [
        lambda content: content[:-9],
        lambda content: b"",
        lambda content: content[:50] + bytes(9) + content[59:],
        lambda content: content[::-1],
    ]
    assert len(files) >= len(damages)
    for damage, file in zip(itertools.cycle(damages), files):
        file.write_bytes(damage(file.read_bytes()))
    assert lanewatch("events").table.equals(events)
    assert all(file.read_bytes().startswith(b"\x1f\x8b") for file in files)


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("format_*")), ids=lambda path: path.name)
def test_a_workspace_of_every_released_format_opens_whole(fixture, tmp_path, lanewatch):
    shutil.copytree(fixture / "workspace", tmp_path / "workspace")
    for printed in sorted(fixture.glob("*.csv")):
        expected = pd.read_csv(printed, dtype=str)
        now = pd.read_csv(io.StringIO(lanewatch(*printed.stem.split("_")).out), dtype=str)
        pd.testing.assert_frame_equal(now[expected.columns], expected)
    assert json.loads(lanewatch("settings").out) == json.loads((fixture / "settings.json").read_text())
    assert not lanewatch("report", "-o", tmp_path / "report.html").failed


def test_imports_from_format_1_are_not_put_down_to_whoever_upgrades(tmp_path, lanewatch):
    shutil.copytree(FIXTURES / "format_1" / "workspace", tmp_path / "workspace")
    made_by = pd.read_csv(io.StringIO(lanewatch("history").out), keep_default_na=False).made_by
    assert set(made_by) == {""}


def test_format_2_keeps_its_accounts_links_report_items_and_every_count(tmp_path, lanewatch):
    shutil.copytree(FIXTURES / "format_2" / "workspace", tmp_path / "workspace")
    stored = Workspace(tmp_path / "workspace")
    assert [account.has_password("fixture password") for account in stored_accounts(stored)] == [True] * 3
    site, direction = linked_count_site(stored, stored.site("Simulated link"))
    assert (site.name, direction) == ("Simulated Straße", "N")
    assert stored.counts(site).values.sum() == 8_079_185
    assert not lanewatch("check").failed
    assert not lanewatch("report", "-o", tmp_path / "report.html").failed
    assert "A kept table" in (tmp_path / "report.html").read_text(encoding="utf-8")
