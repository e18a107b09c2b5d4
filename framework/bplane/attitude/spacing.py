"""Whether the samples round a time lie close enough to give the attitude there."""

import math

import numpy as np

from bplane.attitude.doubt import AttitudeDoubt
from bplane.attitude.interpolation import GAP_RATIO, Interpolated, Samples
from bplane.attitude.tolerances import GRAVE_DEG, NOTABLE_DEG, SAME_TIME_S
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic

_UNEXPLAINED_DEG = 5.0  # Hermite's cubic then differs from a steady turn by about half a degree
_ALIASED_DEG = 90.0  # the body may as well have gone the other way round
_HELD_DEG = 0.1  # two samples this near each other stand for a hold
_SHORTEST_GAP_S = 60.0  # in less, a body that is at rest on both sides cannot slew and come back


def check_spacing(samples: Samples, found: Interpolated, period_s: float) -> list[Diagnostic]:
    """The doubts about an interpolated attitude. There are none at a sample's own time."""
    if np.abs(samples.seconds).min() <= SAME_TIME_S:
        return []
    turns_deg = np.degrees((samples.rotations[:-1].inv() * samples.rotations[1:]).as_rotvec())
    diagnostics = _check_gap(samples, turns_deg, found, period_s)
    diagnostics += _check_turn(samples, turns_deg, found)
    if found.overshoot_deg > NOTABLE_DEG:
        message = (
            "the stated interpolation would overshoot the samples around TCA, so a cubic without "
            f"overshoot was used; the two are {found.overshoot_deg:.0f}° apart"
        )
        diagnostics.append(
            AttitudeDoubt("attitude-overshoot", "warning", message, found.overshoot_deg)
        )
    return diagnostics


def _check_gap(
    samples: Samples, turns_deg: Floats, found: Interpolated, period_s: float
) -> list[Diagnostic]:
    step_s = samples.step_s
    steps_s = np.diff(samples.seconds)
    others_s = np.delete(steps_s, samples.before)
    usual_s = float(np.median(others_s)) if len(others_s) else step_s
    gap = f"TCA lies in a gap of {step_s:,.0f} s between samples"

    if step_s > GAP_RATIO * usual_s:
        doubt_deg = found.unexplained_deg
        if doubt_deg is None:
            doubt_deg = _departure_from_pace(samples, turns_deg, steps_s)
        message = f"{gap}, which elsewhere are {usual_s:.3g} s apart"
        if doubt_deg > GRAVE_DEG:
            message += "; the rotation across the gap does not match the motion on either side"
            return [Diagnostic.invalid("attitude-lost-in-gap", message)]
        if step_s > _SHORTEST_GAP_S:
            return [Diagnostic.warning("attitude-gap", message)]
        if doubt_deg > NOTABLE_DEG:
            return [AttitudeDoubt("attitude-gap", "warning", message, doubt_deg)]

    # A body that follows its orbit comes back after each one, and so seems to have hardly moved.
    moves = math.hypot(*turns_deg[samples.before]) > _HELD_DEG
    if step_s > period_s / 2 and moves and found.unexplained_deg is None:
        return [Diagnostic.warning("attitude-gap", f"{gap}, which is over half an orbit")]
    return []


def _departure_from_pace(samples: Samples, turns_deg: Floats, steps_s: Floats) -> float:
    """How far the turn across the step is from that at a neighbouring step's rate, in degrees."""
    before = samples.before
    neighbours = [row for row in (before - 1, before + 1) if 0 <= row < len(steps_s)]
    expected_deg = turns_deg[neighbours] * (samples.step_s / steps_s[neighbours, None])
    return float(np.linalg.norm(expected_deg - turns_deg[before], axis=1).min())


def _check_turn(samples: Samples, turns_deg: Floats, found: Interpolated) -> list[Diagnostic]:
    turn_deg = math.hypot(*turns_deg[samples.before])
    if found.unexplained_deg is None:
        doubt_deg = turn_deg
        message = f"the body turns {turn_deg:.0f}° between the two samples around TCA"
    else:
        doubt_deg = found.unexplained_deg
        message = (
            f"the stated rates miss the turn between the two samples around TCA by {doubt_deg:.0f}°"
        )
    if doubt_deg > _ALIASED_DEG:
        return [Diagnostic.invalid("attitude-undersampled", message)]
    if found.unexplained_deg is None and doubt_deg > GRAVE_DEG:
        if len(turns_deg) > 1:  # a neighbouring step can show that the turn is steady
            doubt_deg = _departure_from_pace(samples, turns_deg, np.diff(samples.seconds))
        return [AttitudeDoubt("attitude-coarse", "warning", message, doubt_deg)]
    if found.unexplained_deg is not None and doubt_deg > _UNEXPLAINED_DEG:
        return [AttitudeDoubt("attitude-rates-disagree", "warning", message, doubt_deg)]
    return []
