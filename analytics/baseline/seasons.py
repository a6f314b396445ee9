"""Whether a step in a site's traffic is only the time of year.

A step is set against the same weeks of the site's other years. Where there are none, it is set against the sites
whose seasons are most like this one's. One year cannot tell a sudden step at many sites, such as a lockdown, from
the start of a season, so other sites alone make no sudden step usual.

Traffic is in logarithms throughout, so a change is a difference. The last axis of every array is the days.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from analytics.baseline.lane_days import LaneDays
from analytics.baseline.network import SiteSummary
from analytics.baseline.regimes import SMALLEST_STEP
from analytics.counts import DAY, Period
from analytics.numerics import robust

_WEEK = 7
_WEEKS_A_YEAR = 365.25 / _WEEK
_MOST_YEARS_AWAY = 5
# A period has a level if this share of its days were counted.
_LEAST_COUNTED = 0.5
# What the season leaves of a change is nothing if it is under this share of the change, and too small to be a step,
_MOST_LEFT = 0.6
_SMALLEST_CHANGE = -np.log(1 - SMALLEST_STEP)
# or if it is within this many standard deviations of what the season leaves at other times, as weather does.
_NOISE_SDS = 3
# That noise is measured only if there are this many other days to measure it on.
_FEWEST_FOR_NOISE = 90
# Another site has this one's seasons if their weeks correlate by this much, over this many weeks away from the change.
_ALIKE_SEASONS = 0.6
_FEWEST_WEEKS = 12
# The median of several sites is used, so that works beside the next counter do not pass for a season.
_MOST_SITES = 7
_FEWEST_SITES = 3
# Other sites vouch for no larger change, since a closure empties every counter along its road.
_LARGEST_SHARED = np.log(4)
# A step is sudden if this share of the change over six weeks came from one week to the next.
_SUDDEN_SHARE = 0.75


class Step(NamedTuple):
    """An average day had `normal` vehicles in one period and `changed` in another. The step lies at `day`."""

    day: pd.Timestamp
    normal: float
    changed: float
    normal_period: Period
    changed_period: Period

    @property
    def size(self) -> float:
        return float(np.log1p(self.changed) - np.log1p(self.normal))


@dataclass(frozen=True, eq=False)
class SeasonalTraffic:
    """A site's traffic on each day from `start`, and that of any other sites by (site, day)."""

    start: pd.Timestamp
    traffic: np.ndarray
    other_sites: np.ndarray

    @classmethod
    def of(cls, lane_days: LaneDays, others: Sequence[SiteSummary] = ()) -> "SeasonalTraffic":
        days = lane_days.days
        other_totals = np.reshape([other.reliable_totals_on(days) for other in others], (len(others), len(days)))
        return cls(lane_days.start, np.log1p(lane_days.reliable_totals), np.log1p(other_totals))

    def is_usual(self, step: Step) -> bool:
        """Return whether the time of year explains the step."""
        if len(years := self._counting(self._other_years, step)):
            return self._explain(years, step)
        return not self._is_sudden(step) and self.is_shared(step)

    def is_shared(self, step: Step) -> bool:
        """Return whether the sites whose seasons are like this one's changed with it."""
        counting = self._counting(self.other_sites, step)
        if not len(counting) or abs(step.size) > _LARGEST_SHARED:
            return False
        alike = self._with_alike_seasons(counting, step)
        # In a small network, half of the other sites will do.
        return len(alike) >= min(_FEWEST_SITES, len(counting) / 2) and self._explain(alike, step)

    @cached_property
    def _other_years(self) -> np.ndarray:
        """The site's traffic some whole years earlier and later, by (shift, day)."""
        # Whole weeks, so that weekdays meet weekdays.
        shifts = [_WEEK * round(years * _WEEKS_A_YEAR) for years in range(1, _MOST_YEARS_AWAY + 1)]
        reach = shifts[-1]
        padded = np.pad(self.traffic, reach, constant_values=np.nan)
        firsts = [reach + way * shift for shift in shifts for way in (-1, 1)]
        return np.array([padded[first : first + len(self.traffic)] for first in firsts])

    def _days(self, period: Period) -> slice:
        start, end = period
        return slice((start - self.start) // DAY, -((self.start - end) // DAY))

    def _sizes_in(self, sources: np.ndarray, step: Step) -> np.ndarray:
        """Return each source's change between the step's two periods."""
        changed = _level(sources[:, self._days(step.changed_period)])
        return changed - _level(sources[:, self._days(step.normal_period)])

    def _counting(self, sources: np.ndarray, step: Step) -> np.ndarray:
        return sources[~np.isnan(self._sizes_in(sources, step))]

    def _explain(self, sources: np.ndarray, step: Step) -> bool:
        left = abs(step.size - np.median(self._sizes_in(sources, step)))
        is_small = left < min(_MOST_LEFT * abs(step.size), _SMALLEST_CHANGE)
        return bool(is_small or left < _NOISE_SDS * self._noise(sources, step))

    def _noise(self, sources: np.ndarray, step: Step) -> float:
        """Return the spread of what the sources leave unexplained, of changes between periods like the step's."""
        levelled = sources - robust.median(sources - self.traffic)[:, None]
        remainder = self.traffic - robust.median(levelled, 0)
        earlier, later = map(self._days, sorted((step.normal_period, step.changed_period)))
        before = _level(sliding_window_view(remainder, earlier.stop - earlier.start))
        after = _level(sliding_window_view(remainder, later.stop - later.start))[later.start - earlier.start :]
        pairs = min(len(before), len(after))
        changes = after[:pairs] - before[:pairs]
        return float(np.nan_to_num(robust.spread(changes, fewest=_FEWEST_FOR_NOISE)))

    def _is_sudden(self, step: Step) -> bool:
        def week(number: int) -> np.ndarray:
            first = (step.day - self.start) // DAY + number * _WEEK
            return _level(self.traffic[max(0, first) : max(0, first + _WEEK)])

        at_once = abs(week(0) - week(-1))
        in_all = np.fmax(abs(week(2) - week(-3)), abs(step.size))
        return bool(at_once >= _SUDDEN_SHARE * in_all)

    def _with_alike_seasons(self, sites: np.ndarray, step: Step) -> np.ndarray:
        """Return the traffic of the sites with the most alike seasons, each scaled to swing as far as this one's.

        They are chosen without the changed days, or some would be chosen for having changed then by chance.
        """
        outside_the_change = self.traffic.copy()
        outside_the_change[self._days(step.changed_period)] = np.nan
        # Moves and not levels, so that a step elsewhere in the year spoils few of them.
        site_moves = _moves(outside_the_change)
        their_moves = _moves(sites)
        is_known = ~np.isnan(their_moves + site_moves)
        site_moves = np.where(is_known, site_moves, 0)
        their_moves = np.where(is_known, their_moves, 0)
        site_swing = np.linalg.norm(site_moves, axis=1)
        their_swing = np.linalg.norm(their_moves, axis=1)
        correlations = robust.ratio((site_moves * their_moves).sum(axis=1), site_swing * their_swing)

        alike = np.flatnonzero((correlations >= _ALIKE_SEASONS) & (is_known.sum(axis=1) >= _FEWEST_WEEKS))
        chosen = alike[np.argsort(-correlations[alike])][:_MOST_SITES]
        return sites[chosen] * (site_swing[chosen] / their_swing[chosen])[:, None]


def _moves(traffic: np.ndarray) -> np.ndarray:
    """Return how far each week's level is from that of three weeks before."""
    whole_weeks = traffic.shape[-1] // _WEEK
    weeks = _level(traffic[..., : whole_weeks * _WEEK].reshape(*traffic.shape[:-1], whole_weeks, _WEEK))
    return weeks[..., 3:] - weeks[..., :-3]


def _level(traffic: np.ndarray) -> np.ndarray:
    return robust.median(traffic, fewest=max(1, int(np.ceil(_LEAST_COUNTED * traffic.shape[-1]))))
