"""Element sets as TLEs, or as OMMs in CSV or JSON. A bad one comes as its error, unraised."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bplane import InputError
from bplane.plugin import find_table, parse_document, parse_number, parse_time, quoted
from bplane_plugins.flux.columns import numbered

TLE_LINE = re.compile(r"^[ \t]*[12] [ \dA-Z]{4}\d[ A-Z] ?[ \d]", re.MULTILINE)
OMM_KEY = re.compile(r'"MEAN_MOTION"\s*:', re.IGNORECASE)


class ElementSet(NamedTuple):
    """What the flux needs of one. The epoch only has to sort."""

    number: str
    epoch: float
    axis_km: float
    eccentricity: float
    inclination_rad: float


def is_omm_column(column: str) -> bool:
    return column == "mean_motion"


def element_sets(text: str, source: str) -> Iterator[ElementSet | InputError]:
    """Each set in a file of any of the three forms."""
    if OMM_KEY.search(text):
        document = parse_document(text, source)
        for where, entry in document.entries():
            try:
                yield _from_omm(document.mapping(entry, where))
            except InputError as error:
                yield InputError(f"set {sum(where) + 1}: {error.cause}", source)
    elif table := find_table(text, is_omm_column, source):
        for line, row in table.rows():
            try:
                yield row if isinstance(row, InputError) else _from_omm(row)
            except InputError as error:
                yield InputError(error.cause, source, line)
    else:
        yield from _tles(text, source)


def _tles(text: str, source: str) -> Iterator[ElementSet | InputError]:
    lines = [(number, line.strip()) for number, line in numbered(text)]
    # A name may start with a digit too, but is at most 24 characters long.
    lines = [(n, line) for n, line in lines if line[:2] in ("1 ", "2 ") and len(line) > 24]
    while lines:
        count = 2 if [line[0] for _, line in lines[-2:]] == ["1", "2"] else 1
        (number, first), second = lines[-count], lines[-1][1]
        del lines[-count:]
        try:
            if count == 1:
                raise InputError(f"line {first[0]} of a set stands alone")
            yield _from_tle(first, second)
        except InputError as error:
            yield InputError(error.cause, source, number)


def _from_tle(first: str, second: str) -> ElementSet:
    from sgp4 import earth_gravity, io

    try:
        io.verify_checksum(first, second)
    except ValueError:
        raise InputError("its checksum is wrong") from None
    try:
        orbit = io.twoline2rv(first, second, earth_gravity.wgs72)
    except (ValueError, ArithmeticError, TypeError, IndexError):
        raise InputError("its two lines are not one object's, in the columns of a TLE") from None
    return _checked(first[2:7], orbit.jdsatepoch, orbit.no_kozai, orbit.ecco, orbit.inclo)


def _from_omm(fields: Mapping[str, object]) -> ElementSet:
    values = []
    for key in ("mean_motion", "eccentricity", "inclination"):
        if (value := parse_number(str(fields.get(key)).strip())) is None:
            raise InputError(f"{key.upper()} is not a number: {quoted(fields.get(key, ''))}")
        values.append(value)
    try:
        epoch = parse_time(str(fields.get("epoch"))).timestamp()
    except InputError:
        epoch = 0.0  # it only picks the latest of an object's sets
    motion = values[0] * 2 * math.pi / 1440
    number = str(fields.get("norad_cat_id") or "")
    return _checked(number, epoch, motion, values[1], math.radians(values[2]))


def _checked(
    number: str, epoch: float, motion_rad_min: float, eccentricity: float, inclination: float
) -> ElementSet:
    from sgp4.api import WGS72, Satrec

    if not (0 < motion_rad_min < 0.08 and 0 <= eccentricity < 1 and 0 <= inclination <= math.pi):
        raise InputError("its mean motion, eccentricity or inclination is impossible")
    orbit = Satrec()  # which takes the Earth's oblateness out of the stated mean motion
    orbit.sgp4init(WGS72, "i", 0, 0.0, 0, 0, 0, eccentricity, 0, inclination, 0, motion_rad_min, 0)
    if not orbit.a * (1 - eccentricity) > 1:
        raise InputError("its perigee is inside the Earth")
    axis = orbit.a * orbit.radiusearthkm
    return ElementSet(number.strip().lstrip("0"), epoch, axis, eccentricity, inclination)
