"""CDMs in XML, alone or gathered in an `ndm` element."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from bplane import Conjunction, InputError
from bplane.plugin import Reader, hookimpl
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section

_ROOT = re.compile(r"<(\w+:)?cdm[\s>]", re.IGNORECASE)
_START = re.compile(r"^[ \t]*<[?!\w]", re.MULTILINE)


def read(text: str, source: str) -> Iterator[Conjunction]:
    # Blank lines or a title ahead of the declaration are not XML; their lines still count.
    start = _START.search(text)
    skipped = text.count("\n", 0, start.start()) if start else 0
    parser = expat.ParserCreate()
    messages: list[Message] = []
    element: tuple[str, str, int] | None = None  # name, unit and line
    content: list[str] = []

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal element
        name, line = tag.rpartition(":")[2].upper(), parser.CurrentLineNumber + skipped
        if name == "CDM":
            messages.append(Message(Section(source, line)))
        elif name == "SEGMENT" and messages:
            messages[-1].start_object(line)
        units = [value for key, value in attributes.items() if key.lower().endswith("units")]
        element = (name, "".join(units), line)
        content.clear()

    def closed(tag: str) -> None:
        nonlocal element
        if element and messages:
            messages[-1].current.add(element[0], "".join(content), *element[1:])
        element = None

    def refuse_entity(*_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise InputError("a CDM may not declare or use XML entities of its own", source, line)

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler = content.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text[start.start() if start else 0 :].lstrip(" \t"), True)
    except expat.ExpatError as error:
        cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, source, error.lineno + skipped) from None
    return map(to_conjunction, messages)


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="cdm-xml",
            summary="CCSDS Conjunction Data Messages in XML",
            recognises=lambda text: bool(_ROOT.search(text) and _START.search(text)),
            read=read,
            priority=30,
        )
    ]
