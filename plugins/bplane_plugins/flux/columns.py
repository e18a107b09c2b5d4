"""What the flux readers share: rows of numbers, units, and cumulative spectra."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bplane import InputError
from bplane.plugin import Diagnostic, Table, parse_number, quoted

Floats = NDArray[np.float64]
Lines = Sequence[tuple[int, str]]  # each with its number

SECONDS_A_YEAR = 3.15576e7  # a Julian year

_DENSITY = re.compile(r"density|k?m *(\^|\*\*)? *-?[3³]", re.IGNORECASE)
# Fortran prints stars for a number that overflows its field, so those start a row too.
_STARTS_WITH_NUMBER = re.compile(
    r"\s*([-+]?(\.?\d|nan\b|inf(inity)?\b)|\*+\s+[-+]?\.?\d)", re.IGNORECASE
)
_LARGEST = 1e30  # a `Flux` takes no larger number
# A cumulative flux may rise by this share: a unit in the seventh digit, which printing can cause.
_ROUNDING = 1e-6

SURFACE_TO_CROSS_SECTION = 4.0  # Cauchy: a convex body's mean cross-section is ¼ of its surface


def untried(source: str, form: str) -> Diagnostic:
    """For a reader that was written from a description of its format."""
    message = (
        f"the reader of {form} has not been tried on a real file; compare the flux from {source} "
        "with what its own program gives"
    )
    return Diagnostic.warning("reader-untried", message)


def numbered(text: str) -> Lines:
    """The lines that are not blank."""
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def numeric_rows(lines: Lines, source: str, width: int = 0) -> tuple[list[int], Floats]:
    """The line numbers and the values of a block of numbers.

    The block runs from the first line that starts with a number to the last. Every row must be
    `width` wide, or by default as wide as the first.
    """
    lines = [(number, line) for number, line in lines if not line.lstrip().startswith("#")]
    numeric = [k for k, (_, line) in enumerate(lines) if _STARTS_WITH_NUMBER.match(line)]
    if not numeric:
        raise InputError("the file holds no row of numbers", source)
    block = lines[numeric[0] : numeric[-1] + 1]
    _, first_line = block[0]
    values = np.empty((len(block), width or len(first_line.split())))
    for row, (number, line) in zip(values, block, strict=True):
        words = line.lower().replace("d", "e").split()  # Fortran writes 1D-3
        if len(words) != len(row):
            cause = f"the row has {len(words)} values, not {len(row)}; is the file cut short?"
            raise InputError(cause, source, number)
        try:
            row[:] = list(map(float, words))
        except ValueError:
            row[:] = np.nan
        if not np.abs(row).max() < _LARGEST:  # true of NaN too
            word = next((word for word in line.split() if parse_number(word) is None), line)
            raise InputError(f"{quoted(word)} is not a number", source, number)
    return [number for number, _ in block], values


def whole_rows(table: Table) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row with its line, for a table that must have some and in which none may be faulty."""
    is_empty = True
    for line, row in table.rows():
        if isinstance(row, InputError):
            raise row
        is_empty = False
        yield line, row
    if is_empty:
        raise InputError("the table has no rows", table.source, table.line)


def refuse(faulty: NDArray[np.bool_], cause: str, lines: Sequence[int], source: str) -> None:
    """Raise at the first row that has a fault."""
    if faulty.any():
        first_row = int(np.argwhere(faulty)[0, 0])
        raise InputError(cause, source, lines[first_row])


def refuse_density(text: str, source: str, line: int) -> None:
    """Raise if a heading or a unit is that of objects in a volume."""
    if _DENSITY.search(text):
        cause = "this is a density, in objects to a volume; a flux, in 1/m²/yr, belongs here"
        raise InputError(cause, source, line)


def between_sizes(cumulative: Floats, lines: Sequence[int], source: str) -> Floats:
    """The flux from each size to the next, given the flux of each size and all larger.

    The sizes rise along the last axis, and `lines` go with the first.
    """
    next_larger = np.zeros_like(cumulative)
    next_larger[..., :-1] = cumulative[..., 1:]
    own = cumulative - next_larger
    rises = np.roll(own < -_ROUNDING * cumulative, 1, axis=-1)  # the larger size is at fault
    refuse(cumulative < 0, "the flux is negative", lines, source)
    cause = "the flux rises with size, but is cumulative: that of this size and all larger"
    refuse(rises, cause, lines, source)
    return np.maximum(own, 0.0)


def up_to_the_next(sizes: Floats) -> Floats:
    """Each size with the next as its upper limit. The last stands for all that are larger."""
    return np.column_stack([sizes, np.append(sizes[1:], sizes[-1])])


def impossible_cells(sky_deg: Floats) -> NDArray[np.bool_]:
    """Which limits are impossible, in rows of two azimuths and then two elevations."""
    spans_deg = sky_deg[:, 1::2] - sky_deg[:, ::2]
    return np.asarray((spans_deg < 0) | (spans_deg > 360) | (np.abs(sky_deg[:, 2:]) > 90))
