"""One close approach, as a conjunction that can be assessed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.quality import object_type
from bplane.core.diagnostics import Diagnostic
from bplane.errors import InputError
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.ephemeris import Ephemeris
from bplane.orbits.identity import is_a_name
from bplane.orbits.orbit_fit import OrbitFit
from bplane.orbits.states import SpaceObject
from bplane.orbits.times import utc_of

# What screening services give an object of each type, for want of its own size.
_NOMINAL_RADII_M = {"DEBRIS": 1.0, "ROCKET BODY": 3.0, "PAYLOAD": 5.0}
STALE_DAYS = 14.0  # an element set's error in a low orbit is then tens of kilometres
_NO_COVARIANCE = np.zeros((3, 3))


def conjunction_at(primary: Ephemeris, secondary: Ephemeris, tca_s: float) -> Conjunction:
    """The two at a time. An object that has no covariance gets one of zeros."""
    own, of_own = _object_at(primary, tca_s)
    other, of_other = _object_at(secondary, tca_s)
    return Conjunction(
        primary=own,
        secondary=_with_a_radius(other),
        tca=utc_of(tca_s),
        source=secondary.source,
        diagnostics=(*of_own, *of_other),
    )


def has_covariance(body: SpaceObject) -> bool:
    """Whether an object of `conjunction_at` has one."""
    return bool(body.interpolation and body.interpolation.has_covariance)


def label_of(body: SpaceObject) -> str:
    """The shortest name by which a list can call an object of `conjunction_at`."""
    return body.designator or body.name


def standing_for(closest: Conjunction, others: Sequence[Conjunction]) -> Conjunction:
    """A companion's closest approach, with the times of the others that it stands for."""
    message = (
        "the two objects stay close throughout, as docked vehicles and formations do; this is the "
        f"closest of {len(others) + 1:,} approaches, and the others were not assessed"
    )
    diagnostics = (*closest.diagnostics, Diagnostic.invalid("keeps-company", message))
    times = tuple(each.tca for each in others if each.tca)
    return replace(closest, diagnostics=diagnostics, other_tcas=times)


def _object_at(orbit: Ephemeris, time_s: float) -> tuple[SpaceObject, list[Diagnostic]]:
    point = orbit.point_at(time_s)
    diagnostics = list(point.diagnostics)
    has_own_name = is_a_name(orbit.name)
    body = SpaceObject(
        point.position_m,
        point.velocity_m_s,
        _NO_COVARIANCE,
        name=orbit.name if has_own_name else orbit.label,
        designator=orbit.number,
        radius_m=orbit.radius_m,
        radius_origin=f"from the enclosing box in {orbit.source}",
        international_designator=orbit.international_designator,
        fit=OrbitFit(object_type="" if has_own_name else "PAYLOAD"),
        interpolation=point.interpolation._replace(has_covariance=False),
    )
    if point.covariance_rtn is not None:
        try:
            body = replace(
                body, covariance_rtn=point.covariance_rtn, interpolation=point.interpolation
            )
        except InputError as error:
            diagnostics.append(Diagnostic.warning("ephemeris-data-unused", error.cause))
    if isinstance(orbit, ElementOrbit):
        age_days = abs(time_s - orbit.elements.epoch_s) / SECONDS_A_DAY
        if age_days > STALE_DAYS:
            message = f"the element set of {orbit.label} is {age_days:,.0f} days from this time"
            diagnostics.append(Diagnostic.invalid("element-set-stale", message))
    return body, diagnostics


def _with_a_radius(body: SpaceObject) -> SpaceObject:
    if body.radius_m is not None:
        return body
    kind = object_type(body)
    radius_m = _NOMINAL_RADII_M[kind]
    warning = (
        f"no hard-body radius is stated for {body.name}, so {radius_m:g} m was assumed; give one "
        "with --sizes or --secondary-radius"
    )
    origin = f"the default for {'' if kind == 'DEBRIS' else 'a '}{kind.lower()}"
    return replace(body, radius_m=radius_m, radius_origin=origin, radius_warning=warning)
