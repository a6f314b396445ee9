"""A workspace with its results: what the pages ask for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from analytics.counts import SiteCounts
from analytics.errors import CannotRun
from analytics.method import Findings
from analytics.registry import method_named
from analytics.review import ReviewRow, review_rows
from analytics.settings import Settings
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

    def findings(self, name: str, method: str) -> Findings:
        """With the saved settings. A method that cannot run gives no scores, and its reason as a remark."""
        site, settings = self.workspace.site(name), Settings.parse(self.given_settings(method))

        def run() -> Findings:
            try:
                return method_named(method).run(self.counts(name), settings)
            except CannotRun as reason:
                return Findings(remarks=(str(reason),))

        return self._findings.get((site.name, site.file, str(site.details), method, settings), run)

    def rows(self, name: str, method: str) -> list[ReviewRow]:
        return review_rows(
            self.findings(name, method).events, self.workspace.log.decisions(name), self.workspace.site(name).lanes
        )
