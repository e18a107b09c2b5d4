"""The options of a Pc, checked together and with their files loaded."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

from bplane.assessment.option_fields import DECLARATIONS, Method, OptionFields
from bplane.attitude.modes import AttitudeMode, takes_ypr
from bplane.dynamics.modes import Dynamics
from bplane.errors import OptionError, unknown

if TYPE_CHECKING:
    from bplane.integrals.integrator import Integrator
    from bplane.model.loading import ModelLike
    from bplane.model.model import Model


@dataclass(frozen=True, eq=False, init=False)
class Options(OptionFields):
    """The options of a Pc, checked and with their files loaded, to serve many cases.

    It takes the arguments of `collision_probability` after the first, and raises the same errors.

    Attributes:
        model: The primary, with its joints set, or None where both objects are one sphere.
        secondary: Its model or its hard-body radius in metres, or None for the message's.
        hbr: The combined hard-body radius in metres, or None for the message's.
        attitude, secondary_attitude: A mode, a file's contents, or None if none was given.
        ypr, secondary_ypr: Yaw, pitch and roll in degrees, or None.
        joint, mesh_units, mesh_extent: As they were given. The models have them applied.
        pointing_error, origin_error: One sigma, in degrees and in metres. The model has them
            applied.
        secondary_sigma: One sigma of the secondary's radius in metres, or None.
        sizes: The table of radii and masses, or None.
        ephemeris: The orbit that takes the place of the message's, or None.
        correlated: Whether the errors that both orbits share are allowed for.
        mass, secondary_mass: In kg, or None for a model's or the table's.
        method, dynamics: Enumerations, which compare equal to their names.
        integrator: A plugin's name, or None for the automatic choice.
        window: Seconds either side of TCA, or None for half an orbit.
        rtol: The relative error allowed in each integral.
        samples: The number of samples, or None for the default.
        seed: The seed of every random draw.
        thresholds: The Pc at which to act and to watch, or None for 1e-4 and 1e-5.
        fleet_note: How a fleet file applied to the case, in words. It is not a keyword.
        is_nominal: Whether the stated uncertainties of pose and radius are ignored. It is not a
            keyword.
        used_ephemeris: In a result's options, the `ephemeris` that was applied. It is not a
            keyword.

    Example:
        >>> options = bplane.Options("terra", secondary=0.5)
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> bplane.collision_probability(alert, options=options).secondary_radius_m
        0.5
    """

    def __init__(self, model: ModelLike | None = None, **keywords: Any) -> None:
        given = _drop_absent(keywords)
        _check_sizes(model, given)
        values = vars(self)  # what is not given is left to the class's defaults
        for name, value in given.items():
            check = DECLARATIONS[name].check
            values[name] = check(name, value) if check else value
        if model is not None:
            values.setdefault("method", Method.UNION)
            values.update(_load_models(model, given))
            values["model"] = self.with_own_doubts(values["model"])
        self._check_combinations(given)

    def changed(self, **values: Any) -> Self:
        """A copy with other values of some fields. They are not checked. For bplane's own use."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **values)
        return copy

    def with_own_doubts(self, model: Model) -> Model:
        """A primary with `pointing_error` and `origin_error`. For bplane's own use."""
        if self.pointing_error is not None:
            model = replace(model, pointing_error_deg=self.pointing_error)
        if self.origin_error is not None:
            model = replace(model, origin_error_m=self.origin_error)
        return model

    @property
    def may_average(self) -> bool:
        """Whether anything here can make Pc a mean over poses."""
        models = (self.model, self.secondary)
        return (
            AttitudeMode.TUMBLING in (self.attitude, self.secondary_attitude)
            or bool(self.secondary_sigma or self.sizes)
            or any(getattr(each, "is_uncertain", False) for each in models)
        )

    @property
    def forced_integrator(self) -> Integrator | None:
        """The plugin that `integrator` names."""
        if self.integrator is None:
            return None
        from bplane.integrals.integrator import integrator_named

        return integrator_named(self.integrator)

    def _check_combinations(self, given: Mapping[str, object]) -> None:
        if self.ypr and not takes_ypr(self.attitude):
            raise OptionError(
                "`ypr` is measured from LVLH or a pointing law, so it cannot be used with this "
                "`attitude`"
            )
        if self.secondary_ypr and not takes_ypr(self.secondary_attitude):
            raise OptionError(
                "`secondary_ypr` is measured from LVLH or a pointing law, so it cannot be used "
                "with this `secondary_attitude`"
            )
        if self.integrator and self.method is Method.MONTE_CARLO:
            raise OptionError('`integrator` cannot apply to `method="monte-carlo"`')
        if self.window and self.dynamics is Dynamics.LINEAR:
            raise OptionError('`window` cannot apply to `dynamics="linear"`')
        if self.pointing_error and self.attitude is AttitudeMode.TUMBLING:
            raise OptionError("`pointing_error` cannot apply to a body that tumbles")
        if self.secondary_sigma and not isinstance(self.secondary, float | None):
            raise OptionError(
                "`secondary_sigma` is the sigma of a radius, but `secondary` is a model"
            )
        if self.secondary_sigma and self.secondary == 0:
            raise OptionError("`secondary_sigma` needs a `secondary` radius above zero as its mean")
        if ("samples" in given or "seed" in given) and not (
            self.may_average or self.method is Method.MONTE_CARLO
        ):
            raise OptionError(
                '`samples` and `seed` need `method="monte-carlo"`, a tumbling attitude '
                "or an uncertain pose; for a message's box, give `secondary_attitude` as tumbling"
            )


def with_option_keywords(function: Callable[..., Any]) -> inspect.Signature:
    """A function's signature, with each option as a keyword in place of its `**keywords`."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    options = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=declaration.default)
        for name, declaration in DECLARATIONS.items()
        if name not in signature.parameters
    ]
    return signature.replace(parameters=[*own, *options])


def _drop_absent(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given. None, and a mapping of no joints, stand for "not given"."""
    given = {}
    for name, value in keywords.items():
        if name not in DECLARATIONS:
            raise TypeError(unknown("keyword", name, DECLARATIONS))
        if value is not None and (name != "joint" or value):
            given[name] = value
    return given


def _check_sizes(model: object, given: Mapping[str, object]) -> None:
    """The objects have either a model or a combined radius."""
    if model is not None:
        if "hbr" in given:
            raise OptionError("`hbr` cannot be used with `model`; give the `secondary` radius")
        return
    for name, value in given.items():
        if DECLARATIONS[name].needs_model:
            is_radius = name == "secondary" and isinstance(value, Real)
            option = "the `secondary` radius" if is_radius else f"`{name}`"
            raise OptionError(
                f"{option} needs `model`; without a model, give the combined hard-body radius with "
                "`hbr`"
            )


def _load_models(model: ModelLike, given: Mapping[str, Any]) -> dict[str, object]:
    from bplane.model.bodies import load_bodies

    secondary = given.get("secondary", 0.0)
    primary, secondary = load_bodies(
        model, secondary, given.get("joint"), given.get("mesh_units"), given.get("mesh_extent")
    )
    return {"model": primary, "secondary": secondary if "secondary" in given else None}
