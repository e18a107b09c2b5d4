"""Reduces a flux's cells to single diameters and directions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bplane.core.arrays import TINY, Floats, Indices
from bplane.core.directions import spread_directions
from bplane.errors import InputError
from bplane.mission.flux import DIAMETER_RTOL, Flux

MAX_DIRECTIONS = 200_000  # a limit on time and memory: each takes at least one view of the model

# The power law that splits a cell is 0/0 for a cumulative flux that does not fall. One that falls
# by a millionth gives its limit, an even spread in log(diameter), and keeps ten digits.
_LEAST_FALL = 1 - 1e-6
_WIDTH_ROUNDING = 1e-9  # in patches: a cell wider than the resolution by rounding is not divided

# The columns of a table of patches of sky.
_ANGLES = slice(0, 2)  # azimuth and elevation, in degrees
_WIDTHS = slice(2, 4)  # in azimuth and elevation, in degrees
_SHARE = 4  # of the flux of the patch's cell
_PATCH_COLUMNS = 5


class Cells(NamedTuple):
    """The columns of some fluxes, with a row for each cell."""

    flux: Floats  # per m² and year
    diameters_m: Floats  # cells × 2: the lower and the upper limit
    sky_deg: Floats  # cells × 4: the limits of azimuth, then of elevation
    source: Indices  # which flux it is from
    row: Indices  # which of that flux's cells it is, or is a part of

    def take(self, rows: NDArray[np.bool_] | Indices) -> "Cells":
        """Some of the cells."""
        return Cells._make(column[rows] for column in self)

    @property
    def is_whole_sky(self) -> NDArray[np.bool_]:
        """For each cell, whether it has no direction."""
        return np.asarray((_spans_deg(self.sky_deg) == (360, 180)).all(axis=1))


class Rays(NamedTuple):
    """The flux from each direction at each diameter."""

    angles_deg: Floats  # directions × 2: the azimuth and elevation that particles come from
    widths_deg: Floats  # directions × 2: those of the patch of sky that each stands for
    diameters_m: Floats  # rising
    flux: csr_array  # directions × diameters, per m² and year
    sky_shares: csr_array  # directions × distinct skies: the share of each sky's flux
    sky_of_cell: Indices
    size_of_cell: Indices

    @property
    def flux_by_size(self) -> Floats:
        """The flux at each diameter, from all directions."""
        return np.asarray(self.flux.sum(axis=0))

    @property
    def flux_by_direction(self) -> Floats:
        """The flux from each direction, at all diameters."""
        return np.asarray(self.flux.sum(axis=1))


def gather_cells(fluxes: Sequence[Flux], cuts_m: Iterable[float], smallest_m: float) -> Cells:
    """The cells that hold any flux, each split at the cuts and at the smallest diameter."""
    all_cuts_m = sorted({*cuts_m, smallest_m})
    gathered = []
    for source, flux in enumerate(fluxes):
        rows = np.arange(len(flux.per_m2_year))
        sources = np.full(len(rows), source)
        cells = Cells(flux.per_m2_year, flux.diameter_m, flux.sky_deg, sources, rows)
        for cut_m in all_cuts_m:
            cells = _split(cells, cut_m)
        gathered.append(cells)
    cells = Cells(*(np.concatenate(columns) for columns in zip(*gathered, strict=True)))
    is_large_enough = cells.diameters_m[:, 0] >= smallest_m * (1 - DIAMETER_RTOL)
    kept = (cells.flux > 0) & is_large_enough
    return cells.take(kept)


def _split(cells: Cells, cut_m: float) -> Cells:
    """The cells, with two in place of each that a diameter falls within."""
    low, high = cells.diameters_m.T
    is_within = (low * (1 + DIAMETER_RTOL) < cut_m) & (cut_m < high * (1 - DIAMETER_RTOL))
    crossed = is_within & (cells.flux > 0)
    if not crossed.any():
        return cells

    fall = fall_within(cells, crossed)
    upper_flux = cells.flux[crossed] * share_above(cut_m, low[crossed], high[crossed], fall)
    upper_diameters = cells.diameters_m[crossed]  # a copy
    upper_diameters[:, 0] = cut_m
    lower_flux = cells.flux.copy()
    lower_flux[crossed] -= upper_flux
    lower_diameters = cells.diameters_m.copy()
    lower_diameters[crossed, 1] = cut_m
    return Cells(
        flux=np.append(lower_flux, upper_flux),
        diameters_m=np.vstack([lower_diameters, upper_diameters]),
        sky_deg=np.vstack([cells.sky_deg, cells.sky_deg[crossed]]),
        source=np.append(cells.source, cells.source[crossed]),
        row=np.append(cells.row, cells.row[crossed]),
    )


def fall_within(cells: Cells, chosen: NDArray[np.bool_] | Indices) -> Floats:
    """For cells of one flux: the cumulative flux at the upper limit, over that at the lower."""
    order = np.argsort(cells.diameters_m[:, 0])
    lower_limits = cells.diameters_m[order, 0]
    cumulative = np.append(np.cumsum(cells.flux[order][::-1])[::-1], 0.0)
    low, high = cells.diameters_m[chosen].T
    at_low = cumulative[np.searchsorted(lower_limits, low)]
    at_high = cumulative[np.searchsorted(lower_limits, high * (1 - DIAMETER_RTOL))]
    # Where nothing is larger, no law is known, and an even spread errs toward the large.
    return np.where(at_high > 0, np.minimum(at_high / at_low, _LEAST_FALL), _LEAST_FALL)


def share_above(cut_m: Floats | float, low_m: Floats, high_m: Floats, fall: Floats) -> Floats:
    """The share of a cell's flux above a diameter.

    Within a cell, the cumulative flux is taken to fall as the power law that joins its two limits.
    """
    low_m = np.maximum(low_m, TINY)
    log_fraction = np.clip(np.log(cut_m / low_m) / np.log(high_m / low_m), 0, 1)
    return np.asarray((fall**log_fraction - fall) / (1 - fall))


def to_rays(cells: Cells, resolution_deg: float, whole_sky_count: int) -> Rays:
    """Each cell at its middle diameter, and at the middles of its patches of sky.

    A cell with no direction gets `whole_sky_count` directions, spread evenly.
    """
    diameters_m, size_of_cell = np.unique(_middle_diameters(cells), return_inverse=True)
    first_cells, sky_of_cell = _distinct_skies(cells.sky_deg)
    skies = cells.sky_deg[first_cells]
    is_whole = cells.is_whole_sky[first_cells]
    divisions = np.maximum(np.ceil(_spans_deg(skies) / resolution_deg - _WIDTH_ROUNDING), 1)
    if divisions[~is_whole].prod(axis=1).sum() > MAX_DIRECTIONS:
        raise InputError(f"the flux has over the limit of {MAX_DIRECTIONS:,} directions")

    tables = [
        _even_sky(whole_sky_count) if whole else _patches(sky, int(across), int(up))
        for sky, whole, (across, up) in zip(skies, is_whole, divisions, strict=True)
    ]
    patches = np.vstack([np.empty((0, _PATCH_COLUMNS)), *tables])
    patch_counts = np.array([len(table) for table in tables], dtype=np.int64)
    sky_of_patch = np.repeat(np.arange(len(skies)), patch_counts)

    patch_by_sky = csr_array(
        (patches[:, _SHARE], (np.arange(len(patches)), sky_of_patch)),
        shape=(len(patches), len(skies)),
    )
    sky_by_size = csr_array(
        (cells.flux, (sky_of_cell, size_of_cell)), shape=(len(skies), len(diameters_m))
    )
    flux = patch_by_sky @ sky_by_size
    flux.sort_indices()
    return Rays(
        angles_deg=patches[:, _ANGLES],
        widths_deg=patches[:, _WIDTHS],
        diameters_m=diameters_m,
        flux=flux,
        sky_shares=patch_by_sky,
        sky_of_cell=sky_of_cell,
        size_of_cell=size_of_cell,
    )


def from_every_side(rays: Rays, count: int) -> Rays:
    """The same particles as a tumbling body sees them: from `count` directions alike."""
    patches = _even_sky(count)
    return rays._replace(
        angles_deg=patches[:, _ANGLES],
        widths_deg=patches[:, _WIDTHS],
        flux=csr_array(np.outer(patches[:, _SHARE], rays.flux_by_size)),
        sky_shares=csr_array(patches[:, _SHARE, None]),
        sky_of_cell=np.zeros_like(rays.sky_of_cell),
    )


def _middle_diameters(cells: Cells) -> Floats:
    """The geometric mean of each cell's limits, or half of the upper one where the lower is 0."""
    low, high = cells.diameters_m.T
    middles = np.where(low > 0, np.sqrt(low * high), high / 2)
    return np.asarray(np.where(low == high, low, middles))


def _distinct_skies(sky_deg: Floats) -> tuple[Indices, Indices]:
    """The first row of each distinct set of limits, and which set each row has."""
    # Rows are compared as 32 bytes, which is faster than by `axis`. Adding zero turns −0 into 0.
    # An igloo has long runs of equal rows, and only the first of each needs sorting.
    starts_a_run = np.diff(sky_deg, axis=0, prepend=np.nan).any(axis=1)
    starts = np.flatnonzero(starts_a_run)
    rows = np.ascontiguousarray(sky_deg[starts] + 0.0).view("V32").ravel()
    _, first_runs, set_of_run = np.unique(rows, return_index=True, return_inverse=True)
    return starts[first_runs], set_of_run[np.cumsum(starts_a_run) - 1]


def _spans_deg(sky_deg: Floats) -> Floats:
    """The width of each cell in azimuth and in elevation."""
    return sky_deg[:, 1::2] - sky_deg[:, ::2]


def _patches(sky_deg: Floats, across: int, up: int) -> Floats:
    """A table of the patches that divide one cell. Each has its share of the solid angle."""
    azimuth_low, azimuth_high, elevation_low, elevation_high = sky_deg.tolist()
    width = (azimuth_high - azimuth_low) / across
    height = (elevation_high - elevation_low) / up
    columns, rows = np.divmod(np.arange(across * up), up)
    azimuths = azimuth_low + (columns + 0.5) * width
    elevations = elevation_low + (rows + 0.5) * height
    solid_angles = np.cos(np.radians(elevations))
    shares = solid_angles / solid_angles.sum()
    return np.column_stack(np.broadcast_arrays(azimuths, elevations, width, height, shares))


def _even_sky(count: int) -> Floats:
    """A table of patches of no width, spread evenly over the whole sky."""
    x, y, z = spread_directions(count).T
    azimuths, elevations = np.degrees([np.arctan2(y, x), np.arcsin(z)])
    widths = np.zeros((count, 2))
    shares = np.full(count, 1 / count)
    return np.column_stack([azimuths, elevations, widths, shares])
