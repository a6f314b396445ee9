"""What may make a sound survey mislead: a holiday, an event across the network, or a change since the last count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.annual.short import Working
from analytics.annual.short.checks.survey import DOUBT_SCORE, WORKING_DAY, Survey
from analytics.baseline import Network
from analytics.flagging import Event, Fact, clusters
from analytics.wording import counted, listed

# A day was unusual across the network if the median counter was this far from its usual, on the word of so many.
_NETWORK_CHANGE = 0.2
_FEWEST_COUNTERS = 2
# It is raised if it would move the whole count by this share.
_LEAST_BIAS = 0.05
# A holiday or an event matters if the count has this share of a day's traffic in it.
_LEAST_OF_A_DAY = 0.15
# A change is large from this ratio, and only beyond this many times what the two ranges allow together.
_LARGE_CHANGE = 1.3
_TIMES_THE_RANGES = 1.5
# Without factors, nine pairs of counts in ten are taken to be within these log ratios.
_SAME_SEASON_MARGIN = 0.2
_OTHER_SEASON_MARGIN = 0.42
_WHAT_TO_DO = "Matched counters allow for this, and monthly factors do not. Decide it faulty to leave it out."


@dataclass(frozen=True)
class DuringAHoliday(Fact):
    names: tuple[str, ...]

    topic = "Calendar"

    def gist(self) -> str:
        return "the count ran during a holiday"

    def sentence(self) -> str:
        return f"The count ran during {listed(self.names, 3)}."


@dataclass(frozen=True)
class DuringANetworkEvent(Fact):
    """`change` is the median counter's traffic over its usual, less one."""

    change: float
    counters: int

    topic = "Other sites"

    def sentence(self) -> str:
        size = f"{abs(self.change):.0%} {'above' if self.change > 0 else 'below'}"
        return f"Traffic was {size} usual at the median of {counted(self.counters, 'permanent counter')}."


@dataclass(frozen=True)
class ChangedSinceEarlierCount(Fact):
    """Both figures are in `unit`."""

    now: float
    before: float
    when: pd.Timestamp
    unit: str

    def gist(self) -> str:
        return "the count is far from the last one here"

    def sentence(self) -> str:
        change = f"{abs(self.now / self.before - 1):.0%} {'more' if self.now > self.before else 'less'}"
        return (
            f"This count gives {self.now:,.0f} {self.unit}: {change} than the {self.before:,.0f} of {self.when:%B %Y}."
        )


def _stretches(survey: Survey, is_unusual: np.ndarray) -> Iterator[slice]:
    for slots in clusters.runs(is_unusual):
        if survey.usual[slots].sum() >= _LEAST_OF_A_DAY:
            yield slots


def unusual_days(survey: Survey, network: Network) -> Iterator[Event]:
    """Yield the survey's holidays, and its other days on which the permanent counters were far from their usual."""
    days = survey.count.times.normalize()
    is_holiday = days.isin(list(survey.holidays))
    for slots in _stretches(survey, is_holiday):
        fact = DuringAHoliday(tuple(dict.fromkeys(survey.holidays[day] for day in days[slots])))
        yield survey.event("holiday", fact, "holiday", (), (slots.start, slots.stop - 1), DOUBT_SCORE, _WHAT_TO_DO)
    if not network.summaries:
        return
    medians, counters = network.median_changes
    positions = network.days.get_indexer(days)
    changes = np.where((positions >= 0) & (counters[positions] >= _FEWEST_COUNTERS), medians[positions], 0)
    for cause, sign in (("all_lanes_low", -1), ("surge", 1)):
        for slots in _stretches(survey, (sign * changes > _NETWORK_CHANGE) & ~is_holiday):
            event_fact = DuringANetworkEvent(float(changes[slots].mean()), int(counters[positions[slots]].min()))
            if abs(event_fact.change) * survey.usual[slots].sum() >= _LEAST_BIAS * survey.usual.sum():
                ends = slots.start, slots.stop - 1
                yield survey.event("network_event", event_fact, cause, (), ends, DOUBT_SCORE, _WHAT_TO_DO)


def large_change(survey: Survey, earlier: Survey, workings: tuple[Working, Working] | None) -> Iterator[Event]:
    """`workings` are the two surveys' expansions, if both have one. If not, their like hours are compared."""
    if workings:
        now, before = (working.aadt for working in workings)
        margin = math.hypot(*(working.margin for working in workings))
        unit = "vehicles a day"
    else:
        now, before = _in_like_hours(survey, earlier)
        months_apart = (survey.count.times[0].month - earlier.count.times[0].month) % 12
        season = _SAME_SEASON_MARGIN if months_apart in (11, 0, 1) else _OTHER_SEASON_MARGIN
        margin = math.hypot(season, 2 / math.sqrt(max(1, min(now, before))))
        unit = "vehicles in a working day's same hours"
    if (
        now > 0
        and before > 0
        and abs(math.log(now / before)) > max(math.log(_LARGE_CHANGE), _TIMES_THE_RANGES * margin)
    ):
        fact = ChangedSinceEarlierCount(now, before, earlier.count.times[0], unit)
        suggestion = "The road may have changed, or one of the counts is wrong."
        yield survey.event("large_change", fact, "lasting_change", score=DOUBT_SCORE, suggestion=suggestion)


def _in_like_hours(survey: Survey, earlier: Survey) -> tuple[float, float]:
    """Return each one's vehicles on a mean working day, in the hours that both have."""
    if survey.count.step != earlier.count.step:
        return 0, 0
    now, before = (each.mean_day(each.count.totals, each.kinds_of_day == WORKING_DAY) for each in (survey, earlier))
    in_both = ~np.isnan(now + before)
    return float(now[in_both].sum()), float(before[in_both].sum())
