"""Decides how large the two objects are, and records where each size came from."""

from typing import NamedTuple

from bplane.conjunction.reading import Case
from bplane.conjunction.states import Conjunction, SpaceObject
from bplane.errors import InputError
from bplane.geometry.view import Body
from bplane.probability.settings import Settings


class Sizes(NamedTuple):
    """With no model, `primary` is the combined radius and `secondary` is zero."""

    primary: Body
    secondary: Body
    origin: str  # of the secondary's size, or of the combined radius
    stated_by: tuple[SpaceObject, ...] = ()  # the objects whose own radii were taken


def choose_sizes(case: Case, settings: Settings) -> Sizes:
    """The option if there is one, or else what the message says."""
    message = case if isinstance(case, Conjunction) else None
    if settings.model is not None:
        if settings.secondary is not None:
            return Sizes(settings.model, settings.secondary, "as given")
        if message and (other := message.secondary).radius_m is not None:
            return Sizes(settings.model, other.radius_m, other.radius_origin, (other,))
        cause = (
            "the secondary's size is not stated: give --secondary-radius in metres, 0 for a point "
            "(in Python, secondary=)"
        )
        raise InputError(cause, case.source, case.line)
    if settings.hbr is not None:
        return Sizes(settings.hbr, 0.0, "as given")
    if message and message.hbr_m:
        return Sizes(message.hbr_m, 0.0, "from the message's HBR")
    if message and message.primary.radius_m and message.secondary.radius_m:
        both = (message.primary, message.secondary)
        origin = ", plus ".join(f"{body.radius_m:g} m {body.radius_origin}" for body in both)
        return Sizes(message.primary.radius_m + message.secondary.radius_m, 0.0, origin, both)
    cause = "the objects' size is not stated: give the combined radius with --hbr, or a --model"
    raise InputError(cause, case.source, case.line)
