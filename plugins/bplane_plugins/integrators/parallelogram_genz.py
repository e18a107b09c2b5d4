"""Parallelograms, each by four values of Genz's bivariate normal.

Sources: García-Pelayo and Gonzalo, "Probability of collision between a rectangular cuboid and
small debris", §2 and §3; García-Pelayo, Gonzalo and Bombardelli, "Collision probability of tethers
and sails against debris", §4.1.

Exact against a point for a plate, and for a cuboid or parallelepiped as three parallelograms.
Against a sphere each side is moved out by its radius, which gives an upper bound. Any other convex
figure is bounded by a rectangle.
"""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bplane.plugin import (
    Estimate,
    Figure,
    Gaussian,
    Integrator,
    Region,
    hookimpl,
    integrate_polygon,
)
from bplane_plugins.integrators.bivariate_normal import ABSOLUTE_ERROR, upper_orthant

Floats = NDArray[np.float64]

# The signs of the sides in each corner of a segment, parallelogram or parallelepiped.
_BITS = {2**n: (np.arange(2**n)[:, None] >> np.arange(n)[::-1]) & 1 for n in (1, 2, 3)}
_LEAST_CORNERS = 2 * math.sqrt(3) - math.pi  # what a hexagon adds to its inscribed unit circle


def integrate(region: Region, gaussian: Gaussian, rtol: float) -> Estimate:
    figure = region.figure
    assert figure is not None
    sides = _sides(figure)
    if sides is not None and figure.margin == 0:
        return _over_zonogon(figure.centers.mean(axis=0), sides, gaussian, rtol)
    center, box = _rectangle(figure)
    excess = math.inf
    if sides is not None and len(sides) > 1:
        pushed, corners = _pushed_out(sides, figure.margin)
        # Nearly edge-on, the sharp corners of the paper's figure run away.
        if _area(pushed) < 2 * _area(box):
            center, box, excess = figure.centers.mean(axis=0), pushed, corners
    bound = _over_zonogon(center, box, gaussian, rtol)
    nearest = math.hypot(*gaussian.whiten(center))
    nearest -= np.hypot(*(gaussian.whitening @ box.T)).sum() / 2
    densest = gaussian.peak_density * math.exp(-(max(nearest, 0.0) ** 2) / 2)
    surplus = bound.pc if math.isinf(excess) else min(excess * densest, bound.pc)
    return Estimate(bound.pc, bound.error + surplus, "upper bound")


def may_meet(region: Region, gaussian: Gaussian, rtol: float) -> bool:
    """Whether it is a polygon with so thin a rim that a bound's sharp corners add little."""
    figure = region.figure
    if figure is None or len(figure.centers) not in _BITS:
        return False
    points = [complex(x, y) for x, y in figure.centers.tolist()]
    longest = max([point - points[0] for point in points], key=abs) or 1.0
    across = [((point - points[0]) / longest).imag for point in points]
    rim, length = 2 * figure.margin, abs(longest)
    area = (2 * length + rim) * ((max(across) - min(across)) * length + rim)
    return _LEAST_CORNERS * figure.margin**2 <= rtol * area and figure.is_polygon


def _sides(figure: Figure) -> Floats | None:
    """The sides, in anticlockwise order, if the figure is the shadow of a plate or a box."""
    points = figure.centers
    if not figure.is_polygon or len(points) not in _BITS:
        return None
    noise = 1e-14 * np.abs(points).max()
    for first in ((4, 2, 1), (2, 1), (3, 1), (1,)):  # corners in binary order, or round a plate
        if 2 ** len(first) == len(points):
            sides: Floats = points[list(first)] - points[0]
            gaps = np.abs((points[0] + _BITS[len(points)] @ sides)[:, None] - points).max(axis=2)
            if max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) <= noise:
                sides = sides[np.abs(sides).max(axis=1) > noise]
                sides[np.arctan2(sides[:, 1], sides[:, 0]) < 0] *= -1
                return np.asarray(sides[np.argsort(np.arctan2(sides[:, 1], sides[:, 0]))])
    return None


def _pushed_out(sides: Floats, margin: float) -> tuple[Floats, float]:
    """The sides when each is moved out by `margin` (eq. 23), and the area added at the corners."""
    angles = np.arctan2(sides[:, 1], sides[:, 0])
    mitres = np.tan(np.diff(angles, append=angles[0] + math.pi) / 2)
    growth = 1 + margin * (mitres + np.roll(mitres, 1)) / np.hypot(*sides.T)
    return sides * growth[:, None], margin**2 * float(2 * mitres.sum() - math.pi)


def _rectangle(figure: Figure) -> tuple[Floats, Floats]:
    """The centre and sides of a small rectangle round the grown figure."""
    steps = np.vstack([figure.centers[1:9] - figure.centers[0], figure.directions[:1]])
    angles = np.arctan2(steps[:, 1], steps[:, 0])[:, None] + np.arange(4) * (math.pi / 2)
    normals = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    reach = figure.reach(normals.reshape(-1, 2)).reshape(-1, 4)
    widths = reach[:, :2] + reach[:, 2:]
    best = widths.prod(axis=1).argmin()
    center = (reach[best, :2] - reach[best, 2:]) / 2 @ normals[best, :2]
    return center, widths[best, :, None] * normals[best, :2]


def _area(sides: Floats) -> float:
    return float(sum(abs(a[0] * b[1] - a[1] * b[0]) for a, b in combinations(sides.tolist(), 2)))


def _over_zonogon(center: Floats, sides: Floats, gaussian: Gaussian, rtol: float) -> Estimate:
    """The probability in the figure that the sides span, which one parallelogram a pair tiles."""
    corner = center - sides.sum(axis=0) / 2
    start, steps = gaussian.whiten(corner), sides @ gaussian.whitening.T
    tiles = [
        _over_parallelogram(start + steps[i + 1 : j].sum(axis=0), steps[i], steps[j])
        for i, j in combinations(range(len(sides)), 2)
    ]
    rounding = 1 + 4 * np.abs(start).sum() + np.abs(steps).sum()
    estimate = Estimate(max(sum(tiles), 0.0), float(4 * ABSOLUTE_ERROR * len(tiles) * rounding))
    if estimate.meets(rtol):
        return estimate
    # The four terms cancel to noise in the tails; the same figure's edges do not.
    return integrate_polygon([corner + np.cumsum(np.vstack([sides, -sides]), axis=0)], gaussian)


def _over_parallelogram(corner: Floats, a: Floats, b: Floats) -> float:
    """Eq. 24 in the whitened plane, where each pair of sides bounds one standard normal."""
    (x, y), (ax, ay), (bx, by) = corner.tolist(), a.tolist(), b.tolist()
    area, a_length, b_length = ax * by - ay * bx, math.hypot(ax, ay), math.hypot(bx, by)
    if area <= 0:
        return 0.0
    h, k = (x * by - y * bx) / b_length, (y * ax - x * ay) / a_length
    h_end, k_end = h + area / b_length, k + area / a_length
    angle = math.atan2(area, -(ax * bx + ay * by))
    near = upper_orthant(h, k, angle) - upper_orthant(h_end, k, angle)
    return near - upper_orthant(h, k_end, angle) + upper_orthant(h_end, k_end, angle)


@hookimpl
def bplane_integrators() -> list[Integrator]:
    return [
        Integrator(
            name="parallelogram-genz",
            summary="Plates and boxes exactly against a point; any convex part as a bound",
            accepts=lambda region: region.figure is not None,
            integrate=integrate,
            priority=10,
            closed_form=True,
            may_meet=may_meet,
        )
    ]
