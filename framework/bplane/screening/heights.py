"""Rules out the element sets whose orbits stay above or below the primary's."""

import numpy as np
from numpy.typing import NDArray

from bplane.core.arrays import Floats
from bplane.orbits.constants import EARTH_MU_M3_S2
from bplane.orbits.ephemeris import Ephemeris
from bplane.orbits.spans import Span, even_times

_SAMPLE_STEP_S = 6 * 3600.0  # drag only lowers an orbit, so two samples bound what lies between
# An osculating perigee or apogee differs from the true one by J₂'s short-period terms, and by the
# pull of the Moon and the Sun. Over a whole catalogue, the need is under half of this margin.
_MARGIN_M = 25e3
_MARGIN_OF_THE_APOGEE = 2e-3
_MARGIN_OF_THE_SPREAD = 0.05  # of apogee minus perigee
_PRIMARY_STEP_S = 60.0
_PRIMARY_MARGIN_M = 5e3  # gravity bends a path by at most 4.4 km between such samples


def sample_times(span: Span) -> Floats:
    """The times at which `radius_limits` needs each object."""
    return even_times(span, _SAMPLE_STEP_S)


def radius_limits(states: Floats) -> tuple[Floats, Floats]:
    """Each object's least and most distance from the Earth's centre (objects × times × 6).

    One that has no closed orbit at some time may be anywhere.
    """
    position = states[..., :3]
    velocity = states[..., 3:]
    parameter_m = np.square(np.cross(position, velocity)).sum(axis=-1) / EARTH_MU_M3_S2
    speed_squared = np.square(velocity).sum(axis=-1)
    inverse_axis = 2 / np.linalg.norm(position, axis=-1) - speed_squared / EARTH_MU_M3_S2
    eccentricity = np.sqrt(np.maximum(1 - parameter_m * inverse_axis, 0))
    eccentricity[~(eccentricity < 1)] = np.nan
    perigee_m = (parameter_m / (1 + eccentricity)).min(axis=1)
    apogee_m = (parameter_m / (1 - eccentricity)).max(axis=1)
    margin_m = _MARGIN_M + _MARGIN_OF_THE_APOGEE * apogee_m
    margin_m += _MARGIN_OF_THE_SPREAD * (apogee_m - perigee_m)
    return np.nan_to_num(perigee_m - margin_m), np.nan_to_num(apogee_m + margin_m, nan=np.inf)


def primary_limits(primary: Ephemeris, span: Span) -> tuple[float, float]:
    """The primary's least and most distance from the Earth's centre."""
    times_s = even_times(span, _PRIMARY_STEP_S)
    radii_m = np.linalg.norm(primary.states_at(times_s)[:, :3], axis=1)
    return np.nanmin(radii_m) - _PRIMARY_MARGIN_M, np.nanmax(radii_m) + _PRIMARY_MARGIN_M


def may_meet(states: Floats, limits_m: tuple[float, float], reach_m: float) -> NDArray[np.bool_]:
    """Whether each object's heights come within reach of the primary's."""
    lowest_m, highest_m = radius_limits(states)
    return (lowest_m <= limits_m[1] + reach_m) & (highest_m >= limits_m[0] - reach_m)
