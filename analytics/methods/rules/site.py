"""Faults of a whole site: a wrong clock, and directions the wrong way round."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.counts import DAY, HOUR, SiteCounts
from analytics.flagging import Event, Fact
from analytics.methods.rules.scoring import fault_event
from analytics.methods.rules.week_fit import WeekFit
from analytics.settings import Settings
from analytics.wording import duration_text, sentence

# A typical week needs three weeks of counts, so that one faulty week is outvoted.
_SHORTEST_COUNT = 21 * DAY
# The shifts that are tried: summer time, a wrong time zone, and morning taken for afternoon. Positive is late.
_SHIFT_HOURS = (-12, -6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 12)
# A wrong clock moves the whole day. Traffic alone can make part of a day early or late.
_SHORTEST_SHIFT = 18 * HOUR
# Directions differ mainly in their peaks, so a swap must last long enough to take in both.
_SHORTEST_SWAP = 10 * HOUR
# No chance can be worked out for these faults, so each ordinary day's worth of misfit removed counts as this.
_SURPRISE_PER_GAIN = 2


@dataclass(frozen=True)
class ClockShift(Fact):
    """The day's pattern came `hours_late` hours late, or early if that is negative."""

    hours_late: int
    duration: pd.Timedelta

    def gist(self) -> str:
        return f"the clock seems {abs(self.hours_late)} h out"

    def sentence(self) -> str:
        shift = f"{abs(self.hours_late)} h {'late' if self.hours_late > 0 else 'early'}"
        return f"The day's usual pattern came {shift} for {duration_text(self.duration)}."


@dataclass(frozen=True)
class SwappedDirections(Fact):
    """Each of two directions had the other's pattern."""

    directions: tuple[str, str]
    duration: pd.Timedelta

    def gist(self) -> str:
        return "the directions seem swapped"

    def sentence(self) -> str:
        one, other = self.directions
        return sentence(
            f"for {duration_text(self.duration)}, {one} had the usual pattern of {other}, "
            f"and {other} that of {one}: the directions seem swapped"
        )


def _shows_the_days_shape(counts: SiteCounts) -> bool:
    return counts.interval <= HOUR and counts.end - counts.start >= _SHORTEST_COUNT


def clock_shifts(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield each stretch that fits the typical week far better once that is moved by some whole hours."""
    shifts = [hours for hours in _SHIFT_HOURS if abs(hours) >= settings.shift_hours]
    if not shifts or not _shows_the_days_shape(counts):
        return
    fit = WeekFit(counts)
    if not fit.has_a_poor_day():
        return

    weeks = {hours: np.roll(fit.typical, counts.steps(abs(hours)) * np.sign(hours), axis=0) for hours in shifts}
    promising = [hours for hours in shifts if fit.may_fit_better(weeks[hours])]
    if not promising:
        return

    errors = {hours: fit.errors_against(weeks[hours]) for hours in shifts}
    misfits = [errors[hours].sum(axis=1) for hours in shifts]
    best_shift_by_day = np.array(shifts)[np.argmin(misfits, axis=0)]

    for hours in promising:
        # Traffic alone can make one day an hour early or late.
        one_day_is_enough = abs(hours) > 1
        for span, gain in fit.better_stretches(errors[hours], best_shift_by_day == hours, one_day_is_enough):
            if span.duration >= _SHORTEST_SHIFT:
                fact = ClockShift(hours, span.duration)
                yield fault_event(span, "clock_shift", _SURPRISE_PER_GAIN * gain, fact, cause="clock_shift")


def swapped_directions(counts: SiteCounts, _: Settings) -> Iterator[Event]:
    """Yield each stretch that fits the typical week far better once its two directions are exchanged."""
    if len(counts.directions) != 2 or not _shows_the_days_shape(counts):
        return
    one, other = counts.directions
    fit = WeekFit(counts)
    swapped_week = fit.typical[:, ::-1]
    for span, gain in fit.better_stretches(fit.errors_against(swapped_week)):
        if span.duration >= _SHORTEST_SWAP:
            fact = SwappedDirections((one, other), span.duration)
            yield fault_event(span, "swapped_directions", _SURPRISE_PER_GAIN * gain, fact)
