"""The Mahalanobis distance d_m and its ellipses (Warren, Smith and Cybenko 2011, sections 3.3 and 3.4)."""

from dataclasses import dataclass

import numpy as np

from analytics.numerics import robust

# An axis with less than this share of the largest variance is rounding error: one variable repeats the others.
_LEAST_VARIANCE_SHARE = 1e-10
# The same for data that does not vary at all, where even the largest variance is rounding error.
_LEAST_VARIANCE = 1e-24


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """A centre and a covariance, kept as the principal axes along which the data varies.

    `centre` has shape (variables,). `axes` has shape (variables, freedom), with a unit vector in each column.
    `spreads` has shape (freedom,), and is the standard deviation along each axis.
    """

    centre: np.ndarray
    axes: np.ndarray
    spreads: np.ndarray

    @classmethod
    def of(cls, centre: np.ndarray, covariance: np.ndarray) -> "Ellipsoid":
        """Build from a covariance matrix, which may be singular."""
        variances, axes = np.linalg.eigh(np.atleast_2d(covariance))
        varies = variances > max(_LEAST_VARIANCE_SHARE * variances.max(), _LEAST_VARIANCE)
        return cls(centre, axes[:, varies], np.sqrt(variances[varies]))

    @property
    def freedom(self) -> int:
        """The covariance's rank, which is the degrees of freedom of d_m squared."""
        return len(self.spreads)

    def standardised(self, points: np.ndarray) -> np.ndarray:
        """Return each point's offset from the centre along each axis, in standard deviations: (rows, freedom)."""
        return (points - self.centre) @ self.axes / self.spreads

    def distances(self, points: np.ndarray) -> np.ndarray:
        """Return d_m for each row of `points`, which has shape (rows, variables). A row with a NaN gives NaN.

        d_m = sqrt((x - centre)' S^-1 (x - centre)), where S is the covariance (section 3.4, equation 15). A
        singular S is inverted on the axes along which the data varies.
        """
        return np.sqrt((self.standardised(points) ** 2).sum(axis=1))

    def outline(self, distance: float, points: int = 121) -> np.ndarray:
        """Return the ellipse at d_m = `distance` for two variables, with shape (points, 2).

        It is a line where one variable determines the other.
        """
        angles = np.linspace(0, 2 * np.pi, points)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])[:, : self.freedom]
        return self.centre + distance * (circle * self.spreads) @ self.axes.T


def complete_rows(points: np.ndarray) -> np.ndarray:
    """Return a mask of the rows that have no NaN."""
    return ~np.isnan(points).any(axis=1)


def fit_classical(points: np.ndarray) -> Ellipsoid:
    """Return the mean and sample covariance of the complete rows of `points`, which has shape (rows, variables)."""
    complete = points[complete_rows(points)]
    return Ellipsoid.of(complete.mean(axis=0), np.cov(complete, rowvar=False))


def shares(counts: np.ndarray) -> np.ndarray:
    """Return counts of shape (intervals, lanes) as fractions of each interval's total (section 4.3.1).

    An interval is NaN if a lane is missing or nothing passed.
    """
    return robust.ratio(counts, counts.sum(axis=1, keepdims=True))
