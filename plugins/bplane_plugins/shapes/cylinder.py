"""The `cylinder` shape."""

from bplane.plugin import Hull, Positive, Shape, hookimpl


class Cylinder(Shape):
    """A cylinder along z."""

    name = "cylinder"
    radius: Positive
    length: Positive

    def pieces(self) -> list[Hull]:
        radii, z = (self.radius, self.radius, 0), self.length / 2
        return [Hull.around(Hull.ellipsoid(radii, (0, 0, -z)), Hull.ellipsoid(radii, (0, 0, z)))]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Cylinder]
