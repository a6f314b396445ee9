"""What a command works on: the files it was given, or else the workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from analytics.annual.short import ExpansionSettings
from analytics.errors import InputError
from analytics.explain import LogEntry, marks_between
from analytics.flagging import Event
from analytics.settings import Settings
from cli.options import Given, flag_of, given_details, given_read_options, given_workers, given_workspace
from cli.printing import warn
from data.readers import Note, ReadOptions, read_files
from data.runner import Cleaner, MethodRunner, SiteSet, Workers, sources_of
from data.study import Study
from data.workspace import Workspace


@dataclass
class CommandInput:
    """`sites` has every site, as a method may need the neighbours. `names` are those that the command is about.

    The workspace comes with a `study`. Files come with the reader's `notes`, and with any GPS `fixes` by corridor.
    """

    sites: SiteSet
    names: list[str]
    study: Study | None = None
    notes: list[Note] = field(default_factory=list)
    fixes: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def from_files(
        cls, paths: Sequence[Path], options: ReadOptions, details: Mapping[str, Any], workers: Workers
    ) -> "CommandInput":
        """Read the files, and store nothing."""
        reading = read_files(paths, options)
        sources = sources_of(reading.sites, details, reading.details)
        sites = SiteSet(lambda: sources, workers=workers)
        return cls(sites, list(sources), notes=reading.remarks(), fixes=reading.fixes)

    @classmethod
    def from_workspace(
        cls, workspace: Workspace, options: ReadOptions, details: Mapping[str, Any], workers: Workers
    ) -> "CommandInput":
        """Use the stored sites. `details` override theirs for this command only."""
        _refuse_file_options(options)
        study = open_study(workspace, workers)
        chosen = workspace.sites_named(options.site) if options.site else workspace.sites()
        inputs = cls(study.sites, [site.name for site in chosen], study)
        if details:
            inputs.add_details(dict.fromkeys(study.sites.sources(), details))
        return inputs

    def settings(self, method: str, flags: Mapping[str, str]) -> Settings:
        """Return the settings that the dashboard has saved, overridden by the flags."""
        saved = self.study.given_settings(method) if self.study else {}
        if "threshold" in flags:
            # A threshold given alone means strictly contiguous clusters.
            saved = {name: value for name, value in saved.items() if name not in ("shoulder", "bridge")}
        return Settings.parse({**saved, **flags})

    @property
    def whole_study(self) -> Study | None:
        """The study, if the command is about all its sites."""
        return self.study if self.study and len(self.names) == len(self.sites.sources()) else None

    def expansion(self) -> ExpansionSettings:
        return self.study.expansion() if self.study else ExpansionSettings()

    def cleaner(self, expansion: ExpansionSettings | None = None) -> Cleaner:
        return self.study.cleaner(expansion) if self.study else Cleaner(self.sites, expansion=expansion)

    def add_details(self, by_site: Mapping[str, Mapping[str, Any]]) -> None:
        """Give some sites other details, for this command only. Names match whatever their case."""
        sources = dict(self.sites.sources())
        names = {name.casefold(): name for name in sources}
        for typed, details in by_site.items():
            if name := names.get(typed.casefold()):
                sources[name] = sources[name].with_details(details)
            else:
                warn(f"There is no site {typed}, so its details are not used.")
        self.sites.sources = lambda: sources

    @property
    def runner(self) -> MethodRunner:
        return MethodRunner(self.sites)

    def marks(self, name: str, events: Sequence[Event], extra_entries: Sequence[LogEntry]) -> list[LogEntry]:
        """Return what the calendar and the log have for a site, from its first event to its last."""
        if not events:
            return []
        site = self.sites.sources()[name].site
        stored_entries = self.study.logbook() if self.study else []
        start = min(event.span.start for event in events)
        end = max(event.span.end for event in events)
        return marks_between(site.calendar, site.timezone, [*stored_entries, *extra_entries], name, start, end)


def open_input(given: Given) -> CommandInput:
    """Read the command's files and print the reader's notes. With no files, open the workspace."""
    options = given_read_options(given)
    details = given_details(given)
    workers = given_workers(given)
    if not given["files"]:
        return CommandInput.from_workspace(given_workspace(given), options, details, workers)
    inputs = CommandInput.from_files(given["files"], options, details, workers)
    for note in inputs.notes:
        warn(note)
    return inputs


def open_study(workspace: Workspace, workers: Workers) -> Study:
    """Return the workspace's study, and refuse a workspace that has no sites."""
    if workspace.is_empty():
        raise InputError(
            f"The workspace {workspace.folder} is empty. Name a file, or add one with `lanewatch import FILE`."
        )
    return Study(workspace, workers=workers)


def _refuse_file_options(options: ReadOptions) -> None:
    for name in options.given():
        if name != "site":
            flag = "--column" if name == "columns" else flag_of(name)
            raise InputError(f"{flag} is for reading files. Name the files too.")
