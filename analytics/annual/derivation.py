"""How a site's figures came about: its days, the sites that it borrowed from, and what each decision changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.annual.aadt import rounded_aadt
from analytics.annual.ledger import Ledger, ledger_of
from analytics.annual.support import days_in_service, what_is_lacking
from analytics.counts import SiteCounts, Span, year_period
from analytics.filling import CleanCounts
from analytics.numerics import robust
from analytics.review import Decision, standing

DAY_MEASURED = "measured"
DAY_PARTLY_ESTIMATED = "partly estimated"
DAY_ESTIMATED = "estimated"
DAY_SET_ASIDE = "set aside"
DAY_EMPTY = "no figure"
# A day counts as measured from this share of its vehicles, and as estimated under this one.
_MEASURED_FROM = 0.99
_ESTIMATED_BELOW = 0.3


class DecisionChange(NamedTuple):
    """The vehicles a day by which one faulty decision moved the figure, through the counts that it covers."""

    decision: Decision
    change: float


@dataclass(frozen=True, eq=False)
class Derivation:
    """For one direction and year.

    `as_received` and the decisions' changes add up to the figure, but for a little: with faulty counts gone, the
    estimates for other gaps move too.
    """

    # By day: `vehicles`, `measured_share`, and `state`, which is one of the DAY_ names.
    days: pd.DataFrame
    # Each lender's share of what was estimated in long gaps, the largest first.
    borrowed: dict[str, float]
    # The figure with nothing set aside at this site; NaN if there would be none.
    as_received: float
    decisions: list[DecisionChange]


def derivations(
    cleaned: CleanCounts, as_received: CleanCounts, decisions: Sequence[Decision]
) -> dict[tuple[str, int], Derivation]:
    """Return one for each direction and year. `as_received` is the same site, cleaned with no decisions."""
    counts = cleaned.counts
    ledger = ledger_of(cleaned)
    ledger_before = ledger if as_received is cleaned else ledger_of(as_received)
    lane_days = ledger.seasons.lane_days
    faults = [
        (decision, spans) for decision, spans in standing(decisions, counts.lanes) if decision.verdict == "faulty"
    ]
    cell_changes = np.nan_to_num(cleaned.values - as_received.values)
    result = {}
    for year, days in lane_days.years.items():
        length = days_in_service(lane_days, year)
        has_figure = not what_is_lacking(ledger.seasons, year)
        had_figure = not what_is_lacking(ledger_before.seasons, year)
        for direction in dict.fromkeys(("", *counts.directions)):
            columns = counts.columns(direction)
            scope = Span.of(counts.site, direction, (), *year_period(year))
            scope = scope.spelt_out(counts.lanes)
            changes = [
                DecisionChange(
                    decision, sum(_sum_over(counts, cell_changes, span.within(scope)) for span in inside) / length
                )
                for decision, spans in faults
                if (inside := [span for span in spans if span.touches(scope)])
            ]
            before = _mean_day(counts, ledger_before.totals[days], direction, length) if had_figure else math.nan
            borrowed = ledger.seasons.borrowed(days, columns) if has_figure else {}
            result[direction, year] = Derivation(
                _days(ledger, days, columns, has_figure),
                {lender: vehicles / sum(borrowed.values()) for lender, vehicles in borrowed.items()},
                float(before),
                changes,
            )
    return result


def _mean_day(counts: SiteCounts, totals: np.ndarray, direction: str, length: int) -> float:
    """As with the figure itself, the whole site is the sum of its rounded directions."""
    is_divided = not direction and all(counts.directions)
    parts = counts.directions if is_divided else [direction]
    return sum(rounded_aadt(totals[:, counts.columns(part)].sum() / length) for part in parts)


def _sum_over(counts: SiteCounts, cells: np.ndarray, span: Span) -> float:
    return float(cells[counts.between(span.start, span.end), counts.columns_of(span)].sum())


def _days(ledger: Ledger, days: slice, columns: list[int], has_figure: bool) -> pd.DataFrame:
    lane_days = ledger.seasons.lane_days
    vehicles = ledger.totals[days, columns].sum(axis=1)
    has_counts = ledger.has_counts[days, columns].any(axis=1)
    # An estimate that is not good enough for a figure is not shown either.
    is_empty = ~has_counts & (np.isnan(vehicles) | (not has_figure) | ~lane_days.in_service[days, columns].any(axis=1))
    share = robust.ratio(ledger.measured[days, columns].sum(axis=1), vehicles)
    share = np.where(vehicles == 0, has_counts, share)
    states = {
        DAY_EMPTY: is_empty,
        DAY_SET_ASIDE: ledger.set_aside[days, columns].any(axis=1),
        DAY_MEASURED: share >= _MEASURED_FROM,
        DAY_ESTIMATED: share < _ESTIMATED_BELOW,
    }
    state = np.select(list(states.values()), list(states), DAY_PARTLY_ESTIMATED)
    table = {"vehicles": np.where(is_empty, np.nan, vehicles), "measured_share": share, "state": state}
    return pd.DataFrame(table, lane_days.days[days])
