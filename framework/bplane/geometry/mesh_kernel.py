"""The loops that bound a mesh's shadow, and its cutting into convex pieces."""

import numpy as np

from bplane.core.arrays import Floats, Indices
from bplane.core.jit import helper, kernel
from bplane.geometry.canvas import X0, X1, Y0, Y1
from bplane.geometry.polygon_kernel import side

# The columns of a convex piece that the sweep has opened: two edges, and the piece's number.
_FLOOR, _CEILING, _PIECE = range(3)
_NONE = -1
_LEFT_TURN, _RIGHT_TURN = 1, -1


@kernel
def contour_loops(
    points: Floats, faces: Indices, edges: Indices, face_edges: Indices, thin: float
) -> tuple[Indices, Indices, Indices]:
    """Loops of vertices that wind round each point once for every triangle that covers it.

    Each triangle is turned anticlockwise, and edges that two of them share in opposite directions
    cancel. Returns the loops end to end, where each ends, and the faces thinner than `thin`.
    """
    flows = np.zeros(len(edges), np.int64)  # net, from each edge's lower vertex to its higher
    flat = np.empty(len(faces), np.int64)
    flat_count = 0
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
        vx, vy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
        doubled = side(ux, uy, vx, vy)
        if abs(doubled) <= thin * (abs(ux) + abs(uy) + abs(vx) + abs(vy)):
            flat[flat_count] = face
            flat_count += 1
        sign = int(doubled > 0) - int(doubled < 0)
        flows[face_edges[face, 0]] += sign if a < b else -sign
        flows[face_edges[face, 1]] += sign if b < c else -sign
        flows[face_edges[face, 2]] += sign if c < a else -sign

    # Each vertex heads a linked list of the edges that leave it.
    total = 0
    for edge in range(len(edges)):
        total += abs(flows[edge])
    heads = np.full(len(points), _NONE, np.int64)
    targets = np.empty(total, np.int64)
    links = np.empty(total, np.int64)
    count = 0
    for edge in range(len(edges)):
        forward = int(flows[edge] > 0)
        source, target = edges[edge, 1 - forward], edges[edge, forward]
        for _ in range(abs(flows[edge])):
            targets[count] = target
            links[count] = heads[source]
            heads[source] = count
            count += 1

    loops = np.empty(total, np.int64)
    ends = np.empty(total, np.int64)
    count = loop_count = 0
    for start in range(len(points)):
        vertex = start
        while heads[vertex] >= 0:  # as many edges leave a vertex as reach it, so this ends at start
            loops[count] = vertex
            count += 1
            edge = heads[vertex]
            heads[vertex] = links[edge]
            vertex = targets[edge]
            if vertex == start:
                ends[loop_count] = count
                loop_count += 1
    return loops[:count], ends[:loop_count], flat[:flat_count]


@kernel
def sweep_pieces(edges: Floats, cuts: Floats) -> tuple[Floats, Indices]:
    """Cuts a region into convex pieces with upright lines, wherever it stops being convex.

    `edges` (x0, y0, x1, y1) have x0 < x1 and are sorted by x0; `cuts` are all their x, rising.
    Between two cuts, the edges pair up from below into floors and ceilings. Returns the pieces'
    corners from left to right, and for each 2 · piece, plus 1 if it is on the ceiling.
    """
    room = 20 * len(edges)  # doubled whenever it runs short
    corners = np.empty((room, 2))
    tags = np.empty(room, np.int64)
    active = np.empty(len(edges), np.int64)  # the edges that cross the slab, from below
    heights = np.empty(len(edges))
    before = np.empty((len(edges), 3), np.int64)  # the pieces open in the last slab
    now = np.empty((len(edges), 3), np.int64)
    count = pieces = waiting = alive = open_before = 0
    for slab in range(len(cuts)):
        x = cuts[slab]
        kept = 0
        for k in range(alive):
            active[kept] = active[k]
            kept += edges[active[k], X1] > x
        while waiting < len(edges) and edges[waiting, X0] <= x:
            active[kept] = waiting
            kept += 1
            waiting += 1
        alive = kept
        for k in range(alive):  # an insertion sort, because the order hardly changes
            edge = active[k]
            height = _height(edges, edge, x) + _height(edges, edge, cuts[slab + 1])
            place = k
            while place > 0 and heights[place - 1] > height:
                active[place] = active[place - 1]
                heights[place] = heights[place - 1]
                place -= 1
            active[place] = edge
            heights[place] = height

        if count + 4 * (alive + open_before) > len(tags):
            corners = np.concatenate((corners, corners))
            tags = np.concatenate((tags, tags))
        unmatched = 0
        for new in range(alive // 2):
            floor, ceiling = active[2 * new], active[2 * new + 1]
            piece = _NONE
            for k in range(unmatched, open_before):
                floor_goes_on = _goes_on(edges, before[k, _FLOOR], floor, x, _LEFT_TURN)
                if floor_goes_on and _goes_on(edges, before[k, _CEILING], ceiling, x, _RIGHT_TURN):
                    piece = before[k, _PIECE]
                    before[k, _PIECE] = _NONE
                    unmatched = k + 1
                    break
            is_new = piece == _NONE
            if is_new:
                piece = pieces
                pieces += 1
            now[new, _FLOOR], now[new, _CEILING] = floor, ceiling
            now[new, _PIECE] = piece
            for chain in (_FLOOR, _CEILING):
                if is_new or edges[now[new, chain], X0] == x:
                    corners[count, 0], corners[count, 1] = x, _height(edges, now[new, chain], x)
                    tags[count] = 2 * piece + chain
                    count += 1
        for k in range(open_before):  # the pieces that did not go on end here
            if before[k, _PIECE] == _NONE:
                continue
            for chain in (_FLOOR, _CEILING):
                corners[count, 0], corners[count, 1] = x, _height(edges, before[k, chain], x)
                tags[count] = 2 * before[k, _PIECE] + chain
                count += 1
        before, now = now, before
        open_before = alive // 2
    return corners[:count], tags[:count]


@helper
def _height(edges: Floats, edge: int, x: float) -> float:
    x0, y0 = edges[edge, X0], edges[edge, Y0]
    x1, y1 = edges[edge, X1], edges[edge, Y1]
    return float(y1 if x == x1 else y0 + (y1 - y0) * ((x - x0) / (x1 - x0)))


@helper
def _goes_on(edges: Floats, old: int, new: int, x: float, sense: int) -> bool:
    """Whether an edge is the old one, or follows it at x with a turn in this sense."""
    if old == new:
        return True
    if not (edges[old, X1] == x == edges[new, X0] and edges[old, Y1] == edges[new, Y0]):
        return False
    ux, uy = x - edges[old, X0], edges[old, Y1] - edges[old, Y0]
    return sense * side(ux, uy, edges[new, X1] - x, edges[new, Y1] - edges[new, Y0]) >= 0
