"""A parking orbit that stays clear of a formation with no control.

Source: Chan, "Spacecraft Collision Probability" (2008), chapter 10, who calls it a safe haven.

Drift along the track cannot be foreseen for long, so only distance across the track counts: in
height and out of the plane. That is a property of the two orbits' curves, wherever each object is
on its own. An orbit returns to the point of its last burn, so a member that is now in line with
another needs two burns. The second comes a quarter of an orbit after the first.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bplane.avoidance.formation_file import Member
from bplane.core.arrays import TINY, Floats, cross, unit
from bplane.core.validation import require_in_range
from bplane.errors import quoted
from bplane.orbits.constants import EARTH_MU_M3_S2
from bplane.orbits.elements import period_s
from bplane.orbits.frames import rtn_axes
from bplane.orbits.propagation import propagate, propagate_state
from bplane.orbits.states import SpaceObject

_CLEARANCE_SIGMAS = 5.0  # a Gaussian error passes this with a chance of 3e-7
_POINTS = 180  # round an orbit; between two of them a relative ellipse bulges by 1.5e-4
_STARTS = 24  # of the optimiser, because the constraints are not convex
_MARGIN = 1.01  # for what lies between the points, and for the plan's being linear
_APPROACH = 0.8  # on the way, a member that is already too near may come this much nearer
_SMOOTHING = 1e-4  # keeps the cost differentiable where a burn is zero
_NO_BURN = 1e-3  # in units of the typical burn


class Leg(NamedTuple):
    """A stretch of free flight: its seconds from the epoch, and the member then."""

    start_s: float
    body: SpaceObject


@dataclass(frozen=True, kw_only=True)
class HavenPlan:
    """The burns, each with `time_s` from the epoch and `dv_rtn_m_s`, and what they achieve."""

    member: str
    status: str  # "burn", "already met" or "unreachable"
    message: str
    burns: list[dict[str, object]]
    dv_m_s: float | None
    separation_wanted_m: float
    separation_before_m: float
    separation_m: float


def plan_haven(
    failed: Member, others: list[Member], separation: float | None
) -> tuple[HavenPlan, list[Leg]]:
    """The cheapest burns found that keep `separation` from every other orbit, and their legs.

    The new orbit has the formation's own period. By default, the separation is both radii and
    five sigmas across the track.
    """
    body = failed.body
    other_bodies = [other.body for other in others]
    if separation is None:
        separation = max(_default_separation(failed, other) for other in others)
    wanted = require_in_range("`separation`", separation, 1e-3, 1e5)
    before = _least_separation(body, other_bodies)
    name = quoted(body.name)
    from_others = "m from the other members' orbits"
    unreachable = HavenPlan(
        member=body.name,
        status="unreachable",
        message=f"No two burns were found that keep {name} {wanted:,.4g} {from_others}.",
        burns=[],
        dv_m_s=None,
        separation_wanted_m=wanted,
        separation_before_m=before,
        separation_m=before,
    )
    if before >= wanted:
        message = f"No burn is needed: {name} already stays {before:,.4g} {from_others}."
        plan = replace(unreachable, status="already met", message=message, dv_m_s=0.0)
        return plan, [Leg(0.0, body)]
    for burns in _candidates(body, other_bodies, wanted):
        legs = _fly(body, burns)
        after = _least_separation(legs[-1].body, other_bodies)
        if after >= wanted:
            dv = float(np.linalg.norm(burns, axis=1).sum())
            plan = replace(
                unreachable,
                status="burn",
                message=f"With {1e3 * dv:.4g} mm/s, {name} stays {after:,.4g} {from_others}.",
                burns=[
                    {"time_s": leg.start_s, "dv_rtn_m_s": burn.tolist()}
                    for leg, burn in zip(legs, burns, strict=True)
                    if burn.any()
                ],
                dv_m_s=dv,
                separation_m=after,
            )
            return plan, legs
    return unreachable, []


def _period(body: SpaceObject) -> float:
    return period_s(body.position_m, body.velocity_m_s)


def _default_separation(one: Member, other: Member) -> float:
    """Both radii, and some of the largest combined sigma across the track in an orbit."""
    combined = [
        propagate(one.body, time).covariance_rtn + propagate(other.body, time).covariance_rtn
        for time in np.linspace(0, _period(one.body), 12, endpoint=False)
    ]
    radial_and_normal = np.array(combined)[:, 0:3:2, 0:3:2]
    sigma = math.sqrt(np.linalg.eigvalsh(radial_and_normal).max())
    return one.radius_m + other.radius_m + _CLEARANCE_SIGMAS * sigma


def _fly(body: SpaceObject, burns_rtn: Floats) -> list[Leg]:
    """The transfer and the parking orbit that two burns make."""
    wait_s = _period(body) / 4
    transfer = _apply_impulse(body, burns_rtn[0])
    parked = _apply_impulse(propagate(transfer, wait_s), burns_rtn[1])
    return [Leg(0.0, transfer), Leg(wait_s, parked)]


def _apply_impulse(body: SpaceObject, dv_rtn: Floats) -> SpaceObject:
    return replace(body, velocity_m_s=body.velocity_m_s + body.rtn @ dv_rtn)


def _path(body: SpaceObject, seconds: float, points: int) -> Floats:
    times = np.linspace(0, seconds, points)
    return np.array([propagate_state(body.position_m, body.velocity_m_s, t)[0] for t in times])


def _across_track(points: Floats, other: SpaceObject) -> Floats:
    """Each point's height above another orbit's ellipse, and its distance out of that plane."""
    position = other.position_m
    velocity = other.velocity_m_s
    momentum = cross(position, velocity)
    normal = rtn_axes(position, velocity)[:, 2]
    eccentricity = cross(velocity, momentum) / EARTH_MU_M3_S2 - unit(position)
    out_of_plane = points @ normal
    in_plane = points - np.outer(out_of_plane, normal)
    radii = np.linalg.norm(in_plane, axis=1)
    ellipse_radii = momentum @ momentum / EARTH_MU_M3_S2 / (1 + in_plane @ eccentricity / radii)
    return np.column_stack([radii - ellipse_radii, out_of_plane])


def _least_separation(body: SpaceObject, others: list[SpaceObject]) -> float:
    """The least distance across the track, between the points too."""
    points = _path(body, _period(body), 8 * _POINTS)
    least = math.inf
    for other in others:
        gaps = _across_track(points, other)
        steps = np.diff(gaps, axis=0)
        lengths_squared = np.maximum((steps * steps).sum(axis=1), TINY)
        along = (-(gaps[:-1] * steps).sum(axis=1) / lengths_squared).clip(0, 1)
        nearest = gaps[:-1] + steps * along[:, None]
        least = min(least, np.hypot(*nearest.T).min())
    return float(least)


class _Effects(NamedTuple):
    """What two burns lead to, in units of the separation that is wanted."""

    parked_gaps: Floats  # across the track from each other orbit, at each point
    transfer_gaps: Floats  # from each other member, at each time on the way
    drift: Floats  # along the track, in each radian of orbit


def _candidates(body: SpaceObject, others: list[SpaceObject], wanted: float) -> list[Floats]:
    """Pairs of burns, the cheapest first, from a model that is linear in them."""
    from scipy.optimize import minimize  # slow to import

    period = _period(body)
    typical_burn = 2 * math.pi * wanted / period
    others_on_the_way = np.array([_path(other, period / 4, _POINTS // 4)[1:] for other in others])
    mean_period = float(np.mean([_period(other) for other in others]))

    def effects(burns: Floats) -> _Effects:
        transfer, parked = (leg.body for leg in _fly(body, typical_burn * burns.reshape(2, 3)))
        points = _path(parked, _period(parked), _POINTS)
        gaps = np.vstack([_across_track(points, other) for other in others])
        on_the_way = _path(transfer, period / 4, _POINTS // 4)[1:] - others_on_the_way
        drift = np.array([(_period(parked) / mean_period - 1) * math.hypot(*body.position_m)])
        return _Effects(gaps / wanted, on_the_way.reshape(-1, 3) / wanted, drift / wanted)

    at_rest = effects(np.zeros(6))
    probes = zip(*(effects(probe) for probe in np.eye(6)), strict=True)
    slopes = _Effects(
        *(
            np.stack(each, axis=-1) - rest[..., None]
            for each, rest in zip(probes, at_rest, strict=True)
        )
    )
    distances_now = np.array([math.dist(body.position_m, other.position_m) for other in others])
    least_on_the_way = np.minimum(_APPROACH * distances_now / wanted, 1)
    times = others_on_the_way.shape[1]
    constraints = [
        _keeps_clear(at_rest.parked_gaps, slopes.parked_gaps, _MARGIN),
        _keeps_clear(at_rest.transfer_gaps, slopes.transfer_gaps, least_on_the_way.repeat(times)),
        {"type": "eq", "fun": lambda burns: at_rest.drift + slopes.drift @ burns},
    ]
    reach = 1 + np.abs(at_rest.parked_gaps).max()
    sizes = np.geomspace(1, 2 * reach, _STARTS)[:, None]
    starts = np.random.default_rng(0).normal(size=(_STARTS, 6)) * sizes
    ends = [minimize(_cost, start, method="SLSQP", constraints=constraints) for start in starts]
    found = sorted((end.x for end in ends if end.success), key=_cost)
    return [typical_burn * np.where(np.abs(x) < _NO_BURN, 0.0, x).reshape(2, 3) for x in found]


def _cost(burns: Floats) -> float:
    return math.hypot(*burns[:3], _SMOOTHING) + math.hypot(*burns[3:], _SMOOTHING)


def _keeps_clear(at_rest: Floats, slopes: Floats, least: Floats | float) -> dict[str, object]:
    """The constraint that each gap, `at_rest + slopes @ burns`, is at least so long."""
    return {
        "type": "ineq",
        "fun": lambda burns: ((at_rest + slopes @ burns) ** 2).sum(axis=1) - least**2,
        "jac": lambda burns: 2 * np.einsum("pi,pij->pj", at_rest + slopes @ burns, slopes),
    }
