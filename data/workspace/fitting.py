"""Bringing counts to the interval of the site that they join."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from analytics.counts import ROW_KEY, SiteCounts, TravelTimes
from analytics.errors import InputError
from analytics.wording import duration_text
from data.readers import extent_problem, mixes_totals_and_parts
from data.workspace.keyed_rows import differences, is_among, overlaid
from data.workspace.waiting import Waiting, in_intervals, outside, summed


class Misfit(InputError):
    """Two sets of counts cannot be one series. The message is the cause, and the caller adds the remedy."""


@dataclass
class IntervalFitter:
    """Sums shorter counts to a site's interval, together with those that were `waiting` for them.

    Where a short count differs from one that waits, `replacing` says which holds, and `differences` gets a frame.
    """

    site: str
    interval: pd.Timedelta
    timezone: str | None
    waiting: Waiting
    replacing: bool = False
    differences: list[pd.DataFrame] = field(default_factory=list)
    # The short counts given to `fitted` whose interval stayed incomplete.
    incomplete: list[pd.DataFrame] = field(default_factory=list)

    def fitted(self, rows: pd.DataFrame, length: pd.Timedelta) -> pd.DataFrame:
        if length == self.interval:
            return rows
        if self.interval % length:
            raise Misfit(
                f"{self.site} is stored in intervals of {duration_text(self.interval)}, and the file has "
                f"{duration_text(length)}."
            )
        pooled = rows
        if (earlier := self.waiting.get(length)) is not None:
            self.differences.append(differences(earlier, rows))
            pooled = overlaid([earlier, rows] if self.replacing else [rows, earlier])
        sums, self.waiting[length] = summed(pooled, length, self.interval, self.timezone)
        self.incomplete.append(outside(rows, sums, self.interval))
        return sums

    def stop_waiting_for(self, whole: pd.DataFrame) -> None:
        """Let go of the short counts in intervals that the site has whole."""
        self.waiting = {length: outside(rows, whole, self.interval) for length, rows in self.waiting.items()}

    def withdraw(self, keys: pd.DataFrame) -> list[pd.DataFrame]:
        """Return the waiting counts that lie in these intervals. If `replacing`, they wait no longer."""
        withdrawn = []
        for length, rows in self.waiting.items():
            is_withdrawn = is_among(rows, keys)
            withdrawn.append(rows[is_withdrawn])
            if self.replacing:
                self.waiting[length] = rows[~is_withdrawn]
        return withdrawn


def stored_keys(keys: pd.DataFrame, earlier: SiteCounts) -> pd.DataFrame:
    """Return the ROW_KEY of the site's interval that each of these lies in, whatever minute its intervals start at."""
    offset = earlier.start - earlier.start.floor(earlier.interval)
    floored = in_intervals(keys.assign(time=keys.time - offset), earlier.interval)
    return floored.assign(time=floored.time + offset)[ROW_KEY]


def check_one_series(earlier: SiteCounts, later: SiteCounts, sides: str) -> None:
    """Raise Misfit unless two series of one interval can be held as one. `sides` names the two."""
    site = earlier.site
    lanes = {*earlier.lanes, *later.lanes}
    if (later.start - earlier.start) % earlier.interval:
        raise Misfit(f"{site} has intervals that start at other minutes in each of {sides}.")
    if mixes_totals_and_parts(pd.DataFrame(lanes, columns=["direction", "lane"])):
        raise Misfit(f"{site} is divided into directions or lanes in only one of {sides}.")
    start = min(earlier.start, later.start)
    end = max(earlier.end, later.end)
    if problem := extent_problem(site, start, end, earlier.interval, len(lanes)):
        raise InputError(problem)


def fitted_times(earlier: TravelTimes, incoming: TravelTimes) -> TravelTimes:
    """Travel times are never summed, so the two share the finer grid."""
    interval = pd.Timedelta(math.gcd(earlier.interval.value, incoming.interval.value))
    segment = earlier.segment if incoming.segment.order is None else incoming.segment
    return replace(incoming, site=earlier.site, interval=interval, segment=segment)
