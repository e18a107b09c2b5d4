"""The verdict on each limit of a study. A result that may be too low is never within one."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic
from bplane.mission.advice import PartShare, WallAdvice, advise_walls, rank_parts
from bplane.mission.counting import Flown, count, phases_of, total_expected
from bplane.mission.decay import LIFETIME_MARGIN
from bplane.mission.doubts import caveat_of, doubts_of_a_count, doubts_of_a_time, misnamed_phases
from bplane.mission.study_file import Limit

Verdict = Literal["within", "over", "unknown", "not applicable"]

# With these, a result may be too high as well as too low.
_EITHER_WAY = ("flux-for-another-orbit", "flux-axes-inertial", "decay-needs-third-bodies")


@dataclass(frozen=True, kw_only=True)
class LimitResult:
    """How one variant stands against one limit.

    Attributes:
        name: The limit's.
        counts: "hits", "losses" or "years".
        limit: The probability or the number of years that must not be exceeded.
        value: The variant's own. None if it has none of the limit's phases or parts.
        verdict: "within", "over", "unknown", or "not applicable" to a variant that has none of
            the limit's parts.
        reason: Why it is unknown, or what else to know of the verdict, or "".
        diagnostics: What may make the value wrong.
        parts: The parts that count, by falling risk.
        walls: For a limit on losses that is exceeded, the thickness that each wall would need.
        meets_limit: True if it is within, False if it is over, and otherwise None.
    """

    name: str
    counts: str
    limit: float
    value: float | None
    verdict: Verdict
    reason: str = ""
    diagnostics: list[Diagnostic] = field(default_factory=list, repr=False)
    parts: tuple[PartShare, ...] = field(default=(), repr=False)
    walls: tuple[WallAdvice, ...] = field(default=(), repr=False)

    @property
    def meets_limit(self) -> bool | None:
        """True if it is within, False if it is over, and otherwise None."""
        return {"within": True, "over": False}.get(self.verdict)


def judge(limit: Limit, flown: list[Flown]) -> LimitResult:
    """One variant's verdict on one limit."""
    if limit.years is not None:
        return _judge_years(limit, limit.years, flown)
    assert limit.probability is not None
    assert limit.counts is not None
    counted = count(limit, flown)
    if not counted:
        return _nothing_to_count(limit, limit.counts, limit.probability, flown)

    expected = total_expected(counted)
    probability = -math.expm1(-expected)
    doubts, most_expected = doubts_of_a_count(limit, counted)
    doubts += misnamed_phases(limit, flown)
    verdict = _verdict(probability > limit.probability, doubts)
    needs_walls = verdict == "over" and limit.counts == "losses"
    return LimitResult(
        name=limit.name,
        counts=limit.counts,
        limit=limit.probability,
        value=probability,
        verdict=verdict,
        reason=_reason(verdict, doubts) or (caveat_of(counted) if verdict == "within" else ""),
        diagnostics=doubts,
        parts=rank_parts(counted),
        walls=advise_walls(counted, most_expected) if needs_walls else (),
    )


def _judge_years(limit: Limit, most_years: float, flown: list[Flown]) -> LimitResult:
    own = phases_of(limit, flown)
    if not own:
        return _nothing_to_count(limit, "years", most_years, flown)
    by_start = np.sum([each.leg.years for each in own], axis=0)
    years = float(np.median(by_start))
    doubts = doubts_of_a_time(own, flown) + misnamed_phases(limit, flown)
    verdict = _verdict(years > most_years, doubts)
    caveat = "the time is as the study states it, and was not computed from the orbit"
    if any(each.leg.phase.years is None for each in own):
        of_legs = (doubt for each in own for doubt in each.leg.diagnostics)
        replaced = [each.message for each in of_legs if each.code == "decay-mass-replaced"]
        caveat = "; ".join(filter(None, (*replaced[:1], _nearness(by_start, most_years))))
    return LimitResult(
        name=limit.name,
        counts="years",
        limit=most_years,
        value=years,
        verdict=verdict,
        reason=_reason(verdict, doubts) or caveat,
        diagnostics=doubts,
    )


def _nearness(years_by_start: Floats, most_years: float) -> str:
    """What could carry a computed lifetime across its limit."""
    shortest, median, longest = np.percentile(years_by_start, [0, 50, 100])
    if shortest <= most_years < longest:
        late = int((years_by_start > most_years).sum())
        return (
            f"that is the median of {shortest:.3g} to {longest:.3g} years; {late} of "
            f"{len(years_by_start)} starts in the solar cycle are over the limit"
        )
    if median <= most_years < LIFETIME_MARGIN * median:
        return f"the margin is thin: real re-entries have taken {LIFETIME_MARGIN} times as long"
    return ""


def _nothing_to_count(limit: Limit, counts: str, bound: float, flown: list[Flown]) -> LimitResult:
    """A variant may well lack a part. A phase is more likely there under another name."""
    in_any_phase = count(limit.model_copy(update={"phases": None}), flown)
    lacks_the_parts = bool(phases_of(limit, flown)) or not in_any_phase
    lacked = "parts" if lacks_the_parts else "phases"
    return LimitResult(
        name=limit.name,
        counts=counts,
        limit=bound,
        value=None,
        verdict="not applicable" if lacks_the_parts else "unknown",
        reason=f"this variant has none of the {lacked} that the limit names",
    )


def _verdict(is_over: bool, doubts: list[Diagnostic]) -> Verdict:
    """What is over stays over, if all that is in doubt could only add to it."""
    if is_over and not any(doubt.code in _EITHER_WAY for doubt in doubts):
        return "over"
    return "unknown" if doubts else "within"


def _reason(verdict: Verdict, doubts: list[Diagnostic]) -> str:
    if not doubts:
        return ""
    gravest = min(doubts, key=lambda doubt: doubt.code not in _EITHER_WAY)
    return f"it may be higher still: {gravest.message}" if verdict == "over" else gravest.message
