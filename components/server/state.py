"""Which study the dashboard shows: the user's own, or the demo while that is empty."""

import threading
from functools import partial

from components.server.temporary_files import TemporaryFiles
from data.overview import refresh_after_a_pause
from data.readers import Reading
from data.runner import Jobs, Workers
from data.study import Study
from data.workspace import Workspace, import_reading, read_only, set_link

# A demo that an earlier release made lacks them, and gets them once.
_HAS_SHORT_COUNTS = "demo has short counts"


class AppState:
    """What all requests share: the studies, the background jobs, and files being uploaded or downloaded."""

    def __init__(self, workspace: Workspace, prefer_demo: bool = False, workers: Workers | None = None) -> None:
        # The user's own data, even while the demo shows.
        self.user_study = Study(workspace, workers=workers)
        self.jobs = Jobs()
        self.uploads = TemporaryFiles(workspace.folder / "cache" / "uploads")
        self.downloads = TemporaryFiles(workspace.folder / "cache" / "downloads")
        self.prefer_demo = prefer_demo
        self._demo: Study | None = None
        self._demo_lock = threading.Lock()

    def note_decision(self) -> None:
        self.jobs.start("overview", partial(refresh_after_a_pause, self.study))

    @property
    def study(self) -> Study:
        """The study to show. The demo is made when it is first needed."""
        if not self.prefer_demo and not self.user_study.workspace.is_empty():
            return self.user_study
        # The demo may have to be made for someone who can only look at it.
        with self._demo_lock, read_only(False):
            if self._demo is None or self._demo.workspace.is_empty():
                self._demo = Study(_demo_workspace(self.user_study.workspace), is_demo=True)
            return self._demo


def _demo_workspace(user_workspace: Workspace) -> Workspace:
    """Return a separate workspace inside the user's, so that practice decisions never mix with real ones."""
    from data.demo import demo_positions, simulate

    workspace = Workspace(user_workspace.folder / "demo")
    if workspace.is_empty():
        simulation = simulate()
        for segment, (site, direction) in simulation.links.items():
            set_link(workspace, segment, site, direction)
        import_reading(workspace, Reading([*simulation.sites, *simulation.segments, *simulation.short_counts]))
        workspace.set_details(demo_positions([site.site for site in (*simulation.sites, *simulation.short_counts)]))
        workspace.save_setting(_HAS_SHORT_COUNTS, True)
    elif not workspace.setting(_HAS_SHORT_COUNTS):
        import_reading(workspace, Reading(list(simulate().short_counts)))
        workspace.save_setting(_HAS_SHORT_COUNTS, True)
    return workspace
