"""The record of each close approach: its Pc, or where there can be none, its maximum."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from bplane.assessment.assumptions import orbit_assumptions
from bplane.assessment.option_fields import Method
from bplane.assessment.result import DOUBT_KEYS, RECORD_KEYS, VERDICT_KEYS
from bplane.assessment.verdict import DEFAULT_THRESHOLDS, Thresholds, Verdict, is_invalid
from bplane.avoidance.max_pc import highest_with_unknown_covariance
from bplane.batch.job import Job, Outcome
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.quality import has_real_covariance
from bplane.conjunction.sources import Event
from bplane.core.arrays import Floats
from bplane.core.bugs import as_bplane_error
from bplane.core.diagnostics import Diagnostic, distinct, warning_messages
from bplane.dynamics.modes import Dynamics
from bplane.errors import InputError, as_flags, error_record, exit_status
from bplane.orbits.spans import format_time
from bplane.orbits.states import SpaceObject
from bplane.orbits.times import tai_of
from bplane.screening.approaches import has_covariance, label_of
from bplane.screening.search import NOTABLE_ERROR

ApproachRecord = dict[str, Any]

# Below this relative speed a pass curves, and the maximum for a straight one is no bound.
_SLOWEST_STRAIGHT_M_S = 10.0
# The diagnostics of a stand-in covariance's result that hold for the true case too.
_ABOUT_THE_BODIES = ("radius-", "not-in-", "model-", "mesh-", "attitude-", "secondary-options-")
_TOPICS_OF_A_PC = ("dynamics", "encounter", "method", "integrator", "sampling", "correlation")


@dataclass(frozen=True)
class ScreeningJob(Job):
    """A batch's job, for the conjunctions of `conjunction_at`."""

    leading_keys: ClassVar[tuple[str, ...]] = (
        *("source", "primary", "secondary", "tca", "range_m", "speed_m_s", "miss_rtn_m"),
        *("verdict", "pc", "pc_max", "other_tcas"),
    )

    def outcome(self, event: Event) -> Outcome:
        """An approach keeps its line, whatever stands in the way of its Pc."""
        case = event.case
        assert isinstance(case, Conjunction)
        geometry = _geometry(case)
        try:
            assessed = self._assessed(case)
        except Exception as error:
            fault = as_bplane_error(error, event.source)
            record = error_record(fault, event.source, flags=self.names_flags)
            return Outcome(geometry | record, exit_status(fault))
        return Outcome(dict.fromkeys(self.leading_keys) | assessed | geometry)

    def _assessed(self, case: Conjunction) -> ApproachRecord:
        try:
            if has_covariance(case.primary) and has_covariance(case.secondary):
                return self.result(case).to_dict()
            return self._with_maximum(case)
        except InputError as error:
            cause = as_flags(error) if self.names_flags else str(error)
            cause = cause.removeprefix(f"{case.source}: ")
            looked_up = self.fleet.apply(case, self.options)[0] if self.fleet else case
            assert isinstance(looked_up, Conjunction)
            diagnostics = [*looked_up.diagnostics, Diagnostic.invalid("no-pc", cause)]
            thresholds = self.options.thresholds or DEFAULT_THRESHOLDS
            return _without_pc(case, None, thresholds, diagnostics, orbit_assumptions(case))

    def _with_maximum(self, case: Conjunction) -> ApproachRecord:
        # The stand-in only lets the bodies be posed and projected. Its Pc is not used.
        bodies = (case.primary, case.secondary)
        stand_in = np.eye(3) * max(case.miss_distance_m, 1.0) ** 2
        primary, secondary = (_with_covariance(body, stand_in) for body in bodies)
        straight = self.options.changed(dynamics=Dynamics.LINEAR, window=None, correlated=False)
        if straight.method is Method.MONTE_CARLO:  # too noisy to search with
            straight = straight.changed(method=Method.UNION if straight.model else Method.SPHERE)
        job = replace(self, options=straight)
        result = job.result(replace(case, primary=primary, secondary=secondary))
        # A placeholder would spread the probability thin, and so counts as no covariance.
        real = [body.position_covariance for body in bodies if has_real_covariance(body)]
        known = sum(real, np.zeros((3, 3)))
        pc_max = highest_with_unknown_covariance(result, known)

        lacking = " or ".join(body.name for body in bodies if not has_real_covariance(body))
        diagnostics = [
            *case.diagnostics,
            *(each for each in result.diagnostics if each.code.startswith(_ABOUT_THE_BODIES)),
            Diagnostic.note("no-covariance", f"there is no usable covariance for {lacking} at TCA"),
        ]
        if case.speed_m_s < _SLOWEST_STRAIGHT_M_S:
            message = "the encounter is slow, so the true Pc may be above the maximum 2D Pc"
            diagnostics.append(Diagnostic.invalid("maximum-not-a-bound", message))
        error_m = sum(body.interpolation.position_error_m for body in bodies if body.interpolation)
        if error_m > NOTABLE_ERROR * case.miss_distance_m:
            message = (
                f"interpolating an ephemeris may change the miss distance by {error_m:,.0f} m, so "
                "Pc may be above the stated maximum. Use an ephemeris with a shorter step"
            )
            diagnostics.append(Diagnostic.invalid("ephemeris-too-coarse", message))
        assumptions = {
            topic: text
            for topic, text in result.assumptions.items()
            if topic not in _TOPICS_OF_A_PC
        }
        assumptions["bounds"] = f"the maximum 2D Pc, with any covariance for {lacking}"
        record = _without_pc(case, pc_max, result.thresholds, distinct(diagnostics), assumptions)
        record["sphere_radius_m"] = result.sphere_radius_m
        record["secondary_radius_m"] = result.secondary_radius_m
        return record


def _with_covariance(body: SpaceObject, stand_in: Floats) -> SpaceObject:
    return body if has_covariance(body) else replace(body, covariance_rtn=stand_in)


def _geometry(case: Conjunction) -> ApproachRecord:
    assert case.tca is not None
    miss = case.secondary.position_m - case.primary.position_m
    return {
        "source": case.source,
        "primary": label_of(case.primary),
        "secondary": label_of(case.secondary),
        "tca": format_time(tai_of(case.tca)),
        "range_m": case.miss_distance_m,
        "speed_m_s": case.speed_m_s,
        "miss_rtn_m": (miss @ case.primary.rtn).tolist(),
        "other_tcas": [format_time(tai_of(each)) for each in case.other_tcas],
    }


def _without_pc(
    case: Conjunction,
    pc_max: float | None,
    thresholds: Thresholds,
    diagnostics: list[Diagnostic],
    assumptions: dict[str, str],
) -> ApproachRecord:
    """A record with the keys of any other, so that a table has the same columns in each row."""
    verdict = Verdict.UNKNOWN
    if pc_max is None:
        reason = "no Pc was computed"
    elif is_invalid(diagnostics):
        reason = f"a covariance is missing, and the maximum Pc of {pc_max:.1e} cannot be trusted"
    elif pc_max >= thresholds.watch:
        reason = f"a covariance is missing, and Pc could be as high as {pc_max:.1e}"
    else:
        verdict = Verdict.LOW
        reason = f"Pc is under {thresholds.watch:g} with any covariance"
    return dict.fromkeys((*RECORD_KEYS, *VERDICT_KEYS, *DOUBT_KEYS, "consequence")) | {
        "name": f"{case.primary.name} and {case.secondary.name}",
        "message_id": "",
        "miss_m": case.miss_distance_m,
        "pc_max": pc_max,
        "pc_ceiling": pc_max if verdict is Verdict.UNKNOWN else None,
        "verdict": verdict.value,
        "verdict_reason": reason,
        "thresholds": tuple(thresholds),
        "assumptions": assumptions,
        "warnings": warning_messages(diagnostics),
        "diagnostics": [each.to_dict() for each in diagnostics],
        "parts": [],
        "ephemeris": case.ephemerides[0],
    }
