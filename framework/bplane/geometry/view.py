"""Two bodies seen along one direction."""

import math
import os
from collections.abc import Mapping

from bplane.arrays import Floats, checked_radius
from bplane.errors import OptionError
from bplane.geometry.region import Region
from bplane.geometry.silhouette import Silhouette, project
from bplane.model.loading import ModelLike, load_model, load_models
from bplane.model.model import Model

Body = Model | float  # a number is the radius of a sphere

_MODEL_LIKE = (Model, str, os.PathLike)


def as_body(secondary: ModelLike | float) -> Body:
    """The secondary that a caller means by a radius, a model, or a model's name."""
    if isinstance(secondary, _MODEL_LIKE):
        return load_model(secondary)
    return checked_radius("the secondary's radius", secondary, OptionError)


def load_bodies(
    model: ModelLike,
    secondary: ModelLike | float,
    joint: Mapping[str, float | str] | None,
    mesh_units: str | None,
) -> tuple[Model, Body]:
    """The primary with its joints set, and the secondary."""
    if isinstance(secondary, _MODEL_LIKE):
        primary, other = load_models([model, secondary], mesh_units)
        return primary.with_joints(joint or {}), other
    primary = (
        model if isinstance(model, Model) and not mesh_units else load_model(model, mesh_units)
    )
    return primary.with_joints(joint) if joint else primary, as_body(secondary)


def radius_of(body: Body) -> float:
    """The radius of the sphere about the body's origin that holds it."""
    return body.radius_m if isinstance(body, Model) else body


def is_costly(*bodies: Body) -> bool:
    """Whether a view takes milliseconds and not microseconds, so that fewer can be afforded."""
    solids = [body.solid for body in bodies if isinstance(body, Model)]
    sums = math.prod(len(solid.owners) for solid in solids)
    return sums > 500 or any(solid.others for solid in solids)


def collision_region(
    primary: Body,
    secondary: Body,
    basis: Floats,
    secondary_basis: Floats,
    rtol: float,
    detail_m: float = math.inf,
) -> Region:
    """M ⊕ (−S), given the plane's axes in each body's own frame."""

    def shadow(body: Body, axes: Floats, other: Body) -> Silhouette:
        if isinstance(body, Model):
            return project(body.solid, axes, rtol / 20, detail_m, grown=other != 0)
        return Silhouette.disk(body)

    return Region(shadow(primary, basis, secondary), shadow(secondary, -secondary_basis, primary))
