"""Wavefront OBJ. trimesh fans a concave face, and counts negative indices from the file's end."""

from pathlib import Path

import numpy as np

from bplane import InputError
from bplane.plugin import decode, quoted
from bplane_plugins.shapes.mesh_files.scene import Scene, triangles_of


def read(data: bytes, path: Path) -> Scene:
    vertices: list[tuple[float, float, float]] = []
    faces: dict[tuple[str, str], list[list[int]]] = {}  # by object and group
    names, has_lines, pending = {"o": "", "g": ""}, False, ""
    for number, line in enumerate(decode(data, str(path)).split("\n"), start=1):
        line = pending + line.partition("#")[0].rstrip()
        pending = line[:-1] + " " if line.endswith("\\") else ""
        if pending or not line:
            continue
        keyword, *words = line.split()
        keyword = keyword.lower()
        try:
            if keyword == "v":
                x, y, z = map(float, words[:3])
                vertices.append((x, y, z))
            elif keyword == "f":
                indices = [int(word.partition("/")[0]) for word in words]
                if len(indices) < 3 or 0 in indices or -min(indices) > len(vertices):
                    raise ValueError
                face = [index - 1 if index > 0 else len(vertices) + index for index in indices]
                faces.setdefault((names["o"], names["g"]), []).append(face)
        except ValueError:
            what = "vertex" if keyword == "v" else "face"
            raise InputError(
                f"the {what} is damaged or cut short: {quoted(line)}", "", number
            ) from None
        if keyword in names:
            names[keyword] = " ".join(words)
        elif keyword == "surf":
            raise InputError("free-form surfaces are not read; export triangles", "", number)
        has_lines |= keyword == "l"

    if any(max(face) >= len(vertices) for group in faces.values() for face in group):
        raise InputError("a face names a vertex that is not there; is the file cut short?")
    scene, points = Scene(), np.array(vertices).reshape(-1, 3)
    by_object = len({name for name, _ in faces}) > 1
    unused = np.ones(len(points), dtype=bool)
    for (body, group), polygons in faces.items():
        used, triangles = np.unique(triangles_of(points, polygons), return_inverse=True)
        scene.add(body if by_object else group or body, points[used], triangles.reshape(-1, 3))
        unused[used] = False
    if has_lines:
        scene.warnings.append("its lines were left out, for they have no thickness")
    elif unused.any():
        # The format has no end mark, so this is the only sign of a file cut between two faces.
        scene.warnings.append(f"{unused.sum():,} of its vertices are in no face; is it cut short?")
    return scene
