"""A group's occurrences at one site side by side, for those that differ too much in lanes or length to be overlaid."""

import math
from collections.abc import Sequence

import numpy as np

from analytics.baseline import expected_counts, typical_counts
from analytics.counts import DAY, SiteCounts
from analytics.numerics import robust
from analytics.wording import duration_text
from components.charts.occurrence import Occurrence, open_first
from components.charts.small_charts import MOST_CHARTS, SmallChart, shown_text, small_charts
from components.shared.row_names import where_text
from components.shared.theme import Figure

# On either side of an occurrence, half its length is shown, and at least this many intervals.
_FEWEST_INTERVALS_AROUND = 6
# A chart with more intervals than this shows means.
_MOST_POINTS = 150
# What is expected from the weeks around follows a fault that lasts longer than this, and would hide it.
_LONGEST_AGAINST_RECENT = 7 * DAY


def occurrences_side_by_side(counts: SiteCounts, occurrences: Sequence[Occurrence]) -> Figure:
    """Return a chart for each occurrence, of its own lanes and hours. The open ones come first."""
    return small_charts(
        [_occurrence_chart(counts, each) for each in open_first(occurrences)[:MOST_CHARTS]],
        f"{shown_text(len(occurrences), 'occurrences')} side by side",
        "Vehicles in the flagged lanes. Each figure is the change where shaded.",
    )


def _occurrence_chart(counts: SiteCounts, occurrence: Occurrence) -> SmallChart:
    span = occurrence.span
    columns = counts.columns_of(span)
    usual = typical_counts(counts) if span.duration > _LONGEST_AGAINST_RECENT else expected_counts(counts)
    flagged = counts.between(span.start, span.end)
    around = max(_FEWEST_INTERVALS_AROUND, (flagged.stop - flagged.start) // 2)
    shown = slice(max(0, flagged.start - around), min(len(counts.times), flagged.stop + around))

    def totals(rows: slice) -> np.ndarray:
        """Return the observed and the expected total of the lanes, as two rows with the same gaps."""
        in_service = counts.in_service[rows, columns]
        both = np.array([table[rows, columns].sum(axis=1, where=in_service) for table in (counts.values, usual)])
        return np.where(in_service.any(axis=1) & ~np.isnan(both[0]), both, np.nan)

    observed_total, expected_total = np.nansum(totals(flagged), axis=1)
    ratio = float(observed_total / expected_total) if expected_total > 0 else None
    step = _intervals_per_point(shown.stop - shown.start, counts.per_day)
    observed, expected = _means(totals(shown), step)
    start = counts.times[shown.start]
    end = start + len(observed) * step * counts.interval
    name = f"{span.start.day} {span.start:%b}, {duration_text(span.duration)}"
    if len(counts.lanes) > 1:
        name += f", {where_text(span, counts.lanes)}"
    return SmallChart(name, ratio, start, end, observed, expected, [occurrence])


def _intervals_per_point(intervals: int, per_day: int) -> int:
    step = math.ceil(intervals / _MOST_POINTS)
    # Means over a large part of a day would beat against the daily cycle, so those are over whole days.
    return step if 8 * step <= per_day else per_day * math.ceil(step / per_day)


def _means(values: np.ndarray, step: int) -> np.ndarray:
    """Return, in each row, the mean of the known values in every `step` columns."""
    starts = np.arange(0, values.shape[1], step)
    sums = np.add.reduceat(np.nan_to_num(values), starts, axis=1)
    known = np.add.reduceat(np.isfinite(values).astype(float), starts, axis=1)
    return robust.ratio(sums, known)
