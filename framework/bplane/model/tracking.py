"""Joints that follow the Sun."""

import math
from dataclasses import replace

import numpy as np

from bplane.arrays import Floats, unit
from bplane.errors import InputError, quoted
from bplane.model.model import Model, Part
from bplane.model.pieces import Hull, Mesh


def facing_the_sun(model: Model, sun: Floats) -> Model:
    """The model with each tracking joint turned toward `sun`, a direction in the body frame.

    Outer joints go first, so that two across each other, as on the ISS, face it squarely.
    """
    mounts: dict[str, list[tuple[Part, int]]] = {}
    for part in model.parts:
        for depth, step in enumerate(part.placements):
            if step.joint and step.joint.name in model.tracking:
                mounts.setdefault(step.joint.name, []).append((part, depth))
    angles = dict(model.joints) | dict.fromkeys(mounts, 0.0)
    at_rest = dict(angles)
    for name, (first, *others) in sorted(mounts.items(), key=lambda mount: mount[1][0][1]):
        part, depth = first
        step = part.placements[depth]
        assert step.joint is not None
        carried = [each for each, level in (first, *others) if each.placements[level] is step]
        normal = step.joint.normal
        if normal is None:
            normal = _widest_face(carried, depth, at_rest)
        axis = unit(step.joint.axis)
        across = normal - (normal @ axis) * axis
        if math.hypot(*across) < 1e-6 * math.hypot(*normal):
            cause = f"the joint {quoted(name)} cannot follow the Sun: its face is across its axis"
            raise InputError(cause, model.source)
        toward = sun @ replace(part, placements=part.placements[: depth + 1]).pose(angles)[0]
        angles[name] = math.degrees(math.atan2(np.cross(axis, across) @ toward, across @ toward))
    return replace(model, joints=angles)


def _widest_face(parts: list[Part], depth: int, angles: dict[str, float]) -> Floats:
    """The thin direction of the largest piece that a joint carries, in the joint's frame."""
    widest, normal = 0.0, np.array([0.0, 0.0, 1.0])
    for part in parts:
        turn = replace(part, placements=part.placements[depth + 1 :]).pose(angles)[0]
        for piece in part.pieces:
            if isinstance(piece, Hull):
                tips = piece.centers[:, None] + piece.axes.transpose(0, 2, 1)
                points = np.concatenate([tips, 2 * piece.centers[:, None] - tips]).reshape(-1, 3)
            elif isinstance(piece, Mesh):
                points = piece.vertices
            else:
                continue
            spread, axes = np.linalg.eigh(np.cov(points.T, bias=True))
            if spread[1] * spread[2] > widest:
                widest, normal = spread[1] * spread[2], turn @ axes[:, 0]
    return normal if normal[np.abs(normal).argmax()] > 0 else -normal
