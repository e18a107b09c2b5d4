"""Two bodies in many views, each with its own attitudes, joint angles and radius.

A batch of views goes to a kernel in one call, and the batches share the machine's cores.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple, TypeVar

import numpy as np

from bplane.core.arrays import Floats, Indices
from bplane.core.parallel import map_in_threads
from bplane.core.progress import tracked
from bplane.geometry.canvas import Sums
from bplane.geometry.ellipse_kernel import LONG, UX
from bplane.geometry.region import Region, all_pairs, fill_areas
from bplane.geometry.silhouette import Silhouette, by_rank, project_in_views, project_linked
from bplane.geometry.view import collision_region, is_costly
from bplane.model.bodies import Body
from bplane.model.model import Model

NO_ANGLES: Mapping[str, Floats] = MappingProxyType({})

Array = TypeVar("Array", Floats, Indices)

_SUMS_A_BATCH = 2048  # some milliseconds of work, and little enough memory for the cache

# Given a batch's sums, which of the views it holds, and the slack of its figures in metres.
Work = Callable[[Sums, slice, float], Floats]


class BodyViews(NamedTuple):
    """One body in each view. An array of length 1 serves all views."""

    body: Body
    bases: Floats  # the plane's axes in the body's frame (views × 2 × 3)
    joint_angles_deg: Mapping[str, Floats] = NO_ANGLES  # of the joints that differ among them
    radii_m: Floats | None = None  # of a sphere whose size differs

    def take(self, views: slice) -> "BodyViews":
        """Some of the views."""
        angles = {name: each[views] for name, each in self.joint_angles_deg.items()}
        radii_m = None if self.radii_m is None else self.radii_m[views]
        return BodyViews(self.body, _taken(self.bases, views), angles, radii_m)

    def body_in(self, view: int) -> Body:
        """The body as it stands in one view."""
        if self.radii_m is not None:
            return float(self.radii_m[view])
        if not (isinstance(self.body, Model) and self.joint_angles_deg):
            return self.body
        angles = {name: float(each[view]) for name, each in self.joint_angles_deg.items()}
        return replace(self.body, joints={**self.body.joints, **angles})


class Views(NamedTuple):
    """Both bodies, and for each view, or for all, the order in which the parts take overlaps."""

    length: int
    primary: BodyViews
    secondary: BodyViews
    part_orders: Indices | None = None
    detail_m: float = math.inf  # the finest that matters, where a curve has to be sampled


def areas_in_views(views: Views, rtol: float) -> Floats:
    """Each view's area in m²."""

    def measure(sums: Sums, batch: slice, slack_m: float) -> Floats:
        shares = np.empty((batch.stop - batch.start, 1))
        fill_areas(sums, rtol, shares)
        return np.maximum(shares, 0.0)

    return work_on_views(views, measure, rtol, "Areas")[:, 0]


def areas_when_grown(shadow: Silhouette, radii_m: Floats, rtol: float, parts: int) -> Floats:
    """Each part's share in m² of one shadow, grown by each of some radii (radii × parts)."""
    sums = Region(shadow, Silhouette.disk(0.0)).sums()
    disks, starts = _disks(radii_m)
    shares = np.empty((len(radii_m), parts))
    fill_areas(sums._replace(secondary=disks, secondary_starts=starts), rtol, shares)
    return np.asarray(np.maximum(shares, 0.0))


def work_on_views(views: Views, work: Work, rtol: float, label: str) -> Floats:
    """What some work gives for each view. `label` names it in a progress bar."""
    bodies = (views.primary.body, views.secondary.body)
    goes_alone = is_costly(*bodies)
    size = 1
    if not goes_alone:
        figures = [len(body.solid.owners) for body in bodies if isinstance(body, Model)]
        size = min(_SUMS_A_BATCH // math.prod(figures), _SUMS_A_BATCH // 8)

    def on_a_batch(first: int) -> Floats:
        batch = slice(first, min(first + size, views.length))
        sums, slack_m = _one_view(views, batch, rtol) if goes_alone else (_many(views, batch), 0.0)
        return work(sums, batch, slack_m)

    if views.length <= size:
        return on_a_batch(0)
    firsts = tracked(range(0, views.length, size), label)
    return np.concatenate(list(map_in_threads(on_a_batch, firsts)))


def _one_view(views: Views, batch: slice, rtol: float) -> tuple[Sums, float]:
    """A mesh has other figures in each view, and very many sums are worth culling."""
    primary, secondary = views.primary.take(batch), views.secondary.take(batch)
    region = collision_region(
        primary.body_in(0),
        secondary.body_in(0),
        primary.bases[0],
        secondary.bases[0],
        rtol,
        views.detail_m,
    )
    order = None if views.part_orders is None else _taken(views.part_orders, batch)[0]
    return region.sums(order), region.slack_m


def _many(views: Views, batch: slice) -> Sums:
    primary, primary_starts = _shadows(views.primary.take(batch), 1.0)
    secondary, secondary_starts = _shadows(views.secondary.take(batch), -1.0)
    body = views.primary.body
    owners = body.solid.owners if isinstance(body, Model) else np.zeros(1, np.int64)
    pairs = all_pairs(len(owners), secondary_starts.shape[1] - 1)
    ordered = pairs[None]
    if views.part_orders is not None:
        orders = _taken(views.part_orders, batch)
        ordered = np.array([pairs[by_rank(owners[pairs[:, 0]], order)] for order in orders])
    return Sums(primary, primary_starts, secondary, secondary_starts, ordered, owners)


def _shadows(views: BodyViews, sign: float) -> tuple[Floats, Indices]:
    """A body's ellipses and their figures' starts in each view. A sign of −1 reflects it."""
    body = views.body
    if not isinstance(body, Model):
        return _disks(np.array([body]) if views.radii_m is None else views.radii_m)
    if not views.joint_angles_deg:
        return project_in_views(body.solid, sign * views.bases)
    frames = body.rig.frames({**body.joints, **views.joint_angles_deg})
    seen = sign * views.bases[:, None] @ frames[:, :, :3]  # views × frames × 2 × 4
    solid, hull_frames = body.rig.at_rest
    return project_linked(solid, hull_frames, seen[..., :3], np.ascontiguousarray(seen[..., 3]))


def _disks(radii_m: Floats) -> tuple[Floats, Indices]:
    disks = np.zeros((len(radii_m), 1, 6))
    disks[:, 0, UX] = 1.0
    disks[:, 0, LONG:] = radii_m[:, None]
    return disks, np.tile(np.arange(2, dtype=np.int64), (len(disks), 1))


def _taken(array: Array, views: slice) -> Array:
    return array if len(array) == 1 else array[views]
