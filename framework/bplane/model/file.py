"""The model file: a tree of groups and shapes becomes a flat list of placed parts."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import pydantic

from bplane.core.diagnostics import Diagnostic, coded
from bplane.core.directions import spread_directions
from bplane.errors import BplaneError, OptionError, quoted, unknown
from bplane.io.documents import Document, Label, NotNegative, Positive, Record, Where
from bplane.model.hinge import Hinge, hinge_placements
from bplane.model.joint_ranges import as_range
from bplane.model.model import MOST_POINTING_ERROR_DEG, Model
from bplane.model.part import Joint, Part, Placement
from bplane.model.pieces import Piece
from bplane.model.placement import JointEntry, Position, read_rotation
from bplane.model.shape import METRES_PER_UNIT, Shape, Surroundings, bplane_shapes
from bplane.model.wall import Wall, read_wall

MAX_PARTS = 10_000
MAX_DEPTH = 32

_HULL_DIRECTIONS = 200  # too few can only miss an origin that is barely outside
_NEGLIGIBLE_GAP = 1e-6  # of the radius: above the rounding of a mesh in single precision

_HARM_KEYS = ("critical_diameter", "wall")
_PART_KEYS = ("name", "shape", "position", "rotation", "joint", *_HARM_KEYS, "appendage")
_SIZE_KEYS = ("units", "scale", "extent")  # of a mesh

SEVERAL_MESHES = (
    "`mesh_extent` is the size of one mesh, but more than one is being read; "
    'give each its own "extent" in a model file'
)


class _Header(Record):
    name: Label = ""
    note: Label = ""
    units: str = "m"
    mass: Positive | None = None
    pointing_error: Annotated[NotNegative, pydantic.Field(le=MOST_POINTING_ERROR_DEG)] = 0.0
    origin_error: NotNegative = 0.0


class _Role(Record):
    appendage: bool


class _Group(Record):
    """A group has no keys of its own."""


class _Within(NamedTuple):
    """What a part takes from the groups that hold it."""

    groups: tuple[str, ...] = ()
    chain: tuple[Placement, ...] = ()
    harm: float | Wall = 0.0  # a critical diameter in metres, or a wall
    is_appendage: bool = False


class _Shaped(NamedTuple):
    """What a shape gave, by the names of its own parts."""

    shape: str
    pieces: Mapping[str, Sequence[Piece]]
    hinges: Mapping[str, Sequence[Hinge]]


class _Harm(Record):
    """The smallest particle that harms a part, or `never`."""

    critical_diameter: NotNegative | None

    @pydantic.field_validator("critical_diameter", mode="before")
    @classmethod
    def _or_never(cls, value: object) -> object:
        if value is None:
            raise ValueError("must be a number or `never`, and cannot be empty")
        return None if str(value).strip().lower() in ("never", "inf") else value


def build_model(description: Mapping[str, Any]) -> Model:
    """Build a model in code.

    Args:
        description: A mapping with the keys of a model file. Lengths are in its `units`, by
            default metres, and angles are in degrees.

    Returns:
        The model, in metres.

    Raises:
        InputError: If a key, a shape or a value is not valid.

    Example:
        >>> box = bplane.build_model({"parts": [{"shape": "cuboid", "size": [2, 4, 4]}]})
        >>> box.radius_m
        3.0
    """
    return read_model(Document(description))


def read_model(
    document: Document, mesh_units: str | None = None, mesh_extent: float | None = None
) -> Model:
    """The model that a document describes."""
    if not isinstance(document.data, Mapping):
        raise document.error("this is not a model file, which holds `name` and `parts`")
    fields = document.mapping(document.data, ())
    header = document.record(_Header, fields, (), also_known=("parts",))
    units = header.units.strip().lower()
    if units not in METRES_PER_UNIT:
        raise document.error(unknown("units", header.units, METRES_PER_UNIT), ("units",))
    surroundings = Surroundings(Path(document.source).parent, METRES_PER_UNIT[units], mesh_units)
    walk = _Walk(document, surroundings, mesh_extent)
    walk.read_parts(fields.get("parts"), ("parts",), _Within())
    model = Model(
        name=header.name or Path(document.source).stem or "model",
        parts=_named_apart(walk.parts),
        joints={name: angle or 0.0 for name, angle in walk.angles.items()},
        note="; ".join(dict.fromkeys(filter(None, (header.note, *surroundings.notes)))),
        source=document.source,
        tracking=frozenset(walk.tracking),
        reads_files=walk.reads_files,
        diagnostics=coded(surroundings.warnings, "shape-warning"),
        joint_ranges=tuple(((name,), *span) for name, span in walk.ranges.items()),
        pointing_error_deg=header.pointing_error,
        origin_error_m=header.origin_error * surroundings.metres_per_unit,
        mass_kg=header.mass,
    )
    gap = _origin_outside(model) if model.reads_files else 0.0
    if gap:
        warning = (
            f"the origin of {model.name} lies outside the body, by {gap:.3g} m or more, but is "
            "taken for its centre of mass; move the mesh with `position` in a model file"
        )
        outside = Diagnostic.warning("origin-outside-model", warning)
        return replace(model, diagnostics=(*model.diagnostics, outside))
    return model


def _origin_outside(model: Model) -> float:
    """How far the origin is outside the convex hull, where no centre of mass can be, or zero."""
    directions = np.vstack([np.eye(3), -np.eye(3), spread_directions(_HULL_DIRECTIONS)])
    gap = -float(model.solid.reach(directions).max(axis=0).min())
    return gap if gap > _NEGLIGIBLE_GAP * model.radius_m else 0.0


@dataclass
class _Walk:
    """What has been found so far on the way through the tree."""

    document: Document
    surroundings: Surroundings
    mesh_extent: float | None
    reads_files: bool = False
    tracking: set[str] = field(default_factory=set)
    parts: list[Part] = field(default_factory=list)
    angles: dict[str, float | None] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)

    def read_parts(self, entries: object, where: Where, within: _Within) -> None:
        groups = within.groups
        if not isinstance(entries, list | tuple) or not entries:
            owner = f"group {quoted(groups[-1])}: " if groups else ""
            raise self.document.error(f"{owner}`parts` must be a list of at least one part", where)
        if len(groups) > MAX_DEPTH:
            raise self.document.error(f"groups are nested over {MAX_DEPTH} deep", where)
        self.check_count(len(self.parts) + len(entries), where)
        for index, entry in enumerate(entries):
            self.read_part(entry, (*where, index), within)

    def check_count(self, parts: int, where: Where) -> None:
        if parts > MAX_PARTS:
            raise self.document.error(f"the model is over the limit of {MAX_PARTS:,} parts", where)

    def read_part(self, entry: object, where: Where, within: _Within) -> None:
        groups, chain, harm, is_appendage = within
        fields = self.document.mapping(entry, where, "a part: ")
        name = fields.get("name")
        name = str(fields.get("shape", "group") if name in (None, "") else name)
        label = f"part {quoted(name)}: "
        if "parts" in fields and "shape" in fields:
            raise self.document.error(f"{label}give `shape` or `parts`, not both", where)
        if any(key in fields for key in _HARM_KEYS):
            harm = self.read_harm(fields, where, label)
        if "appendage" in fields:
            is_appendage = self.document.record(
                _Role, fields, where, label, tuple(fields)
            ).appendage
        if "shape" in fields:
            shape, parts, hinges = self.read_shape(fields, where, label)
            made: dict[Hinge, Placement] = {}
            chain = (*chain, self.read_placement(fields, where, label))
            for own_name, pieces in parts.items():
                if not fields.get("name"):
                    title = own_name or name
                elif own_name and len(parts) > 1:
                    title = f"{name}/{own_name}"
                else:
                    title = name
                own_hinges = hinges.get(own_name, ())
                for hinge in own_hinges:
                    self.set_angle(hinge.name, hinge.angle, where, f"{label}joint: ")
                placements = (*chain, *hinge_placements(own_hinges, made))
                part = Part(
                    name=title,
                    shape=shape,
                    pieces=tuple(pieces),
                    placements=placements,
                    critical_diameter_m=0.0 if isinstance(harm, Wall) else harm,
                    is_appendage=is_appendage,
                    wall=harm if isinstance(harm, Wall) else None,
                    groups=groups,
                )
                self.parts.append(part)
            self.check_count(len(self.parts), where)
        elif "parts" in fields:
            self.document.record(_Group, fields, where, label, (*_PART_KEYS, "parts"))
            chain = (*chain, self.read_placement(fields, where, label))
            inside = _Within((*groups, name), chain, harm, is_appendage)
            self.read_parts(fields["parts"], (*where, "parts"), inside)
        else:
            keys = ", ".join(fields) or "none"
            cause = f"{label}it needs a `shape`, or `parts` if it is a group; its keys are: {keys}"
            raise self.document.error(cause, where)

    def read_harm(self, fields: dict[str, Any], where: Where, label: str) -> float | Wall:
        metres_per_unit = self.surroundings.metres_per_unit
        if "wall" not in fields:
            stated = self.document.record(_Harm, fields, where, label, tuple(fields))
            diameter = stated.critical_diameter
            return math.inf if diameter is None else diameter * metres_per_unit
        if "critical_diameter" in fields:
            raise self.document.error(f"{label}give `wall` or `critical_diameter`, not both", where)
        at = (*where, "wall")
        return read_wall(self.document, fields["wall"], at, f"{label}wall: ", metres_per_unit)

    def read_shape(self, fields: dict[str, Any], where: Where, label: str) -> _Shaped:
        shapes = bplane_shapes.provided()
        name = str(fields["shape"]).strip().lower()
        if name not in shapes:
            cause = unknown("shape", fields["shape"], shapes, "`bplane plugins` lists the shapes.")
            raise self.document.error(label + cause, (*where, "shape"))
        if self.mesh_extent is not None and shapes[name].suffixes:
            fields = self.with_extent(shapes[name], fields)
        shape = self.document.record(shapes[name], fields, where, label, _PART_KEYS)
        surroundings = replace(self.surroundings, hinges={})
        try:
            parts = shape.parts(surroundings)
        except BplaneError as error:
            if getattr(error, "source", "") and not self.document.text:
                raise  # the geometry file is the whole model
            raise self.document.error(f"{label}{error}", where) from None
        if not (parts and all(parts.values())):
            raise self.document.error(f"{label}the shape {quoted(name)} gave no pieces", where)
        self.reads_files |= bool(shape.suffixes)
        return _Shaped(name, parts, surroundings.hinges)

    def with_extent(self, shape: type[Shape], fields: dict[str, Any]) -> dict[str, Any]:
        if "extent" not in shape.model_fields:
            raise OptionError(f"`mesh_extent` cannot apply to the shape {quoted(shape.name)}")
        if self.reads_files:
            raise OptionError(SEVERAL_MESHES)
        others = {key: value for key, value in fields.items() if key not in _SIZE_KEYS}
        return others | {"extent": self.mesh_extent}

    def read_placement(self, fields: dict[str, Any], where: Where, label: str) -> Placement:
        position = self.document.record(Position, fields, where, label, tuple(fields)).position
        rotation = np.eye(3)
        joint = None
        if "rotation" in fields:
            at = (*where, "rotation")
            rotation = read_rotation(self.document, fields["rotation"], at, f"{label}rotation: ")
        if "joint" in fields:
            joint = self.read_joint(fields["joint"], (*where, "joint"), f"{label}joint: ")
        return Placement(self.surroundings.metres_per_unit * np.array(position), rotation, joint)

    def read_joint(self, value: object, where: Where, label: str) -> Joint:
        joint = self.document.record(JointEntry, value, where, label)
        self.set_angle(joint.name, joint.angle, (*where, "angle"), label)
        if joint.range is not None:
            self.set_range(joint.name, joint.range, (*where, "range"), label)
        if joint.track:
            self.tracking.add(joint.name)
        normal = np.array(joint.normal) if joint.normal else None
        return Joint(joint.name, np.array(joint.axis), normal)

    def set_range(self, name: str, setting: object, where: Where, label: str) -> None:
        try:
            span = as_range(name, setting)
        except OptionError as error:
            raise self.document.error(f"{label}{error}", where) from None
        assert span is not None
        if self.ranges.setdefault(name, span) != span:
            cause = f"{quoted(name)} has two ranges, but joints that share a name move together"
            raise self.document.error(label + cause, where)

    def set_angle(self, name: str, angle: float | None, where: Where, label: str) -> None:
        earlier = self.angles.get(name)
        if earlier is None:
            self.angles[name] = angle
        elif angle not in (None, earlier):
            cause = (
                f"{label}{quoted(name)} is at {earlier:g}° above and {angle:g}° here, "
                "but joints that share a name move together"
            )
            raise self.document.error(cause, where)


def _named_apart(found: list[Part]) -> tuple[Part, ...]:
    """Parts that share a name get their groups' names before it, and failing that a number."""
    uses = Counter(part.name for part in found)
    names = [
        "/".join((*part.groups, part.name)) if uses[part.name] > 1 else part.name for part in found
    ]
    stated = set(names)
    seen: Counter[str] = Counter()
    parts = []
    for part, name in zip(found, names, strict=True):
        seen[name] += 1
        while seen[name] > 1 and f"{name} #{seen[name]}" in stated:
            seen[name] += 1
        parts.append(replace(part, name=name if seen[name] == 1 else f"{name} #{seen[name]}"))
    return tuple(parts)
