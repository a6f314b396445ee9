"""The checks of FHWA's Travel Monitoring Analysis System (TMAS) that look at whole days and months."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.baseline import baseline_of, typical_counts
from analytics.counts import DAY, SiteCounts, Span, Weeks
from analytics.explain import percent_text
from analytics.flagging import Event, Fact, clusters
from analytics.methods.rules.scoring import advisory_event
from analytics.numerics import robust
from analytics.settings import Settings
from analytics.wording import counted, listed

# How far from the site's usual split a day must be, so that a one-way pair is left alone.
_UNUSUAL_SPLIT = 0.08
# With fewer vehicles in a day, chance alone moves the split by much of that.
_FEWEST_VEHICLES = 400
# Days with an odd split are one event across a break of up to this many, such as a weekend.
_BRIDGED_DAYS = 2
# A month's mean needs this many counted days.
_FEWEST_DAYS_IN_MONTH = 7
# A shorter count cannot be expected to have a complete day for each weekday.
_FEWEST_DAYS_FOR_WEEKDAYS = 28
# Keeps the remark to one line.
_MOST_MONTHS_NAMED = 4


@dataclass(frozen=True)
class DirectionalSplit(Fact):
    """One of two directions had an unusual share of the traffic. Shares are from 0 to 1."""

    direction: str
    share: float
    usual_share: float

    def gist(self) -> str:
        return "the split between the directions is unusual"

    def sentence(self) -> str:
        return f"Direction {self.direction} had {self.share:.0%} of the traffic, where {self.usual_share:.0%} is usual."


@dataclass(frozen=True)
class MonthChange(Fact):
    """Some months in a row had, on average, `ratio` times the traffic of the same months a year before."""

    months: int
    ratio: float

    def sentence(self) -> str:
        return f"{counted(self.months, 'month')} had {percent_text(self.ratio)} vehicles than a year before."


def directional_splits(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield the days on which one direction had more than `settings.split` per cent, where that is not usual."""
    if len(counts.directions) != 2:
        return
    weeks = Weeks.of(counts)
    # Only the intervals in which every lane was counted are summed.
    has_gap = np.isnan(counts.values).any(axis=1, keepdims=True)
    observed = np.nansum(weeks.fold(np.where(has_gap, np.nan, counts.values)), axis=1)
    usual = np.nansum(weeks.fold(np.where(has_gap, np.nan, typical_counts(counts))), axis=1)
    whole_intervals = np.nansum(weeks.fold(~has_gap[:, 0]), axis=1)
    enough_counted = (whole_intervals >= weeks.per_day / 2) & (observed.sum(axis=1) >= _FEWEST_VEHICLES)

    direction = counts.directions[0]
    columns = counts.columns(direction)
    shares = robust.ratio(observed[:, columns].sum(axis=1), observed.sum(axis=1))
    usual_shares = robust.ratio(usual[:, columns].sum(axis=1), usual.sum(axis=1))
    is_lopsided = np.abs(shares - 0.5) > settings.split / 100 - 0.5
    is_unusual = np.abs(shares - usual_shares) > _UNUSUAL_SPLIT
    is_odd = enough_counted & is_lopsided & is_unusual

    for days in clusters.runs(is_odd, _BRIDGED_DAYS):
        odd_days = days.start + np.flatnonzero(is_odd[days])
        fact = DirectionalSplit(direction, float(shares[odd_days].mean()), float(usual_shares[odd_days].mean()))
        span = Span.of(counts.site, "", (), *counts.period(weeks.rows(days.start, days.stop)))
        yield advisory_event(span, "directional_split", fact, "unclear")


def month_changes(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield the runs of months that are more than `settings.month_change` per cent from the year before."""
    if counts.end - counts.start <= 365 * DAY:
        return
    limit = settings.month_change / 100
    for direction in counts.directions:
        means = _monthly_means(counts, direction)
        ratios = robust.ratio(means.to_numpy(), means.shift(12).to_numpy())
        rises = clusters.runs(ratios - 1 > limit)
        falls = clusters.runs(1 - ratios > limit)
        for months in rises + falls:
            start = means.index[months.start]
            end = means.index[months.stop - 1] + pd.offsets.MonthBegin()
            span = Span.of(counts.site, direction, (), start, min(end, counts.end))
            fact = MonthChange(months.stop - months.start, float(ratios[months].mean()))
            yield advisory_event(span, "month_change", fact, "lasting_change")


def _monthly_means(counts: SiteCounts, direction: str) -> pd.Series:
    """Return the direction's mean vehicles a day, by the first day of each month; NaN if too few were counted."""
    baseline = baseline_of(counts)
    volumes = baseline.volumes[:, counts.columns(direction)].sum(axis=1)
    by_month = pd.Series(volumes, baseline.weeks.dates).resample("MS")
    return by_month.mean().where(by_month.count() >= _FEWEST_DAYS_IN_MONTH)


def coverage_remarks(counts: SiteCounts) -> list[str]:
    """Return a remark on the incomplete days, if there are any. A gap is not an event, as there is nothing to judge."""
    coverage = counts.coverage("D")
    days = coverage.index
    complete_days = days[coverage == 1]
    if len(complete_days) == len(days):
        return []
    remark = f"{len(days) - len(complete_days):,} of {counted(len(days), 'day')} are incomplete."
    lacking = _weekdays_by_month(days) - _weekdays_by_month(complete_days)
    if lacking and len(days) >= _FEWEST_DAYS_FOR_WEEKDAYS:
        months = sorted({(year, month) for year, month, _ in lacking})
        names = [f"{calendar.month_abbr[month]} {year}" for year, month in months]
        remark += f" Some weekday has no complete day in {listed(names, _MOST_MONTHS_NAMED)}."
    return [remark]


def _weekdays_by_month(days: pd.DatetimeIndex) -> set[tuple[int, int, int]]:
    """Return each (year, month, day of the week) among the days."""
    return set(zip(days.year, days.month, days.day_of_week, strict=True))
