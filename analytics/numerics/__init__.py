"""Arithmetic that knows nothing of traffic: medians and sums over gaps, least squares, thinning, and thresholds."""

from analytics.numerics.least_squares import nonnegative_solve
from analytics.numerics.robust import NINETY_PERCENT_WIDTH
from analytics.numerics.thinning import thin
from analytics.numerics.thresholds import Threshold, chi_distance
from analytics.numerics.vectors import cosine, first_to_last

__all__ = ["NINETY_PERCENT_WIDTH", "Threshold", "chi_distance", "cosine", "first_to_last", "nonnegative_solve", "thin"]
