"""Classes that do not sum to the count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytics.baseline import working_days
from analytics.counts import CLASSES
from analytics.methods.rules.measures.readings import Fault, LaneReadings, pooled_ratio
from analytics.methods.rules.measures.spells import Extent, spells
from analytics.methods.rules.scoring import LaneFact
from analytics.numerics import robust
from analytics.wording import counted, sentence

# The classes may stray from their usual sum by this share of the count, as more go unclassified in a queue,
_SUM_TOLERANCE = 0.15
# and by this many standard deviations of a binomial count, and this many vehicles for rounding.
_SUM_SDS = 4
_SUM_ROUNDING = 2
# The usual sum is that of the better days, since a fault may last for most of the record.
_BETTER_DAYS_QUANTILE = 0.9
# An hour of the day has a usual sum of its own if there are this many such days.
_FEWEST_DAYS = 5
# Where the classes usually hold less than this share of the count, they are only a few picked out of it.
_LEAST_CLASSIFIED = 0.5
# Fewer vehicles than this, lost or extra, are not worth a row.
_FEWEST_VEHICLES = 100


@dataclass(frozen=True)
class ClassesDoNotSum(LaneFact):
    """A lane's classes held `classified` of its `vehicles`, where they usually hold the share `usual`."""

    extent: Extent
    classified: float
    vehicles: float
    usual: float

    def gist(self) -> str:
        return f"the classes of {self.name} do not add up to its count"

    def sentence(self) -> str:
        usually = f"; usually {self.usual:.0%} get a class" if self.classified < self.vehicles else ""
        return sentence(
            f"{self.extent.clause()}, {self.name} put {counted(self.classified, 'vehicle')} into classes "
            f"where it counted {self.vehicles:,.0f}{usually}"
        )


def classes_not_summing(readings: LaneReadings, _: Sequence[LaneReadings]) -> Iterator[Fault]:
    """Yield each spell in which the classes hold more than the count, or much less of it than they usually do."""
    classes = readings.classes
    if not classes:
        return
    vehicles = readings.vehicles
    classified = np.sum(list(classes.values()), axis=0)
    if not (np.abs(classified - vehicles) > _SUM_ROUNDING).any():
        return
    usual = _usual_share_classified(readings, classified)
    shortfall = np.where(usual >= _LEAST_CLASSIFIED, usual * vehicles - classified, 0)
    error = np.maximum(shortfall, classified - vehicles)
    tolerance = _SUM_TOLERANCE * vehicles
    chance = _SUM_SDS * np.sqrt(vehicles * usual * (1 - usual))
    is_suspect = error > np.maximum(tolerance, chance) + _SUM_ROUNDING
    is_sound = (error <= tolerance / 2) & (vehicles > 0)

    def matters(rows: np.ndarray) -> bool:
        return error[rows].sum() >= _FEWEST_VEHICLES

    for spell in spells(readings.counts, is_suspect, is_sound, error > tolerance, matters):
        rows = spell.suspect
        sums = float(classified[rows].sum()), float(vehicles[rows].sum())
        fact = ClassesDoNotSum(readings.lane, spell.extent, *sums, float(usual[rows].mean()))
        yield Fault(spell.rows, "class_sum", CLASSES, fact)


def _usual_share_classified(readings: LaneReadings, classified: np.ndarray) -> np.ndarray:
    """Return the share of each row's vehicles that usually have a class, by hour on working days and on others."""
    weeks = readings.weeks
    vehicles = readings.vehicles
    within_count = np.minimum(classified, vehicles)
    daily = pooled_ratio(readings.day, within_count, vehicles, weeks.days)
    is_working_day = working_days(weeks)
    usual = np.ones(len(vehicles))
    for is_of_kind in (is_working_day, ~is_working_day):
        of_kind = np.where(is_of_kind, daily, np.nan)
        if np.isnan(of_kind).all():
            continue
        is_better_day = of_kind >= np.nanquantile(of_kind, _BETTER_DAYS_QUANTILE) - _SUM_TOLERANCE
        on_better_days = np.where(is_better_day[readings.day], vehicles, np.nan)
        by_hour = np.full(24, np.median(daily[is_better_day]))
        if is_better_day.sum() >= _FEWEST_DAYS:
            by_hour = robust.first_known(pooled_ratio(readings.hour_of_day, within_count, on_better_days, 24), by_hour)
        usual = np.where(is_of_kind[readings.day], by_hour[readings.hour_of_day], usual)
    return usual
