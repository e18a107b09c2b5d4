"""Reduces a long encounter to straight passes, one for each equal slice of the sphere's inflow."""

import math
from dataclasses import replace

import numpy as np

from bplane.core.arrays import Floats, covariance_factor
from bplane.core.diagnostics import Diagnostic
from bplane.core.directions import spread_directions
from bplane.dynamics.coppola import PcRateProfile, integrate_inflow
from bplane.dynamics.curvilinear import (
    SCAN_STEPS,
    UNDERFLOW_DISTANCE_SQUARED,
    Linearisation,
    OrbitPair,
)
from bplane.dynamics.encounter_model import EncounterModel, Inflow
from bplane.dynamics.linear_encounter import LinearEncounter, encounter_at_tca
from bplane.dynamics.modes import Dynamics
from bplane.dynamics.projection import sphere_pc
from bplane.dynamics.short_encounter import why_not_steady, why_not_straight

# Each costs one 2D Pc of the shape. The scatter among them goes into the error.
_SLICES = 48
_SHUFFLE = 19  # shares no factor with _SLICES, so neighbouring slices get unlike velocity errors
_SMALLEST_SPHERE_PC = 1e-300  # a shape's fraction of less than this is lost to underflow

# Two empirical signs that a trajectory can come back, as shares of a period. The orbit brings it
# round if the risk lasts for the first. It bends inside the sphere if crossing takes the second.
_RETURNING_SPAN = 1 / 4
_RETURNING_CROSSING = 1 / 20
# The window is too short if over 1% of the risk is there at its start, or comes in its last 5%.
_NOTABLE_AT_THE_ENDS = 0.01
_LAST_OF_THE_WINDOW = 0.95


def long_encounter(pair: OrbitPair, window_s: float, reason: str, rtol: float) -> EncounterModel:
    """The model of a long encounter over ± the window."""
    pair = replace(pair, short_passes=_short_passes(pair, window_s))
    profile = integrate_inflow(pair, window_s, rtol)
    passes = []
    sphere_pcs = []
    is_slow = False
    least_speed = math.inf
    for time_s, velocity_error in _slices(profile, window_s):
        at = pair.linearise(time_s)
        least_speed = min(least_speed, math.hypot(*at.velocity))
        is_slow = is_slow or time_s == -window_s or bool(why_not_straight(pair, at))
        encounter = _pass_with_velocity_error(pair, at, velocity_error)
        pc = sphere_pc(encounter, pair.radius_m)
        if pc > _SMALLEST_SPHERE_PC:
            passes.append(encounter)
            sphere_pcs.append(pc)
    if not passes:
        passes = [encounter_at_tca(pair.conjunction)]
        sphere_pcs = [0.0]

    first_s, last_s = profile.span_s
    may_reenter = (
        last_s - first_s > _RETURNING_SPAN * pair.period_s
        or 2 * pair.radius_m > least_speed * _RETURNING_CROSSING * pair.period_s
    )
    return EncounterModel(
        Dynamics.LONG,
        reason=f"over ±{window_s:,.0f} s, {reason}",
        passes=tuple(passes),
        weights=(1 / len(passes),) * len(passes),
        diagnostics=(*pair.diagnostics, *profile.diagnostics, *_check_window(profile, window_s)),
        orbits=pair,
        window_s=window_s,
        inflow=Inflow(profile, tuple(sphere_pcs), is_slow, may_reenter),
    )


def _short_passes(pair: OrbitPair, window_s: float) -> tuple[Linearisation, ...]:
    """The close approaches in the window that are short encounters by themselves."""
    scan = pair.scan(window_s)
    step_s = pair.period_s / SCAN_STEPS
    found: list[Linearisation] = []
    for time_s in scan.times_s[scan.distances_squared < UNDERFLOW_DISTANCE_SQUARED].tolist():
        at = pair.linearise(time_s, freedom_s=step_s)
        is_new = all(abs(at.time_s - other.time_s) > at.width_s for other in found)
        is_minimum = abs(at.time_s - time_s) < 0.99 * step_s  # or else it ran into its limit
        if is_new and is_minimum and not why_not_steady(pair, at):
            found.append(at)
    return tuple(found)


def _slices(profile: PcRateProfile, window_s: float) -> list[tuple[float, Floats]]:
    """Each slice's time, and a velocity error of unit variance. The highest rate comes first."""
    if not profile.pc > 0:
        return []
    indices = profile.slices(_SLICES)
    times_s = np.append(-window_s, profile.times_s)[indices]
    rates = np.append(0, profile.rates)[indices]
    errors = math.sqrt(3) * spread_directions(_SLICES)[np.arange(_SLICES) * _SHUFFLE % _SLICES]
    order = np.argsort(-rates, kind="stable")
    return list(zip(times_s[order].tolist(), errors[order], strict=True))


def _pass_with_velocity_error(pair: OrbitPair, at: Linearisation, error: Floats) -> LinearEncounter:
    return pair.encounter(at, at.velocity + covariance_factor(at.velocity_covariance) @ error)


def _check_window(profile: PcRateProfile, window_s: float) -> list[Diagnostic]:
    late = profile.increments[profile.times_s > _LAST_OF_THE_WINDOW * window_s].sum()
    if profile.inside_at_start + late > _NOTABLE_AT_THE_ENDS * profile.pc:
        message = (
            "the risk continues beyond the window, so the 3D Pc leaves some out; use a longer "
            "--window"
        )
        return [Diagnostic.warning("risk-beyond-window", message)]
    return []
