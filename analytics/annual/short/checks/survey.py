"""One survey, with what the checks set it against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.annual.short import Window
from analytics.counts import Calendar, Lane, ShortCount, Span
from analytics.explain import SUGGESTIONS
from analytics.flagging import Event, Fact
from analytics.numerics import robust

WORKING_DAY = 0
_SATURDAY = 5
_SUNDAY = 6
# Roughly how a road's traffic lies over the day, for when no permanent counter shows it.
_ANY_ROAD = np.array([1, 1, 1, 1, 1, 2, 5, 7, 7, 6, 6, 6, 6, 6, 7, 8, 8, 8, 6, 5, 4, 3, 2, 1]) / 104
# These checks work out no chance. A fault passes the queue's strictest cut-off, and a doubt its normal one.
FAULT_SCORE = 12.0
DOUBT_SCORE = 7.0


@dataclass(frozen=True, eq=False)
class Survey:
    """`window` has the permanent counters in the same slots, if any was counting."""

    count: ShortCount
    calendar: Calendar
    window: Window | None

    @cached_property
    def hours_of_day(self) -> np.ndarray:
        return self.count.hours % 24

    @cached_property
    def weekdays(self) -> np.ndarray:
        return self.count.times.day_of_week.to_numpy()

    @cached_property
    def holidays(self) -> dict[pd.Timestamp, str]:
        return self.calendar.holidays(*self.count.period())

    @cached_property
    def kinds_of_day(self) -> np.ndarray:
        """By slot: WORKING_DAY, or the weekday of a Saturday or Sunday. A holiday is a Sunday."""
        kinds = np.where(self.weekdays < _SATURDAY, WORKING_DAY, self.weekdays)
        if self.holidays:
            kinds[self.count.times.normalize().isin(list(self.holidays))] = _SUNDAY
        return kinds

    @cached_property
    def usual(self) -> np.ndarray:
        """The share of an average day that each slot carried on the median road."""
        if self.window:
            return np.median(self.window.values / self.window.aadt[:, None], axis=0) + 1e-4
        return _ANY_ROAD[(self.hours_of_day[:, None] + np.arange(self.count.step)) % 24].sum(axis=1)

    def mean_day(self, values: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """Return the mean of some slots for each hour of the day; NaN for an hour that has none."""
        slots = slots & ~np.isnan(values)
        hours = self.hours_of_day[slots]
        return robust.ratio(np.bincount(hours, values[slots], 24), np.bincount(hours, minlength=24))

    def event(
        self,
        kind: str,
        fact: Fact,
        cause: str,
        lanes: tuple[Lane, ...] = (),
        slots: tuple[int, int] = (0, -1),
        score: float = FAULT_SCORE,
        suggestion: str = "",
    ) -> Event:
        """Return an event from the first to the last of `slots`. No lanes means all."""
        count = self.count
        members = frozenset(lanes if 0 < len(lanes) < len(count.lanes) else [Lane("", "")])
        span = Span(count.site, members, *count.period(*slots))
        return Event(span, ("rules",), kind, score, (fact,), cause, suggestion or SUGGESTIONS[cause])
