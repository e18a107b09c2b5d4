"""Stretches of time, and what they share. Each list of them is in order, with no overlaps."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bplane.core.arrays import Floats
from bplane.orbits.times import iso, utc_of

_MOST_SHOWN = 3


class Span(NamedTuple):
    """From one time to another, in seconds."""

    start: float
    stop: float


def joined(spans: Iterable[Span], gap_s: float = 0.0) -> list[Span]:
    """The spans in order, with those that overlap or nearly touch made one."""
    found: list[Span] = []
    for span in sorted(spans):
        if found and span.start <= found[-1].stop + gap_s:
            found[-1] = Span(found[-1].start, max(found[-1].stop, span.stop))
        else:
            found.append(span)
    return found


def shared(first: Iterable[Span], second: list[Span]) -> list[Span]:
    """The times that are in both."""
    overlaps = (
        Span(max(one.start, other.start), min(one.stop, other.stop))
        for one in first
        for other in second
    )
    return [each for each in overlaps if each.start < each.stop]


def without(spans: Iterable[Span], holes: list[Span]) -> list[Span]:
    """The times that are in the spans, and in none of the holes."""
    starts = [-float("inf"), *(hole.stop for hole in holes)]
    stops = [*(hole.start for hole in holes), float("inf")]
    return shared(spans, list(map(Span, starts, stops)))


def even_times(span: Span, longest_step_s: float) -> Floats:
    """Times at equal steps, from a span's start to its stop."""
    return np.linspace(*span, math.ceil((span.stop - span.start) / longest_step_s) + 1)


def format_time(tai_s: float) -> str:
    """A time from `tai_seconds`, in UTC and to the nearest millisecond."""
    return iso(utc_of(tai_s + 0.0005))


def format_spans(spans: list[Span]) -> str:
    """Spans of `tai_seconds`, as a message gives them."""
    shown = [
        f"{format_time(each.start)} to {format_time(each.stop)}" for each in spans[:_MOST_SHOWN]
    ]
    return " and ".join(shown) + (" and more" if len(spans) > _MOST_SHOWN else "")
