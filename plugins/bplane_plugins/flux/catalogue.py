"""The flux from catalogues: element sets and SATCAT, in which each object counts once."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import Diagnostic, FluxSource, Site, hookimpl, share_of_time_below
from bplane_plugins.flux import satcat
from bplane_plugins.flux.columns import Floats, untried
from bplane_plugins.flux.crossings import MU_KM3_S2, USES, Population, flux_of, shell_of
from bplane_plugins.flux.element_sets import ElementSet, element_sets, form_of

_MOST_FAULTS_SHOWN = 3
_NO_NUMBER = re.compile(r"(9{5,})?")  # none, or the nines of a simulated cloud's pieces
_MOST_BAD_SHARE = 0.01  # of a file's entries; without more, the flux is materially too low
_UNTRIED_FORMS = ("OMM in XML", "OMM in text", "SATCAT")
_SMALLEST_TRACKED_M = 0.1  # the public catalogue is about complete from this size, in low orbit
# More distinct sizes than this are put in classes, each of a twentieth of a decade.
_MOST_SIZES = 40
_CLASSES_A_DECADE = 20


class _Catalogue(NamedTuple):
    """Each object that is in orbit, once."""

    axis_km: Floats
    eccentricity: Floats
    inclination_rad: Floats
    diameter_m: Floats  # NaN where it is not known
    diagnostics: tuple[Diagnostic, ...]


def recognises(text: str) -> bool:
    return bool(form_of(text) or satcat.is_satcat(text))


def read(text: str, source: str, site: Site) -> Flux:
    return read_together([(text, source)], site)[0]


def read_together(files: Sequence[tuple[str, str]], site: Site) -> list[Flux]:
    shell = shell_of(site)
    catalogue = _merged(tuple(files))
    population = _population_between(catalogue, shell.bottom_km, shell.top_km)
    note = f"{', '.join(name for _, name in files)}, {len(catalogue.axis_km):,} objects"
    if not np.isnan(catalogue.diameter_m).all():
        note += ", sized by their radar cross-sections"
    return [flux_of(population, site, note, catalogue.diagnostics, _SMALLEST_TRACKED_M)]


@lru_cache(maxsize=2)  # a descent reads the same files at every altitude
def _merged(files: tuple[tuple[str, str], ...]) -> _Catalogue:
    sets: list[ElementSet] = []
    listed: list[satcat.Entry] = []
    diagnostics: list[Diagnostic] = []
    for text, source in files:
        form = form_of(text) or "SATCAT"
        entries = list((satcat.entries if form == "SATCAT" else element_sets)(text, source))
        sets += [entry for entry in entries if isinstance(entry, ElementSet)]
        listed += [entry for entry in entries if isinstance(entry, satcat.Entry)]
        faults = [entry for entry in entries if isinstance(entry, InputError)]
        diagnostics += _report_faults(faults, len(entries), source)
        if form in _UNTRIED_FORMS:
            diagnostics.append(untried(source, form))

    superseded = len(sets) - len(_latest_of_each_object(sets))
    if superseded:
        message = f"{superseded:,} sets were left out, for later ones have their numbers"
        diagnostics.append(Diagnostic.warning("superseded-element-sets", message))
    objects, left_out = _in_orbit(sets, listed)
    sizes_m = {each.number: each.diameter_m for each in listed if not math.isnan(each.diameter_m)}
    return _Catalogue(
        axis_km=np.array([each.semi_major_axis_km for each in objects]),
        eccentricity=np.array([each.eccentricity for each in objects]),
        inclination_rad=np.array([each.inclination_rad for each in objects]),
        diameter_m=_in_classes(np.array([sizes_m.get(each.number, np.nan) for each in objects])),
        diagnostics=(*diagnostics, *left_out),
    )


def _report_faults(faults: list[InputError], entry_count: int, source: str) -> list[Diagnostic]:
    """A file must hold some entry that is sound."""
    faults = sorted(faults, key=lambda fault: fault.line or 0)
    if len(faults) == entry_count:
        raise faults[0] if faults else InputError("the file holds no element set", source)
    if not faults:
        return []
    shown = "; ".join(str(fault) for fault in faults[:_MOST_FAULTS_SHOWN])
    if len(faults) > _MOST_FAULTS_SHOWN:
        shown += "; and more"
    message = f"skipped {len(faults)} of {entry_count:,} element sets as bad: {shown}"
    is_damaged = len(faults) > _MOST_BAD_SHARE * entry_count
    return [Diagnostic("bad-element-sets", "invalid" if is_damaged else "warning", message)]


def _in_orbit(
    sets: list[ElementSet], listed: list[satcat.Entry]
) -> tuple[list[ElementSet], list[Diagnostic]]:
    """The best orbit of each object that no file says has decayed, and what was left out."""
    latest = _latest_of_each_object([*sets, *(each.orbit for each in listed if each.orbit)])
    gone = {each.number for each in sets if each.has_decayed}
    gone |= {each.number for each in listed if each.has_decayed}
    gone_by_number = {number for number in gone if not _NO_NUMBER.fullmatch(number)}
    objects = [each for each in latest if not (each.has_decayed or each.number in gone_by_number)]
    without_orbit = {each.number for each in listed} - gone - {each.number for each in objects}

    counts = {"that have decayed": len(gone), "with no Earth orbit given": len(without_orbit)}
    said = " and ".join(f"{count:,} {reason}" for reason, count in counts.items() if count)
    note = Diagnostic.note("objects-left-out", f"objects were left out: {said}")
    return objects, [note] if said else []


def _latest_of_each_object(sets: list[ElementSet]) -> list[ElementSet]:
    latest: dict[int | str, ElementSet] = {}
    for index, element_set in enumerate(sorted(sets, key=lambda each: each.epoch)):
        # A set with no catalogue number is an object of its own.
        identity = index if _NO_NUMBER.fullmatch(element_set.number) else element_set.number
        latest[identity] = element_set
    return list(latest.values())


def _in_classes(diameters_m: Floats) -> Floats:
    """Many sizes, each replaced by the one that has its class's mean cross-section."""
    is_known = ~np.isnan(diameters_m)
    known_m = diameters_m[is_known]
    if len(np.unique(known_m)) <= _MOST_SIZES:
        return diameters_m
    _, classes = np.unique(np.floor(_CLASSES_A_DECADE * np.log10(known_m)), return_inverse=True)
    classed_m = diameters_m.copy()
    classed_m[is_known] = np.sqrt(np.bincount(classes, known_m**2) / np.bincount(classes))[classes]
    return classed_m


def _population_between(catalogue: _Catalogue, bottom_km: float, top_km: float) -> Population:
    """How much of its time each object spends between two radii, and how it moves there."""
    axis_km, eccentricity, inclination_rad, diameter_m, _ = catalogue
    below_bottom = share_of_time_below(bottom_km, axis_km, eccentricity)
    below_top = share_of_time_below(top_km, axis_km, eccentricity)

    # Each object's speed is taken at the middle of the radii that it has in the shell.
    perigee_km = axis_km * (1 - eccentricity)
    apogee_km = axis_km * (1 + eccentricity)
    lowest_km = np.clip(bottom_km, perigee_km, apogee_km)
    highest_km = np.clip(top_km, perigee_km, apogee_km)
    radius_km = (lowest_km + highest_km) / 2
    angular_momentum = np.sqrt(MU_KM3_S2 * axis_km * (1 - eccentricity**2))
    horizontal_km_s = angular_momentum / radius_km
    speed_squared = MU_KM3_S2 * (2 / radius_km - 1 / axis_km)  # vis-viva
    return Population(
        present=below_top - below_bottom,
        inclination_rad=inclination_rad,
        horizontal_km_s=horizontal_km_s,
        radial_km_s=np.sqrt(np.maximum(speed_squared - horizontal_km_s**2, 0)),
        diameter_m=diameter_m,
    )


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="catalogue",
            summary="TLEs; OMMs in CSV, JSON, XML or text; SATCAT in CSV or JSON",
            recognises=recognises,
            read=read,
            read_together=read_together,
            uses=USES,
            priority=10,
        )
    ]
