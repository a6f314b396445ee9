"""A short count's AADTs: the whole site's and each direction's, with their ranges and reasons."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.annual import EXPANDED_GRADE, NO_GRADE, PROVISIONAL_ABOVE, PROVISIONAL_GRADE, Aadt, rounded_aadt
from analytics.annual.short.counters import hours_in
from analytics.annual.short.expander import Expander
from analytics.annual.short.margins import ENOUGH_TO_TEST
from analytics.annual.short.working import MATCHED, Growth, Working
from analytics.counts import ShortCount, Site, Span
from analytics.errors import CannotRun
from analytics.wording import counted, listed, period_text

# Directions are expanded together, unless that would lose over this share of the hours that one of them has.
_MOST_HOURS_LOST = 0.5
# The 90% error of a direction's share of the year, from whole days and from a part of one, where it may be tidal.
_SPLIT_MARGIN = 0.04
_PART_DAY_SPLIT_MARGIN = 0.5


class Expansion(NamedTuple):
    """A count's figures, the whole site's first, and their working: for all its lanes, or for each direction."""

    figures: list[Aadt]
    workings: list[Working]
    growth: Growth | None = None


def expand_site(
    expander: Expander, site: Site, counts: Sequence[ShortCount], open_faults: Sequence[Span], last_year: int
) -> dict[int, Expansion]:
    """Return by year a site's short counts, expanded. `last_year` is the latest with counts of any kind.

    `open_faults` stay in the figures, whose ranges cover them being set aside too.
    """
    expansions = {}
    for count in counts:
        expansion = expand_count(expander, site, count)
        faults = [span for span in open_faults if len(count.hours) and span.overlaps(*count.period())]
        if faults:
            without = expand_count(expander, site, count.without(faults)).figures
            pairs = zip(expansion.figures, without, strict=True)
            expansion = expansion._replace(figures=[_with_doubt(*pair, count, faults) for pair in pairs])
        expansions[count.year] = expansion
    later_year = expander.settings.grow_to
    if later_year and later_year > last_year and last_year in expansions:
        expansions[later_year] = _grown(expander, site, expansions[last_year], later_year)
    return expansions


def expand_count(expander: Expander, site: Site, count: ShortCount) -> Expansion:
    together = count.whole()
    apart = [count.of_direction(direction).whole() for direction in count.directions]
    most_hours = max((len(part.hours) for part in apart), default=0)
    by_direction: dict[str, Aadt] = {}
    workings = []
    for part in [together] if len(together.hours) >= (1 - _MOST_HOURS_LOST) * most_hours else apart:
        try:
            working = expander.expand(part, site)
        except CannotRun as reason:
            by_direction |= {
                direction: _no_figure(part, direction, str(reason)) for direction in part.directions or ("",)
            }
            continue
        workings.append(working)
        by_direction |= {direction: _figure(working, direction) for direction in part.directions}
    directions = [figure for direction, figure in by_direction.items() if direction]
    return Expansion([_whole_site(list(by_direction.values()), workings), *directions], workings)


def _no_figure(count: ShortCount, direction: str, reason: str) -> Aadt:
    share = count.hours_counted / hours_in(count.year)
    return Aadt.lacking(count.site, direction, count.year, share, reason)


def _figure(working: Working, direction: str) -> Aadt:
    """A direction gets the share of the figure that it had of the vehicles."""
    count = working.count
    share = float(count.of_direction(direction).totals.sum()) / working.vehicles
    margin = working.margin
    if len(count.directions) > 1:
        part_lacking = max(0, 1 - count.hours_counted / 24)
        margin = math.hypot(margin, _SPLIT_MARGIN + _PART_DAY_SPLIT_MARGIN * part_lacking**2)
    aadt = share * working.aadt
    return Aadt(
        count.site,
        direction,
        count.year,
        rounded_aadt(aadt),
        rounded_aadt(aadt * math.exp(-margin)),
        rounded_aadt(aadt * math.exp(margin)),
        EXPANDED_GRADE,
        working.way,
        min(1, working.vehicles / working.expanded / (hours_in(count.year) / 24)),
        " ".join(_sentences(working)),
    )


def _whole_site(parts: Sequence[Aadt], workings: Sequence[Working]) -> Aadt:
    if lacking := [part for part in parts if part.grade == NO_GRADE]:
        which = f"There is no figure for {listed(part.direction for part in lacking)}. " if workings else ""
        return replace(lacking[0], direction="", reason=which + lacking[0].reason)
    aadt = rounded_aadt(sum(part.aadt for part in parts))
    low = rounded_aadt(sum(working.aadt * math.exp(-working.margin) for working in workings))
    high = rounded_aadt(sum(working.aadt * math.exp(working.margin) for working in workings))
    reason = parts[0].reason if len(workings) == 1 else "The sum of its directions, which were expanded one by one."
    return replace(parts[0], direction="", aadt=aadt, low=min(low, aadt), high=max(high, aadt), reason=reason)


def _sentences(working: Working) -> Iterator[str]:
    count = working.count
    surveys = count.surveys()
    when = period_text(*count.period()) if len(surveys) == 1 else f"in {len(surveys)} surveys"
    yield f"A short count of {counted(count.hours_counted, 'hour')}, {when}, expanded with {working.source}."
    if working.axle_factor != 1:
        yield f"Its axle factor is {working.axle_factor:g}."
    if not working.tested_on:
        yield "The range is assumed, as no permanent counter can test it."
    elif working.tested_on < ENOUGH_TO_TEST:
        yield f"The range is partly assumed, as only {counted(working.tested_on, 'counter')} can test it."
    if working.way == MATCHED:
        doubtful = [lender for lender in working.lenders if lender.counter.is_provisional]
        if sum(lender.weight * lender.counter.margin for lender in doubtful) > PROVISIONAL_ABOVE:
            yield f"It may move once {listed((lender.counter.site for lender in doubtful), 3)} has been reviewed."


def _with_doubt(figure: Aadt, without: Aadt, count: ShortCount, faults: Sequence[Span]) -> Aadt:
    """`without` is the same figure with the undecided faults set aside."""
    lanes = [lane for lane in count.lanes if figure.direction in ("", lane.direction)]
    faults = [span for span in faults if any(span.covers(lane) for lane in lanes)]
    if figure.grade == NO_GRADE or not faults:
        return figure
    undecided = counted(len(faults), "undecided fault")
    if without.grade == NO_GRADE:
        # A lane that is wholly in doubt may have carried as much as the busiest.
        by_lane = np.nansum(count.values, axis=0)
        in_doubt = [lane in lanes and any(span.covers(lane) for span in faults) for lane in count.lanes]
        of_figure = by_lane[[lane in lanes for lane in count.lanes]].sum()
        lacking = (by_lane.max() - by_lane[in_doubt]).sum() / max(of_figure, 1)
        low, high = figure.low, rounded_aadt(figure.high * (1 + lacking))
        doubt = f"{undecided} could leave it with no figure."
    else:
        change = without.aadt - figure.aadt
        if abs(change) <= PROVISIONAL_ABOVE * figure.aadt:
            return replace(figure, open_faults=len(faults))
        low, high = min(figure.low, without.low), max(figure.high, without.high)
        doubt = f"{undecided} could move it by {change:+,.0f}."
    reason = f"{figure.reason} {doubt}"
    return replace(figure, low=low, high=high, grade=PROVISIONAL_GRADE, reason=reason, open_faults=len(faults))


def _grown(expander: Expander, site: Site, expansion: Expansion, later_year: int) -> Expansion:
    whole_site = expansion.figures[0]
    try:
        if whole_site.grade == NO_GRADE:
            raise CannotRun(f"There is no figure for {whole_site.year} to grow from.")
        growth = expander.growth(expansion.workings[0], site, later_year)
    except CannotRun as lack:
        figures = [Aadt.lacking(each.site, each.direction, later_year, 0, str(lack)) for each in expansion.figures]
        return Expansion(figures, [])

    reason = (
        f"Not counted: the figure of {whole_site.year} times a growth of {growth.factor:.4g}, from {growth.source}."
    )

    def grown(figure: Aadt) -> Aadt:
        aadt = figure.aadt * growth.factor
        below = math.hypot(math.log(figure.aadt / figure.low), growth.margin) if figure.low else math.inf
        above = math.hypot(math.log(figure.high / figure.aadt), growth.margin) if figure.aadt else 0
        return replace(
            figure,
            year=later_year,
            aadt=rounded_aadt(aadt),
            low=rounded_aadt(aadt * math.exp(-below)),
            high=rounded_aadt(aadt * math.exp(above)),
            method=f"{figure.method}-grown",
            measured_share=0,
            reason=reason,
            open_faults=0,
        )

    whole_site, *directions = map(grown, expansion.figures)
    if directions:
        whole_site = replace(whole_site, aadt=rounded_aadt(sum(part.aadt for part in directions)))
    return Expansion([whole_site, *directions], expansion.workings, growth)
