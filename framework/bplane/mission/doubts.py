"""The reasons why a variant's value for a limit may be too low."""

import math
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from bplane.core.diagnostics import Diagnostic, distinct
from bplane.errors import quoted
from bplane.mission.counting import Counted, Flown, count, size_limits_m, total_expected
from bplane.mission.diagnostics import NO_DEBRIS
from bplane.mission.exposure import LOSSES
from bplane.mission.study_file import Limit, SingleLimit
from bplane.model.loading import load_model
from bplane.orbits.drag import REENTRY_KM

_CUT_OFF_MARGIN = 2.0  # the objects above a flux's cut-off are allowed to double the risk
# From this size, meteoroids cannot answer for debris. The second is for the key `limit`, which
# may be set on meteoroids alone.
_DEBRIS_FROM_M = 0.01
_ONLY_DEBRIS_FROM_M = 0.1
_MOST_TIME_WITHOUT_FLUX = 0.5
_ALIKE = 0.8  # of two names, by difflib's ratio


def doubts_of_a_count(limit: Limit, counted: list[Counted]) -> tuple[list[Diagnostic], float]:
    """The doubts, and the greatest mean number of hits or losses that is within the limit."""
    assert limit.probability is not None
    expected = total_expected(counted)
    allowed = -math.log1p(-limit.probability) if limit.probability < 1 else math.inf
    lasting = [each for each in counted if each.flown.years]
    doubts = _without_flux(lasting)
    is_cut_off = False
    for each in lasting:
        tally = each.flown.tally
        if limit.counts == "hits":
            any_size = np.zeros((len(tally.fluxes), 1))
            sizes = tally.coverage.check(any_size, *size_limits_m(limit))
        else:
            sizes = tally.missing_sizes(each.parts, *size_limits_m(limit))
        is_cut_off |= sizes.is_cut_off
        doubts += _invalid([*tally.diagnostics, *each.flown.leg.diagnostics, *sizes.diagnostics])
        doubts += _without_debris(limit, each)

    most = allowed / _CUT_OFF_MARGIN if is_cut_off else allowed
    if most < expected <= allowed:
        message = "the flux leaves out the largest objects, and there is little margin for them"
        doubts.append(Diagnostic.invalid("flux-lacks-large-sizes", message))
    if limit.counts == "losses" and expected <= most and not doubts:
        doubts += _behind_other_parts(limit, lasting, most - expected)
    return distinct(doubts), most


def doubts_of_a_time(own: list[Flown], flown: list[Flown]) -> list[Diagnostic]:
    """For a limit in years, which counts `own` out of all the phases."""
    doubts = _invalid([doubt for each in own for doubt in each.leg.diagnostics])
    ends_km = [each.leg.phase.until_km for each in flown if each.leg.phase.until_km]
    if own[-1] is flown[-1] and ends_km and flown[-1].leg.phase.until_km != REENTRY_KM:
        message = "the last phase ends in orbit, and the time from there is not counted"
        doubts.append(Diagnostic.invalid("mission-ends-in-orbit", message))
    return doubts


def misnamed_phases(limit: Limit, flown: list[Flown]) -> list[Diagnostic]:
    """Where the variant lacks one of the limit's phases, but has another of nearly its name."""
    wanted = {name.lower() for name in limit.phases or ()}
    names = {each.leg.phase.name.lower() for each in flown}
    found = []
    for name in sorted(wanted - names):
        for near in get_close_matches(name, sorted(names - wanted), 1, _ALIKE):
            message = f"the limit counts {quoted(name)}, but this variant's phase is {quoted(near)}"
            found.append(Diagnostic.invalid("phase-not-counted", message))
    return found


def caveat_of(counted: list[Counted]) -> str:
    """What a reader of a verdict of "within" must know, though it is the user's own choice."""
    for tally in (each.flown.tally for each in counted):
        if not tally.coverage.holds_debris:
            return "this counts only meteoroids, because no flux holds debris"
        for each in tally.diagnostics:
            if each.code == "population-size-assumed":
                return each.message
    return ""


def _without_flux(counted: list[Counted]) -> list[Diagnostic]:
    empty = [each for each in counted if not each.flown.tally.main_flux[each.sizes].any()]
    years = sum(each.flown.years for each in counted)
    if sum(each.flown.years for each in empty) <= _MOST_TIME_WITHOUT_FLUX * years:
        return []
    message = (
        f"in {quoted(empty[0].flown.leg.phase.name)}, the flux of debris of these sizes is zero, "
        "so it says nothing of that orbit"
    )
    return [Diagnostic.invalid("zero-flux", message)]


def _without_debris(limit: Limit, counted: Counted) -> list[Diagnostic]:
    tally = counted.flown.tally
    least_m = max(limit.min_diameter or 0.0, tally.coverage.floor_m)
    if isinstance(limit, SingleLimit):
        needs_debris = least_m >= _ONLY_DEBRIS_FROM_M
    else:
        needs_debris = least_m >= _DEBRIS_FROM_M or NO_DEBRIS in tally.diagnostics
    if tally.coverage.holds_debris or not needs_debris:
        return []
    message = "this limit needs a flux of debris, but the study has only meteoroids"
    return [Diagnostic.invalid("flux-lacks-debris", message)]


def _behind_other_parts(limit: Limit, counted: list[Counted], margin: float) -> list[Diagnostic]:
    """A particle that harms a part is not followed further, which matters if that does not count.

    Such particles could add no more than the other parts' losses, nor more than the counted parts
    would gain if nothing shielded them.
    """
    others = [_losses_of_other_parts(each) for each in counted]
    if sum(others) <= margin:
        return []
    gains = [
        min(losses, _unshielded(limit, each) - each.expected.sum())
        for each, losses in zip(counted, others, strict=True)
        if losses > 0
    ]
    if sum(gains) <= margin:
        return []
    message = (
        "other parts shield those that count, and what pierces them could exceed the limit; "
        "count them too, or give them `critical_diameter: never` and make them a `bumper`"
    )
    return [Diagnostic.invalid("wall-hidden", message)]


def _losses_of_other_parts(counted: Counted) -> float:
    by_part = counted.flown.tally.rates[LOSSES, counted.sizes].sum(axis=0)
    return counted.flown.years * float(np.delete(by_part, counted.parts).sum())


def _unshielded(limit: Limit, counted: Counted) -> float:
    """The mean number of losses if no other part stopped any particle."""
    flown = counted.flown
    flight = flown.leg.flight
    model = load_model(flight.model, flight.mesh_units, flight.mesh_extent)
    parts = tuple(
        part if index in counted.parts else replace(part, wall=None, critical_diameter_m=math.inf)
        for index, part in enumerate(model.parts)
    )
    alone = flown._replace(tally=flown.tally_for(replace(model, parts=parts)))
    return float(count(limit, [alone])[0].expected.sum())


def _invalid(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.severity == "invalid"]
