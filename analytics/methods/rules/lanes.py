"""Faults of a single lane. Each is judged against what is usual there, because a quiet lane has true zeros."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from analytics.baseline import typical_counts
from analytics.counts import HOUR, Lane, SiteCounts, Span, is_brief
from analytics.flagging import Event, Fact, clusters
from analytics.methods.rules.lane_sets import names_of
from analytics.methods.rules.scoring import UNLIKELY, LaneFact, fault_event, surprise_of_repeats
from analytics.numerics import first_to_last
from analytics.settings import Settings
from analytics.wording import counted, duration_text, sentence

# A Poisson count of mean m is zero with a surprise of m. Real traffic varies more, so zeros need twice as much.
_UNLIKELY_ZEROS = 2 * UNLIKELY
# A stuck value is allowed a little less, so that a few repeats of a busy lane's count are enough.
_UNLIKELY_REPEATS = 0.9 * UNLIKELY

# A lane is dead if no more than this share of its counts is above zero,
_DEAD_LANE_SHARE = 0.03
# unless it has some and the site's mean count is no more than this, where a live lane may be as quiet.
_QUIET_SITE_MEAN = 20
# A dead loop still ticks now and then. Runs of zeros are one if what lies between is at most this share of usual.
_STRAY_SHARE = 0.1

# A 'lane' that is over capacity at this percentile is really several, as where a whole approach is counted.
_BUSY_PERCENTILE = 95
# Part of an hour may pass the hourly rate by this many standard deviations of a Poisson count.
_BURST_SDS = 2
# Counts over capacity that are up to this many hours apart are one fault.
_BRIDGED_HOURS = 2
# No chance can be worked out for a count over capacity, so one just at capacity is given this surprise.
_SURPRISE_AT_CAPACITY = 20


@dataclass(frozen=True)
class DeadLane(LaneFact):
    """A lane read zero throughout, apart from `observed` vehicles."""

    observed: float

    def gist(self) -> str:
        return f"{self.name} read zero"

    def sentence(self) -> str:
        how_often = "nearly all the time" if self.observed else "all the time"
        return sentence(f"{self.name} read zero {how_often}")


@dataclass(frozen=True)
class ZeroRun(Fact):
    """Lanes read zero for a time, apart from `observed` vehicles, where `expected` are usual."""

    lanes: tuple[Lane, ...]
    duration: pd.Timedelta
    observed: float
    expected: float

    def gist(self) -> str:
        return f"{names_of(self.lanes)} read {'nearly zero' if self.observed else 'zero'}"

    def sentence(self) -> str:
        reading = "nearly zero" if self.observed else "zero"
        return sentence(
            f"{names_of(self.lanes)} read {reading} for {duration_text(self.duration)}, "
            f"where {counted(self.expected, 'vehicle')} are usual"
        )

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes


@dataclass(frozen=True)
class StuckValue(LaneFact):
    """A lane gave the same count in several intervals in a row."""

    count: float
    intervals: int

    def gist(self) -> str:
        return f"{self.name} was stuck on one value"

    def sentence(self) -> str:
        return sentence(f"{self.name} read exactly {self.count:,g} in {self.intervals:,} intervals in a row")


@dataclass(frozen=True)
class OverCapacity(LaneFact):
    """A lane counted more than it can carry. Both rates are in vehicles an hour."""

    highest_rate: float
    capacity: float

    def gist(self) -> str:
        return f"{self.name} read more than a lane can carry"

    def sentence(self) -> str:
        return sentence(
            f"{self.name} read {self.highest_rate:,.0f} vehicles an hour, "
            f"above a lane's capacity of {self.capacity:,.0f}"
        )


@dataclass(frozen=True)
class CopiedLanes(Fact):
    """Two lanes gave the same counts as each other in several intervals in a row."""

    lanes: tuple[Lane, Lane]
    intervals: int

    def gist(self) -> str:
        return f"{names_of(self.lanes)} gave the same counts"

    def sentence(self) -> str:
        return sentence(f"{names_of(self.lanes)} read the same in {self.intervals:,} intervals in a row")

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes


def zero_runs(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield each run of zeros where traffic is usual. A lane that is dead throughout is one event."""
    for column, lane in enumerate(counts.lanes):
        values = counts.values[:, column]
        counted_rows = np.flatnonzero(~np.isnan(values))
        readings = values[counted_rows]
        if _is_dead(readings, counts):
            # A lane may well be empty for less than a day.
            if len(readings) >= counts.steps(max(24, settings.zero_hours)):
                span = _span_of(counts, slice(0, len(values)), [lane])
                yield fault_event(span, "dead_lane", np.inf, DeadLane(lane, float(readings.sum())))
            continue
        usual = np.nan_to_num(typical_counts(counts)[:, column], nan=readings.mean())
        for rows in _zero_stretches(values, usual, counted_rows, counts.steps(settings.zero_hours)):
            span = _span_of(counts, rows, [lane])
            usual_there = _at_those_times_of_other_days(counts, values, rows) if is_brief(counts) else usual[rows]
            observed, expected = _sums_where_counted(values[rows], usual_there)
            yield fault_event(span, "zero_run", expected, ZeroRun((lane,), span.duration, observed, expected))


def _at_those_times_of_other_days(counts: SiteCounts, values: np.ndarray, rows: slice) -> np.ndarray:
    """In a count of a few days, the median day is pulled down by the very zeros that it is to judge."""
    elsewhere = pd.Series(values).drop(range(rows.start, rows.stop))
    by_time_of_day = elsewhere.groupby(elsewhere.index % counts.per_day).mean()
    return by_time_of_day.reindex(np.arange(rows.start, rows.stop) % counts.per_day).fillna(elsewhere.mean()).to_numpy()


def _is_dead(readings: np.ndarray, counts: SiteCounts) -> bool:
    above_zero = np.count_nonzero(readings)
    if not above_zero:
        return True
    return bool(above_zero <= _DEAD_LANE_SHARE * len(readings) and np.nanmean(counts.values) > _QUIET_SITE_MEAN)


def _zero_stretches(values: np.ndarray, usual: np.ndarray, counted_rows: np.ndarray, shortest: int) -> list[slice]:
    """Return a lane's unlikely runs of zeros, joining those with only stray counts between them."""
    stretches: list[slice] = []
    for zero_rows in _runs_among(counted_rows, values == 0, shortest):
        if usual[zero_rows].sum() < _UNLIKELY_ZEROS:
            continue
        rows = first_to_last(zero_rows)
        if stretches:
            between = slice(stretches[-1].stop, rows.start)
            observed, expected = _sums_where_counted(values[between], usual[between])
            if observed <= _STRAY_SHARE * expected:
                rows = slice(stretches.pop().start, rows.stop)
        stretches.append(rows)
    return stretches


def _sums_where_counted(values: np.ndarray, usual: np.ndarray) -> tuple[float, float]:
    """Return the observed and the usual vehicles, over the intervals that were counted."""
    was_counted = ~np.isnan(values)
    return float(values[was_counted].sum()), float(usual[was_counted].sum())


def stuck_values(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield each run of one count, other than zero, that is too long to be chance."""
    for column, lane in enumerate(counts.lanes):
        values = counts.values[:, column]
        counted_rows = np.flatnonzero(~np.isnan(values))
        readings = values[counted_rows]
        next_is_the_same = (np.diff(readings) == 0) & (readings[1:] > 0)
        for run in clusters.runs(next_is_the_same, shortest=settings.repeats - 1):
            rows = counted_rows[run.start : run.stop + 1]
            surprise = float(surprise_of_repeats(values[rows[1:]]))
            # Sources that spread an hour over its quarters repeat themselves within the hour.
            if surprise >= _UNLIKELY_REPEATS and len(rows) * counts.interval > HOUR:
                span = _span_of(counts, first_to_last(rows), [lane])
                yield fault_event(span, "stuck", surprise, StuckValue(lane, float(values[rows[0]]), len(rows)))


def over_capacity(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield each stretch in which a lane counted more than `settings.capacity` vehicles an hour."""
    limit = settings.capacity * counts.interval / HOUR
    if counts.interval < HOUR:
        limit += _BURST_SDS * np.sqrt(limit)
    for column, lane in enumerate(counts.lanes):
        values = counts.values[:, column]
        if not (values > limit).any():
            continue
        hourly_rates = values * (HOUR / counts.interval)
        may_be_several_lanes = not lane.name or np.nanpercentile(hourly_rates, _BUSY_PERCENTILE) > settings.capacity
        if may_be_several_lanes:
            continue
        for rows in clusters.runs(values > limit, counts.steps(_BRIDGED_HOURS)):
            fact = OverCapacity(lane, float(np.nanmax(hourly_rates[rows])), settings.capacity)
            surprise = _SURPRISE_AT_CAPACITY * fact.highest_rate / settings.capacity
            yield fault_event(_span_of(counts, rows, [lane]), "over_capacity", surprise, fact)


def copied_lanes(counts: SiteCounts, settings: Settings) -> Iterator[Event]:
    """Yield each run in which two lanes have the same counts for too long to be chance."""
    # More lanes give more chances of a coincidence.
    least_surprise = UNLIKELY + np.log(len(counts.lanes))
    for first, second in combinations(range(len(counts.lanes)), 2):
        one = counts.values[:, first]
        other = counts.values[:, second]
        rows_with_traffic = np.flatnonzero(one + other > 0)
        for rows in _runs_among(rows_with_traffic, one == other, settings.repeats):
            surprise = float(surprise_of_repeats(one[rows]))
            # Lanes that both keep to one value are stuck, which is another rule.
            if surprise >= least_surprise and np.ptp(one[rows]):
                lanes = (counts.lanes[first], counts.lanes[second])
                span = _span_of(counts, first_to_last(rows), lanes)
                yield fault_event(span, "copied_lane", surprise, CopiedLanes(lanes, len(rows)))


def _runs_among(rows: np.ndarray, mask: np.ndarray, shortest: int) -> list[np.ndarray]:
    """Return the row numbers of each run where `mask` is true. Only `rows` are looked at, so gaps break no run."""
    return [rows[run] for run in clusters.runs(mask[rows], shortest=shortest)]


def _span_of(counts: SiteCounts, rows: slice, lanes: Sequence[Lane]) -> Span:
    return Span(counts.site, frozenset(lanes), *counts.period(rows))
