"""The probability within a circle for a smooth density that need not be Gaussian.

Source: García-Pelayo and Hernando-Ayuso, "Series for collision probability in short-encounter
model", eq. 15. Its i-th term is πR² · (R/2)²ⁱ · Δⁱρ / (i! (i + 1)!), with the Laplacians of the
density taken at the circle's centre.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.typing import ArrayLike, NDArray

from bplane.core.arrays import Floats
from bplane.core.validation import as_finite_array, as_radius, require_in_range
from bplane.errors import InputError, OptionError

Density = Callable[[Floats, Floats], ArrayLike]

# The numbers of rings are empirical: more see finer features, and call the density more often.
_RINGS = (64, 256, 512)
_FEW_RINGS = (8, 12, 16, 24)
_POINTS_PER_RING_COUNT = 4  # the points on each ring, over the number of rings
_SPIKE = 2  # times the most that the rings' polynomial can reach; an empirical margin
_ROUNDING = 1e-14  # relative: an allowance of about 50 ulps
_RESOLVED = 1e-13  # a last coefficient this small, against the first, is near that rounding
MOST_TERMS = 6  # later Laplacians are lost in rounding, though their sum is not


@dataclass(frozen=True)
class DensitySeries:
    """The probability within a circle, from `density_pc`.

    Attributes:
        pc: The probability: the whole sum, or that of the terms that were asked for.
        pc_error: An estimate of its absolute error.
        terms: The series' first terms: six, or as many as were asked for.
    """

    pc: float
    pc_error: float
    terms: tuple[float, ...]


def density_pc(
    density: Density,
    radius: float,
    center: ArrayLike = (0.0, 0.0),
    *,
    terms: int | None = None,
    rtol: float = 1e-8,
) -> DensitySeries:
    """Find the probability that the miss lies within a circle, for any probability density.

    Source: García-Pelayo and Hernando-Ayuso's series, eq. 15.

    Args:
        density: Takes arrays of x and y in metres, and gives the miss's density per m². It must be
            smooth. A feature under a five-hundredth of the radius could pass unseen.
        radius: The hard-body radius, in metres.
        center: The circle's centre, in metres.
        terms: Stop the series after this many terms, from 1 to 6. The last term is then the
            error, unless the rest is seen to be larger.
        rtol: The relative tolerance of the whole sum.

    Returns:
        The probability, its error, and the first terms.

    Raises:
        InputError: If the density gives values that are not valid, or the sum does not settle.
        OptionError: If `radius`, `center` or `terms` is not valid.

    Example:
        >>> import numpy as np
        >>> def normal(x, y):
        ...     return np.exp(-(x**2 + y**2) / 2) / (2 * np.pi)
        >>> round(bplane.density_pc(normal, radius=1.0).pc, 6)  # 1 − exp(−1/2)
        0.393469
    """
    radius = as_radius("radius", radius, OptionError)
    x, y = as_finite_array("center", center, (2,), OptionError)
    if terms is not None and terms not in range(1, MOST_TERMS + 1):
        raise OptionError(f"terms must be from 1 to {MOST_TERMS}; leave it out for the whole sum")
    terms = None if terms is None else int(terms)
    rtol = require_in_range("`rtol`", rtol, 0, np.inf)
    whole, error = _whole_sum(density, complex(x, y), radius, rtol)
    first = _first_terms(density, complex(x, y), radius, terms or MOST_TERMS)
    if terms is None:
        return DensitySeries(whole, error, tuple(first.tolist()))
    pc = float(first.sum())
    pc_error = max(abs(float(first[-1])), abs(pc - whole) + error)
    return DensitySeries(pc, pc_error, tuple(first.tolist()))


def _whole_sum(
    density: Density, center: complex, radius: float, rtol: float
) -> tuple[float, float]:
    """The integral over the circle and its error, on more rings until two answers agree."""
    coarser = np.nan
    for rings in _RINGS:
        means = _ring_means(density, center, radius, rings)
        whole = np.pi * radius**2 * float(means.coef[0])
        # No ring is near enough to the centre to see a spike there.
        (at_center,) = _values(density, np.array([center]))
        has_spike = at_center > _SPIKE * np.abs(means.coef).sum()
        change = abs(whole - coarser)
        if change <= rtol * whole and not has_spike:
            return whole, change + _ROUNDING * whole
        coarser = whole
    raise InputError(
        "the series does not converge: the density is not smooth, or too narrow for this radius"
    )


def _first_terms(density: Density, center: complex, radius: float, count: int) -> Floats:
    """The mean round a ring is Σ Δⁱρ (r/2)²ⁱ / i!², so its powers of r² hold the Laplacians."""
    for rings in _FEW_RINGS:  # the fewest that will do, because each more magnifies the rounding
        means = _ring_means(density, center, radius, rings)
        if abs(means.coef[-1]) <= _RESOLVED * means.coef[0]:
            break
    powers = means.trim(_ROUNDING * float(means.coef[0])).convert(kind=Polynomial).coef
    powers = np.append(powers, np.zeros(MOST_TERMS))[:count].astype(np.float64)
    return np.asarray(np.pi * radius**2 * powers / np.arange(1, len(powers) + 1))


def _ring_means(density: Density, center: complex, radius: float, rings: int) -> Legendre:
    """The density's mean round a ring, as a polynomial in (r/R)²."""
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    count = _POINTS_PER_RING_COUNT * rings
    directions = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    points = center + np.outer(radius * np.sqrt((nodes + 1) / 2), directions).ravel()
    means = _values(density, points).reshape(rings, -1).mean(axis=1)
    basis = np.polynomial.legendre.legvander(nodes, rings - 1)
    return Legendre((weights * means) @ basis * (np.arange(rings) + 0.5), domain=(0, 1))


def _values(density: Density, points: NDArray[np.complexfloating]) -> Floats:
    try:
        values = density(np.array(points.real), np.array(points.imag))
        values = np.broadcast_to(np.asarray(values, dtype=np.float64), points.shape)
    except (TypeError, ValueError) as error:
        raise InputError(f"the density must take two arrays, and return one: {error}") from error
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("the density must give a finite value, not negative, for each point")
    return values
