"""The miss beyond which Pc stays under a threshold.

Source: García-Pelayo, Gonzalo and Bombardelli, "Collision probability of tethers and sails against
debris", §5, for tethers. The covariance, the direction of the pass and the attitude are held.
"""

import math
from dataclasses import dataclass, field

from bplane.assessment.result import Result
from bplane.assessment.solve import collision_probability
from bplane.avoidance.contours import bounding_circle, contour_by_moving_orbits, contour_on_plane
from bplane.avoidance.surrogate import (
    as_spheres,
    is_slow_to_assess,
    matched_surrogate,
    problem_to_search,
)
from bplane.core.diagnostics import Diagnostic, Findings
from bplane.core.optimize import unfinished_searches
from bplane.core.validation import require_probability

_MOST_SIGMAS = 5e4  # along a ray; the search takes a step for every 70 of them
_POSES = 32
# With a sigma under this share of the radius, the Gaussian tells those few attitudes apart.
_NARROW_SIGMA = 1 / 3


@dataclass(frozen=True, kw_only=True)
class SafeDistance(Findings):
    """The miss distances at which Pc falls to a threshold, in metres from the primary's origin.

    Attributes:
        source: The file that the case came from.
        pc, verdict: The probability at the present miss, and its verdict.
        threshold: The probability not to be exceeded.
        message: The distance as a sentence.
        distance_m: The safe miss distance in any direction, or 0 if Pc is always under the
            threshold.
        along_miss_m: The same in the direction of the present miss, or None if that is zero.
        miss_m: The present miss distance.
        miss_on_plane_m: The miss vector, across and up in the encounter plane.
        contour_m: The outermost miss at the threshold in each direction, on those axes.
        assumptions: What the figures rest on, by topic.
        diagnostics: The notes and warnings. `warnings` has the messages of all but the notes.
    """

    source: str
    pc: float
    verdict: str
    threshold: float
    message: str
    distance_m: float
    along_miss_m: float | None
    miss_m: float
    miss_on_plane_m: list[float] = field(repr=False)
    contour_m: list[list[float]] = field(repr=False)
    assumptions: dict[str, str] = field(repr=False)
    diagnostics: list[Diagnostic]


def safe_distance(result: Result, threshold: float = 1e-4) -> SafeDistance:
    """Find the miss distance beyond which Pc stays below a threshold.

    The covariance, the relative velocity and the attitudes are held fixed. Only the miss vector
    moves, in the encounter plane. In a mixture, every component's moves alike.

    Args:
        result: The output of `collision_probability`.
        threshold: The probability not to be exceeded.

    Returns:
        The distances in metres from the primary's origin, in any direction and along the miss.

    Raises:
        OptionError: If `result` came from Monte Carlo, or the threshold is no probability.

    Example:
        >>> round_error = bplane.Encounter([1, 0, 0], [0, 5, 0], [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
        >>> result = bplane.collision_probability(round_error, hbr=0.1)
        >>> round(bplane.safe_distance(result, 1e-6).distance_m, 2)
        4.13
    """
    threshold = require_probability("`threshold`", threshold)
    problem = problem_to_search(result)
    sigma_major, sigma_minor = result.sigma_m
    diagnostics = list(result.diagnostics)
    searched = result
    is_narrow = sigma_minor < _NARROW_SIGMA * result.sphere_radius_m
    # Far out, the risk is then in rare large radii, which a few poses would miss.
    has_long_tail = any(each.sizes.spread_reach_m > sigma_minor for each in problem.components)
    if is_slow_to_assess(problem) or has_long_tail or (is_narrow and problem.is_averaged):
        searched = collision_probability(problem.case, options=as_spheres(problem))
        message = "the safe distance is that of the enclosing sphere, so it is conservative"
        diagnostics.append(Diagnostic.warning("sphere-stands-in", message))

    held = "the covariance, the attitude and the relative velocity; only the miss vector moves"
    if problem.is_long:
        contour = contour_by_moving_orbits(searched.problem, threshold)
        held = "the covariances and velocities; the secondary moves in the encounter plane at TCA"
    elif result.sphere_radius_m + sigma_major > _MOST_SIGMAS * sigma_minor:
        contour = bounding_circle(result, threshold)
    else:
        with unfinished_searches() as unfinished:
            contour = contour_on_plane(matched_surrogate(searched, _POSES), threshold)
        diagnostics += unfinished

    distance = max(contour.along_miss_m or 0.0, *(math.hypot(*point) for point in contour.points))
    where = (
        f"for any miss distance beyond {distance:,.5g} m" if distance else "at any miss distance"
    )
    if problem.is_long:
        where += f", in the {len(contour.points)} directions tried"
    message = f"Pc is under {threshold:g} {where}."
    if result.pc_ceiling is not None:
        message += " This result relies on a Pc that cannot be trusted."
    if not contour.is_closed:
        message = (
            f"No safe distance was found: Pc is still over {threshold:g} at {distance:,.0f} m."
        )
    return SafeDistance(
        source=result.source,
        pc=result.pc,
        verdict=result.verdict,
        threshold=threshold,
        message=message,
        distance_m=distance,
        along_miss_m=contour.along_miss_m,
        miss_m=math.hypot(*contour.miss),
        miss_on_plane_m=contour.miss.tolist(),
        contour_m=[point.tolist() for point in contour.points] if distance else [],
        assumptions=result.assumptions | {"held": held},
        diagnostics=[*diagnostics, *contour.diagnostics],
    )


def is_found(safe: SafeDistance) -> bool:
    """Whether Pc fell under the threshold. If not, the distance is only where the search ended."""
    return all(each.code != "no-safe-distance" for each in safe.diagnostics)
