"""The boundary integral over a region that shapely has summed and united.

It is slow, and serves to check `boundary`. Curves get twice the sides until the answer settles,
so a Gaussian much narrower than a curve's radius may leave the tolerance unmet.
"""

from bplane.plugin import Estimate, Gaussian, Integrator, Region, hookimpl, integrate_polygon

SIDES = [2**power for power in range(6, 15)]


def integrate(region: Region, gaussian: Gaussian, rtol: float) -> Estimate:
    import shapely  # slow to import, and most runs do without it

    found: list[float] = []
    for sides in SIDES:
        rings = shapely.get_rings(shapely.get_parts(region.polygon(sides)))
        latest = integrate_polygon(map(shapely.get_coordinates, rings), gaussian)
        found.append(latest.pc)
        if len(found) >= 3:
            # The error falls as 1/N², but unevenly: one small step alone may be luck.
            change = max(abs(found[-1] - found[-2]), abs(found[-2] - found[-3]) / 2)
            estimate = Estimate(latest.pc, latest.error + 2 * change)
            if estimate.meets(rtol) and latest.pc > 0:
                break
    return estimate


@hookimpl
def bplane_integrators() -> list[Integrator]:
    return [
        Integrator(
            name="boundary-shapely",
            summary="Any region, by shapely's geometry; a slow check on `boundary`",
            accepts=lambda region: True,
            integrate=integrate,
            automatic=False,
            priority=0,
        )
    ]
