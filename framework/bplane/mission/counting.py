"""What a limit counts in each phase: which parts and sizes, and how many hits or losses."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bplane.core.arrays import Floats
from bplane.mission.exposure import HITS, LOSSES
from bplane.mission.flux import DIAMETER_RTOL
from bplane.mission.schedule import Leg
from bplane.mission.study_file import Limit
from bplane.mission.tally import Tally
from bplane.model.model import Model
from bplane.model.part import Part


class Flown(NamedTuple):
    """A phase from the start that gives the median length."""

    leg: Leg
    years: float
    tally: Tally
    tally_for: Callable[[Model], Tally]  # the same phase, with another model


class Counted(NamedTuple):
    """A phase, and the parts and sizes in it that a limit counts."""

    flown: Flown
    parts: list[int]
    sizes: NDArray[np.bool_]
    expected: Floats  # the mean number of hits or losses on each of those parts


def names_of(part: Part) -> set[str]:
    """All by which a limit may name a part, in lower case: its own, and its groups'."""
    steps = re.sub(r" #\d+$", "", part.name).split("/")
    paths = ["/".join(steps[: count + 1]) for count in range(len(steps))]
    return {name.lower() for name in (part.name, *part.groups, *steps, *paths)}


def size_limits_m(limit: Limit) -> tuple[float, float]:
    """The least and the greatest diameter that a limit counts."""
    return limit.min_diameter or 0.0, limit.max_diameter or math.inf


def phases_of(limit: Limit, flown: list[Flown]) -> list[Flown]:
    """The phases that a limit names, or all."""
    names = {name.lower() for name in limit.phases or ()}
    return [each for each in flown if not names or each.leg.phase.name.lower() in names]


def count(limit: Limit, flown: list[Flown]) -> list[Counted]:
    """Each of the limit's phases that has any of its parts."""
    names = {name.lower() for name in limit.parts or ()}
    least_m, most_m = size_limits_m(limit)
    found = []
    for each in phases_of(limit, flown):
        all_parts = each.tally.poses.model.parts
        parts = [k for k, part in enumerate(all_parts) if not names or names & names_of(part)]
        diameters_m = each.tally.rays.diameters_m
        sizes = diameters_m >= least_m * (1 - DIAMETER_RTOL)
        sizes &= diameters_m <= most_m * (1 + DIAMETER_RTOL)
        rates = each.tally.rates[HITS if limit.counts == "hits" else LOSSES]
        if parts:
            found.append(Counted(each, parts, sizes, each.years * rates[sizes].sum(axis=0)[parts]))
    return found


def total_expected(counted: list[Counted]) -> float:
    """The mean number of hits or losses, over all the phases that count."""
    return sum(float(each.expected.sum()) for each in counted)
