"""The probability within a circle, for one case or millions."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, cast

import numba
import numpy as np
from numpy.typing import ArrayLike

from bplane.core.arrays import EPSILON, TINY, Floats
from bplane.core.jit import IS_COMPILING
from bplane.core.parallel import core_count
from bplane.errors import InputError
from bplane.integrals.circle_kernel import circles
from bplane.integrals.gaussian import Gaussian
from bplane.integrals.integrator import Estimate

_NAMES = ("x", "y", "sigma_x", "sigma_y", "radius")
_DOUBLE = np.dtype(np.float64)
_CHUNK = 2**14  # cases a call: the buffers of broadcast arguments stay within the cache
_CASES_PER_THREAD = 2**16  # fewer would not repay the start of a thread
_KERNEL_RTOL = 2e-13  # twice the worst error on the reference cases in docs/validation.md
_COORDINATE_ROUNDING = 4 * EPSILON  # an allowance for the shift and rotation of the mean


def circle_pc(
    x: ArrayLike,
    y: ArrayLike,
    sigma_x: ArrayLike,
    sigma_y: ArrayLike,
    radius: ArrayLike,
    *,
    threads: int | None = None,
) -> Floats:
    """Find the 2D Pc: the probability that a Gaussian point lies within a circle about the origin.

    The arguments broadcast. The method is García-Pelayo and Hernando-Ayuso's series where that
    keeps its digits, and elsewhere a quadrature of strips.

    Args:
        x, y: The mean miss on the covariance's principal axes, in metres.
        sigma_x, sigma_y: The standard deviations along those axes, in metres. Zero gives the
            limiting value.
        radius: The hard-body radius, in metres.
        threads: How many threads share a large array. By default there is one for each core, or as
            many as NUMBA_NUM_THREADS says.

    Returns:
        The probabilities in the broadcast shape, or one number if every argument is one.

    Raises:
        InputError: If a value is not a finite number, a sigma or radius is negative, or the shapes
            do not broadcast.

    Example:
        >>> bplane.circle_pc(0, 0, 10, 10, [10, 20]).round(6).tolist()  # 1 − exp(−R²/2σ²)
        [0.393469, 0.864665]
    """
    given = (x, y, sigma_x, sigma_y, radius)
    if isinstance(x, float) and all(isinstance(value, float) for value in given):
        return _one_circle(*given)
    if _are_plain_vectors(given):
        out = np.empty(np.size(x))
        if _circles()(*given, out):
            return out
    arrays = [_numbers(name, value) for name, value in zip(_NAMES, given, strict=True)]
    return _broadcast_circles(arrays, threads)


def _broadcast_circles(arrays: list[Floats], threads: int | None) -> Floats:
    """Run the kernel over chunks of the broadcast arguments, without expanding them in memory."""
    input_flags = [["readonly", "contig", "aligned"]] * len(arrays)
    # Before 2.3, numpy leaves the buffer unfilled for a scalar that it has to cast.
    operands = [array if array.ndim else array.astype(np.float64) for array in arrays]
    try:
        cases = np.nditer(  # type: ignore[call-overload]
            [*operands, None],
            flags=["external_loop", "buffered", "ranged", "delay_bufalloc", "zerosize_ok"],
            op_flags=[*input_flags, ["writeonly", "allocate", "contig"]],
            op_dtypes=[np.float64] * (len(arrays) + 1),
            casting="same_kind",
            buffersize=_CHUNK,
        )
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(_NAMES, arrays, strict=True))
        raise InputError(f"the shapes do not broadcast: {shapes}") from None
    out = cases.operands[-1]
    size = cases.itersize
    workers = min(threads or core_count(), size // _CASES_PER_THREAD)
    if workers > 1:
        _circles()  # compiled here, and not by each thread
        bounds = [(k, min(k + _CASES_PER_THREAD, size)) for k in range(0, size, _CASES_PER_THREAD)]
        with ThreadPoolExecutor(workers) as pool:
            valid = all(pool.map(lambda bound: _fill(cases.copy(), bound), bounds))
    else:
        valid = _fill(cases, (0, size))
    if not (valid and size):
        _check(arrays)
    return cast(Floats, out[()])


def _are_plain_vectors(given: tuple[Any, ...]) -> bool:
    """Whether the kernel can take the arguments as they are, which saves 10 µs a call."""
    for array in given:
        plain = type(array) is np.ndarray and array.dtype is _DOUBLE and array.strides == (8,)
        if not (plain and len(array) == len(given[0])):
            return False
    return len(given[0]) < _CASES_PER_THREAD


def _one_circle(*given: Any) -> Floats:
    table = np.array([*given, 0.0], dtype=np.float64)[:, None]  # the last row takes the answer
    if not _circles()(table[0], table[1], table[2], table[3], table[4], table[5]):
        _check(list(table[:-1, 0]))
    return cast(Floats, table[-1, 0])


@cache
def _circles() -> Callable[..., bool]:
    """The kernel, compiled once for writable and read-only arguments alike."""
    if not IS_COMPILING:
        return circles
    vector = numba.types.Array(numba.float64, 1, "C")
    compiled: Any = circles
    compiled.compile((*[vector.copy(readonly=True)] * 5, vector))
    compiled.disable_compile()
    return circles


def _fill(cases: np.nditer, bounds: tuple[int, int]) -> bool:
    with cases:
        cases.iterrange = bounds  # type: ignore[misc]  # numpy's stubs call it read-only
        return all(_circles()(*chunk) for chunk in cases)


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            return array
        if array.dtype.kind == "O":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a real number or an array of them")


def _check(arrays: list[Floats]) -> None:
    """Raise for the first value that is not valid, by its index in its own argument."""
    for name, array in zip(_NAMES, arrays, strict=True):
        signed = name in ("x", "y")
        bad = ~np.isfinite(array) if signed else ~(np.isfinite(array) & (array >= 0))
        if bad.any():
            index = np.unravel_index(bad.argmax(), bad.shape)
            place = f"[{', '.join(map(str, index))}]" if index else ""
            rule = "finite" if signed else "finite and not negative"
            raise InputError(f"{name}{place} is {array[index]}, but must be {rule}")


def integrate_circle(center: ArrayLike, radius: float, gaussian: Gaussian) -> Estimate:
    """Integrate a Gaussian over a circle in the encounter plane, by the method of `circle_pc`.

    Args:
        center: The circle's centre (x, y), in metres.
        radius: Its radius, in metres.
        gaussian: The distribution of the miss.

    Returns:
        The probability, with the error that rounding may bring.

    Raises:
        InputError: If the centre or radius is not finite, or the radius is negative.

    Example:
        >>> gaussian = Gaussian.from_moments([0, 0], [[100, 0], [0, 100]])
        >>> round(integrate_circle([0, 0], 10.0, gaussian).pc, 6)  # 1 − exp(−1/2)
        0.393469
    """
    center_x, center_y = np.asarray(center, dtype=np.float64).tolist()
    dx, dy = gaussian.x - center_x, gaussian.y - center_y
    x = gaussian.cos * dx + gaussian.sin * dy
    y = gaussian.cos * dy - gaussian.sin * dx
    pc = float(circle_pc(x, y, gaussian.sigma_major, gaussian.sigma_minor, radius))
    # The rounding of x and y, times the slope of log Pc, is the larger error in the tails.
    slope = 0.0
    if pc < 1:
        slope = math.sqrt(2 - 2 * math.log(max(pc, TINY))) / gaussian.sigma_minor
    shift = _COORDINATE_ROUNDING * (abs(x) + abs(y))
    return Estimate(pc, pc * (_KERNEL_RTOL + shift * slope))
