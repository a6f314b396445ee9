"""Coarser intervals from finer ones, and sums by the hour."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.counts.clock import repeated, skipped
from analytics.counts.durations import HOUR
from analytics.counts.measures import combine_measures, measures_among
from analytics.counts.series import ROW_COLUMNS, ROW_KEY
from analytics.counts.site_counts import SiteCounts
from analytics.errors import InputError
from analytics.wording import duration_text


def sum_whole_intervals(
    rows: pd.DataFrame, steps: pd.Series, interval: pd.Timedelta, timezone: str | None
) -> pd.DataFrame:
    """Sum rows, each lasting its entry in `steps`, to `interval`. An interval with a part missing gets no row."""
    for step in steps.unique():
        if interval % step:
            raise InputError(
                f"Counts of {duration_text(step)} cannot be summed to {duration_text(interval)}. "
                "Choose an interval that is a whole multiple of theirs."
            )
    measures = measures_among(rows.columns)
    parts = rows[[*ROW_COLUMNS, *measures]].assign(time=rows.time.dt.floor(interval), covered=steps)
    if interval > HOUR:
        parts["fold"] = 0
    groups = parts.groupby(ROW_KEY, observed=True, sort=False)
    sums = groups.agg(count=("count", "sum"), estimated=("estimated", "any"), covered=("covered", "sum"))
    if measures:
        sums = sums.join(combine_measures(parts, ROW_KEY))
    sums = sums.reset_index()
    needed = pd.Series(interval, sums.index)
    if interval > HOUR and timezone and len(sums):
        # A day on which the clocks change is an hour longer or shorter.
        hours = pd.date_range(sums.time.min(), sums.time.max() + interval, freq=HOUR)
        gained = pd.Series(repeated(hours, timezone).astype(int) - skipped(hours, timezone), hours.floor(interval))
        needed += sums.time.map(gained.groupby(level=0).sum()) * HOUR
    elif interval > HOUR and rows.fold.any():
        # With no time zone, a second autumn hour must not stand in for another hour that is missing.
        second_pass = parts[rows.fold.to_numpy() == 1].groupby(ROW_KEY, observed=True, as_index=False).covered.sum()
        needed += sums[ROW_KEY].merge(second_pass, how="left").covered.fillna(0 * HOUR)
    return sums.loc[sums.covered >= needed, [*ROW_COLUMNS, *measures]]


def resample(counts: SiteCounts, interval: pd.Timedelta) -> SiteCounts:
    if interval == counts.interval:
        return counts
    rows = sum_whole_intervals(counts.rows, pd.Series(counts.interval, counts.rows.index), interval, counts.timezone)
    if rows.empty:
        raise InputError(f"{counts.site} has no complete interval of {duration_text(interval)}.")
    return replace(counts, interval=interval).with_rows(rows)


def hourly_sums(counts: SiteCounts, start: pd.Timestamp, hours: int, *by_row: np.ndarray) -> list[np.ndarray]:
    """Sum each array, which has a value for each row of the table, to `hours` hours from `start`.

    A row that covers several hours is shared evenly between them. An hour with no row gets 0.
    """
    hours_per_row = max(1, counts.interval // HOUR)
    first_hours = np.asarray((counts.times - start) // HOUR)
    hours_of_rows = (first_hours[:, None] + np.arange(hours_per_row)).ravel()
    return [
        np.bincount(hours_of_rows, np.repeat(values, hours_per_row), hours)[:hours] / hours_per_row for values in by_row
    ]
