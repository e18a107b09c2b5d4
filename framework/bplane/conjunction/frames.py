"""Reference frames: those that states come in, and those that follow an orbit."""

from datetime import UTC, datetime, timedelta

import numpy as np

from bplane.arrays import Floats, unit
from bplane.errors import InputError, unknown

EARTH_RATE_RAD_S = 7.292115146706979e-5
EARTH_MU_M3_S2 = 3.986004418e14

# These differ by 0.02″, which nothing here can feel as long as both objects are in the same one.
_CELESTIAL = ("EME2000", "GCRF", "ICRF", "J2000")
_OF_DATE = ("MOD", "TOD", "TEME")
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def to_inertial(
    frame: str, epoch: datetime, position: Floats, velocity: Floats
) -> tuple[Floats, Floats]:
    """A state in the celestial frame, from one in the named frame.

    UTC stands for UT1 and polar motion is left out. That turns both objects of a conjunction
    alike, by under 15″.
    """
    name = frame.upper()
    if name in _CELESTIAL:
        return position, velocity
    if name.startswith("ITRF"):
        name = "ITRF"
        velocity = velocity + EARTH_RATE_RAD_S * np.array([-position[1], position[0], 0.0])
    elif name not in _OF_DATE:
        raise InputError(unknown("frame", frame, (*_CELESTIAL, "ITRF", *_OF_DATE)))
    from_celestial = _from_celestial(name, (epoch - _J2000) / timedelta(days=1))
    return position @ from_celestial, velocity @ from_celestial


def _from_celestial(frame: str, days: float) -> Floats:
    import erfa  # only when needed: most messages are read without it

    date = (erfa.DJ00, days)
    if frame in ("MOD", "TOD"):
        return np.asarray(erfa.pmat06(*date) if frame == "MOD" else erfa.pnm00b(*date))
    terrestrial = erfa.c2t00b(*date, *date, 0.0, 0.0)
    return np.asarray(terrestrial if frame == "ITRF" else erfa.rz(-erfa.gmst82(*date), terrestrial))


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product of two vectors, ten times as fast as numpy's for arrays of them."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def rtn_axes(position: Floats, velocity: Floats) -> Floats:
    """The radial, transverse and normal directions, as columns."""
    radial, normal = unit(position), unit(cross(position, velocity))
    return np.array([radial, cross(normal, radial), normal]).T


# X = +T, Y = −N, Z = −R, as columns in RTN.
LVLH_IN_RTN = np.array([[0.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])
