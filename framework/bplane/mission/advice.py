"""What would help most: the parts by their risk, and the thickness that each wall would need."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bplane.core.arrays import Floats
from bplane.mission.counting import Counted, total_expected
from bplane.mission.particles import Kinds
from bplane.mission.penetration import failures_of
from bplane.mission.tally import parts_by_wall
from bplane.model.wall import Wall, describe_wall

_MOST_FACTOR = 100.0  # by which a wall is thickened before the search gives up
_TOLERANCE = 1.002  # of the factor that is found, which errs thick
_MOST_WALLS = 20  # a limit on time: those with the most losses get advice


@dataclass(frozen=True)
class PartShare:
    """One part's hits or losses over the phases that count.

    Attributes:
        name: The part's. Parts of one name in several phases are one.
        expected: Their mean number.
        share: Its share of those of all the parts, from 0 to 1.
    """

    name: str
    expected: float
    share: float


@dataclass(frozen=True)
class WallAdvice:
    """How thick one wall must be for a limit to be met. A bumper and its gap stay as they are.

    Attributes:
        wall: The wall as it is, in words.
        parts: The parts that have it.
        share: Their share of the limit's losses, from 0 to 1.
        thickness_m: Its thickness now.
        needed_m: The thickness that meets the limit if no other wall changes. None if no thickness
            up to a hundred times this one does.
        needed_together_m: The same if all these walls are thickened by one factor.
    """

    wall: str
    parts: tuple[str, ...]
    share: float
    thickness_m: float
    needed_m: float | None
    needed_together_m: float | None


def rank_parts(counted: list[Counted]) -> tuple[PartShare, ...]:
    """The part with the most comes first."""
    totals: dict[str, float] = defaultdict(float)
    for each in counted:
        for part, expected in zip(each.parts, each.expected.tolist(), strict=True):
            totals[each.flown.tally.poses.model.parts[part].name] += expected
    whole = sum(totals.values()) or 1.0
    ranked = sorted(totals.items(), key=lambda pair: -pair[1])
    return tuple(PartShare(name, expected, expected / whole) for name, expected in ranked)


@dataclass(frozen=True, eq=False)
class _Target:
    """One wall, and the mean number of hits on it in each phase (kinds × angles)."""

    wall: Wall
    parts: list[str]
    hits: list[tuple[Kinds, Floats]]

    def losses(self, factor: float) -> float:
        """Their mean number, if the wall is so many times as thick."""
        wall = replace(self.wall, thickness_m=factor * self.wall.thickness_m)
        return sum(
            float((hits * failures_of(wall, kinds).shares).sum()) for kinds, hits in self.hits
        )


def advise_walls(counted: list[Counted], allowed: float) -> tuple[WallAdvice, ...]:
    """For a limit on losses that is exceeded. `allowed` is their greatest mean number."""
    total = total_expected(counted)
    targets = _targets(counted)
    now = [target.losses(1.0) for target in targets]
    together = _least_factor(
        lambda factor: sum(target.losses(factor) for target in targets), allowed - total + sum(now)
    )
    advice = []
    for target, losses in zip(targets, now, strict=True):
        alone = _least_factor(target.losses, allowed - total + losses)
        thickness_m = target.wall.thickness_m
        advice.append(
            WallAdvice(
                wall=describe_wall(target.wall),
                parts=tuple(dict.fromkeys(target.parts)),
                share=losses / total,
                thickness_m=thickness_m,
                needed_m=alone and alone * thickness_m,
                needed_together_m=together and together * thickness_m,
            )
        )
    return tuple(advice)


def _targets(counted: list[Counted]) -> list[_Target]:
    losses: dict[Wall, float] = defaultdict(float)
    places = defaultdict(list)
    for each in counted:
        for wall, parts in parts_by_wall(each.flown.tally.poses.model, each.parts).items():
            losses[wall] += float(each.expected[np.isin(each.parts, parts)].sum())
            places[wall].append((each, parts))

    targets = []
    for wall in sorted(losses, key=lambda wall: -losses[wall])[:_MOST_WALLS]:
        target = _Target(wall, [], [])
        for each, parts in places[wall]:
            tally = each.flown.tally
            target.parts.extend(tally.poses.model.parts[part].name for part in parts)
            if tally.strikes:
                years = each.flown.years * each.sizes[tally.strikes.kinds.size, None]
                hits = years * np.sum([tally.strikes.on_part(part) for part in parts], axis=0)
                target.hits.append((tally.strikes.kinds, hits))
        targets.append(target)
    return targets


def _least_factor(losses: Callable[[float], float], allowed: float) -> float | None:
    """By bisection, since the losses may fall in steps."""
    thin, thick = 1.0, _MOST_FACTOR
    if allowed < 0 or losses(thick) > allowed:
        return None
    while thick > thin * _TOLERANCE:
        middle = math.sqrt(thin * thick)
        thin, thick = (middle, thick) if losses(middle) > allowed else (thin, middle)
    return thick
