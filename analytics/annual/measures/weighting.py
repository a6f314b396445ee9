"""Carries a measure from the intervals that have it to all of a lane's vehicles in a year.

The plain mean of those intervals would not do. Lorries run on working days, at night and in the kerb lane, and gaps
are not spread evenly over those.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.annual.ledger import ledger_of
from analytics.counts import DAY, Calendar, Lane, year_period
from analytics.filling import MEASURED, CleanCounts

_MONTHS = 12
_HOURS = 24
_WORKING_DAY, _SATURDAY, _SUNDAY, _HOLIDAY = range(4)
# A cell is a month, a kind of day and an hour.
_CELLS = (_MONTHS, _HOLIDAY + 1, _HOURS)
# A month's level is drawn towards the year's as if by this many vehicles, so that a few hours do not set it.
_PRIOR_VEHICLES = 200
# A month is measured if this share of its vehicles is: about three days.
_LEAST_OF_A_MONTH = 0.1


@dataclass(frozen=True, eq=False)
class YearTraffic:
    """One year of a site's clean counts, which are the weights of its measures."""

    lanes: tuple[Lane, ...]
    # The year's rows of the site's table, their times, and each one's position among the cells.
    rows: slice
    times: pd.DatetimeIndex
    interval: pd.Timedelta
    cells: np.ndarray
    # By (row, lane): the clean count, or 0 where there is none; and whether it is as measured.
    vehicles: np.ndarray
    is_measured: np.ndarray
    # By (month, kind of day, hour, lane). Those of the days before the first count and after the last are in it too.
    by_cell: np.ndarray
    # Whether it is a whole year. A short count has only the times that were counted.
    is_whole: bool


@dataclass(frozen=True, eq=False)
class LaneTotals:
    """A measure summed over all of a lane's vehicles, and how much of them it was measured on."""

    column: int
    lane: Lane
    vehicles: float
    # One for each part of the measure, such as each class. None if the lane never has the measure.
    totals: np.ndarray | None
    measured: float = 0.0
    days: int = 0
    # The shares of the vehicles that passed at times of the week, and in months, that have no measure.
    in_unseen_hours: float = 1.0
    in_unseen_months: float = 1.0


def year_traffic(cleaned: CleanCounts, year: int, calendar: Calendar, is_whole: bool) -> YearTraffic:
    counts = cleaned.counts
    rows = counts.between(*year_period(year))
    times = counts.times[rows]
    cells = np.ravel_multi_index((times.month - 1, _kinds_of_day(times, calendar), times.hour), _CELLS)
    vehicles = np.nan_to_num(cleaned.by_wall_clock()[rows])
    by_cell = _sum_by_cell(cells, vehicles)
    if is_whole:
        by_cell += _beyond_the_counts(cleaned, year, calendar, by_cell)
    is_measured = cleaned.is_from(MEASURED)[rows]
    return YearTraffic(counts.lanes, rows, times, counts.interval, cells, vehicles, is_measured, by_cell, is_whole)


def _kinds_of_day(times: pd.DatetimeIndex, calendar: Calendar) -> np.ndarray:
    """Holidays are a kind of their own, as only some of them run like a Sunday."""
    holidays = list(calendar.holidays(times[0], times[-1] + DAY))
    weekdays = times.day_name()
    conditions = [weekdays == "Sunday", weekdays == "Saturday", times.normalize().isin(holidays)]
    return np.select(conditions, [_SUNDAY, _SATURDAY, _HOLIDAY], _WORKING_DAY)


def _sum_by_cell(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Sum values of shape (rows, n) to (month, kind of day, hour, n)."""
    sums = [np.bincount(cells, column, int(np.prod(_CELLS))) for column in values.T]
    return np.column_stack(sums).astype(float).reshape(*_CELLS, -1)


def _beyond_the_counts(cleaned: CleanCounts, year: int, calendar: Calendar, by_cell: np.ndarray) -> np.ndarray:
    """Return by cell the vehicles that the AADT has only as daily totals, spread over the hours as the others are."""
    ledger = ledger_of(cleaned)
    days = ledger.seasons.lane_days.years[year]
    dates = ledger.seasons.lane_days.days[days]
    in_all = np.zeros(by_cell.sum(axis=2).shape)
    np.add.at(in_all, (dates.month - 1, _kinds_of_day(dates, calendar)), np.nan_to_num(ledger.totals[days]))
    beyond = np.maximum(in_all - by_cell.sum(axis=2), 0)
    by_hour = by_cell.sum(axis=0)
    hour_shares = _ratio(by_hour, by_hour.sum(axis=1, keepdims=True), otherwise=1 / _HOURS)
    return beyond[:, :, None, :] * hour_shares


def lane_totals(traffic: YearTraffic, per_vehicle: np.ndarray, are_shares: bool) -> list[LaneTotals]:
    """Return the totals of each lane that has traffic.

    `per_vehicle` has shape (the year's rows, lanes, parts), with NaN where the measure is lacking. Its parts are
    shares that sum to one, or else means such as the speed.
    """
    with_traffic = np.flatnonzero(traffic.by_cell.sum(axis=(0, 1, 2)) > 0).tolist()
    return [_of_one_lane(traffic, column, per_vehicle[:, column], are_shares) for column in with_traffic]


def _of_one_lane(traffic: YearTraffic, column: int, per_vehicle: np.ndarray, are_shares: bool) -> LaneTotals:
    lane = traffic.lanes[column]
    in_all = traffic.by_cell[..., column]
    vehicles = float(in_all.sum())
    is_seen = ~np.isnan(per_vehicle).any(axis=1) & (traffic.vehicles[:, column] > 0)
    if not is_seen.any():
        return LaneTotals(column, lane, vehicles, None)
    weights = traffic.vehicles[is_seen, column][:, None]
    seen_vehicles = _sum_by_cell(traffic.cells[is_seen], weights)[..., 0]
    seen_totals = _sum_by_cell(traffic.cells[is_seen], weights * per_vehicle[is_seen])

    expected = _expected_per_vehicle(seen_vehicles, seen_totals)
    if are_shares:
        expected /= expected.sum(axis=-1, keepdims=True)
    unseen_vehicles = np.maximum(in_all - seen_vehicles, 0)
    totals = (seen_totals + unseen_vehicles[..., None] * expected).sum(axis=(0, 1, 2))

    is_unseen_hour = seen_vehicles.sum(axis=0) == 0
    is_unseen_hour[_HOLIDAY] &= is_unseen_hour[_SUNDAY]
    by_month = in_all.sum(axis=(1, 2))
    is_unseen_month = seen_vehicles.sum(axis=(1, 2)) < _LEAST_OF_A_MONTH * by_month
    return LaneTotals(
        column,
        lane,
        vehicles,
        totals,
        measured=float(traffic.vehicles[is_seen & traffic.is_measured[:, column], column].sum()),
        days=traffic.times[is_seen].normalize().nunique(),
        in_unseen_hours=float(in_all[:, is_unseen_hour].sum()) / vehicles,
        in_unseen_months=float(by_month[is_unseen_month].sum()) / vehicles,
    )


def _expected_per_vehicle(seen_vehicles: np.ndarray, seen_totals: np.ndarray) -> np.ndarray:
    """Return by cell and part the mean at that time of the week, times the month's level against those means."""
    overall = seen_totals.sum(axis=(0, 1, 2)) / seen_vehicles.sum()
    by_time_of_week = _ratio(seen_totals.sum(axis=0), seen_vehicles.sum(axis=0)[..., None], otherwise=overall)
    is_unseen = seen_vehicles[:, _HOLIDAY].sum(axis=0) == 0
    by_time_of_week[_HOLIDAY, is_unseen] = by_time_of_week[_SUNDAY, is_unseen]
    expected_by_month = np.einsum("mkh,khp->mp", seen_vehicles, by_time_of_week)
    prior = _PRIOR_VEHICLES * overall
    month_levels = _ratio(seen_totals.sum(axis=(1, 2)) + prior, expected_by_month + prior, otherwise=1.0)
    return by_time_of_week * month_levels[:, None, None, :]


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)
