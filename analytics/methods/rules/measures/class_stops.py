"""One class that stops while the others go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.baseline import working_days
from analytics.counts import CLASSES, class_label
from analytics.flagging import clusters
from analytics.methods.rules.measures.readings import (
    THE_COUNTS,
    WEEK_HOURS,
    Fault,
    LaneReadings,
    pooled_ratio,
)
from analytics.methods.rules.measures.spells import Extent, Spell, spells, unbroken_spells
from analytics.methods.rules.scoring import LaneFact
from analytics.numerics import robust
from analytics.wording import counted, sentence

# A stop must lose this many vehicles, far beyond Poisson chance because lorries come in convoys,
_FEWEST_VEHICLES = 100
# and last this many hours,
_SHORTEST_HOURS = 3
# and lose this part of the class's usual day, or it may be an early dusk or a changed timetable.
_LEAST_OF_A_DAY = 0.2
# Holidays are not known here, so this many working days of a stop are judged as the week's quietest day.
_POSSIBLE_HOLIDAYS = 2
# A stop is judged against this many days before it and after it, at the level of the nearest few.
_DAYS_AROUND = 21
_NEAREST_DAYS = 3
# A class with fewer than this in a day, such as school buses, can truly stop for weeks.
_FEWEST_A_DAY = 15
# If a class of this share or more stops, the count shows whether its vehicles were lost or went to other classes.
_LARGE_SHARE = 0.5
_CAVEAT = "If those vehicles did not go to other classes, the counts are short too."


@dataclass(frozen=True)
class ClassStopped(LaneFact):
    """The class `measure` read zero where `expected` vehicles are usual, while the other classes had `others`."""

    measure: str
    extent: Extent
    expected: float
    others: float

    def gist(self) -> str:
        return f"{self.name} stopped counting a class"

    def sentence(self) -> str:
        return sentence(
            f"{self.name} counted nothing as '{class_label(self.measure)}' {self.extent.clause()}, where "
            f"{self.expected:,.0f} are usual; the other classes went on, with {counted(self.others, 'vehicle')}"
        )


def stopped_classes(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell in which a class reads zero beyond chance, bans and holidays, while other classes go on."""
    classes = readings.classes
    if len(classes) < 2:
        return
    classified = np.sum(list(classes.values()), axis=0)
    kept: list[Fault] = []
    # Classes that stop together are one fault, told by the largest.
    for name in sorted(classes, key=lambda name: -np.nansum(classes[name])):
        for fault in _stops_of(readings, name, classified - classes[name]):
            if not any(fault.rows.start < other.rows.stop and other.rows.start < fault.rows.stop for other in kept):
                kept.append(fault)
    yield from kept


def _stops_of(readings: LaneReadings, name: str, others: np.ndarray) -> Iterator[Fault]:
    """Yield a class's stops. `others` is the sum of the other classes."""
    values = readings.measures[name]
    lost = _lost_in_stops(readings, values, others)

    def fact_of(spell: Spell, traffic_ratio: float = 1) -> ClassStopped:
        expected = float(lost[spell.suspect].sum() / traffic_ratio)
        return ClassStopped(readings.lane, name, spell.extent, expected, float(others[spell.suspect].sum()))

    is_misclassed = ~np.isnan(lost)
    for spell in unbroken_spells(readings.counts, is_misclassed, values > 0):
        share = lost[spell.suspect].sum() / max(1, readings.vehicles[spell.suspect].sum())
        traffic_ratio = readings.traffic_ratio(spell.rows)
        if share >= _LARGE_SHARE and traffic_ratio < 1 - share / 2:
            is_misclassed[spell.rows] = False
            yield Fault(spell.rows, "class_stopped", THE_COUNTS, fact_of(spell, traffic_ratio))
    for spell in spells(readings.counts, is_misclassed, values > 0):
        yield Fault(spell.rows, "class_stopped", CLASSES, fact_of(spell), _CAVEAT)


def _lost_in_stops(readings: LaneReadings, values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the vehicles that a class usually has in each row of its unlikely runs of zeros; NaN in other rows."""
    lost = np.full(len(values), np.nan)
    judged = np.flatnonzero((values > 0) | ((values == 0) & (others > 0)))
    is_zero = values[judged] == 0
    if not is_zero.any():
        return lost
    # A first estimate from the whole record leaves few runs to look at closely.
    rough = np.nan_to_num(_share_by_hour(readings, values, slice(None))[readings.hour_of_week] * readings.vehicles)
    run_numbers = np.cumsum(~is_zero)
    rough_by_run = np.bincount(run_numbers, rough[judged] * is_zero)
    may_be_a_stop = is_zero & (rough_by_run[run_numbers] >= _FEWEST_VEHICLES / 2)
    for run in clusters.runs(may_be_a_stop, shortest=readings.counts.steps(_SHORTEST_HOURS)):
        rows = judged[run]
        shares = _share_around(readings, values, rows)
        if _is_unlikely(readings, rows, shares):
            lost[rows] = shares[readings.hour_of_week[rows]] * readings.vehicles[rows]
    return lost


def _share_by_hour(readings: LaneReadings, values: np.ndarray, rows: slice | np.ndarray) -> np.ndarray:
    return pooled_ratio(readings.hour_of_week[rows], values[rows], readings.vehicles[rows], WEEK_HOURS)


def _share_around(readings: LaneReadings, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return a class's share by hour of the week, in the weeks before or after some rows, whichever had less of it."""
    per_day = readings.counts.per_day
    earlier = np.arange(rows[0] - 1, -1, -1)[: _DAYS_AROUND * per_day]
    later = np.arange(rows[-1] + 1, len(values))[: _DAYS_AROUND * per_day]
    before = _share_on_side(readings, values, earlier)
    after = _share_on_side(readings, values, later)
    sides = robust.first_known(before, after, 0), robust.first_known(after, before, 0)
    return min(sides, key=lambda shares: shares[readings.hour_of_week[rows]] @ readings.vehicles[rows])


def _share_on_side(readings: LaneReadings, values: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Return a class's share by hour of the week in some rows, the nearest to a stop first.

    It is lowered to the level of the nearest days. A fault is sudden, while motorcycles fade with the season.
    """
    shares = _share_by_hour(readings, values, side)
    nearest = side[~np.isnan(values[side])][: _NEAREST_DAYS * readings.counts.per_day]
    expected = np.nansum(shares[readings.hour_of_week[nearest]] * readings.vehicles[nearest])
    return shares * min(1, (values[nearest].sum() + 1) / (expected + 1))


def _is_unlikely(readings: LaneReadings, rows: np.ndarray, shares: np.ndarray) -> bool:
    """Return whether zeros in these rows lose too many vehicles, even if some of their days were holidays."""
    vehicles = readings.vehicles[rows]
    usual_week = robust.first_known(
        pooled_ratio(readings.hour_of_week, readings.vehicles, np.ones(len(readings.vehicles)), WEEK_HOURS), 0
    )
    intervals_an_hour = max(1, readings.counts.per_day / 24)
    by_weekday = (shares * usual_week).reshape(7, 24).sum(axis=1) * intervals_an_hour
    usual_day = by_weekday.max()
    day_off_shares = shares.reshape(7, 24)[by_weekday.argmin()]

    days = readings.day[rows]
    expected = np.bincount(days, shares[readings.hour_of_week[rows]] * vehicles, readings.weeks.days)
    as_day_off = np.bincount(days, day_off_shares[readings.hour_of_day[rows]] * vehicles, readings.weeks.days)
    is_day_off = ~working_days(readings.weeks) & (readings.weeks.weekday < 5)
    is_day_off[np.argsort(np.where(is_day_off, 0, -expected))[:_POSSIBLE_HOLIDAYS]] = True
    lost = np.where(is_day_off, np.minimum(as_day_off, expected), expected).sum()
    return bool(usual_day >= _FEWEST_A_DAY and lost >= max(_FEWEST_VEHICLES, _LEAST_OF_A_DAY * usual_day))
