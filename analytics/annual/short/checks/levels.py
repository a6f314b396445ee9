"""Faults that show in a survey's level: a tube that came loose, and days that disagree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.annual.short.checks.survey import DOUBT_SCORE, WORKING_DAY, Survey
from analytics.counts import Lane, lanes_text
from analytics.flagging import Event, Fact
from analytics.wording import sentence

# A fall needs this share of a day's traffic on each side of it, and so many vehicles lost.
_LEAST_EACH_SIDE = 0.15
_FEWEST_LOST = 60
# What is left after a fall is under the first share, if the same hours of like days show it. With like days but
# other hours it is under the second, as a direction may be tidal; and with neither, under the third.
_LEFT_OF_THE_SAME_HOURS = 0.55
_LEFT_OF_LIKE_DAYS = 0.2
_LEFT_OF_ANY_DAYS = 0.04
_SHARES_TRIED = np.array([0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
# A lane's daily shape is only roughly that of other roads, so its evidence counts for this much.
_TRUST_IN_SHAPE = 0.1
# The traffic went to the lanes beside if its direction kept this share.
_KEPT_BY_THE_DIRECTION = 0.85

# Days disagree from this log ratio, or from so many times what nineteen in twenty permanent counters stay within.
_LEAST_DISAGREEMENT = 0.3
_TIMES_THE_COUNTERS = 2
_FEWEST_COUNTERS = 5
_CHANCE_DEVIATIONS = 4
_FRIDAY = 4
_FEWEST_HOURS_COMPARED = 6


@dataclass(frozen=True)
class FellAndStayed(Fact):
    """From some hour to the end of the count, lanes carried only `left` of what the hours before suggest."""

    lanes: tuple[Lane, ...]
    left: float

    def gist(self) -> str:
        return f"{lanes_text(self.lanes, with_direction=True)} fell and stayed low"

    def sentence(self) -> str:
        names = lanes_text(self.lanes, with_direction=True)
        return sentence(f"{names} fell to {self.left:.0%} of what the hours before suggest, and stayed there")

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes


@dataclass(frozen=True)
class DayDisagrees(Fact):
    """One day's vehicles, and what the count's other working days suggest for it."""

    vehicles: float
    suggested: float
    other_days: int

    def gist(self) -> str:
        return "one day disagrees with the rest of the count"

    def sentence(self) -> str:
        others = "other working days suggest" if self.other_days > 1 else "other working day suggests"
        return f"This day had {self.vehicles:,.0f} vehicles, where the count's {others} {self.suggested:,.0f}."

    def points_to_the_counter(self) -> bool:
        return True


def loose_tubes(survey: Survey) -> Iterator[Event]:
    """Yield one event for the lanes that fell at some hour and never came back."""
    count = survey.count
    falls = {
        lane: fall for lane, values in zip(count.lanes, count.values.T, strict=True) if (fall := _fall(survey, values))
    }
    if not falls:
        return
    first = min(slot for slot, _ in falls.values())
    fact = FellAndStayed(tuple(falls), float(np.mean([left for _, left in falls.values()])))
    after = np.arange(len(count.hours)) >= first
    kept = [_left(count.of_direction(lane.direction).totals, survey.usual, ~after, after) for lane in falls]
    if min(kept) >= _KEPT_BY_THE_DIRECTION and len(count.lanes) > len(count.directions):
        yield survey.event("lane_fell", fact, "lane_blocked", fact.lanes, (first, -1))
    else:
        yield survey.event(
            "loose_tube", fact, "counter_fault", fact.lanes, (first, -1), suggestion="A tube may have come loose."
        )


def _fall(survey: Survey, values: np.ndarray) -> tuple[int, float] | None:
    """Return the slot from which a lane fell, and the share of its traffic that was left."""
    is_counted = ~np.isnan(values)
    usual = survey.usual * is_counted
    kinds = survey.kinds_of_day
    like_slots = 24 * kinds + survey.hours_of_day
    first = _likeliest_fall(np.nan_to_num(values), usual, like_slots)
    if first is None:
        return None
    after = is_counted & (np.arange(len(values)) >= first)
    before = is_counted & ~after
    comparisons = (
        (like_slots, _LEFT_OF_THE_SAME_HOURS),
        (kinds, _LEFT_OF_LIKE_DAYS),
        (np.zeros(len(kinds)), _LEFT_OF_ANY_DAYS),
    )
    for labels, limit in comparisons:
        like_before = before & np.isin(labels, labels[after])
        like_after = after & np.isin(labels, labels[before])
        if min(usual[like_before].sum(), usual[like_after].sum()) >= _LEAST_EACH_SIDE:
            left = _left(values, usual, like_before, like_after)
            expected = values[before].sum() / usual[before].sum() * usual[after].sum()
            # One day of a longer count may be low by itself, so the last hours must be low too.
            last_hours = after & (usual[::-1].cumsum()[::-1] - usual < _LEAST_EACH_SIDE)
            stayed = _left(values, usual, before, last_hours) < (1 + left) / 2
            return (first, left) if left < limit and stayed and expected * (1 - left) >= _FEWEST_LOST else None
    return None


def _likeliest_fall(vehicles: np.ndarray, usual: np.ndarray, like_slots: np.ndarray) -> int | None:
    """Return the slot at which one step down in the level fits best. Equal `like_slots` are the same hour of like days.

    The best evidence is how each hour's vehicles are divided between the days, which holds whatever the lane's own
    daily shape. That of `usual` only helps, and decides alone in a count of one day.
    """
    usual_before = usual.cumsum()[:-1]
    is_possible = np.minimum(usual_before, usual.sum() - usual_before) >= _LEAST_EACH_SIDE
    if not is_possible.any():
        return None
    fits = _fit_of_falls(vehicles, usual, like_slots) + _TRUST_IN_SHAPE * _fit_of_falls(vehicles, usual, 0 * like_slots)
    return int(np.where(is_possible, fits.max(axis=0), -np.inf).argmax()) + 1


def _fit_of_falls(vehicles: np.ndarray, usual: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the Poisson log likelihood by (share left, last slot before the fall). Each label has its own level."""
    has_label = labels[:, None] == np.unique(labels)
    usual_before = (usual[:, None] * has_label).cumsum(axis=0)
    usual_after = usual_before[-1] - usual_before
    vehicles_after = vehicles.sum() - vehicles.cumsum()
    expected = usual_before + _SHARES_TRIED[:, None, None] * usual_after + 1e-9
    fits = np.log(_SHARES_TRIED)[:, None] * vehicles_after - np.log(expected) @ (vehicles @ has_label)
    return fits[:, :-1]


def _left(values: np.ndarray, usual: np.ndarray, before: np.ndarray, after: np.ndarray) -> float:
    """Return the level in some slots over that in others."""
    usual = usual * ~np.isnan(values)
    numerator = np.nansum(values[after]) * usual[before].sum()
    denominator = np.nansum(values[before]) * usual[after].sum()
    return float(numerator / denominator) if denominator else 1.0


def disagreeing_days(survey: Survey) -> Iterator[Event]:
    """Yield each working day that is far from the others, once the permanent counters' days are allowed for.

    Of only two days nothing says which is wrong. The lower is named, as counters mostly fail by missing vehicles.
    """
    count = survey.count
    window = survey.window if survey.window and len(survey.window.counters) >= _FEWEST_COUNTERS else None
    days = _comparable_days(survey, with_fridays=window is not None)
    if len(days) < 2:
        return
    usual = survey.usual[days].sum(axis=1)
    limits = np.full(len(days), _LEAST_DISAGREEMENT)
    if window:
        departures = _departures((window.values[:, days].sum(axis=2) + 1) / usual)
        limits = np.maximum(limits, _TIMES_THE_COUNTERS * np.quantile(np.abs(departures), 0.95, axis=0))

    vehicles = np.array([count.of_direction(direction).totals[days].sum(axis=1) for direction in count.directions])
    departures = _departures((vehicles + 1) / usual)
    suggested = (vehicles + 1) / np.exp(departures)
    chance = _CHANCE_DEVIATIONS * np.sqrt(1 / (vehicles + 1) + 1 / suggested)
    is_odd = (np.abs(departures) > np.hypot(limits, chance)) & ((departures < 0) | (len(days) > 2))
    for day in np.flatnonzero(is_odd.any(axis=0)):
        odd = is_odd[:, day]
        lanes = tuple(lane for lane in count.lanes if odd[count.directions.index(lane.direction)])
        fact = DayDisagrees(float(vehicles[odd, day].sum()), float(suggested[odd, day].sum()), len(days) - 1)
        suggestion = "The counter or an event could explain it." if len(days) > 2 else "Either day may be the odd one."
        slots = days[day, 0], days[day, -1]
        yield survey.event("days_disagree", fact, "unclear", lanes, slots, DOUBT_SCORE, suggestion)


def _comparable_days(survey: Survey, with_fridays: bool) -> np.ndarray:
    """Return the slots of the working days, by (day, time of day), at the times that all of them have.

    A count of under three days is cut every 24 hours from its start, and a longer one at midnight.
    """
    count = survey.count
    hours = count.hours - (count.hours[0] if count.hours[-1] - count.hours[0] < 72 else count.hours[0] // 24 * 24)
    is_usable = (survey.kinds_of_day == WORKING_DAY) & ~np.isnan(count.totals)
    if not with_fridays:
        is_usable &= survey.weekdays != _FRIDAY
    slots = np.full((hours[-1] // 24 + 1, 24), -1)
    slots[hours[is_usable] // 24, hours[is_usable] % 24] = np.flatnonzero(is_usable)
    lengths = (slots >= 0).sum(axis=1)
    slots = slots[lengths >= 0.8 * lengths.max()]
    slots = slots[:, (slots >= 0).all(axis=0)]
    return slots if slots.shape[1] * count.step >= _FEWEST_HOURS_COMPARED else slots[:0]


def _departures(levels: np.ndarray) -> np.ndarray:
    """Return the log of each day's level over the median day's, along the last axis; of two, over the other's."""
    logs = np.log(levels)
    return logs - (logs[:, ::-1] if logs.shape[1] == 2 else np.median(logs, axis=1, keepdims=True))
