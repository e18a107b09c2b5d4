"""The screening volume round the primary, and the span of time that is screened."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bplane.core.arrays import Floats
from bplane.core.validation import require_in_range
from bplane.errors import OptionError
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.ephemeris import Ephemeris, as_tai_seconds
from bplane.orbits.spans import Span, format_spans, format_time, shared
from bplane.orbits.tabulated import SEAM_S

MAX_DAYS = 90.0  # no orbit is predicted well for as long
MAX_DISTANCE_M = 1e6
_DAYS_OF_AN_ELEMENT_SET = 7.0  # the span that screening services use for low orbits


class Volume(NamedTuple):
    """A sphere, or a box on the primary's RTN axes."""

    reach_m: float  # the radius of the sphere that holds it
    half_sides_m: tuple[float, ...] = ()

    def __str__(self) -> str:
        if not self.half_sides_m:
            return f"within {self.reach_m:,.10g} m"
        return "within R ±{:,.10g}, T ±{:,.10g}, N ±{:,.10g} m".format(*self.half_sides_m)

    @property
    def narrowest_m(self) -> float:
        """From its centre to the nearest side."""
        return min(self.half_sides_m, default=self.reach_m)

    def holds(self, miss_rtn_m: Floats, margin_m: float = 0.0) -> bool:
        """Whether a miss lies within it, or within a margin of it."""
        if self.half_sides_m:
            beyond_m = np.maximum(np.abs(miss_rtn_m) - self.half_sides_m, 0.0)
            return math.hypot(*beyond_m) <= margin_m
        return math.hypot(*miss_rtn_m) <= self.reach_m + margin_m


def volume_of(distance: float | None, box: Sequence[float] | None) -> Volume:
    """The volume of a caller's options."""
    if (distance is None) == (box is None):
        raise OptionError("give either `distance` or `box`, in metres")
    if box is None:
        return Volume(require_in_range("`distance`", distance, 1e-3, MAX_DISTANCE_M))
    if np.array(box, dtype=object).shape != (3,):
        raise OptionError("`box` takes three half-widths: radial, in-track and cross-track")
    half_sides_m = tuple(require_in_range("`box`", each, 1e-3, MAX_DISTANCE_M) for each in box)
    return Volume(math.hypot(*half_sides_m), half_sides_m)


def spans_to_screen(primary: Ephemeris, start: object, days: float | None) -> list[Span]:
    """By default, all that a table covers, or a week from an element set's epoch."""
    if isinstance(primary, ElementOrbit):
        first_s = primary.elements.epoch_s
        last_s = math.inf
        days = _DAYS_OF_AN_ELEMENT_SET if days is None else days
    else:
        first_s = primary.spans[0].start
        last_s = primary.spans[-1].stop
    start_s = first_s if start is None else as_tai_seconds("start", start)
    if days is None:
        if last_s - start_s > MAX_DAYS * SECONDS_A_DAY:
            raise OptionError(f"the primary covers over {MAX_DAYS:g} days; give `days`")
        if not first_s - SEAM_S <= start_s < last_s:
            raise primary.not_covering(format_time(start_s))
        return shared(primary.spans, [Span(start_s, last_s)])

    wanted = Span(
        start_s, start_s + require_in_range("`days`", days, 1e-6, MAX_DAYS) * SECONDS_A_DAY
    )
    covered = shared(primary.spans, [wanted])
    if not covered or length_s(covered) < length_s([wanted]) - SEAM_S:
        raise primary.not_covering(f"all of {format_spans([wanted])}")
    return covered


def length_s(spans: list[Span]) -> float:
    """The seconds in all of them."""
    return sum(each.stop - each.start for each in spans)
