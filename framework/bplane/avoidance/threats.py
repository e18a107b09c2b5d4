"""The events that one burn must clear, as they stand after it.

In a mixture, a burn moves every conjunction.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bplane.assessment.result import Result
from bplane.assessment.solve import solve_variant
from bplane.avoidance.surrogate import problem_to_search, quick_pc
from bplane.conjunction.case import Case, conjunctions_of, map_conjunctions
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.updates import plain_designator
from bplane.core.arrays import Floats
from bplane.errors import InputError, OptionError
from bplane.orbits.burns import BurnFlight, Execution, with_error
from bplane.orbits.constants import SECONDS_A_DAY
from bplane.orbits.elements import period_s
from bplane.orbits.flight import rotated, rtn_of
from bplane.orbits.states import SpaceObject, state_of
from bplane.orbits.times import days_since_j2000

MIN_LEAD_S = 1e-3
MAX_LEAD_S = 30 * SECONDS_A_DAY  # no orbit is predicted well for longer
_TUMBLING_ATTITUDES = 16  # during the search; the burn that it finds is then checked in full


QuickPc = Callable[[Case], float]


@dataclass(frozen=True)
class Threat:
    """One event, seen from the time of the burn."""

    result: Result
    flights: dict[Conjunction, BurnFlight]  # the primary's, in each of its conjunctions
    quick_pc: QuickPc | None

    @property
    def lead_s(self) -> float:
        """From the burn to its last TCA."""
        return max(-flight.middle_s for flight in self.flights.values())

    @property
    def is_approximated(self) -> bool:
        """Whether `rough_pc` differs from the Pc of `after`."""
        return self.quick_pc is not None

    def after(self, dv_rtn: Floats) -> Result:
        """The event's result after a burn, in m/s on the RTN axes at its time."""
        if not dv_rtn.any():
            return self.result
        return solve_variant(self.result.problem, self._apply_burn(dv_rtn))

    def rough_pc(self, dv_rtn: Floats) -> float:
        """Its Pc after a burn, by a quicker way if its own takes long."""
        if self.quick_pc is None:
            return self.after(dv_rtn).pc
        return self.quick_pc(self._apply_burn(dv_rtn))

    def _apply_burn(self, dv_rtn: Floats) -> Case:
        def moved(conjunction: Conjunction) -> Conjunction:
            primary = after_burn(conjunction.primary, self.flights[conjunction], dv_rtn)
            return replace(conjunction, primary=primary)

        return map_conjunctions(self.result.problem.case, moved)


def after_burn(primary: SpaceObject, flight: BurnFlight, dv_rtn: Floats) -> SpaceObject:
    """The primary at its old TCA. Its covariance keeps to RTN, and gains the execution error."""
    state = flight.after(dv_rtn)
    covariance = primary.covariance_rtn
    if flight.execution.error:
        error_rtn = rotated(rtn_of(state).T, flight.error_after(dv_rtn, state))
        covariance = with_error(covariance, error_rtn)
    return replace(primary, position_m=state[:3], velocity_m_s=state[3:], covariance_rtn=covariance)


@dataclass(frozen=True)
class Threats:
    """The events that one burn must clear, whenever it is made."""

    results: list[Result]
    delays_s: dict[Conjunction, float]  # from the first TCA to that of each conjunction
    execution: Execution

    def at(self, lead_s: float) -> list[Threat]:
        """The events, for a burn whose middle is so long before the first TCA."""
        return [
            Threat(result, self._flights(result, lead_s), quick)
            for result, quick in zip(self.results, self._quick_pcs, strict=True)
        ]

    @property
    def first(self) -> Conjunction:
        """The conjunction that comes first."""
        return min(self.delays_s, key=lambda each: self.delays_s[each])

    @property
    def period_s(self) -> float:
        """That of the primary's orbit."""
        return period_s(self.first.primary.position_m, self.first.primary.velocity_m_s)

    def _flights(self, result: Result, lead_s: float) -> dict[Conjunction, BurnFlight]:
        return {
            each: BurnFlight(state_of(each.primary), -lead_s - self.delays_s[each], self.execution)
            for each in _conjunctions(result)
        }

    @cached_property
    def _quick_pcs(self) -> list[QuickPc | None]:
        return [quick_pc(result, _TUMBLING_ATTITUDES) for result in self.results]


def threats_of(results: Result | Sequence[Result], execution: Execution) -> Threats:
    """The events of some results, which must have one primary."""
    events = list(results) if isinstance(results, Sequence) else [results]
    if not events:
        raise OptionError("there is no conjunction to clear")
    conjunctions = [each for result in events for each in _conjunctions(result)]
    _require_one_primary(conjunctions)
    for each in conjunctions:
        period_s(each.primary.position_m, each.primary.velocity_m_s)  # refuses an open orbit
    return Threats(events, _delays_s(conjunctions, is_one_event=len(events) == 1), execution)


def _conjunctions(result: Result) -> list[Conjunction]:
    case = problem_to_search(result).case
    if not conjunctions_of(case):
        raise InputError("a burn needs orbits, which an encounter file lacks", case.source)
    return conjunctions_of(case)


def _require_one_primary(conjunctions: list[Conjunction]) -> None:
    primaries = sorted({plain_designator(each.primary.designator) for each in conjunctions})
    if len(primaries) > 1:
        raise InputError(f"one burn moves one object, but OBJECT1 is {' and '.join(primaries[:2])}")


def _delays_s(conjunctions: list[Conjunction], is_one_event: bool) -> dict[Conjunction, float]:
    """How long after the first TCA each one is."""
    if is_one_event and not all(each.tca for each in conjunctions):
        return dict.fromkeys(conjunctions, 0.0)
    days = np.array([days_since_j2000(each.tca) if each.tca else math.nan for each in conjunctions])
    delays_s = (days - days.min()) * SECONDS_A_DAY
    if not delays_s.max() <= MAX_LEAD_S:
        raise InputError(
            "one burn can clear only events whose TCAs are known and within 30 days of each other"
        )
    return dict(zip(conjunctions, delays_s.tolist(), strict=True))
