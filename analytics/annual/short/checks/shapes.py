"""Faults that show in the shape of a survey's day: a shifted clock, and swapped directions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.annual.short.checks.survey import WORKING_DAY, Survey
from analytics.flagging import Event, Fact

_SHIFTS = np.array([hours for hours in range(-11, 13) if hours])
_FEWEST_VEHICLES = 300
_FEWEST_HOURS = 8
# A shift must leave under this share of the misfit. One of an hour or two could be the road's own habit, so it
# needs the second share, and a shift of one hour needs the site's earlier count too.
_MISFIT_LEFT = 0.3
_MISFIT_LEFT_BY_A_SMALL_SHIFT = 0.15
_SMALL_SHIFT = 2
# With nothing but the shape of any road to go by, only a shift of this many hours shows.
_PLAIN_SHIFT = 5
# The misfit that any two honest days' shapes have.
_ORDINARY_MISFIT = 0.002

# Exchanging the directions must leave under this share of the misfit, and remove this much of it: a tidal
# difference of so much of the traffic, and so many times what chance gives.
_MISFIT_LEFT_BY_A_SWAP = 0.2
_LEAST_TIDE = 0.15
_TIMES_CHANCE = 5


@dataclass(frozen=True)
class ShapeShifted(Fact):
    """The day's shape fits `reference` once it is moved back by `hours_late`."""

    hours_late: int
    reference: str

    def gist(self) -> str:
        return f"the clock seems {abs(self.hours_late)} h out"

    def sentence(self) -> str:
        shift = f"{abs(self.hours_late)} h {'late' if self.hours_late > 0 else 'early'}"
        return f"The day's pattern came {shift}, compared with {self.reference}."


@dataclass(frozen=True)
class TidesExchanged(Fact):
    """Each of two directions had the peaks that the other had in `reference`."""

    directions: tuple[str, ...]
    reference: str

    def gist(self) -> str:
        return "the directions seem swapped"

    def sentence(self) -> str:
        one, other = self.directions
        return f"{one} has the peaks that {other} had {self.reference}, and {other} those of {one}."


def shifted_clock(survey: Survey, earlier: Survey | None) -> Iterator[Event]:
    """Yield the whole survey if its day fits the other roads', or its own earlier day, far better once moved."""
    count = survey.count
    slots = ~np.isnan(count.totals)
    day = survey.mean_day(count.totals, slots)
    if count.step > 1 or np.isnan(day).any() or np.nansum(count.totals) < _FEWEST_VEHICLES:
        return
    reference = "the permanent counters" if survey.window else "any ordinary road"
    least_shift = _SMALL_SHIFT if survey.window else _PLAIN_SHIFT
    hours = np.eye(24)[survey.hours_of_day] * slots[:, None]
    templates = (survey.window.values if survey.window else survey.usual[None]) @ hours / hours.sum(axis=0)
    if earlier and earlier.count.step == 1 and set(earlier.kinds_of_day) == set(survey.kinds_of_day):
        earlier_day = earlier.mean_day(earlier.count.totals, np.ones(len(earlier.count.hours), bool))
        # The earlier count is no guide if its own clock was wrong.
        if not np.isnan(earlier_day).any() and earlier_day.any() and not any(shifted_clock(earlier, None)):
            templates, reference, least_shift = earlier_day[None], "the site's earlier count", 1

    shapes = np.sqrt(templates / np.maximum(templates.sum(axis=1, keepdims=True), 1e-9))
    shape = np.sqrt(day / day.sum())
    moved_back = shape[(np.arange(24) + np.r_[0, _SHIFTS][:, None]) % 24]
    as_is, *misfits = (2 - 2 * moved_back @ shapes.T).min(axis=1) + _ORDINARY_MISFIT
    hours_late = int(_SHIFTS[np.argmin(misfits)])
    limit = _MISFIT_LEFT_BY_A_SMALL_SHIFT if abs(hours_late) <= _SMALL_SHIFT and least_shift > 1 else _MISFIT_LEFT
    if abs(hours_late) >= least_shift and min(misfits) < limit * as_is:
        yield survey.event("clock_shift", ShapeShifted(hours_late, reference), "clock_shift")


def swapped_directions(survey: Survey, earlier: Survey | None) -> Iterator[Event]:
    """Yield the survey if its tides are the reverse of the earlier count's; or else its days from a change of tide."""
    count = survey.count
    if len(count.directions) != 2 or count.step > 1:
        return
    suggestion = "The directions seem swapped, which does not change the site's total."
    working = survey.kinds_of_day == WORKING_DAY
    if earlier and earlier.count.directions == count.directions and earlier.count.step == 1:
        before = _directions_days(earlier, earlier.kinds_of_day == WORKING_DAY)
        if _is_swapped(before, _directions_days(survey, working)):
            fact = TidesExchanged(count.directions, f"in {earlier.count.times[0]:%B %Y}")
            yield survey.event("swapped_directions", fact, "counter_fault", suggestion=suggestion)
            return
    day_of_slot = (count.hours - count.hours[0]) // 24
    for day in np.unique(day_of_slot)[1:]:
        # Friday's traffic out of town may well come back on Monday, so Fridays are no evidence.
        midweek = working & (survey.weekdays < 4)
        before = _directions_days(survey, midweek & (day_of_slot < day))
        if _is_swapped(before, _directions_days(survey, midweek & (day_of_slot == day))):
            fact = TidesExchanged(count.directions, "earlier in the count")
            slots = int(np.searchsorted(day_of_slot, day)), -1
            yield survey.event("swapped_directions", fact, "counter_fault", slots=slots, suggestion=suggestion)
            return


def _directions_days(survey: Survey, slots: np.ndarray) -> np.ndarray:
    """Return the mean day by (direction, hour)."""
    count = survey.count
    return np.array([survey.mean_day(count.of_direction(direction).totals, slots) for direction in count.directions])


def _is_swapped(before: np.ndarray, after: np.ndarray) -> bool:
    """A tide is one direction's lead over the other in an hour, as a share of both."""
    hours = (before.sum(axis=0) > 0) & (after.sum(axis=0) > 0)
    if hours.sum() < _FEWEST_HOURS:
        return False
    tide_before, tide_after = ((one - other) / (one + other) for one, other in (before[:, hours], after[:, hours]))
    # The inverse of the variance that chance gives the difference between two tides.
    weights = 1 / (1 / before[:, hours].sum(axis=0) + 1 / after[:, hours].sum(axis=0))
    as_is = weights @ (tide_after - tide_before) ** 2
    exchanged = weights @ (tide_after + tide_before) ** 2
    is_plain = as_is > max(_LEAST_TIDE**2 * weights.sum(), _TIMES_CHANCE * hours.sum())
    return bool(is_plain and exchanged < _MISFIT_LEFT_BY_A_SWAP * as_is + hours.sum())
