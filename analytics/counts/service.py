"""The periods in which a lane exists, and in which a site was being counted at all."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts.lanes import Lane
from analytics.counts.series import SiteSeries
from analytics.numerics import first_to_last

# A lane that starts this many counted days after its site, or stops so long before it, was opened or closed.
# Anything shorter is an outage of its detector.
_OPENED_AFTER_DAYS = 42
# A lane that is absent for more than a year of counted days was closed in between.
_CLOSED_AFTER_DAYS = 366
# A lane with under this share of the counts that its period could hold is a slip, such as a mistyped name.
_STRAY_SHARE = 0.05
# A gap of up to this many days is an outage, however short the count.
_LONGEST_OUTAGE_OF_A_SURVEY = 7
# With fewer counted days than this in the year before and the year after a gap, the counts are short surveys.
_PERMANENT_FROM_DAYS = 60
# Nor is a gap an outage if it is this many times as long as the counts on one side of it.
_GAP_TO_COUNTS = 10


class ServicePeriod(NamedTuple):
    """The end is exclusive. No start or no end means for as long as the site is counted."""

    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None


ALWAYS = (ServicePeriod(),)


def infer_service(series: SiteSeries) -> dict[Lane, tuple[ServicePeriod, ...]]:
    """Return each lane's periods in service, judged from when it has counts.

    Only the time in which the site was counting says anything about a lane: an outage of the whole site closes
    nothing.
    """
    has_count = ~np.isnan(series.values)
    counted_rows = np.flatnonzero(series.was_counted)
    return {
        lane: _lane_periods(series, counted_rows, np.flatnonzero(has_count[counted_rows, column]))
        for column, lane in enumerate(series.lanes)
    }


def _lane_periods(series: SiteSeries, counted_rows: np.ndarray, present: np.ndarray) -> tuple[ServicePeriod, ...]:
    """`present` holds the positions in `counted_rows` at which this lane has a count."""
    if not len(present):
        return ALWAYS
    is_stray = len(present) < _STRAY_SHARE * (present[-1] - present[0] + 1) or (
        len(present) < min(series.per_day, _STRAY_SHARE * len(counted_rows))
    )
    longest_gap = 0 if is_stray else _CLOSED_AFTER_DAYS * series.per_day
    # In a count of a few weeks, a lane that is absent for most of them has opened or closed too.
    longest_edge = 0 if is_stray else min(_OPENED_AFTER_DAYS * series.per_day, max(len(present), 7 * series.per_day))
    periods = []
    for run in np.split(present, np.flatnonzero(np.diff(present) > longest_gap + 1) + 1):
        start, end = series.period(first_to_last(counted_rows[run]))
        from_the_start = run[0] == present[0] and run[0] <= longest_edge
        to_the_end = run[-1] == present[-1] and len(counted_rows) - 1 - run[-1] <= longest_edge
        periods.append(ServicePeriod(None if from_the_start else start, None if to_the_end else end))
    return tuple(periods)


def between_surveys(series: SiteSeries) -> np.ndarray:
    """Return, for each row of the table, whether it lies between two separate surveys.

    A gap at a permanent counter is an outage, and is filled. Between surveys nobody was counting, and nothing is.
    """
    counted_rows = np.flatnonzero(series.was_counted)
    counted_days = np.unique(
        (counted_rows + (series.start - series.start.normalize()) // series.interval) // series.per_day
    )
    between = np.zeros(len(series.times), bool)
    for before in np.flatnonzero(np.diff(counted_rows) - 1 > _LONGEST_OUTAGE_OF_A_SURVEY * series.per_day).tolist():
        gap = slice(counted_rows[before] + 1, counted_rows[before + 1])
        first_day = gap.start / series.per_day
        stop_day = gap.stop / series.per_day
        days_before = np.sum((counted_days >= first_day - 365) & (counted_days <= first_day + 1))
        days_after = np.sum((counted_days >= stop_day - 1) & (counted_days <= stop_day + 365))
        longest_outage = min(_CLOSED_AFTER_DAYS, _GAP_TO_COUNTS * min(days_before, days_after))
        between[gap] = days_before + days_after < _PERMANENT_FROM_DAYS or stop_day - first_day > longest_outage
    return between
