"""A workspace's sites, counts and settings."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import platformdirs

from analytics.cache import CACHE, Key
from analytics.counts import COUNTS, SiteCounts, TravelTimes, natural_key
from analytics.errors import InputError
from data.readers import clean
from data.workspace.count_files import CountFiles
from data.workspace.database import Database, WorkspaceError
from data.workspace.decision_log import DecisionLog
from data.workspace.edits import FORGET_NAME, RENAME_SITE, Edit
from data.workspace.former_names import FormerNames
from data.workspace.history import EDITS_IN_FORCE, REMOVE_SITE, recording
from data.workspace.site_rows import (
    refuse_shared_codes,
    rename_neighbour,
    rename_site,
    site_id,
    site_key,
    site_state,
    update_site,
)
from data.workspace.stored_site import Service, StoredSite, service_from_json, service_to_json
from data.workspace.versions import versions_up_to

DATABASE_NAME = "lanewatch.sqlite"
_CURRENT_SITES = """
    SELECT sites.id, name, details, version, parts, summary, service FROM sites JOIN versions ON versions.id = version
    WHERE NOT coalesce(json_extract(summary, '$.emptied'), 0)
"""


def default_folder() -> Path:
    return platformdirs.user_data_path("lanewatch", appauthor=False) / "workspace"


class _Listing(NamedTuple):
    sites: list[StoredSite]
    # By each site's name, its agency code and its former names.
    by_key: dict[str, StoredSite]
    former_names: FormerNames


class Workspace:
    def __init__(self, folder: Path | str | None = None) -> None:
        self.folder = Path(folder or default_folder()).absolute()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WorkspaceError(
                f"The workspace {self.folder} cannot be made: {error.strerror}. Choose another with --workspace."
            ) from None
        self.database = Database(self.folder / DATABASE_NAME)
        self.log = DecisionLog(self.database)
        self.count_files = CountFiles(self.folder)

    def _listing(self) -> _Listing:
        """A decision changes the database but no site, so the rows are read again and the listing is kept."""

        def read_rows() -> tuple[list[tuple], list[str]]:
            with self.database.reading() as connection:
                sites = [tuple(row) for row in connection.execute(_CURRENT_SITES)]
                return sites, [edit for [edit] in connection.execute(EDITS_IN_FORCE)]

        rows = CACHE.get(Key(("site rows", self.folder), "", self.database.stamp()), read_rows)
        # Wrapped, so that the same list compares equal at once, without a look at each row.
        return CACHE.get(Key(("sites", self.folder), "", (rows,)), partial(_listing_of, *rows))

    def sites(self) -> list[StoredSite]:
        """Return the count sites and segments, in order of name."""
        return self._listing().sites

    def count_sites(self) -> list[StoredSite]:
        return [site for site in self.sites() if site.kind == COUNTS]

    def corridors(self) -> dict[str, list[StoredSite]]:
        """Return each corridor's segments in the order of travel."""
        placed = [(site.segment.order or 0, site) for site in self.sites() if site.segment]
        corridors: dict[str, list[StoredSite]] = {}
        for _, site in sorted(placed, key=lambda pair: pair[0]):
            corridors.setdefault(site.group_name, []).append(site)
        return dict(sorted(corridors.items()))

    def is_empty(self) -> bool:
        return not self.sites()

    def find(self, name: str) -> StoredSite | None:
        """Return the site with this name, or else with this agency code or former name."""
        return self._listing().by_key.get(site_key(name))

    def former_names(self) -> FormerNames:
        return self._listing().former_names

    def site(self, name: str) -> StoredSite:
        if found := self.find(name):
            return found
        raise InputError(f"There is no site '{name}' in the workspace. It may have been renamed or removed.")

    def sites_named(self, name: str) -> list[StoredSite]:
        """Return one site, or a corridor's segments."""
        return self.corridors().get(name) or [self.site(name)]

    def counts(self, site: StoredSite) -> SiteCounts | TravelTimes:
        return site.series_of(self.rows(site))

    def rows(self, site: StoredSite) -> pd.DataFrame:
        return self.count_files.read_counts(site.files, site.name)

    def lineages(self, name: str) -> list[list[tuple[StoredSite, sqlite3.Row]]]:
        """Return the versions that led to the site's counts, oldest first; then those of each site merged into it."""
        site = self.site(name)
        lineages = []
        last_versions = [site.version]
        with self.database.reading() as connection:
            while last_versions:
                lineage = versions_up_to(connection, site, last_versions.pop())
                lineages.append(lineage)
                last_versions += [version.summary["merged"] for version, _ in lineage if "merged" in version.summary]
        return lineages

    def history(self, name: str) -> list[tuple[StoredSite, sqlite3.Row]]:
        """Return each version behind the site's present counts, oldest first, with the import that made it."""
        versions = [entry for lineage in self.lineages(name) for entry in lineage]
        return sorted(versions, key=lambda entry: entry[1]["import"])

    def rename(self, name: str, new_name: str) -> str:
        """Return the name as stored. All that hangs on the site's identity follows it, and so do later files."""
        new_name = clean(new_name)
        if not new_name:
            raise InputError("A site needs a name.")
        site = self.site(name)
        if new_name != site.name:
            self.apply_rename(site, Edit(RENAME_SITE, site.name, new_name))
        return new_name

    def apply_rename(self, site: StoredSite, edit: Edit) -> None:
        with recording(self.database, RENAME_SITE, edit) as record:
            record.touch(site.identity, edit.text)
            rename_site(record.connection, site.identity, edit.target)
            rename_neighbour(record.connection, site.name, edit.target)

    def forget_name(self, name: str) -> int:
        """Files that use this former name no longer go to the site that had it. Returns the change's number."""
        present = {site_key(former): site for former, site in self.former_names().present_names().items()}
        if site_key(name) not in present:
            raise InputError(f"'{name}' is not a former name of any site.")
        edit = Edit(FORGET_NAME, name)
        with recording(self.database, edit.action, edit) as record:
            record.touch(site_id(record.connection, present[site_key(name)]), edit.text)
        return record.number

    def remove(self, name: str) -> int:
        """The site leaves every list. Its decisions return if it is imported again. Returns the change's number."""
        site = self.site(name)
        with recording(self.database, REMOVE_SITE) as record:
            record.touch(site.identity, "removed")
            update_site(record.connection, site.identity, version=None)
        return record.number

    def set_details(self, changes: Mapping[str, Mapping[str, Any]]) -> None:
        """By site name, details such as its time zone. An empty value removes one."""
        known = {name: site.identity for name in changes if (site := self.find(name))}
        with self.database.writing() as connection:
            for name, change in changes.items():
                identity = known.get(name) or site_id(connection, name)
                stored = site_state(connection, identity)["details"]
                details = {key: value for key, value in {**stored, **change}.items() if value not in (None, "")}
                update_site(connection, identity, details=details)
            refuse_shared_codes(connection)

    def set_service(self, name: str, service: Service) -> None:
        """Store the periods in service that a person gave. Those of the lanes left out are inferred again."""
        with self.database.writing() as connection:
            update_site(connection, site_id(connection, name), service=service_to_json(service))

    def setting(self, key: str, default: Any = None) -> Any:
        with self.database.reading() as connection:
            row = connection.execute("SELECT value FROM settings WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else default

    def all_settings(self) -> dict[str, Any]:
        with self.database.reading() as connection:
            return {key: json.loads(value) for key, value in connection.execute("SELECT * FROM settings ORDER BY key")}

    def save_setting(self, key: str, value: Any) -> None:
        self.change_setting(key, lambda _: value)

    def change_setting(self, key: str, change: Callable[[Any], Any]) -> None:
        """Read and write in one transaction, so that two people's changes both hold."""
        with self.database.writing() as connection:
            row = connection.execute("SELECT value FROM settings WHERE key = ?", (key,)).fetchone()
            value = change(json.loads(row[0]) if row else None)
            connection.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value, default=float)))


def _listing_of(rows: Sequence[tuple], edits: Sequence[str]) -> _Listing:
    sites = [
        StoredSite(
            identity,
            name,
            json.loads(details),
            version,
            tuple(json.loads(files)),
            json.loads(summary),
            service_from_json(json.loads(service)),
        )
        for identity, name, details, version, files, summary, service in rows
    ]
    sites.sort(key=lambda site: natural_key(site.name))
    former_names = FormerNames(Edit.from_json(json.loads(edit)) for edit in edits)
    by_name = {site_key(site.name): site for site in sites}
    by_former_name = {
        site_key(former): by_name[site_key(present)]
        for former, present in former_names.present_names().items()
        if site_key(present) in by_name
    }
    # A code that two states use names neither site.
    code_uses = Counter(site_key(site.code) for site in sites)
    by_code = {site_key(site.code): site for site in sites if site.code and code_uses[site_key(site.code)] == 1}
    return _Listing(sites, by_former_name | by_code | by_name, former_names)
