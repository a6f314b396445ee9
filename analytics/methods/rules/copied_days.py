"""Counts that repeat those of earlier days exactly, as when an agency fills a gap by copying.

Comparing every day with every other would be slow. So short blocks of each lane are hashed, and only the lags at
which a block comes again are compared in full. Of two equal periods, the later is taken to be the copy.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analytics.counts import Lane, Period, SiteCounts
from analytics.flagging import Event, Fact, clusters
from analytics.methods.rules.lane_sets import LaneSet, names_of
from analytics.methods.rules.scoring import UNLIKELY, fault_event, surprise_of_repeats
from analytics.numerics import first_to_last
from analytics.settings import Settings
from analytics.wording import listed, period_text, sentence

# Intervals in a block. Short blocks fit between gaps; a quiet lane needs long ones to rule out chance.
_BLOCK_LENGTHS = (6, 24)
# A year has 66,000 pairs of days, and each is a chance of a coincidence.
_UNLIKELY_COPY = 2 * UNLIKELY
# Agencies copy days. This allows for a copy's first and last hours being empty or missing.
_SHORTEST_COPY_HOURS = 12
# Copies up to this far apart are one, as when a gap is filled day by day from different weeks.
_BRIDGED_HOURS = 12
# Counts with nothing to be compared with for this long are not taken to be part of the copy around them.
_LONGEST_UNCOMPARED_HOURS = 48
# Another lane was copied too if this share of its counts match. A match by chance may lengthen the first lane's run.
_NEARLY_ALL = 0.9
# Keeps the sentence to a line or two.
_MOST_SOURCES_NAMED = 3


@dataclass(frozen=True)
class CopiedDays(Fact):
    """In `intervals` intervals, lanes had exactly the counts of the earlier periods `sources`."""

    lanes: tuple[Lane, ...]
    intervals: int
    sources: tuple[Period, ...]

    def gist(self) -> str:
        return f"{names_of(self.lanes)} repeated the counts of other days"

    def sentence(self) -> str:
        names = names_of(self.lanes)
        sources = listed((period_text(*source) for source in self.sources), _MOST_SOURCES_NAMED)
        return sentence(f"in {self.intervals:,} intervals, {names} repeated exactly the counts of {sources}")

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes


@dataclass(frozen=True)
class _Copy:
    columns: tuple[int, ...]
    rows: slice
    sources: tuple[Period, ...]
    surprise: float


def copied_days(counts: SiteCounts, _: Settings) -> Iterator[Event]:
    """Yield each stretch in which lanes repeat the counts of some whole days before."""
    matches = [
        (rows, lag, column, surprise)
        for column, values in enumerate(np.ascontiguousarray(counts.values.T))
        for lag in _likely_lags(values, counts.per_day)
        for rows, surprise in _matching_runs(counts, values, lag)
    ]
    # Of runs that are as long, that with the longest lag goes back to the original and not to another copy.
    matches.sort(key=lambda match: (match[0].start - match[0].stop, -match[1]))
    is_copied = np.zeros(counts.values.shape, bool)
    copies = []
    for rows, lag, column, surprise in matches:
        if is_copied[rows, column].mean() < _NEARLY_ALL:
            copy = _in_all_its_lanes(counts, rows, lag, surprise)
            is_copied[rows, copy.columns] = True
            copies.append(copy)

    for copy in _joined(copies, counts.steps(_BRIDGED_HOURS)):
        lanes = LaneSet(counts, list(copy.columns))
        intervals = int((~np.isnan(counts.values[copy.rows, copy.columns])).any(axis=1).sum())
        fact = CopiedDays(lanes.lanes, intervals, copy.sources)
        yield fault_event(lanes.span(copy.rows), "copied_days", copy.surprise, fact)


def _likely_lags(values: np.ndarray, per_day: int) -> set[int]:
    """Return the lags, in rows and of whole days, from a telling block of one lane back to its first occurrence."""
    lags: set[int] = set()
    for length in _BLOCK_LENGTHS:
        if len(values) <= length:
            continue
        # Blocks must start at the same times on every day.
        step = int(np.gcd(length, per_day))
        blocks = sliding_window_view(values, length)[::step]
        starts = step * np.arange(len(blocks))
        # Unrelated weights give different blocks different sums. A block with a gap gets NaN, which equals nothing.
        weights = np.sin(np.arange(1, length + 1))
        hashes = np.einsum("ij,j->i", blocks, weights) + starts % per_day
        in_order = np.sort(hashes)
        if not (in_order[1:] == in_order[:-1]).any():
            continue
        _, firsts, which = np.unique(hashes, return_index=True, return_inverse=True, equal_nan=False)
        lag_of_block = starts - starts[firsts[which]]
        repeats = np.flatnonzero((lag_of_block > 0) & (lag_of_block % per_day == 0))
        # A block of one value is a stuck lane, which is another rule.
        is_telling = (surprise_of_repeats(blocks[repeats]) >= UNLIKELY) & (np.ptp(blocks[repeats], axis=1) > 0)
        lags.update(lag_of_block[repeats[is_telling]].tolist())
    return lags


def _matching_runs(counts: SiteCounts, values: np.ndarray, lag: int) -> Iterator[tuple[slice, float]]:
    """Yield the rows, and the surprise, of each unlikely run of counts that equal those `lag` rows before."""
    later, earlier = values[lag:], values[:-lag]
    differs = np.abs(later - earlier) > 0
    is_uncompared = np.isnan(earlier) & ~np.isnan(later)
    for rows in clusters.runs(is_uncompared, shortest=counts.steps(_LONGEST_UNCOMPARED_HOURS)):
        differs[rows] = True

    shortest = max(counts.steps(_SHORTEST_COPY_HOURS), min(_BLOCK_LENGTHS))
    for run in clusters.runs(~differs, shortest=shortest):
        equal_rows = run.start + np.flatnonzero((later[run] == earlier[run]) & (later[run] > 0))
        matched = later[equal_rows]
        if not len(matched) or equal_rows[-1] - equal_rows[0] + 1 < shortest or not np.ptp(matched):
            continue
        # Counts that are rounded to tens match ten times as easily.
        rounding = max(1, int(np.gcd.reduce(matched.astype(int))))
        surprise = float(surprise_of_repeats(matched / rounding**2))
        if surprise >= _UNLIKELY_COPY:
            yield first_to_last(lag + equal_rows), surprise


def _in_all_its_lanes(counts: SiteCounts, rows: slice, lag: int, surprise: float) -> _Copy:
    """Return one lane's copy, with the other lanes that match there too, though they may be too quiet to prove it."""
    later = counts.values[rows]
    earlier = counts.values[rows.start - lag : rows.stop - lag]
    has_traffic = later + earlier > 0
    matching = (has_traffic & (later == earlier)).sum(axis=0)
    columns = np.flatnonzero((matching > 0) & (matching >= _NEARLY_ALL * has_traffic.sum(axis=0)))

    agreeing = rows.start + np.flatnonzero(~(np.abs(later - earlier)[:, columns] > 0).any(axis=1))
    if len(agreeing):
        rows = first_to_last(agreeing)
    # A copy that is longer than its lag repeats the same source over and over.
    source = slice(rows.start - lag, min(rows.stop - lag, rows.start))
    return _Copy(tuple(columns.tolist()), rows, (counts.period(source),), surprise)


def _joined(copies: list[_Copy], bridge: int) -> list[_Copy]:
    """Join the copies in the same lanes that follow one another."""
    joined: list[_Copy] = []
    for copy in sorted(copies, key=lambda copy: (copy.columns, copy.rows.start)):
        if joined and joined[-1].columns == copy.columns and copy.rows.start - joined[-1].rows.stop <= bridge:
            first = joined.pop()
            rows = slice(first.rows.start, max(first.rows.stop, copy.rows.stop))
            sources = _without_overlaps([*first.sources, *copy.sources])
            copy = replace(copy, rows=rows, sources=sources, surprise=first.surprise + copy.surprise)
        joined.append(copy)
    return joined


def _without_overlaps(periods: list[Period]) -> tuple[Period, ...]:
    merged: list[Period] = []
    for start, end in sorted(periods):
        if merged and start <= merged[-1][1]:
            start, earlier_end = merged.pop()
            end = max(end, earlier_end)
        merged.append((start, end))
    return tuple(merged)
