"""The sightings that a long fault causes.

Expected traffic is learnt from the counts, so over days it follows a fault. The other methods then see the fault's
start and end as lasting changes, and the sound days beside it as odd.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.baseline import SMALLEST_STEP, moved_share, typical_counts
from analytics.counts import DAY, SiteCounts, Span
from analytics.explain import Comparison, comparisons
from analytics.flagging import Event
from analytics.numerics import robust

# The faults in which a lane's counts say nothing about its traffic.
WITHOUT_TRUE_COUNTS = ("zero_run", "dropout", "catch_up", "stuck", "copied_days")
# A lasting change is placed to within this time.
_STEP_SLACK = 3 * DAY
# Expected traffic takes its level from this long on each side, so a fault bends it that far.
_REACH = 7 * DAY
# Traffic before and after a fault is compared over this long.
_COMPARED = 28 * DAY
# A fault in over this share of the time bends the weekly pattern too, and so reaches everywhere.
_MUCH_OF_THE_TIME = 1 / 3


@dataclass(frozen=True, eq=False)
class LongFault:
    counts: SiteCounts
    span: Span

    def causes(self, sighting: Event) -> bool:
        """Return whether nothing but the fault is needed to explain a sighting in one of its directions."""
        span = sighting.span
        if self.span.shared_time(span) >= max(span.duration - _STEP_SLACK, span.duration / 2):
            return self._other_lanes_ran_as_usual(sighting)
        if sighting.kind == "lasting_change" or span.duration > _REACH:
            return self._shares_an_edge(span) and not self._traffic_changed_across(span.direction)
        return self._reaches(sighting) and not self._sound_counts_changed(span)

    def _reaches(self, sighting: Event) -> bool:
        # One model is fitted to all the daily totals, so a fault disturbs it everywhere.
        if sighting.methods == ("arima",):
            return True
        fills_much = self.span.duration > _MUCH_OF_THE_TIME * (self.counts.end - self.counts.start)
        return fills_much or self.span.shared_time(sighting.span) > -_REACH

    def _shares_an_edge(self, span: Span) -> bool:
        edges = (self.span.start, self.span.end)
        return any(abs(edge - other) <= _STEP_SLACK for edge in edges for other in (span.start, span.end))

    def _other_lanes_ran_as_usual(self, sighting: Event) -> bool:
        singled_out = sighting.lanes_concerned
        only_faulty_lanes = bool(singled_out) and all(map(self.span.covers, singled_out))
        return only_faulty_lanes or not self._sound_counts_changed(sighting.span)

    def _sound_counts_changed(self, span: Span) -> bool:
        return any(comparison.changed.any() for comparison in comparisons(self.counts, span, self._sound_typical))

    def _traffic_changed_across(self, direction: str) -> bool:
        """Return whether the weeks after the fault differ from those before it."""
        before = self._level(direction, self.span.start - _COMPARED, self.span.start)
        after = self._level(direction, self.span.end, self.span.end + _COMPARED)
        return bool(moved_share(before, after) >= SMALLEST_STEP)

    def _level(self, direction: str, start: pd.Timestamp, end: pd.Timestamp) -> np.ndarray:
        """Return each lane's mean count in a period, as if it were whole weeks; NaN if it has no counts."""
        period = Comparison.of(self.counts, direction, self.counts.between(start, end), self._sound_typical)
        typical = self._sound_typical[:, self.counts.columns(direction)]
        return robust.mean(typical, 0) * robust.ratio(period.observed, period.expected)

    @cached_property
    def _sound_typical(self) -> np.ndarray:
        """The typical week of the counts outside the fault, shaped like the site's table, and NaN inside the fault."""
        cells = self.counts.between(self.span.start, self.span.end), self.counts.columns_of(self.span)
        values = self.counts.values.copy()
        values[cells] = np.nan
        typical = typical_counts(self.counts.with_values(values)).copy()
        typical[cells] = np.nan
        return typical
