"""The probability that spacecraft collide, from their real shapes.

The names here, in `bplane.plugin` and in `bplane.testing` are the public interface. Each is
imported when first used, so that `bplane --help` does not wait for numpy and numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bplane.errors import BplaneError, InputError, InternalError, OptionError

if TYPE_CHECKING:
    from bplane.assessment.compare import Comparison as Comparison
    from bplane.assessment.compare import compare_methods as compare_methods
    from bplane.assessment.consequence import Consequence as Consequence
    from bplane.assessment.instant import instant_probability as instant_probability
    from bplane.assessment.instant import spherical_error_radius as spherical_error_radius
    from bplane.assessment.options import Options as Options
    from bplane.assessment.result import PartResult as PartResult
    from bplane.assessment.result import Result as Result
    from bplane.assessment.solve import collision_probability as collision_probability
    from bplane.avoidance.attitude import AttitudeChoice as AttitudeChoice
    from bplane.avoidance.attitude import AttitudeSearch as AttitudeSearch
    from bplane.avoidance.attitude import best_attitude as best_attitude
    from bplane.avoidance.formation import Formation as Formation
    from bplane.avoidance.formation import assess_formation as assess_formation
    from bplane.avoidance.maneuver import Burn as Burn
    from bplane.avoidance.maneuver import smallest_burn as smallest_burn
    from bplane.avoidance.max_pc import MaxPc as MaxPc
    from bplane.avoidance.max_pc import max_pc as max_pc
    from bplane.avoidance.safe_distance import SafeDistance as SafeDistance
    from bplane.avoidance.safe_distance import safe_distance as safe_distance
    from bplane.avoidance.sensitivity import DoubtRange as DoubtRange
    from bplane.avoidance.sensitivity import Sensitivity as Sensitivity
    from bplane.avoidance.sensitivity import sensitivity as sensitivity
    from bplane.batch.history import AlertHistory as AlertHistory
    from bplane.batch.history import assess_history as assess_history
    from bplane.batch.run import BatchRun as BatchRun
    from bplane.batch.run import run_batch as run_batch
    from bplane.conjunction.conjunction import Conjunction as Conjunction
    from bplane.conjunction.encounter import Encounter as Encounter
    from bplane.conjunction.mixture import Mixture as Mixture
    from bplane.conjunction.reading import read_conjunctions as read_conjunctions
    from bplane.core.diagnostics import Diagnostic as Diagnostic
    from bplane.geometry.area import cross_section as cross_section
    from bplane.integrals.circle import circle_pc as circle_pc
    from bplane.integrals.density import DensitySeries as DensitySeries
    from bplane.integrals.density import density_pc as density_pc
    from bplane.mission.advice import PartShare as PartShare
    from bplane.mission.advice import WallAdvice as WallAdvice
    from bplane.mission.ballistics import CriticalParticle as CriticalParticle
    from bplane.mission.ballistics import ballistic_limit as ballistic_limit
    from bplane.mission.decay import Decay as Decay
    from bplane.mission.decay import orbit_decay as orbit_decay
    from bplane.mission.flux import Flux as Flux
    from bplane.mission.limits import LimitResult as LimitResult
    from bplane.mission.rate import Rate as Rate
    from bplane.mission.rate import Risk as Risk
    from bplane.mission.rate import hit_rate as hit_rate
    from bplane.mission.study import Study as Study
    from bplane.mission.study import Variant as Variant
    from bplane.mission.study import run_study as run_study
    from bplane.model.file import build_model as build_model
    from bplane.model.loading import bundled_models as bundled_models
    from bplane.model.loading import load_model as load_model
    from bplane.model.model import Model as Model
    from bplane.model.part import Part as Part
    from bplane.model.schema import model_schema as model_schema
    from bplane.orbits.ephemeris import Ephemeris as Ephemeris
    from bplane.orbits.ephemeris import EphemerisPoint as EphemerisPoint
    from bplane.orbits.ephemeris_reading import read_ephemerides as read_ephemerides
    from bplane.orbits.states import SpaceObject as SpaceObject
    from bplane.output.cdm.reissue import write_cdm as write_cdm
    from bplane.output.html.report import write_report as write_report
    from bplane.output.oem import write_oem as write_oem
    from bplane.output.plots.areas import plot_areas as plot_areas
    from bplane.output.plots.decay import plot_decay as plot_decay
    from bplane.output.plots.decisions import plot_burn as plot_burn
    from bplane.output.plots.decisions import plot_safe_distance as plot_safe_distance
    from bplane.output.plots.encounter import plot_encounter as plot_encounter
    from bplane.output.plots.model import plot_model as plot_model
    from bplane.output.plots.risk import plot_rate as plot_rate
    from bplane.output.plots.sensitivity import plot_sensitivity as plot_sensitivity
    from bplane.output.plots.study import plot_study as plot_study
    from bplane.output.scene.view import View as View
    from bplane.output.scene.view import view as view
    from bplane.output.schemas import file_schema as file_schema
    from bplane.screening.run import Screening as Screening
    from bplane.screening.run import screen as screen

_HOMES = {
    "AlertHistory": "batch.history",
    "AttitudeChoice": "avoidance.attitude",
    "AttitudeSearch": "avoidance.attitude",
    "BatchRun": "batch.run",
    "Burn": "avoidance.maneuver",
    "Comparison": "assessment.compare",
    "Conjunction": "conjunction.conjunction",
    "Consequence": "assessment.consequence",
    "CriticalParticle": "mission.ballistics",
    "Decay": "mission.decay",
    "DensitySeries": "integrals.density",
    "Diagnostic": "core.diagnostics",
    "DoubtRange": "avoidance.sensitivity",
    "Encounter": "conjunction.encounter",
    "Ephemeris": "orbits.ephemeris",
    "EphemerisPoint": "orbits.ephemeris",
    "Flux": "mission.flux",
    "Formation": "avoidance.formation",
    "LimitResult": "mission.limits",
    "MaxPc": "avoidance.max_pc",
    "Mixture": "conjunction.mixture",
    "Model": "model.model",
    "Options": "assessment.options",
    "Part": "model.part",
    "PartResult": "assessment.result",
    "PartShare": "mission.advice",
    "Rate": "mission.rate",
    "Result": "assessment.result",
    "Risk": "mission.rate",
    "SafeDistance": "avoidance.safe_distance",
    "Screening": "screening.run",
    "Sensitivity": "avoidance.sensitivity",
    "SpaceObject": "orbits.states",
    "Study": "mission.study",
    "Variant": "mission.study",
    "View": "output.scene.view",
    "WallAdvice": "mission.advice",
    "assess_formation": "avoidance.formation",
    "assess_history": "batch.history",
    "ballistic_limit": "mission.ballistics",
    "best_attitude": "avoidance.attitude",
    "build_model": "model.file",
    "bundled_models": "model.loading",
    "circle_pc": "integrals.circle",
    "collision_probability": "assessment.solve",
    "compare_methods": "assessment.compare",
    "cross_section": "geometry.area",
    "density_pc": "integrals.density",
    "file_schema": "output.schemas",
    "hit_rate": "mission.rate",
    "instant_probability": "assessment.instant",
    "load_model": "model.loading",
    "max_pc": "avoidance.max_pc",
    "model_schema": "model.schema",
    "orbit_decay": "mission.decay",
    "plot_areas": "output.plots.areas",
    "plot_burn": "output.plots.decisions",
    "plot_decay": "output.plots.decay",
    "plot_encounter": "output.plots.encounter",
    "plot_model": "output.plots.model",
    "plot_rate": "output.plots.risk",
    "plot_safe_distance": "output.plots.decisions",
    "plot_sensitivity": "output.plots.sensitivity",
    "plot_study": "output.plots.study",
    "read_conjunctions": "conjunction.reading",
    "read_ephemerides": "orbits.ephemeris_reading",
    "run_batch": "batch.run",
    "run_study": "mission.study",
    "safe_distance": "avoidance.safe_distance",
    "screen": "screening.run",
    "sensitivity": "avoidance.sensitivity",
    "smallest_burn": "avoidance.maneuver",
    "spherical_error_radius": "assessment.instant",
    "view": "output.scene.view",
    "write_cdm": "output.cdm.reissue",
    "write_oem": "output.oem",
    "write_report": "output.html.report",
}

__all__ = ["BplaneError", "InputError", "InternalError", "OptionError"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("bplane")
    if name in ("plugin", "testing"):
        return import_module(f"bplane.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'bplane' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"bplane.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "plugin", "testing"])
