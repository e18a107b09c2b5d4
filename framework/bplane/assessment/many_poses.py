"""A component's Pc in many poses. Averages and searches all come here.

Where the method is the union by the boundary integral, a batch of poses is one compiled call.
Otherwise each pose has an evaluator of its own. Either way, only the straight passes count.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bplane.assessment.evaluators.base import Evaluator, PartPcs
from bplane.assessment.evaluators.fixed_poses import evaluate_fixed_poses
from bplane.assessment.option_fields import Method
from bplane.assessment.options import Options
from bplane.assessment.pose_samples import PoseSamples
from bplane.assessment.problem import Component
from bplane.core.arrays import Floats, Indices
from bplane.core.averaging import REPLICATES
from bplane.core.progress import tracked
from bplane.dynamics.linear_encounter import LinearEncounter
from bplane.dynamics.projection import DETAIL_SIGMAS, depth_order, plane_and_gaussian
from bplane.geometry.focus import CENTER_X, CENTER_Y
from bplane.geometry.views import Views, areas_in_views
from bplane.integrals.boundary import integrate_in_views
from bplane.integrals.region_kernel import PC, PC_ERROR, SHARE, WHOLE
from bplane.model.model import Model

# In a mean, each pose takes only so many of a long encounter's passes, and the poses take turns.
_PASSES_A_POSE = 6


class PosePcs(NamedTuple):
    """Each pose's probability, and the error of its integral."""

    pcs: Floats
    errors: Floats


class PoseParts(NamedTuple):
    """Each part's own probability, its error and its share, in each pose (poses × parts)."""

    pcs: Floats
    errors: Floats
    shares: Floats
    integrators: list[str]


class ManyPoses(NamedTuple):
    """A component and its options, to be worked out in many poses."""

    component: Component
    options: Options
    allows_kernel: bool = True  # false where a plugin has the first claim on the region
    shares_passes: bool = False  # whether only the mean of many poses need be right

    @property
    def is_compiled(self) -> bool:
        """Whether the poses go to the kernel in batches."""
        options = self.options
        is_union = options.method is Method.UNION and options.integrator is None
        return self.allows_kernel and is_union and any(self.component.motion.pass_factors)

    def pcs(self, samples: PoseSamples) -> PosePcs:
        """The probability in each pose."""
        if not self.is_compiled:
            estimates = [each.total().estimate for each in self._evaluators(samples, "Poses")]
            pcs, errors = np.array([(each.pc, each.error) for each in estimates]).T
            return PosePcs(pcs, errors)
        found = self._integrate(samples, parts=0)
        return PosePcs(found[:, WHOLE, PC], found[:, WHOLE, PC_ERROR])

    def parts(self, samples: PoseSamples) -> PoseParts:
        """The parts' figures in each pose."""
        primary = self.component.poses.primary.body
        if self.is_compiled and isinstance(primary, Model):
            found = self._integrate(samples, len(primary.parts))[:, :WHOLE]
            names = ["boundary"] * len(primary.parts)
            return PoseParts(found[..., PC], found[..., PC_ERROR], found[..., SHARE], names)
        alone: list[PartPcs] = []
        shares = []
        for evaluator in self._evaluators(samples, "Parts"):
            alone.append(evaluator.parts())
            shares.append(evaluator.shares())
        pcs = np.array([each.pcs for each in alone])
        errors = np.array([each.errors for each in alone])
        return PoseParts(pcs, errors, np.array(shares), PartPcs.merged_names(alone))

    def areas_m2(self, samples: PoseSamples, rtol: float) -> Floats:
        """The area of each pose's collision region, on the first pass."""
        views, _ = self._views(self.component.posed_passes()[0], samples)
        return areas_in_views(views, rtol)

    def evaluator(self, samples: PoseSamples, index: int) -> Evaluator:
        """The evaluator of one pose."""
        posed = samples.applied(self.component, index)
        return evaluate_fixed_poses(posed, self.options, is_one_of_many=True)

    def _evaluators(self, samples: PoseSamples, label: str) -> Iterator[Evaluator]:
        for index in tracked(range(len(samples.weights)), label):
            yield self.evaluator(samples, index)

    def _integrate(self, samples: PoseSamples, parts: int) -> Floats:
        """What the kernel finds in each pose, summed over the passes."""
        motion = self.component.motion
        count = len(samples.weights)
        stride = 1
        if self.shares_passes and motion.inflow and count >= REPLICATES**2:
            stride = min(max(len(motion.passes) // _PASSES_A_POSE, 1), REPLICATES)
        turns = sum(np.divmod(np.arange(count), REPLICATES)) % stride
        found = np.zeros((count, parts + 1, SHARE + 1))
        passes = zip(motion.pass_factors, self.component.posed_passes(), strict=True)
        for index, (factor, encounter) in enumerate(passes):
            chosen = np.flatnonzero(turns == index % stride)
            own = samples if stride == 1 else samples.take(chosen)
            views, foci = self._views(encounter, own)
            if parts > 1:
                views = views._replace(part_orders=self._part_orders(encounter, own, views))
            weight = factor * count / len(chosen)
            found[chosen] += weight * integrate_in_views(views, foci, self.options.rtol, parts)
        return found

    def _views(self, encounter: LinearEncounter, samples: PoseSamples) -> tuple[Views, Floats]:
        """The bodies on one pass's plane, and the Gaussian there in each pose."""
        primary, secondary = self.component.poses
        count = len(samples.weights)
        plane, gaussian = plane_and_gaussian(encounter)
        if samples.origin_shifts_m is None:
            gaussian = gaussian.widened(self.component.sizes.origin_sigma_m)
        foci = np.full((count, len(gaussian.focus)), gaussian.focus)
        if samples.origin_shifts_m is not None:
            foci[:, [CENTER_X, CENTER_Y]] -= samples.origin_shifts_m @ plane.T
        views = Views(
            count,
            samples.primary.views(primary, plane, encounter.primary_axes),
            samples.secondary.views(secondary, plane, encounter.secondary_axes),
            detail_m=DETAIL_SIGMAS * gaussian.sigma_minor,
        )
        return views, foci

    def _part_orders(
        self, encounter: LinearEncounter, samples: PoseSamples, views: Views
    ) -> Indices:
        """Which part is in front of which: in each pose, or once if the primary does not move."""
        axes = encounter.primary_axes
        direction = encounter.velocity if axes is None else encounter.velocity @ axes
        rotations = samples.primary.rotations
        moves = rotations is not None or bool(samples.primary.joint_angles_deg)
        orders = []
        for pose in range(views.length if moves else 1):
            along = direction if rotations is None else direction @ rotations[pose]
            orders.append(depth_order(views.primary.body_in(pose), views.secondary.body, along))
        return np.array(orders)
