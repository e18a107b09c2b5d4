"""The times at which each object passes through the screening volume."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from bplane.core.arrays import Floats
from bplane.errors import InputError
from bplane.orbits.closest_approach import nearest_tca, range_times_rate, tca_between
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.ephemeris import Ephemeris
from bplane.orbits.ephemeris_frames import axes_of_date
from bplane.orbits.flight import rotated
from bplane.orbits.frames import rtn_axes
from bplane.orbits.spans import Span, even_times, shared
from bplane.orbits.tabulated import TabulatedEphemeris
from bplane.screening import heights, sieve
from bplane.screening.sieve import COARSE_STEP_S, Indices, Straying
from bplane.screening.volume import Volume

SAME_ORBIT_M = 0.5  # two objects that never part further have one orbit, and differ by rounding
_LONGEST_WINDOW_S = 4 * SECONDS_A_DAY  # of the times that are in memory at once
_INTERPOLATION_M = 1000.0  # far more than the quick interpolation of a usable table is off by
_POLISH_S = 10.0
NOTABLE_ERROR = 0.1  # of a distance: an error of interpolation that is smaller changes little
_JUST_BEYOND_S = 10.0  # for so long, a pass is straight to within some tens of metres

States = Callable[[Floats], Floats]  # at each of some times


@dataclass
class Passes:
    """What the search found of one object."""

    tcas_s: list[float] = field(default_factory=list)
    farthest_m: float = 0.0  # from the primary
    is_closing_at_the_end: bool = False  # and within reach then, or seconds later
    blurred_m: float = 0.0  # the error of a pass that is outside the volume by less than that
    failed_s: float | None = None  # the first time at which it was seen to have no orbit
    was_seen: bool = False  # whether it had an orbit at any time


@dataclass(frozen=True)
class Search:
    """The primary, and where and when to look round it."""

    primary: Ephemeris
    spans: list[Span]
    volume: Volume

    def among_element_sets(self, orbits: Sequence[ElementOrbit]) -> list[Passes]:
        """The passes of some hundreds of objects. It works in SGP4's own frame."""
        found = [Passes() for _ in orbits]
        for window, limits_m in self._windows:
            times_s = heights.sample_times(window)
            samples = np.array([each.teme_states_at(times_s) for each in orbits])
            is_near = heights.may_meet(samples, limits_m, self._reach_m(orbits[0]))
            for index in np.flatnonzero(~is_near).tolist():
                found[index].was_seen = True
                found[index].farthest_m = math.inf
            near = np.flatnonzero(is_near).tolist()
            if near:
                pairs = [(orbits[index], found[index]) for index in near]
                paths = [orbits[index].teme_states_at for index in near]
                self._sift(window, pairs, self._primary_in_teme, paths, self._straying)
        return found

    def of_table(self, table: Ephemeris) -> Passes:
        """The passes of one object, over the times that it covers."""
        found = Passes()
        straying = Straying(*np.add(self._straying, _straying_of(table)).tolist())
        for window in _in_windows(shared(self.spans, table.spans)):
            self._sift(
                window, [(table, found)], self.primary.states_at, [table.states_at], straying
            )
        return found

    def _sift(
        self,
        window: Span,
        pairs: Sequence[tuple[Ephemeris, Passes]],
        primary: States,
        paths: Sequence[States],
        straying: Straying,
    ) -> None:
        def relative_states(owners: Indices, times_s: Floats) -> Floats:
            distinct_s, which = np.unique(times_s, return_inverse=True)
            states = -primary(distinct_s)[which]
            edges = np.flatnonzero(np.diff(owners)) + 1
            for first, end in pairwise([0, *edges.tolist(), len(owners)]):
                states[first:end] += paths[owners[first]](times_s[first:end])
            return states

        times_s = sieve.coarse_times(window)
        relative = np.array([path(times_s) for path in paths]) - primary(times_s)
        ranges_m = np.linalg.norm(relative[..., :3], axis=2)
        for (_, passes), its_ranges_m, last in zip(pairs, ranges_m, relative[:, -1], strict=True):
            self._note_ranges(passes, times_s, its_ranges_m, last)
        steps = sieve.coarse_steps(times_s, relative)
        # Rounding has a minimum in every other step.
        is_the_same_orbit = np.nan_to_num(ranges_m).max(axis=1) <= SAME_ORBIT_M
        steps = steps.where(~is_the_same_orbit[steps.owners])
        reach_m = max(self._reach_m(secondary) for secondary, _ in pairs)
        steps = sieve.steps_with_a_minimum(steps, relative_states, reach_m, straying)
        for owner, start_s in zip(steps.owners.tolist(), steps.starts_s.tolist(), strict=True):
            secondary, passes = pairs[owner]
            tca_s = self._tca_in(secondary, Span(start_s, start_s + steps.length_s))
            if tca_s is not None:
                self._note_pass(passes, secondary, tca_s)

    def _reach_m(self, secondary: Ephemeris) -> float:
        """A coarse table may put a pass further off than it is."""
        return self.volume.reach_m + self.primary.worst_error_m + secondary.worst_error_m

    def _note_pass(self, passes: Passes, secondary: Ephemeris, tca_s: float) -> None:
        primary = self.primary.state_at(tca_s)
        miss_m = (secondary.state_at(tca_s) - primary)[:3]
        miss_rtn_m = miss_m @ rtn_axes(primary[:3], primary[3:])
        if self.volume.holds(miss_rtn_m):
            passes.tcas_s.append(tca_s)
            return
        error_m = self.primary.error_at(tca_s) + secondary.error_at(tca_s)
        is_notable = error_m > NOTABLE_ERROR * self.volume.narrowest_m
        if is_notable and self.volume.holds(miss_rtn_m, error_m):
            passes.blurred_m = max(passes.blurred_m, error_m)

    def _note_ranges(self, passes: Passes, times_s: Floats, ranges_m: Floats, last: Floats) -> None:
        farthest_m = float(ranges_m.max())
        if math.isnan(farthest_m):
            is_missing = np.isnan(ranges_m)
            passes.failed_s = passes.failed_s or float(times_s[is_missing][0])
            passes.was_seen = passes.was_seen or not is_missing.all()
            passes.farthest_m = math.inf
            return
        passes.was_seen = True
        passes.farthest_m = max(passes.farthest_m, farthest_m)
        passes.is_closing_at_the_end = _is_about_to_pass(last, self.volume.reach_m)

    def _tca_in(self, secondary: Ephemeris, step: Span) -> float | None:
        """The closest approach in a step of the sieve, if it may be within the volume."""

        def roughly(time_s: float) -> Floats:
            times_s = np.array([time_s])
            return np.ravel(secondary.states_at(times_s) - self.primary.states_at(times_s))

        def exactly(time_s: float) -> Floats:
            return secondary.state_at(time_s) - self.primary.state_at(time_s)

        try:
            tca_s = tca_between(roughly, *step)
        except ValueError:  # the turn is at an end of the step, and rounding moved it outside
            tca_s = min(step, key=lambda time_s: abs(float(range_times_rate(roughly(time_s)))))
        if not math.hypot(*roughly(tca_s)[:3]) <= self._reach_m(secondary) + _INTERPOLATION_M:
            return None
        if isinstance(secondary, TabulatedEphemeris) or isinstance(
            self.primary, TabulatedEphemeris
        ):
            with suppress(InputError):  # it is at an end of the ephemeris
                tca_s = nearest_tca(exactly, tca_s, tca_s - _POLISH_S, tca_s + _POLISH_S) or tca_s
        return tca_s

    def _primary_in_teme(self, times_s: Floats) -> Floats:
        if isinstance(self.primary, ElementOrbit):
            return self.primary.teme_states_at(times_s)
        to_teme = np.swapaxes(axes_of_date("TEME", times_s), 1, 2)
        return rotated(to_teme, self.primary.states_at(times_s))

    @cached_property
    def _windows(self) -> list[tuple[Span, tuple[float, float]]]:
        """Each window, with the primary's least and most radius in it."""
        return [
            (each, heights.primary_limits(self.primary, each)) for each in _in_windows(self.spans)
        ]

    @cached_property
    def _straying(self) -> Straying:
        return _straying_of(self.primary)


def _is_about_to_pass(relative: Floats, reach_m: float) -> bool:
    position, velocity = relative[:3], relative[3:]
    closing = -float(position @ velocity)
    if not closing > 0:
        return False
    lapse_s = min(closing / float(velocity @ velocity), _JUST_BEYOND_S)
    return math.hypot(*(position + lapse_s * velocity)) <= reach_m


def _in_windows(spans: list[Span]) -> Iterator[Span]:
    for span in spans:
        yield from map(Span._make, pairwise(even_times(span, _LONGEST_WINDOW_S).tolist()))


def _straying_of(ephemeris: Ephemeris) -> Straying:
    if not isinstance(ephemeris, TabulatedEphemeris):
        return Straying()
    jump_m, kick_m_s = ephemeris.jumps.sum(axis=0).tolist()
    for stretch in ephemeris.stretches:
        times_s = stretch.arc.times_s
        so_far_m_s = np.concatenate([[0.0], np.cumsum(stretch.arc.kicks_m_s)])
        # From each point, to the first that is a whole coarse step beyond the next.
        ends = np.minimum(np.searchsorted(times_s, times_s[1:] + COARSE_STEP_S), len(times_s) - 1)
        kick_m_s += float((so_far_m_s[ends] - so_far_m_s[:-1]).max())
    return Straying(jump_m, kick_m_s)
