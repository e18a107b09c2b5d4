"""The `sphere` shape."""

from bplane.plugin import Hull, Positive, Shape, hookimpl


class Sphere(Shape):
    """A ball."""

    name = "sphere"
    radius: Positive

    def pieces(self) -> list[Hull]:
        return [Hull.ellipsoid([self.radius] * 3)]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Sphere]
