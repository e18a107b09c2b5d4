"""The options of a Pc, checked once however many conjunctions they serve."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from numpy.typing import ArrayLike

from bplane.arrays import Floats, checked, checked_radius
from bplane.errors import OptionError, quoted, unknown
from bplane.geometry.view import Body, as_body
from bplane.model.loading import ModelLike, load_model
from bplane.model.model import Model
from bplane.probability.integrator import Integrator, named

METHODS = ("union", "parts", "enclosure", "mecsa", "sphere", "monte-carlo")
DYNAMICS = ("linear",)
RTOL_RANGE = (1e-12, 0.1)
DEFAULT_SAMPLES, MAX_SAMPLES = 1_000_000, 10**11


@dataclass(slots=True)
class Settings:
    """What `collision_probability` documents, with models loaded and names looked up."""

    model: Model | None
    secondary: Body | None
    hbr: float | None
    ypr: Floats | None
    secondary_ypr: Floats | None
    method: str
    integrator: Integrator | None
    dynamics: str | None
    rtol: float
    samples: int
    seed: int


def make_settings(
    model: ModelLike | None = None,
    *,
    secondary: ModelLike | float | None = None,
    hbr: float | None = None,
    ypr: ArrayLike | None = None,
    secondary_ypr: ArrayLike | None = None,
    joint: Mapping[str, float] | None = None,
    method: str | None = None,
    integrator: str | None = None,
    dynamics: str | None = None,
    rtol: float = 1e-4,
    samples: float | None = None,
    seed: int | None = None,
    compare: bool = False,
) -> Settings:
    """Settings from a caller's options. One that cannot apply is an error, never ignored."""
    if model is None:
        shaped = {"--secondary-radius": secondary, "--ypr": ypr, "--joint": joint or None}
        for option, value in shaped.items():
            if value is not None:
                raise OptionError(f"{option} needs --model; without it, --hbr is the whole size")
    elif hbr is not None:
        raise OptionError("--hbr cannot be used with --model; size the other by --secondary-radius")
    if not (isinstance(rtol, int | float) and RTOL_RANGE[0] <= rtol <= RTOL_RANGE[1]):
        low, high = RTOL_RANGE
        raise OptionError(f"--rtol must be from {low:g} to {high:g}, not {quoted(rtol)}")
    settings = Settings(
        model=None,
        secondary=None,
        hbr=None if hbr is None else checked_radius("--hbr", hbr, OptionError),
        ypr=_angles("--ypr", ypr),
        secondary_ypr=_angles("--secondary-ypr", secondary_ypr),
        method=_choice("method", method, METHODS) or ("sphere" if model is None else "union"),
        integrator=None if integrator is None else named(integrator),
        dynamics=_choice("dynamics", dynamics, DYNAMICS),
        rtol=float(rtol),
        samples=DEFAULT_SAMPLES
        if samples is None
        else _count("--samples", samples, 1, MAX_SAMPLES),
        seed=0 if seed is None else _count("--seed", seed, 0, 2**63),
    )
    if settings.method == "monte-carlo":
        if integrator is not None:
            raise OptionError("--integrator cannot apply to --method monte-carlo")
    elif not compare and (samples is not None or seed is not None):
        raise OptionError("--samples and --seed need --method monte-carlo")
    if settings.hbr == 0:
        raise OptionError("--hbr must be above zero")
    if secondary is not None:
        settings.secondary = as_body(secondary)
    if secondary_ypr is not None and not isinstance(settings.secondary, Model):
        raise OptionError("--secondary-ypr needs a model to turn: give --secondary")
    if model is not None:
        settings.model = load_model(model).with_joints(joint) if joint else load_model(model)
    return settings


def _count(option: str, value: float, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= value <= most and value == int(value)):
        raise OptionError(f"{option} must be a whole number from {least} to {most:.0e}")
    return int(value)


def _angles(option: str, value: ArrayLike | None) -> Floats | None:
    return None if value is None else checked(option, value, (3,), OptionError)


def _choice(what: str, value: str | None, choices: tuple[str, ...]) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise OptionError(unknown(what, value, choices))
    return value and value.lower()
