"""How far an event would move its site's AADT if it were decided faulty.

Filling a site again for each of its events would take many times as long as finding them. So a long event gets the
daily model that its gap would get, and a short one the expected counts. `benchmarks/aadt.py` compares both with
what deciding really does.
"""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytics.annual.support import days_in_service, what_is_lacking
from analytics.baseline import LaneDays, SiteSummary, expected_counts, reads_zero, typical_counts
from analytics.counts import DAY, SiteCounts, Span, year_period
from analytics.filling import LONG_GAP_DAYS, Seasons, estimate_seasons
from analytics.flagging import Event
from analytics.numerics import robust

# The filler follows the lanes that are left, and the other sites. These are the shares of their departure that it
# carries over, on average.
_FOLLOWS_OTHER_LANES = 0.5
_FOLLOWS_OTHER_SITES = 0.9
_NEAREST_SITES = 8
# The baseline takes an event of this length for a new level, and so cannot say what would replace it.
_FOLLOWED_FROM = 5 * DAY
_AROUND = 14 * DAY


def is_long(span: Span) -> bool:
    return span.duration >= LONG_GAP_DAYS * DAY


def year_of(span: Span) -> int:
    return (span.start + span.duration / 2).year


def counted_and_expected(counts: SiteCounts, span: Span) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each lane, the vehicles counted in a short span and those that would be put in their place."""
    rows = counts.between(span.start, span.end)
    expected = _from_days_around(counts, span) if span.duration >= _FOLLOWED_FROM else expected_counts(counts)[rows]
    observed = counts.values[rows]
    is_compared = ~np.isnan(observed + expected) & counts.in_service[rows]
    observed = observed.sum(axis=0, where=is_compared)
    expected = expected.sum(axis=0, where=is_compared)
    inside = np.array([span.covers(lane) for lane in counts.lanes])
    others = (observed[~inside].sum() + 1) / (expected[~inside].sum() + 1)
    return observed * inside, expected * inside * (1 + _FOLLOWS_OTHER_LANES * (min(others, 2) - 1))


def _from_days_around(counts: SiteCounts, span: Span) -> np.ndarray:
    """Return the typical week during a span, at the level that each lane has before and after it."""
    typical = typical_counts(counts)
    around = np.r_[counts.between(span.start - _AROUND, span.start), counts.between(span.end, span.end + _AROUND)]
    observed = counts.values[around]
    level = robust.ratio(np.nansum(observed, axis=0), np.nansum(typical[around], axis=0, where=~np.isnan(observed)))
    return typical[counts.between(span.start, span.end)] * np.nan_to_num(level, nan=1)


def with_vehicles(counts: SiteCounts, event: Event) -> Event:
    """Add what a short event's effect is worked out from. This is the only step that needs the counts."""
    if event.measure or is_long(event.span):
        return event
    observed, expected = counted_and_expected(counts, event.span)
    return replace(event, vehicles=(float(observed.sum()), float(expected.sum())))


def seasons_without(seasons: Seasons, span: Span, lenders: Sequence[SiteSummary]) -> Seasons:
    """Return the site's daily totals as they would be with a long span set aside."""
    lane_days = seasons.lane_days
    columns = [column for column, lane in enumerate(lane_days.lanes) if span.covers(lane)]
    days = slice(max(0, lane_days.day_of(span.start)), lane_days.day_of(span.end.ceil("D")))
    remaining = lane_days.without(days, columns)
    # As in `without_faults`: zeros that are left teach nothing about the lane, though they stay in the figure.
    only_zeros = reads_zero(np.where(remaining.counted, remaining.totals, np.nan))
    only_zeros &= remaining.counted.sum(axis=0) <= lane_days.counted.sum(axis=0) / 2
    after = estimate_seasons(
        remaining.without(slice(None), [column for column in columns if only_zeros[column]]), lenders
    )
    after.totals[remaining.counted] = np.nan
    return after


def with_effects(events: Sequence[Event], lane_days: LaneDays, lenders: Sequence[SiteSummary]) -> tuple[Event, ...]:
    """Give each event its `impact`. It has none if its year has no AADT, or would be left with none.

    Nor has a fault in a measure, which leaves the counts as they are.
    """
    if not events:
        return ()
    seasons = estimate_seasons(lane_days, lenders)
    years = {year: days_in_service(lane_days, year) for year in lane_days.years if not what_is_lacking(seasons, year)}
    result = []
    for event in events:
        span = event.span
        change = None
        if event.vehicles and year_of(span) in years:
            observed, expected = event.vehicles
            if not span.direction and not span.lanes:
                expected *= 1 + _FOLLOWS_OTHER_SITES * _departure_elsewhere(span, lenders)
            else:
                expected *= 1 + _FOLLOWS_OTHER_SITES * (1 - _FOLLOWS_OTHER_LANES) * _departure_elsewhere(span, lenders)
            change = (expected - observed) / years[year_of(span)]
        elif is_long(span) and years and not event.measure:
            change = _effect_of_long_span(seasons, span, lenders, years)
        result.append(replace(event, impact=None if change is None else round(float(change), 1)))
    return tuple(result)


def _effect_of_long_span(
    seasons: Seasons, span: Span, lenders: Sequence[SiteSummary], years: Mapping[int, int]
) -> float | None:
    after = seasons_without(seasons, span, lenders)
    change = after.all_totals - seasons.all_totals
    changes = [
        change[seasons.lane_days.years[year]].sum() / days
        for year, days in years.items()
        if span.overlaps(*year_period(year)) and not what_is_lacking(after, year)
    ]
    return max(changes, key=abs, default=None)


def _departure_elsewhere(span: Span, lenders: Sequence[SiteSummary]) -> float:
    """Return the median site's traffic over its expected during the span, less one."""
    ratios = [
        ratio for lender in lenders[:_NEAREST_SITES] if (ratio := lender.ratio_during(span.start, span.end)) is not None
    ]
    return statistics.median(ratios) - 1 if ratios else 0
