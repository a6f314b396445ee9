"""Groups of permanent counters with the same season and week, and each group's factors."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from analytics.annual.short.counters import Counters
from analytics.annual.short.factors import (
    GROWTH,
    MONTH,
    PERIODS,
    WEEKDAY,
    Factor,
    Factors,
    counter_factors,
    precision_of,
)
from analytics.numerics import robust

ALL_COUNTERS = "All counters"
NO_COUNTERS = "Factors need a permanent counter with most of a year measured. Import one, or load your agency's table."
# The guide asks that a group's factors be known to this share, with 95% confidence.
WANTED_PRECISION = 0.1

# The guide suggests three to six groups, of five to eight counters or more.
_MOST_GROUPS = 6
_COUNTERS_PER_GROUP = 5
_SMALLEST_GROUP = 3
# A year that is mostly estimates would only repeat the season of the counters that it borrowed from.
_LEAST_MEASURED = 0.5


class GroupSummary(NamedTuple):
    """`precision` is the mean over the twelve month factors, and `worst` that of the least certain."""

    group: str
    year: int
    sites: tuple[str, ...]
    precision: float | None
    worst: float | None

    @property
    def is_precise(self) -> bool:
        return self.precision is not None and self.precision <= WANTED_PRECISION

    def verdict(self) -> str:
        if self.precision is None:
            return "One counter cannot show how precise its factors are."
        result = "within" if self.is_precise else "short of"
        return f"Its month factors are known to {self.precision:.1%}, {result} the guide's {WANTED_PRECISION:.0%}."


class Groups:
    """Counters are in the group that is `stated` for them, or else in the one that clustering suggests."""

    def __init__(self, counters: Counters, stated: Mapping[str, str]) -> None:
        # By year and site.
        self._factors: dict[int, dict[str, Factors]] = {}
        self._aadt: dict[int, dict[str, float]] = {}
        for year, of_year in counters.by_year.items():
            for counter in of_year:
                factors = counter_factors(counter)
                if counter.measured_share >= _LEAST_MEASURED and np.isfinite(_season_and_week(factors)).all():
                    self._factors.setdefault(year, {})[counter.site] = factors
                    self._aadt.setdefault(year, {})[counter.site] = counter.aadt
        self.suggested = suggest_groups(self._profiles())
        spellings: dict[str, str] = {}
        self.of_site = {}
        for site, suggestion in self.suggested.items():
            name = stated.get(site) or suggestion
            self.of_site[site] = spellings.setdefault(name.casefold(), name)
        self._spellings = spellings | {ALL_COUNTERS.casefold(): ALL_COUNTERS}
        self._means: dict[tuple[str, int, str], Factors] = {}

    def _profiles(self) -> dict[str, np.ndarray]:
        """A site's years are averaged, so that it is in the same group in all of them."""
        by_site: dict[str, list[np.ndarray]] = {}
        for of_year in self._factors.values():
            for site, factors in of_year.items():
                by_site.setdefault(site, []).append(np.log(_season_and_week(factors)))
        return {site: np.mean(years, axis=0) for site, years in by_site.items()}

    def named(self, typed: str) -> str | None:
        return self._spellings.get(typed.casefold())

    def members(self, group: str, year: int) -> list[str]:
        return [site for site in self._factors.get(year, {}) if group in (self.of_site[site], ALL_COUNTERS)]

    def nearest_year(self, group: str, year: int) -> int | None:
        """Return the year whose factors serve for this one: itself, or else the nearest that the group has."""
        years = [other for other in self._factors if self.members(group, other)]
        return min(years, key=lambda other: (abs(other - year), other), default=None)

    def factors(self, group: str, year: int, leaving_out: str = "") -> Factors:
        """Return the mean of the members' factors; nothing if there is no member."""
        key = group, year, leaving_out if group in (self.of_site.get(leaving_out), ALL_COUNTERS) else ""
        if key not in self._means:
            members = [self._factors[year][site] for site in self.members(group, year) if site != leaving_out]
            kinds = members[0] if members else ()
            self._means[key] = {kind: robust.mean(np.array([member[kind] for member in members]), 0) for kind in kinds}
        return self._means[key]

    def growths(self, group: str, year: int, later_year: int) -> np.ndarray:
        """Return the later AADT over the earlier, for each member that has both."""
        later = self._aadt.get(later_year, {})
        return np.array([later[site] / self._aadt[year][site] for site in self.members(group, year) if site in later])

    def _groups_and_years(self) -> Iterator[tuple[str, int]]:
        for year, of_year in self._factors.items():
            names = sorted({self.of_site[site] for site in of_year} - {ALL_COUNTERS})
            for group in names if len(names) == 1 else [*names, ALL_COUNTERS]:
                yield group, year

    def rows(self) -> list[Factor]:
        """Return every group's table. Growth is that from the year before."""
        rows = []
        for group, year in self._groups_and_years():
            members = [self._factors[year][site] for site in self.members(group, year)]
            for kind in members[0]:
                by_period = np.array([member[kind] for member in members]).T
                for period, values in zip(PERIODS[kind], by_period, strict=True):
                    rows += _row(group, year, kind, period, values[~np.isnan(values)])
            rows += _row(group, year, GROWTH, "", self.growths(group, year - 1, year))
        return rows

    def summaries(self) -> list[GroupSummary]:
        summaries = []
        for group, year in self._groups_and_years():
            sites = self.members(group, year)
            by_month = np.array([self._factors[year][site][MONTH] for site in sites]).T
            precisions = [precision for values in by_month if (precision := precision_of(values)) is not None]
            mean = float(np.mean(precisions)) if precisions else None
            summaries.append(GroupSummary(group, year, tuple(sites), mean, max(precisions, default=None)))
        return summaries


def _season_and_week(factors: Factors) -> np.ndarray:
    return np.concatenate([factors[MONTH], factors[WEEKDAY]])


def _row(group: str, year: int, kind: str, period: str, values: np.ndarray) -> list[Factor]:
    if not len(values):
        return []
    return [Factor(group, year, kind, period, float(values.mean()), len(values), precision_of(values))]


def suggest_groups(profiles: Mapping[str, np.ndarray]) -> dict[str, str]:
    """Cluster sites by Ward's method on their log factors. The groups are numbered from the flattest up."""
    points = np.array(list(profiles.values()))
    labels = np.zeros(len(points), int)
    if (wanted := min(_MOST_GROUPS, len(points) // _COUNTERS_PER_GROUP)) > 1:
        from scipy.cluster.hierarchy import fcluster, linkage  # slow to import

        labels = _without_small_groups(points, fcluster(linkage(points, "ward"), wanted, "maxclust"))
    flattest_first = sorted(set(labels), key=lambda label: np.abs(points[labels == label]).mean())
    return {site: f"Group {flattest_first.index(label) + 1}" for site, label in zip(profiles, labels, strict=True)}


def _without_small_groups(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Join each group that is too small to the one whose centre is nearest, the smallest first."""
    while True:
        names, sizes = np.unique(labels, return_counts=True)
        smallest = sizes.argmin()
        if sizes[smallest] >= _SMALLEST_GROUP:
            return labels
        centres = np.array([points[labels == name].mean(axis=0) for name in names])
        distances = np.linalg.norm(centres - centres[smallest], axis=1)
        distances[smallest] = np.inf
        labels = np.where(labels == names[smallest], names[distances.argmin()], labels)
