"""A tether as a very thin rectangle: a product of two differences of erf.

Source: García-Pelayo, Gonzalo and Bombardelli, "Collision probability of tethers and sails against
debris", §4.2, eq. 38.

Assumes that the ends do not matter: their caps are left out, and their slant once the Gaussian is
made isotropic. The error is the most that they can hold, either way.
"""

import math

import numpy as np

from bplane.plugin import Estimate, Gaussian, Integrator, Region, hookimpl, normal_probability

SLENDERNESS = 100  # the least length, as seen, in the part's own diameters


def accepts(region: Region) -> bool:
    """A long figure with equal ends: two ellipses, or four points when those are seen edge-on."""
    figure = region.figure
    if figure is None or len(figure.centers) not in (2, 4):
        return False
    points = [complex(x, y) for x, y in figure.centers.tolist()]
    half = len(points) // 2
    step, last_step = points[half] - points[0], points[-1] - points[half - 1]
    diameter = 2 * float(figure.semi_axes[0, 0]) + abs(points[half - 1] - points[0])
    length = abs(step)
    return bool(
        1e-12 * length < diameter < length / SLENDERNESS
        and abs(step - last_step) < 1e-14 * length
        and (figure.semi_axes == figure.semi_axes[0]).all()
        and (figure.directions == figure.directions[0]).all()
    )


def may_meet(region: Region, gaussian: Gaussian, rtol: float) -> bool:
    """Not if it is so short that the density is much the same at its ends, and they are large."""
    if (figure := region.figure) is None:
        return False
    length = math.dist(figure.centers[0].tolist(), figure.centers[-1].tolist())
    return length > 2 * gaussian.sigma_minor or figure.margin <= 10 * rtol * length


def integrate(region: Region, gaussian: Gaussian, rtol: float) -> Estimate:
    figure = region.figure
    assert figure is not None
    start, end = figure.centers.reshape(2, -1, 2).mean(axis=1)
    axis = gaussian.whitening @ (end - start)
    half_length = math.hypot(*axis) / 2
    along = axis / (2 * half_length)
    frame = np.array([along, (-along[1], along[0])])
    x, y = frame @ gaussian.whiten((start + end) / 2)
    # How far the grown figure reaches from its middle, along and across, in sigmas.
    normals = frame @ gaussian.whitening
    scales = np.hypot(*normals.T)
    normals /= scales[:, None]
    reach, half_width = (figure.reach(normals) - normals @ (start + end) / 2) * scales
    cap, half_width = max(reach - half_length, 0.0), max(half_width, 0.0)

    across = normal_probability(y, half_width)
    pc = across * normal_probability(x, half_length)
    most = across * normal_probability(x, reach)
    least = across * normal_probability(x, max(half_length - cap, 0.0))
    # The width is a small difference of coordinates, and carries their rounding.
    rounding = 1e-15 * np.abs(figure.centers).max() * scales[1] / max(half_width, 1e-300) + 1e-12
    return Estimate(pc, float(max(most - pc, pc - least) + rounding * pc), "approximation")


@hookimpl
def bplane_integrators() -> list[Integrator]:
    return [
        Integrator(
            name="thin-rectangle-erf",
            summary="Tethers, without their ends; the error is the ends' share",
            accepts=accepts,
            integrate=integrate,
            priority=20,
            closed_form=True,
            may_meet=may_meet,
        )
    ]
