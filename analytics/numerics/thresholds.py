"""Thresholds: the three ways to say which scores are flagged."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytics.errors import InputError

FORMS = "Give a score above 0 (7), a rarity such as 1 in 100 (chi2:0.99), or a top share under 100% (top:1%)."


@dataclass(frozen=True)
class Threshold:
    """A fixed score, a chi-square probability, or the share of intervals to flag.

    Warren, Smith and Cybenko 2011 use all three, in sections 5.9, 5.7 and 5.8.
    """

    kind: Literal["fixed", "chi2", "top"]
    value: float

    @classmethod
    def parse(cls, text: str) -> "Threshold":
        """Read '7', 'chi2:0.99' or 'top:1%'. The last two take a fraction or a percentage."""
        prefix, _, number = text.replace(" ", "").lower().rpartition(":")
        is_percentage = number.endswith("%")
        try:
            value = float(number.removesuffix("%"))
        except ValueError:
            value = math.nan  # fails every test below
        if not prefix and not is_percentage and 0 < value < math.inf:
            return cls("fixed", value)
        share = value / 100 if is_percentage else value
        if prefix == "chi2" and 0 < share < 1:
            return cls("chi2", share)
        if prefix == "top" and 0 < share < 1:
            return cls("top", share)
        raise InputError(f"'{text}' is not a threshold. {FORMS}")

    def __str__(self) -> str:
        if self.kind == "top":
            return f"top:{100 * self.value:.10g}%"
        if self.kind == "chi2":
            return f"chi2:{self.value:.10g}"
        return f"{self.value:.10g}"

    def cutoff(self, scores: np.ndarray, freedom: int) -> float:
        """Return the score at or above which an interval is flagged.

        A chi-square level needs the degrees of `freedom`. A top share needs the `scores`, and flags at least one.
        """
        if self.kind == "fixed":
            return self.value
        if self.kind == "chi2":
            return chi_distance(self.value, freedom)
        ordered = np.sort(scores[~np.isnan(scores)])
        if not len(ordered):
            return math.inf
        flagged = max(1, round(self.value * len(ordered)))
        return float(ordered[-flagged])


def chi_distance(probability: float, freedom: int) -> float:
    """Return the Mahalanobis distance within which `probability` of a multivariate normal lies.

    It is the root of the chi-square quantile (Warren, Smith and Cybenko 2011, section 3.4, equation 16).
    """
    from scipy.special import chdtri

    return math.sqrt(chdtri(freedom, 1 - probability))
