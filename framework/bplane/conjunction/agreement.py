"""Whether an ephemeris and a message can both be right about an object.

The wrong file, frame or clock moves the object away, and the wrong unit dilutes its covariance.
Either would give a Pc near zero.
"""

import math

import numpy as np

from bplane.conjunction.conjunction import Conjunction
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.errors import InputError
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.ephemeris import Ephemeris
from bplane.orbits.flight import fly, rtn_of
from bplane.orbits.identity import Identity, Match, compare_identities
from bplane.orbits.states import SpaceObject, state_of
from bplane.orbits.tabulated import TabulatedEphemeris
from bplane.orbits.times import tai_of

# A burn of 0.4 m/s moves a low orbit this far in a day. A clock that is off by the leap seconds
# moves it 280 km.
_NOTABLE_GAP_M = 100e3
_ANOTHER_ORBIT_M = 2000e3
_MOST_SIGMAS = 20.0  # even covariances that are several times too small stay under it
_LEAST_SIGMA_M = 1.0
_LARGEST_UNSEEN_BURN_M_S = 5.0  # several times any usual avoidance burn
_EARLIEST_BURN_S = 7 * SECONDS_A_DAY  # before TCA: screening services look no further ahead
_UNTRACKED_S = 2 * SECONDS_A_DAY  # a message's orbit would hold any older burn
_STEP_S = 120.0
_MET = 0.05  # of the gap at TCA: about what the errors of two orbits leave of it, days earlier
_BURN_MARGIN = 1.5  # for an eccentric orbit, and the parts of a long burn that do not stand out
# Square metres that are read as square kilometres make each sigma 1,000 times as large.
_MOST_RATIO_ON_EVERY_AXIS = 10.0
_MOST_RATIO = 100.0


def identity_of(body: SpaceObject) -> Identity:
    """What a message calls an object."""
    return Identity(body.name, (body.designator, body.international_designator))


def check_agreement(
    ephemeris: Ephemeris, own: SpaceObject, stated: SpaceObject, case: Conjunction
) -> list[Diagnostic]:
    """The doubts about the object as an ephemeris has it at TCA, beside the message's."""
    return _check_gap(ephemeris, own, stated, case) + _check_sigmas(ephemeris, own, stated)


def _check_gap(
    ephemeris: Ephemeris, own: SpaceObject, stated: SpaceObject, case: Conjunction
) -> list[Diagnostic]:
    assert case.tca is not None
    tca_s = tai_of(case.tca)
    age_s = max(tca_s - tai_of(case.created), 0.0) if case.created else math.inf
    by_position_m = math.dist(own.position_m, stated.position_m)
    by_velocity_m = math.dist(own.velocity_m_s, stated.velocity_m_s) / _rate_rad_s(stated)
    gap_m = max(by_position_m, by_velocity_m)
    is_far = gap_m > _NOTABLE_GAP_M
    match = compare_identities(ephemeris.identity, identity_of(stated))
    names = f"is for {ephemeris.identity}, but the message's object is {identity_of(stated)}"
    if is_far and match is Match.OTHER_DESIGNATOR:
        raise InputError(f"the ephemeris {names}", ephemeris.source)

    states = np.array([state_of(own), state_of(stated)])
    sigmas_m = np.maximum(np.hypot(_sigmas_m(own), _sigmas_m(stated)), _LEAST_SIGMA_M)
    sigmas = math.hypot(*(_gap_rtn_m(states) / sigmas_m))
    apart = f"the orbit in {ephemeris.source} is {gap_m / 1e3:,.1f} km from the message's orbit"
    advice = "check its object, its frame and its time system"
    if sigmas > _MOST_SIGMAS and not (
        by_position_m <= _reach_of_burns_m(ephemeris, stated, tca_s) or _have_parted(states, age_s)
    ):
        message = f"{apart}, which is {sigmas:,.0f} sigmas, and no burn explains that; {advice}"
        return [Diagnostic.invalid("ephemeris-far-from-message", message)]
    if is_far:
        message = f"{apart}; unless a burn explains that, {advice}"
        if gap_m > _ANOTHER_ORBIT_M or match is not Match.SAME:
            return [Diagnostic.invalid("ephemeris-far-from-message", message)]
        return [Diagnostic.warning("ephemeris-far-from-message", message)]
    if match in (Match.OTHER_DESIGNATOR, Match.OTHER_NAME):
        message = f"{ephemeris.source} {names}; the two orbits agree, so it was used"
        return [Diagnostic.warning("ephemeris-other-name", message)]
    return []


def _rate_rad_s(body: SpaceObject) -> float:
    return math.hypot(*body.velocity_m_s) / math.hypot(*body.position_m)


def _sigmas_m(body: SpaceObject) -> Floats:
    return np.sqrt(np.maximum(body.covariance_rtn.diagonal()[:3], 0.0))


def _gap_rtn_m(states: Floats) -> Floats:
    """Its radial part is the difference in height, so that the orbit's curve does not count."""
    own, stated = states
    _, along_m, across_m = (own[:3] - stated[:3]) @ rtn_of(stated)
    return np.array([math.hypot(*own[:3]) - math.hypot(*stated[:3]), along_m, across_m])


def _reach_of_burns_m(ephemeris: Ephemeris, body: SpaceObject, tca_s: float) -> float:
    """The most that the burns which it shows can have moved it, by Hill's equations."""
    if not isinstance(ephemeris, TabulatedEphemeris):
        return 0.0
    times_s, sizes_m_s = ephemeris.burns[ephemeris.burns[:, 0] < tca_s].T
    return _BURN_MARGIN * float(sizes_m_s @ (3 * (tca_s - times_s) + 4 / _rate_rad_s(body)))


def _have_parted(states: Floats, age_s: float) -> bool:
    """Whether the two orbits meet when they are flown back, as they do at a burn.

    That burn may lie before the file begins, or be too gentle to show in it. An orbit with the
    wrong frame or clock keeps its distance. `age_s` is the message's, at TCA.
    """
    near_m = _MET * math.dist(states[0, :3], states[1, :3])
    path = [states]
    for _ in range(round(min(age_s + _UNTRACKED_S, _EARLIEST_BURN_S) / _STEP_S)):
        path.append(fly(path[-1], -_STEP_S))
    relative = np.diff(path, axis=1)[:, 0]
    speeds_m_s = np.linalg.norm(relative[:, 3:], axis=1)
    is_near = np.linalg.norm(relative[:, :3], axis=1) <= near_m + speeds_m_s * _STEP_S / 2
    return bool(np.any(is_near & (speeds_m_s <= _LARGEST_UNSEEN_BURN_M_S)))


def _check_sigmas(ephemeris: Ephemeris, own: SpaceObject, stated: SpaceObject) -> list[Diagnostic]:
    own_m, stated_m = _sigmas_m(own), _sigmas_m(stated)
    if not stated_m.all():  # the message has none to compare with
        return []
    ratios = own_m / stated_m
    # A burn's error lengthens one axis, but by less than the burn moves the object.
    longest_m = max(_MOST_RATIO * stated_m.max(), math.dist(own.position_m, stated.position_m))
    if ratios.min() <= _MOST_RATIO_ON_EVERY_AXIS and own_m.max() <= longest_m:
        return []
    message = (
        f"the sigmas in {ephemeris.source} are up to {ratios.max():,.0f} times the message's, "
        "which dilutes Pc; check the units of its covariance"
    )
    return [Diagnostic.invalid("ephemeris-covariance-large", message)]
