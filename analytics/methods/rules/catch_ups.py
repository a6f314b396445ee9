"""A counter that falls silent, and then reports all that it held back in one interval."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.baseline import COUNTING_NOISE, root, typical_counts
from analytics.counts import Lane, SiteCounts
from analytics.flagging import Event, Fact, clusters
from analytics.methods.rules.lane_sets import LaneSet, lane_sets, names_of
from analytics.methods.rules.scoring import UNLIKELY, fault_event
from analytics.settings import Settings
from analytics.wording import counted, duration_text, sentence

# A lane is silent while it has no count, or at most this share of usual, or a single stray vehicle.
_SILENT_SHARE = 0.2
# The late count is at least this many times usual. One interval held back makes it about twice.
_LEAST_JUMP = 1.5
# What it has above usual is within this factor of what was missed. The day may have been busy or quiet.
_ABOUT_THE_SAME = 1.6
# The interval after it has at most this share of that excess. A real queue takes time to clear.
_MOST_LEFT_OVER = 0.3
# The day's level is believed between these factors, since it is taken from a few intervals.
_QUIETEST_DAY = 0.3
_BUSIEST_DAY = 2.0
# A site with many gaps and many surges will have a surge after a gap. At most this many may be expected by chance.
_MOST_COINCIDENCES = 0.1
# This share of the other days may come near a late count at its time of day, since they may have had one too.
_MOST_RIVALS = 0.05


@dataclass(frozen=True)
class CatchUp(Fact):
    """Lanes were silent for `duration`, and `missed` vehicles. The next count, `late`, was `excess` above usual."""

    lanes: tuple[Lane, ...]
    duration: pd.Timedelta
    missed: float
    late: float
    excess: float

    def gist(self) -> str:
        return f"{names_of(self.lanes)} reported late"

    def sentence(self) -> str:
        return sentence(
            f"{names_of(self.lanes)} reported little or nothing for {duration_text(self.duration)}, and then "
            f"{counted(self.late, 'vehicle')} in one interval. That is {self.excess:,.0f} more than usual, "
            f"about the {self.missed:,.0f} that were missed"
        )

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes


def catch_ups(counts: SiteCounts, _: Settings) -> Iterator[Event]:
    """Yield each silence together with the count that makes up for it."""
    typical = typical_counts(counts)
    is_silent = ~(counts.values > np.maximum(_SILENT_SHARE * typical, 1))
    late_rows, late_columns = _large_counts_after(is_silent, counts.values, typical)
    if not len(late_rows):
        return

    is_explained = np.zeros_like(is_silent)
    for lanes in lane_sets(counts):
        rows = np.unique(late_rows[np.isin(late_columns, lanes.columns)])
        rows = rows[is_silent[rows - 1][:, lanes.columns].all(axis=1)]
        if not len(rows):
            continue
        silences = {run.stop: run for run in clusters.runs(is_silent[:, lanes.columns].all(axis=1))}
        for row in rows.tolist():
            silence = silences[row]
            if is_explained[row, lanes.columns].any() or not _may_have_held_back(lanes, silence):
                continue
            event = _as_catch_up(lanes, silence)
            if event and _coincidences(lanes, silence, list(silences.values())) <= _MOST_COINCIDENCES:
                is_explained[row, lanes.columns] = True
                yield event


def _large_counts_after(
    is_silent: np.ndarray, values: np.ndarray, typical: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and columns of the counts that end a silence and are worth a closer look."""
    rows, columns = np.nonzero(is_silent[:-1] & ~is_silent[1:])
    rows += 1
    late = values[rows, columns]
    usual = typical[rows, columns]
    # One lane need give only part of the evidence for a whole site.
    is_large = (late > _LEAST_JUMP * usual) & (_surprise_of(late, usual) >= UNLIKELY / 2)
    following = np.minimum(rows + 1, len(values) - 1)
    left_over = values[following, columns] - _BUSIEST_DAY * typical[following, columns]
    goes_on = (following > rows) & (left_over > _MOST_LEFT_OVER * (late - usual))
    is_between_gaps = np.isnan(values[rows - 1, columns]) & np.isnan(values[following, columns])
    is_kept = is_large & ~goes_on & ~is_between_gaps
    return rows[is_kept], columns[is_kept]


def _may_have_held_back(lanes: LaneSet, silence: slice) -> bool:
    # Zeros in a busy hour are a fault in themselves. A gap is not, so there the late count must be the proof.
    is_gap = not lanes.usual[silence].any()
    if is_gap:
        return _is_a_lone_record(lanes, silence.stop)
    # A trickle and then a rush is a road that was blocked, with a counter that worked.
    return bool(lanes.observed[silence].min() <= len(lanes.columns))


def _is_a_lone_record(lanes: LaneSet, row: int) -> bool:
    """Return whether a count is far above nearly all at its time of day, and the interval after it was counted."""
    if not lanes.usual[row + 1 : row + 2].any():
        return False
    per_day = lanes.counts.per_day
    at_that_time = lanes.observed[row % per_day :: per_day]
    other_days = np.count_nonzero(at_that_time) - 1
    rivals = np.count_nonzero(_LEAST_JUMP * at_that_time >= lanes.observed[row]) - 1
    return bool(other_days and rivals <= _MOST_RIVALS * other_days)


def _as_catch_up(lanes: LaneSet, silence: slice) -> Event | None:
    """Return the event, if the count after the silence is about what was missed in it."""
    counts = lanes.counts
    late_row = silence.stop
    rows = slice(silence.start, late_row + 1)
    levels = lanes.levels_around(rows) or [1.0]
    level = float(np.clip(np.mean(levels), _QUIETEST_DAY, _BUSIEST_DAY))
    typical = np.nansum(typical_counts(counts)[silence, lanes.columns])
    missed = float(level * typical - lanes.observed[silence].sum())
    late = float(lanes.observed[late_row])
    usual = float(level * lanes.usual[late_row])
    excess = late - usual
    stands_out = late > _LEAST_JUMP * max(levels) * lanes.usual[late_row]
    if not stands_out or not missed / _ABOUT_THE_SAME < excess < missed * _ABOUT_THE_SAME:
        return None

    after = slice(late_row + 1, late_row + 2)
    left_over = (lanes.observed[after] - level * lanes.usual[after]).sum()
    surprise = float(_surprise_of(np.array(late), np.array(usual))) / lanes.dispersion(usual)
    if left_over > _MOST_LEFT_OVER * excess or surprise < UNLIKELY:
        return None
    duration = (silence.stop - silence.start) * counts.interval
    return fault_event(lanes.span(rows), "catch_up", surprise, CatchUp(lanes.lanes, duration, missed, late, excess))


def _coincidences(lanes: LaneSet, silence: slice, all_silences: list[slice]) -> float:
    """Return how many of the silences this long would be followed by such a count, if the two were unrelated."""
    excess = lanes.observed - lanes.usual
    ratios = (lanes.observed + 1) / (lanes.usual + 1)
    is_as_high = (excess >= excess[silence.stop]) & (ratios >= ratios[silence.stop])
    is_as_high[[other.stop for other in all_silences if other.stop < len(is_as_high)]] = False
    chance = is_as_high.sum() / max(1, np.count_nonzero(lanes.observed))
    as_long = sum(other.stop - other.start >= silence.stop - silence.start for other in all_silences)
    return float(chance * as_long)


def _surprise_of(observed: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Return about minus the log of the chance that a Poisson count is this far from its mean."""
    return ((root(observed) - root(usual)) / COUNTING_NOISE) ** 2 / 2
