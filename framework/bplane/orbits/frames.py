"""Reference frames: those that states come in, and those that follow an orbit.

The Earth's orientation comes from ERFA. MOD uses the IAU 2006 precession. TOD and ITRF use the
IAU 2000B precession and nutation. TEME is ITRF turned back by the IAU 1982 mean sidereal time.
"""

import math
import re
import warnings
from datetime import datetime
from functools import lru_cache

import numpy as np

from bplane.core import vectors
from bplane.core.arrays import Floats, cross, unit
from bplane.errors import InputError, unknown
from bplane.orbits.constants import EARTH_MU_M3_S2, EARTH_RATE_RAD_S
from bplane.orbits.times import days_since_j2000

RTN_NAMES = ("radial", "in-track", "cross-track")

# X = +T, Y = −N, Z = −R, as columns in RTN.
LVLH_IN_RTN = np.array([[0.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])

# These differ by 0.02″, which nothing here can feel as long as both objects are in the same one.
_CELESTIAL = ("EME2000", "GCRF", "ICRF", "J2000")
_EARTH_CENTRED = (*_CELESTIAL, "ITRF", "MOD", "TOD", "TEME")
_ORBITAL = ("LVLH", "RTN", "RSW", "QSW", "RIC", "TNW", "NTW", "VNC", "NSW", "EQW", "PQW")
# These serve only for attitudes, where ECI's vagueness, under 0.5°, does no harm.
_ONLY_AXES = ("ECI", "B1950", "ECLIPJ2000", "CIRS")
# Other names, from the SANA registries and from common tools, without their punctuation.
_ALIASES = {
    **dict.fromkeys(("EMEJ2000", "EME2K", "J2K", "MJ2000EQ", "EARTHMJ2000EQ"), "EME2000"),
    **dict.fromkeys(("MEME2000", "MEMEJ2000", "ECIJ2000", "J2000ECI"), "EME2000"),
    "GCRS": "GCRF",
    "ICRS": "ICRF",
    **dict.fromkeys(("MODEARTH", "MEANOFDATE"), "MOD"),
    **dict.fromkeys(("TODEARTH", "TRUEOFDATE", "TETE"), "TOD"),
    "TEMEOFDATE": "TEME",
    # These differ from ITRF by polar motion at most, which only an ephemeris is corrected for.
    **dict.fromkeys(("ITRS", "ECEF", "ECF", "WGS84", "FIXEDEARTH", "EARTHFIXED"), "ITRF"),
    **dict.fromkeys(("EFG", "GTOD", "TDR", "PEF", "TIRS"), "ITRF"),
    **dict.fromkeys(("EME1950", "M50"), "B1950"),
    "J2000ECLIPTIC": "ECLIPJ2000",
    "VVLH": "LVLH",
    "UVW": "RTN",
    "VNB": "VNC",
}
_FROZEN_SUFFIX = "INERTIAL"
# The Earth's flattening moves a low orbit's eccentricity by about 0.001, and so its perigee by
# several degrees even at this limit.
_LEAST_ECCENTRICITY = 0.01
_LEAST_SINE = 1e-3  # of the inclination: below 0.06°, perturbations move the node freely


def to_inertial(
    frame: str, epoch: datetime, position: Floats, velocity: Floats
) -> tuple[Floats, Floats]:
    """Convert a state to the celestial frame, in which bplane works.

    UTC stands for UT1 and polar motion is left out. That turns both objects of a conjunction
    alike, by under 15″.

    Args:
        frame: EME2000, GCRF, ICRF or J2000, which are taken as one; or ITRF, MOD, TOD or TEME.
        epoch: The state's time, in UTC.
        position: An array of three, in metres.
        velocity: An array of three, in m/s. In ITRF it is relative to the turning Earth.

    Returns:
        The position in metres and the velocity in m/s.

    Raises:
        InputError: If the frame is not known.

    Example:
        A point at rest on the equator moves at 465 m/s.

        >>> import numpy as np
        >>> epoch = parse_time("2031-03-14T09:26:53")
        >>> _, velocity = to_inertial("ITRF", epoch, np.array([6378137.0, 0, 0]), np.zeros(3))
        >>> round(np.linalg.norm(velocity))
        465
    """
    name = frame if frame in _EARTH_CENTRED else known_frame(frame, _EARTH_CENTRED)
    if name in _CELESTIAL:
        return position, velocity
    if name == "ITRF":
        velocity = velocity + EARTH_RATE_RAD_S * np.array([-position[1], position[0], 0.0])
    axes = frame_axes(name, epoch, position, velocity)
    return axes @ position, axes @ velocity


def known_frame(
    frame: str, choices: tuple[str, ...] = _EARTH_CENTRED + _ONLY_AXES + _ORBITAL
) -> str:
    """Find the plain name of a reference frame.

    Args:
        frame: Its name or an alias, perhaps with a realisation or a suffix such as _ROTATING.
        choices: The plain names that will do. By default, all that an attitude may be given in.

    Returns:
        One of the choices.

    Raises:
        InputError: If the frame is none of them.

    Example:
        >>> known_frame("ITRF-97"), known_frame("TOD_EARTH"), known_frame("lvlh_rotating")
        ('ITRF', 'TOD', 'LVLH')
    """
    name = re.sub(r"[\s_-]", "", frame.upper())
    name = name.removesuffix("ROTATING").removesuffix(_FROZEN_SUFFIX)
    name = name[:4] if name.startswith(("ITRF", "ICRF", "GCRF")) else _ALIASES.get(name, name)
    if name not in choices:
        raise InputError(unknown("frame", frame, choices))
    return name


def follows_orbit(frame: str) -> bool:
    """Whether a frame's axes depend on the object's state."""
    return known_frame(frame) in _ORBITAL


def is_quasi_inertial(frame: str) -> bool:
    """Whether it is an orbit's frame that is taken not to turn, such as LVLH_INERTIAL."""
    return frame.strip().upper().endswith(_FROZEN_SUFFIX) and follows_orbit(frame)


def frame_axes(frame: str, epoch: datetime, position: Floats, velocity: Floats) -> Floats:
    """A named frame's axes, as columns in the celestial frame, for an object in this state."""
    name = known_frame(frame)
    if name in (*_CELESTIAL, "ECI"):
        return np.eye(3)
    if name == "NSW":
        return _axes_from(-position, cross(-position, sun_direction(epoch)))
    if name in ("EQW", "PQW"):
        return _axes_of_the_orbit(name, position, velocity)
    if name in _ORBITAL:
        return _orbital_axes(name, position, velocity)
    return _axes_of_date(name, epoch)


def _orbital_axes(name: str, position: Floats, velocity: Floats) -> Floats:
    rtn = rtn_axes(position, velocity)
    along = unit(velocity)
    normal = rtn[:, 2]
    outward = cross(along, normal)
    by_velocity = {
        "TNW": (along, -outward, normal),
        "NTW": (outward, along, normal),
        "VNC": (along, normal, outward),
    }
    if name in by_velocity:
        return np.array(by_velocity[name]).T
    return np.asarray(rtn @ LVLH_IN_RTN) if name == "LVLH" else rtn


def _axes_of_the_orbit(name: str, position: Floats, velocity: Floats) -> Floats:
    """Z is the orbit's normal. X is toward the ascending node, or in PQW the perigee."""
    momentum = cross(position, velocity)
    if name == "EQW":
        node = cross(np.array([0.0, 0.0, 1.0]), unit(momentum))
        if math.hypot(*node) < _LEAST_SINE:
            raise InputError("the frame EQW is not defined, because the orbit has no node")
        return _axes_from(node, momentum)
    eccentricity = cross(velocity, momentum) / EARTH_MU_M3_S2 - unit(position)
    if math.hypot(*eccentricity) < _LEAST_ECCENTRICITY:
        raise InputError("the frame PQW is not defined, because the orbit is nearly circular")
    return _axes_from(eccentricity, momentum)


def _axes_from(x: Floats, z: Floats) -> Floats:
    """The axes with X and Z along two perpendicular vectors."""
    return np.array([unit(x), unit(cross(z, x)), unit(z)]).T


def _axes_of_date(name: str, epoch: datetime) -> Floats:
    import erfa  # only when needed: most messages are read without it

    date = (erfa.DJ00, days_since_j2000(epoch))
    if name == "B1950":
        return np.transpose(erfa.pmat76(*erfa.epb2jd(1950.0)))
    if name == "ECLIPJ2000":
        return np.transpose(erfa.ecm06(erfa.DJ00, 0.0))
    if name == "CIRS":
        return np.transpose(erfa.c2i00b(*date))
    if name == "MOD":
        return np.transpose(erfa.pmat06(*date))
    if name == "TOD":
        return np.transpose(erfa.pnm00b(*date))
    to_terrestrial = erfa.c2t00b(*date, *date, 0.0, 0.0)  # with no polar motion
    if name == "ITRF":
        return np.transpose(to_terrestrial)
    return np.transpose(erfa.rz(-erfa.gmst82(*date), to_terrestrial))


def sun_direction(epoch: datetime) -> Floats:
    """The unit vector from the Earth to the Sun, in the celestial frame, to 0.01°."""
    hours = 24 * days_since_j2000(epoch)
    position, velocity = _earth_from_sun(round(hours))
    # Over half an hour, a straight line leaves the direction right to 2e-9 rad.
    return -unit(position + velocity * ((hours - round(hours)) / 24))


@lru_cache(maxsize=1024)
def _earth_from_sun(hours_since_j2000: int) -> tuple[Floats, Floats]:
    """The position in au and the velocity in au a day."""
    import erfa

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # outside 1900 to 2100 it is a bit worse
        state, _ = erfa.epv00(erfa.DJ00, hours_since_j2000 / 24)
    return state["p"], state["v"]


def rtn_axes(position: Floats, velocity: Floats) -> Floats:
    """The radial, transverse and normal directions, as columns."""
    radial = vectors.unit(position.tolist())
    normal = vectors.unit(vectors.cross(position.tolist(), velocity.tolist()))
    return np.array(radial + vectors.cross(normal, radial) + normal).reshape(3, 3).T
