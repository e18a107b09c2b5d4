"""The `ellipsoid` shape."""

from bplane.plugin import Hull, Positive, Shape, Triple, hookimpl


class Ellipsoid(Shape):
    """An ellipsoid with its radii along x, y and z."""

    name = "ellipsoid"
    radii: Triple[Positive]

    def pieces(self) -> list[Hull]:
        return [Hull.ellipsoid(self.radii)]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Ellipsoid]
