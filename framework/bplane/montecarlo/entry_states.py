"""Relative states that enter the enclosing sphere or start inside it, by importance sampling."""

import math
from typing import NamedTuple

import numpy as np

from bplane.core.arrays import TINY, Floats, covariance_factor
from bplane.dynamics.inflow_kernel import INFLOW, PHI_HIGH, PHI_LOW, THETA_HIGH, THETA_LOW
from bplane.dynamics.principal_state import CELL_COLUMNS, PrincipalState

_FIRST_CELLS = 1024
_GOLDEN_STEP = (math.sqrt(5) - 1) / 2  # its multiples are the most evenly spread in a turn
_ENOUGH_INWARD = 0.5  # of plain draws of the velocity; with fewer, they are drawn again, inward


class Candidates(NamedTuple):
    """States on a Gaussian's principal axes, with their importance weights."""

    positions: Floats
    velocities: Floats
    weights: Floats


def draw_on_surface(
    gaussian: PrincipalState, radius: float, count: int, rng: np.random.Generator
) -> Candidates:
    """Give each cell of the sphere its share by inflow, as a lattice in its two angles."""
    cells = np.zeros((_FIRST_CELLS, CELL_COLUMNS))
    gaussian.inflow(radius, cells)
    while cells[-1].any():  # there was no room for them all
        cells = np.zeros((8 * len(cells), CELL_COLUMNS))
        gaussian.inflow(radius, cells)
    cells = cells[cells[:, INFLOW] > 0]
    if not len(cells):
        return Candidates(np.empty((0, 3)), np.empty((0, 3)), np.empty(0))
    ends = np.cumsum(cells[:, INFLOW])
    places = (np.arange(count) + rng.random()) / count * ends[-1]
    chosen = ends.searchsorted(places)
    cells = cells[chosen]
    along = (ends[chosen] - places) / cells[:, INFLOW]
    across = (np.arange(count) * _GOLDEN_STEP + rng.random()) % 1
    tall = cells[:, THETA_HIGH] - cells[:, THETA_LOW]
    wide = cells[:, PHI_HIGH] - cells[:, PHI_LOW]
    theta = cells[:, THETA_LOW] + along * tall
    phi = cells[:, PHI_LOW] + across * wide
    ring = np.sin(theta)
    normals = np.column_stack([np.cos(theta), ring * np.cos(phi), ring * np.sin(phi)])
    positions = radius * normals
    velocities = _draw_velocities(gaussian, positions, rng)
    inward_speeds = -_dots(velocities, normals)
    if np.count_nonzero(inward_speeds > 0) < _ENOUGH_INWARD * count:
        velocities, chances = _turned_inward(gaussian, positions, normals, velocities, rng)
        inward_speeds = -chances * _dots(velocities, normals)
    # In logarithms, because the densities underflow in the tails.
    distances_squared = (positions - gaussian.mean) ** 2 @ gaussian.sigmas**-2
    log_weights = -np.log(cells[:, INFLOW]) - distances_squared / 2
    densities = np.exp(log_weights - log_weights.max())
    weights = densities * ring * tall * wide * np.maximum(inward_speeds, 0)
    return Candidates(positions, velocities, weights)


def draw_inside(
    gaussian: PrincipalState, radius: float, count: int, rng: np.random.Generator
) -> Candidates:
    """Draw each coordinate in turn, the thinnest first, within what the sphere has left for it."""
    positions = np.empty((count, 3))
    weights = np.ones(count)
    room_squared = np.full(count, radius**2)
    for axis, (mean, sigma) in enumerate(zip(gaussian.mean, gaussian.sigmas, strict=True)):
        room = np.sqrt(np.maximum(room_squared, 0.0))
        normals, chances = _draw_between((-room - mean) / sigma, (room - mean) / sigma, rng)
        positions[:, axis] = np.clip(mean + sigma * normals, -room, room)
        weights *= chances / max(chances.max(), TINY)
        room_squared -= positions[:, axis] ** 2
    return Candidates(positions, _draw_velocities(gaussian, positions, rng), weights)


def _turned_inward(
    gaussian: PrincipalState,
    positions: Floats,
    normals: Floats,
    velocities: Floats,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The velocities given that they point inward, and the chance that they do."""
    means = _mean_velocities(gaussian, positions)
    mean_outward = _dots(means, normals)
    with_outward = normals @ gaussian.velocity_covariance
    variances = np.maximum(_dots(with_outward, normals), TINY)
    sigmas = np.sqrt(variances)
    errors, chances = _draw_between(np.full(len(means), -np.inf), -mean_outward / sigmas, rng)
    change = mean_outward + sigmas * errors - _dots(velocities, normals)
    return velocities + with_outward * (change / variances)[:, None], chances


def _draw_between(low: Floats, high: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Standard normals within limits, and the chance of lying there."""
    from scipy.special import ndtr, ndtri  # it is slow to import

    sign = np.where(low > 0, -1.0, 1.0)  # only the lower tail keeps its digits
    start, end = ndtr(sign * low), ndtr(sign * high)
    places = start + (end - start) * rng.random(len(low))
    return sign * ndtri(np.maximum(places, TINY)), np.abs(end - start)


def _dots(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ki,ki->k", a, b))


def _draw_velocities(
    gaussian: PrincipalState, positions: Floats, rng: np.random.Generator
) -> Floats:
    factor = covariance_factor(gaussian.velocity_covariance)
    scatter = rng.standard_normal(positions.shape) @ factor.T
    return np.asarray(_mean_velocities(gaussian, positions) + scatter)


def _mean_velocities(gaussian: PrincipalState, positions: Floats) -> Floats:
    return np.asarray(gaussian.velocity + (positions - gaussian.mean) @ gaussian.gain.T)
