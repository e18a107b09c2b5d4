"""The `tether` shape."""

import math
from typing import Self

from pydantic import ConfigDict, model_validator

from bplane.plugin import Hull, Positive, Shape, hookimpl
from bplane_plugins.shapes.cylinder import Cylinder


class Tether(Shape):
    """A wire of some `diameter`, or a twisted tape of some `width`, along z.

    A twisted tape shows 2/π of its width on average (García-Pelayo, Gonzalo and Bombardelli,
    eq. 12), as does a cylinder of radius width/π.
    """

    name = "tether"
    model_config = ConfigDict(
        json_schema_extra={"oneOf": [{"required": ["diameter"]}, {"required": ["width"]}]}
    )
    length: Positive
    diameter: Positive | None = None
    width: Positive | None = None

    @model_validator(mode="after")
    def _is_wire_or_tape(self) -> Self:
        if (self.diameter is None) == (self.width is None):
            raise ValueError("give either `diameter`, for a wire, or `width`, for a tape")
        return self

    def pieces(self) -> list[Hull]:
        radius = self.width / math.pi if self.width else (self.diameter or 0.0) / 2
        return Cylinder(radius=radius, length=self.length).pieces()


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [Tether]
