"""The triangles of a COLLADA <geometry>."""

from xml.etree.ElementTree import Element

import numpy as np

from bplane import InputError
from bplane.plugin import quoted
from bplane_plugins.shapes.mesh_files import polygons
from bplane_plugins.shapes.mesh_files.collada.document import Document, indices_of, label
from bplane_plugins.shapes.mesh_files.markup import whole_numbers
from bplane_plugins.shapes.mesh_files.scene import Floats, Indices, Surface

_LINES = ("lines", "linestrips")
_NO_SHAPE = ("source", "vertices", "extra", "asset")


def read_geometry(document: Document, geometry: Element) -> Surface:
    """A geometry's surface, in metres."""
    metres_per_unit = document.metres_per_unit(geometry) or 1.0
    kinds = [child for child in geometry if child.tag not in _NO_SHAPE]
    if not kinds:
        return Surface(np.empty((0, 3)), polygons.NO_TRIANGLES)
    if len(kinds) > 1:
        raise InputError(
            f"the geometry {quoted(label(geometry))} is damaged: it has several meshes"
        )
    mesh = kinds[0]
    if mesh.tag == "spline":
        points = metres_per_unit * _positions(document, mesh, "control_vertices")
        return Surface(points, polygons.NO_TRIANGLES, np.arange(len(points)))
    if mesh.tag not in ("mesh", "convex_mesh") or "convex_hull_of" in mesh.attrib:
        name = quoted(label(geometry))
        raise InputError(f"the geometry {name} is a <{mesh.tag}>, which is not read; export a mesh")
    primitives = [child for child in mesh if child.tag not in _NO_SHAPE]
    if not primitives and mesh.find("vertices") is None:
        return Surface(np.empty((0, 3)), polygons.NO_TRIANGLES)

    vertices = metres_per_unit * _positions(document, mesh, "vertices")
    triangles = [polygons.NO_TRIANGLES]
    strays = [np.arange(0 if primitives else len(vertices))]
    for primitive in primitives:
        if primitive.tag in _LINES:
            strays += _runs(primitive)
        else:
            runs = _runs(primitive)
            triangles.append(_triangles(primitive, runs, vertices))
            rows = np.concatenate([np.empty(0, np.int64), *runs])
            strays.append(np.setdiff1d(rows, triangles[-1]))  # a polygon of two corners is a line
    return Surface(vertices, np.concatenate(triangles), np.concatenate(strays))


def _positions(document: Document, mesh: Element, tag: str) -> Floats:
    (owner,) = mesh.findall(tag)
    return document.values(document.source(owner, "POSITION", near=mesh), 3)


def _runs(primitive: Element) -> list[Indices]:
    """The vertices of each <p>."""
    lists = [each for each in primitive.findall("p") if (each.text or "").strip()]
    return [indices_of(primitive, "VERTEX", each) for each in lists]


def _triangles(primitive: Element, runs: list[Indices], vertices: Floats) -> Indices:
    rows = np.concatenate([np.empty(0, np.int64), *runs])
    found = [polygons.NO_TRIANGLES]
    held = len(runs)
    if primitive.tag == "triangles":
        if len(rows) % 3:
            raise InputError("a <triangles> is damaged or cut short: it ends within a triangle")
        found.append(rows.reshape(-1, 3))
        held = len(rows) // 3
    elif primitive.tag == "polylist":
        corners = whole_numbers(primitive.findtext("vcount"), "a <vcount>")
        if corners.sum() != len(rows) or (corners < 0).any():
            raise InputError("a <polylist> is damaged or cut short: <vcount> and <p> disagree")
        found.append(polygons.triangles_of(vertices, np.split(rows, np.cumsum(corners)[:-1])))
        held = len(corners)
    elif primitive.tag == "polygons":
        holed = primitive.findall("ph")
        found.append(polygons.triangles_of(vertices, runs))
        found += [_around_holes(primitive, polygon, vertices) for polygon in holed]
        held += len(holed)
    elif primitive.tag == "tristrips":
        found += [polygons.strip(run) for run in runs]
    elif primitive.tag == "trifans":
        found += [polygons.fan(run) for run in runs]
    else:
        raise InputError(f"a mesh has a <{primitive.tag}>, which is not read")
    triangles = np.concatenate(found)
    # Some exporters count the triangles of a strip, or the indices of a list of triangles.
    stated = int(primitive.get("count", 0))
    if held < stated and stated not in (len(triangles), len(rows)):
        raise InputError(f"a <{primitive.tag}> is cut short: it holds {held:,} of {stated:,}")
    return triangles


def _around_holes(primitive: Element, polygon: Element, vertices: Floats) -> Indices:
    (outer,) = (indices_of(primitive, "VERTEX", ring) for ring in polygon.findall("p"))
    holes = [indices_of(primitive, "VERTEX", ring) for ring in polygon.findall("h")]
    return polygons.triangles_around_holes(vertices, outer, holes)
