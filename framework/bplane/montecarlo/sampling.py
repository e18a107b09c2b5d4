"""Monte Carlo: sampled lines, or sampled orbits, tested against the parts themselves."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from bplane.core.arrays import Floats, covariance_factor, unit
from bplane.core.parallel import map_in_threads
from bplane.core.progress import tracked
from bplane.dynamics.curvilinear import OrbitPair
from bplane.dynamics.projection import BPlaneProjection
from bplane.integrals.integrator import Estimate
from bplane.montecarlo.bounding_tree import bounding_tree, margin_of
from bplane.montecarlo.flight_kernel import flights_that_hit
from bplane.montecarlo.line_kernel import Trees, lines_that_hit

CONFIDENCE = 0.999
# Samples in one call of a kernel: few enough for flat memory, and to stop when interrupted.
_LINES_A_BATCH = 2**14
_FLIGHTS_A_BATCH = 2**10


def count_line_hits(projection: BPlaneProjection, samples: int, rng: np.random.Generator) -> int:
    """How many sampled straight passes are collisions."""
    encounter = projection.encounter
    factor = covariance_factor(encounter.covariance)
    is_hit = line_test(projection)

    def count(normals: Floats) -> int:
        return int(is_hit(encounter.miss + normals @ factor.T).sum())

    return sum(map_in_threads(count, _normals(rng, samples, _LINES_A_BATCH, 3, "Sampling")))


def count_flight_hits(
    pair: OrbitPair,
    window_s: float,
    trees: Trees,
    samples: int,
    rng: np.random.Generator,
) -> int:
    """How many pairs of orbits, sampled in elements, collide within the window."""

    def count(normals: Floats) -> int:
        return int(flights_that_hit(pair.orbits, normals, window_s, pair.radius_m, trees).sum())

    each = 12 + pair.conjunction.is_correlated
    return sum(map_in_threads(count, _normals(rng, samples, _FLIGHTS_A_BATCH, each, "Flying")))


def _normals(
    rng: np.random.Generator, samples: int, batch: int, each: int, label: str
) -> Iterator[Floats]:
    for done in tracked(range(0, samples, batch), label):
        yield rng.standard_normal((min(batch, samples - done), each))


def line_test(projection: BPlaneProjection) -> Callable[[Floats], NDArray[np.bool_]]:
    """A test of whether the secondary hits when its origin passes through each point."""
    encounter = projection.encounter
    primary = bounding_tree(projection.primary, encounter.primary_axes)
    secondary = bounding_tree(projection.secondary, encounter.secondary_axes)
    margin = margin_of(projection.primary, projection.secondary)
    x, y, z = unit(encounter.velocity).tolist()
    return lambda points: lines_that_hit(points, (x, y, z), (primary, secondary, margin))


def estimate_from_hits(hits: int, samples: int) -> Estimate:
    """The fraction of hits, with Clopper and Pearson's exact binomial interval."""
    from scipy.special import betaincinv  # slow to import

    tail = (1 - CONFIDENCE) / 2
    low = float(betaincinv(hits, samples - hits + 1, tail)) if hits else 0.0
    high = float(betaincinv(hits + 1, samples - hits, 1 - tail)) if hits < samples else 1.0
    pc = hits / samples
    return Estimate(pc, max(high - pc, pc - low), "approximation", interval=(low, high))
