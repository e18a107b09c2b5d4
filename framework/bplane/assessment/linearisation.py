"""How far a Pc may be from that of the true, curved motion.

Under `linear` dynamics, or where a message lacks velocity rows, the curved encounter is worked out
for comparison, with guessed rows if need be.
"""

import math
from typing import NamedTuple

import numpy as np

from bplane.assessment.option_fields import Method
from bplane.assessment.problem import Component, Problem
from bplane.assessment.what_if import (
    Doubt,
    graded_doubt,
    quick_pc,
    range_within,
    scaled_sum,
)
from bplane.conjunction.conjunction import Conjunction, labelled_objects
from bplane.conjunction.quality import has_real_covariance
from bplane.core.diagnostics import Diagnostic
from bplane.dynamics.curvilinear import orbit_pair
from bplane.dynamics.encounter_model import EncounterModel
from bplane.dynamics.linear_encounter import LinearEncounter
from bplane.dynamics.modes import Dynamics
from bplane.dynamics.sensitivity import Leeway, sensitivity_of
from bplane.dynamics.short_encounter import find_likeliest_pass, why_not_straight
from bplane.dynamics.velocity_rows import (
    free_velocity_sigmas,
    lacks_velocity_rows,
    with_velocity_rows,
)
from bplane.errors import InputError
from bplane.integrals.integrator import SMALLEST_PC

# Allowances, as shares of Pc, and not bounds. A short encounter passes four tests, each of which
# lets through about a thousandth. A long one is within 1% of Monte Carlo on Alfano's cases.
_SHORT_ALLOWANCE = 0.004
_LONG_ALLOWANCE = 0.01

_NOTABLE_RATIO = 1.1  # of the curved Pc to the straight one, or the reverse
# The true velocity errors may be this many times their guess, and may all go with the error along
# the track, as they do where drag is its cause. The most in NASA's test messages is 2.3.
_GUESS_MARGIN = 2.5
# Guessed rows may make a sigma a few times too small, but cannot hide a collision 20 sigmas away.
_OUT_OF_REACH_SQUARED = 20.0**2


class LinearisationCheck(NamedTuple):
    """The error that the dynamics may bring, or None where none can be stated."""

    error: float | None
    doubts: tuple[Doubt, ...] = ()


class _Curved(NamedTuple):
    """One component's pass with curved dynamics, or why no one pass can stand for it."""

    encounter: LinearEncounter
    leeway: Leeway | None = None  # where velocity rows were guessed
    fault: str = ""


def check_linearisation(problem: Problem, pc: float) -> LinearisationCheck:
    """The error of the dynamics, and the doubts where that is large or unknown."""
    if not isinstance(problem.riskiest.case, Conjunction):
        return LinearisationCheck(None)  # the straight pass is all that is given
    allowance = pc * (_LONG_ALLOWANCE if problem.is_long else _SHORT_ALLOWANCE)
    if not any(map(_needs_comparison, problem.components)):
        flies_orbits = problem.options.method is Method.MONTE_CARLO and not problem.tumbles
        is_curved = all(each.motion.orbits for each in problem.components)
        return LinearisationCheck(allowance if is_curved and not flies_orbits else None)

    curved = [_curved(each, problem.options.window) for each in problem.components]
    remedy = _remedy(problem)
    for each in curved:
        if each.fault:
            message = f"{each.fault}, so this Pc may be far too low or too high. {remedy}"
            doubt = Doubt(Diagnostic.invalid("linear-not-short", message))
            return LinearisationCheck(None, (doubt,))

    ranges = [
        range_within(problem, component, each.encounter, each.leeway)
        for component, each in zip(problem.components, curved, strict=True)
    ]
    own = sum(quick_pc(problem, each, each.motion) for each in problem.components)
    lowest, estimate, highest = scaled_sum(ranges, own, pc)
    error = max(highest - pc, pc - lowest) + allowance
    if max(highest, pc) < SMALLEST_PC or (
        highest <= _NOTABLE_RATIO * pc and pc <= _NOTABLE_RATIO * estimate
    ):
        return LinearisationCheck(error)
    message = (
        "the in-track uncertainty is large enough to bend with the orbit, and a curvilinear 2D Pc "
        f"that allows for this is about {estimate:.1e}"
    )
    if highest > _NOTABLE_RATIO * estimate:
        message += f", or up to {highest:.1e}"
    highest *= 1 + _SHORT_ALLOWANCE
    doubt = graded_doubt(problem, pc, highest, "linear-too-curved", f"{message}. {remedy}")
    return LinearisationCheck(error, (doubt,))


def _needs_comparison(component: Component) -> bool:
    case = component.case
    assert isinstance(case, Conjunction)
    bodies = (case.primary, case.secondary)
    if component.motion.dynamics is not Dynamics.LINEAR:
        return any(lacks_velocity_rows(body) and body.covariance_rtn.any() for body in bodies)
    return all(map(has_real_covariance, bodies))  # or else that is the doubt, and a greater one


def _curved(component: Component, window_s: float | None) -> _Curved:
    unchanged = _Curved(component.motion.leading_pass)
    if not _needs_comparison(component):
        return unchanged
    assert isinstance(component.case, Conjunction)
    try:
        pair = orbit_pair(with_velocity_rows(component.case), component.sizes.radius_m)
    except InputError:
        return unchanged  # an orbit is not closed, so there is nothing to compare with
    window_s = window_s or pair.period_s / 2
    at, fault, scan = find_likeliest_pass(pair, window_s)
    if not fault:
        motion = EncounterModel(Dynamics.CURVILINEAR, "", (pair.encounter(at),), orbits=pair)
        return _Curved(motion.leading_pass, _leeway_of_the_guess(component.case, motion))
    if at.converged and not why_not_straight(pair, at):
        distances_squared = (scan or pair.scan(window_s)).lower_bounds
        if np.all(np.append(distances_squared, at.distance_squared) > _OUT_OF_REACH_SQUARED):
            return unchanged
    return unchanged._replace(fault=fault)


def _leeway_of_the_guess(conjunction: Conjunction, motion: EncounterModel) -> Leeway | None:
    bodies = (conjunction.primary, conjunction.secondary)
    if not any(map(lacks_velocity_rows, bodies)):
        return None
    sensitivity = sensitivity_of(conjunction, motion)
    # What each guessed velocity error adds along the minor axis, in that axis's sigmas.
    added = [
        per_state[1, 3:] * free_velocity_sigmas(body)
        for body, per_state in zip(bodies, sensitivity.per_state, strict=True)
        if lacks_velocity_rows(body)
    ]
    variance = float(np.square(added).sum())
    shift = _GUESS_MARGIN * math.sqrt(variance) * math.hypot(*sensitivity.miss)
    return Leeway(shift, 1 - variance, 1 + (_GUESS_MARGIN**2 - 1) * variance)


def _remedy(problem: Problem) -> str:
    lacking = {
        label: None
        for each in problem.components
        if isinstance(each.case, Conjunction)
        for label, body in labelled_objects(each.case)
        if lacks_velocity_rows(body)
    }
    if lacking:
        return f"Ask the provider for the full 6 × 6 covariance of {' and of '.join(lacking)}"
    if problem.options.dynamics is Dynamics.LINEAR:
        return "Use --dynamics auto"
    return "Ask the provider for a Pc by Monte Carlo"
