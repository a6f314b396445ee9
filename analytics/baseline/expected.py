"""What each lane is expected to carry.

The expected count is the median of the same time of the week in the weeks around, scaled to the level of the days
around. The work is done on square roots of counts, where counting noise is the same at any volume.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from analytics.baseline.bursts import frequent_bursts
from analytics.baseline.regimes import find_regimes
from analytics.cache import cached
from analytics.counts import SiteCounts, Weeks, by_week
from analytics.numerics import robust

# The standard deviation of the root of a Poisson count.
COUNTING_NOISE = 0.5
# Adding 3/8 before the root keeps that standard deviation down to small counts.
_ANSCOMBE_OFFSET = 0.375
# Weeks on each side that give the weekly pattern: enough to outvote a few odd ones.
_WEEKS_AROUND = 15
# Days on each side that give the level, so that it follows the seasons.
_DAYS_AROUND = 7
# Days on each side that give the level over half a year.
_HALF_YEAR_DAYS_AROUND = 7 * _WEEKS_AROUND
# Days of the same kind, on each side, that correct the shape of the day.
_WORKDAYS_AROUND = 10
_WEEKENDS_AROUND = 4
# A day's volume is judged only if the part that was counted usually carries this share of it.
_LEAST_SHARE_COUNTED = 0.3
# A lane is as good as dead while its level is under this share of the highest that it reaches.
_DEAD_LEVEL = 0.05
# The quiet days around New Year run from this day of December to this day of January.
_YEAR_END_FIRST_DAY = 22
_YEAR_END_LAST_DAY = 3
# A count of up to this many days has too few to spare those.
_SHORT_COUNT_DAYS = 28


def root(counts: np.ndarray) -> np.ndarray:
    """Return sqrt(count + 3/8), which is half of Anscombe's transform."""
    return np.sqrt(counts + _ANSCOMBE_OFFSET)


def unroot(roots: np.ndarray) -> np.ndarray:
    """Return the counts that have these roots, and never a negative count."""
    return np.maximum(np.maximum(roots, 0) ** 2 - _ANSCOMBE_OFFSET, 0)


@dataclass(frozen=True, eq=False)
class Baseline:
    """A site's counts beside two estimates of what they should be. All three are roots, by (day, time of day, lane)."""

    weeks: Weeks
    # What was counted.
    roots: np.ndarray
    # The same time of the week over about half a year, or as far as the nearest lasting change.
    usual: np.ndarray
    # The same, but following the level and shape of the days around. Neither passes the lane's highest count.
    recent: np.ndarray
    # Vehicles a day, by (day, lane), with the weekly pattern taken out.
    volumes: np.ndarray
    # For each direction, each day's regime: a number that goes up by one at each lasting change.
    regimes: dict[str, np.ndarray]
    # For each direction, by (day, time of day): the frequent bursts, which are left out of what is expected.
    bursts: dict[str, np.ndarray]


@cached
def baseline_of(counts: SiteCounts) -> Baseline:
    weeks = Weeks.of(counts)
    values = weeks.fold(counts.values)
    roots = root(values)
    typical = typical_days(counts, weeks)
    volumes = _daily_volumes(values, typical)
    ordinary_volumes = _without_year_end(volumes, weeks)

    usual = np.empty_like(roots)
    recent = np.empty_like(roots)
    regimes = {}
    bursts = {}
    for direction in counts.directions:
        columns = counts.columns(direction)
        regimes[direction] = find_regimes(ordinary_volumes[:, columns])
        fit = partial(_expected_roots, typical[..., columns], ordinary_volumes[:, columns], regimes[direction], weeks)
        usual[..., columns], recent[..., columns] = fit(roots[..., columns])
        bursts[direction] = frequent_bursts(values[..., columns], unroot(recent[..., columns]), weeks)
        if bursts[direction].any():
            refitted = fit(np.where(bursts[direction][..., None], np.nan, roots[..., columns]))
            for estimate, better in zip((usual, recent), refitted, strict=True):
                estimate[..., columns] = robust.first_known(better, estimate[..., columns])
    return Baseline(weeks, roots, usual, recent, volumes, regimes, bursts)


@cached
def expected_counts(counts: SiteCounts) -> np.ndarray:
    """Return the vehicles expected from the weeks around, shaped like the site's table."""
    baseline = baseline_of(counts)
    return unroot(baseline.weeks.unfold(baseline.recent))


@cached
def typical_counts(counts: SiteCounts) -> np.ndarray:
    """Return the vehicles of the site's median week, repeated to the shape of its table.

    Unlike `expected_counts`, this does not follow the seasons, a lasting change or a long fault.
    """
    return Weeks.of(counts).repeat(_typical_week(counts))


def typical_days(counts: SiteCounts, weeks: Weeks) -> np.ndarray:
    """Return the typical week repeated over all the weeks, by (day, time of day, lane)."""
    return np.tile(_typical_week(counts), (weeks.days // 7, 1, 1))


@cached
def _typical_week(counts: SiteCounts) -> np.ndarray:
    """Return median counts by (day of the week, time of day, lane), over the days on which the lane had traffic."""
    weeks = Weeks.of(counts)
    values = weeks.fold(counts.values)
    had_traffic = np.nansum(values, axis=1, keepdims=True) > 0
    never_had_traffic = ~had_traffic.any(axis=0)
    values = np.where(had_traffic | never_had_traffic, values, np.nan)

    same_weekday = robust.median(by_week(values), 0, fewest=robust.FEWEST_FOR_MEDIAN)
    workday = robust.median(values[weeks.weekday < 5], 0)
    weekend_day = robust.median(values[weeks.weekday >= 5], 0)
    same_kind_of_day = np.repeat([workday, weekend_day], [5, 2], axis=0)
    any_day = robust.median(values, 0)
    return robust.first_known(same_weekday, same_kind_of_day, any_day)


def _same_time_of_week(roots: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Return each cell's median over the same time in the other weeks around, by (day, time of day, lane)."""
    usual = robust.neighbours_median(by_week(roots), _WEEKS_AROUND, fewest=robust.FEWEST_FOR_MEDIAN).reshape(
        roots.shape
    )
    lanes_with_few_weeks = (np.isnan(usual) & ~np.isnan(roots)).any(axis=(0, 1))
    if lanes_with_few_weeks.any():
        stand_in = _from_similar_days(roots[..., lanes_with_few_weeks], weeks)
        usual[..., lanes_with_few_weeks] = robust.first_known(usual[..., lanes_with_few_weeks], stand_in)
    return usual


def _from_similar_days(roots: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Return a stand-in for the same time of the week, where the weeks are too few.

    A working day takes the other working days. Saturday and Sunday differ, so each takes the same day of any other
    week, and the other weekend days only if there is none.
    """
    is_workday = weeks.weekday < 5
    same_kind_of_day = np.empty_like(roots)
    for days in (is_workday, ~is_workday):
        same_kind_of_day[days] = robust.neighbours_median(roots[days], _WEEKS_AROUND)
    same_weekend_day = robust.neighbours_median(by_week(roots), _WEEKS_AROUND).reshape(roots.shape)
    same_weekend_day[is_workday] = np.nan
    return robust.first_known(same_weekend_day, same_kind_of_day)


def _daily_volumes(values: np.ndarray, typical: np.ndarray) -> np.ndarray:
    """Return vehicles a day by (day, lane), as if each day were an average day of the week.

    Both arguments are counts by (day, time of day, lane). A day's volume is observed over typical in the intervals
    that were counted, times the lane's mean typical day. It is NaN if too little of the day was counted.
    """
    # One more vehicle a day keeps a dead lane's ratio finite.
    typical = typical + 1 / values.shape[1]
    present = ~np.isnan(values) & ~np.isnan(typical)
    observed = np.where(present, values, 0).sum(axis=1)
    typical_where_counted = np.where(present, typical, 0).sum(axis=1)
    typical_whole_day = np.nansum(typical, axis=1)
    enough_counted = typical_where_counted >= _LEAST_SHARE_COUNTED * typical_whole_day
    ratios = np.where(enough_counted, robust.ratio(observed, typical_where_counted), np.nan)
    return ratios * typical_whole_day.mean(axis=0)


def _without_year_end(volumes: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Blank the days around New Year. Every road is quiet then, which is a holiday and not a new level."""
    if weeks.days <= _SHORT_COUNT_DAYS:
        return volumes
    dates = weeks.dates
    late_december = (dates.month == 12) & (dates.day >= _YEAR_END_FIRST_DAY)
    early_january = (dates.month == 1) & (dates.day <= _YEAR_END_LAST_DAY)
    return np.where((late_december | early_january)[:, None], np.nan, volumes)


def _expected_roots(
    typical: np.ndarray, volumes: np.ndarray, regimes: np.ndarray, weeks: Weeks, roots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return one direction's `usual` and `recent` roots, by (day, time of day, lane).

    Each is a level times the weekly pattern. `recent` has a correction for the shape of the day too.
    """
    levels = _levels(volumes, regimes, _DAYS_AROUND)
    level_roots = root(levels)[:, None]
    # A dead lane's zeros, divided by its level of zero, make a pattern in which every interval has the whole day's
    # traffic. Once the lane is back, that would expect thousands of vehicles an hour.
    is_dead = (levels < _DEAD_LEVEL * levels.max(axis=0))[:, None]
    expected = _same_time_of_week(np.where(is_dead, np.nan, roots) / level_roots, weeks) * level_roots
    if is_dead.any():
        typical_day = np.nansum(typical, axis=1).mean(axis=0)
        typical_at_level = root(typical * np.nan_to_num(robust.ratio(levels, typical_day))[:, None])
        lacks_pattern = is_dead | (np.isnan(expected) & is_dead.any(axis=0))
        expected = np.where(lacks_pattern, typical_at_level, expected)

    half_year_roots = root(_levels(volumes, regimes, _HALF_YEAR_DAYS_AROUND))[:, None]
    usual = np.where(is_dead, expected, expected * half_year_roots / level_roots)
    recent = expected + ~is_dead * _shape_correction(np.where(is_dead, np.nan, roots - expected), regimes, weeks)
    lowest = root(np.zeros(1))
    highest = np.fmax.reduce(roots.reshape(-1, roots.shape[2]))
    return np.clip(usual, lowest, highest), np.clip(recent, lowest, highest)


def _levels(volumes: np.ndarray, regimes: np.ndarray, reach: int) -> np.ndarray:
    """Return, by (day, lane), the median volume of `reach` days on each side in the same regime. It has no gaps."""
    nearby = robust.neighbours_median(volumes, reach, regimes, fewest=robust.FEWEST_FOR_MEDIAN)
    if np.isnan(nearby).any():
        nearby = pd.DataFrame(nearby).groupby(regimes).ffill().groupby(regimes).bfill().to_numpy()
    return robust.first_known(nearby, robust.median(volumes, 0), 1)


def _shape_correction(residuals: np.ndarray, regimes: np.ndarray, weeks: Weeks) -> np.ndarray:
    """Return the median residual of the same hour on nearby days of the same kind, shaped like `residuals`.

    Works and seasons change the shape of the day as well as its level, and weekends differently from working days.
    """
    per_hour = max(1, weeks.per_day // 24) if weeks.per_day % 24 == 0 else 1
    by_hour = residuals.reshape(weeks.days, -1, per_hour, residuals.shape[2])
    hourly_means = robust.mean(by_hour, 2)
    correction = np.zeros_like(hourly_means)
    for days, reach in (
        (weeks.weekday < 5, _WORKDAYS_AROUND),
        (weeks.weekday == 5, _WEEKENDS_AROUND),
        (weeks.weekday == 6, _WEEKENDS_AROUND),
    ):
        correction[days] = robust.neighbours_median(
            hourly_means[days], reach, regimes[days], fewest=robust.FEWEST_FOR_MEDIAN
        )
    return np.repeat(np.nan_to_num(correction), per_hour, axis=1)
