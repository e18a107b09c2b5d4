"""The largest Pc that doubt about the covariance allows.

Source: Chan, "Spacecraft Collision Probability" (2008), chapter 11, for the maximum over both
sigmas. Here each maximum is that of the shape's true Pc, and not of a small circle's approximation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from bplane.assessment.ceiling import highest_pc_of_a_sphere
from bplane.assessment.problem import Problem
from bplane.assessment.result import Result
from bplane.assessment.solve import collision_probability
from bplane.avoidance.covariance_search import highest_over_covariances
from bplane.avoidance.surrogate import (
    Surrogate,
    as_spheres,
    is_slow_to_assess,
    matched_surrogate,
    problem_to_search,
    quick_pc,
)
from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.encounter import Encounter
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.quality import has_real_covariance
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic, Findings, distinct
from bplane.core.optimize import safe_log, unfinished_searches
from bplane.dynamics.modes import Dynamics
from bplane.dynamics.projection import encounter_gaussian
from bplane.orbits.states import with_sigmas_scaled

# A peak of Pc against the scale is at least a factor of two wide, so this step cannot skip one.
_SCALE_STEP = 1.4
_MOST_STEPS = 80  # twelve decades
_FAR_BELOW_THE_PEAK = 1e-12
# A Pc this near 1 is as high as its integral can tell from certainty.
_CERTAIN, _CERTAIN_IF_LONG = 1 - 1e-6, 0.99
# For a tumbling body: the attitudes while the scale is sought, and while the covariance is.
_ATTITUDES_BY_SCALE, _ATTITUDES_BY_COVARIANCE = 256, 16


@dataclass(frozen=True, kw_only=True)
class MaxPc(Findings):
    """The largest probabilities that other covariances would give.

    Attributes:
        source: The file that the case came from.
        pc, verdict: The probability with the stated covariances, and its verdict.
        pc_max: The maximum Pc when every sigma of both objects is scaled by one factor.
        sigma_scale: That factor.
        diluted: Whether it is under 1, so that Pc is low only because the orbits are poorly known.
        pc_max_any_covariance: The largest over any combined covariance, or None for a mixture or
            a long encounter.
        pc_max_one_unknown: The largest over any covariance of one object, or None in those cases
            and for an Encounter.
        assumptions: What the figures rest on, by topic.
        diagnostics: The notes and warnings. `warnings` has the messages of all but the notes.
    """

    source: str
    pc: float
    verdict: str
    pc_max: float
    sigma_scale: float
    diluted: bool
    pc_max_any_covariance: float | None
    pc_max_one_unknown: float | None
    assumptions: dict[str, str] = field(repr=False)
    diagnostics: list[Diagnostic]


class _Peak(NamedTuple):
    scale: float
    pc: float
    diagnostics: list[Diagnostic]


class _Bounds(NamedTuple):
    any_covariance: float | None = None
    one_unknown: float | None = None
    assumption: str = ""


def max_pc(result: Result) -> MaxPc:
    """Find the maximum Pc that other covariances would give, with the same miss vector.

    The covariance that counts as unknown is one that is invalid, or else the secondary's.

    Args:
        result: The output of `collision_probability`.

    Returns:
        The maxima over the covariances' scale, over any covariance, and over one object's.

    Raises:
        OptionError: If `result` came from Monte Carlo.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> found = bplane.max_pc(bplane.collision_probability(alert, hbr=20))
        >>> found.pc < found.pc_max < found.pc_max_any_covariance
        True
    """
    problem = problem_to_search(result)
    peak = _over_scales(result)
    with unfinished_searches() as unfinished:
        bounds = _over_covariances(problem, result.pc, peak.pc)
    assumptions = dict(result.assumptions)
    if bounds.assumption:
        assumptions["bounds"] = bounds.assumption
    return MaxPc(
        source=result.source,
        pc=result.pc,
        verdict=result.verdict,
        pc_max=peak.pc,
        sigma_scale=peak.scale,
        diluted=peak.scale < 1,
        pc_max_any_covariance=bounds.any_covariance,
        pc_max_one_unknown=bounds.one_unknown,
        assumptions=assumptions,
        diagnostics=distinct([*result.diagnostics, *peak.diagnostics, *unfinished]),
    )


def _over_scales(result: Result) -> _Peak:
    problem = result.problem
    if problem.is_linear:
        # A covariance that ruled out other dynamics must not let them in as it shrinks.
        linear = problem.options.changed(dynamics=Dynamics.LINEAR, window=None)
        problem = problem._replace(options=linear)
        result = replace(result, problem=problem)
    is_slow = is_slow_to_assess(problem)
    searched = as_spheres(problem) if is_slow else problem.options
    rough_pc = None if is_slow else quick_pc(result, _ATTITUDES_BY_SCALE)

    def pc(scale: float) -> float:
        case = scaled_case(problem.case, scale)
        return rough_pc(case) if rough_pc else collision_probability(case, options=searched).pc

    scale, diagnostics = _best_scale(pc, problem)
    # The shape peaks where its sphere does only if the density is nearly even across the sphere.
    _, sigma_minor = result.sigma_m
    is_bound = is_slow and scale * sigma_minor < result.sphere_radius_m
    options = searched if is_bound else problem.options
    highest = collision_probability(scaled_case(problem.case, scale), options=options).pc
    if highest <= result.pc:
        return _Peak(1.0, result.pc, diagnostics)
    if is_bound:
        message = (
            "the maximum Pc over scaled covariances is that of the enclosing sphere, so it is an "
            "upper bound"
        )
        diagnostics.append(Diagnostic.warning("sphere-stands-in", message))
    elif highest > 1 - 1e-5:
        message = (
            "the miss vector lies inside the hard-body region, so Pc rises to 1 as the covariance "
            "shrinks"
        )
        diagnostics.append(Diagnostic.warning("miss-is-a-hit", message))
    return _Peak(scale, highest, diagnostics)


def scaled_case(case: Case, factor: float) -> Case:
    """The case with every sigma multiplied by a factor."""
    if isinstance(case, Encounter):
        return Encounter(case.direction, case.miss, case.covariance * factor**2, source=case.source)
    if isinstance(case, Mixture):
        return case.with_components([scaled_case(each, factor) for each in case.components])
    primary, secondary = (
        with_sigmas_scaled(body, factor) for body in (case.primary, case.secondary)
    )
    return replace(case, primary=primary, secondary=secondary)


def _best_scale(pc: Callable[[float], float], problem: Problem) -> tuple[float, list[Diagnostic]]:
    """Scan down from a scale that is surely too large, and then refine the highest step.

    A small part near the miss makes a second peak, so the scan ends only where nothing is near.
    """
    from scipy.optimize import minimize_scalar  # slow to import

    certain = _CERTAIN_IF_LONG if problem.is_long else _CERTAIN
    scale = max(_farthest_sigmas(problem), 2.0)
    tried = {1.0: pc(1.0)}
    diagnostics = []
    for _ in range(_MOST_STEPS):
        tried[scale] = pc(scale)
        if tried[scale] > certain:
            return scale, []
        if tried[scale] < _FAR_BELOW_THE_PEAK * max(tried.values()):
            break
        scale /= _SCALE_STEP
    else:
        message = (
            f"the search stopped at sigmas × {scale:.1e}; a smaller covariance may give a higher Pc"
        )
        diagnostics.append(Diagnostic.warning("search-reached-limit", message))
    middle = math.log(max(tried, key=lambda each: tried[each]))
    best = minimize_scalar(
        lambda log_scale: -safe_log(pc(math.exp(log_scale))),
        bounds=(middle - math.log(_SCALE_STEP), middle + math.log(_SCALE_STEP)),
        method="bounded",
        options={"xatol": 1e-4},
    )
    return math.exp(best.x), diagnostics


def _farthest_sigmas(problem: Problem) -> float:
    """No point of the body is more sigmas than this from any Gaussian's mean."""
    farthest = 0.0
    for component in problem.components:
        for gaussian in map(encounter_gaussian, component.motion.passes):
            to_origin = math.hypot(*gaussian.whiten((0, 0)))
            farthest = max(farthest, to_origin + component.sizes.reach_m / gaussian.sigma_minor)
    return farthest


def highest_with_unknown_covariance(result: Result, known: Floats) -> float:
    """The largest Pc of a straight pass, with any covariance added to a known one."""
    problem = result.problem
    if not (problem.is_shaped or problem.is_uncertain or known.any()):
        return highest_pc_of_a_sphere(result.miss_m, result.sphere_radius_m)
    return highest_over_covariances(_straight_surrogate(problem), known)


def _straight_surrogate(problem: Problem) -> Surrogate:
    options = as_spheres(problem) if problem.seeks_worst else problem.options
    linear = options.changed(dynamics=Dynamics.LINEAR, window=None)
    result = collision_probability(problem.case, options=linear)
    return matched_surrogate(result, _ATTITUDES_BY_COVARIANCE)


def _over_covariances(problem: Problem, pc: float, pc_max: float) -> _Bounds:
    case = problem.case
    if problem.is_long:
        return _Bounds(
            assumption="no maximum over all covariances, because that needs a short encounter"
        )
    if isinstance(case, Mixture):
        return _Bounds()
    assumption = "the maxima over all covariances are 2D Pcs"
    if problem.seeks_worst:
        assumption += " of the sphere"
    surrogate = _straight_surrogate(problem)
    any_covariance = max(highest_over_covariances(surrogate, np.zeros((3, 3))), pc_max)
    if not isinstance(case, Conjunction):
        return _Bounds(any_covariance, None, assumption)
    known, unknown = case.primary, case.secondary
    if not has_real_covariance(known):
        known, unknown = unknown, known
    if not has_real_covariance(known):  # neither has one
        return _Bounds(any_covariance, any_covariance, assumption)
    one_unknown = max(highest_over_covariances(surrogate, known.position_covariance), pc)
    assumption += f"; the unknown covariance is that of {unknown.name or 'the secondary'}"
    if problem.options.correlated:
        assumption += ", and is independent of the other"
    return _Bounds(max(any_covariance, one_unknown), one_unknown, assumption)
