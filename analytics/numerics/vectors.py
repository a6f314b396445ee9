"""Small operations on one-dimensional arrays."""

import numpy as np
from numpy.typing import ArrayLike

# Keeps a denominator above zero.
_TINY = 1e-9


def cosine(one: ArrayLike, other: ArrayLike) -> float:
    """Return 1 for vectors that point the same way, -1 for opposite ones, and 0 if either is zero."""
    return float(np.dot(one, other) / max(np.linalg.norm(one) * np.linalg.norm(other), _TINY))


def first_to_last(positions: np.ndarray) -> slice:
    """Return the shortest slice that holds some positions, which are in order. There must be at least one."""
    return slice(int(positions[0]), int(positions[-1]) + 1)
