"""A case with everything settled that its Pc depends on: sizes, dynamics and poses."""

from typing import NamedTuple

import numpy as np

from bplane.assessment.option_fields import Method
from bplane.assessment.options import Options
from bplane.assessment.pose import Poses
from bplane.assessment.sizes import Sizes
from bplane.assessment.verdict import DEFAULT_THRESHOLDS, Thresholds
from bplane.attitude.modes import AttitudeMode
from bplane.conjunction.case import Case
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.dynamics.encounter_model import EncounterModel
from bplane.dynamics.linear_encounter import LinearEncounter, carry_axes
from bplane.dynamics.modes import Dynamics
from bplane.dynamics.projection import BPlaneProjection, project_encounter
from bplane.montecarlo.bounding_tree import bounding_tree, margin_of
from bplane.montecarlo.line_kernel import Trees


class Component(NamedTuple):
    """A whole case, or one conjunction of a mixture, with its own dynamics."""

    weight: float  # its probability
    case: Case
    sizes: Sizes
    motion: EncounterModel
    poses: Poses
    # Where one sample of the origins' error puts the primary, in the frame of the first pass.
    origin_shift_m: Floats | None = None

    @property
    def tumbling_bodies(self) -> int:
        """How many of the two bodies tumble."""
        return self.poses.count_open(AttitudeMode.TUMBLING)

    @property
    def is_averaged(self) -> bool:
        """Whether its Pc is a mean over poses."""
        return bool(self.tumbling_bodies) or self.sizes.is_uncertain

    def with_poses(self, poses: Poses) -> "Component":
        """The same encounter with the bodies in other poses."""
        return self._replace(poses=poses)

    def posed_passes(self) -> list[LinearEncounter]:
        """Each pass with the bodies' axes, which keep their attitudes in LVLH throughout."""
        primary, secondary = self.poses
        first = self.motion.passes[0]
        return [
            each.with_axes(
                carry_axes(primary.axes, first.primary_axes, each.primary_axes),
                carry_axes(secondary.axes, first.secondary_axes, each.secondary_axes),
            )
            for each in self.motion.passes
        ]

    def project(self, rtol: float) -> list[BPlaneProjection]:
        """Each pass on its b-plane. An origins' error that was not sampled widens the Gaussian."""
        primary, secondary = self.poses
        passes = self.posed_passes()
        sigma_m = self.sizes.origin_sigma_m
        if self.origin_shift_m is not None:
            passes = [each._replace(miss=each.miss - self.origin_shift_m) for each in passes]
            sigma_m = 0.0
        return [
            project_encounter(each, primary.body, secondary.body, rtol, sigma_m) for each in passes
        ]

    def trees_in_lvlh(self) -> Trees:
        """Both bodies as they stand in the primary's LVLH frame, for paths to be tested against."""
        primary, secondary = self.poses
        inverse = np.asarray(self.motion.passes[0].primary_axes).T
        shift_m = None if self.origin_shift_m is None else inverse @ self.origin_shift_m
        return (
            bounding_tree(primary.body, inverse @ np.asarray(primary.axes), shift_m),
            bounding_tree(secondary.body, inverse @ np.asarray(secondary.axes)),
            margin_of(primary.body, secondary.body),
        )


class Problem(NamedTuple):
    """What `solve` answers, and what a study varies."""

    case: Case  # the caller's own, a mixture included
    options: Options
    components: tuple[Component, ...]  # the riskiest first
    worst_ypr: list[float] | None = None  # the primary's, where its worst attitude was sought
    diagnostics: tuple[Diagnostic, ...] = ()  # of that search

    @property
    def riskiest(self) -> Component:
        """The component that stands for all in words and pictures."""
        return self.components[0]

    @property
    def thresholds(self) -> Thresholds:
        """Those of the verdict."""
        return self.options.thresholds or DEFAULT_THRESHOLDS

    @property
    def is_shaped(self) -> bool:
        """Whether the primary is a model, and not a sphere."""
        return self.options.model is not None

    @property
    def is_long(self) -> bool:
        """Whether any component is a long encounter."""
        return any(each.motion.inflow for each in self.components)

    @property
    def is_sampled(self) -> bool:
        """Whether Pc rests on samples of poses, times or paths, so that it may err either way."""
        return self.is_averaged or self.is_long or self.options.method is Method.MONTE_CARLO

    @property
    def is_linear(self) -> bool:
        """Whether every component takes the relative motion as a straight line."""
        return all(each.motion.dynamics is Dynamics.LINEAR for each in self.components)

    @property
    def tumbles(self) -> bool:
        """Whether a body tumbles in any component."""
        return any(each.tumbling_bodies for each in self.components)

    @property
    def is_uncertain(self) -> bool:
        """Whether a size, an origin, an attitude or a joint is stated to be in doubt."""
        return any(each.sizes.is_uncertain for each in self.components)

    @property
    def is_averaged(self) -> bool:
        """Whether Pc is a mean over poses, for either of those reasons."""
        return any(each.is_averaged for each in self.components)

    @property
    def seeks_worst(self) -> bool:
        """Whether a body's attitude is the worst for this case, and so changes with the case."""
        return AttitudeMode.WORST in (self.options.attitude, self.options.secondary_attitude)

    @property
    def sphere_radius_m(self) -> float:
        """The combined radius that holds both bodies in every component."""
        return max(each.sizes.reach_m for each in self.components)
