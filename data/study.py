"""A workspace with its results: what the pages ask for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import pandas as pd

from analytics.counts import SiteCounts
from analytics.errors import CannotRun
from analytics.logbook import LogEntry, marks_between
from analytics.method import Findings, Surroundings
from analytics.registry import method_named
from analytics.review import ReviewRow, review_rows
from analytics.settings import Settings
from data.logbook import stored_logbook
from data.site_details import calendar_of
from data.workspace.store import Workspace

Result = TypeVar("Result")


class Memo:
    """Keeps the latest results. Threads that want the same one wait for the first to work it out."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[Any]]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, work: Callable[[], Result]) -> Result:
        with self._lock:
            lock, result = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
            while len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with lock:
            if not result:
                result.append(work())
        return result[0]

    def clear(self) -> None:
        with self._lock:
            self._slots.clear()


class Study:
    def __init__(self, workspace: Workspace, is_demo: bool = False) -> None:
        self.workspace, self.is_demo = workspace, is_demo
        self._counts, self._findings = Memo(8), Memo(64)

    def counts(self, name: str) -> SiteCounts:
        site = self.workspace.site(name)
        return self._counts.get((site.name, site.file, str(site.details)), lambda: self.workspace.counts(site))

    def given_settings(self, method: str) -> dict[str, str]:
        return self.workspace.setting(f"method:{method}", {})

    def save_settings(self, method: str, changes: Mapping[str, object]) -> bool:
        """Returns whether anything changed. An empty value goes back to the default."""
        given = {
            name: str(value).strip()
            for name, value in {**self.given_settings(method), **changes}.items()
            if value not in (None, "")
        }
        changed = Settings.parse(given) != Settings.parse(self.given_settings(method))
        if changed:
            self.workspace.save_setting(f"method:{method}", given)
        return changed

    def state(self) -> Hashable:
        """Changes whenever anything in the workspace does."""
        return self.workspace.folder, self.workspace.setting("changes")

    def surroundings(self, name: str) -> Surroundings:
        return Surroundings(calendar_of(self.workspace.site(name).details))

    def run(self, counts: SiteCounts, method: str) -> Findings:
        """With the saved settings. A method that cannot run gives no scores, and its reason as a remark."""
        try:
            return method_named(method).run(
                counts, Settings.parse(self.given_settings(method)), self.surroundings(counts.site)
            )
        except CannotRun as reason:
            return Findings(remarks=(str(reason),))

    def findings(self, name: str, method: str) -> Findings:
        site = self.workspace.site(name)
        key = site.name, site.file, str(site.details), method, str(self.given_settings(method))
        return self._findings.get(key, lambda: self.run(self.counts(name), method))

    def rows(self, name: str, method: str) -> list[ReviewRow]:
        events = self.findings(name, method).events
        return review_rows(events, self.workspace.log.decisions(name), self.workspace.site(name).lanes)

    def marks(self, name: str, start: pd.Timestamp, end: pd.Timestamp) -> list[LogEntry]:
        """What the calendar and the user's log have for a site and period."""
        details = self.workspace.site(name).details
        return marks_between(
            calendar_of(details), details.get("timezone"), stored_logbook(self.workspace), name, start, end
        )
