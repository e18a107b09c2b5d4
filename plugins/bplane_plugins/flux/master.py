"""ESA MASTER's spectra of flux against diameter, the `.dia` files."""

import re

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import FluxSource, Site, hookimpl, parse_number, quoted
from bplane_plugins.flux.columns import (
    Floats,
    Lines,
    between_sizes,
    numbered,
    numeric_rows,
    refuse,
    refuse_density,
)

_SIGNATURE = re.compile(r"^\s*#\s*(Spectrum|[xy] Data)\s*:", re.IGNORECASE | re.MULTILINE)
_CLASSES = re.compile(r"(\d{1,9})\s+classes\s+from\s+(\S+)\s*m\s+to\s+(\S+)\s*m")
_SIGMA_COLUMNS = 4  # a `.sigm` file: the size, the flux and its two bounds
# Where in its class each kind of spectrum puts a row's size.
_PLACES = {"differential": 0.5, "cumulative": 0.0, "reverse cumulative": 1.0}


def read(text: str, source: str, site: Site) -> Flux:
    lines = numbered(text)
    _check_axes(lines, source)
    line, spectrum = _header(lines, r"spectrum\s*:", source, "Spectrum:")
    if spectrum not in _PLACES:
        raise InputError(f"the spectrum {quoted(spectrum)} is of no known kind", source, line)
    first = max(line, _header(lines, r"discreti[sz]ation\s*:", source, "Discretisation:")[0])
    numbers, rows = numeric_rows([each for each in lines if each[0] > first], source)
    edges, sizes = _classes(lines, len(rows), _PLACES[spectrum], source)
    cause = "the diameter is not the one that Discretisation gives this row"
    refuse(np.abs(rows[:, 0] - sizes) > 1e-6 + 0.01 * sizes, cause, numbers, source)
    if rows.shape[1] < 2:
        raise InputError("the rows hold no flux", source, numbers[0])
    flux = rows[:, 1 if rows.shape[1] == _SIGMA_COLUMNS and not _has_total(lines) else -1]
    refuse(flux < 0, "the flux is negative", numbers, source)
    warnings = [f"{source} counts nothing larger than {edges[-1]:g} m"] * bool(edges[-1] < 1)
    if spectrum == "cumulative":
        (flux,) = between_sizes(flux[None], numbers, source)
    elif spectrum == "reverse cumulative":
        warnings += _lost_in_rounding(flux, edges, source)
        flux = np.diff(flux, prepend=0.0)
        refuse(flux < 0, "the flux falls with size, but is reverse cumulative", numbers, source)
    factor, target = _target(lines, source)
    return Flux(
        factor * flux,
        np.column_stack([edges[:-1], edges[1:]]),
        note=f"{source}, MASTER's {spectrum} spectrum {target}",
        warnings=warnings,
    )


def _lost_in_rounding(smaller: Floats, edges: Floats, source: str) -> list[str]:
    """A running total in four digits stops growing long before the large sizes."""
    if not smaller[-1] or any(float(f"{value:.3e}") != value for value in smaller):
        return []
    digit = 10.0 ** (np.floor(np.log10(smaller[-1])) - 3)
    blurred = edges[1:-1][smaller[-1] - smaller[:-1] < 20 * digit]
    return [
        f"the four digits of {source} blur or lose the flux above {size:.3g} m, so the losses "
        "may be far too low; use the run's _d or _c file"
        for size in blurred[:1]
    ]


def _header(lines: Lines, pattern: str, source: str, name: str) -> tuple[int, str]:
    """A header line's number, and its text after the pattern, in lower case."""
    for number, line in lines:
        if match := re.match(rf"\s*#.*?{pattern}(.*)", line[:500], re.IGNORECASE):
            return number, " ".join(match[1].lower().split())
    raise InputError(f"the header has no line for {name}", source)


def _has_total(lines: Lines) -> bool:
    """Whether the last column is named Total."""
    return any(line.lower().split()[-1] == "total" for _, line in lines)


def _check_axes(lines: Lines, source: str) -> None:
    line, ordinate = _header(lines, r"y data\s*:", source, "y Data:")
    refuse_density(ordinate, source, line)
    units = [(line, unit) for unit in re.findall(r"\[(.*?)\]", ordinate) or [ordinate]]
    for number, each in lines:
        if each.lstrip("# ").startswith("_"):
            units += [(number, unit) for unit in re.findall(r"\[(.*?)\]", each.lower())[1:]]
    for number, unit in units:
        refuse_density(unit, source, number)
        if re.sub(r"[\s^*]", "", unit) not in ("1/m2/yr", "1/m2/year", "1/m2/a"):
            raise InputError(f"unknown units {quoted(unit)}; a flux is in 1/m^2/yr", source, number)
    line, abscissa = _header(lines, r"x data\s*:", source, "x Data:")
    if not re.search(r"diameter.*\[m\]", abscissa):
        raise InputError(f"the spectrum is by {quoted(abscissa)}, not diameter [m]", source, line)


def _classes(lines: Lines, rows: int, place: float, source: str) -> tuple[Floats, Floats]:
    """The classes' edges, which the rows give too coarsely, and the size of each row."""
    line, text = _header(lines, r"discreti[sz]ation\s*:", source, "Discretisation:")
    match = _CLASSES.search(text)
    low, high = (parse_number(match[2]), parse_number(match[3])) if match else (None, None)
    is_logarithmic = "log" in text
    if (
        not match
        or low is None
        or high is None
        or not 0 <= low < high < 1e6
        or (is_logarithmic and not low)
    ):
        raise InputError("expected: N classes from A m to B m", source, line)
    if int(match[1]) != rows:
        cause = f"there are {match[1]} classes, but {rows} rows; is the file cut short?"
        raise InputError(cause, source, line)
    points = (np.geomspace if is_logarithmic else np.linspace)(low, high, 2 * rows + 1)
    return points[::2], points[int(2 * place) :: 2][:rows]


def _target(lines: Lines, source: str) -> tuple[float, str]:
    """The factor that makes the flux one per cross-section, and why."""
    line, target = _header(lines, r"target\s*\(", source, "the target and its shape")
    shape = target.partition(")")[0]
    if "spher" in shape:
        return 1.0, "for a sphere"
    if "tumbling" in shape or "random" in shape:
        return 4.0, "for a tumbling plate, times 4 for a cross-section"
    cause = f"the flux on {quoted(shape)} says nothing of other faces; run MASTER for a sphere"
    raise InputError(cause, source, line)


@hookimpl
def bplane_flux_sources() -> list[FluxSource]:
    return [
        FluxSource(
            name="master",
            summary="MASTER's diameter spectra: differential, cumulative or reverse cumulative",
            recognises=_SIGNATURE.search,
            read=read,
            priority=30,
        )
    ]
