"""Finds each short step in which an object may pass the primary, from few evaluations of its orbit.

Two objects that are near each other feel nearly the same gravity, so their relative path stays
near its chord. A step whose chord keeps its distance by more than that bound is dropped, and the
others are halved. No approach within the reach can be lost.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bplane.core.arrays import Floats
from bplane.orbits.closest_approach import range_times_rate
from bplane.orbits.constants import EARTH_MU_M3_S2, EARTH_RADIUS_M
from bplane.orbits.spans import Span, even_times

Indices = NDArray[np.intp]
# The relative state of some objects, which come in rising order, each at its own time.
RelativeStates = Callable[[Indices, Floats], Floats]

COARSE_STEP_S = 640.0
_HALVINGS = 5  # down to 20 s, in which the range cannot both fall and rise twice
# The most by which gravity differs between two points, for each metre between them, is 2μ/R³ at the
# surface. A twentieth more covers the Earth's shape.
_TIDE_PER_S2 = 1.05 * 2 * EARTH_MU_M3_S2 / EARTH_RADIUS_M**3
_OTHER_FORCES_M_S2 = 0.5  # drag in an object's last orbit, and the errors of SGP4's model of it
_FASTEST_M_S = 23e3  # two objects that meet head on at escape speed


class Straying(NamedTuple):
    """How far an ephemeris departs from free flight, within any one coarse step."""

    jump_m: float = 0.0
    kick_m_s: float = 0.0


class Steps(NamedTuple):
    """Steps of one length, by object and then by time, with the relative states at their ends."""

    owners: Indices
    starts_s: Floats
    length_s: float
    first: Floats
    last: Floats

    def where(self, is_kept: NDArray[np.bool_]) -> "Steps":
        """Some of them."""
        kept = np.flatnonzero(is_kept)
        return Steps(
            self.owners[kept], self.starts_s[kept], self.length_s, self.first[kept], self.last[kept]
        )


def coarse_times(span: Span) -> Floats:
    """Even steps over a span."""
    return even_times(span, COARSE_STEP_S)


def coarse_steps(times_s: Floats, relative: Floats) -> Steps:
    """The steps of some objects, from their relative states (objects × times × 6)."""
    objects, count, _ = relative.shape
    return Steps(
        owners=np.repeat(np.arange(objects), count - 1),
        starts_s=np.tile(times_s[:-1], objects),
        length_s=float(times_s[-1] - times_s[0]) / (count - 1),
        first=relative[:, :-1].reshape(-1, 6),
        last=relative[:, 1:].reshape(-1, 6),
    )


def steps_with_a_minimum(
    steps: Steps, relative_states: RelativeStates, reach_m: float, straying: Straying
) -> Steps:
    """The shortest steps in which the range turns from falling to rising, perhaps within reach."""
    steps = steps.where(_may_come_within(steps, reach_m, straying))
    for _ in range(_HALVINGS):
        if not len(steps.owners):
            break
        steps = _halved(steps, relative_states)
        steps = steps.where(_may_come_within(steps, reach_m, straying))
    return steps.where((range_times_rate(steps.first) < 0) & (range_times_rate(steps.last) >= 0))


def _halved(steps: Steps, relative_states: RelativeStates) -> Steps:
    length_s = steps.length_s / 2
    middles_s = steps.starts_s + length_s
    middle = relative_states(steps.owners, middles_s)
    return Steps(
        owners=np.repeat(steps.owners, 2),
        starts_s=np.stack([steps.starts_s, middles_s], axis=1).ravel(),
        length_s=length_s,
        first=np.stack([steps.first, middle], axis=1).reshape(-1, 6),
        last=np.stack([middle, steps.last], axis=1).reshape(-1, 6),
    )


def _may_come_within(steps: Steps, reach_m: float, straying: Straying) -> NDArray[np.bool_]:
    first = steps.first[:, :3]
    last = steps.last[:, :3]
    chord = last - first
    share = -_dots(first, chord) / np.maximum(_dots(chord, chord), 1e-30)
    nearest = first + np.clip(share, 0, 1)[:, None] * chord
    ranges_m = np.sqrt([_dots(first, first), _dots(last, last)])

    # A path whose acceleration is at most a stays within a·h²/8 of its chord. Here a grows with
    # the range, which that same departure may add to.
    sag = steps.length_s**2 / 8
    departure_m = sag * (_TIDE_PER_S2 * ranges_m.max(axis=0) + _OTHER_FORCES_M_S2)
    departure_m += straying.jump_m + straying.kick_m_s * steps.length_s / 4
    departure_m /= 1 - sag * _TIDE_PER_S2
    is_near = np.sqrt(_dots(nearest, nearest)) <= reach_m + departure_m
    # Where an orbit ends within the step, only its speed bounds it.
    ends_within = np.isnan(ranges_m).any(axis=0)
    could_reach = np.fmin(*ranges_m) <= reach_m + _FASTEST_M_S * steps.length_s
    return np.asarray(is_near | (ends_within & could_reach))


def _dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))
