"""COLLADA, through pycollada, which trimesh would ask to pass over a broken piece."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from bplane import InputError
from bplane_plugins.shapes.mesh_files.scene import Scene, triangles_of

MAX_NODES = 100_000  # instances of instances multiply


def read(data: bytes, path: Path) -> Scene:
    import collada  # slow to import

    if b"<!ENTITY" in data:
        raise InputError("it declares XML entities, which are refused")
    document = collada.Collada(io.BytesIO(data))
    scene = Scene(metres_per_unit=document.assetInfo.unitmeter)
    pending: list[tuple[Any, Any, str]] = [
        (node, np.eye(4), "") for node in reversed(document.scene.nodes if document.scene else ())
    ]
    for _ in range(MAX_NODES):
        if not pending:
            return scene
        node, matrix, name = pending.pop()
        if isinstance(node, collada.scene.Node):
            name = node.xmlnode.get("name") or node.id or name
            pending += [(child, matrix @ node.matrix, name) for child in reversed(node.children)]
        elif isinstance(node, collada.scene.GeometryNode):
            for primitive in node.geometry.primitives:
                _add(scene, name, primitive, matrix)
        elif isinstance(node, collada.scene.ControllerNode):
            raise InputError("it has skinned or morphed geometry, which is not read")
    raise InputError(f"it is over the limit of {MAX_NODES:,} nodes")


def _add(scene: Scene, name: str, primitive: Any, matrix: Any) -> None:
    if primitive.vertex_index is None:
        return
    vertices = primitive.vertex.astype(np.float64) @ matrix[:3, :3].T + matrix[:3, 3]
    if hasattr(primitive, "vcounts"):
        faces = np.split(primitive.vertex_index, np.cumsum(primitive.vcounts)[:-1])
        scene.add(name, vertices, triangles_of(vertices, [face.tolist() for face in faces]))
    elif primitive.vertex_index.shape[1] == 3:
        scene.add(name, vertices, primitive.vertex_index)
    elif not scene.warnings:
        scene.warnings.append("its lines were left out, for they have no thickness")
