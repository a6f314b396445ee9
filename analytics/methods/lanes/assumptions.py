"""How far the counts are from normal, and what that does to thresholds.

Tables, figures and sections are those of Warren, Smith and Cybenko 2011.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.counts import SiteCounts
from analytics.methods.lanes.mahalanobis import shares
from analytics.methods.lanes.warren import LaneFit
from analytics.numerics import Threshold, chi_distance

# The shares of intervals to flag: the two in Tables 4 and 5, and that of the default threshold.
NOMINAL_SHARES = (0.05, 0.01, 0.001)
# A threshold is called fair if it flags its nominal share to within this factor.
_FAIR_FACTOR = 1.5
_STATISTIC_LABELS = {
    "count": "Intervals",
    "min": "Minimum",
    "mean": "Mean",
    "median": "Median",
    "max": "Maximum",
    "skew": "Skewness",
}


def lane_values(counts: SiteCounts, as_shares: bool = False) -> pd.DataFrame:
    """Return a column for each lane: its counts, or its percentages of its direction."""
    values = counts.values
    if as_shares:
        by_direction = [values[:, counts.columns(direction)] for direction in counts.directions]
        values = np.hstack([100 * shares(lanes) for lanes in by_direction])
    return pd.DataFrame(values, counts.times, [lane.label for lane in counts.lanes])


def summary(values: pd.DataFrame) -> pd.DataFrame:
    """Return a row of statistics for each column: Tables 1 to 3, with the skewness that their text discusses."""
    statistics = values.agg(list(_STATISTIC_LABELS)).rename(_STATISTIC_LABELS)
    return statistics.T.astype({"Intervals": int})


def normal_quantiles(values: np.ndarray, points: int = 200) -> tuple[np.ndarray, np.ndarray]:
    """Return the theoretical and the observed quantiles of a normal Q-Q plot (Figures 6 and 10)."""
    from scipy.special import ndtri

    observed, probabilities = _observed_quantiles(values, points)
    return ndtri(probabilities), observed


def chi_square_quantiles(distances: np.ndarray, freedom: int, points: int = 300) -> tuple[np.ndarray, np.ndarray]:
    """Return the theoretical and the observed quantiles of a Q-Q plot of d_m squared against chi-square."""
    from scipy.special import chdtri

    observed, probabilities = _observed_quantiles(distances**2, points)
    return chdtri(freedom, 1 - probabilities), observed


def _observed_quantiles(values: np.ndarray, points: int) -> tuple[np.ndarray, np.ndarray]:
    """Return at most `points` of the known values in order, and the probability (rank - 1/2) / n of each.

    They are chosen more densely in the tails, where a Q-Q plot is read.
    """
    ordered = np.sort(values[~np.isnan(values)])
    if not len(ordered):
        return ordered, ordered
    ranks_from_end = np.geomspace(1, max(1, len(ordered) / 2), points // 2).astype(int)
    chosen = np.unique(np.r_[ranks_from_end - 1, len(ordered) - ranks_from_end])
    return ordered[chosen], (chosen + 0.5) / len(ordered)


def chi_square_density(squares: np.ndarray, freedom: int) -> np.ndarray:
    """Return the chi-square density at each d_m squared: the curve in Figures 25 and 26.

    With k degrees of freedom it is (x/2)^(k/2 - 1) exp(-x/2) / (2 Gamma(k/2)). scipy.stats has it too, but is slow
    to import.
    """
    from scipy.special import gammaln

    logarithm = (freedom / 2 - 1) * np.log(squares / 2) - squares / 2 - gammaln(freedom / 2)
    return np.exp(logarithm) / 2


def _nominal_cutoff(fit: LaneFit, share: float) -> float:
    """Return the d_m that would flag `share` of the intervals if the counts were normal."""
    return chi_distance(1 - share, fit.ellipsoid.freedom)


def observed_share(fit: LaneFit, nominal: float) -> float:
    """Return the share of intervals that are flagged by the chi-square threshold meant to flag `nominal`."""
    known = fit.distances[~np.isnan(fit.distances)]
    return float((known >= _nominal_cutoff(fit, nominal)).mean())


def empirical_cutoff(fit: LaneFit, share: float) -> float:
    """Return the d_m that flags exactly `share` of the intervals."""
    return Threshold("top", share).cutoff(fit.distances, fit.ellipsoid.freedom)


def outlier_shares(fits: Mapping[str, LaneFit]) -> pd.DataFrame:
    """Return Table 4 for fits by direction: the percentage beyond each chi-square threshold (section 5.7)."""
    rows = []
    for direction, fit in fits.items():
        for nominal in NOMINAL_SHARES:
            cutoff = _nominal_cutoff(fit, nominal)
            observed = observed_share(fit, nominal)
            rows.append((direction, fit.ellipsoid.freedom, cutoff, 100 * nominal, 100 * observed))
    return pd.DataFrame(rows, columns=["Direction", "Degrees of freedom", "Threshold", "Nominal %", "Observed %"])


def empirical_cutoffs(fits: Mapping[str, LaneFit]) -> pd.DataFrame:
    """Return Table 5 for fits by direction: the d_m that flags exactly each percentage (section 5.8)."""
    rows = [
        (direction, 100 * share, _nominal_cutoff(fit, share), empirical_cutoff(fit, share))
        for direction, fit in fits.items()
        for share in NOMINAL_SHARES
    ]
    return pd.DataFrame(rows, columns=["Direction", "Wanted %", "Nominal d_m", "Empirical d_m"])


def fairness(fit: LaneFit, nominal: float = 0.01) -> str:
    """Say in a sentence whether the chi-square threshold flags about the share of intervals that it should."""
    observed = observed_share(fit, nominal)
    if 1 / _FAIR_FACTOR <= observed / nominal <= _FAIR_FACTOR:
        verdict = "fair"
    elif observed > nominal:
        verdict = "too generous"
    else:
        verdict = "too strict"
    return (
        f"'Rarer than 1 in {1 / nominal:.0f}' is {verdict} here: it should flag {nominal:.0%} of intervals and flags "
        f"{observed:.1%}. Exactly {nominal:.0%} takes a score of {empirical_cutoff(fit, nominal):.2f}."
    )


def flagged_intervals(counts: SiteCounts, fit: LaneFit, cutoff: float) -> pd.DataFrame:
    """Return Table 7: the counts, shares and d_m of the flagged intervals. Sorted by d_m, it is Table 6."""
    flagged = fit.distances >= cutoff
    volumes = counts.values[flagged][:, fit.columns]
    volume_labels = [counts.lanes[column].label for column in fit.columns]
    share_labels = [f"{label} share" for label in volume_labels]
    table = pd.DataFrame(np.hstack([volumes, shares(volumes)]), counts.times[flagged], volume_labels + share_labels)
    for position, (name, column) in enumerate(fit.added, -len(fit.added)):
        table[f"{counts.lanes[column].label} {name}"] = fit.points[flagged, position]
    return table.assign(d_m=fit.distances[flagged])
