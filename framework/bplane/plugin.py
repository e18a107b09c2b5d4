"""What a plugin needs beyond the names in `bplane`. The built-in plugins use only these two."""

from bplane.attitude.doubt import AttitudeDoubt
from bplane.attitude.reading import AttitudeReader, bplane_attitude_readers
from bplane.attitude.segment import AttitudeSegment
from bplane.conjunction.case import Case
from bplane.conjunction.radar_size import diameter_from_rcs_m
from bplane.conjunction.reading import Reader, bplane_readers, event_or_error
from bplane.core.diagnostics import Diagnostic
from bplane.core.registry import hookimpl, register
from bplane.errors import quoted, unknown
from bplane.geometry.figure import Figure, PartFigures
from bplane.geometry.region import Region
from bplane.integrals.boundary import integrate_polygon, integrate_region
from bplane.integrals.circle import integrate_circle
from bplane.integrals.gaussian import Gaussian, normal_probability
from bplane.integrals.integrator import Estimate, Integrator, bplane_integrators
from bplane.io.documents import (
    Document,
    NotNegative,
    Number,
    Positive,
    Record,
    Triple,
    Vector,
    parse_document,
)
from bplane.io.keywords import Keyword, has_xml_element, kvn_keywords, xml_keywords
from bplane.io.tables import Table, find_table, parse_number
from bplane.io.text import decode
from bplane.mission.ballistics import (
    BallisticLimit,
    CriticalDiameters,
    Impacts,
    bplane_ballistic_limits,
)
from bplane.mission.flux import FluxScope
from bplane.mission.sources import FluxSource, Site, bplane_flux_sources
from bplane.model.hinge import Hinge
from bplane.model.pieces import Hull, Mesh, Piece, Support
from bplane.model.shape import METRES_PER_UNIT, Shape, Surroundings, bplane_shapes
from bplane.model.wall import Bumper, Material, Wall
from bplane.orbits.ephemeris_format import (
    EphemerisReader,
    EphemerisSegment,
    MeanElements,
    StateCovariance,
    bplane_ephemeris_readers,
)
from bplane.orbits.frames import known_frame, to_inertial
from bplane.orbits.orbit_fit import OrbitFit, Rounding
from bplane.orbits.residence import share_of_time_below
from bplane.orbits.states import Box
from bplane.orbits.times import parse_time, tai_seconds

# Each kind of plugin, in the order in which `bplane plugins` lists them.
EXTENSION_POINTS = (
    bplane_shapes,
    bplane_integrators,
    bplane_readers,
    bplane_attitude_readers,
    bplane_ephemeris_readers,
    bplane_flux_sources,
    bplane_ballistic_limits,
)

__all__ = [
    "METRES_PER_UNIT",
    "AttitudeDoubt",
    "AttitudeReader",
    "AttitudeSegment",
    "BallisticLimit",
    "Box",
    "Bumper",
    "Case",
    "CriticalDiameters",
    "Diagnostic",
    "Document",
    "EphemerisReader",
    "EphemerisSegment",
    "Estimate",
    "Figure",
    "FluxScope",
    "FluxSource",
    "Gaussian",
    "Hinge",
    "Hull",
    "Impacts",
    "Integrator",
    "Keyword",
    "Material",
    "MeanElements",
    "Mesh",
    "NotNegative",
    "Number",
    "OrbitFit",
    "PartFigures",
    "Piece",
    "Positive",
    "Reader",
    "Record",
    "Region",
    "Rounding",
    "Shape",
    "Site",
    "StateCovariance",
    "Support",
    "Surroundings",
    "Table",
    "Triple",
    "Vector",
    "Wall",
    "decode",
    "diameter_from_rcs_m",
    "event_or_error",
    "find_table",
    "has_xml_element",
    "hookimpl",
    "integrate_circle",
    "integrate_polygon",
    "integrate_region",
    "known_frame",
    "kvn_keywords",
    "normal_probability",
    "parse_document",
    "parse_number",
    "parse_time",
    "quoted",
    "register",
    "share_of_time_below",
    "tai_seconds",
    "to_inertial",
    "unknown",
    "xml_keywords",
]
