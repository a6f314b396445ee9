"""A workspace with its results: what the pages and the commands ask for."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import pandas as pd

from analytics.annual.short import ExpansionSettings
from analytics.cache import CACHE, Key
from analytics.counts import Calendar, Period, Site, SiteCounts, SiteSeries, TravelTimes, as_counts, as_travel_times
from analytics.explain import LogEntry, marks_between
from analytics.method import Findings
from analytics.registry import DEFAULT_METHOD
from analytics.review import Decision, ReviewRow, review_rows
from analytics.settings import Settings
from data.runner import Cleaner, DiskCache, MethodRunner, SiteSet, Workers, stored_sources
from data.workspace import Workspace, stored_expansion, stored_logbook

Result = TypeVar("Result")


class Study:
    def __init__(self, workspace: Workspace, is_demo: bool = False, workers: Workers | None = None) -> None:
        self.workspace = workspace
        self.is_demo = is_demo
        self.sites = SiteSet(
            partial(stored_sources, workspace), DiskCache(workspace.folder / "cache" / "results"), workers
        )
        self.runner = MethodRunner(self.sites)

    def until_changed(self, what: Hashable, work: Callable[[], Result], *inputs: object) -> Result:
        """Return a result that may depend on anything in the workspace. It is kept until any of that changes."""
        return CACHE.get(Key((what, self.workspace.folder), "", (self.workspace.database.stamp(), *inputs)), work)

    def series(self, name: str) -> SiteSeries:
        return self.sites.series(self.workspace.site(name).name)

    def counts(self, name: str) -> SiteCounts:
        return as_counts(self.series(name))

    def travel_times(self, name: str) -> TravelTimes:
        return as_travel_times(self.series(name))

    def given_settings(self, method: str) -> dict[str, str]:
        """Return the method's saved settings as they were typed."""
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
        """Return one site's findings with their scores, under the saved settings."""
        return self.runner.scored(name, method, self.settings(method))

    def events(self, names: Sequence[str], method: str) -> dict[str, Findings]:
        return self.runner.events(names, method, self.settings(method), self._decisions_at(names))

    def _decisions_at(self, names: Sequence[str]) -> dict[str, list[Decision]]:
        return self.workspace.log.by_site(names[0] if len(names) == 1 else None)

    def all_rows(self, names: Sequence[str], method: str) -> dict[str, list[ReviewRow]]:
        """Return each site's events set against its decisions."""
        decisions = self._decisions_at(names)
        rows = {}
        for name, findings in self.runner.events(names, method, self.settings(method), decisions).items():
            inputs = findings.events, decisions.get(name, ()), self.workspace.site(name).lanes
            rows[name] = CACHE.get(Key(("rows", method), name, inputs), partial(review_rows, *inputs))
        return rows

    def rows_in_period(self, sites: Sequence[Site], method: str, period: Period) -> dict[str, list[ReviewRow]]:
        rows = self.all_rows([site.name for site in sites], method)
        return {name: [row for row in of_site if row.extent.overlaps(*period)] for name, of_site in rows.items()}

    def rows(self, name: str, method: str) -> list[ReviewRow]:
        return self.all_rows([name], method)[name]

    def expansion(self) -> ExpansionSettings:
        return self.until_changed("expansion", partial(stored_expansion, self.workspace))

    def cleaner(self, expansion: ExpansionSettings | None = None) -> Cleaner:
        """`expansion` stands in for the stored settings."""
        expansion = expansion or self.expansion()
        return self.until_changed(
            "cleaner",
            lambda: Cleaner(self.sites, self.workspace.log.by_site(), self.settings(DEFAULT_METHOD), expansion),
            self.sites,
            expansion,
        )

    def calendar(self, name: str) -> Calendar:
        return self.workspace.site(name).calendar

    def logbook(self) -> list[LogEntry]:
        return self.until_changed("logbook", partial(stored_logbook, self.workspace))

    def marks(self, name: str, start: pd.Timestamp, end: pd.Timestamp) -> list[LogEntry]:
        """Return what the calendar and the user's log have for a site and period."""
        site = self.workspace.site(name)
        return marks_between(site.calendar, site.timezone, self.logbook(), name, start, end)
