"""What a mesh file holds, and the cutting of its faces into triangles."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from manifold3d import triangulate
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass
class Scene:
    """Vertices and triangles by the name of their node."""

    nodes: dict[str, tuple[Floats, Indices]] = field(default_factory=dict)
    metres_per_unit: float | None = None  # where the file states it
    units_are_certain: bool = False
    warnings: list[str] = field(default_factory=list)

    def add(self, name: str, vertices: ArrayLike, triangles: ArrayLike) -> None:
        """Add triangles to a node, which may have some already."""
        points, faces = np.asarray(vertices, np.float64), np.asarray(triangles, np.int64)
        if faces.size and name in self.nodes:
            earlier, their_faces = self.nodes[name]
            points, faces = (
                np.vstack([earlier, points]),
                np.vstack([their_faces, faces + len(earlier)]),
            )
        if faces.size:
            self.nodes[name] = points, faces


def triangles_of(vertices: Floats, faces: Sequence[Sequence[int]]) -> Indices:
    """Triangles that tile each face. A fan would spill over the notch of a concave one."""
    found = [np.empty((0, 3), np.int64)]
    for corners in {len(face) for face in faces} - {0, 1, 2}:
        rings = np.array([face for face in faces if len(face) == corners], dtype=np.int64)
        fans = rings[:, [(0, k, k + 1) for k in range(1, corners - 1)]]
        a, b, c = np.moveaxis(vertices[fans], 2, 0)
        areas = np.cross(b - a, c - a)
        normals = areas.sum(axis=1)
        folds = (np.einsum("fki,fi->fk", areas, normals) < 0).any(axis=1)
        found.append(fans[~folds].reshape(-1, 3))
        for ring, normal in zip(rings[folds], normals[folds], strict=True):
            axis = int(np.abs(normal).argmax())
            flat = vertices[ring][:, [(axis + 1) % 3, (axis + 2) % 3]] * (np.sign(normal[axis]), 1)
            found.append(ring[triangulate([np.ascontiguousarray(flat - flat[0])])])
    return np.concatenate(found)
