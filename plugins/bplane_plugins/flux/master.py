"""ESA MASTER's spectra of flux against diameter, the `.dia` files."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bplane import Flux, InputError
from bplane.plugin import Diagnostic, FluxScope, FluxSource, Site, hookimpl, parse_number, quoted
from bplane_plugins.flux.columns import (
    SURFACE_TO_CROSS_SECTION,
    Floats,
    Lines,
    between_sizes,
    numbered,
    numeric_rows,
    refuse,
    refuse_density,
)
from bplane_plugins.flux.crossings import scope_of_orbit

_SIGNATURE = re.compile(r"^\s*#\s*(Spectrum|[xy] Data)\s*:", re.IGNORECASE | re.MULTILINE)
_CLASSES = re.compile(r"(\d{1,9})\s+classes\s+from\s+(\S+)\s*m\s+to\s+(\S+)\s*m")
# The semi-major axis, and then perhaps the eccentricity and the inclination.
_ORBIT = re.compile(r"([\d.e+-]+) ?km(?:[ ,]+([\d.e+-]+)[ ,]+([\d.e+-]+) ?deg)?")
_SIGMA_TITLE = re.compile(r"uncertainty bound|\d-sigma|\.sigm\b", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"\[(.*?)\]")
_FLUX_UNITS = ("1/m2/yr", "1/m2/year", "1/m2/a")
_LONGEST_HEADER = 500  # characters; a bound on the time that a damaged line can take
_LARGEST_DIAMETER_M = 1e6  # only keeps out nonsense
_LAST_COLUMNS = ["meteoroids", "streams", "total"]
_SIGMA_COLUMNS = 4  # a `.sigm` file: the size, the flux and its two bounds
# Where each kind of spectrum puts a row's diameter, in half classes from the lower edge.
_HALF_STEPS = {"cumulative": 0, "differential": 1, "reverse cumulative": 2}

# A row's diameter is printed to six decimals. The 1% is an empirical allowance for the header's
# rounding, and is under the half class by which another kind of spectrum usually differs.
_DIAMETER_ATOL_M = 1e-6
_DIAMETER_RTOL = 0.01
_LARGE_DEBRIS_M = 1.0  # a choice: a run that ends below this leaves out whole spacecraft and stages
_PRINTED_DIGITS = 4  # of a flux, as in 0.1234E-05
_BLURRED_UNITS = 20  # in the last digit: rounding can spoil a smaller difference by over 5%


class _Header(NamedTuple):
    """A header line's number, and its text after the label, in lower case."""

    line: int
    text: str


def read(text: str, source: str, site: Site) -> Flux:
    lines = numbered(text)
    if _SIGMA_TITLE.search(text) and "y data" not in text.lower():
        cause = "this holds MASTER's 1-sigma bounds, with no target; give the .dia file beside it"
        raise InputError(cause, source)
    _check_axes(lines, source)
    spectrum = _header(lines, r"spectrum\s*:", source, "Spectrum:")
    kind = spectrum.text
    if kind not in _HALF_STEPS:
        raise InputError(f"the spectrum {quoted(kind)} is of no known kind", source, spectrum.line)
    discretisation = _header(lines, r"discreti[sz]ation\s*:", source, "Discretisation:")
    header_end = max(spectrum.line, discretisation.line)
    body = [(number, line) for number, line in lines if number > header_end]
    numbers, rows = numeric_rows(body, source)

    edges_and_middles = _class_edges_and_middles(discretisation, len(rows), source)
    edges_m = edges_and_middles[::2]
    expected_m = edges_and_middles[_HALF_STEPS[kind] :: 2][: len(rows)]
    is_misplaced = np.abs(rows[:, 0] - expected_m) > _DIAMETER_ATOL_M + _DIAMETER_RTOL * expected_m
    cause = "the diameter is not the one that Discretisation gives this row"
    refuse(is_misplaced, cause, numbers, source)

    if rows.shape[1] < 2:
        raise InputError("the rows hold no flux", source, numbers[0])
    is_sigma_file = rows.shape[1] == _SIGMA_COLUMNS and not _has_total(lines)
    flux = rows[:, 1] if is_sigma_file else rows[:, -1]
    refuse(flux < 0, "the flux is negative", numbers, source)

    diagnostics = []
    if edges_m[-1] < _LARGE_DEBRIS_M:
        message = f"{source} counts nothing larger than {edges_m[-1]:g} m"
        diagnostics.append(Diagnostic.warning("flux-upper-threshold", message))
    if kind == "cumulative":
        flux = between_sizes(flux, numbers, source)
    elif kind == "reverse cumulative":
        diagnostics += _lost_in_rounding(flux, edges_m, source)
        flux = np.diff(flux, prepend=0.0)
        refuse(flux < 0, "the flux falls with size, but is reverse cumulative", numbers, source)

    factor, target = _target(lines, source)
    return Flux(
        per_m2_year=factor * flux,
        diameter_m=np.column_stack([edges_m[:-1], edges_m[1:]]),
        note=f"{source}, MASTER's {kind} spectrum {target}",
        warnings=diagnostics,
        scope=replace(_orbit(lines, source), holds=_kinds(lines, rows), is_truncated=True),
    )


def _orbit(lines: Lines, source: str) -> FluxScope:
    """The target's orbit, as far as its line gives it."""
    match = _ORBIT.search(_header(lines, r"target\s*\(", source, "the target").text)
    numbers = [parse_number(word or "") for word in match.groups()] if match else [None] * 3
    axis_km, eccentricity, inclination_deg = numbers
    return scope_of_orbit(axis_km, eccentricity, inclination_deg)


def _kinds(lines: Lines, rows: Floats) -> tuple[str, ...]:
    """Whether the total is of debris, of meteoroids or of both, where the columns tell."""
    if not any(line.lower().split()[-3:] == _LAST_COLUMNS for _, line in lines):
        return ("debris",)
    natural = rows[:, -3:-1].sum()
    if not natural:
        return ("debris",)
    is_all = natural >= rows[:, -1].sum() * (1 - 10.0 ** (1 - _PRINTED_DIGITS))
    return ("meteoroids",) if is_all else ("debris", "meteoroids")


def _lost_in_rounding(running_total: Floats, edges_m: Floats, source: str) -> list[Diagnostic]:
    """A running total in four digits stops growing long before the large sizes."""
    total = running_total[-1]
    decimals = _PRINTED_DIGITS - 1
    has_more_digits = any(float(f"{value:.{decimals}e}") != value for value in running_total)
    if not total or has_more_digits:
        return []
    last_digit = 10.0 ** (np.floor(np.log10(total)) - decimals)
    flux_above = total - running_total[:-1]
    blurred_m = edges_m[1:-1][flux_above < _BLURRED_UNITS * last_digit]
    if not len(blurred_m):
        return []
    message = (
        f"the four digits of {source} blur or lose the flux above {blurred_m[0]:.3g} m, so the "
        "losses may be far too low; use the run's _d or _c file"
    )
    return [Diagnostic.invalid("flux-lost-in-rounding", message)]


def _header(lines: Lines, label: str, source: str, name: str) -> _Header:
    """The first header line that holds the pattern `label`. An error calls it `name`."""
    for number, line in lines:
        match = re.match(rf"\s*#.*?{label}(.*)", line[:_LONGEST_HEADER], re.IGNORECASE)
        if match:
            return _Header(number, " ".join(match[1].lower().split()))
    raise InputError(f"the header has no line for {name}", source)


def _has_total(lines: Lines) -> bool:
    """Whether the last column is named Total."""
    return any(line.lower().split()[-1] == "total" for _, line in lines)


def _check_axes(lines: Lines, source: str) -> None:
    """Raise unless the file gives a flux per m² and year against a diameter in metres."""
    ordinate = _header(lines, r"y data\s*:", source, "y Data:")
    refuse_density(ordinate.text, source, ordinate.line)
    for unit in _IN_BRACKETS.findall(ordinate.text) or [ordinate.text]:
        _check_flux_unit(unit, source, ordinate.line)
    for number, line in lines:
        if line.lstrip("# ").startswith("_"):  # the columns' units; the first is the diameter's
            for unit in _IN_BRACKETS.findall(line.lower())[1:]:
                _check_flux_unit(unit, source, number)

    abscissa = _header(lines, r"x data\s*:", source, "x Data:")
    if not re.search(r"diameter.*\[m\]", abscissa.text):
        cause = f"the spectrum is by {quoted(abscissa.text)}, not diameter [m]"
        raise InputError(cause, source, abscissa.line)


def _check_flux_unit(unit: str, source: str, line: int) -> None:
    refuse_density(unit, source, line)
    if re.sub(r"[\s^*]", "", unit) not in _FLUX_UNITS:
        raise InputError(f"unknown units {quoted(unit)}; a flux is in 1/m^2/yr", source, line)


def _class_edges_and_middles(discretisation: _Header, row_count: int, source: str) -> Floats:
    """The classes' edges and middles in turn, in metres. The rows give them too coarsely."""
    malformed = InputError("expected: N classes from A m to B m", source, discretisation.line)
    match = _CLASSES.search(discretisation.text)
    if not match:
        raise malformed
    count = match[1]
    low = parse_number(match[2])
    high = parse_number(match[3])
    if low is None or high is None or not 0 <= low < high < _LARGEST_DIAMETER_M:
        raise malformed
    is_logarithmic = "log" in discretisation.text
    if is_logarithmic and low == 0:
        raise malformed
    if int(count) != row_count:
        cause = f"there are {count} classes, but {row_count} rows; is the file cut short?"
        raise InputError(cause, source, discretisation.line)
    if is_logarithmic:
        return np.geomspace(low, high, 2 * row_count + 1)
    return np.linspace(low, high, 2 * row_count + 1)


def _target(lines: Lines, source: str) -> tuple[float, str]:
    """The factor that makes the flux one per cross-section, and why."""
    target = _header(lines, r"target\s*\(", source, "the target and its shape")
    shape = target.text.partition(")")[0]
    if "spher" in shape:
        return 1.0, "for a sphere"
    if "tumbling" in shape or "random" in shape:
        return SURFACE_TO_CROSS_SECTION, "for a tumbling plate, times 4 for a cross-section"
    cause = f"the flux on {quoted(shape)} says nothing of other faces; run MASTER for a sphere"
    raise InputError(cause, source, target.line)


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
