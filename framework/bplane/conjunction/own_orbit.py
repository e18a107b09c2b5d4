"""Puts an operator's own ephemeris in the place of a message's orbit, and finds the new TCA."""

import math
from dataclasses import replace

import numpy as np

from bplane.conjunction.agreement import check_agreement, identity_of
from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction, exchanged
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.errors import InputError
from bplane.orbits.closest_approach import nearest_tca
from bplane.orbits.constants import EARTH_MU_M3_S2
from bplane.orbits.earth_orientation import orientation_at
from bplane.orbits.elements import period_s
from bplane.orbits.ephemeris import Ephemeris, EphemerisPoint
from bplane.orbits.ephemeris_frames import message_frame_error, state_frame
from bplane.orbits.flight import carried, fly, rotated
from bplane.orbits.identity import Match, compare_identities, differ
from bplane.orbits.interpolation_error import Interpolation
from bplane.orbits.orbit_fit import OrbitFit
from bplane.orbits.spans import format_time
from bplane.orbits.states import SpaceObject, state_of
from bplane.orbits.times import tai_of, utc_of

# What J₂ leaves out, as a share of gravity: the most along the ISS's orbit is 5e-5.
_UNMODELLED_SHARE = 5e-5
_UNMODELLED_SCALE_M = 300e3  # the distance over which that changes, which is about the height
_NEGLIGIBLE_LAPSE_S = 10.0  # in which a thrust of 1 mm/s² moves an object by 5 cm


def with_own_orbit(
    case: Case, ephemeris: Ephemeris, is_secondary: bool | None = None
) -> Conjunction:
    """The conjunction with this orbit for the object that it names, or else for the primary."""
    if not (isinstance(case, Conjunction) and case.tca):
        cause = "`ephemeris` replaces an orbit in a CDM, but this input is not a CDM with a TCA"
        raise InputError(cause, parameters=["ephemeris"])
    if is_secondary is None:
        is_secondary = _claim(ephemeris, case.secondary) > _claim(ephemeris, case.primary)
    if is_secondary:
        return exchanged(_with_own_primary(exchanged(case), ephemeris))
    return _with_own_primary(case, ephemeris)


def _claim(ephemeris: Ephemeris, body: SpaceObject) -> int:
    """How surely it names an object. Two of one launch may share a name or a designator."""
    identity = identity_of(body)
    if compare_identities(ephemeris.identity, identity) is not Match.SAME:
        return 0
    return 1 if differ(ephemeris.identity, identity) else 2


def _with_own_primary(case: Conjunction, ephemeris: Ephemeris) -> Conjunction:
    assert case.tca is not None
    stated_s = tai_of(case.tca)
    stated = _in_eme2000(case.primary, stated_s)
    other = _in_eme2000(case.secondary, stated_s)
    if ephemeris.lacks(stated_s):
        raise ephemeris.not_covering(f"the TCA of {format_time(stated_s)}")
    point = ephemeris.point_at(stated_s)
    own = _from_ephemeris(stated, point)
    diagnostics = check_agreement(ephemeris, own, stated, case)

    lapse_s = _lapse_to_tca_s(own, other)
    whose = "the message's" if point.covariance_rtn is None else "its own"
    summary = (
        f"{point.interpolation.summary}, with {whose} covariance; it is "
        f"{math.dist(own.position_m, stated.position_m):,.0f} m from the message's position, and "
        f"moves TCA by {round(lapse_s, 3) + 0.0:+,.3f} s"
    )
    interpolation = point.interpolation._replace(
        summary=summary,
        position_error_m=point.interpolation.position_error_m + _drift_m(own, other, lapse_s),
        coast_s=max(point.interpolation.coast_s - abs(lapse_s), 0.0),
    )
    if point.interpolation.coast_s < abs(lapse_s) - _NEGLIGIBLE_LAPSE_S:
        message = f"{ephemeris.source} has a manoeuvre between the old TCA and the new one"
        diagnostics.append(Diagnostic.invalid("burn-in-encounter", message))
    return replace(
        case,
        primary=replace(_flown(own, lapse_s), interpolation=interpolation),
        secondary=_flown(other, lapse_s),
        tca=utc_of(stated_s + lapse_s),
        stated_pc=None,
        original="",
        diagnostics=(*case.diagnostics, *point.diagnostics, *diagnostics),
    )


def _in_eme2000(body: SpaceObject, time_s: float) -> SpaceObject:
    if body.interpolation:  # it is there already
        return body
    error_m = 0.0
    if state_frame(body.stated_frame) == "ITRF":
        error_m = orientation_at(time_s).error_rad * math.hypot(*body.position_m)
    state = rotated(message_frame_error(body.stated_frame, time_s), state_of(body))
    interpolation = Interpolation("", "", frame_error_m=error_m)
    return replace(body, position_m=state[:3], velocity_m_s=state[3:], interpolation=interpolation)


def _from_ephemeris(body: SpaceObject, point: EphemerisPoint) -> SpaceObject:
    body = replace(body, position_m=point.position_m, velocity_m_s=point.velocity_m_s)
    if point.covariance_rtn is None:
        return body
    try:
        return replace(
            body,
            covariance_rtn=point.covariance_rtn,
            fit=OrbitFit(object_type=body.fit.object_type if body.fit else ""),
            rounding=None,
            drag_error_rtn=None,
        )
    except InputError as error:
        raise InputError(f"at TCA, {error.cause}", point.interpolation.source) from None


def _lapse_to_tca_s(own: SpaceObject, other: SpaceObject) -> float:
    """Both are flown alike, so that in a slow encounter the forces that J₂ leaves out cancel."""
    states = np.array([state_of(own), state_of(other)])
    half_orbit_s = period_s(other.position_m, other.velocity_m_s) / 2

    def relative_at(lapse_s: float) -> Floats:
        return np.ravel(np.diff(fly(states, lapse_s), axis=0))

    # Where the two drift so slowly that no time is closest, the dynamics search round the old TCA.
    return nearest_tca(relative_at, 0.0, -half_orbit_s, half_orbit_s) or 0.0


def _drift_m(own: SpaceObject, other: SpaceObject, lapse_s: float) -> float:
    """How far those forces may move the miss, while the two are too far apart to feel the same."""
    gravity_m_s2 = EARTH_MU_M3_S2 / float(own.position_m @ own.position_m)
    unshared = min(math.dist(own.position_m, other.position_m) / _UNMODELLED_SCALE_M, 1.0)
    return unshared * _UNMODELLED_SHARE * gravity_m_s2 * lapse_s**2 / 2


def _flown(body: SpaceObject, lapse_s: float) -> SpaceObject:
    state = fly(state_of(body), lapse_s)
    return replace(carried(body, lapse_s), position_m=state[:3], velocity_m_s=state[3:])
