"""A mesh's exact shadow, concave and with its holes, as convex pieces."""

import numpy as np
from manifold3d import CrossSection, triangulate

from bplane.arrays import Floats, Indices
from bplane.errors import BplaneError
from bplane.geometry.mesh_kernel import contour_loops, merge_triangles
from bplane.model.pieces import Mesh

# manifold3d resolves about 1e-8 in absolute terms, so every shadow is brought to this size first.
_WORKING_SIZE = 1e4
_THIN = 1e-5  # at that size: a triangle this thin may be lost, and is taken for a segment


def convex_shadow(mesh: Mesh, basis: Floats, grown: bool) -> tuple[Floats, Indices, float]:
    """Points, where each convex piece of them starts, and how far they may be from the truth.

    A triangle seen edge-on has no area, but it does once it is `grown`, so it stays as a segment.
    """
    points = mesh.vertices @ basis.T
    x, y = points.T
    low, high = np.array([x.min(), y.min()]), np.array([x.max(), y.max()])
    middle, unit = (low + high) / 2, float((high - low).max()) / _WORKING_SIZE or 1.0
    points = (points - middle) / unit
    loops, ends, flat = contour_loops(points, mesh.faces, *mesh.edges, _THIN)
    outline = CrossSection(np.split(points[loops], ends[:-1])) if len(ends) else CrossSection()
    corners, starts = convex_pieces(outline.to_polygons())
    if grown and len(flat):
        segments = _uncovered(points[mesh.faces[flat]], outline)
        starts = np.concatenate([starts, starts[-1] + 2 * np.arange(1, len(segments) + 1)])
        corners = np.concatenate([corners, segments.reshape(-1, 2)])
    if not len(corners):
        corners, starts = points[:1], np.arange(2)
    return corners * unit + middle, starts, _THIN * unit / 100


def convex_pieces(rings: list[Floats]) -> tuple[Floats, Indices]:
    """Convex pieces that tile a region: their corners end to end, and where each starts."""
    if not rings:
        return np.empty((0, 2)), np.zeros(1, dtype=np.int64)
    points = np.concatenate(rings)
    triangles = np.asarray(triangulate(rings), dtype=np.int64)
    _check_tiling(points[triangles])
    # Neighbours in the list are then neighbours on the plane, which the union kernel makes use of.
    sources = triangles[np.argsort(points[triangles[:, 0], 0])]
    targets = np.roll(sources, -1, axis=1).ravel()
    sources = sources.ravel()
    keys, reverse = sources * len(points) + targets, targets * len(points) + sources
    by_key = np.argsort(keys)
    twins = by_key[np.minimum(np.searchsorted(keys[by_key], reverse), len(keys) - 1)]
    twins = np.where((keys[twins] == reverse) & (twins[twins] == np.arange(len(keys))), twins, -1)
    longest_first = np.argsort(-np.abs(points[targets] - points[sources]).sum(axis=1))
    corners, starts = merge_triangles(points, sources, twins, longest_first)
    return points[corners], starts


def _check_tiling(triangles: Floats) -> None:
    """Triangles that overlap, or face backward, would reach outside the region."""
    u, v = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    areas = u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]
    if -areas[areas < 0].sum() > 1e-7 * areas.sum() + _THIN * _WORKING_SIZE:
        raise BplaneError("manifold3d could not triangulate a mesh's outline in this direction")


def _uncovered(triangles: Floats, outline: CrossSection) -> Floats:
    """The longest edges of flat triangles, but for those that the outline holds."""
    import shapely  # slow to import

    steps = np.roll(triangles, -1, axis=1) - triangles
    longest = np.abs(steps).sum(axis=2).argmax(axis=1)
    starts = triangles[np.arange(len(triangles)), longest]
    segments = np.stack([starts, starts + steps[np.arange(len(triangles)), longest]], axis=1)
    if outline.is_empty():
        return np.unique(segments, axis=0)
    cover = shapely.MultiPolygon(
        [
            (rings[0], rings[1:])
            for rings in map(_outer_first, outline.offset(4 * _THIN).decompose())
        ]
    )
    shapely.prepare(cover)
    return np.unique(segments[~shapely.covers(cover, shapely.linestrings(segments))], axis=0)


def _outer_first(component: CrossSection) -> list[Floats]:
    return sorted(component.to_polygons(), key=lambda ring: float(ring[:, 0].min()))
