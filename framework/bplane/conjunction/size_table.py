"""Radii and masses by catalogue number: NASA's table, a SATCAT, or a plain CSV."""

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bplane.conjunction.radar_size import diameter_from_rcs_m
from bplane.conjunction.updates import plain_designator
from bplane.errors import InputError, quoted
from bplane.io.tables import Row, Table, find_table
from bplane.io.text import read_text
from bplane.orbits.states import SpaceObject

# In order of preference. A SATCAT's OBJECT_ID is the international designator.
_KEYS = (
    *("norad_cat_id", "norad_id", "norad", "catalog_number", "catalogue_number", "object_number"),
    *("satno", "objectid", "object_id", "designator", "object_designator", "id", "number"),
)
_QUANTITY = re.compile(
    r"(?P<leading>sigma_?)?(?P<name>hbr|hard_body_radius|radius|diameter|rcs|mass)"
    r"(?P<trailing>_?(?:sigma|std|sd))?(?:value)?(?:_(?P<unit>.+?))??(?P<last>_sigma)?"
)
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1e3, "ft": 0.3048}
# Each name's quantity, and the factor for each of its units, of which the first is the default.
_MEANINGS = {
    **dict.fromkeys(("hbr", "hard_body_radius", "radius"), ("radius", _LENGTHS)),
    "diameter": ("radius", {unit: metres / 2 for unit, metres in _LENGTHS.items()}),
    "rcs": ("rcs", dict.fromkeys(("m2", "m^2", "m²", "m**2"), 1.0)),
    "mass": ("mass", {"kg": 1.0, "g": 0.001, "t": 1e3, "lb": 0.45359237}),
}
_NO_UNIT = ("source", "size", "origin", "flag")  # as in RCS_SIZE, which is a class and no number
_LOOKS_LIKE_A_SIZE = re.compile(r"sigma|radius|diam|uncert|std|hbr(?!_?source)|mass(?!_?source)")
_BLANK = ("", "N/A", "NA", "NAN", "NULL", "NONE", "-")
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # the first digits 10 to 33 of a number in five characters


class ObjectSizes(NamedTuple):
    """What a table says of one object. None stands for not stated."""

    radius_m: float | None = None
    radius_sigma_m: float = 0.0
    mass_kg: float | None = None
    mass_sigma_kg: float = 0.0
    is_by_radar: bool = False  # whether the radius is from a bare radar cross-section


@dataclass(frozen=True, eq=False)
class SizeTable:
    """A whole table. `digest` changes with its text."""

    source: str
    digest: str
    rows: Mapping[str, ObjectSizes] = field(repr=False)

    def of(self, body: SpaceObject) -> ObjectSizes:
        """An object's row, or an empty one."""
        for name in (body.designator, body.international_designator):
            if row := self.rows.get(_key(name)):
                return row
        return ObjectSizes()


class _Column(NamedTuple):
    name: str
    to_si: float


def read_size_table(path: str | os.PathLike[str]) -> SizeTable:
    """The table in a file, or an InputError at the line of its first fault."""
    source = os.fspath(path)
    text = read_text(path)
    table = find_table(text, lambda name: name in _KEYS or _QUANTITY.fullmatch(name), source)
    key = next((name for name in _KEYS if table and name in table.columns), None)
    columns = _columns(table) if table and key else {}
    if not (table and key and columns.keys() & {"radius", "rcs", "mass"}):
        wanted = "NORAD_CAT_ID or ObjectID, and any of radius, HBR, diameter, RCS and mass"
        raise InputError(f"this is not a table of sizes: its header needs {wanted}", source)
    rows: dict[str, ObjectSizes] = {}
    for line, row in table.rows():
        if isinstance(row, InputError):
            raise row
        if set(filter(None, row)) != set(filter(None, table.columns)):
            raise InputError("this row is under a second header, with other columns", source, line)
        sizes = _sizes_in(table, row, line, columns)
        if sizes.radius_m is None and sizes.mass_kg is None:
            continue
        number = _key(row[key])
        if not number:
            raise InputError(f"{key} names no object", source, line)
        if rows.setdefault(number, sizes) != sizes:
            cause = f"the object {quoted(row[key])} is given twice, with different values"
            raise InputError(cause, source, line)
    if not rows:
        raise InputError("the table states no size or mass for any object", source)
    return SizeTable(source, hashlib.sha256(text.encode()).hexdigest(), rows)


def _key(designator: str) -> str:
    """One spelling of a number, whatever a spreadsheet or an element set has made of it."""
    key = plain_designator(designator)
    if key.isdigit():
        return key
    if re.fullmatch(r"\d+\.0*|\d{1,3}([,.]\d{3})+", key):
        return re.sub(r"\.0{0,2}$|\.0{4,}$|[,.]", "", key)
    if len(key) == 5 and key[0] in _ALPHA_5 and key[1:].isdigit():
        return f"{10 + _ALPHA_5.index(key[0])}{key[1:]}"
    return key


def _columns(table: Table) -> dict[str, _Column]:
    """The column of each quantity, and of its sigma."""
    columns: dict[str, _Column] = {}
    for name in table.columns:
        match = _QUANTITY.fullmatch(name)
        if match and match["unit"] in _NO_UNIT:
            continue
        if not match:
            if _LOOKS_LIKE_A_SIZE.search(name):
                cause = (
                    f"the column {quoted(name)} is not known; give it a name such as radius_sigma_m"
                )
                raise InputError(cause, table.source, table.line)
            continue
        quantity, units = _MEANINGS[match["name"]]
        unit = match["unit"] or next(iter(units))
        if unit not in units:
            cause = f"the column {quoted(name)} has an unknown unit; use {' or '.join(units)}"
            raise InputError(cause, table.source, table.line)
        if match["leading"] or match["trailing"] or match["last"]:
            quantity += " sigma"
        if quantity in columns and quantity != "rcs":
            both = f"{quoted(columns[quantity].name)} and {quoted(name)}"
            raise InputError(f"{both} both give the {quantity}", table.source, table.line)
        columns.setdefault(quantity, _Column(name, units[unit]))
    return columns


def _sizes_in(table: Table, row: Row, line: int, columns: dict[str, _Column]) -> ObjectSizes:
    """A value of zero stands for not known, as it does in a SATCAT."""
    values = {}
    for quantity, (name, to_si) in columns.items():
        if row[name].upper() not in _BLANK and row[name] != "0":
            values[quantity] = table.number(row, name, line) * to_si
            if values[quantity] < 0:
                raise InputError(f"{name} is negative", table.source, line)
    radius_m = values.get("radius") or None
    radius_sigma_m = values.get("radius sigma", 0.0)
    cross_section_m2 = None if radius_m else values.get("rcs")
    if cross_section_m2:
        radius_m = diameter_from_rcs_m(cross_section_m2) / 2
        one_sigma_up = diameter_from_rcs_m(cross_section_m2 + values.get("rcs sigma", 0.0)) / 2
        radius_sigma_m = radius_sigma_m or one_sigma_up - radius_m
    mass_kg = values.get("mass") or None
    mass_sigma_kg = values.get("mass sigma", 0.0)
    return ObjectSizes(radius_m, radius_sigma_m, mass_kg, mass_sigma_kg, bool(cross_section_m2))
