"""Mesh files, with the checks that keep a damaged one from loading as less than it is."""

from pathlib import Path

import numpy as np

from bplane import BplaneError, InputError
from bplane.plugin import unknown
from bplane_plugins.shapes.mesh_files import collada, gltf, obj, ply, stl
from bplane_plugins.shapes.mesh_files.scene import Scene

MAX_BYTES = 2**30
MAX_TRIANGLES = 5_000_000

_READERS = {
    ".stl": stl.read,
    ".obj": obj.read,
    ".ply": ply.read,
    ".glb": gltf.read,
    ".gltf": gltf.read,
    ".dae": collada.read,
    ".step": gltf.read_step,
    ".stp": gltf.read_step,
}


def read_mesh_file(path: Path) -> Scene:
    """A file's triangles, placed in its own frame."""
    source, suffix = str(path), path.suffix.lower()
    if suffix not in _READERS:
        raise InputError(unknown("kind of mesh", suffix, _READERS), source)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is over the limit of {MAX_BYTES >> 30} GiB", source)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file: {str(error.strerror).lower()}", source) from None
    if not data.strip():
        raise InputError("the file is empty", source)
    try:
        scene = _READERS[suffix](data, path)
    except InputError as error:
        raise InputError(error.cause, source, error.line) from None
    except (BplaneError, MemoryError):
        raise
    except Exception as error:  # the libraries raise whatever the damage happens to cause
        cause = f"the file is damaged or cut short ({type(error).__name__}: {str(error)[:100]})"
        raise InputError(cause, source) from error
    _check(scene, source)
    return scene


def _check(scene: Scene, source: str) -> None:
    if sum(len(faces) for _, faces in scene.nodes.values()) > MAX_TRIANGLES:
        raise InputError(f"the mesh is over the limit of {MAX_TRIANGLES:,} triangles", source)
    has_area = False
    for points, faces in scene.nodes.values():
        if faces.min() < 0 or faces.max() >= len(points):
            raise InputError("a face names a vertex that is not there; is it cut short?", source)
        if not (np.abs(points) < 1e30).all():
            raise InputError("a vertex is not finite", source)
        a, b, c = points[faces.T]
        has_area = has_area or bool(np.cross(b - a, c - a).any())
    if not has_area:
        raise InputError("the mesh is empty: it has no triangle with any area", source)
