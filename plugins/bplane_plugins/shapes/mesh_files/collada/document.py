"""A COLLADA file's elements, the references between them, and the numbers in its sources."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from bplane import InputError
from bplane.plugin import quoted
from bplane_plugins.shapes.mesh_files.files import find_beside, needing, read_beside
from bplane_plugins.shapes.mesh_files.markup import numbers, parse_xml, whole_numbers
from bplane_plugins.shapes.mesh_files.scene import Floats, Indices


class Found(NamedTuple):
    """An element, and the file that it is in."""

    document: "Document"
    element: Element


class Document:
    """One file. `opened` is shared by all the files of a vehicle, so that each is read once."""

    def __init__(self, data: bytes, path: Path, opened: dict[Path, "Document"]) -> None:
        self.root = parse_xml(data)
        if self.root.tag != "COLLADA":
            raise InputError(f"it is not COLLADA: its root element is {quoted(self.root.tag)}")
        self.path = path
        self.opened = opened
        opened[path.resolve()] = self
        self.parents = {child: parent for parent in self.root.iter() for child in parent}
        self.by_id: dict[str, list[Element]] = {}
        for element in self.root.iter():
            if "id" in element.attrib:
                self.by_id.setdefault(element.attrib["id"], []).append(element)

    def find(self, url: str, *tags: str, near: Element | None = None) -> Found:
        """The element of one of these tags that a URL names, here or in a file beside this one.

        Exporters repeat ids, so the tag narrows the choice, and a child of `near` goes first.
        """
        file, mark, name = url.strip().rpartition("#")
        document = self._open(file) if mark and file else self
        named = document.by_id.get(name) or document.by_id.get(unquote(name), [])
        choices = [each for each in named if each.tag in tags]
        nearby = [each for each in choices if document.parents[each] is near]
        choices = nearby or choices
        if len(choices) != 1:
            fault = "is defined more than once" if choices else "is not there"
            raise InputError(f"it is damaged: the <{tags[0]}> {quoted(url)} {fault}")
        return Found(document, choices[0])

    def source(self, owner: Element, semantic: str, near: Element) -> Element:
        """The <source> of one of an element's inputs."""
        url = input_of(owner, semantic).get("source", "")
        return self.find(url, "source", near=near).element

    def ancestry(self, element: Element) -> Iterator[Element]:
        """An element, and then each that holds it."""
        yield element
        while element in self.parents:
            element = self.parents[element]
            yield element

    def metres_per_unit(self, element: Element) -> float | None:
        """The unit of the nearest <asset> that states one."""
        for holder in self.ancestry(element):
            unit = holder.find("asset/unit")
            if unit is not None:
                (metres,) = numbers(unit.get("meter", "1"), "a <unit>", 1)
                if not 0 < metres < np.inf:
                    raise InputError(f"a <unit> is damaged: it is {metres:g} m long")
                return float(metres)
        return None

    def up_axis(self, element: Element) -> str:
        """The up axis of the nearest <asset> that states one."""
        axes = (holder.findtext("asset/up_axis") for holder in self.ancestry(element))
        return next(filter(None, axes), "Y_UP").strip()

    def values(self, source: Element, width: int) -> Floats:
        """A source's numbers, as rows of this width."""
        what = f"the <source> {quoted(source.get('id'))}"
        accessor = source.find("technique_common/accessor")
        arrays = [each for each in source if each.tag in ("float_array", "int_array")]
        if accessor is None:
            return numbers(arrays[0].text, what).reshape(-1, width)
        if not arrays:
            arrays = [self.find(accessor.get("source", ""), "float_array", "int_array").element]
        stored = numbers(arrays[0].text, what)
        count = int(accessor.attrib["count"])
        start = int(accessor.get("offset", 0))
        columns = _columns(accessor, width)
        stride = int(accessor.get("stride", 1))
        if stride <= columns.max() or start < 0:
            raise InputError(f"{what} is damaged: it must have {width} numbers to an element")
        held = (len(stored) - start - columns.max() - 1) // stride + 1
        # A count of numbers in place of elements is a common slip. Indices are checked later.
        rows = start + stride * np.arange(max(min(count, held), 0))
        return np.asarray(stored[rows[:, None] + columns])

    def _open(self, reference: str) -> "Document":
        found = find_beside(self.path, reference)
        if found and found.resolve() in self.opened:
            return self.opened[found.resolve()]
        path, data = read_beside(self.path, reference)
        with needing(reference):
            return Document(data, path, self.opened)


def input_of(owner: Element, semantic: str) -> Element:
    """An element's <input> of this meaning."""
    found = owner.find(f"input[@semantic='{semantic}']")
    if found is None:
        raise InputError(f"it is damaged: a <{owner.tag}> has no {semantic} input")
    return found


def indices_of(owner: Element, semantic: str, interleaved: Element) -> Indices:
    """One input's indices, from a list that interleaves those of all the inputs."""
    stride = 1 + max(int(each.get("offset", 0)) for each in owner.findall("input"))
    offset = int(input_of(owner, semantic).get("offset", 0))
    indices = whole_numbers(interleaved.text, f"a <{owner.tag}>")
    if len(indices) % stride:
        raise InputError(
            f"a <{owner.tag}> is damaged or cut short: its indices end within a vertex"
        )
    return indices[offset::stride]


def names_in(source: Element) -> list[str]:
    """The names in a source of joints or of morph targets."""
    arrays = (each for each in source if each.tag in ("Name_array", "IDREF_array", "SIDREF_array"))
    return (next(arrays).text or "").split()


def label(element: Element) -> str:
    """An element's name for a person."""
    return element.get("name") or element.get("id") or ""


def _columns(accessor: Element, width: int) -> Indices:
    """Where an element's numbers lie within the stride. A <param> with no name is skipped."""
    named = [place for place, each in enumerate(accessor.findall("param")) if each.get("name")]
    return np.array(named[:width] if len(named) >= width else range(width))
