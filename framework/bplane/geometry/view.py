"""Two bodies seen along one direction."""

import math
import os

from bplane.arrays import Floats, checked_radius
from bplane.errors import OptionError
from bplane.geometry.region import Region
from bplane.geometry.silhouette import Silhouette, project
from bplane.model.loading import ModelLike, load_model
from bplane.model.model import Model

Body = Model | float  # a number is the radius of a sphere


def as_body(secondary: ModelLike | float) -> Body:
    """The secondary that a caller means by a radius, a model, or a model's name."""
    if isinstance(secondary, Model | str | os.PathLike):
        return load_model(secondary)
    return checked_radius("the secondary's radius", secondary, OptionError)


def radius_of(body: Body) -> float:
    """The radius of the sphere about the body's origin that holds it."""
    return body.radius_m if isinstance(body, Model) else body


def collision_region(
    primary: Body,
    secondary: Body,
    basis: Floats,
    secondary_basis: Floats,
    rtol: float,
    detail_m: float = math.inf,
) -> Region:
    """M ⊕ (−S), given the plane's axes in each body's own frame."""

    def shadow(body: Body, axes: Floats) -> Silhouette:
        if isinstance(body, Model):
            return project(body.solid, axes, rtol / 20, detail_m)
        return Silhouette.disk(body)

    return Region(shadow(primary, basis), shadow(secondary, -secondary_basis))
