"""The order in which the secondary meets the parts, which decides what shadows what."""

import heapq

import numpy as np

from bplane.arrays import Floats, Indices, unit
from bplane.geometry.silhouette import plane_basis
from bplane.model.enclosing import spread_directions
from bplane.model.model import Solid

_MOST_AXES = 200
_ANGLES = np.linspace(0, np.pi, 12, endpoint=False)
_HALF_TURN = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def front_to_back(solid: Solid, direction: Floats, margin: float) -> Indices:
    """The parts, first met first, for a secondary of radius `margin` moving along `direction`.

    Their centres would not do: a box can be in front of a long wing and behind its centre. Of two
    parts whose shadows overlap, the plane that best separates them tells which is in front. The
    centres settle the rest, and any cycle.
    """
    along = unit(direction)
    axes = np.unique(solid.frames.transpose(0, 2, 1).reshape(-1, 3).round(9), axis=0)
    axes = axes[:: 1 + len(axes) // _MOST_AXES]
    normals = np.vstack([along, axes, spread_directions(64)[:32]])
    normals *= np.where(normals @ along < 0, -1.0, 1.0)[:, None]
    near, far = -solid.reach(-normals), solid.reach(normals)
    across = _HALF_TURN @ plane_basis(along)
    low, high = -solid.reach(-across), solid.reach(across) + 2 * margin

    behind = []
    for part in range(len(near)):
        others = np.flatnonzero(((low <= high[part]) & (low[part] <= high)).all(axis=1))
        lead = (near[others] - far[part]).max(axis=1)
        lag = (near[part] - far[others]).max(axis=1)
        holds = ((near[part] <= near[others]) & (far[others] <= far[part])).all(axis=1)
        held = ((near[others] <= near[part]) & (far[part] <= far[others])).all(axis=1)
        behind.append(others[~held & (holds | (lead > lag))].tolist())
    return _in_order(behind, (near[:, 0] + far[:, 0]).tolist())


def _in_order(behind: list[list[int]], depths: list[float]) -> Indices:
    """A topological sort: the next part is the one with fewest ahead of it, then the nearest."""
    ahead = [0] * len(behind)
    for followers in behind:
        for follower in followers:
            ahead[follower] += 1
    queue = sorted(zip(ahead, depths, range(len(ahead)), strict=True))
    order: dict[int, None] = {}
    while queue:
        part = heapq.heappop(queue)[2]
        if part not in order:
            order[part] = None
            for follower in behind[part]:
                ahead[follower] -= 1
                heapq.heappush(queue, (ahead[follower], depths[follower], follower))
    return np.array(list(order), dtype=np.int64)
