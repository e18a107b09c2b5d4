"""One segment's attitude at one time, in the celestial frame."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from bplane.attitude.doubt import AttitudeDoubt
from bplane.attitude.interpolation import MAX_DEGREE, Samples, extrapolate, interpolate
from bplane.attitude.segment import AttitudeSegment
from bplane.attitude.spacing import check_spacing
from bplane.attitude.tolerances import NOTABLE_DEG, SAME_TIME_S
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.errors import InputError
from bplane.orbits.constants import EARTH_MU_M3_S2
from bplane.orbits.frames import follows_orbit, frame_axes, is_quasi_inertial
from bplane.orbits.propagation import propagate_state
from bplane.orbits.times import iso, tai_of

_CELESTIAL = "EME2000"
_HELD_WITHOUT_DOUBT_S = 1.0  # the orbit's frame turns by under 0.1° in this time


class Orbit(NamedTuple):
    """An object's inertial state at the time that is wanted."""

    time: datetime
    position: Floats
    velocity: Floats

    @property
    def period_s(self) -> float:
        """That of a circular orbit at this radius."""
        return 2 * math.pi * math.sqrt(math.hypot(*self.position) ** 3 / EARTH_MU_M3_S2)

    def axes(self, frame: str, lapse_s: float = 0.0) -> Floats:
        """A frame's axes some seconds later, on the two-body orbit."""
        state = self.position, self.velocity
        if lapse_s and follows_orbit(frame):
            state = propagate_state(*state, lapse_s)
        return frame_axes(frame, self.time + timedelta(seconds=lapse_s), *state)


def evaluate(segment: AttitudeSegment, orbit: Orbit) -> tuple[Floats, list[Diagnostic]]:
    """The body's axes as columns, and the doubts about them."""
    now_s = tai_of(orbit.time)
    frame = _frame_of_motion(segment)
    samples = _samples_near(segment, orbit, frame)
    diagnostics = list(segment.diagnostics)
    if len(segment.times_s) == 1:
        _require_no_maneuver(segment, orbit)
        rotation = extrapolate(samples)
        lapse_s = abs(samples.seconds[0])
        if samples.rates is None and lapse_s > _HELD_WITHOUT_DOUBT_S:
            message = (
                f"the file's only attitude is {lapse_s:.0f} s from TCA, and has no rate, so it was "
                "held fixed"
            )
            turned_deg = 360 * lapse_s / orbit.period_s  # it may be held in LVLH, or in space
            diagnostics.append(AttitudeDoubt("attitude-held", "warning", message, turned_deg))
    else:
        found = interpolate(samples, segment.method, segment.degree)
        rotation = found.rotation
        diagnostics += check_spacing(samples, found, orbit.period_s)
        diagnostics += _check_maneuvers(segment, samples.seconds[samples.ends] + now_s)
        diagnostics += _check_quasi_inertial(segment, now_s, orbit.period_s)
    frozen_s = 0.0
    if segment.frame_epoch_s is not None and frame == segment.frame:
        frozen_s = segment.frame_epoch_s - now_s
    return orbit.axes(frame, frozen_s) @ rotation.as_matrix(), diagnostics


def _frame_of_motion(segment: AttitudeSegment) -> str:
    """The frame in which the attitude is carried from one time to another."""
    frame = segment.rate_frame or segment.frame
    is_only_interpolated = segment.rates_deg_s is None and len(segment.times_s) > 1
    # LVLH_INERTIAL has the axes of LVLH at each sample, but a rate relative to it is inertial.
    return _CELESTIAL if is_quasi_inertial(frame) and not is_only_interpolated else frame


def _samples_near(segment: AttitudeSegment, orbit: Orbit, frame: str) -> Samples:
    """The samples that any method may need, turned into `frame`."""
    now_s = tai_of(orbit.time)
    last_step = max(len(segment.times_s) - 2, 0)
    before = min(max(int(np.searchsorted(segment.times_s, now_s)) - 1, 0), last_step)
    first = max(before - MAX_DEGREE + 1, 0)
    rows = slice(first, before + MAX_DEGREE + 1)
    seconds = segment.times_s[rows] - now_s

    def axes_of(name: str) -> Rotation:
        lapses_s = seconds
        if segment.frame_epoch_s is not None and name == segment.frame:
            lapses_s = np.full_like(seconds, segment.frame_epoch_s - now_s)
        return Rotation.from_matrix([orbit.axes(name, lapse_s) for lapse_s in lapses_s.tolist()])

    stated = Rotation.from_quat(segment.quaternions[rows].copy())  # scipy wants it writeable
    rotations = stated
    if frame != segment.frame:
        rotations = axes_of(frame).inv() * axes_of(segment.frame) * stated
    rates = None
    if segment.rates_deg_s is not None:
        rates = np.radians(segment.rates_deg_s[rows])
        if segment.rate_axes:
            body = axes_of(segment.frame) * stated
            rates = (body.inv() * axes_of(segment.rate_axes)).apply(rates)
    precession = np.zeros((len(seconds), 3))
    if segment.precession_deg_s is not None:
        precession = np.radians(segment.precession_deg_s[rows])
    return Samples(seconds, rotations, rates, precession, before - first)


def _maneuvers_within(
    segment: AttitudeSegment, first_s: float, last_s: float
) -> list[tuple[float, float]]:
    """One that ends at the first time, or starts at the last, is outside."""
    first_s += SAME_TIME_S
    last_s -= SAME_TIME_S
    return sorted(
        (start, stop)
        for start, stop in segment.maneuvers_s
        if first_s < last_s and start < last_s and max(stop, start + 2 * SAME_TIME_S) > first_s
    )


def _require_no_maneuver(segment: AttitudeSegment, orbit: Orbit) -> None:
    now_s = tai_of(orbit.time)
    first_s, last_s = sorted([float(segment.times_s[0]), now_s])
    for start_s, _ in _maneuvers_within(segment, first_s, last_s):
        when = f"{abs(start_s - now_s):,.0f} s {'before' if start_s < now_s else 'after'} TCA"
        raise InputError(
            f"the file does not cover TCA, {iso(orbit.time)}, because a manoeuvre that starts "
            f"{when} lies between TCA and the file's epoch"
        )


def _check_maneuvers(segment: AttitudeSegment, ends_s: Floats) -> list[Diagnostic]:
    """Samples follow a manoeuvre only if it lasts for several of their steps."""
    first_s, last_s = ends_s.tolist()
    step_s = last_s - first_s
    for start_s, stop_s in _maneuvers_within(segment, first_s, last_s):
        if stop_s - start_s < 2 * step_s:
            message = (
                f"a manoeuvre of {stop_s - start_s:.3g} s falls among the samples around TCA, "
                f"which are {step_s:.3g} s apart and cannot resolve it"
            )
            return [Diagnostic.invalid("attitude-maneuver-unsampled", message)]
    return []


def _check_quasi_inertial(
    segment: AttitudeSegment, now_s: float, period_s: float
) -> list[Diagnostic]:
    """The standard does not say when such a frame is frozen, if there are several samples."""
    turned_deg = 360 * (now_s - segment.times_s[0]) / period_s
    is_open = is_quasi_inertial(segment.frame) and segment.frame_epoch_s is None
    if not is_open or turned_deg < NOTABLE_DEG:
        return []
    message = (
        f"{segment.frame} is taken to be the orbit's frame at each sample's own time. If it was "
        f"frozen at the first, it has since turned by {turned_deg:.0f}°"
    )
    return [AttitudeDoubt("attitude-frame-epoch-assumed", "warning", message, turned_deg)]
