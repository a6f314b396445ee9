"""Each lasting change as one event.

The baseline divides a direction's days into regimes. Not every new regime is an event: works may come in stages,
their end is only a return to normal, and a step that the season explains is usual.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.baseline import (
    SMALLEST_STEP,
    SeasonalTraffic,
    Step,
    baseline_of,
    expected_counts,
    lane_days_of,
    moved_share,
)
from analytics.counts import Lane, Period, SiteCounts, Span
from analytics.explain import SUGGESTIONS, Comparison, LaneComparison, diagnose, pattern_of
from analytics.flagging import Event, Fact
from analytics.methods.context.steps import (
    BACK_TO_NORMAL,
    closing_days,
    level_on,
    opening_days,
    period_of,
    without_seasons,
)
from analytics.numerics import cosine, robust
from analytics.wording import day_text, sentence

# A stage shorter than this is the way into the next one, not a change of its own.
_STAGE_DAYS = 21
# The first regime is the odd one if it is shorter than this, and the second is over this many times as long.
_ODD_START_DAYS = 35
_ODD_START_FACTOR = 3
# A lane that is closed for this long, or until the counts end, suggests a lasting change and not works.
_LONGEST_WORKS_DAYS = 60
# Fewer vehicles a day than this many Poisson standard deviations are no change, whatever their share.
_NOISE_SDS = 2
# Puts the smallest step that counts as a change a little above the queue's normal cut-off.
_SCORE_PER_SHARE = 40

# An episode is part of a lasting change if it touches no more than this many days,
_STEP_DAYS = 3
# its lanes moved as the step's did or in reverse, by this cosine,
_LIKE_THE_STEP = 0.7
# and it moved at most this many times the vehicles that the step would have in that time.
_STEP_MARGIN = 1.2
# For that, its hours are allowed to be this many times as busy as the day's average.
_PEAK_TO_MEAN = 2.5


@dataclass(frozen=True)
class LastingChange(Fact):
    """An average day during a lasting change, compared with an average day outside it.

    The change starts on `day`. If the counts began in the middle of it, the comparison's reference is 'later', and
    it ends on `day`.
    """

    day: pd.Timestamp
    comparison: LaneComparison
    # The periods from which the two average days were taken.
    changed_period: Period
    normal_period: Period
    # The change has the pattern of a fault, such as one lane changing while the others do not.
    is_like_a_fault: bool = False

    def gist(self) -> str:
        return self.comparison.gist()

    def sentence(self) -> str:
        preposition = "Until" if self.comparison.reference == "later" else "From"
        return sentence(f"{preposition} {day_text(self.day)}, on an average day, {self.comparison.clause()}")

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.comparison.lanes_concerned()

    def points_to_the_counter(self) -> bool:
        return self.is_like_a_fault

    @property
    def step(self) -> Step:
        total = self.comparison.total
        return Step(self.day, total.expected, total.observed, self.normal_period, self.changed_period)


@dataclass
class _Change:
    """The baseline's days from `first` to `stop`, in which traffic was away from its level on `normal_days`."""

    first: int
    stop: int
    normal_days: np.ndarray
    # The day from which the changed level is measured, which is after any short first stages.
    settled_from: int

    def add_stage(self, first: int, stop: int) -> None:
        if stop - first > first - self.settled_from:
            self.settled_from = first
        self.stop = stop


def lasting_changes(counts: SiteCounts, direction: str, seasons: SeasonalTraffic | None = None) -> list[Event]:
    """Return an event for each of the direction's lasting changes that the time of year does not explain.

    `seasons` brings in the other sites. Without it, steps are set only against the site's own other years.
    """
    baseline = baseline_of(counts)
    steps = (np.flatnonzero(np.diff(baseline.regimes[direction])) + 1).tolist()
    if not steps:
        return []
    volumes = baseline.volumes[:, counts.columns(direction)]
    levelled, steps = without_seasons(counts, volumes, steps, seasons or SeasonalTraffic.of(lane_days_of(counts)))
    if not steps:
        return []
    events = [_as_event(counts, direction, change, volumes) for change in _changes(levelled, steps)]
    return [event for event in events if event]


def is_part_of_a_step(counts: SiteCounts, direction: str, rows: slice) -> bool:
    """Return whether the rows only show that a lasting change began at some other hour than midnight.

    The baseline changes at midnight, so the hours between that and the real change depart from it.
    """
    baseline = baseline_of(counts)
    regimes = baseline.regimes[direction]
    first_day = baseline.weeks.day_of(rows.start)
    last_day = baseline.weeks.day_of(rows.stop - 1)
    days_touched = last_day - first_day + 1
    regimes_around = regimes[max(0, first_day - 1) : last_day + 2]
    if regimes_around[0] == regimes_around[-1] or days_touched > _STEP_DAYS:
        return False

    columns = counts.columns(direction)
    before = robust.median(baseline.volumes[regimes == regimes_around[0]][:, columns], 0)
    after = robust.median(baseline.volumes[regimes == regimes_around[-1]][:, columns], 0)
    step_per_day = np.nan_to_num(after - before)
    change = np.nansum(counts.values[rows, columns] - expected_counts(counts)[rows, columns], axis=0)
    days_of_traffic = min(days_touched, _PEAK_TO_MEAN * (rows.stop - rows.start) / counts.per_day)
    within_the_step = np.abs(change).sum() <= _STEP_MARGIN * np.abs(step_per_day).sum() * days_of_traffic
    return bool(abs(cosine(change, step_per_day)) > _LIKE_THE_STEP and within_the_step)


def _changes(volumes: np.ndarray, steps: list[int]) -> list[_Change]:
    """Return the changes that the steps make, from the direction's vehicles a day by (day, lane)."""
    edges = [0, *steps, len(volumes)]
    changes: list[_Change] = []

    # Counts that start in the middle of works have the odd part first.
    first_length = edges[1]
    second_length = edges[2] - edges[1]
    if first_length < _ODD_START_DAYS and second_length > _ODD_START_FACTOR * first_length:
        later_days = opening_days(volumes, edges[1], edges[2])
        changes.append(_Change(first=0, stop=edges[1], normal_days=later_days, settled_from=0))
        edges = edges[1:]

    normal_levels = [level_on(volumes, closing_days(volumes, edges[0], edges[1]))]
    for previous_first, first, stop in zip(edges, edges[1:], edges[2:], strict=False):
        follows_a_change = bool(changes) and changes[-1].stop == first
        level = level_on(volumes, opening_days(volumes, first, stop))
        if follows_a_change and any(moved_share(normal, level) < BACK_TO_NORMAL for normal in normal_levels):
            continue
        if follows_a_change and first - previous_first < _STAGE_DAYS:
            changes[-1].add_stage(first, stop)
        else:
            days_before = closing_days(volumes, previous_first, first)
            changes.append(_Change(first, stop, normal_days=days_before, settled_from=first))
            normal_levels.append(level_on(volumes, days_before))
    return changes


def _is_beyond_noise(normal: np.ndarray, level: np.ndarray) -> bool:
    noise = _NOISE_SDS * np.sqrt(np.nansum(np.maximum(level, normal)))
    return bool(np.nansum(np.abs(level - normal)) >= noise and moved_share(normal, level) >= BACK_TO_NORMAL)


def _as_event(counts: SiteCounts, direction: str, change: _Change, volumes: np.ndarray) -> Event | None:
    """Return the change as an event, or None if it is too small to tell from counting noise."""
    rows = baseline_of(counts).weeks.rows(change.first, change.stop)
    span = Span.of(counts.site, direction, (), *counts.period(rows))
    changed_days = opening_days(volumes, change.settled_from, change.stop)
    level = level_on(volumes, changed_days)
    normal = level_on(volumes, change.normal_days)
    if not _is_beyond_noise(normal, level):
        return None
    comparable = ~np.isnan(level + normal)
    lanes = [counts.lanes[column] for column in counts.columns(direction)]
    comparison = Comparison(lanes, np.where(comparable, level, 0), np.where(comparable, normal, 0))

    was_under_way = change.first == 0
    diagnosis = diagnose(comparison, span.duration, reference="later" if was_under_way else "before")
    fact = LastingChange(
        day=span.end if was_under_way else span.start,
        comparison=diagnosis.fact,
        changed_period=period_of(counts, changed_days),
        normal_period=period_of(counts, change.normal_days),
        is_like_a_fault=diagnosis.cause == "counter_fault",
    )

    was_temporary = span.end < counts.end and change.stop - change.first < _LONGEST_WORKS_DAYS
    cause = "planned_works" if diagnosis.cause == "planned_works" and was_temporary else "lasting_change"
    suggestion = SUGGESTIONS[cause]
    if fact.is_like_a_fault:
        suggestion = "This looks like a lasting change, perhaps in the counter."

    share = float(np.nan_to_num(moved_share(normal, level)))
    return Event(
        span=span,
        methods=("context",),
        kind="lasting_change",
        score=_SCORE_PER_SHARE * max(SMALLEST_STEP, share),
        facts=(fact,),
        cause=cause,
        suggestion=suggestion,
        pattern=pattern_of(counts, [comparison]),
        site_directions=len(counts.directions),
    )
