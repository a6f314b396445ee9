"""Each site's hourly and daily traffic in brief, and which sites rise and fall together.

A summary is small, so those of a whole network can be held at once while the counts are read one site at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.baseline.daily_totals import completed_days
from analytics.baseline.expected import expected_counts
from analytics.baseline.heavy_shares import HeavyShare, heavy_shares
from analytics.baseline.lane_days import LaneDays, lane_days_of
from analytics.counts import DAY, HOUR, ServicePeriod, SiteCounts, hourly_sums
from analytics.errors import InputError
from analytics.numerics import robust
from analytics.wording import listed

# Bounds the work for one site, however large the network is.
MOST_NEIGHBOURS = 24
# Estimates go on improving with more sites than a sentence about other sites can use.
_MOST_LENDERS = 100
# A correlation over fewer days than this is mostly chance.
_FEWEST_SHARED_DAYS = 14
# Daily changes are cut back to this, so that one outage does not decide which sites are alike.
_LARGEST_CHANGE = 0.25
# A day is compared only if its counted hours are expected to carry this share of a median day's traffic.
_LEAST_SHARE_COUNTED = 0.3
# Keeps a denominator above zero.
_TINY = 1e-12


def _window(values: np.ndarray, offset: int, length: int) -> np.ndarray:
    """Return `length` values from position `offset` on, with NaN for positions before the first or after the last."""
    window = np.full(length, np.nan, values.dtype)
    first = max(0, offset)
    stop = min(len(values), offset + length)
    if first < stop:
        window[first - offset : stop - offset] = values[first:stop]
    return window


@dataclass(frozen=True, eq=False)
class SiteSummary:
    """A site's traffic with its lanes added together, over whole days from `start`. Gaps are NaN."""

    site: str
    start: pd.Timestamp
    # Vehicles in each hour. Both are summed over the same lanes and intervals: those that were counted.
    hourly_observed: np.ndarray
    hourly_expected: np.ndarray
    # Vehicles on each whole or completed day.
    totals: np.ndarray
    # Vehicles in each hour that was mostly counted, over all the lanes in service.
    hourly_totals: np.ndarray
    lane_days: LaneDays
    # The periods in service of each of those lanes.
    service: tuple[tuple[ServicePeriod, ...], ...]
    # For each lane that tells heavy vehicles from light.
    heavy_shares: tuple[HeavyShare, ...] = ()

    def totals_on(self, days: pd.DatetimeIndex) -> np.ndarray:
        """Return the totals of some consecutive days."""
        return _window(self.totals, (days[0] - self.start) // DAY, len(days)).astype(float)

    def reliable_totals_on(self, days: pd.DatetimeIndex) -> np.ndarray:
        """Return the totals of some consecutive days, as far as another site can borrow from them."""
        return _window(self.lane_days.reliable_totals, self.lane_days.day_of(days[0]), len(days))

    def totals_by_hour(self, start: pd.Timestamp, hours: int) -> np.ndarray:
        return _window(self.hourly_totals, (start - self.start) // HOUR, hours)

    def observed(self, start: pd.Timestamp, hours: int) -> np.ndarray:
        """Return the vehicles counted in each of `hours` hours from `start`."""
        return _window(self.hourly_observed, (start - self.start) // HOUR, hours)

    def expected(self, start: pd.Timestamp, hours: int) -> np.ndarray:
        """Return the vehicles expected in each of `hours` hours from `start`."""
        return _window(self.hourly_expected, (start - self.start) // HOUR, hours)

    def hours_between(self, start: pd.Timestamp, end: pd.Timestamp) -> slice:
        """Return the positions of the hours that overlap a period."""
        first = (start.value - self.start.value) // HOUR.value
        stop = -((self.start.value - end.value) // HOUR.value)  # rounded up
        return slice(max(0, first), max(0, stop))

    def ratio_during(self, start: pd.Timestamp, end: pd.Timestamp) -> float | None:
        """Return observed over expected traffic in a period; None if nothing was counted in it."""
        hours = self.hours_between(start, end)
        expected = self.hourly_expected[hours]
        is_known = expected > 0
        return float(self.hourly_observed[hours][is_known].sum() / expected[is_known].sum()) if is_known.any() else None

    def relative_departure(self, start: pd.Timestamp, hours: int) -> np.ndarray:
        """Return how far each hour's traffic is from expected, on the square-root scale.

        0 is as expected, and -0.29 is half the traffic. The root makes counting noise about the same at any volume;
        adding one vehicle keeps empty hours finite.
        """
        observed = self.observed(start, hours)
        expected = self.expected(start, hours)
        return np.sqrt((observed + 1) / (expected + 1)) - 1

    @cached_property
    def daily_change(self) -> np.ndarray:
        """Each day's observed over expected traffic, less one; NaN if too little of the day was counted."""
        observed = np.nansum(self.hourly_observed.reshape(-1, 24), axis=1)
        expected = np.nansum(self.hourly_expected.reshape(-1, 24), axis=1)
        if not expected.any():
            return np.full_like(expected, np.nan)
        enough_counted = expected >= _LEAST_SHARE_COUNTED * np.median(expected[expected > 0])
        return np.where(enough_counted, robust.ratio(observed, expected) - 1, np.nan)


def summarise_site(counts: SiteCounts) -> SiteSummary:
    """Return the site's summary. A count that covers several hours is shared evenly between them."""
    days, sums, _ = completed_days(counts, counts.columns())
    expected = expected_counts(counts)
    comparable = ~np.isnan(counts.values + expected)

    cells_counted, observed, expected_where_counted, expected_in_all = hourly_sums(
        counts,
        days[0],
        24 * len(days),
        comparable.sum(axis=1),
        counts.values.sum(axis=1, where=comparable),
        expected.sum(axis=1, where=comparable),
        expected.sum(axis=1, where=counts.in_service & ~np.isnan(expected)),
    )
    was_counted = cells_counted > 0
    mostly_counted = was_counted & (expected_where_counted >= expected_in_all / 2)
    completed = observed * (expected_in_all + 1) / (expected_where_counted + 1)
    return SiteSummary(
        site=counts.site,
        start=days[0],
        hourly_observed=np.where(was_counted, observed, np.nan).astype(np.float32),
        hourly_expected=np.where(was_counted, expected_where_counted, np.nan).astype(np.float32),
        totals=sums.sum(axis=1).astype(np.float32),
        hourly_totals=np.where(mostly_counted, completed, np.nan).astype(np.float32),
        lane_days=lane_days_of(counts),
        service=tuple(counts.service.values()),
        heavy_shares=heavy_shares(counts),
    )


def changes_around(counts: SiteCounts, neighbours: Sequence[SiteSummary]) -> np.ndarray:
    """Return each neighbour's sqrt(observed / expected) - 1, by (row of this site's table, neighbour).

    A row of less than an hour gets the value of the hour that it is in.
    """
    start = counts.start.normalize()
    first_hours = np.asarray((counts.times - start) // HOUR)
    hours_per_row = max(1, counts.interval // HOUR)
    hours = first_hours[-1] + hours_per_row
    if hours_per_row == 1:
        return np.column_stack([site.relative_departure(start, hours)[first_hours] for site in neighbours])
    hours_of_rows = first_hours[:, None] + np.arange(hours_per_row)
    changes = []
    for site in neighbours:
        by_hour = np.array([site.observed(start, hours), site.expected(start, hours)])
        observed, expected = np.nansum(by_hour[:, hours_of_rows], axis=2)
        changes.append(np.sqrt(robust.ratio(observed, expected)) - 1)
    return np.array(changes).T


class Network:
    """The summaries of several sites, by name."""

    def __init__(self, summaries: Mapping[str, SiteSummary]) -> None:
        self.summaries = summaries

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        """Every day from the first that any site has to the last."""
        start = min(summary.start for summary in self.summaries.values())
        end = max(summary.start + len(summary.totals) * DAY for summary in self.summaries.values())
        return pd.date_range(start, end, inclusive="left")

    @cached_property
    def daily_changes(self) -> np.ndarray:
        """Observed over expected traffic, less one, by (site, day)."""
        rows = []
        for summary in self.summaries.values():
            offset = (self.days[0] - summary.start) // DAY
            rows.append(_window(summary.daily_change, offset, len(self.days)))
        return np.array(rows)

    @cached_property
    def median_changes(self) -> tuple[np.ndarray, np.ndarray]:
        """By day: the median site's change, and how many sites have one."""
        return robust.median(self.daily_changes, 0), (~np.isnan(self.daily_changes)).sum(axis=0)

    def neighbours(self, site: str, chosen: Sequence[str] = ()) -> tuple[SiteSummary, ...]:
        """Return the chosen sites, or else those whose days rise and fall most like this one's, the closest first."""
        if chosen:
            return tuple(self.summaries[name] for name in self._names_of(chosen) if name != site)
        if site not in self.summaries:
            return ()
        return tuple(self.summaries[name] for name in self._most_correlated(site)[:MOST_NEIGHBOURS])

    def lenders(self, site: str) -> tuple[SiteSummary, ...]:
        """Return the sites that this one's estimates may borrow from, the closest first."""
        if site not in self.summaries:
            return ()
        return tuple(self.summaries[name] for name in self._most_correlated(site))

    def _names_of(self, typed_names: Sequence[str]) -> list[str]:
        """Return the sites' names as they are spelt here, whatever case they were typed in."""
        names = {name.casefold(): name for name in self.summaries}
        if unknown := [name for name in typed_names if name.casefold() not in names]:
            raise InputError(
                f"There is no site {listed(unknown)} to use as a neighbour. Separate names with semicolons."
            )
        return [names[name.casefold()] for name in typed_names]

    @cached_property
    def _correlation_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By (site, day): the changes cut back and with 0 for gaps, their squares, and 1 where they are known."""
        changes = np.clip(np.nan_to_num(self.daily_changes), -_LARGEST_CHANGE, _LARGEST_CHANGE)
        known = (~np.isnan(self.daily_changes)).astype(np.float32)
        return changes, changes**2, known

    def _most_correlated(self, site: str) -> list[str]:
        """Rank the other sites by sum(x y) / sqrt(sum(x^2) sum(y^2)), over the daily changes that both have."""
        names = list(self.summaries)
        position = names.index(site)
        changes, squares, known = self._correlation_terms
        products = changes @ changes[position]
        their_squares = squares @ known[position]
        this_sites_squares = known @ squares[position]
        correlations = products / np.sqrt(their_squares * this_sites_squares + _TINY)

        # A short count cannot share more days than it has.
        days_needed = min(_FEWEST_SHARED_DAYS, max(1, known[position].sum()))
        usable = known @ known[position] >= days_needed
        usable[position] = False
        ranked = np.flatnonzero(usable)[np.argsort(-correlations[usable], kind="stable")]
        return [names[other] for other in ranked[:_MOST_LENDERS].tolist()]
