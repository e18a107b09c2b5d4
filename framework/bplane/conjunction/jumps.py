"""The miss in components, and whether it moves between updates by more than its sigmas allow."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction, exchanged
from bplane.conjunction.sources import Event
from bplane.conjunction.updates import SAME_EVENT_S, object_keys
from bplane.core.arrays import Floats, unit
from bplane.core.diagnostics import Diagnostic
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.frames import RTN_NAMES
from bplane.orbits.times import days_since_j2000

# With honest covariances, one of three components moves this far in under 1% of updates.
_JUMP_SIGMAS = 3.0
# A batch remembers this many pairs of objects, and this many messages of each, so that its memory
# stays flat.
_REMEMBERED_PAIRS = 5_000
_REMEMBERED_MESSAGES = 30


class MissComponents(NamedTuple):
    """The miss and the combined sigmas on the primary's RTN axes, in metres."""

    miss_m: Floats
    sigmas_m: Floats


class Update(NamedTuple):
    """What is kept of a message, to compare it with others of its event."""

    tca_days: float
    created_days: float
    created: datetime
    components: MissComponents  # at the closest approach itself


def miss_components(conjunction: Conjunction) -> MissComponents:
    """The miss as a message states it."""
    miss, covariance = _on_primary_axes(conjunction)
    return MissComponents(miss, np.sqrt(np.abs(covariance.diagonal())))


def jumps_among(updates: Sequence[Case]) -> list[Diagnostic]:
    """A warning for each jump between the updates of one event, which come in their order."""
    kept = [_as_update(each) for each in updates if isinstance(each, Conjunction)]
    return [jump for pair in pairwise(filter(None, kept)) for jump in _jump(*pair)]


def with_jumps_noted(events: Iterable[Event]) -> Iterator[Event]:
    """The events, each with a warning if it jumps from the nearest update that came before it."""
    seen: OrderedDict[frozenset[str], list[Update]] = OrderedDict()
    for event in events:
        case = event.case
        update = _as_update(case) if isinstance(case, Conjunction) else None
        if not (isinstance(case, Conjunction) and update):
            yield event
            continue
        pair = frozenset(object_keys(case))
        earlier = seen.pop(pair, [])
        seen[pair] = [*earlier[-_REMEMBERED_MESSAGES:], update]
        if len(seen) > _REMEMBERED_PAIRS:
            seen.popitem(last=False)
        yield noting(event, _jump_from_nearest(earlier, update))


def noting(event: Event, diagnostics: list[Diagnostic]) -> Event:
    """The event, with more diagnostics on its conjunction."""
    case = event.case
    if not (diagnostics and isinstance(case, Conjunction)):
        return event
    return event._replace(case=replace(case, diagnostics=(*case.diagnostics, *diagnostics)))


def _jump_from_nearest(others: list[Update], update: Update) -> list[Diagnostic]:
    of_its_event = [
        other
        for other in others
        if abs(other.tca_days - update.tca_days) * SECONDS_A_DAY <= SAME_EVENT_S
        and other.created_days != update.created_days
    ]
    if not of_its_event:
        return []
    nearest = min(of_its_event, key=lambda other: abs(other.created_days - update.created_days))
    return _jump(*sorted((nearest, update), key=lambda each: each.created_days))


def _as_update(conjunction: Conjunction) -> Update | None:
    keys = object_keys(conjunction)
    tca = conjunction.tca
    created = conjunction.created
    if not (tca and created and all(keys)):
        return None
    # Providers differ in which object comes first. An operator's own has the lower number, as a
    # rule, and all that matters here is that every update agrees.
    if (len(keys[1]), keys[1]) < (len(keys[0]), keys[0]):
        conjunction = exchanged(conjunction)
    miss, covariance = _on_primary_axes(conjunction)
    velocity = conjunction.secondary.velocity_m_s - conjunction.primary.velocity_m_s
    along = unit(velocity) @ conjunction.primary.rtn
    # An error along the pass only moves TCA, and so can show in any component of the miss there.
    onto_plane = np.eye(3) - np.outer(along, along)
    variances = np.maximum(covariance.diagonal(), (onto_plane @ covariance @ onto_plane).diagonal())
    components = MissComponents(onto_plane @ miss, np.sqrt(np.abs(variances)))
    return Update(days_since_j2000(tca), days_since_j2000(created), created, components)


def _on_primary_axes(conjunction: Conjunction) -> tuple[Floats, Floats]:
    primary = conjunction.primary
    secondary = conjunction.secondary
    covariance = primary.position_covariance + secondary.position_covariance
    miss = secondary.position_m - primary.position_m
    return miss @ primary.rtn, primary.rtn.T @ covariance @ primary.rtn


def _jump(earlier: Update, later: Update) -> list[Diagnostic]:
    """The later fit holds most of the earlier one's data, so the larger sigma bounds the change."""
    changes_m = np.abs(later.components.miss_m - earlier.components.miss_m)
    sigmas_m = np.maximum(earlier.components.sigmas_m, later.components.sigmas_m)
    in_sigmas = np.divide(changes_m, sigmas_m, out=np.zeros(3), where=sigmas_m > 0)
    axis = int(in_sigmas.argmax())
    if in_sigmas[axis] <= _JUMP_SIGMAS:
        return []
    message = (
        f"the {RTN_NAMES[axis]} miss jumped by {changes_m[axis]:,.0f} m, or {in_sigmas[axis]:,.1f} "
        f"sigmas, between the updates of {earlier.created:%Y-%m-%d %H:%M} and "
        f"{later.created:%Y-%m-%d %H:%M}: an object manoeuvred, or a covariance is too small"
    )
    return [Diagnostic.warning("update-jump", message)]
