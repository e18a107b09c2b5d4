"""The loops that bound a mesh's shadow, and the merging of triangles into convex pieces."""

import math

import numpy as np

from bplane.arrays import Floats, Indices
from bplane.geometry.outline_kernel import side
from bplane.jit import helper, kernel


@kernel
def contour_loops(
    points: Floats, faces: Indices, edges: Indices, face_edges: Indices, thin: float
) -> tuple[Indices, Indices, Indices]:
    """Loops of vertices that wind round each point once for every triangle that covers it.

    Each triangle is turned anticlockwise, and edges that two of them share in opposite directions
    cancel. Returns the loops end to end, where each ends, and the faces thinner than `thin`.
    """
    flows = np.zeros(len(edges), np.int64)  # net, from each edge's lower vertex to its higher
    flat, flat_count = np.empty(len(faces), np.int64), 0
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
        vx, vy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
        doubled = side(ux, uy, vx, vy)
        if abs(doubled) <= thin * (abs(ux) + abs(uy) + abs(vx) + abs(vy)):
            flat[flat_count], flat_count = face, flat_count + 1
        sign = (doubled > 0) - (doubled < 0)
        flows[face_edges[face, 0]] += sign if a < b else -sign
        flows[face_edges[face, 1]] += sign if b < c else -sign
        flows[face_edges[face, 2]] += sign if c < a else -sign

    # Each vertex heads a linked list of the edges that leave it.
    total = 0
    for edge in range(len(edges)):
        total += abs(flows[edge])
    heads = np.full(len(points), -1, np.int64)
    targets, links, count = np.empty(total, np.int64), np.empty(total, np.int64), 0
    for edge in range(len(edges)):
        forward = int(flows[edge] > 0)
        source, target = edges[edge, 1 - forward], edges[edge, forward]
        for _ in range(abs(flows[edge])):
            targets[count], links[count], heads[source] = target, heads[source], count
            count += 1

    loops, ends, count, loop_count = np.empty(total, np.int64), np.empty(total, np.int64), 0, 0
    for start in range(len(points)):
        vertex = start
        while heads[vertex] >= 0:  # as many edges leave a vertex as reach it, so this ends at start
            loops[count], count = vertex, count + 1
            edge = heads[vertex]
            heads[vertex], vertex = links[edge], targets[edge]
            if vertex == start:
                ends[loop_count], loop_count = count, loop_count + 1
    return loops[:count], ends[:loop_count], flat[:flat_count]


@kernel
def merge_triangles(
    points: Floats, corners: Indices, twins: Indices, order: Indices
) -> tuple[Indices, Indices]:
    """Hertel and Mehlhorn's convex pieces: drop each diagonal whose ends stay convex without it.

    Half-edge h runs from `corners[h]` to the next corner of triangle h // 3, and `twins[h]` runs
    back, or is −1. Returns the pieces' vertices end to end, and where each starts.
    """
    after, before = np.empty(len(corners), np.int64), np.empty(len(corners), np.int64)
    for h in range(len(corners)):
        after[h], before[h] = h - h % 3 + (h + 1) % 3, h - h % 3 + (h + 2) % 3
    for h in order:
        twin = twins[h]
        if twin > h and after[h] != twin and before[h] != twin:
            here = _turn(points, corners[before[h]], corners[h], corners[after[after[twin]]])
            there = _turn(points, corners[before[twin]], corners[twin], corners[after[after[h]]])
            if here > 0 and there > 0:
                after[before[h]], before[after[twin]] = after[twin], before[h]
                after[before[twin]], before[after[h]] = after[h], before[twin]
                after[h] = after[twin] = -1

    pieces, starts = np.empty(len(corners), np.int64), np.zeros(len(corners) + 1, np.int64)
    count = piece = 0
    for first in range(len(corners)):
        h = first
        while after[h] >= 0:
            pieces[count], count = corners[h], count + 1
            following = after[h]
            after[h], h = -1, following
        if count > starts[piece]:
            piece += 1
            starts[piece] = count
    return pieces[:count], starts[: piece + 1]


@helper
def _turn(points: Floats, a: int, b: int, c: int) -> float:
    """Positive if a → b → c turns left or goes straight on."""
    ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    vx, vy = points[c, 0] - points[b, 0], points[c, 1] - points[b, 1]
    turn = side(ux, uy, vx, vy)
    return turn if turn != 0 else math.copysign(1.0, ux * vx + uy * vy)
