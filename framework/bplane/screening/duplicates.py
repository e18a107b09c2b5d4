"""Which of the secondaries' orbits are of one object, and when each of those holds.

An orbit that is dropped takes its approaches with it. So in any doubt, both are screened.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bplane.conjunction.conjunction import Conjunction
from bplane.core.arrays import Floats
from bplane.core.digest import digest_of
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.flight import rtn_of
from bplane.orbits.identity import Identity, surely_one_object, telling_designators
from bplane.orbits.spans import Span, joined, shared, without
from bplane.orbits.tabulated import SEAM_S
from bplane.screening.issues import Issue
from bplane.screening.search import Passes
from bplane.screening.volume import length_s

# Two orbits that bear one name are of one object only if they agree this well.
_SAME_PLANE_DEG = 3.0
_FASTEST_NODE_DEG_A_DAY = 9.0


class Searched(NamedTuple):
    """What is kept of one orbit once it has been searched."""

    label: str
    source: str
    identity: Identity
    issue: Issue
    spans: list[Span]  # that it covers, of those wanted
    normal: Floats | None  # of a table's orbit, as that starts
    passes: Passes
    conjunctions: list[Conjunction]
    orbit: ElementOrbit | None  # a table is too large to keep


class Share(NamedTuple):
    """One of an object's orbits, the times at which it holds, and those that take the rest."""

    searched: Searched
    spans: list[Span]
    replaced_by: list[Searched]


def normal_of(state: Floats) -> Floats:
    """The unit normal of an orbit."""
    return rtn_of(state)[:, 2]


def nearest_sets(orbits: list[ElementOrbit], start_s: float) -> Iterator[list[ElementOrbit]]:
    """Each object's element sets, the one that is nearest to a time first, or else the last."""
    by_number: dict[str, list[list[ElementOrbit]]] = defaultdict(list)
    farthest_first = sorted(orbits, key=lambda each: -abs(each.elements.epoch_s - start_s))
    for orbit in reversed(farthest_first):
        if not telling_designators(orbit.identity):
            yield [orbit]
            continue
        objects = by_number[orbit.number]
        for sets in objects:
            if surely_one_object(sets[0].identity, orbit.identity, is_from_a_catalogue=True):
                sets.append(orbit)
                break
        else:
            objects.append([orbit])
    for objects in by_number.values():
        yield from objects


def by_object(searched: list[Searched]) -> list[list[Searched]]:
    """Each object's orbits, its latest table first."""
    objects: list[list[Searched]] = []
    by_designator: dict[tuple[str, str], list[list[Searched]]] = defaultdict(list)
    for each in sorted(searched, key=lambda each: each.issue[:2], reverse=True):
        keys = list(telling_designators(each.identity).items())
        known = (orbits for key in keys for orbits in by_designator.get(key, ()))
        same = next((orbits for orbits in known if _is_one_of(orbits, each)), None)
        if same is not None:
            same.append(each)
            continue
        objects.append([each])
        for key in keys if each.orbit is None else ():  # element sets are one to an object already
            by_designator[key].append(objects[-1])
    return objects


def _is_one_of(orbits: list[Searched], other: Searched) -> bool:
    """Made-up files often share a designator, so their orbits must agree too."""
    is_a_set = other.orbit is not None
    if not all(surely_one_object(each.identity, other.identity, is_a_set) for each in orbits):
        return False
    table = orbits[0]
    other_normal = other.normal
    if other.orbit:
        other_normal = normal_of(other.orbit.states_at(np.array([table.issue.start_s]))[0])
    assert table.normal is not None
    assert other_normal is not None
    days = 0.0 if is_a_set else abs(table.issue.start_s - other.issue.start_s) / SECONDS_A_DAY
    allowed_deg = min(_SAME_PLANE_DEG + _FASTEST_NODE_DEG_A_DAY * days, 180.0)
    return not table.normal @ other_normal < math.cos(math.radians(allowed_deg))


def shares_of(orbits: list[Searched]) -> list[Share]:
    """When each of one object's orbits holds. Two that cannot be put in order both do."""
    shares = []
    for index, each in enumerate(orbits):
        above = [other for other in orbits if other.issue.supersedes(each.issue)]
        above += [other for other in orbits[:index] if _are_copies(other, each)]
        own = without(each.spans, joined((span for one in above for span in one.spans), SEAM_S))
        replacing = [other for other in above if length_s(shared(other.spans, each.spans)) > SEAM_S]
        shares.append(Share(each, own, replacing))
    return shares


def _are_copies(first: Searched, second: Searched) -> bool:
    if first.issue != second.issue or not first.issue.is_a_table:
        return False
    one, other = (
        digest_of([(c.secondary.covariance_rtn, c.secondary.radius_m) for c in each.conjunctions])
        for each in (first, second)
    )
    return one == other
