"""A workspace with its results: what the pages and the commands ask for."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial

import pandas as pd

from analytics.annual import latest_simple_aadt
from analytics.calendar import Calendar
from analytics.counts import SiteCounts
from analytics.filling.clean import faulty_cells
from analytics.logbook import LogEntry, marks_between
from analytics.method import Findings
from analytics.review import ReviewRow, review_rows
from analytics.settings import Settings
from data.cache import ResultCache, digest_of
from data.cleaning import Cleaner
from data.logbook import stored_logbook
from data.memo import Latest, Memo
from data.scanner import Scanner, Source
from data.site_details import calendar_of
from data.workers import Workers
from data.workspace.store import StoredSite, Workspace


class Study:
    def __init__(self, workspace: Workspace, is_demo: bool = False, workers: Workers | None = None) -> None:
        self.workspace, self.is_demo = workspace, is_demo
        self.scanner = Scanner(self._sources, ResultCache(workspace.folder / "cache" / "results"), workers)
        self.memo, self.latest, self._statistics = Memo(64), Latest(), Memo(2000)

    def _sources(self) -> Mapping[str, Source]:
        sites = self.workspace.sites()
        return self.memo.get(
            ("sources", id(sites)),
            lambda: (
                sites,
                {
                    site.name: Source(
                        site.name,
                        digest_of(site.name, site.file, site.segment, sorted(site.details.items())),
                        site.details,
                        site.lanes,
                        site.segment,
                        partial(self.workspace.counts, site),
                    )
                    for site in sites
                },
            ),
        )[1]

    def state(self) -> Hashable:
        """Changes whenever anything in the workspace does."""
        return self.workspace.folder, self.workspace.database.stamp()

    def counts(self, name: str) -> SiteCounts:
        return self.scanner.counts(self.workspace.site(name).name)

    def given_settings(self, method: str) -> dict[str, str]:
        return self.workspace.setting(f"method:{method}", {})

    def settings(self, method: str) -> Settings:
        return Settings.parse(self.given_settings(method))

    def save_settings(self, method: str, changes: Mapping[str, object]) -> bool:
        """Returns whether anything changed. An empty value goes back to the default."""
        merged = {**self.given_settings(method), **changes}
        given = {name: str(value).strip() for name, value in merged.items() if value not in (None, "")}
        changed = Settings.parse(given) != self.settings(method)
        if changed:
            self.workspace.save_setting(f"method:{method}", given)
        return changed

    def findings(self, name: str, method: str) -> Findings:
        """With scores, under the saved settings."""
        return self.scanner.scored(name, method, self.settings(method))

    def events(self, names: Sequence[str], method: str) -> dict[str, Findings]:
        return self.scanner.events(names, method, self.settings(method))

    def all_rows(self, names: Sequence[str], method: str) -> dict[str, list[ReviewRow]]:
        decisions = self.workspace.log.by_site(names[0] if len(names) == 1 else None)
        rows = {}
        for name, findings in self.events(names, method).items():
            inputs = findings.events, decisions.get(name, ()), self.workspace.site(name).lanes
            rows[name] = self.latest.get(("rows", name), inputs, partial(review_rows, *inputs))
        return rows

    def rows(self, name: str, method: str) -> list[ReviewRow]:
        return self.memo.get(("rows", name, method, self.state()), lambda: self.all_rows([name], method)[name])

    def cleaner(self) -> Cleaner:
        return self.memo.get(
            ("cleaner", self.state()), lambda: Cleaner(self.scanner, self.workspace.log.by_site(), self._statistics)
        )

    def latest_aadt(self, site: StoredSite) -> Sequence | None:
        """The year and its simple AADT. It is stored with the counts, and worked out again only after a fault."""
        decisions = self.memo.get(("decisions", self.state()), self.workspace.log.by_site).get(site.name, ())
        if site.segment or not any(decision.verdict == "faulty" for decision in decisions):
            return site.summary.get("aadt")

        def work() -> Sequence | None:
            counts = self.scanner.load(site.name)
            return latest_simple_aadt(counts, ~faulty_cells(counts, decisions)[0])

        return self._statistics.get(("aadt", site.file, *decisions), work)

    def calendar(self, name: str) -> Calendar:
        return calendar_of(self.workspace.site(name).details)

    def logbook(self) -> list[LogEntry]:
        return self.memo.get(("logbook", self.state()), lambda: stored_logbook(self.workspace))

    def marks(self, name: str, start: pd.Timestamp, end: pd.Timestamp) -> list[LogEntry]:
        """What the calendar and the user's log have for a site and period."""
        details = self.workspace.site(name).details
        return marks_between(calendar_of(details), details.get("timezone"), self.logbook(), name, start, end)
