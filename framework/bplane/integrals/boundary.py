"""A Gaussian's integral over any region, along its boundary. `edges_kernel` has the method."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from bplane.core.arrays import Floats, Indices
from bplane.core.validation import as_finite_array
from bplane.errors import InputError
from bplane.geometry.canvas import NOBODY, Canvas, Sums, draw
from bplane.geometry.region import TOO_MANY_VERTICES, Region
from bplane.geometry.views import Views, work_on_views
from bplane.integrals.edges_kernel import integrate_rings
from bplane.integrals.gaussian import Gaussian
from bplane.integrals.integrator import Estimate
from bplane.integrals.region_kernel import FOUND_COLUMNS, Tolerance, integrate_views

_CORNER_ULPS = 32  # an allowance for the rounding in a caller's polygon


def integrate_region(region: Region, gaussian: Gaussian, rtol: float) -> Estimate:
    """Integrate a Gaussian over any region, along its boundary by Green's theorem.

    Args:
        region: The region that an integrator is given.
        gaussian: The distribution of the miss.
        rtol: The relative tolerance to which curves are drawn.

    Returns:
        The probability and its estimated error. Rounding or the limit on vertices can leave that
        above the tolerance, which `Estimate.meets` shows.

    Raises:
        InputError: If the outline needs too many vertices or has too many pieces.

    Example:
        >>> from bplane.geometry.silhouette import Silhouette
        >>> circle = Region(Silhouette.disk(6.0), Silhouette.disk(4.0))
        >>> gaussian = Gaussian.from_moments([0, 0], [[100, 0], [0, 100]])
        >>> round(integrate_region(circle, gaussian, 1e-8).pc, 6)  # 1 − exp(−1/2)
        0.393469
    """
    tolerance = Tolerance(float(rtol), 0.0, math.inf, region.slack_m)
    (((pc, error, _, _),),) = _integrate(region.sums(), _foci(gaussian), tolerance).tolist()
    return Estimate(pc, error)


def integrate_parts(
    region: Region, order: Indices, gaussian: Gaussian, rtol: float, area_rtol: float
) -> Floats:
    """What `region_kernel` finds of each part and of the whole. Shares are taken in `order`."""
    tolerance = Tolerance(rtol, rtol, area_rtol, region.slack_m)
    return np.asarray(_integrate(region.sums(order), _foci(gaussian), tolerance, len(order))[0])


def integrate_in_views(views: Views, foci: Floats, rtol: float, parts: int = 0) -> Floats:
    """The same for many views, of which each has its row of `foci`, with no heed to areas."""

    def integrate(sums: Sums, batch: slice, slack_m: float) -> Floats:
        return _integrate(sums, foci[batch], Tolerance(rtol, rtol, math.inf, slack_m), parts)

    return work_on_views(views, integrate, rtol, "Parts" if parts else "Poses")


def _integrate(sums: Sums, foci: Floats, tolerance: Tolerance, parts: int = 0) -> Floats:
    """What `integrate_views` finds, for as many views as there are foci."""
    found = np.empty((len(foci), parts + 1, FOUND_COLUMNS))

    def attempt(canvas: Canvas, is_last: bool) -> bool:
        is_done = integrate_views(sums, foci, tolerance, canvas, is_last, found)
        if is_last and not is_done:
            raise InputError(TOO_MANY_VERTICES)
        return is_done

    draw(sums, attempt)
    return found


def integrate_polygon(rings: Iterable[ArrayLike], gaussian: Gaussian) -> Estimate:
    """Integrate a Gaussian over a polygon, along its boundary by Green's theorem.

    Args:
        rings: The corners (n × 2) of each ring, in metres. They run anticlockwise round the
            outside and clockwise round holes, or all of them the other way.
        gaussian: The distribution of the miss.

    Returns:
        The probability, with the error that rounding may bring.

    Raises:
        InputError: If a ring is not n × 2 finite numbers.

    Example:
        >>> square = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        >>> gaussian = Gaussian.from_moments([0, 0], [[1, 0], [0, 1]])
        >>> round(integrate_polygon([square], gaussian).pc, 6)  # 0.682689²
        0.466065
    """
    corners = [as_finite_array("a ring", ring, (-1, 2)) for ring in rings]
    steps = [np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in corners]
    edges = np.concatenate([np.empty((0, 4)), *steps])
    if _doubled_area(edges) < 0:  # its negative probability would be clipped to zero
        edges = np.hstack([edges[:, 2:], edges[:, :2]])
    sides = np.tile(np.array([0, NOBODY], dtype=np.int64), (len(edges), 1))
    slack = _CORNER_ULPS * math.ulp(np.abs(edges).max(initial=0.0))
    return Estimate(*integrate_rings(edges, sides, gaussian.focus, slack, np.empty((2, 1))))


def _doubled_area(edges: Floats) -> float:
    """Positive for anticlockwise rings. It is taken about a corner, to keep its digits."""
    x0, y0, x1, y1 = (edges - np.tile(edges[:1, :2], 2)).T
    return float(x0 @ y1 - x1 @ y0)


def _foci(gaussian: Gaussian) -> Floats:
    return np.array((gaussian.focus,))
