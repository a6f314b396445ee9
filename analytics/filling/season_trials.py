"""How far the estimate of a long gap may be off: found by hiding a gap of the same shape where the truth is known."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from analytics.filling.season_fit import GapFit, fit_gap
from analytics.numerics import robust

# A gap's error is tried at this many other sites, and at this many other times at the site itself.
_TRIAL_SITES = 14
_TRIAL_TIMES = 6
# A trial needs the truth on this share of the hidden days.
_LEAST_SHARE_KNOWN = 0.8
# Another site's error is scaled by how well each of the two is fitted, up to this factor.
_MOST_SCALING = 2.0
# The error that is assumed before any trial counts as this many of them. It grows from the first share to the
# second over a gap of this many days, and is half as large with a lender as without.
_PRIOR_TRIALS = 1.5
_PRIOR_ERRORS = (0.05, 0.16)
_PRIOR_FULL_DAYS = 150

# A trial must leave this many days to learn from.
_FEWEST_DAYS_LEFT = 28
# The share of the step from the counted days' level to the gap's that may be wrong.
_ERROR_OF_REACH = 0.15


class Trial(NamedTuple):
    """The errors of the hidden days' sum and of a single day, as shares; and the spread of the trial's own fit."""

    total_error: float
    daily_error: float
    spread: float


def trials_at_other_sites(sites: np.ndarray, learnt: np.ndarray, weekdays: np.ndarray, gap: slice) -> list[Trial]:
    """Give each of the closest sites the same gaps, and estimate this one from the rest. `sites` is (day, site)."""
    trials: list[Trial] = []
    for site in range(sites.shape[1] if sites.shape[1] > 1 else 0):
        kept = np.where(np.isnan(learnt), np.nan, sites[:, site])
        if _can_be_tried(sites[:, site], kept, gap):
            fit = fit_gap(kept, np.delete(sites, site, axis=1), weekdays, gap)
            trials.append(_judged(fit, sites[gap, site]))
        if len(trials) == _TRIAL_SITES:
            break
    return trials


def trials_at_other_times(
    learnt: np.ndarray, lenders_for: Callable[[np.ndarray, slice], np.ndarray], weekdays: np.ndarray, gap: slice
) -> list[Trial]:
    """Hide as many days of the series itself, at times spread over its counts, that do not much overlap."""
    length = gap.stop - gap.start
    known_so_far = np.r_[0, np.cumsum(~np.isnan(learnt))]
    starts = np.flatnonzero(known_so_far[length:] - known_so_far[:-length] >= _LEAST_SHARE_KNOWN * length)
    number = min(_TRIAL_TIMES, -(-2 * len(starts) // length))
    trials = []
    for some_starts in np.array_split(starts, number) if number else ():
        start = int(some_starts[len(some_starts) // 2])
        hidden = slice(start, start + length)
        kept = learnt.copy()
        kept[hidden] = np.nan
        if _can_be_tried(learnt, kept, hidden):
            trials.append(_judged(fit_gap(kept, lenders_for(kept, hidden), weekdays, hidden), learnt[hidden]))
    return trials


def _can_be_tried(truth: np.ndarray, kept: np.ndarray, hidden: slice) -> bool:
    is_known = ~np.isnan(truth[hidden])
    return (
        is_known.mean() >= _LEAST_SHARE_KNOWN
        and (~np.isnan(kept)).sum() >= _FEWEST_DAYS_LEFT
        and truth[hidden][is_known].any()
    )


def _judged(fit: GapFit, truth: np.ndarray) -> Trial:
    is_known = ~np.isnan(truth)
    errors = (fit.totals - truth)[is_known]
    mean_day = max(fit.totals[is_known].mean(), truth[is_known].mean() / 2)
    daily_error = np.quantile(np.abs(errors), 0.9) / robust.NINETY_PERCENT_WIDTH
    return Trial(errors.mean() / mean_day, daily_error / mean_day, fit.spread)


def pooled_errors(fit: GapFit, learnt: np.ndarray, trials: Sequence[Trial]) -> np.ndarray:
    """Return the standard errors of the gap's sum and of one of its days, as shares.

    Each is the root mean square over the trials and a prior, so that few trials cannot make a gap look safe. It
    grows with how far the estimate reaches from the days `learnt`: a fit tends to understate a season that it has
    only seen the start of, and the trial sites may have none.
    """
    prior = np.interp(len(fit.totals), [0, _PRIOR_FULL_DAYS], _PRIOR_ERRORS) * (1 - fit.is_supported.mean() / 2)
    squares = _PRIOR_TRIALS * np.array([prior**2, prior**2 + fit.spread**2])
    for trial in trials:
        scaling = np.clip(fit.spread / trial.spread, 1 / _MOST_SCALING, _MOST_SCALING)
        squares += (scaling * np.array([trial.total_error, trial.daily_error])) ** 2
    reach = 1 - min(np.nanmean(learnt) / max(fit.totals.mean(), 1e-9), 2)
    return np.sqrt(squares / (_PRIOR_TRIALS + len(trials)) + (_ERROR_OF_REACH * reach) ** 2)
