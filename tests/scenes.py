"""Seeded random vehicles and encounters, including the awkward ones."""

import numpy as np
from scipy.spatial.transform import Rotation

import bplane

SHAPES = [
    "sphere", "ellipsoid", "cuboid", "parallelepiped", "plate", "disk", "cylinder",
    "cone", "tether",
]  # fmt: skip


def random_part(rng, shape=None, aligned=False):
    """A part; `aligned` ones sit on a grid at right angles, so that many edges coincide."""
    shape = shape or SHAPES[rng.integers(len(SHAPES))]

    def length(*count):
        drawn = rng.integers(1, 4, count) if aligned else np.exp(rng.uniform(-1.5, 1.5, count))
        return drawn.tolist()

    sizes = {
        "sphere": {"radius": length()},
        "ellipsoid": {"radii": length(3)},
        "cuboid": {"size": length(3)},
        "parallelepiped": {"edges": (np.diag(length(3)) + np.tri(3, k=-1)).tolist()},
        "plate": {"size": length(2)},
        "disk": {"radius": length()},
        "cylinder": {"radius": length(), "length": length()},
        "cone": {"radius": length(), "length": length(), "top_radius": length() * rng.integers(2)},
        "tether": {"length": 10 * length(), "diameter": 0.02},
    }[shape]
    angles = 90.0 * rng.integers(4, size=3) if aligned else rng.uniform(-180, 180, 3)
    position = rng.integers(-4, 5, 3) / 2 if aligned else rng.normal(0, 1.5, 3)
    rotation = dict(zip(("yaw", "pitch", "roll"), angles.tolist(), strict=True))
    return {"shape": shape, **sizes, "position": position.tolist(), "rotation": rotation}


def random_parts(rng, aligned=False, most=6):
    return [random_part(rng, aligned=aligned) for _ in range(rng.integers(1, most + 1))]


def model_of(*parts):
    return bplane.build_model({"parts": list(parts)})


def random_encounter(rng, aligned=False, sigmas=(0.5, 300), farthest=4):
    """An encounter whose miss is up to `farthest` sigmas from a point near the vehicle."""
    direction = np.eye(3)[rng.integers(3)] if aligned else rng.normal(size=3)
    scales = np.exp(rng.uniform(*np.log(sigmas), 3))
    factor = Rotation.random(rng=rng).as_matrix() * scales
    offset = rng.normal(size=3)
    offset *= rng.uniform(0, farthest) / np.linalg.norm(offset)
    return bplane.Encounter(direction, factor @ offset + rng.normal(0, 1.5, 3), factor @ factor.T)


def random_scene(seed, **spread):
    """An encounter, a list of parts and a secondary radius. One seed in three is aligned."""
    rng = np.random.default_rng(seed)
    aligned = seed % 3 == 0
    radius = [0.0, 0.05, 0.5, 2.0][rng.integers(4)]
    return random_encounter(rng, aligned, **spread), random_parts(rng, aligned), radius


def flat_encounter(miss, sigmas):
    """An encounter along z, whose b-plane is the body's XY plane."""
    return bplane.Encounter([0, 0, 1], [*miss, 0], np.diag([*np.square(sigmas), 1.0]))
