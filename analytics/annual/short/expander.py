"""Expands one short count in the way that was chosen, or in the next best that the data allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from analytics.annual.short.counters import Counters, Slots
from analytics.annual.short.factoring import Factoring
from analytics.annual.short.factors import AXLE, GROWTH, MONTH_WEEKDAY, WEEKDAY, AgencyTable, Factors
from analytics.annual.short.groups import ALL_COUNTERS, Groups
from analytics.annual.short.margins import ENOUGH_TO_TEST, margin_of
from analytics.annual.short.matching import Matcher
from analytics.annual.short.trials import group_errors, likeliest_group, table_errors
from analytics.annual.short.working import GROUPS, MATCHED, TABLE, WAYS, Growth, Lender, Working
from analytics.counts import AXLE_OF_GROUP, ShortCount, Site
from analytics.errors import CannotRun, InputError
from analytics.numerics import robust
from analytics.wording import counted, listed

# Hours that carry less than this share of an average day, such as a few at night, say too little about a year.
_LEAST_SHARE_OF_A_DAY = 0.08
# The 90% error of a year's growth at one site, where the counters cannot show it.
_ASSUMED_GROWTH_MARGIN = 0.05
_COUNTERS_NAMED = 3
_WINDOWS_KEPT = 256
_WHAT_TO_SUPPLY = (
    "A short count needs permanent counters or a table of factors. "
    "Import a counter with a year of counts, or load your agency's table."
)


@dataclass(frozen=True)
class ExpansionSettings:
    """`way` is one of WAYS. With `grow_to`, a site last counted before that year gets a figure for it too."""

    way: str = MATCHED
    grow_to: int | None = None
    table: AgencyTable | None = None

    def __post_init__(self) -> None:
        if self.way not in WAYS:
            raise InputError(f"'{self.way}' is not a way to expand counts. Choose from {listed(WAYS)}.")
        if self.grow_to is not None and not 1900 <= self.grow_to <= 2200:
            raise InputError(f"{self.grow_to} is not a year to grow counts to. Write it like 2030.")


class Expander:
    """`stated_groups` has the factor group of each site that has been given one."""

    def __init__(
        self,
        counters: Counters,
        settings: ExpansionSettings | None = None,
        stated_groups: Mapping[str, str] | None = None,
    ) -> None:
        self.counters = counters
        self.settings = settings or ExpansionSettings()
        self.stated_groups = stated_groups or {}
        # Many counts are made on the same days.
        self.matcher = lru_cache(_WINDOWS_KEPT)(self._matcher)
        self._group_errors = lru_cache(_WINDOWS_KEPT)(
            lambda matcher, by_shape: group_errors(matcher, self.groups, by_shape)
        )

    @cached_property
    def groups(self) -> Groups:
        return Groups(self.counters, self.stated_groups)

    def _matcher(self, slots: Slots) -> Matcher | None:
        window = self.counters.window(slots)
        return Matcher(window) if window.counters else None

    def expand(self, count: ShortCount, site: Site) -> Working:
        """`count` has only whole slots. Raises CannotRun with the reason if there can be no figure."""
        if not len(count.hours):
            raise CannotRun("No whole hour has a count that stands in every lane.")
        if not count.totals.any():
            raise CannotRun("No vehicle was counted, so there is nothing to expand.")
        working = self._in_the_best_way(count, site)
        if working.vehicles < _LEAST_SHARE_OF_A_DAY * working.expanded:
            raise CannotRun("The hours counted carry too little of a day's traffic. Count more hours, by day.")
        return replace(working, axle_factor=self._axle_factor(site, count.year))

    def _in_the_best_way(self, count: ShortCount, site: Site) -> Working:
        way = self.settings.way
        if way == TABLE:
            return self._by_table(count, site)
        if way == MATCHED and (matcher := self.matcher(Slots.of(count))):
            return _by_matching(count, matcher)
        # An agency's table is better than factors of another year, unless groups were asked for.
        if self.settings.table and (way == MATCHED or not self.groups.of_site):
            return self._by_table(count, site)
        return self._by_group(count, site)

    def _by_group(self, count: ShortCount, site: Site) -> Working:
        groups = self.groups
        if not groups.of_site:
            raise CannotRun(_WHAT_TO_SUPPLY)
        group = groups.named(site.factor_group or ALL_COUNTERS)
        year = groups.nearest_year(group, count.year) if group else None
        if group is None or year is None:
            raise CannotRun(f"No permanent counter is in its factor group, {site.factor_group}. Change the groups.")

        matcher = self.matcher(Slots.of(count).moved_to(year))
        lenders: tuple[Lender, ...] = ()
        errors = np.zeros(0)
        if matcher:
            weights = matcher.match(count.totals).weights[0]
            lenders = _lenders(matcher, weights) if year == count.year else ()
            if not site.factor_group:
                group = likeliest_group(matcher, weights, groups)
            errors, their_groups = self._group_errors(matcher, not site.factor_group)
            if (their_groups == group).sum() >= ENOUGH_TO_TEST:
                errors = errors[their_groups == group]
        members = counted(len(groups.members(group, year)), "counter")
        source = f"the {year} factors of {group} ({members})"
        return _factored(count, GROUPS, groups.factors(group, year), errors, source, lenders, group)

    def _by_table(self, count: ShortCount, site: Site) -> Working:
        table = self.settings.table
        if not table:
            raise CannotRun("No table of factors is loaded. Load your agency's, or expand in another way.")
        group = self._table_group(table, site)
        factors = table.factors(group, count.year)
        lenders: tuple[Lender, ...] = ()
        errors = np.zeros(0)
        if matcher := self.matcher(Slots.of(count)):
            lenders = _lenders(matcher, matcher.match(count.totals).weights[0])
            errors = table_errors(matcher.window, table, self.stated_groups)
        source = f"the factors of {group} in {table.source}" if group else f"the factors in {table.source}"
        years = {row.year for row in table.rows if row.group in (group, "")}
        if not years & {None, count.year}:
            source += f", which has none for {count.year} itself"
        if not factors.keys() & {WEEKDAY, MONTH_WEEKDAY}:
            source += ", with no weekday factor"
        return _factored(count, TABLE, factors, errors, source, lenders, group)

    def _table_group(self, table: AgencyTable, site: Site) -> str:
        group = table.group_for(site.factor_group)
        if group is None:
            problem = f"has no group {site.factor_group}" if site.factor_group else "has several groups"
            raise CannotRun(f"{table.source} {problem}. Give the site one of {listed(filter(None, table.groups))}.")
        return group

    def _from_table(self, kind: str, site: Site, year: int) -> float | None:
        table = self.settings.table
        group = table.group_for(site.factor_group) if table else None
        if not table or group is None:
            return None
        factors = table.factors(group, year)
        return float(factors[kind][0]) if kind in factors else None

    def _axle_factor(self, site: Site, year: int) -> float:
        stated = site.details.get("axle_factor", 1)
        factor = self._from_table(AXLE, site, year) if stated == AXLE_OF_GROUP else stated
        if factor is None:
            raise CannotRun("Its axle factor is to come from its group, and no loaded table gives one.")
        return factor

    def growth(self, working: Working, site: Site, later_year: int) -> Growth:
        """Return the counters' growth, or else the table's. The table comes first if it gave the other factors."""
        year = working.count.year
        assumed = _ASSUMED_GROWTH_MARGIN * math.sqrt(later_year - year)
        yearly = [self._from_table(GROWTH, site, each) for each in range(year + 1, later_year + 1)]
        group = working.group if working.way == GROUPS else ALL_COUNTERS
        growths = self.groups.growths(group, year, later_year)
        if None not in yearly and (working.way == TABLE or not len(growths)):
            return Growth(math.prod(filter(None, yearly)), assumed, "the table")
        if not len(growths):
            raise CannotRun(
                f"Growth from {year} to {later_year} needs a permanent counter with both years, "
                "or a table with a growth factor."
            )
        has_enough = len(growths) >= ENOUGH_TO_TEST
        spread = robust.NINETY_PERCENT_WIDTH * float(np.log(growths).std())
        return Growth(
            float(growths.mean()), spread if has_enough else max(spread, assumed), counted(len(growths), "counter")
        )


def _lenders(matcher: Matcher, weights: np.ndarray) -> tuple[Lender, ...]:
    window = matcher.window
    heaviest_first = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    return tuple(Lender(window.counters[row], float(weights[row]), window.values[row]) for row in heaviest_first)


def _by_matching(count: ShortCount, matcher: Matcher) -> Working:
    [weights], [spread] = matcher.match(count.totals)
    errors = matcher.errors
    if len(errors) >= ENOUGH_TO_TEST:
        # A count that is unlike any counter is less certain than one with a twin.
        errors = errors * spread / matcher.left_out.spreads
    vehicles = float(count.totals.sum())
    margin = margin_of(errors, count.hours_counted, vehicles)
    lenders = _lenders(matcher, weights)
    source = f"the same hours at {listed((lender.counter.site for lender in lenders), _COUNTERS_NAMED)}"
    return Working(count, MATCHED, float(vehicles / (weights @ matcher.ratios)), margin, len(errors), source, lenders)


def _factored(
    count: ShortCount,
    way: str,
    factors: Factors,
    errors: np.ndarray,
    source: str,
    lenders: tuple[Lender, ...],
    group: str,
) -> Working:
    days = Factoring(Slots.of(count)).days(count.totals, factors)
    expanded = float(sum(day.factored for day in days) / sum(day.share for day in days))
    margin = margin_of(errors, count.hours_counted, count.totals.sum())
    return Working(count, way, expanded, margin, len(errors), source, lenders, days, group)
