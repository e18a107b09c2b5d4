"""The probability that spacecraft collide, from their real shapes.

The names here and in `bplane.plugin` are the public interface. Each is imported when first used,
so that `bplane --help` does not wait for numpy and numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bplane.errors import BplaneError, InputError, OptionError

if TYPE_CHECKING:
    from bplane.batch.run import run_batch as run_batch
    from bplane.conjunction.encounter import Encounter as Encounter
    from bplane.conjunction.mixture import Mixture as Mixture
    from bplane.conjunction.reading import read_conjunctions as read_conjunctions
    from bplane.conjunction.states import Conjunction as Conjunction
    from bplane.conjunction.states import SpaceObject as SpaceObject
    from bplane.geometry.area import cross_section as cross_section
    from bplane.model.file import build_model as build_model
    from bplane.model.loading import bundled_models as bundled_models
    from bplane.model.loading import load_model as load_model
    from bplane.model.model import Model as Model
    from bplane.model.schema import model_schema as model_schema
    from bplane.output.plot_areas import plot_areas as plot_areas
    from bplane.output.plot_decisions import plot_burn as plot_burn
    from bplane.output.plot_decisions import plot_safe_distance as plot_safe_distance
    from bplane.output.plot_encounter import plot_encounter as plot_encounter
    from bplane.output.plot_model import plot_model as plot_model
    from bplane.output.plot_risk import plot_rate as plot_rate
    from bplane.output.plot_risk import plot_study as plot_study
    from bplane.output.report import write_report as write_report
    from bplane.probability.circle import circle_pc as circle_pc
    from bplane.probability.compare import compare_methods as compare_methods
    from bplane.probability.density import density_pc as density_pc
    from bplane.probability.instant import instant_probability as instant_probability
    from bplane.probability.instant import spherical_error_radius as spherical_error_radius
    from bplane.probability.result import Result as Result
    from bplane.probability.result import collision_probability as collision_probability
    from bplane.studies.attitude import best_attitude as best_attitude
    from bplane.studies.flux import Flux as Flux
    from bplane.studies.formation import assess_formation as assess_formation
    from bplane.studies.history import assess_history as assess_history
    from bplane.studies.maneuver import smallest_burn as smallest_burn
    from bplane.studies.max_pc import max_pc as max_pc
    from bplane.studies.mission import run_study as run_study
    from bplane.studies.rate import hit_rate as hit_rate
    from bplane.studies.safe_distance import safe_distance as safe_distance

_HOMES = {
    "Conjunction": "conjunction.states",
    "Encounter": "conjunction.encounter",
    "Flux": "studies.flux",
    "Mixture": "conjunction.mixture",
    "Model": "model.model",
    "Result": "probability.result",
    "SpaceObject": "conjunction.states",
    "assess_formation": "studies.formation",
    "assess_history": "studies.history",
    "best_attitude": "studies.attitude",
    "build_model": "model.file",
    "bundled_models": "model.loading",
    "circle_pc": "probability.circle",
    "collision_probability": "probability.result",
    "compare_methods": "probability.compare",
    "cross_section": "geometry.area",
    "density_pc": "probability.density",
    "hit_rate": "studies.rate",
    "instant_probability": "probability.instant",
    "load_model": "model.loading",
    "max_pc": "studies.max_pc",
    "model_schema": "model.schema",
    "plot_areas": "output.plot_areas",
    "plot_burn": "output.plot_decisions",
    "plot_encounter": "output.plot_encounter",
    "plot_model": "output.plot_model",
    "plot_rate": "output.plot_risk",
    "plot_safe_distance": "output.plot_decisions",
    "plot_study": "output.plot_risk",
    "read_conjunctions": "conjunction.reading",
    "run_batch": "batch.run",
    "run_study": "studies.mission",
    "safe_distance": "studies.safe_distance",
    "smallest_burn": "studies.maneuver",
    "spherical_error_radius": "probability.instant",
    "write_report": "output.report",
}

__all__ = ["BplaneError", "InputError", "OptionError"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("bplane")
    if name not in _HOMES:
        raise AttributeError(f"module 'bplane' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"bplane.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
