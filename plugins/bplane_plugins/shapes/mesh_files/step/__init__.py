"""STEP, which Open CASCADE cuts into triangles through cascadio."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from bplane import InputError
from bplane_plugins.shapes.mesh_files import gltf
from bplane_plugins.shapes.mesh_files.files import require_package
from bplane_plugins.shapes.mesh_files.gltf.document import Document, read_document
from bplane_plugins.shapes.mesh_files.gltf.primitives import TRIANGLES
from bplane_plugins.shapes.mesh_files.scene import Scene, listed
from bplane_plugins.shapes.mesh_files.step.assembly import whole_assembly
from bplane_plugins.shapes.mesh_files.step.entities import Entities, as_text

_ANGLE_RAD = 0.03  # between facets, which then fall short of a curve by 1e-4 of its radius
_DEFLECTION_MM = 1.0
_SLIVER_SHARE = 0.01  # sound CAD files can lose a few faces that have no width

# Open CASCADE prints on standard output and can crash, so it has a process of its own. cascadio
# does without trimesh, which is slow to import.
_CONVERT = f"""
import sys
sys.modules["trimesh"] = None
import cascadio
cascadio.step_to_glb("in.step", "out.glb", {_DEFLECTION_MM}, {_ANGLE_RAD}, merge_primitives=False)
"""
_SYNTAX_ERROR = re.compile(rb"ERR StepFile")
_SERIAL_NAME = re.compile(r"(?:NAUO)?\d*|=>\[.*\]")
_FACES = ("ADVANCED_FACE", "FACE_SURFACE")
# Shapes that have no faces to count, and that Open CASCADE does not build.
_UNREAD_SHAPES = ("CSG_SOLID", "EXTRUDED_AREA_SOLID", "REVOLVED_AREA_SOLID", "SWEPT_DISK_SOLID")


def read(data: bytes, path: Path) -> Scene:
    """The parts of a STEP file, with those that lie in files beside it."""
    require_package("cascadio", "STEP needs the cascadio package: pip install cascadio")
    found = Scene()
    entities, empty_count = whole_assembly(data, path, found)
    document = _convert(entities, found)
    _name_by_products(document)
    scene = gltf.read_scene(document)
    scene.units_are_certain = True
    scene.diagnostics += found.diagnostics
    _name_losses(scene, entities, document, empty_count)
    return scene


def _convert(entities: Entities, scene: Scene) -> Document:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.step").write_text(as_text(entities), "utf-8")
        command = [sys.executable, "-c", _CONVERT]
        run = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
        converted = Path(folder, "out.glb")
        if _SYNTAX_ERROR.search(run.stdout + run.stderr):
            scene.warn_missing("an entity is not valid STEP, and was ignored")
        if run.returncode:
            raise InputError("Open CASCADE failed on it; export it again, or as a mesh")
        if not converted.exists():
            raise InputError("it holds no surface that could be read")
        return read_document(converted.read_bytes(), converted)


def _name_by_products(document: Document) -> None:
    """A node has its instance's name. Where that is only a serial number, take its product's."""
    for node in document.entries("nodes"):
        if "mesh" in node and _SERIAL_NAME.fullmatch(node.get("name", "")):
            node["name"] = document.entry("meshes", node["mesh"]).get("name")


def _name_losses(scene: Scene, entities: Entities, document: Document, empty_count: int) -> None:
    """Open CASCADE passes over a face that it cannot build. Each that it can is one primitive."""
    primitives = [each for mesh in document.entries("meshes") for each in mesh["primitives"]]
    # The instances of a face share its accessor.
    built = len({each["indices"] for each in primitives if each.get("mode") == TRIANGLES})
    stated = entities.count(*_FACES)
    if built < stated:
        message = f"{stated - built:,} of its {stated:,} faces could not be cut into triangles"
        # A line through a solid crosses two faces, but a sheet's face has no other to cover it.
        if stated - built > _SLIVER_SHARE * stated or entities.count("OPEN_SHELL"):
            scene.warn_missing(message)
        else:
            scene.warn_incomplete(message)
    for kind in _UNREAD_SHAPES:
        if entities.count(kind):
            scene.warn_missing(f"its {kind} was left out; export it with faces")
    nodes = document.entries("nodes")
    # A node with no name is no part, but the empty frame of a product that lies in another file.
    named = [node for node in nodes if node.get("name")]
    bare = [node["name"] for node in named if not {"mesh", "children"} & node.keys()]
    is_told = any(each.code == "mesh-part-missing" for each in scene.diagnostics)
    if len(bare) > empty_count and not is_told:  # a part that is empty in the file is bare too
        scene.warn_missing(f"these parts gave no triangles: {listed(bare)}")
