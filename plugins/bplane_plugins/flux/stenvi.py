"""The IADC's standard environment interface, the `.sei` files."""

import re

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, hookimpl, parse_number, quoted
from bplane_plugins.flux.columns import numbered, refuse_density

_SIGNATURE = re.compile(r"^[ \t]*(DISTSET|DISTDIA|STENVI)[ \t]", re.IGNORECASE | re.MULTILINE)
_AXES = ("DISTAZI", "DISTELE", "DISTVEL", "DISTDIA", "DISTLAT", "DISTDEN")
_USED = {"DISTDIA": (0, 1e4), "DISTAZI": (-360, 360), "DISTELE": (-90, 90)}
_UNITS = {"AZIMUTH": "deg", "ELEVATION": "deg", "DIAMETER": "m"}


def read(text: str, source: str, site: Site) -> Flux:
    bins: dict[str, dict[float, list[float]]] = {axis: {} for axis in _USED}
    cells: dict[tuple[float, ...], tuple[float, int]] = {}
    for line, content in numbered(text):
        keyword, *words = content.partition("#")[0].upper().split() or [""]
        if keyword == "DISTSET":
            *indices, flux = _numbers(words, len(_AXES) + 1, source, line)
            if flux < 0 or tuple(indices) in cells:
                cause = "the flux is negative" if flux < 0 else "this cell is given twice"
                raise InputError(cause, source, line)
            refuse_density(" ".join(words[len(_AXES) + 1 :]), source, line)
            cells[tuple(indices)] = flux, line
        elif keyword in _USED:
            index, low, high = _numbers(words, 3, source, line)
            if not _USED[keyword][0] <= low <= high <= min(_USED[keyword][1], low + 360):
                raise InputError(f"{keyword} cannot run from {low:g} to {high:g}", source, line)
            bins[keyword][index] = [low, high]
        elif keyword in _UNITS:
            for unit in re.findall(r"\[(.*?)\]", content.lower()):
                if unit.strip() != _UNITS[keyword]:
                    cause = f"unknown units {quoted(unit)}; {keyword} is in {_UNITS[keyword]}"
                    raise InputError(cause, source, line)
    if not cells:
        raise InputError("the file holds no DISTSET line", source)
    limits: dict[str, list[list[float]]] = {axis: [] for axis in _USED}
    for cell, (_, line) in cells.items():
        for axis, found in limits.items():
            if (index := cell[_AXES.index(axis)]) not in bins[axis]:
                raise InputError(f"no {axis} line gives bin {index:g}", source, line)
            found.append(bins[axis][index])
    is_whole = "<EOF>" in text[-2000:].upper()
    return Flux(
        np.array([flux for flux, _ in cells.values()]),
        *limits.values(),
        note=f"{source}, STENVI, taken as each cell's own flux, with azimuth 0 ahead",
        warnings=[f"{source} has no #-<EOF> line; is it cut short?"] * (not is_whole),
    )


def _numbers(words: list[str], count: int, source: str, line: int) -> list[float]:
    """The first few words, for a label may follow them."""
    numbers = [number for number in map(parse_number, words[:count]) if number is not None]
    if len(numbers) < count or max(map(abs, numbers)) > 1e29:
        raise InputError(f"expected {count} numbers, not {quoted(' '.join(words))}", source, line)
    return numbers


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="stenvi",
            summary="STENVI files, with directions",
            recognises=_SIGNATURE.search,
            read=read,
            priority=28,
        )
    ]
