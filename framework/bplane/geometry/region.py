"""The collision region M ⊕ (−S), and its boundary by the compiled path."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bplane.core.arrays import Floats, Indices
from bplane.core.jit import as_python
from bplane.errors import InputError
from bplane.geometry.area_kernel import measure_areas
from bplane.geometry.boundary_kernel import draw_boundary
from bplane.geometry.canvas import MAX_VERTICES, Canvas, Sums, draw
from bplane.geometry.culling import sums_that_show
from bplane.geometry.ellipse_kernel import LONG, SHORT, X, Y
from bplane.geometry.figure import Figure, as_figure
from bplane.geometry.focus import Focus
from bplane.geometry.outline_kernel import OUT_OF_ROOM, Budget
from bplane.geometry.silhouette import Silhouette, by_rank
from bplane.geometry.sums_kernel import sliver_share

if TYPE_CHECKING:
    from shapely import Geometry

# Of a convex figure of one body with one of the other: in all, and once hidden ones are left out.
MAX_PAIRS = 10_000_000
MAX_SUMS = 400_000
TOO_MANY_VERTICES = f"the outline needs over {MAX_VERTICES:,} vertices"

# The rest are empirical. They decide the time taken, and never the region.
_WORTH_CULLING = 10_000  # pairs
_WORTH_SHUFFLING = 200  # pairs to a part
_CULLING_DETAIL = 1e-3  # of the primary's size; squared, it is the area allowed to a sliver


class Boundary(NamedTuple):
    """Directed edges with the region on their left, in no particular order."""

    edges: Floats  # n × 4: x0, y0, x1, y1
    sides: Indices  # n × 2: the part on the left and on the right, or −1
    error: float  # in area, weighted by the focus
    slack: float  # how far rounding or sampling may have moved an edge, in metres


@dataclass(frozen=True, eq=False)
class Region:
    """The hard-body region: the points of the encounter plane at which the two objects touch.

    It is the Minkowski sum of the two silhouettes. Lengths are in metres. An integrator usually
    needs only `figure` or `polygon`.

    Attributes:
        primary: The primary's silhouette, as a union of convex figures.
        secondary: The secondary's, already reflected through its origin.
    """

    primary: Silhouette
    secondary: Silhouette

    @property
    def margin(self) -> float | None:
        """The secondary's radius, or None unless it is a sphere and nothing was sampled."""
        if len(self.secondary.ellipses) > 1 or self.slack_m:
            return None
        (circle,) = self.secondary.ellipses.tolist()
        return circle[LONG] if circle[LONG] == circle[SHORT] else None

    @property
    def figure(self) -> Figure | None:
        """The region as one convex figure grown by a sphere, or None if it is not that."""
        return None if len(self.primary.owners) > 1 else self._one_figure

    @cached_property
    def _one_figure(self) -> Figure | None:
        margin = self.margin
        if margin is None:
            return None
        (circle,) = self.secondary.ellipses.tolist()
        shift = (circle[X], circle[Y], 0, 0, 0, 0)
        ellipses = self.primary.ellipses
        return as_figure(ellipses + shift if any(shift) else ellipses, margin)

    @property
    def slack_m(self) -> float:
        """How far the outline may be from the truth, where a curve was sampled, in metres."""
        return float(self.primary.slack + self.secondary.slack)

    def polygon(self, sides: int = 256) -> "Geometry":
        """Return the region as a shapely geometry, with `sides` to a full turn of any curve."""
        from bplane.geometry.polygons import region_polygon  # shapely is slow to import

        return region_polygon(self.primary, self.secondary, sides)

    def area(self, rtol: float = 1e-6) -> float:
        """Return the area in m², to the relative tolerance `rtol`."""
        return float(self.shares(1, rtol)[0])

    def moments(self, rtol: float = 1e-6) -> tuple[float, Floats]:
        """Return the area in m², to the relative tolerance `rtol`, and the centroid in metres."""
        areas = np.zeros((1, 1))
        edges = fill_areas(self.sums(), rtol, areas)
        area = float(areas[0, 0])
        if area <= 0:
            return 0.0, np.zeros(2)
        origin = edges[0, :2]
        starts, ends = edges[:, :2] - origin, edges[:, 2:] - origin
        doubled = starts[:, X] * ends[:, Y] - starts[:, Y] * ends[:, X]
        return area, origin + doubled @ (starts + ends) / (6 * area)

    def shares(self, parts: int, rtol: float, guess_m2: float = math.inf) -> Floats:
        """Return the m² left to each of `parts` parts once those before it have taken theirs.

        `rtol` applies to the whole area. `guess_m2` is accepted, and has no effect.
        """
        shares = np.zeros((1, parts))
        fill_areas(self.sums(), rtol, shares)
        return np.asarray(np.maximum(shares[0], 0.0))

    def boundary(self, focus: Focus, budget: float, owned: bool = False) -> Boundary | None:
        """Return the boundary as straight edges, or None if it would need too many.

        Args:
            focus: A Gaussian's `focus`. Curves are drawn finest where that is densest.
            budget: The most probability between an arc and its chord.
            owned: Whether the edges between parts come too. The earlier part takes an overlap.
        """
        sums = self.sums()
        drawn = (OUT_OF_ROOM, 0.0, 0.0)

        def attempt(canvas: Canvas, is_last: bool) -> bool:
            nonlocal drawn
            drawn = draw_boundary(sums, focus, Budget(float(budget), math.inf), owned, canvas)
            return drawn[0] != OUT_OF_ROOM

        canvas = draw(sums, attempt)
        count, error, rounding = drawn
        if count == OUT_OF_ROOM:
            return None
        edges, sides = canvas.edges[:count].copy(), canvas.sides[:count].copy()
        return Boundary(edges, sides, error, self.slack_m + rounding)

    @property
    def share(self) -> float:
        """The share of a tolerance that makes a good first budget for `boundary`."""
        return float(as_python(sliver_share)(self._pair_count))

    @property
    def packed(self) -> tuple[Floats, Indices, Floats, Indices, Indices]:
        """Each silhouette's ellipses and starts, and the pairs of figures that make the region."""
        primary, secondary = self.primary, self.secondary
        pairs = self.sums().pairs[0]
        return primary.ellipses, primary.starts, secondary.ellipses, secondary.starts, pairs

    def rough_edges(self) -> Floats:
        """Return the boundary's edges (x0, y0, x1, y1), with two for each arc, in no order."""
        return _edges(self.sums(), math.inf)

    def sums(self, order: Indices | None = None) -> Sums:
        """Return the region as the kernels take it, with the parts in some order."""
        if self._is_crowded:
            pairs = self._pairs_that_show
        else:
            pairs = all_pairs(len(self.primary.owners), len(self.secondary.owners))
        if order is not None:
            pairs = pairs[by_rank(self.primary.owners[pairs[:, 0]], order)]
        return self._sums_of(pairs)

    def part(self, owner: int) -> "Region":
        """Return the region of the primary's part with this index, as if it were alone."""
        return Region(self.primary.part(owner), self.secondary)

    def _sums_of(self, pairs: Indices) -> Sums:
        primary, secondary = self.primary, self.secondary
        return Sums(
            primary.ellipses[None],
            primary.starts[None],
            secondary.ellipses[None],
            secondary.starts[None],
            pairs[None],
            primary.owners,
        )

    @property
    def _pair_count(self) -> int:
        return len(self.primary.owners) * len(self.secondary.owners)

    @property
    def _is_crowded(self) -> bool:
        """Whether there are so many sums that the union gains from `sums_that_show`."""
        pairs = self._pair_count
        if pairs >= _WORTH_CULLING:
            return True
        if pairs < _WORTH_SHUFFLING:  # too few even for one part, so the parts need no counting
            return False
        return pairs >= _WORTH_SHUFFLING * len(np.unique(self.primary.owners))

    @cached_property
    def _pairs_that_show(self) -> Indices:
        if self._pair_count > MAX_PAIRS:
            raise self._too_many_sums()
        # A curve's polygon is drawn this close to it, far within a cell of the culling's grid.
        sliver_m2 = (_CULLING_DETAIL * np.abs(self.primary.ellipses).max()) ** 2

        def outline(pairs: Indices) -> Floats:
            return _edges(self._sums_of(pairs), sliver_m2)

        pairs = sums_that_show(self.primary, self.secondary, outline)
        if len(pairs) > MAX_SUMS:
            raise self._too_many_sums()
        return np.ascontiguousarray(pairs)

    def _too_many_sums(self) -> InputError:
        primary, secondary = len(self.primary.owners), len(self.secondary.owners)
        return InputError(
            f"the two silhouettes have {primary:,} and {secondary:,} convex pieces, so the "
            f"hard-body region needs over the limit of {MAX_SUMS:,} Minkowski sums; simplify one "
            "of the models"
        )


def fill_areas(sums: Sums, rtol: float, shares: Floats, sliver_m2: float = 0.0) -> Floats:
    """Run `measure_areas`. The last view's edges are returned, and last until the next drawing."""
    count = OUT_OF_ROOM

    def attempt(canvas: Canvas, is_last: bool) -> bool:
        nonlocal count
        count = measure_areas(sums, float(rtol), float(sliver_m2), canvas, shares)
        return count != OUT_OF_ROOM

    canvas = draw(sums, attempt)
    if count == OUT_OF_ROOM:
        raise InputError(TOO_MANY_VERTICES)
    return canvas.edges[:count]


def _edges(sums: Sums, sliver_m2: float) -> Floats:
    return fill_areas(sums, math.inf, np.zeros((1, 1)), sliver_m2).copy()


@lru_cache(maxsize=64)
def all_pairs(primary: int, secondary: int) -> Indices:
    """Each of so many figures of the primary, with each of the secondary's."""
    return np.column_stack(np.divmod(np.arange(primary * secondary, dtype=np.int64), secondary))
