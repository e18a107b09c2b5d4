"""Goes through every secondary, and says of each where it passes or why it was left out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

from bplane.conjunction.conjunction import Conjunction
from bplane.core.diagnostics import Diagnostic, distinct
from bplane.core.progress import tracked
from bplane.errors import BplaneError, InputError
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.ephemeris import Ephemeris
from bplane.orbits.identity import Identity, surely_one_object
from bplane.orbits.spans import Span, format_spans, format_time, joined, shared, without
from bplane.orbits.tabulated import SEAM_S, TabulatedEphemeris
from bplane.orbits.times import tai_of
from bplane.screening.approaches import STALE_DAYS, conjunction_at, has_covariance, standing_for
from bplane.screening.duplicates import (
    Searched,
    Share,
    by_object,
    nearest_sets,
    normal_of,
    shares_of,
)
from bplane.screening.issues import issue_of
from bplane.screening.search import SAME_ORBIT_M, Passes, Search
from bplane.screening.secondaries import PassedOver
from bplane.screening.volume import length_s

_SETS_AT_ONCE = 200
# Element sets of docked vehicles, fitted a day apart, differ by up to tens of kilometres.
_COMPANY_M = 50e3
_DOCKED_M = 200.0  # more than any vehicle's length
_MOST_OF_A_COMPANION = 12
_SAME_OBJECT_M_S = 500.0  # no two orbits of one object pass each other faster
_OVERRULED_M = 1000.0  # two segments that differ by more are no refits of one orbit


class LeftOut(NamedTuple):
    """An object that was not screened, or not throughout."""

    secondary: str
    reason: str
    message: str
    source: str


@dataclass
class Survey:
    """All that was found."""

    conjunctions: list[Conjunction] = field(default_factory=list)  # in order of TCA
    screened: int = 0  # objects, those that were screened for only a part of the span included
    left_out: list[LeftOut] = field(default_factory=list)
    errors: list[BplaneError] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)  # objects whose element sets are old
    closing: list[str] = field(default_factory=list)  # near, with an approach beyond the span
    blurred: dict[str, float] = field(default_factory=dict)  # each one's `Passes.blurred_m`
    diagnostics: list[Diagnostic] = field(default_factory=list)  # of the tables


def survey(search: Search, secondaries: Iterable[Ephemeris | BplaneError | PassedOver]) -> Survey:
    """Search each table as it is read, and then all the element sets."""
    found = Survey()
    searched = []
    element_sets = []
    for each in secondaries:
        if isinstance(each, PassedOver):
            found.passed_over.append(each.source)
        elif isinstance(each, BplaneError):
            found.errors.append(each)
        elif isinstance(each, ElementOrbit):
            element_sets.append(each)
        else:
            searched.append(_searched(search, each, search.of_table(each), found))
            # A misread table puts its object elsewhere, so no approach would carry its doubt.
            found.diagnostics += [one for one in doubts_about(each) if one.severity == "invalid"]

    element_sets = _worth_searching(element_sets, search, found)
    for first in tracked(range(0, len(element_sets), _SETS_AT_ONCE), "Screening"):
        orbits = element_sets[first : first + _SETS_AT_ONCE]
        for orbit, passes in zip(orbits, search.among_element_sets(orbits), strict=True):
            searched.append(_searched(search, orbit, passes, found))

    for orbits_of_one in by_object(searched):
        _settle(orbits_of_one, search, found)
    found.conjunctions.sort(key=_tca_s)
    found.left_out.sort(key=lambda each: _in_numerical_order(each.secondary))
    return found


def doubts_about(table: Ephemeris) -> list[Diagnostic]:
    """What was noticed in a table, with all that could hide an approach made invalid."""
    if not isinstance(table, TabulatedEphemeris):
        return []
    found = distinct(
        replace(each, severity="invalid") if each.code == "ephemeris-cut-short" else each
        for stretch in table.stretches
        for each in stretch.diagnostics
    )
    if table.overruled_m > _OVERRULED_M:
        message = (
            f"{table.source} has segments for one time that are {table.overruled_m:,.0f} m apart, "
            "and only the last in the file was screened"
        )
        found.append(Diagnostic.invalid("ephemeris-overlaps", message))
    if any(each.anchor_s is not None for each in table.stretches):
        message = (
            f"{table.source} was propagated with J₂ only and may be kilometres off, so "
            "approaches may be missing. Screen the operator's ephemeris with the burn"
        )
        found.append(Diagnostic.invalid("ephemeris-is-rough", message))
    return found


def _worth_searching(
    orbits: list[ElementOrbit], search: Search, found: Survey
) -> list[ElementOrbit]:
    """One set for each object, and one object for each set."""
    start_s = search.spans[0].start
    nearest = []
    for orbit, *others in nearest_sets(orbits, start_s):
        nearest.append(orbit)
        for source in dict.fromkeys(each.source for each in others):
            epoch = format_time(orbit.elements.epoch_s)
            message = f"of its element sets, only that of {epoch} in {orbit.source} was used"
            found.left_out.append(LeftOut(orbit.label, "superseded", message, source))

    by_elements: dict[object, ElementOrbit] = {}
    for orbit in sorted(nearest, key=lambda each: _in_numerical_order(each.label)):
        unnamed = orbit.elements._replace(object_name="", designators=())
        first = by_elements.setdefault(unnamed, orbit)
        if first is not orbit and _is_the_primary(orbit.identity, search, is_a_set=True):
            found.left_out.append(_as_the_primary(orbit.label, orbit.source))
        elif first is not orbit:
            message = (
                f"it has the same element set as {first.label}, which was screened in its place"
            )
            found.left_out.append(LeftOut(orbit.label, "docked", message, orbit.source))

    kept = []
    for orbit in by_elements.values():
        # SGP4 gives an orbit again, and one that means nothing, long after the object came down.
        failed_s = orbit.failure_on_the_way_to(start_s)
        if failed_s is None:
            kept.append(orbit)
        else:
            found.left_out.append(_failure(orbit, failed_s))
    return kept


def _in_numerical_order(label: str) -> tuple[int, str]:
    return len(label), label


def _failure(orbit: ElementOrbit, failed_s: float) -> LeftOut:
    if orbit.has_decayed_at(failed_s):
        message = f"SGP4 predicts that it has decayed by {format_time(failed_s)}"
        return LeftOut(orbit.label, "decayed", message, orbit.source)
    message = f"SGP4 gives no orbit at {format_time(failed_s)}"
    return LeftOut(orbit.label, "not propagated", message, orbit.source)


def _searched(search: Search, orbit: Ephemeris, passes: Passes, found: Survey) -> Searched:
    conjunctions = []
    for tca_s in passes.tcas_s:
        try:
            conjunctions.append(conjunction_at(search.primary, orbit, tca_s))
        except InputError as error:
            found.errors.append(InputError(f"at {format_time(tca_s)}, {error.cause}", orbit.source))
    is_a_set = isinstance(orbit, ElementOrbit)
    spans = search.spans if is_a_set else shared(search.spans, orbit.spans)
    return Searched(
        label=orbit.label,
        source=orbit.source,
        identity=orbit.identity,
        issue=issue_of(orbit),
        spans=spans,
        normal=None if is_a_set else normal_of(orbit.state_at(orbit.spans[0].start)),
        passes=passes,
        conjunctions=conjunctions,
        orbit=orbit if isinstance(orbit, ElementOrbit) else None,
    )


def _is_the_primary(identity: Identity, search: Search, is_a_set: bool) -> bool:
    is_from_a_catalogue = is_a_set or isinstance(search.primary, ElementOrbit)
    return surely_one_object(identity, search.primary.identity, is_from_a_catalogue)


def _as_the_primary(label: str, source: str) -> LeftOut:
    return LeftOut(label, "primary", "it was identified as the primary's own orbit", source)


def _settle(orbits: list[Searched], search: Search, found: Survey) -> None:
    """Add one object's approaches, each from an orbit that holds at its time."""
    first = orbits[0]
    shares = shares_of(orbits)
    used = [each.searched for each in shares if each.spans]
    conjunctions = [
        one for each in shares for one in each.searched.conjunctions if _is_within(one, each.spans)
    ]
    farthest_m = max((each.passes.farthest_m for each in used), default=math.inf)
    is_slow = all(each.speed_m_s < _SAME_OBJECT_M_S for each in conjunctions)
    is_named_alike = all(_is_the_primary(e.identity, search, bool(e.orbit)) for e in orbits)
    is_its_file = (first.source, first.identity) == (search.primary.source, search.primary.identity)
    if (is_slow and is_named_alike) or (is_its_file and farthest_m <= SAME_ORBIT_M):
        found.left_out += [_as_the_primary(each.label, each.source) for each in orbits]
        return

    def leave_out(reason: str, message: str) -> None:
        found.left_out.append(LeftOut(first.label, reason, message, first.source))

    _note_issues(shares, found)
    if farthest_m <= SAME_ORBIT_M:
        leave_out("docked", "it has the primary's orbit")
        return
    covered = joined((span for each in orbits for span in each.spans), SEAM_S)
    missing = [each for each in without(search.spans, covered) if length_s([each]) > SEAM_S]
    if missing:
        leave_out("not covering", f"its ephemeris lacks {format_spans(missing)}")
    for each in used:
        _note_doubts(each, search, found)
    found.screened += any(each.passes.was_seen for each in used)
    found.conjunctions += _without_a_flood(conjunctions, farthest_m)


def _note_issues(shares: list[Share], found: Survey) -> None:
    for searched, spans, replaced_by in shares:
        if replaced_by:
            sources = " and ".join(dict.fromkeys(each.source for each in replaced_by))
            lost = format_spans(without(searched.spans, spans))
            message = f"{searched.source} is superseded by {sources}, for {lost}"
            found.left_out.append(LeftOut(searched.label, "superseded", message, searched.source))
    for one, other in combinations(shares, 2):
        if length_s(shared(one.spans, other.spans)) > SEAM_S:
            message = (
                f"it is not known whether {one.searched.source} or {other.searched.source} is the "
                f"later orbit of {one.searched.label}, so both were screened"
            )
            found.diagnostics.append(Diagnostic.warning("ephemeris-order-unknown", message))


def _tca_s(conjunction: Conjunction) -> float:
    assert conjunction.tca is not None
    return tai_of(conjunction.tca)


def _is_within(conjunction: Conjunction, spans: list[Span]) -> bool:
    tca_s = _tca_s(conjunction)
    return any(each.start - 1e-3 <= tca_s <= each.stop + 1e-3 for each in spans)


def _note_doubts(searched: Searched, search: Search, found: Survey) -> None:
    passes = searched.passes
    stays_within = passes.farthest_m <= search.volume.reach_m
    if passes.is_closing_at_the_end or (stays_within and not passes.tcas_s):
        found.closing.append(searched.label)
    if passes.blurred_m:
        found.blurred[searched.label] = passes.blurred_m
    orbit = searched.orbit
    if orbit and passes.failed_s is not None:
        found.left_out.append(_failure(orbit, passes.failed_s))
    elif orbit and greatest_age_days(orbit, search) > STALE_DAYS:
        found.stale.append(searched.label)


def greatest_age_days(orbit: ElementOrbit, search: Search) -> float:
    """The time from an element set's epoch to the farther end of the screened span."""
    ends_s = (search.spans[0].start, search.spans[-1].stop)
    return max(abs(end_s - orbit.elements.epoch_s) for end_s in ends_s) / SECONDS_A_DAY


def _without_a_flood(conjunctions: list[Conjunction], farthest_m: float) -> list[Conjunction]:
    """A companion passes once or twice an orbit, and its closest pass stands for all.

    Where each has a Pc of its own, that is so only for one that may be docked.
    """
    has_a_pc = any(has_covariance(c.primary) and has_covariance(c.secondary) for c in conjunctions)
    is_a_companion = farthest_m <= (_DOCKED_M if has_a_pc else _COMPANY_M)
    if not is_a_companion or len(conjunctions) <= _MOST_OF_A_COMPANION:
        return conjunctions
    closest = min(conjunctions, key=lambda each: each.miss_distance_m)
    return [standing_for(closest, [each for each in conjunctions if each is not closest])]
