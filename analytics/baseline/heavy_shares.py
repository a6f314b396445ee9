"""Each lane's usual share of heavy vehicles.

Shares are compared by their odds, heavy over light, so that 2% against 6% is as far as 50% against 75%.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.counts import DAY, Calendar, Lane, SiteCounts, Weeks, is_heavy
from analytics.numerics import first_to_last, robust

# A day with fewer vehicles has a share that is mostly chance.
_FEWEST_VEHICLES = 50
# Two shares are unlike if their odds differ by this factor, and they by this much. Seasons alone do one or the other.
UNLIKE_ODDS = 3.0
_UNLIKE_BY = 0.05
# Most lanes' shares lie between these. Where a lane has had two levels, this tells which to trust.
_ORDINARY_SHARES = (0.01, 0.25)
# The level at which a lane began or ended is that of a third of its working days, within these bounds.
_FEWEST_END_DAYS = 3
_MOST_END_DAYS = 20
# Keeps the odds of none and of all finite.
_LEAST_SHARE = 0.001


@dataclass(frozen=True)
class HeavyShare:
    """The share of a lane's vehicles that are usually heavy, and the period in which it has classes."""

    lane: Lane
    share: float
    start: pd.Timestamp
    end: pd.Timestamp


def log_odds(share: np.ndarray | float) -> np.ndarray:
    bounded = np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE)
    return np.log(bounded / (1 - bounded))


def are_unlike(one_share: float, other_share: float) -> bool:
    """Return whether two shares differ by more than seasons explain."""
    odds_apart = abs(log_odds(one_share) - log_odds(other_share))
    return bool(odds_apart >= np.log(UNLIKE_ODDS) and abs(one_share - other_share) >= _UNLIKE_BY)


def heavy_vehicles(measures: Mapping[str, np.ndarray]) -> np.ndarray | None:
    """Return the sum of the heavy classes among some measures; None if no class is known to be heavy."""
    heavy = [values for name, values in measures.items() if is_heavy(name)]
    return np.sum(heavy, axis=0) if heavy else None


def working_days(weeks: Weeks) -> np.ndarray:
    """Return, by day, whether it is Monday to Friday and none of the holidays that many countries keep."""
    holidays = Calendar().holidays(weeks.monday, weeks.monday + weeks.days * DAY)
    return (weeks.weekday < 5) & ~weeks.dates.isin(list(holidays))


def daily_shares(weeks: Weeks, heavy: np.ndarray, vehicles: np.ndarray) -> np.ndarray:
    """Return a lane's heavy share on each working day, as lorries keep off the others; NaN where it is unknown."""
    is_known = ~np.isnan(heavy + vehicles)
    heavy_by_day = np.nansum(weeks.fold(np.where(is_known, heavy, 0)), axis=1)
    vehicles_by_day = np.nansum(weeks.fold(np.where(is_known, vehicles, 0)), axis=1)
    is_usable = vehicles_by_day >= _FEWEST_VEHICLES
    # A count of one weekend has only those days to go by.
    if (is_usable_working_day := is_usable & working_days(weeks)).any():
        is_usable = is_usable_working_day
    return np.where(is_usable, robust.ratio(heavy_by_day, vehicles_by_day), np.nan)


def usual_share(daily: np.ndarray) -> float | None:
    """Return the level of some `daily_shares` that is most likely the true one; None if none is known.

    That is the median, unless the lane began or ended at another level, since a fault may last for most of the
    record. Then it is the level that is nearest to ordinary shares, or of two ordinary ones the earlier.
    """
    known = daily[~np.isnan(daily)]
    if not len(known):
        return None
    median = float(np.median(known))
    days = min(len(known) // 3, _MOST_END_DAYS)
    if days < _FEWEST_END_DAYS:
        return median
    levels = (float(np.median(known[:days])), median, float(np.median(known[-days:])))
    distinct = [level for level in levels if level == median or are_unlike(level, median)]
    return min(distinct, key=_distance_from_ordinary)


def _distance_from_ordinary(share: float) -> float:
    return float(abs(log_odds(share) - log_odds(np.clip(share, *_ORDINARY_SHARES))))


def heavy_shares(counts: SiteCounts) -> tuple[HeavyShare, ...]:
    """Return the usual share of each lane that has one."""
    heavy = heavy_vehicles({name: counts.measure(name) for name in counts.measures if is_heavy(name)})
    if heavy is None:
        return ()
    weeks = Weeks.of(counts)
    shares = []
    for column, lane in enumerate(counts.lanes):
        share = usual_share(daily_shares(weeks, heavy[:, column], counts.values[:, column]))
        if share is not None:
            rows = np.flatnonzero(~np.isnan(heavy[:, column]))
            shares.append(HeavyShare(lane, share, *counts.period(first_to_last(rows))))
    return tuple(shares)
