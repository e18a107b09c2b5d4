"""What an integrator plugin is, and which one a region goes to."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from bplane.core.registry import extension_point
from bplane.errors import BplaneError, OptionError, quoted, unknown
from bplane.geometry.figure import PartFigures
from bplane.geometry.region import Region
from bplane.integrals.gaussian import Gaussian
from bplane.integrals.normal_kernel import SMALLEST_PC as SMALLEST_PC

Kind = Literal["exact", "upper bound", "approximation"]

_WARNINGS_SHOWN = 2  # in a sum that has many


@dataclass(frozen=True, slots=True)
class Estimate:
    """A probability, and how far from it the region's true probability may be.

    Attributes:
        pc: The probability.
        error: The most by which it is thought to be off, as an absolute difference.
        kind: "exact", "upper bound" or "approximation".
        warnings: What the user should know, such as that the method is outside its range.
        interval: The ends of a confidence interval, if the probability was sampled.
    """

    pc: float
    error: float
    kind: Kind = "exact"
    warnings: tuple[str, ...] = ()
    interval: tuple[float, float] | None = None

    def meets(self, rtol: float) -> bool:
        """Return whether the error is within the relative tolerance `rtol`."""
        return self.error <= max(rtol * self.pc, SMALLEST_PC)


def weighted_sum(estimates: Sequence[Estimate], weights: Sequence[float] | None = None) -> Estimate:
    """The weighted sum, whose kind is the loosest of the estimates' own."""
    terms = list(zip(estimates, weights or [1.0] * len(estimates), strict=True))
    warnings = tuple(dict.fromkeys(text for estimate in estimates for text in estimate.warnings))
    rest = len(warnings) - _WARNINGS_SHOWN
    if rest > 1:
        warnings = (*warnings[:_WARNINGS_SHOWN], f"{rest} more similar warnings")
    return Estimate(
        pc=math.fsum(estimate.pc * weight for estimate, weight in terms),
        error=math.fsum(estimate.error * weight for estimate, weight in terms if weight),
        kind=max(["exact", *(estimate.kind for estimate in estimates)], key=get_args(Kind).index),
        warnings=warnings,
    )


@dataclass(frozen=True, kw_only=True)
class Integrator:
    """A way to integrate a Gaussian over the regions that it accepts.

    Unless the user names one, the `automatic` integrators are tried from the highest priority
    down, and the first to meet the tolerance is taken.

    Attributes:
        name: What the user gives as `integrator`.
        summary: One line for `bplane plugins`.
        accepts: Says whether it can integrate over a region.
        integrate: Takes a region, a Gaussian and a relative tolerance, and returns an `Estimate`.
        priority: Higher ones are tried first.
        automatic: Whether it may be used without being named.
        closed_form: Whether `method="enclosure"` may use it. That takes the first such integrator
            that accepts the region, whatever its error.
        may_meet: A quick look at the arguments of `integrate`. False saves a try that is sure to
            miss the tolerance.
        may_take: A quick look at all of a model's parts, as `PartFigures`, with the tolerance. It
            gives an array that is False for each part that need not be offered. By default all are.
    """

    name: str
    summary: str
    accepts: Callable[[Region], bool]
    integrate: Callable[[Region, Gaussian, float], Estimate]
    priority: int = 1
    automatic: bool = True
    closed_form: bool = False
    may_meet: Callable[[Region, Gaussian, float], bool] = lambda *_: True
    may_take: Callable[[PartFigures, float], NDArray[np.bool_] | bool] = lambda *_: True


@extension_point
def bplane_integrators() -> Iterable[Integrator]:
    """Return ways to integrate a Gaussian over a region of the b-plane."""
    return ()


def integrator_named(name: str) -> Integrator:
    """The installed integrator of this name."""
    integrators = bplane_integrators.provided()
    if str(name).lower() not in integrators:
        raise OptionError(unknown("integrator", name, integrators))
    return integrators[name.lower()]


def run_integrator(
    integrator: Integrator, region: Region, gaussian: Gaussian, rtol: float
) -> Estimate:
    """An integrator's answer. A plugin's NaN must not travel on as a probability."""
    estimate = integrator.integrate(region, gaussian, rtol)
    if not (0 <= estimate.pc < math.inf and 0 <= estimate.error < math.inf):
        raise BplaneError(
            f"the integrator {quoted(integrator.name)} gave a probability of {estimate.pc} "
            f"with an error of {estimate.error}"
        )
    return estimate


def integrate_automatically(
    region: Region, gaussian: Gaussian, rtol: float
) -> tuple[Estimate, str]:
    """The answer and name of the first integrator that meets `rtol`, or else of the closest."""
    tried = []
    for integrator in automatic_integrators():
        if not (integrator.may_meet(region, gaussian, rtol) and integrator.accepts(region)):
            continue
        estimate = run_integrator(integrator, region, gaussian, rtol)
        if estimate.meets(rtol) and not estimate.warnings:
            return estimate, integrator.name
        tried.append((estimate, integrator.name))
    if not tried:
        raise BplaneError(
            "no installed integrator accepts this region; check that bplane's built-in plugins "
            "are installed"
        )
    return min(tried, key=lambda attempt: attempt[0].error)


def integrate_enclosure(
    region: Region, gaussian: Gaussian, rtol: float
) -> tuple[Estimate, str] | None:
    """An upper bound from the first closed form that accepts the region, if any does."""
    for integrator in automatic_integrators():
        if integrator.closed_form and integrator.accepts(region):
            estimate = run_integrator(integrator, region, gaussian, rtol)
            if estimate.kind == "approximation":
                estimate = Estimate(
                    estimate.pc + estimate.error,
                    2 * estimate.error,
                    "upper bound",
                    estimate.warnings,
                )
            return estimate, integrator.name
    return None


def automatic_integrators() -> list[Integrator]:
    """Those that may be used without being named, in the order in which they are tried."""
    return [each for each in bplane_integrators.provided().values() if each.automatic]
