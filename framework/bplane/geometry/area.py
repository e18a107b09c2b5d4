"""Collision cross-sections."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bplane.arrays import Floats, checked
from bplane.errors import OptionError
from bplane.geometry.silhouette import plane_basis
from bplane.geometry.view import as_body, collision_region
from bplane.model.enclosing import spread_directions
from bplane.model.loading import ModelLike, load_model
from bplane.model.model import Model
from bplane.rotations import from_ypr

_TUMBLING_VIEWS = 2000
_OFF_AXIS = from_ypr(17.0, 29.0, 41.0)  # keeps the spiral's pole and rings off the body's planes


def cross_section(
    model: ModelLike,
    direction: ArrayLike | None = None,
    secondary: ModelLike | float = 0.0,
    *,
    ypr: ArrayLike | None = None,
    joint: Mapping[str, float] | None = None,
) -> float:
    """The area in m² of the model's silhouette, grown by the secondary's.

    `direction` is in LVLH, which is the body frame unless `ypr` turns the body; None gives the
    mean over all directions, as for a tumbling body. `secondary` is a radius in metres, or a model
    whose axes are those of LVLH.
    """
    primary, other = load_model(model).with_joints(joint or {}), as_body(secondary)
    turn = np.eye(3) if ypr is None else from_ypr(*checked("--ypr", ypr, (3,), OptionError))

    def area(along: Floats, rtol: float) -> float:
        basis = plane_basis(along)
        return collision_region(primary, other, basis @ turn, basis, rtol).area(rtol)

    if direction is None:
        if ypr is not None:
            raise OptionError("--ypr cannot apply to a tumbling body")
        if isinstance(other, Model):
            raise OptionError("the tumbling mean needs a radius for the secondary, not a model")
        # Opposite directions see the same area, so half of the sphere is enough.
        views = spread_directions(2 * _TUMBLING_VIEWS)[:_TUMBLING_VIEWS] @ _OFF_AXIS
        return float(np.mean([area(view, 2e-4) for view in views]))
    along = checked("direction", direction, (3,), OptionError)
    if not along.any():
        raise OptionError("direction must not be zero")
    return area(along, 1e-7)
