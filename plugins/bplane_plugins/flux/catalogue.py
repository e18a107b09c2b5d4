"""The flux from a catalogue of element sets."""

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, find_table, hookimpl
from bplane_plugins.flux.columns import Floats
from bplane_plugins.flux.crossings import MU_KM3_S2, USES, Visitors, flux_of, shell_of
from bplane_plugins.flux.element_sets import (
    OMM_KEY,
    TLE_LINE,
    ElementSet,
    element_sets,
    is_omm_column,
)

_MOST_SHOWN = 3
_NO_NUMBER = ("", "99999")  # as the pieces of a simulated cloud have


def read(text: str, source: str, site: Site) -> Flux:
    radius, half = shell_of(site)
    found = list(element_sets(text, source))
    faults = sorted((e for e in found if isinstance(e, InputError)), key=lambda e: e.line or 0)
    good = sorted((each for each in found if isinstance(each, ElementSet)), key=lambda e: e.epoch)
    if not good:
        raise faults[0] if faults else InputError("the file holds no element set", source)
    latest = {
        index if each.number in _NO_NUMBER else each.number: each for index, each in enumerate(good)
    }
    warnings = []
    if faults:
        shown = "; ".join(map(str, faults[:_MOST_SHOWN])) + "; and more" * (
            len(faults) > _MOST_SHOWN
        )
        warnings.append(f"skipped {len(faults)} of {len(found):,} element sets as bad: {shown}")
    note = f"{source}, {len(latest):,} objects"
    if len(latest) < len(good):
        warnings.append(
            f"{len(good) - len(latest):,} sets were left out, for later ones have their numbers"
        )

    axis, eccentricity, inclination = np.array([each[2:] for each in latest.values()]).T
    low, high = (_time_below(radius + side, axis, eccentricity) for side in (-half, half))
    # Each object's speed is taken at the middle of the heights that it has in the shell.
    apsides = axis * (1 - eccentricity), axis * (1 + eccentricity)
    height = (np.clip(radius - half, *apsides) + np.clip(radius + half, *apsides)) / 2
    level = np.sqrt(MU_KM3_S2 * axis * (1 - eccentricity**2)) / height
    radial = np.sqrt(np.maximum(MU_KM3_S2 * (2 / height - 1 / axis) - level**2, 0))
    visitors = Visitors(high - low, inclination, level, radial, np.full(len(axis), np.nan))
    return flux_of(visitors, site, note, warnings)


def _time_below(radius: float, axis: Floats, eccentricity: Floats) -> Floats:
    """The share of each orbit's period that it spends within a radius, by Kepler's equation."""
    anomaly = np.arccos(np.clip((1 - radius / axis) / np.maximum(eccentricity, 1e-12), -1, 1))
    return np.asarray((anomaly - eccentricity * np.sin(anomaly)) / np.pi)


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="catalogue",
            summary="Element sets: TLEs, or OMMs in CSV or JSON",
            recognises=lambda text: (
                OMM_KEY.search(text) or find_table(text, is_omm_column) or TLE_LINE.search(text)
            ),
            read=read,
            uses=USES,
            priority=10,
        )
    ]
