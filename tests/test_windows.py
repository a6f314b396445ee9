"""What goes wrong on Windows, with each cause simulated."""

import importlib.resources
import mimetypes
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest

from app import create_app
from data.demo.traffic import ordinary_site
from data.runner import Workers, workers
from data.tables import counts_table
from tests.server import COMMAND

NAME = "Łódź Straße 東"


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(workspace):
    for ending in (".js", ".css"):
        mimetypes.add_type("text/plain", ending)
    client = create_app(workspace).server.test_client()
    addresses = re.findall(r'(?:src|href)="(/[^"]+\.(js|css))[?"]', client.get("/").text)
    assert len(addresses) > 20
    for address, ending in addresses:
        assert client.get(address).mimetype.endswith({"js": "/javascript", "css": "/css"}[ending]), address


def test_a_pool_has_at_most_61_workers(monkeypatch):
    sizes = []
    monkeypatch.setattr(workers.sys, "platform", "win32")
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda size, *_: sizes.append(size) or ThreadPoolExecutor(2))
    assert list(Workers(128).map(abs, range(200), int)) == list(range(200))
    assert sizes == [61]


def test_spawned_workers_give_the_same_results(lanewatch, write, monkeypatch):
    path = write(pd.concat(counts_table(ordinary_site(f"S{seed}", seed, days=60)) for seed in range(3)))
    expected = [lanewatch(command, path, "--cores", 1).out for command in ("events", "fill")]
    monkeypatch.setattr(workers, "_can_fork", lambda: False)
    monkeypatch.setattr(workers, "_FEWEST_TO_SPAWN", 2)
    assert [lanewatch(command, path, "--cores", 2).out for command in ("events", "fill")] == expected


@pytest.fixture
def open_files_are_held(monkeypatch):
    """Moving, replacing or removing fails for a file that this process has open, or a folder with one in it."""

    def refusing(original):
        def call(*paths, **options):
            open_files = [Path(file.path) for file in psutil.Process().open_files()]
            if any(file.is_relative_to(Path(path).absolute()) for path in paths for file in open_files):
                raise PermissionError(13, "The file is being used by another process")
            return original(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def test_the_whole_job_moves_no_open_file(lanewatch, write, tmp_path, open_files_are_held):
    old = shutil.copytree(Path(__file__).with_name("workspaces") / "format_1/workspace", tmp_path / "old")
    counts = write(counts_table(ordinary_site(days=30)))
    output = tmp_path / "clean.csv"
    steps = [
        ["import", counts],
        ["export", "-o", output],
        ["export", "-o", output],
        ["report", "-o", tmp_path / "report.html"],
        ["backup", tmp_path / "copy"],
        ["remove-site", "Simulated"],
        ["check", "--workspace", old],
    ]
    for step in steps:
        assert not lanewatch(*step).failed, step
    [stored] = (tmp_path / "workspace/counts").iterdir()
    with stored.open("rb"), output.open("rb"):
        assert not lanewatch("import", counts).failed
        before = output.read_bytes()
        assert "Close it if it is open" in lanewatch("export", "-o", output).err
    assert output.read_bytes() == before
    assert not list(tmp_path.rglob("*.partial"))


def test_redirected_output_is_utf8_under_an_old_code_page(write):
    path = write(counts_table(ordinary_site(NAME, days=2)))
    environment = {**os.environ, "PYTHONIOENCODING": "cp437", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    def run(*arguments):
        return subprocess.run([*COMMAND, *arguments], capture_output=True, env=environment | {"LC_ALL": "C"})

    assert NAME in run("import", path).stderr.decode()
    assert NAME in run("sites").stdout.decode()


def test_the_pinned_time_zones_go_before_the_system_s(write, tmp_path):
    # A system whose Berlin is out of date: it has Tokyo's rules, with no clock change.
    zones = tmp_path / "zones"
    (zones / "Europe").mkdir(parents=True)
    (zones / "Europe/Berlin").write_bytes((importlib.resources.files("tzdata") / "zoneinfo/Asia/Tokyo").read_bytes())
    path = write("time,count\n" + "".join(f"2021-03-28T0{hour}:00Z,{hour}\n" for hour in range(3)))
    command = [*COMMAND, "read", path, "--timezone", "Europe/Berlin"]
    printed = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONTZPATH": str(zones)}).stdout
    assert re.findall(r"T(\d\d):00", printed.decode()) == ["01", "03", "04"]
