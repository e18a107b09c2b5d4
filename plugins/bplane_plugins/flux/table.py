"""bplane's own table: each row is the flux of one diameter from one direction."""

import re

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, Table, find_table, hookimpl, quoted
from bplane_plugins.flux.columns import refuse, refuse_density, whole_rows

_UNITS = {
    "diameter": {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6},
    "flux": {"per_m2_year": 1.0, "per_m2_yr": 1.0},
    "azimuth": {"deg": 1.0},
    "elevation": {"deg": 1.0},
}
_SIGNATURE = re.compile(r"(diameter|flux)(_\S*)?$")


def read(text: str, source: str, site: Site) -> Flux:
    table = find_table(text, _SIGNATURE.match, source)
    assert table is not None
    columns = {what: found for what in _UNITS if (found := _column(table, what))}
    if "flux" not in columns:
        refuse_density(" ".join(table.columns), source, table.line)
    needed = list(_UNITS)[: 4 if columns.keys() & {"azimuth", "elevation"} else 2]
    for what in needed:
        if what not in columns:
            name = f"{what}_{next(iter(_UNITS[what]))}"
            raise InputError(f"the column {name} is missing", source, table.line)
    lines, rows = [], []
    for line, row in whole_rows(table):
        lines.append(line)
        rows.append([table.number(row, name, line) * factor for name, factor in columns.values()])
    diameters, flux, *angles = np.array(rows).T
    refuse(flux < 0, "the flux is negative", lines, source)
    refuse(diameters < 0, "the diameter is negative", lines, source)
    if angles:
        refuse(np.abs(angles[0]) > 360, "the azimuth is beyond ±360°", lines, source)
        refuse(np.abs(angles[1]) > 90, "the elevation is beyond ±90°", lines, source)
    used = {"", "speed_km_s", *(name for name, _ in columns.values())}
    others = ", ".join(name for name in table.columns if name not in used)
    unread = f"{source} has no azimuth_deg and elevation_deg, and these were passed over: {others}"
    note, warnings = (
        f"{source}, a table of {len(rows):,} cells",
        [unread] * bool(others and not angles),
    )
    return Flux(flux, diameters, *angles, note=note, warnings=warnings)


def _column(table: Table, what: str) -> tuple[str, float] | None:
    """The one column of a quantity, and the factor of its unit."""
    found = [name for name in table.columns if what in name.split("_")]
    known = {f"{what}_{unit}": factor for unit, factor in _UNITS[what].items()}
    usable = [name for name in found if name in known]
    if len(usable) > 1:
        raise InputError(f"{' and '.join(usable)} both give the {what}", table.source, table.line)
    if found and not usable:
        refuse_density(found[0], table.source, table.line)
        cause = f"the column {quoted(found[0])} has unknown units; use {' or '.join(known)}"
        if "cum" in found[0]:
            cause = f"{quoted(found[0])} is cumulative, but each row must hold its own flux"
        raise InputError(cause, table.source, table.line)
    return (usable[0], known[usable[0]]) if usable else None


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="table",
            summary="CSV of diameter_m, flux_per_m2_year, azimuth_deg and elevation_deg",
            recognises=lambda text: find_table(text, _SIGNATURE.match),
            read=read,
        )
    ]
