"""The `cone` shape."""

from bplane.plugin import Hull, NotNegative, Positive, Shape, hookimpl


class Cone(Shape):
    """A cone along z, with `radius` at −z and `top_radius` at +z."""

    name = "cone"
    radius: Positive
    length: Positive
    top_radius: NotNegative = 0.0

    def pieces(self) -> list[Hull]:
        base = Hull.ellipsoid((self.radius, self.radius, 0), (0, 0, -self.length / 2))
        top = Hull.ellipsoid((self.top_radius, self.top_radius, 0), (0, 0, self.length / 2))
        return [Hull.around(base, top)]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Cone]
