from analytics.cache import CACHE
from data import overview
from data.readers import Reading
from data.study import Study
from data.workspace import Target, decide, import_reading
from tests.samples import changed


def test_a_new_process_reads_the_overview_without_the_counts_until_something_is_decided(
    workspace, ordinary, monkeypatch
):
    import_reading(
        workspace, Reading([changed(ordinary, "2025-03-03 00:00", 500, lambda block: block * 0, lanes=["2"])])
    )
    study = Study(workspace)
    queues, figures = overview.site_queues(study), overview.whole_site_figures(study)
    [queue] = queues
    assert queue.largest[0].is_fault
    assert queue.largest[0].impact > 0.01 * figures[0].aadt

    CACHE.clear()
    with monkeypatch.context() as patched:
        patched.delattr(Study, "all_rows")
        patched.delattr(Study, "cleaner")
        assert overview.site_queues(Study(workspace)) == queues
        assert overview.whole_site_figures(Study(workspace)) == figures

    decide(workspace, [Target(row.site, row.spans) for row in study.rows(ordinary.site, "queue")], verdict="real")
    assert overview.site_queues(study)[0].to_decide == 0
    assert overview.whole_site_figures(study)[0].grade == "measured"


def test_a_scanned_network_is_summed_up_again_in_a_pause(workspace, ordinary, monkeypatch):
    monkeypatch.setattr(overview, "_FEWEST_TO_REFRESH", 1)
    monkeypatch.setattr(overview, "_PAUSE_SECONDS", 0)
    import_reading(workspace, Reading([ordinary]))
    study = Study(workspace)
    overview.refresh_after_a_pause(study)
    assert not (workspace.folder / "cache").exists()
    study.rows(ordinary.site, "queue")
    overview.refresh_after_a_pause(study)
    CACHE.clear()
    monkeypatch.delattr(Study, "cleaner")
    assert overview.whole_site_figures(Study(workspace))[0].grade == "measured"
