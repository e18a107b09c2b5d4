"""All that can be done about one result, as a report offers it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from bplane.assessment.result import Result
from bplane.assessment.solve import collision_probability
from bplane.avoidance.attitude import AttitudeSearch, best_attitude
from bplane.avoidance.maneuver import Burn, smallest_burn
from bplane.avoidance.max_pc import MaxPc, max_pc
from bplane.avoidance.safe_distance import SafeDistance, safe_distance
from bplane.avoidance.surrogate import as_spheres, is_slow_to_assess
from bplane.conjunction.conjunction import Conjunction
from bplane.core.diagnostics import Diagnostic
from bplane.core.validation import LEAST_THRESHOLD
from bplane.errors import BplaneError
from bplane.orbits.elements import period_s

Found = TypeVar("Found")

_LEADS_IN_ORBITS = (0.5, 2.5, 12.5)  # half an orbit ahead, an in-track burn lifts the most
# A burn that only just clears the threshold leaves no room for the next update.
_BURN_MARGIN = 30.0


class Remedies(NamedTuple):
    """Each study's findings, or its error, or None where it does not apply."""

    burns: list[Burn] | BplaneError | None
    turn: AttitudeSearch | BplaneError | None
    maximum: MaxPc | BplaneError
    distance: SafeDistance | BplaneError | None


def find_remedies(result: Result) -> Remedies:
    """The studies of what can be done, as far as they take only seconds.

    None of them rests on a verdict that is unknown.
    """
    problem = result.problem
    maximum = _attempt(lambda: max_pc(result))
    if result.verdict == "unknown":
        return Remedies(None, None, maximum, None)
    case = problem.riskiest.case
    burns = turn = None
    if isinstance(case, Conjunction):
        burns = _attempt(lambda: _in_track_burns(result, case, burn_target(result)))
    if problem.is_shaped:
        turn = _attempt(lambda: best_attitude(result))
    if problem.is_long:
        left_out = BplaneError(
            "it takes about a minute for a long encounter; run `bplane safe-distance`"
        )
        return Remedies(burns, turn, maximum, left_out)
    distance = _attempt(lambda: safe_distance(result, result.thresholds.watch))
    return Remedies(burns, turn, maximum, distance)


def burn_target(result: Result) -> float:
    """The Pc that a report's burns aim at."""
    return max(result.thresholds.act / _BURN_MARGIN, LEAST_THRESHOLD)


def _in_track_burns(result: Result, conjunction: Conjunction, target: float) -> list[Burn]:
    orbit_s = period_s(conjunction.primary.position_m, conjunction.primary.velocity_m_s)
    problem = result.problem
    if not (problem.is_long or is_slow_to_assess(problem)) or result.pc <= target:
        return [
            smallest_burn(result, target, orbits * orbit_s, in_track=True)
            for orbits in _LEADS_IN_ORBITS
        ]
    spheres = collision_probability(problem.case, options=as_spheres(problem))
    burn = smallest_burn(spheres, target, _LEADS_IN_ORBITS[1] * orbit_s, in_track=True)
    diagnostics = list(burn.diagnostics)
    if problem.is_shaped:
        message = (
            "this burn is sized for the enclosing sphere; run `bplane maneuver` to size it for "
            "the shape"
        )
        diagnostics.append(Diagnostic.warning("sphere-stands-in", message))
    assumptions = {"burn": burn.assumptions["burn"]}
    return [replace(burn, assumptions=assumptions, diagnostics=diagnostics)]


def _attempt(study: Callable[[], Found]) -> Found | BplaneError:
    try:
        return study()
    except BplaneError as error:
        return error
