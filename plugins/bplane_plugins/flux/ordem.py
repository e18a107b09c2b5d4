"""NASA ORDEM's flux by size, and by size, direction and speed: its igloo.

Both are cumulative in size, and per m² of cross-section.
"""

import re

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, hookimpl, quoted
from bplane_plugins.flux.columns import (
    Lines,
    between_sizes,
    numbered,
    numeric_rows,
    refuse,
    refuse_density,
    up_to_the_next,
)

_SIZE_HEADER = re.compile(r"^[ \t#]*Size[ \t]*[(\[](\w+)[)\]]", re.IGNORECASE | re.MULTILINE)
_IGLOO_HEADER = re.compile(r"\baz_low\b", re.IGNORECASE)
_FLUX_COLUMN = re.compile(r"flux_([a-z]+)(\d\d)")
_OTHER_UNITS = re.compile(r"(cm|mm|km|ft) *(\^|\*\*)? *-?[2²]|(?<!km)/ *(s|sec|day|h|hr)\b", re.I)
_SKY = ("az_low", "az_high", "el_low", "el_high")


def read_sizes(text: str, source: str, site: Site) -> Flux:
    (line, header), *rest = _from_header(text, _SIZE_HEADER, source)
    if (unit := _SIZE_HEADER.findall(header)[0]).lower() != "m":
        raise InputError(f"unknown units {quoted(unit)}; sizes are in m", source, line)
    numbers, rows = numeric_rows(rest, source)
    if rows.shape[1] < 2:
        raise InputError("the rows hold no flux", source, numbers[0])
    refuse(np.diff(rows[:, 0], prepend=0.0) <= 0, "the sizes must rise from zero", numbers, source)
    (flux,) = between_sizes(rows[None, :, 1], numbers, source)
    return Flux(flux, up_to_the_next(rows[:, 0]), note=_note(source, "sizes", rows[-1, 0]))


def read_igloo(text: str, source: str, site: Site) -> Flux:
    (line, header), *rest = _from_header(text, _IGLOO_HEADER, source)
    names = header.lower().lstrip("# ").split()
    columns = {
        (m[1], int(m[2])): k for k, n in enumerate(names) if (m := _FLUX_COLUMN.fullmatch(n))
    }
    codes, populations = sorted({code for _, code in columns}), {kind for kind, _ in columns}
    missing = [name for name in _SKY if name not in names]
    missing += [f"Flux_{p.upper()}{c}" for p in populations for c in codes if (p, c) not in columns]
    if missing or not columns:
        raise InputError(f"the column {min(missing or ['Flux_…'])} is missing", source, line)
    numbers, rows = numeric_rows(rest, source, len(names))
    sky = rows[:, list(map(names.index, _SKY))]
    spans = sky[:, 1::2] - sky[:, ::2]
    faulty = (spans < 0) | (spans > 360) | (np.abs(sky[:, 2:]) > 90)
    refuse(faulty, "the limits of azimuth or elevation are impossible", numbers, source)
    flux = np.zeros((len(rows), len(codes)))
    for kind in sorted(populations):
        flux += between_sizes(rows[:, [columns[kind, code] for code in codes]], numbers, source)
    sizes = 10 ** (np.array(codes) / 10) * 1e-6
    cell, size = np.nonzero(flux)
    note = _note(source, "igloo", sizes[-1])
    return Flux(
        flux[cell, size], up_to_the_next(sizes)[size], sky[cell, :2], sky[cell, 2:], note=note
    )


def _from_header(text: str, header: re.Pattern[str], source: str) -> Lines:
    lines = numbered(text)
    lines = lines[next((k for k, (_, line) in enumerate(lines) if header.search(line)), -1) :]
    for number, line in lines[:2]:
        refuse_density(line, source, number)
        if unit := _OTHER_UNITS.search(line):
            cause = f"unknown units {quoted(unit[0])}; a flux is in 1/m^2/yr"
            raise InputError(cause, source, number)
    return lines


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
            recognises=lambda text: _IGLOO_HEADER.search(text, 0, 100_000),
            read=read_igloo,
            priority=25,
        ),
    ]
