"""Leaves out the Minkowski sums that lie deep inside others.

Two meshes make millions of pairs of convex pieces, and nearly all are far from the boundary.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from bplane.arrays import Floats
from bplane.geometry.ellipse_kernel import LONG
from bplane.geometry.polygons import region_polygon
from bplane.geometry.silhouette import Silhouette

_LARGEST = 24  # figures of each body, whose sums cover the inside
_CELLS = 512


def hidden_sums(ours: Silhouette, theirs: Silhouette) -> NDArray[np.bool_]:
    """For each figure of ours and each of theirs, whether its own part's largest sums hold it."""
    hidden = np.zeros((len(ours.owners), len(theirs.owners)), dtype=np.bool_)
    our_boxes, their_boxes = _boxes(ours), _boxes(theirs)
    their_largest = _largest(theirs)
    for owner in np.unique(ours.owners):
        figures = np.flatnonzero(ours.owners == owner)
        if len(figures) * len(theirs.owners) < 4 * _LARGEST**2:
            continue
        our_largest = figures[_largest(ours.select(figures))]
        inside = region_polygon(ours.select(our_largest), theirs.select(their_largest), 64)
        low = our_boxes[figures, :2].min(axis=0) + their_boxes[:, :2].min(axis=0)
        high = our_boxes[figures, 2:].max(axis=0) + their_boxes[:, 2:].max(axis=0)
        cell = (high - low).max() / (_CELLS - 1)
        x, y = low[:, None] + cell * (np.arange(_CELLS) + 0.5)
        # Shrunk by more than half a cell's diagonal, and by more than a 64-gon's excess.
        bare = ~shapely.contains_xy(inside.buffer(-1.2 * cell), x[:, None], y)
        counts = np.pad(bare.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        for figure in figures:
            spans = ((our_boxes[figure] + their_boxes - np.tile(low, 2)) / cell).astype(np.int64)
            left, bottom, right, top = np.clip(spans + np.array([0, 0, 1, 1]), 0, _CELLS).T
            within = counts[right, top] - counts[left, top] - counts[right, bottom]
            hidden[figure] = within + counts[left, bottom] == 0
        hidden[np.ix_(our_largest, their_largest)] = False
    return hidden


def _boxes(shadow: Silhouette) -> Floats:
    centers, reach = shadow.ellipses[:, :2], shadow.ellipses[:, LONG, None]
    low = np.minimum.reduceat(centers - reach, shadow.starts[:-1])
    return np.hstack([low, np.maximum.reduceat(centers + reach, shadow.starts[:-1])])


def _largest(shadow: Silhouette) -> NDArray[np.int64]:
    """The figures that reach farthest, which is what matters once they are grown."""
    boxes = _boxes(shadow)
    return np.sort(np.argsort(-np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T))[:_LARGEST])
