"""PLY, text or binary. trimesh fans a concave face, and cannot read binary faces of mixed sizes."""

import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from bplane import InputError
from bplane_plugins.shapes.mesh_files.scene import Scene, triangles_of

_CODES = dict(
    zip(
        ["char", "uchar", "short", "ushort", "int", "uint", "float", "double"],
        "bBhHiIfd",
        strict=True,
    )
)
_CODES |= dict(
    zip(
        ["int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"],
        "bBhHiIfd",
        strict=True,
    )
)

Take = Callable[[str, int], tuple[Any, ...]]  # the next values of one type


def read(data: bytes, path: Path) -> Scene:
    header, mark, body = data.partition(b"end_header")
    if not mark:
        raise InputError("it is damaged or cut short: its header does not end")
    lines = [line.split() for line in header.decode("latin-1").lower().splitlines() if line.strip()]
    form = next(words[1] for words in lines if words[0] == "format")
    body = body.partition(b"\n")[2]
    take = (
        _from_text(body) if form == "ascii" else _from_bytes(body, "<" if "little" in form else ">")
    )
    elements: list[tuple[str, int, list[list[str]]]] = []
    for keyword, *words in lines:
        if keyword == "element":
            elements.append((words[0], int(words[1]), []))
        elif keyword == "property":
            elements[-1][2].append(words)
    try:
        tables = {
            name: _table(take, count, columns) for name, count, columns in elements if columns
        }
    except (struct.error, IndexError):
        raise InputError("it is cut short: it holds less than its header states") from None
    vertices = np.column_stack([tables["vertex"][axis] for axis in "xyz"])
    faces = [rows for name, rows in tables.get("face", {}).items() if name.startswith("vertex_ind")]
    scene = Scene()
    scene.add("", vertices, triangles_of(vertices.astype(np.float64), faces[0] if faces else []))
    return scene


def _table(take: Take, count: int, columns: list[list[str]]) -> dict[str, list[Any]]:
    table: dict[str, list[Any]] = {words[-1]: [] for words in columns}
    for _ in range(count):
        for words in columns:
            if words[0] == "list":
                table[words[-1]].append(take(words[2], take(words[1], 1)[0]))
            else:
                table[words[-1]].append(take(words[0], 1)[0])
    return table


def _from_text(body: bytes) -> Take:
    words, place = body.split(), 0

    def take(kind: str, count: int) -> tuple[Any, ...]:
        nonlocal place
        place += count
        if count < 0 or place > len(words):
            raise IndexError
        return tuple(map(float if _CODES[kind] in "fd" else int, words[place - count : place]))

    return take


def _from_bytes(body: bytes, order: str) -> Take:
    place = 0

    def take(kind: str, count: int) -> tuple[Any, ...]:
        nonlocal place
        layout = f"{order}{count}{_CODES[kind]}"
        values = struct.unpack_from(layout, body, place)
        place += struct.calcsize(layout)
        return values

    return take
