"""The smallest burn that brings Pc to a target.

Each trial burn is flown to TCA, and assessed in full.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bplane.assessment.result import Result
from bplane.assessment.solve import judged_by
from bplane.assessment.verdict import Thresholds, is_invalid, most_urgent
from bplane.avoidance.burn_search import search_burn
from bplane.avoidance.burn_windows import Blackout, burn_windows
from bplane.avoidance.burner import check_burner, name_of, require_the_operators
from bplane.avoidance.lead_search import best_lead
from bplane.avoidance.threats import MAX_LEAD_S, threats_of
from bplane.conjunction.updates import group_updates
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic, Findings, distinct
from bplane.core.optimize import unfinished_searches
from bplane.core.validation import require_in_range, require_probability
from bplane.errors import OptionError, unknown
from bplane.orbits.burns import Execution, Gravity
from bplane.orbits.spans import format_time
from bplane.orbits.times import tai_of

MAX_DV_M_S = 500.0  # far more than any avoidance burn, and too little to open an orbit


@dataclass(frozen=True, kw_only=True)
class Burn(Findings):
    """The smallest burn that a search found.

    Attributes:
        source: The file of the riskiest event.
        primary: The name and the designator of the object that burns.
        status: "burn", "already met" or "unreachable"; or "unknown" if Pc is under the target but
            cannot be trusted.
        verdict: The most urgent of the events' verdicts, before any burn.
        message: The outcome as a sentence.
        dv_rtn_m_s: The burn in m/s on the RTN axes at its time, or None if none can be named.
        dv_m_s: Its size in m/s, or None.
        lead_s: Seconds from the middle of the burn to the first TCA.
        time: The middle of the burn in UTC, or None where the case has no TCA.
        lead_range_s: The range of lead times that was searched, or None for a fixed lead time.
        blackouts_s: The shortest and the longest lead time of each blackout.
        gravity, duration_s, burn_error: How it is flown, as they were given.
        target: The Pc to reach.
        pc, pc_after: The highest Pc of the events, before and after the burn.
        events: For each event, `source`, `name`, `tca`, `verdict`, `pc`, `pc_after`, `miss_m` and
            `miss_after_m`.
        assumptions: What the figures rest on, by topic.
        diagnostics: The notes and warnings. `warnings` has the messages of all but the notes.
    """

    source: str
    status: str
    verdict: str
    message: str
    dv_rtn_m_s: list[float] | None
    dv_m_s: float | None
    lead_s: float
    target: float
    pc: float
    pc_after: float
    events: list[dict[str, Any]] = field(repr=False)
    assumptions: dict[str, str] = field(repr=False)
    diagnostics: list[Diagnostic]
    primary: str = ""
    time: str | None = None
    lead_range_s: list[float] | None = None
    blackouts_s: list[list[float]] = field(default_factory=list)
    gravity: str = Gravity.TWO_BODY.value
    duration_s: float = 0.0
    burn_error: float = 0.0


def smallest_burn(
    results: Result | Sequence[Result],
    target: float,
    lead: float | Sequence[float],
    *,
    in_track: bool = False,
    max_dv: float = 10.0,
    gravity: str = "j2",
    duration: float = 0.0,
    burn_error: float = 0.0,
    blackout: Iterable[Blackout] | None = (),
) -> Burn:
    """Find the smallest burn of the primary that brings each result's Pc to a target.

    Args:
        results: One or more outputs of `collision_probability`, for the same primary.
        target: The Pc to reach, for every event.
        lead: The lead time in seconds, from the middle of the burn to the first TCA. Give a minimum
            and a maximum to search the lead times that the primary's ephemeris covers.
        in_track: Whether the burn must be along T, forward or back.
        max_dv: The largest burn to consider, in m/s.
        gravity: "j2", or "two-body" to leave out the Earth's oblateness.
        duration: The seconds over which the burn is spread, at a steady thrust that is held in RTN.
        burn_error: One sigma of the burn's magnitude, as a fraction such as 0.03. Its effect is
            added to the primary's covariance.
        blackout: Spans in which no burn can be made. Each is two leads in seconds, or two times in
            UTC.

    Returns:
        The burn, and each event before and after it. A target that is met already, or is out of
        reach, shows in its `status`.

    Raises:
        OptionError: If a result is from Monte Carlo, or an argument is out of range.
        InputError: If a case has no orbits, the events are not of one primary, or the only
            ephemeris is the secondary's.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> result = bplane.collision_probability(alert, hbr=20)
        >>> burn = bplane.smallest_burn(result, target=1e-6, lead=3000, in_track=True)
        >>> print(burn.status, f"{burn.pc_after:.1e}")
        burn 1.0e-06
    """
    target = require_probability("`target`", target)
    max_dv = require_in_range("`max_dv`", max_dv, 1e-9, MAX_DV_M_S)
    execution = _execution(gravity, duration, burn_error)
    threats = threats_of(results, execution)
    require_the_operators(threats)
    windows = burn_windows(threats, lead, blackout)
    before = threats.results
    riskiest = max(before, key=lambda result: result.pc)
    # A doubt that leaves the verdict as it is may still reach the target.
    doubted = [_with_doubts_at(result, target) for result in before]
    ceiling = max(_ceiling(result, target) for result in doubted)

    lead_s = windows.allowed[-1].stop
    dv: Floats | None = np.zeros(3)
    with unfinished_searches() as unfinished:
        if riskiest.pc > target:
            lead_s = best_lead(threats, windows.allowed, target, in_track, max_dv)
            dv = search_burn(threats.at(lead_s), target, in_track, max_dv)
    is_a_range = windows.wanted.start < windows.wanted.stop
    kind = "in-track burn" if in_track else "burn"
    ahead = f"{lead_s:,.0f} s before TCA" if is_a_range else f"{lead_s:,.10g} s before TCA"
    if dv is None:
        ahead = "at any lead time tried" if is_a_range else ahead
        status = "unreachable"
        message = (
            f"No {kind} of up to {max_dv:g} m/s, {ahead}, brings Pc to {target:g}. "
            "Burn earlier, or raise --max-dv."
        )
    elif riskiest.pc <= target and ceiling:
        dv = None
        status = "unknown"
        message = (
            "It is not known whether a burn is needed: "
            f"Pc cannot be trusted, and could be as high as {ceiling:.1e}."
        )
    elif riskiest.pc <= target:
        status = "already met"
        message = f"No burn is needed: Pc is already at or below {target:g}."
    else:
        status = "burn"
        message = f"The smallest {kind}, {ahead}, is {1e3 * math.hypot(*dv):.4g} mm/s."

    after = doubted
    if status == "burn" and dv is not None:
        after = [each.after(dv) for each in threats.at(lead_s)]
    diagnostics = distinct(each for result in (*doubted, *after) for each in result.diagnostics)
    if status == "burn" and is_invalid(diagnostics):
        message += " It may not be enough, because Pc cannot be trusted."
    if len(group_updates([result.problem.case for result in before])) < len(before):
        remark = (
            "some of the messages are updates of one event, and the burn is sized to clear the "
            "superseded updates too"
        )
        diagnostics.append(Diagnostic.warning("burn-clears-old-updates", remark))
    if status == "burn":
        diagnostics += check_burner(threats, lead_s)
    primary = name_of(threats.first.primary)
    return Burn(
        source=riskiest.source,
        primary=primary,
        status=status,
        verdict=most_urgent(result.verdict for result in before),
        message=message,
        dv_rtn_m_s=None if dv is None else (dv + 0.0).tolist(),  # adding zero turns −0 into 0
        dv_m_s=None if dv is None else math.hypot(*dv),
        lead_s=float(lead_s),
        target=target,
        pc=riskiest.pc,
        pc_after=max(result.pc for result in after),
        events=list(map(_event_record, before, after)),
        assumptions=riskiest.assumptions | {"burn": _assumption(execution, primary)},
        diagnostics=distinct([*diagnostics, *windows.diagnostics, *unfinished]),
        time=format_time(tai_of(threats.first.tca) - lead_s) if threats.first.tca else None,
        lead_range_s=list(windows.wanted) if is_a_range else None,
        blackouts_s=list(map(list, windows.blackouts)),
        gravity=execution.gravity.value,
        duration_s=execution.duration_s,
        burn_error=execution.error,
    )


def execution_of(burn: Burn) -> Execution:
    """How a burn that was found is flown."""
    return Execution(Gravity(burn.gravity), burn.duration_s, burn.burn_error)


def _execution(gravity: object, duration: object, burn_error: object) -> Execution:
    name = str(gravity).strip().lower().replace("₂", "2")
    if name not in list(Gravity):
        raise OptionError(unknown("`gravity`", gravity, list(Gravity)))
    return Execution(
        gravity=Gravity(name),
        duration_s=require_in_range("`duration`", duration, 0, MAX_LEAD_S),
        error=require_in_range("`burn_error`, a fraction of the burn,", burn_error, 0, 1),
    )


def _assumption(execution: Execution, primary: str) -> str:
    duration_s = execution.duration_s
    kind = f"a steady thrust for {duration_s:,.10g} s" if duration_s else "an impulse"
    gravity = "with J₂" if execution.gravity is Gravity.J2 else "by two-body motion"
    percent = 100 * execution.error
    error = f"an error of {percent:.3g}% in its magnitude" if percent else "no error"
    return (
        f"by {primary}; {kind} with {error}, propagated {gravity}; screen the new orbit before you "
        "make the burn"
    )


def _ceiling(result: Result, target: float) -> float:
    """How high a Pc could be, if it is in doubt or its samples may hide the target. Otherwise 0."""
    highest_pc = result.pc + result.pc_error
    may_be_over = result.problem.is_sampled and highest_pc > target
    return result.pc_ceiling or (min(highest_pc, 1.0) if may_be_over else 0.0)


def _with_doubts_at(result: Result, target: float) -> Result:
    return result if result.pc_ceiling else judged_by(result, Thresholds(target, target))


def _event_record(before: Result, after: Result) -> dict[str, Any]:
    return {
        "source": before.source,
        "name": before.name,
        "tca": before.tca,
        "verdict": before.verdict,
        "pc": before.pc,
        "pc_after": after.pc,
        "miss_m": before.miss_m,
        "miss_after_m": after.miss_m,
    }
