"""Flux files that were each computed for one orbit: which of them serve a course, and for how long.

Files with the same contents and sizes are a family, whose members stand in for one another. Those
for the vehicle's own orbit serve it. Failing that, each altitude takes the two circular orbits
either side of it, or the nearest.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic, Severity
from bplane.mission.course import Course, Orbit
from bplane.mission.flux import Flux, size_range_m, source_of

# These are our own choices. In low orbit, debris changes by about a third in 25 km.
_NEAR_KM = 25.0
_NEAR_SHARE = 0.03  # of the altitude, where that is more
_SAME_KM = 4.0  # files so close are for one orbit, and add up
_NEAR_DEG = 5.0
_WIDEST_GAP_KM = 100.0  # between two files that are interpolated
_NEGLIGIBLE_TIME = 0.02  # the last days of a descent need no file of their own
_OVERLAP = 1.01  # two ranges of sizes that share less than this ratio only touch


def time_shares(
    fluxes: Sequence[Flux], course: Course | None, inclination_deg: float | None
) -> tuple[Floats, list[Diagnostic]]:
    """For how much of the time each flux counts, and where none was made for the orbit."""
    shares = np.ones(len(fluxes))
    diagnostics = []
    for members in _families(fluxes):
        inclined = [k for k in members if _is_inclined_at(fluxes[k], inclination_deg)]
        shares[members] = 0.0
        usable = inclined or members
        shares[usable], doubts = _by_altitude([fluxes[k] for k in usable], course)
        diagnostics += doubts
        for flux in () if inclined else (fluxes[k] for k in members if shares[k]):
            stated = f"an inclination of {flux.scope.inclination_deg:g}°"
            diagnostics.append(_another_orbit(flux, stated, f"{inclination_deg:g}°"))
    unused = [flux for flux, share in zip(fluxes, shares, strict=True) if not share]
    if unused:
        names = ", ".join(map(source_of, unused))
        message = f"{names} did not count, because another file is nearer to this orbit"
        # A table does not say what it holds, so it may have been meant to add to the others.
        severity: Severity = "note" if all(flux.scope.holds for flux in unused) else "warning"
        diagnostics.append(Diagnostic("flux-file-unused", severity, message))
    return shares, diagnostics


def overlaps(fluxes: Sequence[Flux], is_placed: bool) -> list[Diagnostic]:
    """Where two fluxes that are added may hold the same particles.

    `is_placed` says that the files of a family have shared out the time.
    """
    found = []
    for one, other in combinations(fluxes, 2):
        ranges = size_range_m(one), size_range_m(other)
        if ranges[0] is None or ranges[1] is None:
            continue
        apart_km = np.abs(np.subtract(_orbit_of(one) or 0, _orbit_of(other) or 0)).max()
        takes_turns = _family_of(one) == _family_of(other) and apart_km > _SAME_KM
        populations = {one.scope.population, other.scope.population}
        are_shares = len(populations) == 2 and "" not in populations
        shared = sorted(set(one.scope.holds) & set(other.scope.holds))
        if one.note != other.note and (not shared or are_shares or (takes_turns and is_placed)):
            continue
        low_m = max(ranges[0][0], ranges[1][0])
        tops_m = [
            sizes[1] if flux.scope.is_truncated else np.inf
            for flux, sizes in ((one, ranges[0]), (other, ranges[1]))
        ]
        if low_m * _OVERLAP < min(tops_m):
            message = (
                f"{source_of(one)} and {source_of(other)} overlap from {low_m:.3g} m, and were "
                f"added: the same {' and '.join(shared) or 'particles'} may be counted twice"
            )
            found.append(Diagnostic.warning("fluxes-overlap", message))
    return found


def _families(fluxes: Sequence[Flux]) -> list[list[int]]:
    families = defaultdict(list)
    for index, flux in enumerate(fluxes):
        if _orbit_of(flux) or flux.scope.inclination_deg is not None:
            families[_family_of(flux)].append(index)
    return list(families.values())


def _family_of(flux: Flux) -> object:
    sizes = tuple(f"{size_m:.2e}" for size_m in size_range_m(flux) or ())
    return flux.scope.kinds, flux.scope.population, sizes, _orbit_of(flux) is None


def _orbit_of(flux: Flux) -> Orbit | None:
    scope = flux.scope
    if scope.perigee_km is None or scope.apogee_km is None:
        return None
    return Orbit(scope.perigee_km, scope.apogee_km)


def _is_inclined_at(flux: Flux, inclination_deg: float | None) -> bool:
    stated_deg = flux.scope.inclination_deg
    if stated_deg is None or inclination_deg is None:
        return True
    return abs(stated_deg - inclination_deg) <= _NEAR_DEG


def _by_altitude(family: list[Flux], course: Course | None) -> tuple[Floats, list[Diagnostic]]:
    orbits_km = np.array([orbit for flux in family if (orbit := _orbit_of(flux))])
    if course is None or not len(orbits_km):
        return np.ones(len(family)), []

    wanted_km = np.array(course.extent)
    misses = (np.abs(orbits_km - wanted_km) / _tolerance_km(wanted_km)).max(axis=1)
    is_circular = np.ptp(orbits_km, axis=1) <= 2 * _tolerance_km(orbits_km[:, 1])
    is_own = misses.min() <= 1 and course.is_held
    if (is_own and not (course.is_level and is_circular.all())) or not is_circular.any():
        from_nearest_km = np.abs(orbits_km - orbits_km[misses.argmin()]).max(axis=1)
        shares = np.asarray(from_nearest_km <= _SAME_KM, dtype=float)
        uncovered = 0.0 if is_own else 1.0
    else:
        shares = np.zeros(len(family))
        shares[is_circular], uncovered = _interpolate(orbits_km[is_circular].mean(axis=1), course)
    if uncovered <= _NEGLIGIBLE_TIME:
        return shares, []

    flux = family[int(shares.argmax())]
    wanted = str(course)
    if uncovered < 1 - _NEGLIGIBLE_TIME:
        wanted += f", of whose time {uncovered:.0%} has no file"
    return shares, [_another_orbit(flux, str(_orbit_of(flux)), wanted)]


def _interpolate(altitudes_km: Floats, course: Course) -> tuple[Floats, float]:
    """Each file's share of the time, and the share for which none is near."""
    rising_km = np.unique(altitudes_km)
    nodes_km = rising_km[np.diff(rising_km, prepend=-np.inf) > _SAME_KM]
    node_of_file = np.searchsorted(nodes_km, altitudes_km, side="right") - 1
    shares = np.zeros(len(nodes_km))
    uncovered = 0.0
    for layer in course.layers():
        altitude_km = layer.altitude_km
        above = int(np.searchsorted(nodes_km, altitude_km))
        gap_km = nodes_km[above] - nodes_km[above - 1] if 0 < above < len(nodes_km) else np.inf
        if gap_km <= max(_WIDEST_GAP_KM, 2 * _NEAR_SHARE * altitude_km) + 1:  # 1 km of rounding
            upper = (altitude_km - nodes_km[above - 1]) / gap_km
            shares[above - 1 : above + 1] += layer.share * np.array([1 - upper, upper])
            continue
        distances_km = np.abs(nodes_km - altitude_km)
        shares[distances_km.argmin()] += layer.share
        if distances_km.min() > _tolerance_km(altitude_km):
            uncovered += layer.share
    return shares[node_of_file], uncovered


def _tolerance_km(altitude_km: Floats | float) -> Floats:
    return np.asarray(np.maximum(_NEAR_KM, _NEAR_SHARE * altitude_km))


def _another_orbit(flux: Flux, stated: str, wanted: str) -> Diagnostic:
    message = f"{source_of(flux)} was computed for {stated}, but is used for {wanted}"
    return Diagnostic.invalid("flux-for-another-orbit", message)
