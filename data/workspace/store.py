"""A workspace's sites, counts and settings."""

import hashlib
import io
import json
import sqlite3
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import platformdirs

from analytics.annual import latest_simple_aadt
from analytics.counts import Lane, Segment, SiteCounts, natural_key
from analytics.errors import InputError
from data.readers.grid import clean
from data.workspace.database import Database, WorkspaceError, site_id, site_key
from data.workspace.decision_log import DecisionLog, now
from data.workspace.files import replacing

DATABASE_NAME = "lanewatch.sqlite"
_STRIP_PARTS = 60


def default_folder() -> Path:
    return platformdirs.user_data_path("lanewatch", appauthor=False) / "workspace"


@dataclass(frozen=True)
class StoredSite:
    """A site as of one version of its counts. `file` is named by its content, so it identifies the data."""

    name: str
    version: int
    file: str
    summary: Mapping[str, Any]
    details: Mapping[str, Any]

    @cached_property
    def lanes(self) -> tuple[Lane, ...]:
        return tuple(Lane(*lane) for lane in self.summary["lanes"])

    @cached_property
    def segment(self) -> Segment | None:
        return Segment(*self.summary["segment"]) if self.summary.get("segment") else None

    @cached_property
    def interval(self) -> pd.Timedelta:
        return pd.Timedelta(seconds=self.summary["interval"])

    @cached_property
    def start(self) -> pd.Timestamp:
        return pd.Timestamp(self.summary["start"])

    @cached_property
    def end(self) -> pd.Timestamp:
        return pd.Timestamp(self.summary["end"])


@dataclass(frozen=True)
class NewVersion:
    """Counts written to the folder, but not part of the workspace until `commit`."""

    name: str
    previous: int | None
    file: str
    summary: Mapping[str, Any]
    details: Mapping[str, Any]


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
        self._listing: tuple[int, list[tuple], list[StoredSite], dict[str, StoredSite]] = -1, [], [], {}

    def _sites(self) -> tuple[list[StoredSite], dict[str, StoredSite]]:
        """The same list object for as long as no site changes."""
        stamp = self.database.stamp()
        listed_at, rows, ordered, by_key = self._listing
        if stamp != listed_at:
            with self.database.reading() as connection:
                latest = list(
                    map(
                        tuple,
                        connection.execute(
                            "SELECT name, version, file, summary, details FROM sites JOIN versions ON versions.id = "
                            "version"
                        ),
                    )
                )
            if latest != rows:
                ordered = sorted((_stored_site(*row) for row in latest), key=lambda site: natural_key(site.name))
                by_key = {site_key(site.name): site for site in ordered}
            self._listing = stamp, latest, ordered, by_key
        return ordered, by_key

    def sites(self) -> list[StoredSite]:
        return self._sites()[0]

    def is_empty(self) -> bool:
        return not self.sites()

    def find(self, name: str) -> StoredSite | None:
        return self._sites()[1].get(site_key(name))

    def site(self, name: str) -> StoredSite:
        if found := self.find(name):
            return found
        raise InputError(f"There is no site '{name}' in the workspace. It may have been renamed or removed.")

    def corridors(self) -> dict[str, list[StoredSite]]:
        """Each corridor's segments in the order of travel."""
        grouped: dict[str, list[StoredSite]] = {}
        for site in sorted(
            (site for site in self.sites() if site.segment), key=lambda site: site.summary["segment"][1] or 0
        ):
            grouped.setdefault(site.summary["segment"][0], []).append(site)
        return dict(sorted(grouped.items()))

    def sites_named(self, name: str) -> list[StoredSite]:
        """One site, or a corridor's segments."""
        return self.corridors().get(name) or [self.site(name)]

    def link_of(self, segment: StoredSite) -> tuple[StoredSite, str] | None:
        """The count site and direction that a segment is linked to."""
        name, direction = self.setting("links", {}).get(segment.name, ("", ""))
        site = self.find(name)
        return (
            (site, direction)
            if site and not site.segment and any(lane.direction == direction for lane in site.lanes)
            else None
        )

    def linked_to(self, site: StoredSite, directions: Collection[str] | None = None) -> list[StoredSite]:
        links = self.setting("links", {}).items()
        found = (
            self.find(segment)
            for segment, (name, side) in links
            if name == site.name and (directions is None or side in directions)
        )
        return [segment for segment in found if segment and segment.segment]

    def set_link(self, segment: str, site: str, direction: str) -> bool:
        """No site removes the link. Returns whether anything changed."""
        if self.setting("links", {}).get(segment, ["", ""]) == [site, direction]:
            return False
        self.change_setting("links", lambda links: {**(links or {}), segment: [site, direction]})
        return True

    def counts(self, site: StoredSite) -> SiteCounts:
        return SiteCounts(site.name, site.interval, self.rows(site), site.details.get("timezone"), site.segment)

    def rows(self, site: StoredSite) -> pd.DataFrame:
        return self.read_rows(site.file, site.name)

    def read_rows(self, file: str, site: str) -> pd.DataFrame:
        import pyarrow as pa

        path = self.folder / "counts" / Path(file).name
        try:
            rows = pd.read_parquet(path)
        except (OSError, pa.ArrowException) as error:
            raise WorkspaceError(
                f"The counts of {site} in {path} cannot be read ({error}). Restore a backup, or remove the site "
                "and import it again."
            ) from None
        return rows.astype({"time": "datetime64[s]"})

    def history(self, name: str) -> list[tuple[StoredSite, sqlite3.Row]]:
        """Each version that led to the site's present counts, oldest first, with the import that made it."""
        site, chain = self.site(name), []
        version: int | None = site.version
        with self.database.reading() as connection:
            while version:
                row = connection.execute(
                    "SELECT * FROM versions JOIN imports ON imports.id = import WHERE versions.id = ?", (version,)
                ).fetchone()
                chain.append(
                    (StoredSite(site.name, version, row["file"], json.loads(row["summary"]), site.details), row)
                )
                version = row["previous"]
        return chain[::-1]

    def write_counts(self, counts: SiteCounts, previous: int | None, fixes: str | None = None) -> NewVersion:
        coverage = counts.coverage().to_numpy()
        summary = {
            "interval": int(counts.interval.total_seconds()),
            "lanes": counts.lanes,
            "start": counts.start.isoformat(),
            "end": counts.end.isoformat(),
            **({"segment": counts.segment, "fixes": fixes} if counts.segment else {"aadt": latest_simple_aadt(counts)}),
            "coverage": float(coverage.mean()),
            "strip": [round(part.mean(), 2) for part in np.array_split(coverage, min(_STRIP_PARTS, len(coverage)))],
        }
        details = {"timezone": counts.timezone} if counts.timezone else {}
        return NewVersion(counts.site, previous, self.write_rows(counts.rows), summary, details)

    def write_rows(self, rows: pd.DataFrame) -> str:
        buffer = io.BytesIO()
        rows.to_parquet(buffer, compression="zstd", index=False)
        name = f"{hashlib.sha256(buffer.getbuffer()).hexdigest()[:32]}.parquet"
        try:
            (self.folder / "counts").mkdir(exist_ok=True)
        except OSError as error:
            raise WorkspaceError(f"The workspace {self.folder} cannot be written: {error.strerror}.") from None
        with replacing(self.folder / "counts" / name) as file:
            file.write(buffer.getbuffer())
        return name

    def commit(
        self, versions: Sequence[NewVersion], files: Sequence[Mapping[str, str]], options: Mapping[str, Any]
    ) -> None:
        """Make written counts current, all at once."""
        with self.database.writing() as connection:
            record = (now().isoformat(), json.dumps(files), json.dumps(options))
            import_id = connection.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?)", record).lastrowid
            for new in versions:
                site = site_id(connection, new.name)
                current, details = connection.execute(
                    "SELECT version, details FROM sites WHERE id = ?", (site,)
                ).fetchone()
                if current != new.previous:
                    raise WorkspaceError(
                        f"{new.name} was changed by another import meanwhile. Nothing was imported; try again."
                    )
                version = connection.execute(
                    "INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, ?)",
                    (site, import_id, current, new.file, json.dumps(new.summary)),
                ).lastrowid
                merged = json.dumps({**new.details, **json.loads(details)})
                connection.execute(
                    "UPDATE sites SET name = ?, version = ?, details = ? WHERE id = ?",
                    (new.name, version, merged, site),
                )

    def rename(self, name: str, new_name: str) -> str:
        """Decisions follow the site. Returns the name as stored."""
        new_name = clean(new_name)
        if not new_name:
            raise InputError("A site needs a name.")
        old = self.site(name).name
        with self.database.writing() as connection:
            taken = connection.execute("SELECT version FROM sites WHERE key = ?", (site_key(new_name),)).fetchone()
            if taken and site_key(new_name) != site_key(name):
                holder = "another site" if taken["version"] else "a removed site, whose decisions are kept"
                raise InputError(f"The name '{new_name}' belongs to {holder}. Choose another.")
            connection.execute(
                "UPDATE sites SET name = ?, key = ? WHERE key = ?", (new_name, site_key(new_name), site_key(name))
            )
            if links := connection.execute("SELECT value FROM settings WHERE key = 'links'").fetchone():
                renamed = {old: new_name}
                moved = {
                    renamed.get(own, own): [renamed.get(site, site), side]
                    for own, (site, side) in json.loads(links[0]).items()
                }
                connection.execute("UPDATE settings SET value = ? WHERE key = 'links'", (json.dumps(moved),))
        return new_name

    def remove(self, name: str) -> None:
        """The site leaves every list. Its decisions stay in the log, and return if it is imported again."""
        self.site(name)
        with self.database.writing() as connection:
            connection.execute("UPDATE sites SET version = NULL WHERE key = ?", (site_key(name),))

    def set_details(self, changes: Mapping[str, Mapping[str, Any]]) -> None:
        """By site name, details such as its time zone. An empty value removes one."""
        with self.database.writing() as connection:
            for name, change in changes.items():
                site = site_id(connection, name)
                details = json.loads(
                    connection.execute("SELECT details FROM sites WHERE id = ?", (site,)).fetchone()[0]
                )
                details = {key: value for key, value in {**details, **change}.items() if value not in (None, "")}
                connection.execute("UPDATE sites SET details = ? WHERE id = ?", (json.dumps(details), site))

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


@lru_cache(maxsize=8192)
def _stored_site(name: str, version: int, file: str, summary: str, details: str) -> StoredSite:
    return StoredSite(name, version, file, json.loads(summary), json.loads(details))
