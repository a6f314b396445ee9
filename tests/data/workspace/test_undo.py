import shutil
from pathlib import Path

from data.readers import Reading
from data.workspace import import_reading, undo_change
from tests.samples import decision, hour, site_of


def test_the_history_lists_each_site_of_each_change(done, lanewatch, file_of):
    done("import", file_of(site_of({"N 1": [1, 2]}), site_of({"N 1": [1, 2]}, "B")), "--timezone", "Europe/Berlin")
    done("remove-site", "B")
    done("undo", 2)
    history = lanewatch("history").table
    assert history[["change", "action", "site", "outcome"]].to_numpy().tolist() == [
        [1, "import", "A", "new site, 2 counts"],
        [1, "import", "B", "new site, 2 counts"],
        [2, "remove site", "B", "removed"],
    ]
    assert (history.files[0], history.options[0]) == ("file 0.csv", '{"timezone": "Europe/Berlin"}')
    assert history.undone_at.notna().tolist() == [False, False, True]
    assert lanewatch("sites").table.site.tolist() == ["A", "B"]


def test_the_history_names_the_login_that_made_a_change_and_the_one_that_undid_it(
    done, lanewatch, file_of, monkeypatch
):
    monkeypatch.setenv("LOGNAME", "importer")
    done("import", file_of(site_of({"N 1": [1, 2]})))
    monkeypatch.setenv("LOGNAME", "checker")
    done("undo", 1)
    assert lanewatch("history").table[["made_by", "undone_by"]].to_numpy().tolist() == [["importer", "checker"]]


def test_an_undo_brings_back_what_was_replaced_and_keeps_what_it_takes(
    done, refused, lanewatch, file_of, values, workspace
):
    done("import", file_of(site_of({"N 1": [1, 2, 3]})))
    correction = file_of(site_of({"N 1": [9, -1, 3, 4]}), site_of({"N 1": [5, 6]}, "B"))
    assert "lanewatch undo 2" in done("import", correction, "--overlap", "replace")
    workspace.log.add([decision("real", 0, 1, site="B")])
    assert "no counts at B" in done("undo", 2)
    assert values() == {"A N 1": [1, 2, 3]}
    assert lanewatch("read", "--replaced").table.empty
    assert lanewatch("history", "--counts", 2).table["count"].tolist() == [9, 4, 5, 6]
    assert len(workspace.log.decisions("B")) == 1
    assert "undone already" in refused("undo", 2)
    assert "no change 3" in refused("undo", 3)


def test_imports_can_be_undone_in_any_order(done, file_of, values):
    for counts in ([1, 2], [1, 5, 3], [1, 7, 3, 4]):
        done("import", file_of(site_of({"N 1": counts})), "--overlap", "replace")
    done("rename-site", "A", "B")
    assert "import them again" in done("undo", 2)
    assert values() == {"B N 1": [1, 7, 4]}
    done("undo", 3)
    assert values() == {"B N 1": [1, 2]}


def test_an_import_is_undone_after_its_site_was_written_whole_again(workspace, monkeypatch):
    for module in ("importing", "undoing"):
        monkeypatch.setattr(f"data.workspace.{module}.MOST_FILES", 2)
    for number in range(6):
        import_reading(workspace, Reading([site_of({"N 1": [number, number]}, start=hour(2 * number))]))
    for number in (1, 4):
        undo_change(workspace, number)
    site = workspace.site("A")
    assert workspace.rows(site)["count"].tolist() == [1, 1, 2, 2, 4, 4, 5, 5]
    assert site.start == hour(2)


def test_a_merge_is_undone_before_the_import_under_it(done, refused, file_of):
    done("import", file_of(site_of({"N 1": [1, 2]})))
    done("rename-lane", "A", "N:1", "2")
    done("import", file_of(site_of({"N 1": [3, 4]}, start=hour(2))))
    assert "First undo 2," in refused("undo", 1)
    assert "First undo 3," in refused("undo", 2)
    for number in (3, 2, 1):
        done("undo", number)
    assert "is empty" in refused("read")


def test_a_removed_site_comes_back_with_its_details(workspace):
    import_reading(workspace, Reading([site_of({"N 1": [1, 2]}, timezone="CET")]))
    workspace.remove("A")
    import_reading(workspace, Reading([site_of({"N 1": [3, 4]})]))
    for number in (3, 2):
        undo_change(workspace, number)
    site = workspace.site("A")
    assert (workspace.rows(site)["count"].tolist(), site.timezone) == ([1, 2], "CET")


def test_an_import_from_format_1_can_be_undone(done, lanewatch, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "workspaces/format_1/workspace", tmp_path / "workspace")
    replaced = lanewatch("read", "--replaced").table
    assert lanewatch("history").table.files.tolist() == ["a.csv", "c.csv", "b.csv"]
    done("undo", 3)
    restored = replaced.merge(lanewatch("read").table, on=["site", "direction", "lane", "time", "count"])
    assert len(restored) == len(replaced) == 12
