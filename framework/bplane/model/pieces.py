"""What a shape is made of. Projection, area, Pc and drawing all follow from these three kinds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bplane.arrays import Floats, Indices, checked
from bplane.errors import InputError


@dataclass(frozen=True, eq=False)
class Hull:
    """The convex hull of ellipsoids, which may be flat disks or mere points.

    Ellipsoid k is `centers[k] + axes[k] @ u` for |u| ≤ 1. Build one with `points`, `ellipsoid`
    and `around`. This is the kind that the compiled kernels take directly.
    """

    centers: Floats
    axes: Floats

    def __post_init__(self) -> None:
        centers = checked("a hull's points", self.centers, (-1, 3))
        if not len(centers):
            raise InputError("a hull needs at least one point")
        object.__setattr__(self, "centers", centers)
        object.__setattr__(self, "axes", checked("a hull's axes", self.axes, (len(centers), 3, 3)))

    @classmethod
    def points(cls, points: ArrayLike) -> Self:
        """The hull of points (n × 3)."""
        centers = checked("a hull's points", points, (-1, 3))
        return cls(centers, np.zeros((len(centers), 3, 3)))

    @classmethod
    def ellipsoid(cls, radii: ArrayLike, center: ArrayLike = (0, 0, 0)) -> Self:
        """An ellipsoid along x, y and z. With one radius of zero it is a flat disk."""
        return cls(np.array([center]), np.diag(checked("radii", radii, (3,)))[None])

    @classmethod
    def around(cls, *hulls: "Hull") -> Self:
        """The hull of other hulls: two disks make a cylinder, and two spheres a capsule."""
        return cls(
            np.concatenate([hull.centers for hull in hulls]),
            np.concatenate([hull.axes for hull in hulls]),
        )

    def moved(self, matrix: Floats, offset: Floats) -> "Hull":
        """The piece with each point p taken to `matrix @ p + offset`."""
        return Hull(self.centers @ matrix.T + offset, matrix @ self.axes)

    def reach(self, directions: Floats) -> Floats:
        """How far the piece extends along each direction (n × 3)."""
        bulges = np.linalg.norm(directions @ self.axes, axis=-1)
        return np.asarray((self.centers @ directions.T + bulges).max(axis=0))


@dataclass(frozen=True, eq=False)
class Support:
    """Any other convex body, given by its support mapping.

    `farthest` takes unit directions (n × 3) and returns, for each, the body's farthest point.
    """

    farthest: Callable[[Floats], Floats]

    def moved(self, matrix: Floats, offset: Floats) -> "Support":
        """The piece with each point p taken to `matrix @ p + offset`."""

        def farthest(directions: Floats) -> Floats:
            own = directions @ matrix
            own /= np.linalg.norm(own, axis=1, keepdims=True)
            points = checked("a support function's points", self.farthest(own), own.shape)
            return points @ matrix.T + offset

        return Support(farthest)

    def reach(self, directions: Floats) -> Floats:
        """How far the piece extends along each direction (n × 3)."""
        return np.asarray((self.farthest(directions) * directions).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, which need be neither closed, nor convex, nor wound one way."""

    vertices: Floats
    faces: Indices

    def __post_init__(self) -> None:
        vertices = checked("a mesh's vertices", self.vertices, (-1, 3))
        faces = checked("a mesh's faces", self.faces, (-1, 3)).astype(np.int64)
        if not len(faces):
            raise InputError("a mesh needs at least one triangle")
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise InputError("a mesh's faces name a vertex that it does not have")
        # Vertices that no face uses must not enlarge the enclosing sphere.
        used, faces = np.unique(faces, return_inverse=True)
        object.__setattr__(self, "vertices", vertices[used])
        object.__setattr__(self, "faces", faces.reshape(-1, 3))

    def moved(self, matrix: Floats, offset: Floats) -> "Mesh":
        """The piece with each point p taken to `matrix @ p + offset`."""
        return Mesh(self.vertices @ matrix.T + offset, self.faces)

    def reach(self, directions: Floats) -> Floats:
        """How far the piece extends along each direction (n × 3)."""
        return np.array([(self.vertices @ direction).max() for direction in directions])


Piece = Hull | Support | Mesh
