"""The `plate` shape."""

from bplane.plugin import Hull, Positive, Shape, hookimpl


class Plate(Shape):
    """A rectangle of no thickness, with its normal along z."""

    name = "plate"
    size: tuple[Positive, Positive]

    def pieces(self) -> list[Hull]:
        x, y = self.size[0] / 2, self.size[1] / 2
        return [Hull.points([(-x, -y, 0), (x, -y, 0), (x, y, 0), (-x, y, 0)])]


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Plate]
