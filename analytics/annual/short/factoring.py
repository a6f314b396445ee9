"""The Traffic Monitoring Guide's arithmetic: each day's vehicles times its factors, averaged over the days."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.annual.short.counters import Slots
from analytics.annual.short.factors import (
    MONTH,
    MONTH_WEEKDAY,
    PERIODS,
    WEEKDAY,
    WEEKEND_HOUR,
    WORKING_HOUR,
    Factors,
)
from analytics.errors import CannotRun


class FactoredDay(NamedTuple):
    """`share` is that of the day's traffic which the counted hours usually carry."""

    day: pd.Timestamp
    vehicles: float
    share: float
    month_factor: float
    weekday_factor: float

    @property
    def factored(self) -> float:
        return self.vehicles * self.month_factor * self.weekday_factor


class Factoring:
    """Applies factors to counts that were made in the same slots. Its methods raise CannotRun for a missing one."""

    def __init__(self, slots: Slots) -> None:
        self._step = slots.step
        self._times = slots.times
        self._months = self._times.month.to_numpy() - 1
        self._weekdays = self._times.day_of_week.to_numpy()
        self._hours_of_day = self._times.hour.to_numpy()

    def aadt(self, vehicles: np.ndarray, factors: Factors) -> float:
        """`vehicles` are by slot. For whole days this is the plain mean of vehicles x month x weekday."""
        shares = self._shares(factors)
        months, weekdays = self._day_factors(factors)
        return float(np.sum(vehicles * months * weekdays, where=~np.isnan(shares)) / np.nansum(shares))

    def days(self, vehicles: np.ndarray, factors: Factors) -> tuple[FactoredDay, ...]:
        """Return the terms of `aadt`, a day at a time."""
        shares = self._shares(factors)
        months, weekdays = self._day_factors(factors)
        used = np.flatnonzero(~np.isnan(shares))
        days, firsts, day_of_slot = np.unique(
            self._times.to_numpy()[used].astype("datetime64[D]"), return_index=True, return_inverse=True
        )
        sums = np.bincount(day_of_slot, vehicles[used])
        day_shares = np.bincount(day_of_slot, shares[used])
        return tuple(
            map(FactoredDay, map(pd.Timestamp, days), sums, day_shares, months[used[firsts]], weekdays[used[firsts]])
        )

    def _day_factors(self, factors: Factors) -> tuple[np.ndarray, np.ndarray]:
        """Return each slot's month and weekday factor. One that stands for both is given as the month's."""
        ones = np.ones(len(self._months))
        if MONTH_WEEKDAY in factors:
            return _looked_up(factors, MONTH_WEEKDAY, 7 * self._months + self._weekdays), ones
        # Some agencies' month factors are for working days, and need no weekday factor.
        weekdays = _looked_up(factors, WEEKDAY, self._weekdays) if WEEKDAY in factors else ones
        return _looked_up(factors, MONTH, self._months), weekdays

    def _shares(self, factors: Factors) -> np.ndarray:
        """Return the share of its day's traffic that each slot usually carries; NaN for a slot that is not used."""
        if self._step == 24:
            return np.ones(len(self._months))
        working = factors.get(WORKING_HOUR, np.full(24, np.nan))
        weekend = factors.get(WEEKEND_HOUR, working)
        hours = (self._hours_of_day[:, None] + np.arange(self._step)) % 24
        shares = np.where(self._weekdays[:, None] < 5, working[hours], weekend[hours]).sum(axis=1)
        return shares if shares.sum() > 0 else self._shares_of_whole_days()

    def _shares_of_whole_days(self) -> np.ndarray:
        """With no hour factors, every time of day must weigh the same, so any slots left over are not used."""
        times_of_day = pd.Series(self._hours_of_day)
        if times_of_day.nunique() * self._step < 24:
            raise CannotRun("Only a part of the day was counted, and the factors give no hour's share of the day.")
        is_used = times_of_day.groupby(times_of_day).cumcount() < times_of_day.value_counts().min()
        return np.where(is_used, self._step / 24, np.nan)


def _looked_up(factors: Factors, kind: str, periods: np.ndarray) -> np.ndarray:
    found = factors.get(kind, np.full(len(PERIODS[kind]), np.nan))[periods]
    if np.isnan(found).any():
        raise CannotRun(f"The factors have none for {PERIODS[kind][periods[np.isnan(found)][0]]}.")
    return found
