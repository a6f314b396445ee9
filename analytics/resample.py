"""Coarser intervals from finer ones."""

import pandas as pd

from analytics.clock import repeated, skipped
from analytics.counts import HOUR, ROW_COLUMNS, ROW_KEY, SiteCounts
from analytics.errors import InputError
from analytics.phrases import duration_text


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
    parts = rows[ROW_COLUMNS].assign(time=rows.time.dt.floor(interval), covered=steps)
    if interval > HOUR:
        parts["fold"] = 0
    sums = (
        parts.groupby(ROW_KEY, observed=True, sort=False)
        .agg(count=("count", "sum"), estimated=("estimated", "any"), covered=("covered", "sum"))
        .reset_index()
    )
    needed = pd.Series(interval, sums.index)
    if interval > HOUR and timezone and len(sums):
        hours = pd.date_range(sums.time.min(), sums.time.max() + interval, freq=HOUR)
        gained = pd.Series(repeated(hours, timezone).astype(int) - skipped(hours, timezone), hours.floor(interval))
        needed += sums.time.map(gained.groupby(level=0).sum()) * HOUR
    elif interval > HOUR:
        # With no time zone, a second autumn hour must not stand in for another hour that is missing.
        second = parts[rows.fold.to_numpy() == 1].groupby(ROW_KEY, observed=True).covered.sum()
        needed += second.reindex(pd.MultiIndex.from_frame(sums[ROW_KEY]), fill_value=0 * HOUR).to_numpy()
    return sums.loc[sums.covered >= needed, ROW_COLUMNS]


def resample(counts: SiteCounts, interval: pd.Timedelta) -> SiteCounts:
    if interval == counts.interval:
        return counts
    rows = sum_whole_intervals(counts.rows, pd.Series(counts.interval, counts.rows.index), interval, counts.timezone)
    if rows.empty:
        raise InputError(f"{counts.site} has no complete interval of {duration_text(interval)}.")
    return SiteCounts.from_rows(counts.site, interval, rows, counts.timezone)
