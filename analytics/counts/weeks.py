"""A site's counts arranged by day and time of day."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.counts.durations import DAY
from analytics.counts.site_counts import SiteCounts


@dataclass(frozen=True)
class Weeks:
    """The whole weeks, Monday to Sunday, that hold a site's table. Days are numbered from 0 at `monday`."""

    monday: pd.Timestamp
    # A multiple of seven.
    days: int
    # The intervals in a day, those before the table's first row, and those in the table.
    per_day: int
    rows_before: int
    length: int

    @classmethod
    def of(cls, counts: SiteCounts) -> "Weeks":
        monday = counts.start.normalize() - counts.start.day_of_week * DAY
        rows_before = (counts.start - monday) // counts.interval
        length = len(counts.times)
        weeks = math.ceil((rows_before + length) / (7 * counts.per_day))
        return cls(monday, 7 * weeks, counts.per_day, rows_before, length)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.monday, periods=self.days, unit="s")

    @property
    def weekday(self) -> np.ndarray:
        """Each day's weekday, with Monday as 0."""
        return np.arange(self.days) % 7

    @property
    def table_days(self) -> slice:
        """The days from that of the table's first row to that of its last."""
        return slice(self.day_of(0), self.day_of(self.length - 1) + 1)

    def fold(self, values: np.ndarray) -> np.ndarray:
        """Reshape (the table's rows, ...) to (days, times of day, ...), with NaN before and after the table."""
        other_axes = values.shape[1:]
        padded = np.full((self.days * self.per_day, *other_axes), np.nan)
        padded[self.rows_before : self.rows_before + self.length] = values
        return padded.reshape(self.days, self.per_day, *other_axes)

    def unfold(self, by_day: np.ndarray) -> np.ndarray:
        """Undo `fold`."""
        padded = by_day.reshape(-1, *by_day.shape[2:])
        return padded[self.rows_before : self.rows_before + self.length]

    def repeat(self, week: np.ndarray) -> np.ndarray:
        """Repeat values by (day of the week, time of day, column) to have a row for each row of the table."""
        return self.unfold(np.tile(week, (self.days // 7, 1, 1)))

    def rows(self, first_day: int, stop_day: int) -> slice:
        """Return the table's rows from `first_day` up to, but not including, `stop_day`."""
        return slice(self._rows_before(first_day), self._rows_before(stop_day))

    def _rows_before(self, day: int) -> int:
        midnight_row = day * self.per_day - self.rows_before
        return min(max(midnight_row, 0), self.length)

    def day_of(self, row: int) -> int:
        return (row + self.rows_before) // self.per_day


def by_week(by_day: np.ndarray) -> np.ndarray:
    """Reshape (days, ...) to (weeks, weekdays, ...)."""
    return by_day.reshape(-1, 7, *by_day.shape[1:])
