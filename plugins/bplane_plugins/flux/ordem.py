"""NASA ORDEM's flux by size, and by size, direction and speed: its igloo.

Both are cumulative in size, and per m² of cross-section.
"""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxScope, FluxSource, Site, hookimpl, parse_number, quoted
from bplane_plugins.flux.columns import (
    Floats,
    Lines,
    between_sizes,
    impossible_cells,
    numbered,
    numeric_rows,
    refuse,
    refuse_density,
    untried,
    up_to_the_next,
)
from bplane_plugins.flux.crossings import scope_of_orbit

_SIZE_HEADER = re.compile(r"^[ \t#]*Size[ \t]*[(\[](\w+)[)\]]", re.IGNORECASE | re.MULTILINE)
_IGLOO_HEADER = re.compile(r"\baz_low\b", re.IGNORECASE)
_FLUX_COLUMN = re.compile(r"flux_([a-z]+)(\d\d)")
_OTHER_UNITS = re.compile(r"(cm|mm|km|ft) *(\^|\*\*)? *-?[2²]|(?<!km)/ *(s|sec|day|h|hr)\b", re.I)
_SKY = ("az_low", "az_high", "el_low", "el_high")
_SPEEDS = ("vel_low", "vel_high")
# In g/cm³: sodium-potassium droplets, three classes of fragments, and intact objects.
_DENSITIES = {"nk": 0.9, "ld": 1.4, "md": 2.8, "hd": 7.9, "in": 2.8}
_HEADER_REACH = 100_000  # characters; the igloo's header is on line 11 of a long file


def read_sizes(text: str, source: str, site: Site) -> Flux:
    (line, header), *body = _from_header(text, _SIZE_HEADER, source)
    unit = _SIZE_HEADER.findall(header)[0]
    if unit.lower() != "m":
        raise InputError(f"unknown units {quoted(unit)}; sizes are in m", source, line)
    numbers, rows = numeric_rows(body, source)
    if rows.shape[1] < 2:
        raise InputError("the rows hold no flux", source, numbers[0])
    sizes_m = rows[:, 0]
    refuse(np.diff(sizes_m, prepend=0.0) <= 0, "the sizes must rise from zero", numbers, source)
    return Flux(
        per_m2_year=between_sizes(rows[:, 1], numbers, source),
        diameter_m=up_to_the_next(sizes_m),
        note=_note(source, "sizes", sizes_m[-1]),
        warnings=[untried(source, "ORDEM")],
        scope=_scope(text, sizes_m),
    )


def read_igloo(text: str, source: str, site: Site) -> Flux:
    (line, header), *body = _from_header(text, _IGLOO_HEADER, source)
    names = header.lower().lstrip("# ").split()
    size_codes, flux_columns = _flux_columns(names, source, line)
    numbers, rows = numeric_rows(body, source, len(names))

    sky_deg = rows[:, [names.index(name) for name in _SKY]]
    faulty = impossible_cells(sky_deg)
    refuse(faulty, "the limits of azimuth or elevation are impossible", numbers, source)

    speeds_km_s = None
    if set(_SPEEDS) <= set(names):
        speeds_km_s = rows[:, [names.index(name) for name in _SPEEDS]].mean(axis=1)
        refuse(speeds_km_s <= 0, "the limits of speed are impossible", numbers, source)
    densities = np.array([_DENSITIES.get(name, np.nan) for name in flux_columns])

    by_population = [
        between_sizes(rows[:, each], numbers, source) for each in flux_columns.values()
    ]
    flux = np.stack(by_population, axis=1)
    sizes_m = 10 ** (np.array(size_codes) / 10) * 1e-6  # a code is 10 log₁₀ of the size in µm
    row, population, size = np.nonzero(flux)
    return Flux(
        per_m2_year=flux[row, population, size],
        diameter_m=up_to_the_next(sizes_m)[size],
        azimuth_deg=sky_deg[row, :2],
        elevation_deg=sky_deg[row, 2:],
        speed_km_s=None if speeds_km_s is None else speeds_km_s[row],
        density_g_cm3=None if np.isnan(densities).any() else densities[population],
        note=_note(source, "igloo", sizes_m[-1]),
        warnings=[untried(source, "ORDEM")],
        scope=_scope(text, sizes_m),
    )


def _flux_columns(
    names: list[str], source: str, line: int
) -> tuple[list[int], dict[str, list[int]]]:
    """The rising size codes, and for each population its column at each code.

    A column is named as in Flux_MD30: medium density, from 1 mm.
    """
    column_of = {}
    for column, name in enumerate(names):
        match = _FLUX_COLUMN.fullmatch(name)
        if match:
            column_of[match[1], int(match[2])] = column
    populations = sorted({population for population, _ in column_of})
    codes = sorted({code for _, code in column_of})

    missing = [name for name in _SKY if name not in names]
    for population, code in product(populations, codes):
        if (population, code) not in column_of:
            missing.append(f"Flux_{population.upper()}{code}")
    if missing or not column_of:
        raise InputError(f"the column {min(missing, default='Flux_…')} is missing", source, line)
    return codes, {name: [column_of[name, code] for code in codes] for name in populations}


def _from_header(text: str, header: re.Pattern[str], source: str) -> Lines:
    """The lines from the header on. It and the next line may state units, which are checked."""
    lines = numbered(text)
    start = next((k for k, (_, line) in enumerate(lines) if header.search(line)), -1)
    lines = lines[start:]
    for number, line in lines[:2]:
        refuse_density(line, source, number)
        unit = _OTHER_UNITS.search(line)
        if unit:
            cause = f"unknown units {quoted(unit[0])}; a flux is in 1/m^2/yr"
            raise InputError(cause, source, number)
    return lines


def _scope(text: str, sizes_m: Floats) -> FluxScope:
    """With the orbit, where the lines above the table give it as `name = value`."""

    def stated(name: str) -> float | None:
        match = re.search(rf"\b{name}[ \t]*=[ \t]*([-+.\de]+)", text[:_HEADER_REACH], re.I)
        return parse_number(match[1]) if match else None

    scope = scope_of_orbit(stated("a"), stated("e"), stated(r"inc(?:lination)?"))
    perigee_km, apogee_km = stated(r"perigee(?: altitude)?"), stated(r"apogee(?: altitude)?")
    if perigee_km and apogee_km:
        scope = replace(scope, perigee_km=perigee_km, apogee_km=apogee_km)
    smallest_m, largest_m = sizes_m[[0, -1]].tolist()
    return replace(scope, holds=("debris",), smallest_m=smallest_m, largest_m=largest_m)


def _note(source: str, kind: str, largest: float) -> str:
    return f"{source}, ORDEM's {kind}, with all from {largest:g} m up taken as that size"


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="ordem-size",
            summary="ORDEM's SIZEFLUX_SC.OUT",
            recognises=_SIZE_HEADER.search,
            read=read_sizes,
            priority=20,
        ),
        FluxSource(
            name="ordem-igloo",
            summary="ORDEM's IGLOOFLUX_SC.OUT, with directions",
            recognises=lambda text: _IGLOO_HEADER.search(text, 0, _HEADER_REACH),
            read=read_igloo,
            priority=25,
        ),
    ]
