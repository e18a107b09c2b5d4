"""What the flux readers share: rows of numbers, units, and cumulative spectra."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bplane import InputError
from bplane.plugin import Table, parse_number, quoted

Floats = NDArray[np.float64]
Lines = Sequence[tuple[int, str]]  # each with its number

SECONDS_A_YEAR = 3.15576e7

_DENSITY = re.compile(r"density|k?m *(\^|\*\*)? *-?[3³]", re.IGNORECASE)
_STARTS_WITH_NUMBER = re.compile(
    r"\s*([-+]?(\.?\d|nan\b|inf(inity)?\b)|\*+\s+[-+]?\.?\d)", re.IGNORECASE
)  # or Fortran's stars
_ROUNDING = 1e-6


def numbered(text: str) -> Lines:
    """The lines that are not blank."""
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def numeric_rows(lines: Lines, source: str, width: int = 0) -> tuple[list[int], Floats]:
    """The line numbers and values of the rows, from the first that starts with a number to the
    last. All are as wide as the first, or as `width`."""
    lines = [(number, line) for number, line in lines if not line.lstrip().startswith("#")]
    numeric = [k for k, (_, line) in enumerate(lines) if _STARTS_WITH_NUMBER.match(line)]
    if not numeric:
        raise InputError("the file holds no row of numbers", source)
    lines = lines[numeric[0] : numeric[-1] + 1]
    values = np.empty((len(lines), width or len(lines[0][1].split())))
    for row, (number, line) in zip(values, lines, strict=True):
        words = line.lower().replace("d", "e").split()
        if len(words) != len(row):
            cause = f"the row has {len(words)} values, not {len(row)}; is the file cut short?"
            raise InputError(cause, source, number)
        try:
            row[:] = list(map(float, words))
        except ValueError:
            row[:] = np.nan
        if not np.abs(row).max() < 1e30:
            word = next((word for word in line.split() if parse_number(word) is None), line)
            raise InputError(f"{quoted(word)} is not a number", source, number)
    return [number for number, _ in lines], values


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
        raise InputError(cause, source, lines[int(np.argwhere(faulty)[0, 0])])


def refuse_density(text: str, source: str, line: int) -> None:
    """Raise if a heading or a unit is that of objects in a volume."""
    if _DENSITY.search(text):
        cause = "this is a density, in objects to a volume; a flux, in 1/m²/yr, belongs here"
        raise InputError(cause, source, line)


def between_sizes(larger: Floats, lines: Sequence[int], source: str) -> Floats:
    """From the flux larger than each rising size, in columns, the flux from each to the next.

    `lines` are those of the rows, or where there is one row, of the columns.
    """
    own = larger - np.pad(larger[:, 1:], ((0, 0), (0, 1)))
    rises = np.roll(own < -_ROUNDING * larger, 1, axis=1)
    turn = np.transpose if len(larger) < len(lines) else np.asarray
    refuse(turn(larger < 0), "the flux is negative", lines, source)
    cause = "the flux rises with size, but is cumulative: that of this size and all larger"
    refuse(turn(rises), cause, lines, source)
    return np.maximum(own, 0.0)


def up_to_the_next(sizes: Floats) -> Floats:
    """Each size with the next as its upper limit. The last stands for all that are larger."""
    return np.column_stack([sizes, np.append(sizes[1:], sizes[-1])])
