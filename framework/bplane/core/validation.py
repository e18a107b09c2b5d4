"""Checks of the numbers that come from a caller."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from bplane.core.arrays import Floats
from bplane.errors import BplaneError, InputError, OptionError, quoted

LARGEST = 1e30  # far above any length or variance in orbit, and its powers do not overflow
_FEW = 36  # numbers, which Python checks sooner than numpy does

LEAST_THRESHOLD = 1e-100


def as_finite_array(
    name: str, value: ArrayLike, shape: tuple[int, ...], error: type[BplaneError] = InputError
) -> Floats:
    """A read-only copy of `value`, which must be finite and of this shape (−1: any length)."""
    try:
        array = np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or not (array.shape == shape or _fits(array.shape, shape)):
        count = " × ".join("n" if length < 0 else str(length) for length in shape)
        expected = f"{count} numbers" if shape else "a number"
        raise error(f"{name} must be {expected}")
    flat = array.ravel()
    is_plainly_small = flat.size <= _FEW and sum(map(abs, flat.tolist())) < LARGEST
    if not (is_plainly_small or np.abs(array).max(initial=0.0) < LARGEST):
        raise error(f"{name} must be finite and below {LARGEST:g}, not {quoted(array.tolist())}")
    array.setflags(write=False)
    return array


def _fits(found: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    lengths = zip(wanted, found, strict=False)
    return len(found) == len(wanted) and all(each in (-1, length) for each, length in lengths)


def as_radius(name: str, value: object, error: type[BplaneError] = InputError) -> float:
    """A radius in metres, which may be zero."""
    try:
        radius = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        radius = math.nan
    if not 0 <= radius < LARGEST:
        raise error(
            f"{name} must be zero or more, finite and below {LARGEST:g} m, not {quoted(value)}"
        )
    return radius


def require_probability(option: str, value: object) -> float:
    """A caller's threshold or target."""
    return require_in_range(option, value, LEAST_THRESHOLD, 1)


def require_in_range(option: str, value: object, low: float, high: float) -> float:
    """A caller's number, which must lie in a range."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):  # type: ignore[operator]
        raise OptionError(f"{option} must be from {low:g} to {high:g}, not {quoted(value)}")
    return float(value)  # type: ignore[arg-type]
