"""What the URL says is being looked at. assets/address.js keeps it; every page reads it from here."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from analytics.registry import DEFAULT_METHOD, METHODS
from data.study import Study
from data.workspace.store import StoredSite

ALL_SITES = "*"


def parse_time(text: object) -> pd.Timestamp | None:
    time = pd.to_datetime(text, errors="coerce", format="ISO8601") if isinstance(text, str) else pd.NaT
    return time.tz_localize(None).floor("s") if pd.notna(time) and 1700 < time.year < 2250 else None


def stamp(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%dT%H:%M}"


@dataclass(frozen=True)
class View:
    """`site` is always a real one; under "All sites", pages about one site show the one in focus."""

    study: Study
    path: str
    query: Mapping[str, str]
    site: StoredSite
    visit: int = 0

    @classmethod
    def of(cls, study: Study, address: Mapping) -> "View":
        query = address.get("query", {})
        name = query.get("at" if query.get("site") == ALL_SITES else "site", "")
        return cls(
            study,
            address.get("path", "/"),
            query,
            study.workspace.find(name) or study.workspace.sites()[0],
            address.get("visit", 0),
        )

    @property
    def all_sites(self) -> bool:
        return self.query.get("site") == ALL_SITES

    @property
    def sites(self) -> list[StoredSite]:
        return self.study.workspace.sites() if self.all_sites else [self.site]

    @property
    def method(self) -> str:
        return self.query["method"] if self.query.get("method") in METHODS else DEFAULT_METHOD

    @property
    def period(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The end is exclusive; in the URL it is the last day."""
        first, last = parse_time(self.query.get("from")), parse_time(self.query.get("to"))
        sites = self.sites
        start = first or min(site.start for site in sites)
        return start, last + pd.Timedelta(days=1) if last else max(site.end for site in sites)

    @property
    def focus(self) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The event or hour that was picked on another page."""
        start, end = parse_time(self.query.get("start")), parse_time(self.query.get("end"))
        return (start, end) if start and end and start < end else None

    @property
    def direction(self) -> str:
        directions = [lane.direction for lane in self.site.lanes]
        return self.query["direction"] if self.query.get("direction") in directions else directions[0]
