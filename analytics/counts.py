"""A site's counts."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from analytics.clock import skipped

MINUTE = pd.Timedelta(minutes=1)
HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)

ROW_KEY = ["direction", "lane", "time", "fold"]
ROW_COLUMNS = [*ROW_KEY, "count", "estimated"]


class Lane(NamedTuple):
    """Either name is empty where the source does not divide the traffic that way."""

    direction: str
    name: str

    @property
    def label(self) -> str:
        if self.name.isdecimal() and not self.direction:
            return f"Lane {self.name}"
        return " ".join(filter(None, self)) or "All traffic"


class Segment(NamedTuple):
    """Where a stretch of road lies in its corridor; the order rises in the direction of travel."""

    corridor: str
    order: float | None = None
    metres: float | None = None


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts lane 2 before lane 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [(int(part), "") if index % 2 else (-1, part) for index, part in enumerate(parts)]


def in_order(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (natural_key(name), name))


def _coded(names: pd.Series) -> tuple[np.ndarray, pd.CategoricalDtype]:
    """Each row's position among the names in use, and those names in order."""
    codes, used = pd.factorize(names.array)
    ordered = in_order(used.tolist())
    places = {name: place for place, name in enumerate(ordered)}
    return np.array([places[name] for name in used.tolist()], np.int16)[codes], _categories(tuple(ordered))


@lru_cache(maxsize=256)
def _categories(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype=str))


@dataclass(frozen=True, eq=False)
class SiteCounts:
    """Counts at one site, stamped with the start of each interval in local wall-clock time.

    `rows` has ROW_COLUMNS and no row for a missing count. `fold` is 1 for the second pass through
    the hour that repeats when the clocks go back. `estimated` is the source's own mark.

    With a `segment`, the site is a stretch of road with one series, whose values are travel times in seconds.
    """

    site: str
    interval: pd.Timedelta
    rows: pd.DataFrame
    timezone: str | None = None
    segment: Segment | None = None

    @classmethod
    def from_rows(
        cls,
        site: str,
        interval: pd.Timedelta,
        rows: pd.DataFrame,
        timezone: str | None = None,
        segment: Segment | None = None,
    ) -> "SiteCounts":
        """Bring rows to the one order and set of types in which equal counts compare equal."""
        (directions, direction_names), (lanes, lane_names) = _coded(rows.direction), _coded(rows.lane)
        types = {"time": "datetime64[s]", "fold": "int8", "count": "float64", "estimated": "bool"}
        columns = {name: rows[name].to_numpy().astype(kind, copy=False) for name, kind in types.items()}
        order = np.lexsort((lanes, directions, columns["time"], columns["fold"]))
        tidy = {
            "direction": pd.Categorical.from_codes(directions[order], dtype=direction_names),
            "lane": pd.Categorical.from_codes(lanes[order], dtype=lane_names),
            **{name: column[order] for name, column in columns.items()},
        }
        return cls(site, interval, pd.DataFrame(tidy, copy=False), timezone, segment)

    @classmethod
    def from_table(
        cls, site: str, table: pd.DataFrame, timezone: str | None = None, interval: pd.Timedelta | None = None
    ) -> "SiteCounts":
        """From a frame shaped like `table`."""
        values = table.to_numpy(float)
        times, columns = np.nonzero(~np.isnan(values))
        rows = pd.DataFrame(
            {
                "direction": pd.Categorical([direction for direction, _ in table.columns])[columns],
                "lane": pd.Categorical([lane for _, lane in table.columns])[columns],
                "time": table.index[times],
                "fold": 0,
                "count": values[times, columns],
                "estimated": False,
            }
        )
        return cls.from_rows(site, interval or table.index[1] - table.index[0], rows, timezone)

    def with_values(self, values: np.ndarray) -> "SiteCounts":
        """The same site with other counts in its table, which keeps its shape whatever is now missing."""
        table = pd.DataFrame(values, self.times, self.table.columns)
        changed = replace(SiteCounts.from_table(self.site, table, self.timezone, self.interval), segment=self.segment)
        vars(changed)["table"] = table
        return changed

    def cells_of(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Where some of `rows` lie in the table."""
        if rows.empty:
            return np.zeros(0, int), np.zeros(0, int)
        lanes = pd.MultiIndex.from_arrays([rows.direction.astype(str), rows.lane.astype(str)])
        return ((rows.time - self.start) // self.interval).to_numpy(), self.table.columns.get_indexer(lanes)

    @cached_property
    def marked_estimated(self) -> np.ndarray:
        """Shaped like the table: the counts that the source itself estimated."""
        marked = np.zeros(self.values.shape, bool)
        marked[self.cells_of(self.rows[self.rows.estimated & (self.rows.fold == 0)])] = True
        return marked

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for every wall-clock interval, a column for every (direction, lane); NaN where missing.

        Days are all the same length here, so the second pass through the autumn hour is in `rows` only.
        """
        rows = self.rows
        times = pd.date_range(rows.time.min(), rows.time.max(), freq=self.interval, unit="s", name="time")
        directions, names = rows.direction.cat.categories, rows.lane.cat.categories
        pairs = rows.direction.cat.codes.to_numpy(int) * len(names) + rows.lane.cat.codes.to_numpy(int)
        columns, used = pd.factorize(pairs, sort=True)
        first_pass = rows.fold.to_numpy() == 0
        positions = ((rows.time - times[0]) // self.interval).to_numpy()
        values = np.full((len(times), len(used)), np.nan)
        values[positions[first_pass], columns[first_pass]] = rows["count"].to_numpy()[first_pass]
        lanes = [(directions[pair // len(names)], names[pair % len(names)]) for pair in used]
        return pd.DataFrame(values, times, pd.MultiIndex.from_tuples(lanes, names=["direction", "lane"]))

    @cached_property
    def values(self) -> np.ndarray:
        return self.table.to_numpy()

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        return self.table.index

    @cached_property
    def lanes(self) -> tuple[Lane, ...]:
        return tuple(Lane(*column) for column in self.table.columns)

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(lane.direction for lane in self.lanes))

    @cached_property
    def start(self) -> pd.Timestamp:
        return self.times[0]

    @cached_property
    def end(self) -> pd.Timestamp:
        return self.times[-1] + self.interval

    @cached_property
    def per_day(self) -> int:
        return DAY // self.interval

    def steps(self, hours: float) -> int:
        """How many intervals make `hours`; at least one."""
        return max(1, round(hours * self.per_day / 24))

    def columns(self, direction: str = "", names: Iterable[str] = ()) -> list[int]:
        """Positions in `table` of the named lanes. An empty direction or no names means all."""
        wanted = set(names)
        return [
            position
            for position, lane in enumerate(self.lanes)
            if direction in ("", lane.direction) and (not wanted or lane.name in wanted)
        ]

    def between(self, start: pd.Timestamp, end: pd.Timestamp) -> slice:
        """Positions in `table` of the intervals that overlap the period."""
        first = (start - self.start) // self.interval
        stop = -((self.start - end) // self.interval)
        return slice(*(min(max(position, 0), len(self.times)) for position in (first, stop)))

    def period(self, positions: slice) -> tuple[pd.Timestamp, pd.Timestamp]:
        return self.start + positions.start * self.interval, self.start + positions.stop * self.interval

    @cached_property
    def days_counted(self) -> pd.Series:
        return self.table.notna().any(axis=1).resample("D").max().astype(bool)

    def coverage(self, frequency: str | None = None) -> pd.Series:
        """The share of counts present, by interval or by a pandas frequency. The skipped spring hour is no gap."""
        present = self.table.notna().mean(axis=1)
        if self.segment:  # readings come when vehicles do, so an hour with any is covered
            present = present.resample("h").max()
        elif self.interval <= HOUR:
            present = present[~skipped(self.times, self.timezone)]
        return present.resample(frequency).mean() if frequency else present


Derived = TypeVar("Derived")


def per_site(work: Callable[[SiteCounts], Derived]) -> Callable[[SiteCounts], Derived]:
    """Work something out once for a SiteCounts, and keep it for as long as that lives."""
    results: WeakKeyDictionary[SiteCounts, Derived] = WeakKeyDictionary()

    @wraps(work)
    def remembered(counts: SiteCounts) -> Derived:
        if counts not in results:
            results[counts] = work(counts)
        return results[counts]

    return remembered
