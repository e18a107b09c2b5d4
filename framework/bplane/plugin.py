"""Everything that a plugin needs. The built-in plugins use nothing else."""

from bplane.conjunction.frames import to_inertial
from bplane.conjunction.reading import Case, Reader, event_or_error
from bplane.conjunction.states import Box
from bplane.conjunction.times import parse_time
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
from bplane.keywords import has_xml_element, kvn_keywords, xml_keywords
from bplane.model.pieces import Hull, Mesh, Piece, Support
from bplane.model.shape import METRES_PER_UNIT, Shape, Surroundings
from bplane.probability.boundary import integrate_polygon, integrate_region
from bplane.probability.circle import integrate_circle
from bplane.probability.gaussian import Gaussian, normal_probability
from bplane.probability.integrator import Estimate, Integrator
from bplane.registry import register
from bplane.studies.flux import FluxSource, Site
from bplane.tables import Table, find_table, parse_number
from bplane.text import decode

__all__ = [
    "METRES_PER_UNIT",
    "Box",
    "Case",
    "Document",
    "Estimate",
    "Figure",
    "FluxSource",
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
    "Site",
    "Support",
    "Surroundings",
    "Table",
    "Triple",
    "Vector",
    "decode",
    "event_or_error",
    "find_table",
    "has_xml_element",
    "hookimpl",
    "integrate_circle",
    "integrate_polygon",
    "integrate_region",
    "kvn_keywords",
    "normal_probability",
    "parse_document",
    "parse_number",
    "parse_time",
    "quoted",
    "register",
    "to_inertial",
    "unknown",
    "xml_keywords",
]
