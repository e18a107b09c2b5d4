"""The normal distribution and Gauss–Legendre rules, for the other kernels."""

import math

import numpy as np

from bplane.arrays import Floats
from bplane.jit import helper, kernel

UNDERFLOW_SIGMAS = 38.6  # beyond this the density is zero in double precision
MOST_NODES = 16


def _rules() -> tuple[Floats, Floats]:
    nodes, weights = np.zeros((2, MOST_NODES + 1, MOST_NODES))
    for order in range(1, MOST_NODES + 1):
        x, w = np.polynomial.legendre.leggauss(order)
        nodes[order, :order], weights[order, :order] = (x + 1) / 2, w / 2
    return nodes, weights


# Row n is the rule of n nodes on [0, 1].
NODES, WEIGHTS = _rules()


@kernel
def normal_band(middle: float, half: float) -> float:
    """The normal probability within `half` of `middle`, to full relative accuracy."""
    middle = abs(middle)
    if half * (middle + 2) < 0.3:  # the two tails would cancel
        total = 0.0
        for k in range(6):
            x = middle + half * (2 * NODES[6, k] - 1)
            total += WEIGHTS[6, k] * math.exp(-x * x / 2)
        return total * 2 * half / math.sqrt(2 * math.pi)
    return normal_between(middle - half, middle + half)


@helper
def normal_between(low: float, high: float) -> float:
    """The normal probability between two limits, of which the upper is the farther from zero."""
    return (math.erfc(low * math.sqrt(0.5)) - math.erfc(high * math.sqrt(0.5))) / 2
