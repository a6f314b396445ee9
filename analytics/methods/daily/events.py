"""A daily method's events as the queue shows them: with a span, evidence and a suggested cause."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.baseline import DailySeries
from analytics.counts import DAY, SiteCounts, Span
from analytics.explain import SUGGESTIONS, explained, percent_text
from analytics.flagging import Event, Fact
from analytics.method import SiteContext
from analytics.methods.daily.result import DailyResult, DayEvent
from analytics.wording import counted

KIND_LABELS = {
    "additive": "Outlier",
    "innovative": "Shock",
    "level_shift": "Level shift",
    "transient": "Transient",
    "seasonal": "Weekday change",
    "gradual": "Gradual change",
    "variance": "Variance change",
    "outlier": "Outlier",
}
_OUTLIER_KINDS = ("additive", "outlier")
_LASTING_KINDS = ("level_shift", "gradual", "seasonal", "variance")
_SENTENCES = {
    "innovative": "The day had {size} {more} than expected, and the shock carried into the days and weeks after.",
    "level_shift": "From this day the level was {size} a day {higher}.",
    "transient": "The day had {size} {more} than expected, and the difference faded over the next days.",
    "seasonal": "From this day, {weekday}s had {size} {more} than before.",
    "gradual": "From this day the level moved, over about two weeks, to {size} a day {higher}.",
    "variance": "From this day the day-to-day spread was {size} {higher}.",
}


@dataclass(frozen=True)
class OutlyingDays(Fact):
    """A run of `days` days, with the vehicles observed and expected on those of them that have a total."""

    days: int
    observed: float
    expected: float

    def gist(self) -> str:
        return f"{percent_text(self.observed / self.expected)} vehicles than expected" if self.expected > 0 else ""

    def sentence(self) -> str:
        subject = "The day" if self.days == 1 else f"These {self.days} days"
        return f"{subject} had {counted(self.observed, 'vehicle')} where {self.expected:,.0f} were expected."


@dataclass(frozen=True)
class DailyChange(Fact):
    """An event of any kind but an outlier, whose effect carries on after the day `start`.

    `size` is in vehicles a day, and negative for a fall. For the kind "variance" it is the change in the standard
    deviation.
    """

    kind: str
    start: pd.Timestamp
    size: float

    def sentence(self) -> str:
        return _SENTENCES[self.kind].format(
            size=counted(abs(self.size), "vehicle"),
            more="more" if self.size > 0 else "fewer",
            higher="higher" if self.size > 0 else "lower",
            weekday=f"{self.start:%A}",
        )


def as_event(
    counts: SiteCounts,
    series: DailySeries,
    result: DailyResult,
    day_event: DayEvent,
    method: str,
    site_context: SiteContext,
) -> Event:
    """Return one of the events in a method's `result` as an Event of the site."""
    start = series.days[day_event.first]
    end = start + (day_event.stop - day_event.first) * DAY
    lanes = (series.lane,) if series.lane else ()
    span = Span.of(series.site, series.direction, lanes, start, end)
    fact = _fact(series, result, day_event)
    event = Event(
        span, (method,), day_event.kind, float(day_event.statistic), (fact,), size=round(float(day_event.size))
    )
    if day_event.kind in _OUTLIER_KINDS and day_event.first in series.holidays:
        return replace(event, cause="holiday", suggestion=f"Probably a holiday: {series.holidays[day_event.first]}.")
    if day_event.kind in _LASTING_KINDS:
        return replace(event, cause="lasting_change", suggestion=SUGGESTIONS["lasting_change"])
    # A total cannot show the cause, but the lanes and hours within it may.
    diagnosis = explained(counts, span, method, 0, site_context.calendar)
    return replace(
        event,
        cause=diagnosis.cause,
        suggestion=diagnosis.suggestion,
        pattern=diagnosis.pattern,
        site_directions=diagnosis.site_directions,
    )


def _fact(series: DailySeries, result: DailyResult, event: DayEvent) -> Fact:
    if event.kind not in _OUTLIER_KINDS:
        return DailyChange(event.kind, series.days[event.first], float(event.size))
    observed = series.totals[event.first : event.stop]
    expected = np.where(np.isnan(observed), np.nan, result.expected[event.first : event.stop])
    return OutlyingDays(int(event.stop - event.first), float(np.nansum(observed)), float(np.nansum(expected)))
