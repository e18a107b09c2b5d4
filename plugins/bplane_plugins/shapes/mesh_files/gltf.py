"""glTF and GLB through trimesh, and STEP through a GLB.

trimesh passes over what it cannot decode, or leaves zeros for it, so the file's own list of
contents is checked first.
"""

import io
import json
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import trimesh

from bplane import InputError
from bplane.plugin import decode, quoted
from bplane_plugins.shapes.mesh_files.scene import Scene

_DRACO = "KHR_draco_mesh_compression"
_ONLY_LOOKS = ("KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_")
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_STEP_ANGLE_RAD = 0.03  # between facets, which then fall short of a curve by 1e-4 of its radius


def read(data: bytes, path: Path) -> Scene:
    is_binary = data.startswith(b"glTF")
    if not is_binary:
        data = decode(data, str(path)).encode()
    elif (stated := int.from_bytes(data[8:12], "little")) > len(data):
        raise InputError(f"it is cut short: it holds {len(data):,} bytes of {stated:,}")
    contents = json.loads(
        data[20 : 20 + int.from_bytes(data[12:16], "little")] if is_binary else data
    )
    scene = Scene(metres_per_unit=1.0, warnings=_check_contents(contents))
    loaded = trimesh.load_scene(
        io.BytesIO(data),
        file_type="glb" if is_binary else "gltf",
        resolver=trimesh.resolvers.FilePathResolver(path),
        process=False,
        skip_materials=True,
    )
    # A node with several materials loads as an empty node with a child for each.
    named = {node.get("name") for node in contents.get("nodes", ())}
    parents = loaded.graph.transforms.parents
    for node in loaded.graph.nodes_geometry:
        transform, name = loaded.graph[node]
        mesh = loaded.geometry[name]
        if isinstance(mesh, trimesh.Trimesh):
            if not mesh.vertices.any():
                raise InputError(f"the geometry of {quoted(node)} could not be decoded")
            owner = node if node in named or parents[node] not in named else parents[node]
            scene.add(str(owner), trimesh.transform_points(mesh.vertices, transform), mesh.faces)
    return scene


def _check_contents(contents: dict[str, Any]) -> list[str]:
    used = contents.get("extensionsUsed", [])
    needed = [
        *contents.get("extensionsRequired", []),
        *(name for name in used if "instancing" in name),
    ]
    if _DRACO in (*used, *needed):
        _require("DracoPy", "it is Draco-compressed, which needs the DracoPy package")
    for name in needed:
        if name != _DRACO and not name.startswith(_ONLY_LOOKS):
            raise InputError(f"it needs a decoder for {quoted(name)}; export it without that")
    if any("sparse" in accessor for accessor in contents.get("accessors", ())):
        raise InputError("it has sparse accessors, which are not read; export it without them")
    meshes = contents.get("meshes", ())
    modes = {
        primitive.get("mode", _TRIANGLES) for mesh in meshes for primitive in mesh["primitives"]
    }
    if _FAN in modes:
        raise InputError("it has triangle fans, which are not read; export plain triangles")
    return ["its lines and points were left out"] if modes - {_TRIANGLES, _STRIP} else []


def read_step(data: bytes, path: Path) -> Scene:
    cascadio = _require("cascadio", "STEP needs the extra `step`: install bplane[step]")
    if b"END-ISO-10303-21" not in data[-4096:]:
        raise InputError("it is damaged or cut short: its end mark is missing")
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder, "converted.glb")
        cascadio.step_to_glb(str(path), str(converted), tol_linear=1.0, tol_angular=_STEP_ANGLE_RAD)
        if not converted.exists():
            raise InputError("it holds no surface that could be read")
        scene = read(converted.read_bytes(), converted)
    scene.units_are_certain = True
    return scene


def _require(package: str, cause: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise InputError(cause) from None
