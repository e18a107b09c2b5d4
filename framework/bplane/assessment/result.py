"""The probability of collision, and all that can be told about it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from bplane.assessment.assumptions import list_assumptions
from bplane.assessment.attitude_doubts import check_attitudes
from bplane.assessment.ceiling import pc_ceiling
from bplane.assessment.consequence import Consequence, check_masses, consequence_of
from bplane.assessment.correlation_check import check_correlation, pc_with_correlation
from bplane.assessment.diagnostics import diagnose
from bplane.assessment.digits import check_digits
from bplane.assessment.equivalent_radius import equivalent_radius_m
from bplane.assessment.evaluators.base import Evaluation, Evaluator, PartPcs, PlaneView
from bplane.assessment.evaluators.compose import evaluator_of
from bplane.assessment.interpolation_check import check_interpolation
from bplane.assessment.linearisation import LinearisationCheck, check_linearisation
from bplane.assessment.option_fields import Method
from bplane.assessment.problem import Problem
from bplane.assessment.settle import settle
from bplane.assessment.verdict import Thresholds, Verdict, explain, is_invalid, judge
from bplane.assessment.what_if import Doubt
from bplane.conjunction.conjunction import Conjunction
from bplane.core.diagnostics import Diagnostic, warning_messages
from bplane.core.notebook import ShownAsTables
from bplane.dynamics.modes import Dynamics
from bplane.integrals.integrator import Kind
from bplane.model.bodies import radius_of
from bplane.model.model import Model
from bplane.orbits.times import iso

# The attributes that a record holds as they are, in its order. Result files rely on that order.
RECORD_KEYS = (
    "source",
    "name",
    "message_id",
    "tca",
    "pc",
    "pc_error",
    "pc_interval",
    "pc_median",
    "pc_p95",
    "kind",
    "pc_linear",
    "pc_sum_of_parts",
    "pc_sphere",
    "area_m2",
    "size_m",
    "sphere_radius_m",
    "secondary_radius_m",
    "miss_m",
    "sigma_m",
    "duration_s",
    "region_m",
    "worst_ypr",
    "method",
    "dynamics",
    "assumptions",
    "warnings",
)
# Those that follow the parts and the diagnostics.
VERDICT_KEYS = ("verdict", "verdict_reason", "pc_ceiling", "pc_linearisation_error", "thresholds")
# Those that follow these, before `consequence`.
DOUBT_KEYS = ("pc_nominal", "pc_uncorrelated", "equivalent_radius_m")


@dataclass(frozen=True)
class PartResult:
    """One part's risk.

    Attributes:
        name: The part's name in the model.
        pc: Its Pc with no other part present.
        share: Its contribution to the total Pc, which excludes what the parts in front hide.
        integrator: The plugin that gave `pc`.
        pc_error: How far `pc` may be from the exact integral.
    """

    name: str
    pc: float
    share: float
    integrator: str
    pc_error: float


@dataclass(frozen=True, eq=False, repr=False)
class Result(ShownAsTables):
    """A Pc with its errors, verdict and assumptions. It cannot be changed, and it can be pickled.

    Its properties are named as the JSON keys are. Each is worked out when first read.

    Attributes:
        pc: The probability of collision, by `method`.
        pc_error: The absolute integration error of `pc`. It excludes errors in the input.
        pc_interval: The 99.9% confidence interval of a Monte Carlo `pc`, or None.
        kind: "exact", "upper bound" or "approximation".
        problem: What was solved. Like `view`, it is for bplane's own use, and may change.
    """

    pc: float
    pc_error: float
    pc_interval: tuple[float, float] | None
    kind: Kind
    problem: Problem
    _evaluation: Evaluation = field(kw_only=True)
    _evaluator: Evaluator = field(kw_only=True)

    def __repr__(self) -> str:
        return f"Result(pc={self.pc:.6g}, pc_error={self.pc_error:.1g}, method={self.method!r})"

    @cached_property
    def verdict(self) -> str:
        """What Pc calls for: "act", "watch" or "low", or "unknown" if it may be far too low."""
        # The error of an integrator's upper bound is how far below it the truth may lie.
        is_bound = self._evaluation.estimate.kind == "upper bound" and not self.problem.is_sampled
        error = 0.0 if is_bound else self.pc_error
        if not self._linearisation.doubts:  # or else the doubt says which way the error goes
            error += self.pc_linearisation_error or 0.0
        return judge(self.pc, error, self.thresholds, self.diagnostics).value

    @property
    def verdict_reason(self) -> str:
        """The verdict in words. The diagnostics that are invalid say why one is unknown."""
        return explain(Verdict(self.verdict), self.pc, self.thresholds, self.pc_ceiling)

    @property
    def thresholds(self) -> Thresholds:
        """The Pc thresholds for the verdicts "act" and "watch"."""
        return self.problem.thresholds

    @cached_property
    def pc_ceiling(self) -> float | None:
        """How high Pc could be, where a diagnostic is invalid. Otherwise None."""
        if not is_invalid(self.diagnostics):
            return None
        at_least = max(self.pc + self.pc_error, self._pc_in_any_attitude)
        return pc_ceiling(self.problem, self._doubts, at_least)

    @property
    def pc_linearisation_error(self) -> float | None:
        """How far `pc` may be from that of exact two-body motion, or None where that is not known.

        It is None too where nothing is linearised: in an Encounter, and in flown Monte Carlo.
        """
        return self._linearisation.error

    @property
    def source(self) -> str:
        """The file that the case came from."""
        return self.problem.case.source

    @property
    def name(self) -> str:
        """The two objects' names, or the encounter's."""
        case = self.problem.case
        if not isinstance(case, Conjunction):
            return case.name
        names = [body.name or body.designator for body in (case.primary, case.secondary)]
        return " and ".join(filter(None, names))

    @property
    def message_id(self) -> str:
        """The message's MESSAGE_ID, or ""."""
        case = self.problem.case
        return case.message_id if isinstance(case, Conjunction) else ""

    @property
    def tca(self) -> str | None:
        """The time of closest approach in ISO 8601, where there is one."""
        case = self.problem.case
        return iso(case.tca) if isinstance(case, Conjunction) and case.tca else None

    @property
    def ephemeris(self) -> str | None:
        """The file of the ephemeris that gave an orbit, the primary's first. Otherwise None."""
        case = self.problem.case
        return next(iter(case.ephemerides), None) if isinstance(case, Conjunction) else None

    @property
    def pc_median(self) -> float | None:
        """Where `pc` is a mean over poses, their median. Otherwise None."""
        return self._evaluator.percentile(50)

    @property
    def pc_p95(self) -> float | None:
        """Where `pc` is a mean over poses, their 95th percentile. Otherwise None."""
        return self._evaluator.percentile(95)

    @cached_property
    def pc_nominal(self) -> float:
        """The Pc with no uncertainty in pointing, joints, origin or hard-body radius."""
        return self._nominal.total().estimate.pc if self.problem.is_uncertain else self.pc

    @cached_property
    def pc_uncorrelated(self) -> float | None:
        """With `correlated`, the probability if the two errors were independent. Otherwise None."""
        if not self.problem.options.correlated:
            return None
        return pc_with_correlation(self.problem, is_correlated=False)

    @cached_property
    def equivalent_radius_m(self) -> float | None:
        """The combined hard-body radius that gives the same Pc under the same dynamics.

        It is None for a plain sphere, and where Pc is zero or more than any sphere's.
        """
        if not (self.problem.is_shaped or self.problem.is_uncertain):
            return None
        return equivalent_radius_m(self.problem, self.pc)

    @cached_property
    def consequence(self) -> Consequence | None:
        """What a collision would do, or None unless both masses and the speed are known."""
        return consequence_of(self.problem, self.pc)

    @cached_property
    def pc_linear(self) -> float:
        """The 2D Pc, which assumes straight-line relative motion, as a CDM's own Pc does."""
        problem = self.problem
        if problem.is_linear:
            return self.pc
        linear = problem.options.changed(dynamics=Dynamics.LINEAR, window=None)
        straight = settle(problem.case, linear)
        pc = self._evaluator.pc_of_like(straight.riskiest)
        return evaluator_of(straight).total().estimate.pc if pc is None else pc

    @cached_property
    def pc_sphere(self) -> float:
        """The Pc of the spheres that enclose the two objects, at their nominal radii."""
        return min(self._nominal.sphere_pc(), 1.0)

    @property
    def pc_sum_of_parts(self) -> float:
        """The sum of the parts' own probabilities, which counts overlaps twice."""
        return math.fsum(self._parts_alone.pcs.tolist())

    @cached_property
    def parts(self) -> tuple[PartResult, ...]:
        """The parts, in the model's order. Their shares add up to the union's probability."""
        return tuple(PartResult(*fields) for fields in self._part_fields())

    @cached_property
    def area_m2(self) -> float:
        """The area of the hard-body region: the Minkowski sum of the two silhouettes."""
        if not (self.problem.is_shaped or self.problem.is_uncertain):
            return math.pi * self.sphere_radius_m**2
        return self._evaluator.area_m2()

    @property
    def size_m(self) -> tuple[float, float, float] | None:
        """The primary's extent along its own axes, or None with no model."""
        primary = self.view.projection.primary
        return primary.size_m if isinstance(primary, Model) else None

    @property
    def sphere_radius_m(self) -> float:
        """The combined hard-body radius behind `pc_sphere`."""
        return self.view.projection.sphere_radius

    @property
    def secondary_radius_m(self) -> float | None:
        """The secondary's hard-body radius, or None where only the combined radius is used."""
        return radius_of(self.view.projection.secondary) if self.problem.is_shaped else None

    @property
    def miss_m(self) -> float:
        """The miss distance in the encounter plane."""
        return math.hypot(self.view.gaussian.x, self.view.gaussian.y)

    @property
    def sigma_m(self) -> tuple[float, float]:
        """The larger and the smaller standard deviation in the encounter plane."""
        return self.view.gaussian.sigma_major, self.view.gaussian.sigma_minor

    @property
    def duration_s(self) -> float | None:
        """How long the risk lasts, or None where the relative speed is not known."""
        component = self.problem.riskiest
        if not isinstance(component.case, Conjunction):
            return None
        return component.motion.duration_s(self.sphere_radius_m)

    @property
    def region_m(self) -> float:
        """The length of Chan's encounter region: 17 sigmas along the pass."""
        return self.problem.riskiest.motion.region_m

    @property
    def worst_ypr(self) -> list[float] | None:
        """With the attitude "worst", the primary's yaw, pitch and roll in degrees."""
        return self.problem.worst_ypr

    @property
    def method(self) -> str:
        """The method behind `pc`."""
        return self.problem.options.method.value

    @property
    def dynamics(self) -> str:
        """Which Pc this is: "linear" (2D), "curvilinear" (curvilinear 2D) or "long" (3D)."""
        return self.problem.riskiest.motion.dynamics.value

    @cached_property
    def assumptions(self) -> dict[str, str]:
        """Each thing that `pc` rests on, and where it came from."""
        return list_assumptions(self.problem, self._evaluation.integrators)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """The notes and warnings on this result, each with a code and a severity."""
        return [doubt.diagnostic for doubt in self._doubts]

    @property
    def warnings(self) -> list[str]:
        """The messages of the diagnostics whose severity is "warning" or "invalid"."""
        return warning_messages(self.diagnostics)

    @cached_property
    def view(self) -> PlaneView:
        """The encounter plane that represents the result, with the bodies in their nominal pose."""
        return self._nominal.view()

    def to_dict(self) -> dict[str, Any]:
        """Every figure as plain data, as `bplane pc --json` prints it."""
        record = {key: getattr(self, key) for key in RECORD_KEYS}
        record["parts"] = [
            {"name": name, "pc": pc, "share": share, "integrator": integrator, "pc_error": error}
            for name, pc, share, integrator, error in self._part_fields()
        ]
        record["diagnostics"] = [each.to_dict() for each in self.diagnostics]
        record |= {key: getattr(self, key) for key in VERDICT_KEYS}
        record["thresholds"] = tuple(self.thresholds)
        record |= {key: getattr(self, key) for key in DOUBT_KEYS}
        record["consequence"] = self.consequence and asdict(self.consequence)
        record["ephemeris"] = self.ephemeris
        return record

    def _part_fields(self) -> Iterator[tuple[str, float, float, str, float]]:
        """Those of each `PartResult`, which a record has no need to build."""
        pcs, errors, integrators = self._parts_alone
        names = self.view.projection.part_names
        shares = self._evaluator.shares().tolist()
        return zip(names, pcs.tolist(), shares, integrators, errors.tolist(), strict=True)

    @cached_property
    def _nominal(self) -> Evaluator:
        problem = self.problem
        if not problem.is_uncertain:
            return self._evaluator
        return evaluator_of(settle(problem.case, problem.options.changed(is_nominal=True)))

    @cached_property
    def _linearisation(self) -> LinearisationCheck:
        return check_linearisation(self.problem, self.pc)

    @cached_property
    def _pc_in_any_attitude(self) -> float:
        """The spheres' Pc with the errors in origin and radius, which `pc_sphere` leaves out."""
        if not self.problem.is_uncertain:
            return self.pc_sphere
        spheres = self.problem.options.changed(method=Method.SPHERE, integrator=None)
        estimate = evaluator_of(self.problem._replace(options=spheres)).total().estimate
        return min(max(estimate.pc + estimate.error, self.pc_sphere), 1.0)

    @cached_property
    def _doubts(self) -> list[Doubt]:
        plain = diagnose(self.problem, self._evaluation, self.view)
        return [
            *map(Doubt, plain),
            *check_attitudes(self.problem, self.pc, lambda: self._pc_in_any_attitude),
            *self._linearisation.doubts,
            *check_digits(self.problem, self.pc),
            *check_interpolation(self.problem, self.pc),
            *map(Doubt, check_correlation(self.problem, self.pc)),
            *map(Doubt, check_masses(self.problem)),
        ]

    @cached_property
    def _parts_alone(self) -> PartPcs:
        return self._evaluator.parts()
