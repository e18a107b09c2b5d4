"""A case and its settings, reduced to a region and a Gaussian on the b-plane."""

from dataclasses import dataclass

import numpy as np

from bplane.arrays import EPSILON, Floats
from bplane.conjunction.linear import relative_state
from bplane.conjunction.reading import Case
from bplane.conjunction.states import Conjunction
from bplane.errors import InputError
from bplane.geometry.region import Region
from bplane.geometry.silhouette import Silhouette, plane_basis
from bplane.geometry.view import Body, collision_region, radius_of
from bplane.model.model import Model
from bplane.probability.gaussian import Gaussian
from bplane.probability.settings import Settings
from bplane.rotations import from_ypr


@dataclass(slots=True)
class Scene:
    """Two bodies, and how one passes the other. Vectors are in the primary's body frame."""

    primary: Body
    secondary: Body
    direction: Floats
    basis: Floats  # the plane's axes, as rows
    gaussian: Gaussian
    region: Region

    @property
    def part_names(self) -> list[str]:
        """The primary's parts; a bare sphere is one part."""
        if isinstance(self.primary, Model):
            return [part.name for part in self.primary.parts]
        return ["sphere"]

    @property
    def sphere_radius(self) -> float:
        """The combined radius of the spheres that hold the two bodies."""
        return radius_of(self.primary) + radius_of(self.secondary)

    @property
    def sphere(self) -> Region:
        """The region of those spheres."""
        return Region(Silhouette.disk(self.sphere_radius), Silhouette.disk(0.0))


def make_scene(case: Case, settings: Settings, primary: Body, secondary: Body) -> Scene:
    """The scene of a straight-line encounter."""
    if isinstance(case, Conjunction):
        direction, miss, covariance = relative_state(case)
        ours = _turned(case.primary.lvlh, settings.ypr)
        theirs = _turned(case.secondary.lvlh, settings.secondary_ypr)
    else:
        direction, miss, covariance = case.direction, case.miss, case.covariance
        ours, theirs = _turned(None, settings.ypr), _turned(None, settings.secondary_ypr)
    if ours is not None:
        direction = direction @ ours
    basis = plane_basis(direction)
    plane = basis if ours is None else basis @ ours.T  # the same axes, in the case's frame
    try:
        noise = 8 * EPSILON * (covariance[0, 0] + covariance[1, 1] + covariance[2, 2])
        gaussian = Gaussian.from_moments(plane.dot(miss), plane.dot(covariance).dot(plane.T), noise)
    except InputError as error:
        raise InputError(error.cause, case.source, case.line) from None
    their_basis = plane if theirs is None else plane @ theirs
    region = collision_region(
        primary, secondary, basis, their_basis, settings.rtol, gaussian.sigma_minor / 4
    )
    return Scene(primary, secondary, direction, basis, gaussian, region)


def _turned(axes: Floats | None, ypr: Floats | None) -> Floats | None:
    """A body's axes as columns; None stands for the frame's own."""
    if ypr is None:
        return axes
    turn = from_ypr(*ypr.tolist())
    return turn if axes is None else np.asarray(axes @ turn)
