"""Clean counts: what was measured, with estimates where it is missing or was decided faulty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from analytics.baseline import SiteSummary, lane_days_of, reads_zero
from analytics.counts import HOUR, Calendar, SiteCounts, between_surveys, measure_group, repeated, skipped
from analytics.filling.estimator import conditional, whole_vehicles
from analytics.filling.faults import faulty_cells, faulty_measure_cells, without_faults
from analytics.filling.seasons import Seasons, estimate_seasons, from_lanes_beside
from analytics.numerics import robust
from analytics.review import Decision

MEASURED = "measured"
BY_SOURCE = "source-estimate"
TYPED = "typed"
CONDITIONAL = "conditional"
OTHER_LANES = "other-lanes"
UNKNOWN = "unknown"
OUT_OF_SERVICE = "out-of-service"
SOURCES = (MEASURED, BY_SOURCE, TYPED, CONDITIONAL, OTHER_LANES, UNKNOWN, OUT_OF_SERVICE)
# A lane with no usable count may carry anything from nothing to this many times the lanes beside it.
_MOST_TIMES_BESIDE = 2


@dataclass(frozen=True, eq=False)
class CleanCounts:
    """Arrays are shaped like the site's table. `source` holds positions in SOURCES."""

    counts: SiteCounts
    values: np.ndarray
    source: np.ndarray
    low: np.ndarray
    high: np.ndarray
    faulty: np.ndarray
    # The counts that the estimates were learnt from.
    kept: SiteCounts
    # The daily totals behind the long gaps, which also reach beyond the first and last count.
    seasons: Seasons
    # By group of measures: where it was decided faulty apart from the counts.
    faulty_measures: Mapping[str, np.ndarray] = field(default_factory=dict)

    def is_from(self, *sources: str) -> np.ndarray:
        return np.isin(self.source, [SOURCES.index(source) for source in sources])

    def measure(self, name: str) -> np.ndarray:
        """Return one of the site's measures where it stands, and NaN elsewhere. An estimated count has none."""
        stands = self.is_from(MEASURED, BY_SOURCE)
        if (faulty := self.faulty_measures.get(measure_group(name))) is not None:
            stands &= ~faulty
        return np.where(stands, self.counts.measure(name), np.nan)

    def rows(self) -> pd.DataFrame:
        """Return each lane's intervals in service: direction, lane, time, fold, count, source, measured, low, high.

        An interval out of service has a row only if something was measured in it.
        """
        counts = self.counts
        has_row = ~np.isnan(counts.values) | (counts.in_service & ~self._never_happened()[:, None])
        first_pass = self._rows_at(*np.nonzero(has_row)).assign(fold=0)
        twice = self._happened_twice()[:, None] & has_row
        if not twice.any():
            return first_pass
        return pd.concat([first_pass, self._second_pass(*np.nonzero(twice))], ignore_index=True)

    def by_wall_clock(self) -> np.ndarray:
        """Return `values` for summing: nothing in the skipped spring hour, and both passes in the autumn hour."""
        counts = self.counts
        values = self.values.copy()
        values[self._never_happened()[:, None] & np.isnan(counts.values)] = 0
        twice = np.nonzero(self._happened_twice()[:, None] & counts.in_service)
        if len(twice[0]):
            values[twice] += self._second_pass(*twice)["count"].to_numpy()
        return values

    def _never_happened(self) -> np.ndarray:
        counts = self.counts
        return skipped(counts.times, counts.timezone) & (counts.interval <= HOUR)

    def _happened_twice(self) -> np.ndarray:
        counts = self.counts
        twice = counts.times.isin(counts.rows.time[counts.rows.fold == 1])
        if counts.timezone and counts.interval <= HOUR:
            twice |= repeated(counts.times, counts.timezone)
        return twice

    def _second_pass(self, rows: np.ndarray, columns: np.ndarray) -> pd.DataFrame:
        """The autumn hour's second pass is as measured. If it was not counted, it is estimated as the first."""
        second = self._rows_at(rows, columns).assign(fold=1)
        measured = second[["direction", "lane", "time"]].merge(self.counts.rows[self.counts.rows.fold == 1], how="left")
        stands = (
            measured["count"].notna().to_numpy() & ~self.faulty[rows, columns] & self.counts.in_service[rows, columns]
        )
        second["source"] = second.source.where(~second.source.isin([MEASURED, BY_SOURCE]), CONDITIONAL)
        second.loc[stands, "source"] = np.where(measured.estimated[stands].astype(bool), BY_SOURCE, MEASURED)
        second.loc[stands, "count"] = measured["count"][stands]
        second.loc[stands, ["low", "high"]] = np.nan
        return second.assign(measured=measured["count"].to_numpy())

    def _rows_at(self, rows: np.ndarray, columns: np.ndarray) -> pd.DataFrame:
        lanes = self.counts.lanes
        return pd.DataFrame(
            {
                "direction": pd.Categorical([lane.direction for lane in lanes])[columns],
                "lane": pd.Categorical([lane.name for lane in lanes])[columns],
                "time": self.counts.times[rows],
                "count": self.values[rows, columns],
                "source": pd.Categorical.from_codes(self.source[rows, columns], pd.Index(SOURCES)),
                "measured": self.counts.values[rows, columns],
                "low": self.low[rows, columns],
                "high": self.high[rows, columns],
            }
        )

    def as_counts(self) -> SiteCounts:
        """Return the clean counts as a series, in which all but the measured ones are marked as estimated."""
        rows = self.rows().dropna(subset="count")
        counts = replace(self.counts, stated_service=self.counts.service)
        return counts.with_rows(rows.assign(estimated=rows.source != MEASURED))


def clean(
    counts: SiteCounts,
    decisions: Sequence[Decision] = (),
    calendar: Calendar | None = None,
    lenders: Sequence[SiteSummary] = (),
) -> CleanCounts:
    """Nothing decided faulty enters any estimate, and nothing is estimated out of service or between surveys."""
    faulty, typed = faulty_cells(counts, decisions)
    kept = without_faults(counts, decisions)
    fillable = counts.in_service & ~between_surveys(counts)[:, None]
    seasons = estimate_seasons(lane_days_of(kept), lenders)
    estimates = conditional(kept, calendar, lenders, fillable, seasons)
    guesses = np.where(fillable, _from_other_lanes(kept, robust.first_known(kept.values, estimates.count)), np.nan)

    # Each cell takes the first of these that has a value for it.
    layers = {
        MEASURED: np.where(faulty, np.nan, counts.values),
        TYPED: typed,
        CONDITIONAL: estimates.count,
        OTHER_LANES: guesses,
    }
    has_value = [~np.isnan(layer) for layer in layers.values()]
    source = np.select(has_value, [SOURCES.index(name) for name in layers], SOURCES.index(UNKNOWN)).astype(np.int8)
    source[counts.marked_estimated & ~faulty] = SOURCES.index(BY_SOURCE)
    source[~counts.in_service] = SOURCES.index(OUT_OF_SERVICE)
    values = np.where(counts.in_service, robust.first_known(*layers.values()), np.nan)
    by_estimator = [source == SOURCES.index(CONDITIONAL), source == SOURCES.index(OTHER_LANES)]
    low = np.select(by_estimator, [estimates.low, 0], np.nan)
    high = np.select(by_estimator, [estimates.high, _MOST_TIMES_BESIDE * guesses], np.nan)
    return CleanCounts(
        counts, values, source, low, high, faulty, kept, seasons, faulty_measure_cells(counts, decisions)
    )


def _from_other_lanes(counts: SiteCounts, values: np.ndarray) -> np.ndarray:
    """Return guesses for the lanes that have no usable count at all, from the working lanes beside them."""
    guesses = np.full(values.shape, np.nan)
    lane_days = lane_days_of(counts)
    working = np.where(reads_zero(np.where(lane_days.counted, lane_days.totals, np.nan)), np.nan, values)
    for column in np.flatnonzero(np.isnan(counts.values).all(axis=0)).tolist():
        guesses[:, column] = from_lanes_beside(working, counts.lanes, column)
    return whole_vehicles(guesses)
