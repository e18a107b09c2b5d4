"""Array types, and the operations on small vectors that numpy does slowly."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

Vector3 = tuple[float, float, float]  # in kernels, where an array would have to be allocated

EPSILON = 2.0**-52  # the spacing of doubles at 1
TINY = 1e-300  # near the smallest normal double; it keeps a divisor or a logarithm off zero


def unit(vector: Floats) -> Floats:
    """The vector scaled to length one; `hypot` keeps a tiny one from underflowing."""
    return vector / math.hypot(*vector.tolist())


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product of two vectors, ten times as fast as numpy's for arrays of them."""
    ax, ay, az = a.tolist()
    bx, by, bz = b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def covariance_factor(covariance: Floats) -> Floats:
    """A matrix F with F Fᵀ equal to the covariance, which may be singular."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0)))
