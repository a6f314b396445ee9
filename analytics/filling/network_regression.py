"""A lane's traffic, hour by hour, as a ridge regression on that of all the other sites.

Everything is a root, less its mean for that time of the week. Unlike departures from each site's own baseline,
these keep the seasons and the weather, and none of the baselines' noise.
"""

from collections.abc import Sequence

import numpy as np

from analytics.baseline import SiteSummary, root, unroot
from analytics.counts import HOUR, SiteCounts, Weeks
from analytics.numerics import robust

# The ridge, as a share of each site's variance. It grows when there are few hours for each site.
_RIDGE = 0.01
# The weeks are dealt into this many folds. Each is predicted from the others, so that the estimator which uses
# the result does not learn to trust it more than it deserves.
_FOLDS = 6
# A fold is predicted only if the others have this many periods to learn from.
_FEWEST_PERIODS = 200
# Day and night get a regression each, if both have this many periods.
_FEWEST_FOR_A_BAND = 1500
_DAYTIME_HOURS = (6, 22)
# Rounds of putting each site's missing hours to what the other sites suggest.
_COMPLETING_ROUNDS = 4
# A site that is further than this many of its usual errors from what the others suggest has trouble of its own.
_OWN_TROUBLE = 6.0


class NetworkRegression:
    """It works on periods: hours, or the site's intervals if those are longer."""

    def __init__(self, counts: SiteCounts, lenders: Sequence[SiteSummary]) -> None:
        self._counts = counts
        start = Weeks.of(counts).monday
        hours_a_period = counts.interval // HOUR if not counts.interval % HOUR else 1
        self._per_week = 7 * 24 // hours_a_period
        self._period_of_row = np.asarray((counts.times - start) // (hours_a_period * HOUR))
        self._periods = self._per_week * (self._period_of_row[-1] // self._per_week + 1)

        hourly = np.array([lender.totals_by_hour(start, self._periods * hours_a_period) for lender in lenders])
        roots = root(hourly.reshape(len(lenders), -1, hours_a_period).sum(axis=2).T)
        departures = roots - self._weekly_mean(roots)
        hour = np.arange(self._periods) * hours_a_period % 24
        is_daytime = (hour >= _DAYTIME_HOURS[0]) & (hour < _DAYTIME_HOURS[1])
        has_two_bands = min(is_daytime.sum(), (~is_daytime).sum()) >= _FEWEST_FOR_A_BAND
        self._bands = (
            [np.flatnonzero(band) for band in (is_daytime, ~is_daytime)]
            if has_two_bands
            else [np.arange(self._periods)]
        )
        self._inputs = [_completed(departures[band]) for band in self._bands]
        self._is_covered = ~np.isnan(departures).all(axis=1)

    def _weekly_mean(self, values: np.ndarray) -> np.ndarray:
        """Return the mean for each period's time of the week, shaped like `values` (period, ...)."""
        weekly = values.reshape(-1, self._per_week, *values.shape[1:])
        mean = robust.mean(weekly, 0).astype(values.dtype)
        return np.broadcast_to(mean, weekly.shape).reshape(values.shape)

    def _by_period(self, values: np.ndarray) -> np.ndarray:
        """Return the root of the mean count in each period; NaN if any of it is missing."""
        sums = np.bincount(self._period_of_row, values, self._periods)
        return root(robust.ratio(sums, np.bincount(self._period_of_row, minlength=self._periods)))

    def departure(self, column: int, expected_roots: np.ndarray) -> np.ndarray:
        """Return, for each row, how far the regression puts the lane from its baseline."""
        roots = self._by_period(self._counts.values[:, column])
        weekly_mean = self._weekly_mean(roots)
        target = np.where(self._is_covered, roots - weekly_mean, np.nan).astype(np.float32)
        predicted = np.full(self._periods, np.nan)
        for band, inputs in zip(self._bands, self._inputs, strict=True):
            predicted[band] = _cross_fitted(inputs, target[band], band // self._per_week % _FOLDS)
        predicted = np.where(self._is_covered, predicted + weekly_mean, np.nan)
        return (predicted / self._by_period(unroot(expected_roots)) - 1)[self._period_of_row]


def _ridge(sites: int, periods: int) -> np.ndarray:
    return (_RIDGE + sites / periods) * np.eye(sites)


def _completed(departures: np.ndarray) -> np.ndarray:
    """Return (period, site) departures at unit variance, with each site's gaps and wild hours taken from the others.

    With P the inverse of their covariance, the mean of site j given the rest is -sum(P_jk x_k, k != j) / P_jj.
    """
    is_missing = np.isnan(departures)
    values = np.nan_to_num(departures)
    periods_known = np.maximum((~is_missing).sum(axis=0), 1)
    values /= np.sqrt((values**2).sum(axis=0) / periods_known + 1e-6).astype(np.float32)
    for _ in range(2):
        precision = np.linalg.inv(values.T @ values / len(values) + _ridge(values.shape[1], len(values)))
        slopes = (np.eye(len(precision)) - precision / precision.diagonal()).astype(np.float32)
        for _ in range(_COMPLETING_ROUNDS // 2):
            suggested = values @ slopes
            values = np.where(is_missing, suggested, values)
    errors = values - suggested
    limit = (_OWN_TROUBLE * np.abs(errors).sum(axis=0) / periods_known).astype(np.float32)
    return suggested + np.clip(errors, -limit, limit)


def _cross_fitted(inputs: np.ndarray, target: np.ndarray, folds: np.ndarray) -> np.ndarray:
    """Predict every period from a ridge regression that has not seen its fold. `inputs` is (period, site)."""
    is_known = ~np.isnan(target)
    predicted = np.full(len(target), np.nan)
    grams = []
    moments = []
    for fold in range(_FOLDS):
        learnt = is_known & (folds == fold)
        rows = inputs[learnt]
        grams.append(rows.T @ rows)
        moments.append(target[learnt] @ rows)
    all_grams = np.sum(grams, axis=0, dtype=float)
    all_moments = np.sum(moments, axis=0, dtype=float)
    for fold in range(_FOLDS):
        periods = int((is_known & (folds != fold)).sum())
        if periods >= _FEWEST_PERIODS:
            gram = all_grams - grams[fold] + periods * _ridge(len(all_grams), periods)
            slopes = np.linalg.solve(gram, all_moments - moments[fold])
            predicted[folds == fold] = inputs[folds == fold] @ slopes.astype(np.float32)
    return predicted
