"""A damaged count file is named, and each stated way to recover works."""

import shutil

import pytest

from analytics.errors import InputError
from tests.samples import decision, hour, site_of


@pytest.fixture
def files(done, file_of, workspace, tmp_path):
    files = [file_of(site_of({"N 1": [1, 2]})), file_of(site_of({"N 1": [3, 4]}, start=hour(2)))]
    for file in files:
        done("import", file)
    done("rename-site", "A", "B")
    workspace.log.add([decision("faulty", 0, 1, site="B")])
    done("backup", tmp_path / "backup")
    return files


@pytest.fixture
def damaged(files, workspace):
    path = workspace.folder / "counts" / workspace.site("B").files[1]
    path.write_bytes(path.read_bytes().replace(b"N", b"S", 1))
    return path


def test_every_command_that_reads_it_names_it(refused, damaged, files, tmp_path):
    for command in ("read", "events", "export", "aadt", "check", "rename-lane B N:1 2"):
        assert f"{damaged}, with counts of B, is damaged" in refused(*command.split())
    assert damaged.name in refused("import", files[0])
    assert damaged.name in refused("backup", tmp_path / "second")
    assert not (tmp_path / "second/counts" / damaged.name).exists()


def test_the_file_from_a_backup_mends_it(done, refused, damaged, values, tmp_path):
    damaged.unlink()
    assert "is missing. Copy the file of that name from a backup" in refused("read")
    shutil.copy(tmp_path / "backup/counts" / damaged.name, damaged)
    assert values() == {"B N 1": [1, 2, 3, 4]}
    assert "2 count files intact, 0 not" in done("check")


def test_removing_the_site_and_importing_again_mends_it(done, lanewatch, damaged, files, values, tmp_path):
    done("remove-site", "B")
    done("import", *files)
    assert values() == {"B N 1": [1, 2, 3, 4]}
    assert lanewatch("decisions").table.site.tolist() == ["B"]
    assert "only on record" in done("backup", tmp_path / "second")


@pytest.mark.parametrize("state", ["missing", "empty"])
def test_a_lost_database_is_not_taken_for_an_empty_workspace(refused, done, files, workspace, values, tmp_path, state):
    database = workspace.database.path
    database.unlink() if state == "missing" else database.write_bytes(b"")
    for command in (["sites"], ["check"], ["import", files[0]], ["serve", "--no-browser"]):
        assert f"has 2 count files, but its database, lanewatch.sqlite, is {state}" in refused(*command)
    with pytest.raises(InputError, match=f"is {state}"):
        workspace.log.revision()  # as in a server that was already running
    assert database.exists() == (state == "empty")
    shutil.copy(tmp_path / "backup/lanewatch.sqlite", database)
    assert "The database is sound" in done("check")


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("DROP TABLE logbook", "the table logbook is missing"),
        ("UPDATE log SET site = 99", "of log without the sites"),
        ("UPDATE log SET start = 'soon'", "the decisions cannot be read"),
        ("UPDATE sites SET details = '{'", "the sites cannot be read"),
    ],
)
def test_check_names_what_is_wrong_in_the_database(refused, files, workspace, statement, named):
    with workspace.database.writing() as connection:
        connection.execute(statement)
    assert named in refused("check")


def test_check_and_backup_notice_overwritten_pages(refused, files, workspace, tmp_path):
    with workspace.database.reading() as connection:
        [page] = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'log_by_batch'").fetchone()
    with workspace.database.path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))
    assert "Restore a backup" in refused("check")
    assert "check" in refused("backup", tmp_path / "second")
    assert not (tmp_path / "second").exists()


def test_check_makes_no_workspace(refused, tmp_path):
    assert "There is no workspace" in refused("check", "--workspace", tmp_path / "mistyped")
    assert not (tmp_path / "mistyped").exists()


def test_a_locked_database_is_not_blamed_on_the_disk(refused, files, workspace, monkeypatch):
    monkeypatch.setattr("data.workspace.database._WAIT_FOR_LOCK_SECONDS", 0.05)
    with workspace.database.writing():
        message = refused("remove-site", "B")
    assert "Another program has held it" in message
    assert "disk" not in message
