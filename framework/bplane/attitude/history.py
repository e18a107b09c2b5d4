"""A body's attitude over time, as an attitude file gives it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bplane.attitude.doubt import AttitudeDoubt
from bplane.attitude.segment import FARTHEST_TIME_S, AttitudeSegment
from bplane.attitude.selection import segments_of
from bplane.attitude.tolerances import GRAVE_DEG, NOTABLE_DEG, SAME_TIME_S
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.core.rotations import angle_between
from bplane.errors import InputError
from bplane.orbits.identity import Identity
from bplane.orbits.times import iso, tai_of, utc_of

_MOST_SPANS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class AttitudeFile:
    """What an attitude file says."""

    source: str
    segments: tuple[AttitudeSegment, ...] = field(repr=False)

    def axes(
        self, time: datetime, position: Floats, velocity: Floats, identity: Identity
    ) -> tuple[Floats, list[Diagnostic]]:
        """An object's axes as columns in the celestial frame, and the doubts about them."""
        try:
            segments, diagnostics = segments_of(identity, self.segments)
            axes, doubts = _axes_from(segments, time, position, velocity)
        except InputError as error:
            raise InputError(error.cause, self.source, error.line) from None
        return axes, [
            replace(each, message=f"{self.source}: {each.message}") for each in diagnostics + doubts
        ]


def _axes_from(
    segments: Sequence[AttitudeSegment], time: datetime, position: Floats, velocity: Floats
) -> tuple[Floats, list[Diagnostic]]:
    from bplane.attitude.evaluation import Orbit, evaluate  # scipy's rotations are slow to import

    orbit = Orbit(time, position, velocity)
    now_s = tai_of(time)
    covering = [each for each in reversed(segments) if _covers(each, now_s)]
    # The nearest to its samples comes first, and among equals the last in the file.
    ranked = sorted(covering, key=lambda each: _extrapolation_s(each, now_s))
    faults = []
    found: list[tuple[AttitudeSegment, Floats, list[Diagnostic]]] = []
    for segment in ranked:
        if found and _extrapolation_s(segment, now_s) > _extrapolation_s(found[0][0], now_s):
            break
        try:
            if segment.fault:
                raise InputError(segment.fault.cause, line=segment.fault.line)
            found.append((segment, *evaluate(segment, orbit)))
        except InputError as error:
            faults.append(InputError(error.cause, line=error.line or segment.line))
    if not found:
        raise faults[0] if faults else InputError(_not_covered(segments, time))

    used, axes, diagnostics = found[0]
    for other, other_axes, _ in found[1:]:
        diagnostics += _check_agreement(used, other, angle_between(axes, other_axes))
    for fault in faults:
        message = f"line {fault.line} may also cover TCA, but could not be used: {fault.cause}"
        diagnostics.append(Diagnostic.warning("attitude-segment-unread", message))
    return axes, diagnostics


def _covers(segment: AttitudeSegment, now_s: float) -> bool:
    start_s, stop_s = segment.span_s
    return start_s - SAME_TIME_S <= now_s <= stop_s + SAME_TIME_S


def _extrapolation_s(segment: AttitudeSegment, now_s: float) -> float:
    is_lone = not segment.fault and len(segment.times_s) == 1
    return abs(float(segment.times_s[0]) - now_s) if is_lone else 0.0


def _check_agreement(
    used: AttitudeSegment, other: AttitudeSegment, angle_deg: float
) -> list[Diagnostic]:
    message = (
        f"the file gives two attitudes at TCA that are {angle_deg:.0f}° apart: the one on line "
        f"{used.line} was used, and not the one on line {other.line}"
    )
    if angle_deg > GRAVE_DEG:
        return [Diagnostic.invalid("attitude-segments-conflict", message)]
    if angle_deg > NOTABLE_DEG:
        return [AttitudeDoubt("attitude-segments-differ", "warning", message, angle_deg)]
    return []


def _not_covered(segments: Sequence[AttitudeSegment], time: datetime) -> str:
    def shown(tai_s: float) -> str:
        return iso(utc_of(min(max(tai_s, -FARTHEST_TIME_S), FARTHEST_TIME_S)))

    spans = list(dict.fromkeys(each.span_s for each in segments))
    covered = ", ".join(
        f"{shown(start)} to {shown(stop)}" for start, stop in spans[:_MOST_SPANS_SHOWN]
    )
    if len(spans) > _MOST_SPANS_SHOWN:
        covered += f" and {len(spans) - _MOST_SPANS_SHOWN} more"
    now_s = tai_of(time)
    is_between = min(stop for _, stop in spans) < now_s < max(start for start, _ in spans)
    where = ", which lies in a gap between its segments" if is_between else ""
    return f"the file does not cover TCA, {iso(time)}{where}; it covers only {covered}"
