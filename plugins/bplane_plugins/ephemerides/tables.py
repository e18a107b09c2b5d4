"""What the readers of tabulated ephemerides share: rows of states, and triangles of covariances."""

from collections.abc import Callable, Container, Sequence

import numpy as np
from numpy.typing import NDArray

from bplane import Diagnostic, InputError
from bplane.plugin import quoted, tai_seconds
from bplane_plugins.syntax.blocks import Block
from bplane_plugins.syntax.cells import Row, number

Floats = NDArray[np.float64]
Clock = Callable[[str], float]  # from a time as the file writes it, to `tai_seconds`

METRES_A_KM = 1e3
LARGEST = 1e24  # far above any variance in square metres
_NEARLY_A_STEP = 0.99  # a stated end may fall between two steps
_LAST_LINE_DROPPED = "the file ends before it should, so its last line was not used"
_ORDER_BY_COUNT = {6: 3, 21: 6, 45: 9}  # of a triangle's numbers


def numbers_of(row: Row) -> list[float]:
    """A row's values."""
    try:
        values = list(map(float, row.numbers))
        if sum(map(abs, values)) < LARGEST and "_" not in "".join(row.numbers):
            return values
    except ValueError:
        pass
    return [number(text, row.line, LARGEST) for text in row.numbers]  # slower, and names the fault


def times_of(rows: Sequence[Row], clock: Clock) -> Floats:
    """The rows' times, which may not fall."""
    times_s: list[float] = []
    for row in rows:
        try:
            time_s = clock(row.time)
        except InputError as error:
            raise InputError(f"the epoch {error.cause}", line=row.line) from None
        if times_s and time_s < times_s[-1]:
            raise InputError("the times must increase", line=row.line)
        times_s.append(time_s)
    return np.array(times_s)


def states_of(rows: Sequence[Row], widths: Sequence[int]) -> Floats:
    """The rows' first six numbers, or three. Any accelerations after them add nothing."""
    if not rows:
        raise InputError("the segment has no states")
    for row in rows:
        if len(row.numbers) not in widths:
            wanted = " or ".join(map(str, widths))
            cause = f"expected a time and {wanted} numbers, not {len(row.numbers)}"
            raise InputError(cause, line=row.line)
    return np.array([numbers_of(row)[:6] for row in rows])


def from_triangle(values: Sequence[float], line: int, is_upper: bool = False) -> Floats:
    """The covariance of position and velocity, from one of its triangles by rows."""
    order = _ORDER_BY_COUNT.get(len(values))
    if order is None:
        raise InputError(f"a covariance has 21 numbers, or 6, and not {len(values)}", line=line)
    matrix = np.empty((order, order))
    is_stated = np.tri(order, dtype=bool).T if is_upper else np.tri(order, dtype=bool)
    matrix[is_stated] = matrix.T[is_stated] = values
    return matrix[:6, :6]


def check_keywords(block: Block, known: Container[str]) -> list[Diagnostic]:
    """A diagnostic for each keyword that is not the format's."""
    return [
        Diagnostic.warning(
            "ephemeris-keyword-unknown",
            f"the keyword {quoted(item.name)} on line {item.line} was ignored",
        )
        for item in block.unknown_items(known)
    ]


def cut_short(
    sign: str = _LAST_LINE_DROPPED,
) -> Diagnostic:
    """The diagnostic for a file that has lost a part. By default, the digits of its last line."""
    return Diagnostic.warning("ephemeris-cut-short", f"{sign}; is it cut short?")


def check_span(times_s: Floats, start: str, stop: str, clock: Clock) -> list[Diagnostic]:
    """A diagnostic for each stated end that lies a step or more beyond the states."""
    steps_s = np.diff(np.unique(times_s)).tolist() or [0.0]
    start_s, stop_s = (time_if_readable(text, clock) for text in (start, stop))
    signs = []
    if start_s is not None and times_s.min() - start_s > _NEARLY_A_STEP * steps_s[0]:
        signs.append(f"its states begin {times_s.min() - start_s:,.0f} s after its stated start")
    if stop_s is not None and stop_s - times_s.max() > _NEARLY_A_STEP * steps_s[-1]:
        signs.append(f"its states end {stop_s - times_s.max():,.0f} s before its stated stop")
    return list(map(cut_short, signs))


def time_if_readable(text: str, clock: Clock = tai_seconds) -> float | None:
    """A time that serves only as a check, and so is no ground for refusal."""
    try:
        return clock(text) if text else None
    except InputError:
        return None
