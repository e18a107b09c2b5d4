"""A vehicle: named parts, each placed through a chain of groups and joints."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bplane.arrays import Floats, Indices, checked
from bplane.errors import OptionError, unknown
from bplane.model.enclosing import ellipsoids_radius, support_radius
from bplane.model.pieces import Hull, Mesh, Piece, Support
from bplane.rotations import about_axis


@dataclass(frozen=True, eq=False)
class Joint:
    """A hinge through a part's origin, with its axis in the part's own frame."""

    name: str
    axis: Floats
    normal: Floats | None = None  # what to turn toward the Sun; by default the widest face


@dataclass(frozen=True, eq=False)
class Placement:
    """A point p lies at `position + rotation @ joint's turn @ p` in the parent's frame."""

    position: Floats
    rotation: Floats
    joint: Joint | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """One shape. Its pieces are in metres in its own frame; placements run from the body in."""

    name: str
    shape: str
    pieces: tuple[Piece, ...] = field(repr=False)
    placements: tuple[Placement, ...] = field(default=(), repr=False)

    def pose(self, angles: Mapping[str, float]) -> tuple[Floats, Floats]:
        """The part's rotation and position in the body frame, with joints at these angles."""
        rotation, position = np.eye(3), np.zeros(3)
        for step in self.placements:
            position = position + rotation @ step.position
            rotation = rotation @ step.rotation
            if step.joint:
                rotation = rotation @ about_axis(step.joint.axis, angles[step.joint.name])
        return rotation, position


@dataclass(frozen=True, eq=False)
class Solid:
    """A model's pieces in the body frame, with its hulls packed for the kernels.

    Hull h holds the ellipsoids from `starts[h]` up to `starts[h + 1]`, and is of part `owners[h]`.
    """

    centers: Floats
    axes: Floats
    starts: Indices
    owners: Indices
    others: tuple[tuple[int, Support | Mesh], ...]  # each with its part
    frames: Floats  # each part's rotation

    def reach(self, directions: Floats) -> Floats:
        """How far each part extends along each direction (parts × directions)."""
        reach = np.full((len(self.frames), len(directions)), -np.inf)
        if len(self.owners):
            tips = self.centers @ directions.T + np.linalg.norm(directions @ self.axes, axis=-1)
            np.maximum.at(reach, self.owners, np.maximum.reduceat(tips, self.starts[:-1]))
        for owner, piece in self.others:
            reach[owner] = np.maximum(reach[owner], piece.reach(directions))
        return reach


@dataclass(frozen=True, eq=False)
class Model:
    """A vehicle, from `load_model` or `build_model`. Its origin is the point that orbits."""

    name: str
    parts: tuple[Part, ...] = field(repr=False)
    joints: Mapping[str, float] = field(default_factory=dict)  # degrees, by name
    note: str = ""  # shown with every result
    source: str = ""
    tracking: frozenset[str] = frozenset()  # the joints that follow the Sun, where there is one
    must_track: bool = False  # whether the user asked for that, and not only the file
    reads_files: bool = False
    warnings: tuple[str, ...] = ()

    def with_joints(self, angles: Mapping[str, float | str]) -> "Model":
        """The same vehicle with some joints set to other angles, in degrees, or to "sun".

        A name that is no joint's stands for all that end in it: `alpha` sets `port_alpha` and
        `starboard_alpha`. A longer name wins over a shorter one.
        """
        if not isinstance(angles, Mapping):
            raise OptionError("joints are given as a mapping of names to degrees")
        if not angles:
            return self
        joints, tracking, must_track = dict(self.joints), set(self.tracking), self.must_track
        for name in sorted(angles, key=lambda name: len(str(name))):
            family = [name] if name in joints else [j for j in joints if j.endswith(f"_{name}")]
            if not family:
                endings = [joint.rpartition("_")[2] for joint in joints]
                families = [ending for ending in endings if endings.count(ending) > 1]
                advice = "" if joints else "The model has no joints."
                raise OptionError(unknown("joint", name, [*families, *joints], advice))
            if str(angles[name]).lower() == "sun":
                tracking, must_track = tracking.union(family), True
                continue
            tracking.difference_update(family)
            angle = float(checked(f"the angle of {name}", angles[name], (), OptionError))
            joints.update(dict.fromkeys(family, angle))
        must_track = must_track and bool(tracking)
        return replace(self, joints=joints, tracking=frozenset(tracking), must_track=must_track)

    @cached_property
    def radius_m(self) -> float:
        """The radius of the smallest sphere about the origin that holds the vehicle."""
        solid = self.solid
        radii = [ellipsoids_radius(solid.centers, solid.axes)]
        for _, piece in solid.others:
            if isinstance(piece, Mesh):
                radii.append(float(np.linalg.norm(piece.vertices, axis=1).max()))
            else:
                radii.append(support_radius(piece))
        return max(radii)

    @cached_property
    def size_m(self) -> tuple[float, float, float]:
        """The vehicle's extent along X, Y and Z."""
        reach = self.solid.reach(np.vstack([np.eye(3), -np.eye(3)])).max(axis=0)
        x, y, z = (reach[:3] + reach[3:]).tolist()
        return x, y, z

    @cached_property
    def solid(self) -> Solid:
        """The placed pieces, for bplane's own use."""
        poses = [part.pose(self.joints) for part in self.parts]
        placed = [
            (owner, piece.moved(*poses[owner]))
            for owner, part in enumerate(self.parts)
            for piece in part.pieces
        ]
        hulls = [(owner, piece) for owner, piece in placed if isinstance(piece, Hull)]
        return Solid(
            centers=np.concatenate([np.empty((0, 3)), *(hull.centers for _, hull in hulls)]),
            axes=np.concatenate([np.empty((0, 3, 3)), *(hull.axes for _, hull in hulls)]),
            starts=np.cumsum([0, *(len(hull.centers) for _, hull in hulls)], dtype=np.int64),
            owners=np.array([owner for owner, _ in hulls], dtype=np.int64),
            others=tuple((owner, piece) for owner, piece in placed if not isinstance(piece, Hull)),
            frames=np.array([rotation for rotation, _ in poses]),
        )
