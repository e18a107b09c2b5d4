"""What the keywords of a Conjunction Data Message (CCSDS 508.0-B-1) mean."""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from bplane import Conjunction, InputError, SpaceObject
from bplane.plugin import Box, quoted, to_inertial
from bplane_plugins.readers.cdm_fields import Message, Section

METRES = {"m": 1.0, "km": 1e3, "cm": 1e-2}
KILOMETRES = {"km": 1e3, "m": 1.0}
SPEED = {"km/s": 1e3, "m/s": 1.0}
AREA = {"m**2": 1.0, "km**2": 1e6}

_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_COVARIANCE = {f"C{_AXES[i]}_{_AXES[j]}": (i, j) for i in range(6) for j in range(i + 1)}
_PER_SECOND = ("", "/s", "/s**2")

# Where an object's own radius may be, best first.
_RADII = {
    "HBR": "from its HBR",
    "COMMENT HBR": "from its HBR comment",
    "COMMENT EXCLUSION_VOLUME_RADIUS": "from its exclusion-radius comment",
    "COMMENT OPERATOR_HARD_BODY_RADIUS": "from its hard-body-radius comment",
}

_EARTH_POLAR_RADIUS_M = 6.356e6
_FASTEST_M_S = 1e5


def to_conjunction(message: Message) -> Conjunction:
    """The conjunction that a message describes."""
    head = message.head
    tca = head.time("TCA")
    first, second = _two_objects(message)
    frames = [section.required("REF_FRAME").text.upper() for section in (first, second)]
    primary, secondary = _read_object(first, tca), _read_object(second, tca)
    if frames[0] != frames[1]:
        # Without the Earth's measured orientation, converting one could move the miss by 400 m.
        cause = f"REF_FRAME is {frames[1]}, but OBJECT1's is {frames[0]}; they must be the same"
        raise second.error(cause, "REF_FRAME")
    hbr = _size(head, "COMMENT HBR", METRES) or _size(head, "HBR", METRES)
    try:
        conjunction = Conjunction(
            primary, secondary, tca, hbr, head.label("MESSAGE_ID"), head.source, head.line
        )
    except InputError as error:
        raise second.error(error.cause, "X_DOT") from None
    with suppress(InputError):  # it is only ever shown, so it cannot be grounds for refusal
        stated = head.number("COLLISION_PROBABILITY", {"": 1.0})
        method = head.label("COLLISION_PROBABILITY_METHOD")
        conjunction = replace(conjunction, stated_pc=stated, stated_method=method)
    with suppress(InputError):  # it only puts an event's updates in order
        conjunction = replace(conjunction, created=head.time("CREATION_DATE"))
    return replace(conjunction, warnings=(*message.warnings, *_inconsistencies(head, conjunction)))


def _two_objects(message: Message) -> list[Section]:
    objects = sorted(message.objects, key=lambda section: section.label("OBJECT").upper())
    labels = [section.label("OBJECT").upper().replace(" ", "") for section in objects]
    for wanted in ("OBJECT1", "OBJECT2"):
        if wanted not in labels:
            raise message.current.error(f"OBJECT = {wanted} is missing; is the file cut short?")
    if len(objects) > 2:
        raise message.objects[2].error("a message has two objects, and this is a third")
    for section, label in zip(objects, labels, strict=True):
        section.title = label
    return objects


def _read_object(section: Section, tca: datetime) -> SpaceObject:
    position = np.array([section.number(key, KILOMETRES) for key in ("X", "Y", "Z")])
    velocity = np.array([section.number(key, SPEED) for key in ("X_DOT", "Y_DOT", "Z_DOT")])
    _check_state(section, math.hypot(*position), math.hypot(*velocity))
    covariance = _covariance(section)
    try:
        position, velocity = to_inertial(section.label("REF_FRAME"), tca, position, velocity)
    except InputError as error:
        raise section.error(f"REF_FRAME: {error.cause}", "REF_FRAME") from None
    name, designator = section.label("OBJECT_NAME"), section.label("OBJECT_DESIGNATOR")
    radius = _radius(section)
    try:
        return SpaceObject(position, velocity, covariance, name, designator, *radius)
    except InputError as error:
        keyword = "CR_R" if "covariance" in error.cause else "X"
        raise section.error(f"{keyword} onward: {error.cause}", keyword) from None


def _check_state(section: Section, distance: float, speed: float) -> None:
    """Catch a state that is in the wrong unit."""
    if section.has("ORBIT_CENTER") and section.label("ORBIT_CENTER").upper() != "EARTH":
        center = quoted(section.label("ORBIT_CENTER"))
        raise section.error(f"ORBIT_CENTER is {center}, and only EARTH is known", "ORBIT_CENTER")
    if distance < _EARTH_POLAR_RADIUS_M:
        cause = f"X, Y and Z lie inside the Earth, {distance / 1e3:.6g} km from its centre"
        raise section.error(cause, "X")
    if speed > _FASTEST_M_S:
        cause = f"X_DOT, Y_DOT and Z_DOT make {speed / 1e3:.6g} km/s; are they in m/s?"
        raise section.error(cause, "X_DOT")


def _covariance(section: Section) -> NDArray[np.float64]:
    """The 6 × 6 covariance, or the 3 × 3 where the message has no velocity rows at all."""
    order = 6 if any(section.has(key) for key, (i, _) in _COVARIANCE.items() if i >= 3) else 3
    matrix = np.zeros((order, order))
    for keyword, (i, j) in _COVARIANCE.items():
        if i < order:
            rate = _PER_SECOND[(i >= 3) + (j >= 3)]
            units = {name + rate: factor for name, factor in AREA.items()}
            matrix[i, j] = matrix[j, i] = section.number(keyword, units)
    return matrix


def _radius(section: Section) -> tuple[float | None, str, str, Box | None]:
    """An object's radius, where it came from, any warning, and its box if it came from that."""
    for keyword, origin in _RADII.items():
        if radius := _size(section, keyword, METRES):
            return radius, origin, "", None
    if box := _box(section):
        return math.hypot(*box.size_m) / 2, "round its enclosing box", "", box
    if area := _size(section, "AREA_PC", AREA):
        warning = (
            f"the radius of {section.label('OBJECT_NAME') or section.title} comes from AREA_PC, "
            "often a radar cross-section: the object may be larger, and Pc higher"
        )
        return math.sqrt(area / math.pi), "from its AREA_PC", warning, None
    return None, "", "", None


def _box(section: Section) -> Box | None:
    """Version 2's enclosing box. A quaternion of −999 marks an object that tumbles."""
    if not _size(section, "OEB_MAX", METRES):
        return None
    a, b, c = (
        _size(section, key, METRES) or section.number(key, METRES)
        for key in ("OEB_MAX", "OEB_INT", "OEB_MIN")
    )
    keys = ("OEB_QC", "OEB_Q1", "OEB_Q2", "OEB_Q3")
    frame = section.label("OEB_PARENT_FRAME").upper() if section.has("OEB_PARENT_FRAME") else "RTN"
    if not any(map(section.has, keys)) or frame == "UNKNOWN":
        return Box((a, b, c))
    w, x, y, z = (section.number(key, {"": 1.0}) for key in keys)
    if -999 in (w, x, y, z):
        return Box((a, b, c))
    if abs(math.hypot(w, x, y, z) - 1) > 0.01:
        raise section.error("OEB_Q1 to OEB_QC are not a quaternion of length 1", "OEB_Q1")
    return Box((a, b, c), (w, x, y, z), frame)


def _size(section: Section, keyword: str, units: dict[str, float]) -> float | None:
    """An optional size. Producers write zero for one that they do not know."""
    if not section.has(keyword):
        return None
    size = section.number(keyword, units)
    if size < 0:
        raise section.error(f"{keyword} is negative", keyword)
    return size or None


def _inconsistencies(head: Section, conjunction: Conjunction) -> list[str]:
    """Signs of a mistyped state or of a file that was cut short."""
    found = []
    with suppress(InputError):  # we do not use this value, so it cannot be grounds for refusal
        stated, actual = head.number("MISS_DISTANCE", METRES), conjunction.miss_distance_m
        # A TCA rounded to the millisecond lets the states slide past each other.
        if abs(stated - actual) > 2 + 0.01 * stated + 1e-3 * conjunction.speed_m_s:
            found.append(
                f"MISS_DISTANCE is {stated:.6g} m, but the states, which are what counts, "
                f"are {actual:.6g} m apart"
            )
    if len(conjunction.secondary.covariance_rtn) < len(conjunction.primary.covariance_rtn):
        found.append("the covariance of OBJECT2 has no velocity rows; is the file cut short?")
    return found
