"""Everything that a plugin needs. The built-in plugins use nothing else."""

from bplane.conjunction.frames import to_inertial
from bplane.conjunction.reading import Reader
from bplane.documents import (
    Document,
    NotNegative,
    Number,
    Positive,
    Record,
    Triple,
    Vector,
    parse_document,
)
from bplane.errors import quoted, unknown
from bplane.geometry.figure import Figure
from bplane.geometry.region import Region
from bplane.hookspecs import hookimpl
from bplane.model.pieces import Hull, Mesh, Piece, Support
from bplane.model.shape import Shape
from bplane.probability.boundary import integrate_polygon, integrate_region
from bplane.probability.circle import integrate_circle
from bplane.probability.gaussian import Gaussian, normal_probability
from bplane.probability.integrator import Estimate, Integrator
from bplane.registry import register

__all__ = [
    "Document",
    "Estimate",
    "Figure",
    "Gaussian",
    "Hull",
    "Integrator",
    "Mesh",
    "NotNegative",
    "Number",
    "Piece",
    "Positive",
    "Reader",
    "Record",
    "Region",
    "Shape",
    "Support",
    "Triple",
    "Vector",
    "hookimpl",
    "integrate_circle",
    "integrate_polygon",
    "integrate_region",
    "normal_probability",
    "parse_document",
    "quoted",
    "register",
    "to_inertial",
    "unknown",
]
