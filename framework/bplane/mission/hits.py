"""The sum of flux times area over directions, sizes and poses."""

from typing import NamedTuple

import numpy as np

from bplane.core.arrays import TINY, Floats, Indices
from bplane.core.directions import spread_directions
from bplane.core.parallel import map_in_threads
from bplane.core.progress import tracked
from bplane.core.rotations import coming_from
from bplane.errors import InputError
from bplane.geometry.view import is_costly
from bplane.mission.exposure import HITS, LOSSES, Poses, exposed_areas
from bplane.mission.incidence import ANGLES_DEG, Surveyor
from bplane.mission.penetration import Sighting
from bplane.mission.rays import Rays
from bplane.model.model import Model

# How many views an average over directions or poses takes. These are empirical choices, which
# trade time for accuracy: 1,200 give about 2e-4 on primitives, and 1% with moving joints.
_VIEWS = 1200
_VIEWS_OF_MANY_PARTS = 600
_VIEWS_OF_A_COSTLY_MODEL = 150
_MANY_PARTS = 16

_MOST_KEPT_AREAS = 150_000_000  # for walls, in single precision: 600 MB
_MOST_POSES = 360  # for one direction: one for each degree of a joint's turn
# Multiples of an irrational number never repeat modulo 1, so no two directions share their poses.
_PHASE_STEP = 7**0.5

# An empirical choice. Each probe costs five views, and only a warning and the default resolution
# depend on the outcome.
_PROBED_CELLS = 24
# A cell's middle, then the middles of its four quarters, in widths of the cell.
_PROBE_OFFSETS = np.array([[0, 0], [-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4
# These keep the gain finite when the middles see no area at all, or nothing does.
_LEAST_AREA_RATIO = 1e-12


class Hits(NamedTuple):
    """Rates a year. On a walled part, the row of losses has every particle that reaches it."""

    by_size_and_part: Floats  # the rows `HITS` and `LOSSES` × sizes × parts
    by_direction: Floats  # of hits
    walled: list[int]
    sightings: list[Sighting]


def sum_hits(poses: Poses, rays: Rays, critical_m: Floats, views: int) -> Hits:
    """The rates. A body that moves gets about `views` poses, shared out as the flux is."""
    flux = rays.flux
    size_count = len(rays.diameters_m)
    pose_counts = _pose_counts(poses, rays, views)
    counts_in_use = pose_counts * (np.diff(flux.indptr) > 0)
    first_serials = np.cumsum(counts_in_use) - pose_counts + 1
    surveyor = Surveyor(poses.model, max(int(counts_in_use.sum()), 1))
    walled = surveyor.walled
    if surveyor.views * len(walled) * (size_count + len(ANGLES_DEG)) > _MOST_KEPT_AREAS:
        raise InputError(
            f"{len(walled):,} parts with walls, in {surveyor.views:,} views and at {size_count:,} "
            "sizes, are over the limit on memory; use fewer of any"
        )

    def rates_from(row: int) -> tuple[int, Indices, Floats, list[Sighting]]:
        """A direction, its sizes, their rates (2 × sizes × parts), and what its walls saw."""
        entries = slice(flux.indptr[row], flux.indptr[row + 1])
        sizes = flux.indices[entries]
        travel = _travel(rays.angles_deg[row])
        pose_count = int(pose_counts[row])
        first_phase = row * _PHASE_STEP % 1
        areas = np.zeros((2, len(sizes), len(critical_m)))
        seen = []
        for step in range(pose_count):
            serial = int(first_serials[row]) + step
            model, axes = poses.at((step + first_phase) / pose_count, serial)
            diameters_m = rays.diameters_m[sizes]
            if not walled:
                areas += exposed_areas(model, travel @ axes, diameters_m, critical_m)
                continue
            own, by_angle = _surveyed(
                surveyor, model, travel @ axes, diameters_m, critical_m, serial
            )
            areas += own
            by_size = np.zeros((size_count, len(walled)), dtype=np.float32)
            by_size[sizes] = own[LOSSES][:, walled] / pose_count
            seen.append(Sighting(row, by_size, (by_angle / pose_count).astype(np.float32)))
        return row, sizes, areas * flux.data[entries, None] / pose_count, seen

    hits = Hits(
        by_size_and_part=np.zeros((2, size_count, len(critical_m))),
        by_direction=np.zeros(len(rays.angles_deg)),
        walled=walled,
        sightings=[],
    )
    rows = np.flatnonzero(np.diff(flux.indptr)).tolist()
    for row, sizes, rates, seen in map_in_threads(rates_from, tracked(rows, "Directions")):
        hits.by_size_and_part[:, sizes] += rates
        hits.by_direction[row] = rates[HITS].sum()
        hits.sightings.extend(seen)
    return hits


def _surveyed(
    surveyor: Surveyor,
    model: Model,
    travel: Floats,
    diameters_m: Floats,
    critical_m: Floats,
    serial: int,
) -> tuple[Floats, Floats]:
    """The areas of `exposed_areas`, and those of the walled parts by angle.

    That function gives the whole overlap of two parts to one of them, even if they pass through
    each other. Their walls may differ, so here the rays share out the area that a point meets.
    """
    from_zero_m = np.union1d(0.0, diameters_m)
    areas = exposed_areas(model, travel, from_zero_m, critical_m)
    by_angle = surveyor.areas_by_angle(model, travel, serial)
    solid = surveyor.solid
    lit_m2 = by_angle.sum(axis=1)
    if lit_m2.any():
        by_order_m2 = areas[LOSSES, 0, solid]
        correction_m2 = lit_m2 * (by_order_m2.sum() / lit_m2.sum()) - by_order_m2
        for row in (HITS, LOSSES) if len(solid) == len(critical_m) else (LOSSES,):
            areas[row][:, solid] = np.maximum(areas[row][:, solid] + correction_m2, 0.0)
    return areas[:, -len(diameters_m) :], by_angle[np.isin(solid, surveyor.walled)]


def view_count(vehicle: Model) -> int:
    """How many views an average over directions or poses takes."""
    if is_costly(vehicle):
        return _VIEWS_OF_A_COSTLY_MODEL
    if len(vehicle.parts) > _MANY_PARTS:
        return _VIEWS_OF_MANY_PARTS
    return _VIEWS


def mean_area_ahead_m2(poses: Poses, is_tumbling: bool) -> float:
    """The mean cross-section that meets the air."""
    views = view_count(poses.model)
    if is_tumbling:
        travels = spread_directions(views)
    else:
        travels = np.tile(_travel(np.zeros(2)), (_MOST_POSES if poses.moves else 1, 1))
    never_harmed = np.full(len(poses.model.parts), np.inf)

    def area_m2(serial: int) -> float:
        phase = serial * _PHASE_STEP % 1 if is_tumbling else (serial + 0.5) / len(travels)
        model, axes = poses.at(phase, serial + 1)
        return float(exposed_areas(model, travels[serial] @ axes, np.zeros(1), never_harmed).sum())

    return float(np.mean(list(map_in_threads(area_m2, tracked(range(len(travels)), "Drag area")))))


def _pose_counts(poses: Poses, rays: Rays, views: int) -> Indices:
    """How many poses each direction is averaged over."""
    if not (poses.moves and rays.flux.nnz):
        return np.ones(len(rays.angles_deg), dtype=np.int64)
    share_of_flux = rays.flux_by_direction / rays.flux.sum()
    # Large particles are few and may be all that harms, so each size has an equal say too.
    mean_share_of_a_size = rays.flux @ (1 / rays.flux_by_size) / len(rays.diameters_m)
    shares = np.maximum(mean_share_of_a_size, share_of_flux)
    return np.asarray(np.clip(np.round(views * shares), 1, _MOST_POSES), dtype=np.int64)


def gain_from_spreading(poses: Poses, rays: Rays) -> float:
    """The factor by which the hits would grow if the flux were spread within each cell of sky.

    It is well above 1 for a sail that the cells' middles see edge-on. It is estimated at the
    median diameter, from a few cells that are drawn in proportion to their flux.
    """
    if not (rays.flux.nnz and rays.widths_deg.any()):
        return 1.0
    median_diameter_m = rays.diameters_m[_stratified_draw(rays.flux_by_size, 1)]
    never_harmed = np.full(len(poses.model.parts), np.inf)
    totals = np.zeros(len(_PROBE_OFFSETS))
    for serial, row in enumerate(_stratified_draw(rays.flux_by_direction, _PROBED_CELLS)):
        model, axes = poses.at(serial * _PHASE_STEP % 1, serial)
        probes_deg = rays.angles_deg[row] + _PROBE_OFFSETS * rays.widths_deg[row]
        for probe, angles_deg in enumerate(probes_deg):
            travel = _travel(angles_deg) @ axes
            areas = exposed_areas(model, travel, median_diameter_m, never_harmed)
            totals[probe] += areas[HITS].sum()
    at_middles = max(totals[0], _LEAST_AREA_RATIO * totals.max(), TINY)
    at_quarters = totals[1:].mean()
    return float(at_quarters / at_middles)


def _stratified_draw(weights: Floats, count: int) -> Indices:
    """The index at the middle of each of `count` equal shares of the weights."""
    quantiles = (np.arange(count) + 0.5) / count
    return np.asarray(np.searchsorted(np.cumsum(weights), quantiles * weights.sum()))


def _travel(angles_deg: Floats) -> Floats:
    """The direction of travel, in LVLH, of what comes from an azimuth and elevation."""
    return -coming_from(*angles_deg)
