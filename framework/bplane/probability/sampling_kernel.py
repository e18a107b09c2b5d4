"""Whether straight lines pass within some distance of a body, in three dimensions.

This shares nothing with the projection and the union, so that it can check them. A body is a tree
of bounding spheres over convex pieces, each the hull of some ellipsoids.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bplane.arrays import Floats, Indices
from bplane.jit import helper, kernel

Vector = tuple[float, float, float]
# Ellipsoids' centres and axes; and by node, a sphere (x, y, z, r) and (first, end, left, right):
# a leaf's ellipsoids, or else its children. The root is the last node.
Tree = tuple[Floats, Floats, Floats, Indices]

_MOST_STEPS = 60


@kernel
def lines_that_hit(
    points: Floats, direction: Vector, ours: Tree, theirs: Tree, margin: float
) -> NDArray[np.bool_]:
    """Whether their body, moved along the line through each point, comes within `margin`."""
    hits = np.zeros(len(points), np.bool_)
    stack = np.empty((256, 2), np.int64)
    for k in range(len(points)):
        point = (points[k, 0], points[k, 1], points[k, 2])
        hits[k] = _line_hits(point, direction, ours, theirs, margin, stack)
    return hits


@helper
def _line_hits(
    point: Vector, direction: Vector, ours: Tree, theirs: Tree, margin: float, stack: Indices
) -> bool:
    stack[0, 0], stack[0, 1], top = len(ours[2]) - 1, len(theirs[2]) - 1, 1
    while top > 0:
        top -= 1
        i, j = stack[top, 0], stack[top, 1]
        apart = _across(
            _plus(_plus(_row(ours[2], i), _row(theirs[2], j), -1.0), point, -1.0), direction
        )
        if _dot(apart, apart) > (ours[2][i, 3] + theirs[2][j, 3] + margin) ** 2:
            continue
        our_leaf, their_leaf = ours[3][i, 2] < 0, theirs[3][j, 2] < 0
        if our_leaf and their_leaf:
            if _pieces_touch(point, direction, ours, i, theirs, j, margin):
                return True
            continue
        open_ours = their_leaf or (not our_leaf and ours[2][i, 3] >= theirs[2][j, 3])
        for child in range(2, 4):
            stack[top, 0] = ours[3][i, child] if open_ours else i
            stack[top, 1] = j if open_ours else theirs[3][j, child]
            top += 1
    return False


@helper
def _pieces_touch(
    point: Vector, direction: Vector, ours: Tree, i: int, theirs: Tree, j: int, margin: float
) -> bool:
    """Gilbert, Johnson and Keerthi's search for the nearest approach of two convex pieces.

    It works on offsets from the line to points of (our piece − their piece).
    """
    start = _plus(_row(ours[0], ours[3][i, 0]), _row(theirs[0], theirs[3][j, 0]), -1.0)
    nearest = first = second = _across(_plus(start, point, -1.0), direction)
    for _ in range(_MOST_STEPS):
        nearest = _across(nearest, direction)  # when it is tiny, its rounding points anywhere
        squared = _dot(nearest, nearest)
        if squared <= margin * margin + 1e-26 * _dot(first, first):
            return True
        toward = (-nearest[0], -nearest[1], -nearest[2])
        tip = _plus(_farthest(ours, i, toward), _farthest(theirs, j, nearest), -1.0)
        tip = _across(_plus(tip, point, -1.0), direction)
        if _dot(tip, nearest) > margin * math.sqrt(squared):
            return False  # a plane keeps them further apart than the margin
        a, b, c = (
            _turn(first, second, direction),
            _turn(second, tip, direction),
            _turn(tip, first, direction),
        )
        if a != 0 and min(a * b, a * c) >= 0:
            return True  # the line goes through the triangle
        by_first, by_second = _nearest_on(first, tip), _nearest_on(second, tip)
        if _dot(by_first, by_first) <= _dot(by_second, by_second):
            nearest, second = by_first, tip
        else:
            nearest, first = by_second, tip
    return True  # it grazes, to within rounding


@helper
def _farthest(tree: Tree, node: int, toward: Vector) -> Vector:
    centers, axes, _, nodes = tree
    best, most = (0.0, 0.0, 0.0), -math.inf
    for k in range(nodes[node, 0], nodes[node, 1]):
        x, y, z = _row(axes[k], 0), _row(axes[k], 1), _row(axes[k], 2)
        own = _plus(_plus(_plus((0.0, 0.0, 0.0), x, toward[0]), y, toward[1]), z, toward[2])
        tip, length = _row(centers, k), math.sqrt(_dot(own, own))
        if length > 0:
            tip = _plus(tip, (_dot(x, own), _dot(y, own), _dot(z, own)), 1 / length)
        if _dot(tip, toward) > most:
            best, most = tip, _dot(tip, toward)
    return best


@helper
def _nearest_on(a: Vector, b: Vector) -> Vector:
    step = _plus(b, a, -1.0)
    return _plus(a, step, min(max(-_dot(a, step) / (_dot(step, step) + 1e-300), 0.0), 1.0))


@helper
def _across(a: Vector, direction: Vector) -> Vector:
    return _plus(a, direction, -_dot(a, direction))


@helper
def _turn(a: Vector, b: Vector, axis: Vector) -> float:
    cross = (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])
    return _dot(cross, axis)


@helper
def _row(array: Floats, row: int) -> Vector:
    return array[row, 0], array[row, 1], array[row, 2]


@helper
def _plus(a: Vector, b: Vector, factor: float) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@helper
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
