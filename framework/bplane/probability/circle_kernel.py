"""A Gaussian's integral over a circle: the Hermite series where it is safe, or else strips."""

import math

import numpy as np

from bplane.arrays import Floats
from bplane.jit import helper, kernel
from bplane.probability.normal_kernel import (
    MOST_NODES,
    NODES,
    UNDERFLOW_SIGMAS,
    WEIGHTS,
    normal_band,
    normal_between,
)

_MOST_TERMS = 60
_INVERSES = 1 / np.arange(1.0, _MOST_TERMS + 3)
_SATURATED_SIGMAS = 9.0  # a strip that reaches this far past the mean holds all of it
_DEEPEST = 512


@kernel
def circles(
    x: Floats, y: Floats, sigma_x: Floats, sigma_y: Floats, radius: Floats, out: Floats
) -> bool:
    """Fill `out`, or return False at the first case that is not valid."""
    stack = np.empty((_DEEPEST, 2))
    for k in range(len(out)):
        sx, sy, r = sigma_x[k], sigma_y[k], radius[k]
        if not (min(sx, sy, r) >= 0 and max(abs(x[k]), abs(y[k]), sx, sy, r) < math.inf):
            return False
        if math.isnan(x[k] + y[k] + sx + sy + r):
            return False
        pc = _series(x[k], y[k], sx, sy, r)
        if pc < 0:
            major, minor = (abs(x[k]), sx), (abs(y[k]), sy)
            if sx < sy:
                major, minor = minor, major
            pc = _strips(major[0], minor[0], major[1], minor[1], r, stack)
        out[k] = min(pc, 1.0)
    return True


@helper
def _series(x: float, y: float, sigma_x: float, sigma_y: float, radius: float) -> float:
    """García-Pelayo and Hernando-Ayuso's eq. 18 to full precision, or −1 where it would lose it.

    Its i-th term is c_i/(i + 1)!, where Σ c_i tⁱ is the product over both axes of
    exp(u·a·t / 2(1 + a·t)) / √(1 + a·t), with a = R²/2σ² and u = x²/σ². That function's
    logarithmic derivative is rational, so each term follows from the last in a few operations.
    """
    if not radius < 2 * min(sigma_x, sigma_y):
        return -1.0
    rx, ry = radius / sigma_x, radius / sigma_y
    ax, ay, ux, uy = rx * rx / 2, ry * ry / 2, (x / sigma_x) ** 2, (y / sigma_y) ** 2
    if not ux + uy < 1300:
        return -1.0
    growth = ax * (ux + 3) + ay * (uy + 3)
    # The series divided once and twice by 1 + a·t, at the present term.
    once_x = twice_x = once_y = twice_y = total = size = factor = 1.0
    for i in range(_MOST_TERMS):
        c = (ax * (ux * twice_x - once_x) + ay * (uy * twice_y - once_y)) * (_INVERSES[i] / 2)
        factor *= _INVERSES[i + 1]
        total += c * factor
        once_x, once_y = c - ax * once_x, c - ay * once_y
        twice_x, twice_y = once_x - ax * twice_x, once_y - ay * twice_y
        state = (abs(once_x) + abs(twice_x) + abs(once_y) + abs(twice_y)) * factor
        size += state
        if state * growth * _INVERSES[i + 1] * _INVERSES[i + 2] < 1e-15 * total:
            return total * rx * ry / 2 * math.exp(-(ux + uy) / 2) if size < 200 * total else -1.0
    return -1.0


@helper
def _strips(
    x: float, y: float, sigma_x: float, sigma_y: float, radius: float, stack: Floats
) -> float:
    """The sum of strips along the wider axis x, each a difference of erfc, over y = R sin θ.

    Every term is positive. A panel of θ is halved until the integrand changes little over it, the
    likelier half first, and is dropped when its bound cannot add to the sum so far.
    """
    if radius == 0:
        return 0.0
    x, y, sigma_x, sigma_y = x / radius, y / radius, sigma_x / radius, sigma_y / radius
    if not max(x, y, sigma_x) < 1e300:
        return 0.0
    sin, cos = min(y, 1.0), math.sqrt(max((1 - y) * (1 + y), 0.0))
    if sigma_y < 1e-100:
        return _on_a_line(x, y, sigma_x, cos)
    # θ is counted from the strip nearest the mean, so that a very thin Gaussian keeps its digits.
    # The first panels end there and at the widest strip, so each is monotonic in both.
    widest, to_top = -math.atan2(sin, cos), math.atan2(cos, sin)
    stack[0, 0], stack[0, 1] = widest - math.pi / 2, widest
    stack[1, 0], stack[1, 1] = 0.0, to_top
    stack[2, 0], stack[2, 1] = widest, 0.0
    geometry = (x, y, sigma_x, sigma_y, sin, cos)
    top, total = 3, 0.0
    while top > 0:
        top -= 1
        start, end = stack[top, 0], stack[top, 1]
        exponent, variation, across = _panel(geometry, start, end)
        if exponent > UNDERFLOW_SIGMAS**2 or math.exp(-exponent / 2) * across <= 1e-18 * total:
            continue
        half = (start + end) / 2
        if (variation > 14 or end - start > 0.8) and start < half < end and top + 2 <= _DEEPEST:
            first = _panel(geometry, start, half)[0] <= _panel(geometry, half, end)[0]
            stack[top + first, 0], stack[top + first, 1] = start, half
            stack[top + 1 - first, 0], stack[top + 1 - first, 1] = half, end
            top += 2
            continue
        for node in range(MOST_NODES):
            v, u, width = _strip(geometry, start + (end - start) * NODES[MOST_NODES, node])
            if width < sigma_x:
                band = normal_band(x / sigma_x, width / sigma_x)
            else:
                band = normal_between(u, (x + width) / sigma_x)
            step = WEIGHTS[MOST_NODES, node] * (end - start) * width / sigma_y
            total += step * math.exp(-v * v / 2) * band / math.sqrt(2 * math.pi)
    return total


Geometry = tuple[float, float, float, float, float, float]


@helper
def _strip(geometry: Geometry, angle: float) -> tuple[float, float, float]:
    """A strip's offset from the mean and the mean's offset from its end, in sigmas; its width."""
    x, y, sigma_x, sigma_y, sin, cos = geometry
    turn, drop = math.sin(angle), 2 * math.sin(angle / 2) ** 2
    rise, narrowing = cos * turn - sin * drop, sin * turn + cos * drop
    return (sin - y + rise) / sigma_y, (x - cos + narrowing) / sigma_x, max(cos - narrowing, 0.0)


@helper
def _panel(geometry: Geometry, start: float, end: float) -> tuple[float, float, float]:
    """The least squared distance in sigmas, the change of the exponent, and a bound's factor."""
    v0, u0, width0 = _strip(geometry, start)
    v1, u1, width1 = _strip(geometry, end)
    exponent = min(v0 * v0, v1 * v1) + max(min(u0, u1), 0.0) ** 2
    u0, u1 = max(u0, -_SATURATED_SIGMAS), max(u1, -_SATURATED_SIGMAS)
    variation = abs(v1 - v0) * (max(abs(v0), abs(v1)) + 3)
    variation += abs(u1 - u0) * (max(u0, u1, 0.0) + 3)
    return exponent, variation, abs(v1 - v0) * min(max(width0, width1) / geometry[2], 1.0)


@helper
def _on_a_line(x: float, y: float, sigma_x: float, width: float) -> float:
    """The limit as the smaller sigma goes to zero, and perhaps the larger too."""
    if sigma_x > 1e-100:
        return normal_band(x / sigma_x, width / sigma_x)
    distance = math.hypot(x, y)
    return 1.0 if distance < 1 else 0.5 if distance == 1 else 0.0
