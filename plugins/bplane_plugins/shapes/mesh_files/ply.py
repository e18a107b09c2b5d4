"""PLY, text or binary. trimesh fans a concave face, and cannot read binary faces of mixed sizes."""

import re
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bplane import InputError
from bplane.plugin import decode, quoted
from bplane_plugins.shapes.mesh_files.polygons import strip, triangles_of
from bplane_plugins.shapes.mesh_files.scene import Indices, Scene, Surface, check_triangle_count

# Each type's two names, by its code in `struct`.
_TYPES = {
    "b": ("char", "int8"),
    "B": ("uchar", "uint8"),
    "h": ("short", "int16"),
    "H": ("ushort", "uint16"),
    "i": ("int", "int32"),
    "I": ("uint", "uint32"),
    "f": ("float", "float32"),
    "d": ("double", "float64"),
}
_CODES = {name: code for code, names in _TYPES.items() for name in names}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_HEADER_END = re.compile(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(?:\r?\n|\r)", re.IGNORECASE)
_BINARY = re.compile(rb"format\s+binary", re.IGNORECASE)
_KNOWN_ELEMENTS = ("vertex", "face", "tristrips", "edge", "material", "camera")
_CUT_SHORT = "it is cut short: it holds less than its header states"

Table = dict[str, list[Any]]  # an element's values, by property


@dataclass(frozen=True)
class _Property:
    name: str
    code: str
    count_code: str = ""  # for a list


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)


class _Body:
    """The values after the header, taken in order."""

    def __init__(self, data: bytes, byte_order: str) -> None:
        self.data = data
        self.byte_order = byte_order
        self.words = [] if byte_order else data.split()
        self.place = 0

    def take(self, code: str, count: int) -> tuple[Any, ...]:
        start = self.place
        self.place += count * struct.calcsize(self.byte_order + code) if self.byte_order else count
        if count < 0 or self.place > len(self.data if self.byte_order else self.words):
            raise InputError(_CUT_SHORT)
        if self.byte_order:
            return struct.unpack_from(f"{self.byte_order}{count}{code}", self.data, start)
        words = self.words[start : self.place]
        try:
            return tuple(map(float if code in "fd" else int, words))
        except ValueError:
            found = quoted(b" ".join(words).decode(errors="replace"))
            raise InputError(f"it is damaged: {found} is not of the header's type") from None

    def has_more(self) -> bool:
        if self.byte_order:
            return bool(self.data[self.place :].strip(b"\0\r\n "))
        return self.place < len(self.words)


def read(data: bytes, path: Path) -> Scene:
    """The faces and triangle strips of a PLY file, as one part."""
    if not _BINARY.search(data.partition(b"end_header")[0]):
        data = decode(data, str(path)).encode() + b"\n"
    end = _HEADER_END.search(data)
    if not end:
        raise InputError("it is damaged or cut short: its header does not end")
    scene = Scene()
    byte_order, elements = _header(data[: end.start()].decode(errors="replace"), scene.comments)
    body = _Body(data[end.end() :], byte_order)
    tables = {each.name: _table(body, each) for each in elements if each.count and each.properties}
    scene.add("", _surface(tables))
    scene.warn_unread([f"element {name}" for name in tables if name not in _KNOWN_ELEMENTS])
    if body.has_more():
        scene.warn_missing("it holds more than its header states, and the rest was left out")
    return scene


def _header(text: str, comments: list[str]) -> tuple[str, list[_Element]]:
    byte_order = None
    elements: list[_Element] = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            match line.lower().split():
                case ["format", name, *_]:
                    byte_order = _BYTE_ORDERS[name]
                case ["comment" | "obj_info", *_]:
                    comments.append(" ".join(line.split()[1:]))
                case ["element", name, count, *_]:
                    elements.append(_Element(name, int(count)))
                case ["property", "list", count_type, kind, name, *_]:
                    elements[-1].properties.append(
                        _Property(name, _CODES[kind], _CODES[count_type])
                    )
                case ["property", kind, name, *_]:
                    elements[-1].properties.append(_Property(name, _CODES[kind]))
                case ["format" | "element" | "property", *_]:
                    raise ValueError
        except (LookupError, ValueError):
            raise InputError(f"its header is damaged: {quoted(line)}", "", number) from None
    if byte_order is None:
        raise InputError("its header is damaged: it states no format")
    if len({each.name for each in elements}) < len(elements):
        raise InputError("its header is damaged: it states an element twice")
    check_triangle_count(sum(each.count for each in elements if each.name == "face"))
    return byte_order, elements


def _table(body: _Body, element: _Element) -> Table:
    table: Table = {each.name: [] for each in element.properties}
    for _ in range(element.count):
        for each in element.properties:
            if each.count_code:
                (count,) = body.take(each.count_code, 1)
                table[each.name].append(body.take(each.code, count))
            else:
                table[each.name] += body.take(each.code, 1)
    return table


def _surface(tables: dict[str, Table]) -> Surface:
    if not tables.get("vertex", {}).keys() >= set("xyz"):
        raise InputError("the mesh is empty: it has no vertices with x, y and z")
    vertices = np.column_stack([tables["vertex"][axis] for axis in "xyz"]).astype(np.float64)
    faces = _index_lists(tables, "face")
    triangles = [triangles_of(vertices, faces)]
    lines = [face for face in faces if len(face) < 3]
    for rows in _index_lists(tables, "tristrips"):
        joined = strip(np.array(rows, dtype=np.int64))
        triangles.append(joined[(joined != -1).all(axis=1)])  # −1 starts another strip
        lines.append(np.setdiff1d(rows, [-1, *triangles[-1].ravel()]))  # strips that are too short
    for name, column in tables.get("edge", {}).items():
        if name.startswith("vertex"):  # vertex1 and vertex2, or a list of indices
            lines += [np.ravel(each) for each in column]
    strays: Indices = np.array([row for line in lines for row in line], np.int64)
    return Surface(vertices, np.concatenate(triangles), strays)


def _index_lists(tables: dict[str, Table], element: str) -> list[Any]:
    if element not in tables:
        return []
    for name, lists in tables[element].items():
        if name.startswith("vertex_ind"):  # writers differ on "index" and "indices"
            return lists
    raise InputError(f'its element {quoted(element)} has no property "vertex_indices"')
