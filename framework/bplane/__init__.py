"""The probability that spacecraft collide, from their real shapes.

The names here and in `bplane.plugin` are the public interface. Each is imported when first used,
so that `bplane --help` does not wait for numpy and numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bplane.errors import BplaneError, InputError, OptionError

if TYPE_CHECKING:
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
    from bplane.output.plot_areas import plot_areas as plot_areas
    from bplane.output.plot_encounter import plot_encounter as plot_encounter
    from bplane.output.plot_model import plot_model as plot_model
    from bplane.probability.circle import circle_pc as circle_pc
    from bplane.probability.compare import compare_methods as compare_methods
    from bplane.probability.density import density_pc as density_pc
    from bplane.probability.instant import instant_probability as instant_probability
    from bplane.probability.instant import spherical_error_radius as spherical_error_radius
    from bplane.probability.result import Result as Result
    from bplane.probability.result import collision_probability as collision_probability

_HOMES = {
    "Conjunction": "conjunction.states",
    "Encounter": "conjunction.encounter",
    "Mixture": "conjunction.mixture",
    "Model": "model.model",
    "Result": "probability.result",
    "SpaceObject": "conjunction.states",
    "build_model": "model.file",
    "bundled_models": "model.loading",
    "circle_pc": "probability.circle",
    "collision_probability": "probability.result",
    "compare_methods": "probability.compare",
    "cross_section": "geometry.area",
    "density_pc": "probability.density",
    "instant_probability": "probability.instant",
    "load_model": "model.loading",
    "plot_areas": "output.plot_areas",
    "plot_encounter": "output.plot_encounter",
    "plot_model": "output.plot_model",
    "read_conjunctions": "conjunction.reading",
    "spherical_error_radius": "probability.instant",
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
