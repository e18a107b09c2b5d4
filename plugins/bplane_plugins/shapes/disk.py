"""The `disk` shape."""

from bplane.plugin import Hull, Positive, Shape, hookimpl


class Disk(Shape):
    """A circle of no thickness, with its normal along z."""

    name = "disk"
    radius: Positive

    def pieces(self) -> list[Hull]:
        return [Hull.ellipsoid([self.radius, self.radius, 0])]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Disk]
