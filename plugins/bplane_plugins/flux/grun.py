"""Sporadic meteoroids at 1 AU, by Grün and others (1985), as ECSS-E-ST-10-04C gives them.

Assumes that they come from every side alike. The vehicle's own motion, which adds to the flux,
and meteor streams are left out.
"""

import math

import numpy as np

from bplane import Flux, OptionError
from bplane.plugin import FluxScope, FluxSource, Site, hookimpl
from bplane_plugins.flux.columns import (
    SECONDS_A_YEAR,
    SURFACE_TO_CROSS_SECTION,
    Floats,
    up_to_the_next,
)

DENSITY_G_CM3 = 2.5  # customary; the model itself gives only masses
# The range in which the model is usually applied.
_LEAST_MASS_G = 1e-18
_GREATEST_MASS_G = 100.0
_DEFAULT_LEAST_MASS_G = (
    1e-6  # a choice: 91 µm across, near the 0.1 mm from which hits are often counted
)
_FARTHEST_EXTRAPOLATION = 100  # times the greatest diameter; a choice that only keeps out nonsense
_EARTH_RADIUS_KM = 6378.0  # as ECSS-E-ST-10-04C rounds it
_ATMOSPHERE_KM = 100.0  # the height up to which that standard takes the air to shield
_CLASSES_A_DECADE = 20  # a choice: each class is then within 6% of its middle diameter
# Where each class has many directions and speeds, there are fewer. A power law within each then
# follows the curve to 1%.
_COARSE_CLASSES_A_DECADE = 5
_CM_IN_A_M = 100


def plate_flux(mass_g: Floats) -> Floats:
    """Particles of this mass or more a year, on each m² of one face of a tumbling plate."""
    m = mass_g
    large = (2.2e3 * m**0.306 + 15) ** -4.38
    medium = 1.3e-9 * (m + 1e11 * m**2 + 1e27 * m**4) ** -0.36
    small = 1.3e-16 * (m + 1e6 * m**2) ** -0.85
    return np.asarray(SECONDS_A_YEAR * (large + medium + small))


def cross_section_flux(mass_g: Floats) -> Floats:
    """The same through each m² of cross-section."""
    return SURFACE_TO_CROSS_SECTION * plate_flux(mass_g)


def shield_ratio(altitude_km: float) -> float:
    """The radius of the Earth and its air, over the orbit's."""
    return (_EARTH_RADIUS_KM + _ATMOSPHERE_KM) / (_EARTH_RADIUS_KM + altitude_km)


def focusing(altitude_km: float) -> float:
    """The Earth's gravitational focusing: of the two forms in use, the one that needs no speed."""
    return 1 + shield_ratio(altitude_km)


def near_the_earth(altitude_km: float) -> float:
    """The factor by which the Earth's shielding and gravitational focusing change the flux."""
    open_sky = (1 + math.sqrt(1 - shield_ratio(altitude_km) ** 2)) / 2
    return open_sky * focusing(altitude_km)


def diameter_m(mass_g: float, density_g_cm3: float = DENSITY_G_CM3) -> float:
    """The diameter of a spherical meteoroid."""
    return math.cbrt(6 * mass_g / (math.pi * density_g_cm3)) / _CM_IN_A_M


def mass_g(diameter_m: Floats, density_g_cm3: float = DENSITY_G_CM3) -> Floats:
    """Its mass."""
    return np.asarray(density_g_cm3 * math.pi / 6 * (_CM_IN_A_M * diameter_m) ** 3)


def read(text: str, source: str, site: Site) -> Flux:
    sizes_m = _class_edges_m(site.min_diameter)
    if site.altitude:
        earth_factor = near_the_earth(site.altitude)
        place = f"at {site.altitude:g} km, with the Earth's shielding and focusing"
    else:
        earth_factor = 1.0
        place = "far from the Earth, because no --altitude was given"
    cumulative = earth_factor * cross_section_flux(mass_g(sizes_m))
    return Flux(
        per_m2_year=-np.diff(cumulative, append=0.0),
        diameter_m=up_to_the_next(sizes_m),
        note=f"Grün's meteoroids of {DENSITY_G_CM3} g/cm³ {place}",
        density_g_cm3=DENSITY_G_CM3,
        scope=FluxScope(holds=("meteoroids",)),
    )


def _class_edges_m(min_diameter_m: float | None) -> Floats:
    default_m = diameter_m(_DEFAULT_LEAST_MASS_G)
    smallest_m = default_m if min_diameter_m is None else min_diameter_m
    return _edges_from(smallest_m, DENSITY_G_CM3, _CLASSES_A_DECADE)


def coarse_edges_m(site: Site, default_m: float, density_g_cm3: float) -> Floats:
    """Fewer classes, from the user's least size, or else from below any that does harm."""
    smallest_m = site.min_diameter
    if smallest_m is None:
        smallest_m = min(default_m, site.least_harmful_m or math.inf)
    return _edges_from(smallest_m, density_g_cm3, _COARSE_CLASSES_A_DECADE)


def _edges_from(smallest_m: float, density_g_cm3: float, classes_a_decade: int) -> Floats:
    smallest_m = max(smallest_m, diameter_m(_LEAST_MASS_G, density_g_cm3))
    greatest_m = diameter_m(_GREATEST_MASS_G, density_g_cm3)
    if smallest_m > _FARTHEST_EXTRAPOLATION * greatest_m:
        raise OptionError("`min_diameter` is far beyond the meteoroids of Grün's model")
    largest_m = max(greatest_m, smallest_m)
    count = math.ceil(classes_a_decade * math.log10(largest_m / smallest_m))
    return np.geomspace(smallest_m, largest_m, count + 1)


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    summary = "Grün's meteoroids; built in, as `--flux grun`"
    return [FluxSource(name="grun", summary=summary, read=read, uses=("altitude",))]
