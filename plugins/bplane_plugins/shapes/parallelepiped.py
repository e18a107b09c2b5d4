"""The `parallelepiped` shape."""

from itertools import product

import numpy as np
from pydantic import field_validator

from bplane.plugin import Hull, Shape, Triple, Vector, hookimpl


class Parallelepiped(Shape):
    """A slanted box, spanned by three edge vectors."""

    name = "parallelepiped"
    edges: Triple[Vector]

    @field_validator("edges")
    @classmethod
    def _have_length(cls, edges: Triple[Vector]) -> Triple[Vector]:
        if not all(any(edge) for edge in edges):
            raise ValueError("must each be longer than zero")
        return edges

    def pieces(self) -> list[Hull]:
        signs = np.array(list(product((-0.5, 0.5), repeat=3)))
        return [Hull.points(signs @ self.edges)]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Parallelepiped]
