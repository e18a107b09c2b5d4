"""STL, binary or text. The length tells them apart, for a binary file may begin with "solid"."""

import io
import re
from pathlib import Path

import numpy as np
from trimesh.exchange.stl import load_stl_binary

from bplane import InputError
from bplane.plugin import decode
from bplane_plugins.shapes.mesh_files.scene import Scene

_HEADER_BYTES, _TRIANGLE_BYTES = 84, 50
_MARK = re.compile(r"^[ \t]*(endsolid|solid)\b(.*)", re.IGNORECASE | re.MULTILINE)
_VERTEX = re.compile(r"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE)


def read(data: bytes, path: Path) -> Scene:
    scene = Scene()
    count = int.from_bytes(data[80:_HEADER_BYTES], "little")
    length = _HEADER_BYTES + _TRIANGLE_BYTES * count
    if 0 <= len(data) - length < _TRIANGLE_BYTES:  # some writers pad the end
        if count:
            loaded = load_stl_binary(io.BytesIO(data[:length]))
            scene.add("", loaded["vertices"], loaded["faces"])
        return scene
    try:
        text = decode(data, str(path))
    except InputError:
        held = max(len(data) - _HEADER_BYTES, 0) // _TRIANGLE_BYTES
        raise InputError(
            f"it is damaged or cut short: it holds {held:,} triangles of {count:,}"
        ) from None
    marks = list(_MARK.finditer(text))
    if [mark[1].lower() for mark in marks] != ["solid", "endsolid"] * max(len(marks) // 2, 1):
        raise InputError("it is damaged or cut short: each `solid` must have its `endsolid`")
    for opening, closing in zip(marks[::2], marks[1::2], strict=True):
        body = text[opening.end() : closing.start()]
        vertices = np.array(_VERTEX.findall(body), dtype=np.float64)
        if len(vertices) != 3 * body.lower().count("endfacet"):
            line = text.count("\n", 0, opening.start()) + 1
            raise InputError("a facet of this solid does not have three vertices", "", line)
        scene.add(opening[2].strip(), vertices, np.arange(len(vertices)).reshape(-1, 3))
    return scene
