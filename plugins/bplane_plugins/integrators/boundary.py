"""The general integrator: Green's theorem along the boundary of any region.

Assumes nothing of the region. Curves are drawn as polygons of the same area, more finely where
the Gaussian is denser, until the error is within the tolerance.
"""

from bplane.plugin import Integrator, hookimpl, integrate_region


@hookimpl
def bplane_integrators() -> list[Integrator]:
    return [
        Integrator(
            name="boundary",
            summary="Any region, exactly, by the compiled geometry",
            accepts=lambda region: True,
            integrate=integrate_region,
            priority=0,
        )
    ]
