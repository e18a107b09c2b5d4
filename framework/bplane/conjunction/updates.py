"""Which messages are updates of one event."""

import math
from collections.abc import Sequence

from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.identity import Identity, is_a_name, telling_designators
from bplane.orbits.states import SpaceObject
from bplane.orbits.times import days_since_j2000

# Updates move TCA by seconds, or for a slow pair by minutes. Two objects cannot meet again in
# under half an orbit, which is 44 minutes.
SAME_EVENT_S = 900.0


def plain_designator(designator: object) -> str:
    """One spelling for 25544 and 000025544; nothing for one that names no object."""
    text = str(designator).strip().upper()
    return "" if text in ("UNKNOWN", "N/A", "NONE") else text.lstrip("0")


def object_keys(conjunction: Conjunction) -> tuple[str, str]:
    """What tells each object from others: its designator, or else its name, or ""."""
    return _key(conjunction.primary), _key(conjunction.secondary)


def _key(body: SpaceObject) -> str:
    """A placeholder, such as TBA or 99999, is borne by many objects and so is no key."""
    if telling_designators(Identity(designators=(str(body.designator),))):
        return plain_designator(body.designator)
    return plain_designator(body.name) if is_a_name(body.name) else ""


def group_updates(cases: Sequence[Case]) -> list[list[int]]:
    """The indices of each event's messages, the latest made last. Events are in order of TCA."""
    by_pair: dict[object, list[tuple[float, int]]] = {}
    for index, case in enumerate(cases):
        pair: object = index  # a case that cannot be told from others is an event by itself
        tca_s = math.inf
        if isinstance(case, Conjunction) and case.tca:
            tca_s = days_since_j2000(case.tca) * SECONDS_A_DAY
            is_screened = len(case.ephemerides) == 2  # and so no message that has updates
            if all(object_keys(case)) and not is_screened:
                pair = frozenset(object_keys(case)), case.ephemerides
        by_pair.setdefault(pair, []).append((tca_s, index))

    events: list[list[tuple[float, int]]] = []
    for messages in by_pair.values():
        start_s = -math.inf
        for tca_s, index in sorted(messages):
            if tca_s - start_s > SAME_EVENT_S:
                start_s = tca_s
                events.append([])
            events[-1].append((tca_s, index))

    groups = [sorted(index for _, index in event) for event in sorted(events)]
    return [sorted(group, key=lambda index: _when_made(cases[index])) for group in groups]


def latest_updates(cases: Sequence[Case], group: list[int]) -> list[int]:
    """The indices of an event's last messages. There are several if their dates cannot decide."""
    last_days = _when_made(cases[group[-1]])
    return [index for index in group if _when_made(cases[index]) == last_days]


def _when_made(case: Case) -> float:
    if isinstance(case, Conjunction) and case.created:
        return days_since_j2000(case.created)
    return -math.inf
