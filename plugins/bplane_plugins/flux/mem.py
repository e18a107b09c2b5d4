"""NASA's Meteoroid Engineering Model, MEM 3: a run's `igloo_avg.txt` files.

Each holds the flux above a limiting mass, by direction and speed, for one of two populations.
Grün's curve scales it to other masses. The run's other files lie one folder up.
"""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import (
    Diagnostic,
    FluxScope,
    FluxSource,
    Site,
    decode,
    hookimpl,
    parse_number,
    quoted,
)
from bplane_plugins.flux import grun
from bplane_plugins.flux.columns import (
    Floats,
    impossible_cells,
    numbered,
    numeric_rows,
    refuse,
    untried,
    up_to_the_next,
)
from bplane_plugins.flux.crossings import EARTH_RADIUS_KM

_IGLOO = "igloo_avg.txt"
_NAMES = ["id", "i", "j", "phi1", "phi2", "theta1", "theta2", "phiavg", "thetaavg"]
_HEADER = re.compile(r"^[ \t#]*" + r"[ \t]+".join(_NAMES[:7]) + r"\b", re.IGNORECASE | re.MULTILINE)
_ROW_COUNT = re.compile(r"(\d{1,9})\s+rows of flux data", re.IGNORECASE)
_LIMITING_MASS = re.compile(r"(limiting mass[^\n:=]*)[:=](.*)", re.IGNORECASE)
_GRAMS = re.compile(r"(10\s*\^)?[\s(]*([-+.\de]+)\)?\s*(?:g|grams?)?\.?", re.IGNORECASE)
_INERTIAL_OUTPUT = re.compile(r"output[^\n]*(equatorial|ecliptic)", re.IGNORECASE)
_HEADER_REACH = 100_000  # characters

_USUAL_MASS_G = 1e-6  # MEM's default, and the least that it takes
_GREATEST_MASS_G = 10.0  # the most that it takes
# Each population's folder and its median density in g/cm³, for a run without its density files.
_POPULATIONS = {"HiDensity": 3.8, "LoDensity": 0.86}
# Neighbouring speeds within this ratio are merged at their mean, to keep the cells few.
_SPEED_RATIO = 1.15


def read_together(files: Sequence[tuple[str, str]], site: Site) -> list[Flux]:
    """Each file's flux. A run is whole only with both of its populations."""
    given = {_place_of(source) for _, source in files}
    fluxes = []
    for text, source in files:
        run, population = _place_of(source)
        missing = [name for name in _POPULATIONS if population and (run, name) not in given]
        fluxes.append(read(text, source, site, missing))
    return fluxes


def _place_of(source: str) -> tuple[Path, str | None]:
    """The folder of a file's run, and its population."""
    folder = Path(source).resolve().parent
    population = next((name for name in _POPULATIONS if name.lower() == folder.name.lower()), None)
    return (folder.parent if population else folder), population


def read(text: str, source: str, site: Site, missing: Sequence[str] = ()) -> Flux:
    sky_deg, speeds_km_s, flux = _read_igloo(text, source)
    run, population = _place_of(source)
    info = _text_of(run / "info.txt")
    limit_g = _limiting_mass_g(info, run)
    density = _mean_density(run, population) if population else grun.DENSITY_G_CM3

    least_m = grun.diameter_m(limit_g or _USUAL_MASS_G, density)
    sizes_m = grun.coarse_edges_m(site, least_m, density)
    at_limit = grun.plate_flux(np.array(limit_g or _USUAL_MASS_G))
    by_size = -np.diff(grun.plate_flux(grun.mass_g(sizes_m, density)) / at_limit, append=0.0)

    row, speed = np.repeat(np.nonzero(flux), len(sizes_m), axis=1)
    size = np.arange(len(row)) % len(sizes_m)
    perigee_km, apogee_km = _altitudes_km(run)
    doubts = _doubts(source, info, limit_g, population)
    for name in missing:
        message = f"{source} is half of a MEM 3 run: give the run's folder, with its {name} too"
        doubts.append(Diagnostic.invalid("flux-run-incomplete", message))
    return Flux(
        per_m2_year=flux[row, speed] * by_size[size],
        diameter_m=up_to_the_next(sizes_m)[size],
        azimuth_deg=sky_deg[row, :2],
        elevation_deg=sky_deg[row, 2:],
        speed_km_s=speeds_km_s[speed],
        density_g_cm3=density,
        note=(
            f"{source}, MEM 3's meteoroids of {density:.3g} g/cm³, scaled from "
            f"{limit_g or _USUAL_MASS_G:g} g to other masses by Grün's curve"
        ),
        warnings=[untried(source, "MEM 3"), *doubts],
        scope=FluxScope(
            holds=("meteoroids",),
            smallest_m=float(sizes_m[0]),
            largest_m=float(sizes_m[-1]),
            perigee_km=perigee_km,
            apogee_km=apogee_km,
            population=population or "",
        ),
    )


def _read_igloo(text: str, source: str) -> tuple[Floats, Floats, Floats]:
    """Each row's limits of our azimuth and of elevation, the speeds, and the flux at each."""
    lines = numbered(text)
    start = next((k for k, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
    if start is None:
        raise InputError(f"no line names the columns {' '.join(_NAMES).upper()}", source)
    line, header = lines[start]
    words = header.lstrip("# \t").split()
    speeds = [parse_number(word) for word in words[len(_NAMES) :]]
    speeds_km_s = np.array([speed or 0.0 for speed in speeds])
    if not (len(speeds) and (np.diff(speeds_km_s, prepend=0) > 0).all() and speeds_km_s[-1] < 1e3):
        cause = "the columns after THETAavg must be named by rising speeds in km/s"
        raise InputError(cause, source, line)

    numbers, rows = numeric_rows(lines[start + 1 :], source, len(words))
    stated = _ROW_COUNT.search(text, 0, _HEADER_REACH)
    if stated and int(stated[1]) != len(rows):
        cause = f"the header says {stated[1]} rows, but there are {len(rows)}; is it cut short?"
        raise InputError(cause, source, numbers[-1])
    flux = rows[:, len(_NAMES) :]
    refuse(flux < 0, "the flux is negative", numbers, source)
    # THETA runs toward port, and our azimuth toward starboard.
    sky_deg = np.column_stack([-rows[:, 6], -rows[:, 5], rows[:, 3], rows[:, 4]])
    faulty = impossible_cells(sky_deg)
    refuse(faulty, "the limits of PHI or THETA are impossible", numbers, source)
    return sky_deg, *_fewer_speeds(speeds_km_s, flux)


def _fewer_speeds(speeds_km_s: Floats, flux: Floats) -> tuple[Floats, Floats]:
    bins = np.floor(np.log(speeds_km_s) / math.log(_SPEED_RATIO))
    starts = np.flatnonzero(np.diff(bins, prepend=-math.inf))
    weights = flux.sum(axis=0) + np.finfo(float).tiny
    means = np.add.reduceat(weights * speeds_km_s, starts) / np.add.reduceat(weights, starts)
    return means, np.add.reduceat(flux, starts, axis=1)


def _doubts(
    source: str, info: str, limit_g: float | None, population: str | None
) -> list[Diagnostic]:
    found = []
    if limit_g is None:
        message = (
            f"no info.txt gives the limiting mass of {source}, so it was taken as "
            f"{_USUAL_MASS_G:g} g; if it was larger, the flux is far too low"
        )
        found.append(Diagnostic.invalid("flux-run-incomplete", message))
    if population is None:
        message = (
            f"{source} is in no HiDensity or LoDensity folder: it may be half of a run, and its "
            f"particles were given {grun.DENSITY_G_CM3} g/cm³"
        )
        found.append(Diagnostic.invalid("flux-run-incomplete", message))
    if _INERTIAL_OUTPUT.search(info):
        message = f"{source} has inertial axes, but was read as if they were body-fixed"
        found.append(Diagnostic.invalid("flux-axes-inertial", message))
    return found


def _limiting_mass_g(info: str, run: Path) -> float | None:
    line = _LIMITING_MASS.search(info)
    if not line:
        return None
    label, value = line[1].lower(), line[2].strip()
    match = _GRAMS.fullmatch(value)
    number = parse_number(match[2]) if match else None
    if not match or number is None or re.search(r"\b[kmuµ]g\b", label):
        cause = f"the limiting mass must be in grams, as in 1e-6, and not {quoted(value)}"
        raise InputError(cause, str(run / "info.txt"))
    is_logarithm = bool(match[1]) or number <= 0 or "log" in label
    mass_g = 10 ** min(number, 9) if is_logarithm else number
    if not _USUAL_MASS_G / 2 < mass_g <= _GREATEST_MASS_G:
        cause = f"a limiting mass of {mass_g:g} g is outside MEM 3's range"
        raise InputError(cause, str(run / "info.txt"))
    return float(mass_g)


def _mean_density(run: Path, population: str) -> float:
    """From the rows of two limits in kg/m³ and a share, in hidensity.txt or lodensity.txt."""
    path = run / f"{population.lower()}.txt"
    text = _text_of(path)
    if not text:
        return _POPULATIONS[population]
    numbers, rows = numeric_rows(numbered(text), str(path), 3)
    refuse(rows < 0, "a density or its share is negative", numbers, str(path))
    total = float(rows[:, :2].mean(axis=1) @ rows[:, 2])
    if not total:
        raise InputError("no density has any share", str(path))
    return total / float(rows[:, 2].sum()) / 1000


def _altitudes_km(run: Path) -> tuple[float | None, float | None]:
    """The least and the greatest, from the run's rows of a date, a position and a velocity."""
    path = run / "input.txt"
    text = _text_of(path)
    if not text:
        return None, None
    _, rows = numeric_rows(numbered(text), str(path), 7)
    altitudes_km = np.linalg.norm(rows[:, 1:4], axis=1) - EARTH_RADIUS_KM
    return float(altitudes_km.min()), float(altitudes_km.max())


def _child(folder: Path, name: str) -> Path:
    """The entry of this name in any case, as a run from Windows may have it."""
    entries = folder.iterdir() if folder.is_dir() else ()
    return next((path for path in entries if path.name.lower() == name.lower()), folder / name)


def _text_of(path: Path) -> str:
    """The text of one of the run's files, or "" if it is not there."""
    try:
        found = _child(path.parent, path.name)
        return decode(found.read_bytes(), str(found))
    except OSError:
        return ""


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="mem",
            summary="MEM 3's igloo_avg.txt, or the folder of a whole run",
            recognises=lambda text: _HEADER.search(text, 0, _HEADER_REACH),
            read=read,
            read_together=read_together,
            priority=26,
            in_folder=tuple(f"{name}/{_IGLOO}" for name in _POPULATIONS),
        )
    ]
