"""The IADC's standard environment interface, the `.sei` files."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import Diagnostic, FluxSource, Site, hookimpl, parse_number, quoted
from bplane_plugins.flux.columns import Floats, numbered, refuse_density, untried
from bplane_plugins.flux.crossings import scope_of_orbit

_SIGNATURE = re.compile(r"^[ \t]*(DISTSET|DISTDIA|STENVI)[ \t]", re.IGNORECASE | re.MULTILINE)
_METEOROID_MODEL = re.compile(r"^[ \t]*MODNAME[ \t]+I?MEM", re.IGNORECASE | re.MULTILINE)
# A DISTSET line holds a bin's index on each of these axes, and then the flux.
_AXES = ("DISTAZI", "DISTELE", "DISTVEL", "DISTDIA", "DISTLAT", "DISTDEN")
# The axes that a rate depends on, with their ranges in metres or degrees.
_RANGES = {"DISTDIA": (0, 1e4), "DISTAZI": (-360, 360), "DISTELE": (-90, 90)}
# Those that only walls need, in km/s and g/cm³. The lowest bin of speed may start below zero.
_IMPACT_RANGES = {"DISTVEL": (-100, 360), "DISTDEN": (0, 100)}
_ELEMENTS = ("SEMIAXIS", "ECCENTRI", "INCLIN")
_WIDEST_BIN = 360  # a whole turn of azimuth
_UNITS = {"AZIMUTH": "deg", "ELEVATION": "deg", "DIAMETER": "m", "VELOCITY": "km/s"}
_LARGEST = 1e29  # a little under what a `Flux` takes, so that the error can give the line
_END_MARK_REACH = 2000  # characters from the end of the file

Limits = tuple[float, float]


class _Cell(NamedTuple):
    flux: float
    line: int


def read(text: str, source: str, site: Site) -> Flux:
    bins: dict[str, dict[float, Limits]] = {axis: {} for axis in _RANGES}
    elements: dict[str, float] = {}
    cells: dict[tuple[float, ...], _Cell] = {}  # by their indices
    for line, content in numbered(text):
        keyword, *words = content.partition("#")[0].upper().split() or [""]
        if keyword == "DISTSET":
            *indices, flux = _numbers(words, len(_AXES) + 1, source, line)
            if flux < 0:
                raise InputError("the flux is negative", source, line)
            if tuple(indices) in cells:
                raise InputError("this cell is given twice", source, line)
            label = " ".join(words[len(_AXES) + 1 :])
            refuse_density(label, source, line)
            cells[tuple(indices)] = _Cell(flux, line)
        elif keyword in _RANGES | _IMPACT_RANGES:
            index, limits = _read_bin(keyword, words, source, line)
            bins.setdefault(keyword, {})[index] = limits
        elif keyword in _ELEMENTS:
            (elements[keyword],) = _numbers(words, 1, source, line)
        elif keyword in _UNITS:
            _check_units(keyword, content, source, line)
    if not cells:
        raise InputError("the file holds no DISTSET line", source)

    limits_on = _limits_of_cells(cells, bins, source)
    diagnostics = [untried(source, "STENVI")]
    if "<EOF>" not in text[-_END_MARK_REACH:].upper():
        message = f"{source} has no #-<EOF> line; is it cut short?"
        diagnostics.append(Diagnostic.invalid("flux-file-unterminated", message))
    return Flux(
        per_m2_year=np.array([cell.flux for cell in cells.values()]),
        diameter_m=limits_on["DISTDIA"],
        azimuth_deg=limits_on["DISTAZI"],
        elevation_deg=limits_on["DISTELE"],
        note=f"{source}, STENVI, taken as each cell's own flux, with azimuth 0 ahead",
        warnings=diagnostics,
        speed_km_s=_middles(limits_on.get("DISTVEL")),
        density_g_cm3=_middles(limits_on.get("DISTDEN")),
        scope=replace(
            scope_of_orbit(*map(elements.get, _ELEMENTS)),
            holds=("meteoroids",) if _METEOROID_MODEL.search(text) else ("debris",),
            smallest_m=min(low for low, _ in bins["DISTDIA"].values()),
            largest_m=max(high for _, high in bins["DISTDIA"].values()),
            is_truncated=True,
        ),
    )


def _middles(limits: list[Limits] | None) -> Floats | None:
    """The middle of each cell's bin, or None unless the file gives bins that reach above zero."""
    if limits is None:
        return None
    middles = np.maximum(limits, 0.0).mean(axis=1)
    return np.asarray(middles) if middles.all() else None


def _read_bin(axis: str, words: list[str], source: str, line: int) -> tuple[float, Limits]:
    """A bin's index and limits."""
    index, low, high = _numbers(words, 3, source, line)
    least, greatest = (_RANGES | _IMPACT_RANGES)[axis]
    if not least <= low <= high <= min(greatest, low + _WIDEST_BIN):
        raise InputError(f"{axis} cannot run from {low:g} to {high:g}", source, line)
    return index, (low, high)


def _check_units(keyword: str, content: str, source: str, line: int) -> None:
    for unit in re.findall(r"\[(.*?)\]", content.lower()):
        if unit.strip() != _UNITS[keyword]:
            cause = f"unknown units {quoted(unit)}; {keyword} is in {_UNITS[keyword]}"
            raise InputError(cause, source, line)


def _limits_of_cells(
    cells: dict[tuple[float, ...], _Cell], bins: dict[str, dict[float, Limits]], source: str
) -> dict[str, list[Limits]]:
    """On each axis, the limits of every cell."""
    limits_on: dict[str, list[Limits]] = {axis: [] for axis in bins}
    for indices, cell in cells.items():
        for axis, limits in limits_on.items():
            index = indices[_AXES.index(axis)]
            if index not in bins[axis]:
                raise InputError(f"no {axis} line gives bin {index:g}", source, cell.line)
            limits.append(bins[axis][index])
    return limits_on


def _numbers(words: list[str], count: int, source: str, line: int) -> list[float]:
    """The first few words as numbers. A label may follow them."""
    numbers = [number for number in map(parse_number, words[:count]) if number is not None]
    if len(numbers) < count or max(map(abs, numbers)) > _LARGEST:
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
