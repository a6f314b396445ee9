"""A group's sites side by side: a small chart for each, of its traffic against what was expected."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analytics.baseline import SiteSummary
from analytics.counts import DAY, HOUR, hull
from analytics.wording import period_text
from components.charts.occurrence import Occurrence, open_first
from components.charts.small_charts import MOST_CHARTS, SmallChart, shown_text, small_charts
from components.charts.timelines import event_window
from components.shared.theme import Figure

# The time shown on either side of the group.
_MARGIN = 12 * HOUR
# A longer period is drawn by days.
_LONGEST_HOURLY = 16 * DAY


def sites_side_by_side(summaries: Mapping[str, SiteSummary], occurrences: Sequence[Occurrence]) -> Figure:
    """Return a chart for each site, over the same hours. Those with an open row come first."""
    by_site: dict[str, list[Occurrence]] = {}
    for each in open_first(sorted(occurrences, key=lambda each: each.span.site)):
        by_site.setdefault(each.span.site, []).append(each)
    whole = (min(each.span.start for each in occurrences), max(each.span.end for each in occurrences))
    first = min(summary.start for summary in summaries.values())
    last = max(summary.start + len(summary.totals) * DAY for summary in summaries.values())
    start, end = event_window(whole, _MARGIN, (first, last))
    start, end = start.floor("h"), end.ceil("h")
    if end - start > _LONGEST_HOURLY:
        start, end = start.floor("D"), end.ceil("D")
    return small_charts(
        [_site_chart(summaries[name], by_site[name], start, end) for name in list(by_site)[:MOST_CHARTS]],
        f"{shown_text(len(by_site), 'sites')} side by side",
        f"{period_text(start, end)}. Each figure is the change where shaded.",
    )


def _site_chart(
    summary: SiteSummary, flagged: Sequence[Occurrence], start: pd.Timestamp, end: pd.Timestamp
) -> SmallChart:
    hours = (end - start) // HOUR
    values = np.array([summary.observed(start, hours), summary.expected(start, hours)], float)
    values[:, ~(values[1] > 0)] = np.nan
    if end - start > _LONGEST_HOURLY:
        totals = np.nansum(values.reshape(2, -1, 24), axis=2)
        values = np.where(totals[1] > 0, totals, np.nan)
    observed, expected = values
    whole = hull([each.span for each in flagged])
    ratio = summary.ratio_during(whole.start, whole.end)
    return SmallChart(whole.site, ratio, start, end, observed, expected, flagged)
