"""Which study the dashboard shows: the user's own, or the demo while that is empty."""

import threading

from data.jobs import Jobs
from data.readers.reader import Reading
from data.study import Study
from data.transfers import Transfers
from data.workers import Workers
from data.workspace.importing import import_reading
from data.workspace.store import Workspace


class Desk:
    def __init__(self, workspace: Workspace, prefer_demo: bool = False, workers: Workers | None = None) -> None:
        self.own = Study(workspace, workers=workers)
        self.jobs = Jobs()
        self.uploads = Transfers(workspace.folder / "cache" / "uploads")
        self.downloads = Transfers(workspace.folder / "cache" / "downloads")
        self.prefer_demo = prefer_demo
        self._demo: Study | None = None
        self._lock = threading.Lock()

    @property
    def study(self) -> Study:
        if not self.prefer_demo and not self.own.workspace.is_empty():
            return self.own
        with self._lock:
            if self._demo is None or self._demo.workspace.is_empty():
                self._demo = Study(_demo_workspace(self.own.workspace), is_demo=True)
            return self._demo


def _demo_workspace(own: Workspace) -> Workspace:
    """A workspace of its own inside the user's, so that practice decisions never mix with real ones."""
    from data.demo import simulate

    workspace = Workspace(own.folder / "demo")
    if workspace.is_empty():
        simulation = simulate()
        workspace.save_setting("links", simulation.links)
        import_reading(workspace, Reading([*simulation.sites, *simulation.segments]))
    return workspace
