"""Daily totals for long gaps, and for the parts of a year before a site's first count and after its last.

A long gap hides a season, which the days around it cannot show. It is taken from lenders: other sites, the site's
other lanes, and the lane itself in other years. Errors within such a gap all go one way, so they cannot be summed
from daily ones. They are measured by hiding the same days where the truth is known.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from analytics.baseline import LaneDays, SiteSummary, reads_zero
from analytics.counts import Lane
from analytics.filling.season_fit import GapFit, fit_gap
from analytics.filling.season_trials import Trial, pooled_errors, trials_at_other_sites, trials_at_other_times
from analytics.flagging import clusters
from analytics.numerics import robust

# From this many days a gap is long. Up to a week, the days around say more than a fit to other sites does.
LONG_GAP_DAYS = 8
# With fewer days than this to learn from, a lane is taken to run like the lanes beside it.
FEWEST_DAYS_TO_LEARN = 14
# The standard error of that, as a share: if some of the lane's days give its size, and if none does.
_ERROR_OF_A_SHAPE = 0.15
_ERROR_OF_A_GUESS = 0.6
# The same weekdays up to three years before and after.
_OTHER_YEARS = (-364, 364, -728, 728, -1092, 1092)
OTHER_LANES_NAME = "its other lanes"
OTHER_YEARS_NAME = "its other years"
OWN_LENDERS = (OTHER_LANES_NAME, OTHER_YEARS_NAME)


@dataclass(frozen=True, eq=False)
class LongGap:
    column: int
    days: slice
    # The days learnt from, with NaN on the others; None if the lane has too few, and follows the lanes beside it.
    learnt: np.ndarray | None
    fit: GapFit


@dataclass(frozen=True, eq=False)
class Seasons:
    """Arrays are shaped like those of `lane_days`, and are NaN outside the long gaps."""

    lane_days: LaneDays
    gaps: list[LongGap]
    totals: np.ndarray
    lender_names: list[str]
    # The other sites' totals, by (day, site).
    lender_totals: np.ndarray

    @cached_property
    def all_totals(self) -> np.ndarray:
        """Every lane's total on every day, counted or not. It is 0 out of service, and NaN if nothing is known."""
        return np.where(self.lane_days.in_service, robust.first_known(self.totals, self.lane_days.totals), 0)

    @cached_property
    def unsupported(self) -> np.ndarray:
        """The days whose season nothing shows."""
        return _unsupported_days(self)

    @property
    def total_errors(self) -> np.ndarray:
        """The standard error of the sum of the gap that each day lies in, as a share of that sum."""
        return self._errors[0]

    @property
    def daily_errors(self) -> np.ndarray:
        """The standard error of each day's total, as a share of it."""
        return self._errors[1]

    @cached_property
    def _errors(self) -> np.ndarray:
        errors = np.full((2, *self.totals.shape), np.nan)
        weekdays = _weekdays(self.lane_days)
        # Lanes that were out together have the same trials at other sites.
        at_other_sites: dict[tuple[int, int], list[Trial]] = {}
        for gap in self.gaps:
            if gap.learnt is None:
                errors[:, gap.days, gap.column] = gap.fit.spread
                continue
            days = gap.days.start, gap.days.stop
            if days not in at_other_sites:
                at_other_sites[days] = trials_at_other_sites(self.lender_totals, gap.learnt, weekdays, gap.days)
            at_other_times = trials_at_other_times(
                gap.learnt, partial(_lenders_in_trial, self, gap), weekdays, gap.days
            )
            trials = [*at_other_sites[days], *at_other_times]
            errors[:, gap.days, gap.column] = pooled_errors(gap.fit, gap.learnt, trials)[:, None]
        return errors

    def borrowed(self, days: slice, columns: Collection[int]) -> dict[str, float]:
        """Return the vehicles that each lender gave to the estimates of some days and lanes, the largest first."""
        names = [
            *self.lender_names,
            *[OTHER_LANES_NAME] * len(self.lane_days.lanes),
            *[OTHER_YEARS_NAME] * len(_OTHER_YEARS),
        ]
        vehicles: Counter[str] = Counter()
        for gap in (gap for gap in self.gaps if gap.column in columns):
            share = max(0, min(days.stop, gap.days.stop) - max(days.start, gap.days.start)) / len(gap.fit.totals)
            for lender in np.flatnonzero(share * gap.fit.borrowed > 0).tolist():
                vehicles[OTHER_LANES_NAME if gap.learnt is None else names[lender]] += share * gap.fit.borrowed[lender]
        return dict(vehicles.most_common())


def estimate_seasons(lane_days: LaneDays, lenders: Sequence[SiteSummary]) -> Seasons:
    """Estimate every lane's long gaps. Their errors are worked out only when asked for."""
    long_gaps = [(column, days) for column in range(len(lane_days.lanes)) for days in _long_gaps(lane_days, column)]
    lenders = lenders if long_gaps else ()
    lender_totals = (
        np.array([lender.reliable_totals_on(lane_days.days) for lender in lenders]).reshape(-1, len(lane_days.days)).T
    )
    seasons = Seasons(
        lane_days, [], np.full(lane_days.totals.shape, np.nan), [lender.site for lender in lenders], lender_totals
    )
    has_enough = (lane_days.counted & ~lane_days.dead).sum(axis=0) >= FEWEST_DAYS_TO_LEARN
    # The lanes that follow others come last, when those are complete.
    for column, days in sorted(long_gaps, key=lambda gap: not has_enough[gap[0]]):
        if has_enough[column]:
            learnt = _days_to_learn_from(lane_days, column, days)
            fit = fit_gap(learnt, _lenders_of(seasons, column, learnt), _weekdays(lane_days), days)
            seasons.gaps.append(LongGap(column, days, learnt, fit))
        elif has_enough.any():
            fit = _like_other_lanes(seasons, has_enough, column, days)
            seasons.gaps.append(LongGap(column, days, None, fit))
        else:
            break
        seasons.totals[days, column] = fit.totals
    return seasons


def _unsupported_days(seasons: Seasons) -> np.ndarray:
    unsupported = np.zeros(seasons.totals.shape, bool)
    for gap in seasons.gaps:
        unsupported[gap.days, gap.column] = ~gap.fit.is_supported
    return unsupported


def _weekdays(lane_days: LaneDays) -> np.ndarray:
    return (np.arange(len(lane_days.totals)) + lane_days.start.day_of_week) % 7


def _long_gaps(lane_days: LaneDays, column: int) -> list[slice]:
    """Days outside the counts have no baseline, and so are a long gap however few they are."""
    uncounted = lane_days.in_service[:, column] & ~lane_days.counted[:, column]
    outside = np.isnan(lane_days.totals[:, column])
    at_an_end = {0, len(uncounted)}
    return [
        days
        for days in clusters.runs(uncounted)
        if days.stop - days.start >= LONG_GAP_DAYS or ({days.start, days.stop} & at_an_end and outside[days].any())
    ]


def _days_to_learn_from(lane_days: LaneDays, column: int, gap: slice) -> np.ndarray:
    """Return the lane's totals, with NaN on the days that would mislead."""
    usable = lane_days.counted[:, column] & ~lane_days.dead[:, column]
    # A lane carries less once another has opened beside it.
    same_lanes = (lane_days.in_service == lane_days.in_service[(gap.start + gap.stop) // 2]).all(axis=1)
    if (usable & same_lanes).sum() >= FEWEST_DAYS_TO_LEARN:
        usable &= same_lanes
    return np.where(usable, lane_days.totals[:, column], np.nan).astype(float)


def _lenders_of(seasons: Seasons, column: int, learnt: np.ndarray) -> np.ndarray:
    """Return, by (day, lender), the other sites, the site's lanes apart from this one, and its other years."""
    lane_days = seasons.lane_days
    lanes = np.where(lane_days.counted & (lane_days.totals > 0), lane_days.totals, np.nan)
    lanes[:, column] = np.nan
    padded = np.full(len(learnt) + 2 * max(_OTHER_YEARS), np.nan)
    padded[max(_OTHER_YEARS) :][: len(learnt)] = learnt
    other_years = [padded[max(_OTHER_YEARS) + days :][: len(learnt)] for days in _OTHER_YEARS]
    return np.column_stack([seasons.lender_totals, lanes, *other_years])


def _lenders_in_trial(seasons: Seasons, gap: LongGap, learnt: np.ndarray, hidden: slice) -> np.ndarray:
    """Return the lenders for a trial on other days, less those that the real gap had to do without."""
    assert gap.learnt is not None
    lenders = _lenders_of(seasons, gap.column, learnt)
    was_absent = np.isnan(_lenders_of(seasons, gap.column, gap.learnt)[gap.days]).mean(axis=0) > 0.5
    # Which of the other years is there changes with the days hidden.
    was_absent[-len(_OTHER_YEARS) :] = was_absent[-len(_OTHER_YEARS) :].all()
    lenders[hidden, was_absent] = np.nan
    return lenders


def from_lanes_beside(values: np.ndarray, lanes: Sequence[Lane], column: int) -> np.ndarray:
    """Return, for each row, the median of the other lanes in this one's direction, or else of the site's.

    `values` is (rows, lanes), and NaN for a lane that is not to be used.
    """
    others = [other for other in range(len(lanes)) if other != column]
    beside = [other for other in others if lanes[other].direction == lanes[column].direction]
    return robust.first_known(robust.median(values[:, beside]), robust.median(values[:, others]))


def _like_other_lanes(seasons: Seasons, has_enough: np.ndarray, column: int, days: slice) -> GapFit:
    lane_days = seasons.lane_days
    totals = robust.first_known(seasons.totals, lane_days.totals)
    # A lane that is dead itself says nothing of this one.
    is_working = has_enough & ~reads_zero(np.where(lane_days.counted, totals, np.nan))
    beside = from_lanes_beside(np.where(lane_days.in_service & is_working, totals, np.nan), lane_days.lanes, column)
    known = lane_days.counted[:, column] & (beside > 0)
    size = lane_days.totals[known, column].sum() / beside[known].sum() if known.any() else 1
    estimates = size * beside[days]
    # Gaps are still being added, so `seasons.unsupported` must not be worked out and kept yet.
    unsupported = _unsupported_days(seasons)
    error = _ERROR_OF_A_SHAPE if known.any() else _ERROR_OF_A_GUESS
    return GapFit(estimates, np.asarray(~unsupported[days].any(axis=1)), np.array([np.nansum(estimates)]), error)
