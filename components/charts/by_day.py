"""A long stretch of a timeline by days, where its hours would be a smear."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.baseline import lane_days_of
from analytics.cache import cached
from analytics.counts import DAY, SiteCounts
from analytics.filling import CleanCounts
from analytics.flagging import Scores
from components.charts.timelines import Period
from components.charts.traces import line
from components.shared.theme import Trace, colour

# Up to this length, each day's peaks can be told apart on a screen.
_LONGEST_BY_INTERVAL = 35 * DAY
# A day has a total from this share of its usual traffic counted. The little that is missing is taken as usual.
_LEAST_COUNTED = 0.75


def days_to_draw(counts: SiteCounts, period: Period) -> SiteCounts | None:
    """Return the lanes' daily totals if the period is too long for the site's own intervals; else None."""
    start, end = period
    is_long = min(end, counts.end) - max(start, counts.start) > _LONGEST_BY_INTERVAL
    return _daily_totals(counts) if is_long and counts.interval < DAY else None


@cached
def _daily_totals(counts: SiteCounts) -> SiteCounts | None:
    """None if a lane has no whole day, as it would then vanish from the chart."""
    lane_days = lane_days_of(counts)
    totals = np.where(lane_days.counted_share >= _LEAST_COUNTED, lane_days.totals, np.nan).round()
    if np.isnan(totals).all(axis=0).any():
        return None
    table = pd.DataFrame(totals.astype(float), lane_days.days, counts.table.columns)
    return SiteCounts.from_table(counts.site, table)


def daily_peaks(scores: Scores) -> Scores:
    return replace(scores, score=scores.score.resample("D").max())


def daily_estimates(cleaned: CleanCounts, columns: Sequence[int]) -> list[Trace]:
    """Return a dashed line for each lane, through the clean totals of the days on which any of it is faulty."""
    counts = cleaned.counts
    totals = pd.DataFrame(cleaned.values, counts.times).resample("D").sum(min_count=counts.per_day)
    totals = totals.where(pd.DataFrame(cleaned.faulty, counts.times).resample("D").max())
    traces: list[Trace] = []
    for column in columns:
        if totals[column].notna().any():
            trace = line(totals.index, totals[column].to_numpy(), DAY, "Estimate", colour(column), 0)
            trace.update(showlegend=not traces, legendgroup="estimates")
            trace["line"]["dash"] = "dash"
            traces.append(trace)
    return traces
