"""Whether one straight pass through one Gaussian describes an encounter.

Each test returns the reason why not, or "" if it does. Each limit is set so that what it lets
through changes Pc by about a thousandth.
"""

import math
from typing import NamedTuple

from bplane.dynamics.collision_kernel import velocity_variance
from bplane.dynamics.curvilinear import Linearisation, OrbitPair, Scan

# A second approach whose squared Mahalanobis distance is 14 higher adds exp(−14/2) = 9e-4 of Pc.
_SECOND_APPROACH_MARGIN = 14.0
# exp(−1400/2) is 1e-304, near the smallest double. An approach beyond it holds no risk.
NO_RISK_DISTANCE_SQUARED = 1400.0
# Pc is stationary about the middle of a pass, so a turn of θ either side changes it as θ², 4e-4.
_LONGEST_TURN_RAD = 0.02
# A scatter s across the velocity raises the mean speed, and so the inflow, by about s²/2, 8e-4.
_LARGEST_VELOCITY_SCATTER = 0.04
# An empirical limit on how far the distance may depart from a straight pass's parabola in time.
_LARGEST_WIDTH_MISFIT = 0.01


class LikeliestPass(NamedTuple):
    """The most probable collision in a window."""

    at: Linearisation
    fault: str  # why it is not one short encounter, or ""
    scan: Scan | None  # of the whole window, unless the pass itself is at fault


def find_likeliest_pass(pair: OrbitPair, window_s: float) -> LikeliestPass:
    """The pass near TCA, and whether it holds all the risk."""
    at = pair.linearise(0.0, freedom_s=window_s)
    fault = why_not_steady(pair, at)
    if fault:
        return LikeliestPass(at, fault, None)
    scan = pair.scan(window_s)
    return LikeliestPass(at, why_not_alone(pair, at, window_s, scan), scan)


def why_not_straight(pair: OrbitPair, at: Linearisation) -> str:
    """Why the relative velocity cannot be taken as constant and known."""
    turn_rad = 2 * math.pi * pair.half_duration_s(at) / pair.period_s
    if turn_rad > _LONGEST_TURN_RAD:
        return "the encounter is slow"
    if velocity_variance(at.covariance) > (_LARGEST_VELOCITY_SCATTER * at.speed_m_s) ** 2:
        return "the relative velocity is uncertain"
    return ""


def why_not_steady(pair: OrbitPair, at: Linearisation) -> str:
    """Why one Gaussian in straight flight does not describe this pass."""
    if not at.converged:
        return "the search for the most probable collision does not converge"
    reason = why_not_straight(pair, at)
    if reason:
        return reason
    # On a straight pass, two widths either side raise the centre's squared distance by 2².
    points = pair.as_points()
    before, now, after = (points.linearise(at.time_s + k * at.width_s) for k in (-2, 0, 2))
    if not (before.converged and now.converged and after.converged):
        return ""  # the centre is out of reach where the covariance is far thinner than the body
    rise = (before.distance_squared + after.distance_squared) / 2 - now.distance_squared
    if not abs(rise / 2**2 - 1) < _LARGEST_WIDTH_MISFIT:
        return "the covariance changes during the encounter"
    return ""


def why_not_alone(pair: OrbitPair, at: Linearisation, window_s: float, scan: Scan) -> str:
    """Why this pass does not hold all the risk in the window."""
    half_duration = pair.half_duration_s(at)
    if abs(at.time_s) + half_duration > window_s:
        return "the encounter reaches the end of the time window"
    notable = min(at.distance_squared, NO_RISK_DISTANCE_SQUARED) + _SECOND_APPROACH_MARGIN
    # Half an orbit on, the covariance can be thinner than the sphere. The centre is then many
    # sigmas away while the rim is near, so the centre's distance would hide the approach.
    risky_times_s = scan.times_s[scan.lower_bounds < notable].tolist()
    if any(abs(time_s - at.time_s) > 2 * half_duration for time_s in risky_times_s):
        return "there is a second close approach at another time in the orbit"
    return ""
