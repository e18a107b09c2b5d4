"""Chan's population classes: so many objects in circular orbits at one altitude and inclination."""

import math
from difflib import get_close_matches

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, find_table, hookimpl, unknown
from bplane_plugins.flux.columns import whole_rows
from bplane_plugins.flux.crossings import EARTH_KM, MU_KM3_S2, USES, Visitors, flux_of, shell_of

# Each column's range, and its value where it may be left out.
_COLUMNS = {
    "altitude_km": (0, 1e6, None),
    "inclination_deg": (0, 180, None),
    "count": (0, 1e15, None),
    "thickness_km": (0, 1e6, 0.0),
    "diameter_m": (0, 1e4, math.nan),
}


def _is_ours(column: str) -> bool:
    return column in ("count", "altitude_km", "inclination_deg")


def read(text: str, source: str, site: Site) -> Flux:
    table = find_table(text, _is_ours, source)
    assert table is not None
    absent = [column for column in _COLUMNS if column not in table.columns]
    for column in table.columns:  # a remark is passed over, but not a misspelling or another unit
        if column not in _COLUMNS and get_close_matches(column, absent):
            raise InputError(unknown("column", column, _COLUMNS), source, table.line)
    classes = []
    for line, row in whole_rows(table):
        for column, (low, high, value) in _COLUMNS.items():
            if row.get(column):
                value = table.number(row, column, line)
            if value is None or value < low or value > high:
                raise InputError(f"{column} must be given, from {low:g} to {high:g}", source, line)
            classes.append(value)
    altitude, inclination, count, thickness, diameter = np.reshape(classes, (-1, len(_COLUMNS))).T
    radius, half = shell_of(site)
    offset, thickness = EARTH_KM + altitude - radius, np.maximum(thickness, 1e-3)
    overlap = np.minimum(offset + thickness / 2, half) - np.maximum(offset - thickness / 2, -half)
    speed = np.full(len(count), math.sqrt(MU_KM3_S2 / radius))
    inside = count * np.maximum(overlap, 0) / thickness
    visitors = Visitors(inside, np.radians(inclination), speed, 0 * speed, diameter)
    return flux_of(visitors, site, f"{source}, {count.sum():,.0f} objects in classes", [])


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="classes",
            summary="Chan's population classes: CSV of altitude_km, inclination_deg and count",
            recognises=lambda text: (
                (table := find_table(text, _is_ours))
                and not any(name.startswith("flux") for name in table.columns)
            ),
            read=read,
            uses=USES,
            priority=5,
        )
    ]
