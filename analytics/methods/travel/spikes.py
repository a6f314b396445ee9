"""The Hampel identifier, and the method `hampel`, which applies it to counts or travel times.

The source is the note "Outlier Detection Using Hampel Identifier": a value is an outlier if it is more than t times
S from the median, where S is 1.4826 times the median absolute deviation (MAD).

Notes
-----
- The note takes one median and MAD for the whole series. Traffic rises and falls through the day, so the default here
  is a moving window of 25 values. A window of 0 gives the note's form.
- Where over half a window's values are equal its MAD is zero, and the note's rule would flag all the others. The whole
  series' S is used there, or if that is smaller, about the step in which the values are written.
- The note proposes it for GPS speeds, which `gps.outlying_speeds` does. The method takes any series.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from analytics.baseline import series_parts
from analytics.counts import Calendar, SiteCounts, SiteSeries, Span, TravelTimes
from analytics.errors import CannotRun
from analytics.explain import explained
from analytics.flagging import Event, Fact, Scores, chronological, runs
from analytics.method import ANY, Findings, Method, SiteContext
from analytics.numerics import robust
from analytics.settings import Settings

# The default t. The note suggests 2 to 5.
THRESHOLD = "3"
# With fewer values than this, none can be told from the others.
_FEWEST_VALUES = 3
# Windows are sorted this many at a time, which bounds the memory for a long series.
_WINDOWS_AT_ONCE = 100_000
# The step between values is believed only up to this share of the median, or 1. A larger one may be the spike itself.
_LARGEST_STEP_SHARE = 0.05


@dataclass(frozen=True)
class Spike(Fact):
    """The most outlying value of a run, and the median around it. `unit` is the series': vehicles or seconds."""

    time: pd.Timestamp
    value: float
    median: float
    unit: str

    def sentence(self) -> str:
        suffix = " s" if self.unit == TravelTimes.unit else ""
        return f"The value was {self.value:,.0f}{suffix} where the median is {self.median:,.0f}."


def hampel(values: np.ndarray, window: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Return the signed scores (x - median) / (1.4826 MAD), and the medians. Both are shaped like `values`.

    The median and MAD are those of the `window` known values centred on each, or of all if `window` is 0. Missing
    values are passed over, and give NaN.
    """
    scores = np.full(len(values), np.nan)
    medians = np.full(len(values), np.nan)
    is_known = ~np.isnan(values)
    known = values[is_known]
    if not len(known):
        return scores, medians

    centres = np.full(len(known), np.median(known))
    overall_spread = robust.spread(known - centres)
    spreads = np.full(len(known), overall_spread)
    if 0 < window < len(known):
        centres, spreads = _moving_median_and_spread(known, window)

    smallest_step = np.diff(np.unique(known)).min(initial=np.inf)
    largest_believed_step = np.maximum(_LARGEST_STEP_SHARE * np.abs(centres), 1)
    resolution = np.minimum(smallest_step, largest_believed_step)
    spreads = np.where(spreads > 0, spreads, np.maximum(overall_spread, resolution))
    scores[is_known] = (known - centres) / spreads
    medians[is_known] = centres
    return scores, medians


def _moving_median_and_spread(values: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """An even window is widened by one, so that it has a middle. Windows at the ends are cut short."""
    each_side = window // 2
    padded = np.pad(values, each_side, constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * each_side + 1)
    medians = np.empty(len(values))
    spreads = np.empty(len(values))
    for first in range(0, len(values), _WINDOWS_AT_ONCE):
        batch = slice(first, first + _WINDOWS_AT_ONCE)
        medians[batch] = robust.median(windows[batch])
        spreads[batch] = robust.spread(windows[batch] - medians[batch, None])
    return medians, spreads


def _event(series: SiteSeries, span: Span, score: float, spike: Spike, calendar: Calendar) -> Event:
    if not isinstance(series, SiteCounts):
        return Event(span, ("hampel",), "outlier", score, (spike,))
    event = explained(series, span, "hampel", score, calendar, "outlier")
    return replace(event, facts=(spike, *event.facts))


def _run(series: SiteSeries, settings: Settings, site_context: SiteContext) -> Findings:
    scores = []
    events = []
    for direction, lane in series_parts(series, settings.level):
        lanes = (lane,) if lane else ()
        values = series.values[:, series.columns(direction, lanes)].sum(axis=1)
        if (~np.isnan(values)).sum() < _FEWEST_VALUES:
            continue
        signed_score, medians = hampel(values, settings.window)
        score = np.abs(signed_score)
        threshold = settings.threshold_or(THRESHOLD)
        cutoff = threshold.cutoff(score, 1)
        # The note's rule is "more than t". A top share's cut-off is itself one of the values to flag.
        flag = (score >= cutoff) & (score > 0) if threshold.kind == "top" else score > cutoff
        scores.append(Scores(direction, pd.Series(score, series.times), pd.Series(flag, series.times), cutoff, lane))
        for run in runs(flag):
            span = Span.of(series.site, direction, lanes, *series.period(run))
            peak = run.start + int(score[run].argmax())
            spike = Spike(series.times[peak], float(values[peak]), float(medians[peak]), series.unit)
            events.append(_event(series, span, float(score[peak]), spike, site_context.calendar))
    if not scores:
        raise CannotRun("There are fewer than three values.")
    return Findings(tuple(scores), tuple(sorted(events, key=chronological)))


HAMPEL = Method(
    name="hampel",
    title="Spikes (Hampel)",
    description=(
        "Flags values that are far from the median of those around them, in robust deviations. A threshold of 2 to 5 "
        "is usual."
    ),
    needs="three values of any series",
    threshold=THRESHOLD,
    settings=("threshold", "window", "level"),
    find=_run,
    unit="score",
    takes=ANY,
)
