"""The decay of an orbit under drag, averaged over each revolution.

Source: King-Hele, "Satellite Orbits in an Atmosphere" (1987), chapter 4. With B = Cd A/m, and the
means taken over time, da/dt = −mean(B ρ v³) a²/μ and de/dt = −mean(B ρ v (e + cos ν)). The air
turns with the Earth. The Earth is a sphere, so altitudes are mean heights.
"""

import math
from typing import NamedTuple

import numpy as np

from bplane.core.arrays import TINY, Floats
from bplane.orbits.atmosphere import MEAN_SOLAR_CYCLE, Atmosphere, solar_flux_at
from bplane.orbits.constants import (
    DAYS_A_YEAR,
    EARTH_MU_M3_S2,
    EARTH_RADIUS_M,
    EARTH_RATE_RAD_S,
    SECONDS_A_DAY,
)

REENTRY_KM = 120.0  # of the mean altitude; from there the end is within a revolution or two
LOWEST_PERIGEE_KM = 100.0  # an eccentric orbit ends here, if not sooner
MOST_YEARS = 1000.0

_SECONDS_A_YEAR = DAYS_A_YEAR * SECONDS_A_DAY
# A step is short against the solar cycle and against the air's scale height.
_LONGEST_STEP_YEARS = 0.25
_STEP_KM = 3.0
_STEP_OF_THE_APOGEE = 0.02  # of its height above the perigee

# Eccentric anomalies from perigee to apogee, crowded where the air is, and their weights.
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)
_COS_ANOMALY = np.cos(np.pi * ((_NODES + 1) / 2) ** 2)
_WEIGHTS = _NODE_WEIGHTS * (_NODES + 1) / 2


class Descent(NamedTuple):
    """An orbit's fall, from time zero."""

    years: Floats
    perigee_km: Floats
    apogee_km: Floats
    has_ended: bool  # False if it was still up after `MOST_YEARS`


class Drag(NamedTuple):
    """What the rate of decay depends on, besides the orbit and the time."""

    ballistic_m2_kg: float  # Cd A/m
    inclination_deg: float
    solar_flux: float | None  # None for the mean cycle


def descend(
    drag: Drag, perigee_km: Floats, apogee_km: Floats, start_years: Floats, end_km: float
) -> list[Descent]:
    """Several orbits down to a mean altitude, each from its own year of the solar cycle."""
    levels = MEAN_SOLAR_CYCLE if drag.solar_flux is None else np.array([drag.solar_flux])
    air = Atmosphere(float(levels.min()), float(levels.max()))

    def rates(heights_km: Floats, years: Floats) -> Floats:
        flux = solar_flux_at(start_years + years) if drag.solar_flux is None else levels
        return _rates_km_year(heights_km, drag, air, flux)

    heights_km = np.array([perigee_km, apogee_km])
    years = np.zeros(len(start_years))
    steps = [np.vstack([years, heights_km])]
    while (is_up := (_height_left_km(heights_km, end_km) > 0) & (years < MOST_YEARS)).any():
        falls = np.maximum(-rates(heights_km, years), TINY)
        apogee_step_km = _STEP_KM + _STEP_OF_THE_APOGEE * (heights_km[1] - heights_km[0])
        pace = np.maximum(falls[0] / _STEP_KM, falls[1] / apogee_step_km)
        step = is_up / np.maximum(pace, 1 / _LONGEST_STEP_YEARS)
        heights_km = heights_km + step * rates(heights_km - step / 2 * falls, years + step / 2)
        heights_km = np.sort(heights_km, axis=0)  # a circular orbit's may cross by rounding
        years = years + step
        steps.append(np.vstack([years, heights_km]))
    return [_cut_at_the_end(path, end_km) for path in np.transpose(steps, (2, 1, 0))]


def _height_left_km(heights_km: Floats, end_km: float) -> Floats:
    return np.asarray(
        np.minimum(heights_km.mean(axis=0) - end_km, heights_km[0] - LOWEST_PERIGEE_KM)
    )


def _cut_at_the_end(path: Floats, end_km: float) -> Descent:
    """From rows of years, perigees and apogees. The last step is shortened to end exactly."""
    path = path[:, : int(path[0].argmax()) + 1]
    before_km, after_km = _height_left_km(path[1:, -2:], end_km)
    if after_km <= 0:
        path[:, -1] += (path[:, -2] - path[:, -1]) * after_km / (after_km - before_km)
    return Descent(path[0], path[1], path[2], has_ended=bool(after_km <= 0))


def _rates_km_year(heights_km: Floats, drag: Drag, air: Atmosphere, solar_flux: Floats) -> Floats:
    """How fast the perigees (row 0) and the apogees (row 1) rise."""
    perigee_m, apogee_m = EARTH_RADIUS_M + 1e3 * heights_km[..., None]
    axis_m = (perigee_m + apogee_m) / 2
    eccentricity = (apogee_m - perigee_m) / (2 * axis_m)
    radius_m = axis_m * (1 - eccentricity * _COS_ANOMALY)
    speed = np.sqrt(EARTH_MU_M3_S2 * (2 / radius_m - 1 / axis_m))
    cos_true_anomaly = (_COS_ANOMALY - eccentricity) * axis_m / radius_m

    wind = EARTH_RATE_RAD_S * radius_m * math.cos(math.radians(drag.inclination_deg))
    density = air.density_kg_m3((radius_m - EARTH_RADIUS_M) / 1e3, solar_flux[:, None])
    braking = drag.ballistic_m2_kg * density * (speed - wind) ** 2 / speed  # 1/s
    braking *= _WEIGHTS * radius_m / axis_m  # each node's share of the time

    axis_rate = -(braking * speed**2 * axis_m**2).sum(axis=1) / EARTH_MU_M3_S2
    eccentricity_rate = -(braking * (eccentricity + cos_true_anomaly)).sum(axis=1)
    eccentricity_rate *= eccentricity[:, 0] > 0  # a circular orbit stays exactly so
    spread_rate = eccentricity[:, 0] * axis_rate + axis_m[:, 0] * eccentricity_rate
    rates_m_s = np.array([axis_rate - spread_rate, axis_rate + spread_rate])
    return np.asarray(rates_m_s * _SECONDS_A_YEAR / 1e3)
