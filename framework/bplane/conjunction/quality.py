"""Whether each object's covariance is a real one, and whether its orbit was fitted well.

Source: the tests and limits of NASA's CARA Analysis Tools, in its OD quality assessment. A test
whose fields are missing is not made.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bplane.conjunction.conjunction import Conjunction, labelled_objects
from bplane.core.diagnostics import Diagnostic
from bplane.orbits.frames import RTN_NAMES
from bplane.orbits.orbit_fit import OrbitFit
from bplane.orbits.states import SpaceObject, has_placeholder_covariance
from bplane.orbits.times import days_since_j2000


class _Limits(NamedTuple):
    """What a good fit stays under, for one type of object."""

    weighted_rms: float
    area_over_mass_m2_kg: float
    the_same_in_high_drag: float


_LIMITS = {
    "PAYLOAD": _Limits(1.5, 0.1, 0.1),
    "ROCKET BODY": _Limits(2.0, 0.2, 0.2),
    "DEBRIS": _Limits(5.0, 1.0, 10.0),
}
_LEAST_AREA_OVER_MASS_M2_KG = 0.001
_LEAST_RESIDUALS_PERCENT = 80.0
_LONGEST_SIGMA_IN_ORBITS = 1 / 8
_AGE_MATTERS_WITHIN_DAYS = 3.0  # of TCA

# The drag bin is the first of these, in W/kg, that the energy dissipation rate does not exceed.
_DRAG_BINS_W_KG = (1e-7, 0.0006, 0.001, 0.0015, 0.002, 0.003, 0.006, 0.009, 0.015, 0.05)
_FIRST_BIN_OF_HIGH_DRAG = 2
# By drag bin, in days. With no drag, the span of the fit has no such limits.
_OLDEST_OBSERVATION = (10, 10, 5, 5, 5, 5, 5, 5, 3, 3, 3)
_SHORTEST_SPAN = (0, 3.5, 1.5, 1.5, 1.5, 1.5, 1.25, 1.25, 1.25, 1.25, 1.25)
_LONGEST_SPAN = (math.inf, 18, 17, 15, 14, 12, 11, 10, 8, 8, 7)

_DEBRIS = re.compile(r"\bDEB|UNKNOWN|COOLANT|NEEDLES|^\W*\d*$", re.IGNORECASE)
_ROCKET_BODY = re.compile(r"R/B|\b[AP]KM\b", re.IGNORECASE)


def check_quality(conjunction: Conjunction) -> Iterator[Diagnostic]:
    """A diagnostic for each test that either object fails."""
    for label, body in labelled_objects(conjunction):
        yield from _check_covariance(body, label)
        if not body.fit:
            continue
        for code, fault in _failed_tests(body.fit, object_type(body), conjunction):
            message = f"the orbit of {label} may be poorly determined: {fault}"
            # An operator's own fit starts again after each burn, so its span is often short.
            if code == "fit-span" and body is conjunction.primary:
                yield Diagnostic.note(code, message)
            else:
                yield Diagnostic.warning(code, message)
        covariance = body.covariance_rtn
        if not np.count_nonzero(covariance[3:, :3]) and covariance[3:, 3:].any():
            message = f"the covariance of {label} has zeros between position and velocity"
            yield Diagnostic.warning(
                "velocity-uncorrelated", f"{message}, which no fitted covariance has"
            )


def has_real_covariance(body: SpaceObject) -> bool:
    """Whether the covariance says anything about the object's true error."""
    return bool(np.count_nonzero(body.position_covariance)) and not any(_check_covariance(body, ""))


def object_type(body: SpaceObject) -> str:
    """The stated type, or else what the name suggests. Debris has the loosest limits."""
    stated = body.fit.object_type.upper().replace("_", " ") if body.fit else ""
    if stated in _LIMITS:
        return stated
    if stated == "R/B" or (_ROCKET_BODY.search(body.name) and not _DEBRIS.search(body.name)):
        return "ROCKET BODY"
    return "DEBRIS" if stated or _DEBRIS.search(body.name) else "PAYLOAD"


def _check_covariance(body: SpaceObject, label: str) -> Iterator[Diagnostic]:
    subject = f"the covariance of {label}"
    request = "Ask the provider for a fitted covariance, or for more tracking"
    variances = body.covariance_rtn.diagonal()[:3].tolist()
    circumference_m = 2 * math.pi * math.hypot(*body.position_m.tolist())
    if has_placeholder_covariance(body):
        message = f"{subject} is a placeholder, with a sigma of ten Earth radii. {request}"
        yield Diagnostic.invalid("covariance-placeholder", message)
    elif max(variances) >= (_LONGEST_SIGMA_IN_ORBITS * circumference_m) ** 2:
        sigma_km = math.sqrt(max(variances)) / 1e3
        message = f"{subject} has a sigma of {sigma_km:,.0f} km, over an eighth of its orbit"
        yield Diagnostic.invalid("covariance-too-long", f"{message}. {request}")
    elif body.fit and body.fit.covariance_method.upper() == "DEFAULT":
        message = f"{subject} was not fitted: its COVARIANCE_METHOD is DEFAULT. {request}"
        yield Diagnostic.invalid("covariance-default", message)
    if body.fit and any(variances) and not all(variances):
        axes = " or ".join(
            axis for axis, each in zip(RTN_NAMES, variances, strict=True) if not each
        )
        message = f"{subject} has no {axes} variance. Ask the provider for the whole covariance"
        yield Diagnostic.invalid("covariance-incomplete", message)


def _failed_tests(fit: OrbitFit, kind: str, conjunction: Conjunction) -> Iterator[tuple[str, str]]:
    """The code of each test that fails, and the fault in words."""
    limits = _LIMITS[kind]
    of_its_kind = f"for {'' if kind == 'DEBRIS' else 'a '}{kind.lower()}"
    drag_bin = None
    if fit.dissipation_w_kg is not None:
        drag_bin = bisect_left(_DRAG_BINS_W_KG, abs(fit.dissipation_w_kg))

    accepted = fit.residuals_accepted_percent
    if accepted is not None and accepted < _LEAST_RESIDUALS_PERCENT:
        least = _LEAST_RESIDUALS_PERCENT
        yield "fit-residuals", f"RESIDUALS_ACCEPTED is {accepted:g}%, under {least:g}%"
    if fit.weighted_rms is not None and not 0 < fit.weighted_rms < limits.weighted_rms:
        usual = f"it should be above 0 and under {limits.weighted_rms:g} {of_its_kind}"
        yield "fit-rms", f"WEIGHTED_RMS is {fit.weighted_rms:g}, and {usual}"
    for fault in _odd_coefficients(fit, limits, drag_bin):
        yield "fit-coefficient", f"{fault} {of_its_kind}"

    age_days = _age_at_tca_days(fit, conjunction)
    oldest = _OLDEST_OBSERVATION[drag_bin or 0]
    if age_days is not None and age_days >= oldest:
        fault = f"TIME_LASTOB_END is {age_days:.3g} days before TCA, and should be under {oldest}"
        yield "fit-stale", fault
    if drag_bin is not None and fit.span_days is not None:
        shortest = _SHORTEST_SPAN[drag_bin]
        longest = _LONGEST_SPAN[drag_bin]
        if not shortest <= fit.span_days <= longest:
            usual = f"should be {shortest:g} to {longest:g} days for its level of drag"
            yield "fit-span", f"ACTUAL_OD_SPAN is {fit.span_days:g} days, and {usual}"


def _odd_coefficients(fit: OrbitFit, limits: _Limits, drag_bin: int | None) -> Iterator[str]:
    least = _LEAST_AREA_OVER_MASS_M2_KG
    most = limits.area_over_mass_m2_kg
    drag = fit.drag_m2_kg
    if drag_bin == 0:
        if drag:
            yield f"CD_AREA_OVER_MASS is {drag:g} m²/kg but SEDR shows no drag, which is unusual"
    elif drag or (drag is not None and drag_bin):  # with no SEDR, zero may mean that there is none
        is_high = drag_bin is None or drag_bin >= _FIRST_BIN_OF_HIGH_DRAG
        most_drag = limits.the_same_in_high_drag if is_high else most
        if not least <= abs(drag) <= most_drag:
            usual = f"the range of {least:g} to {most_drag:g}"
            yield f"CD_AREA_OVER_MASS is {drag:g} m²/kg, outside {usual}"
    # A low orbit is fitted without solar pressure, so zero is no fault.
    pressure = fit.solar_pressure_m2_kg
    if pressure and not least <= abs(pressure) <= most:
        usual = f"the range of {least:g} to {most:g}"
        yield f"CR_AREA_OVER_MASS is {pressure:g} m²/kg, outside {usual}"


def _age_at_tca_days(fit: OrbitFit, conjunction: Conjunction) -> float | None:
    """None while TCA is far enough away for more tracking to come."""
    if not (fit.last_observation and conjunction.tca):
        return None
    tca = days_since_j2000(conjunction.tca)
    created = conjunction.created
    if created and tca - days_since_j2000(created) >= _AGE_MATTERS_WITHIN_DAYS:
        return None
    return tca - days_since_j2000(fit.last_observation)
