"""CDMs in XML, alone or gathered in an `ndm` element."""

import re
from collections.abc import Iterator

from bplane import InputError
from bplane.plugin import Case, Reader, event_or_error, has_xml_element, hookimpl, xml_keywords
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section
from bplane_plugins.readers.cdm_forms import other_forms

_OPENING = re.compile(r"<(?:\w+:)?cdm[\s>]", re.IGNORECASE)
_CLOSING = re.compile(r"</(?:\w+:)?cdm\s*>", re.IGNORECASE)


def read(text: str, source: str) -> Iterator[Case | InputError]:
    try:
        yield from _one_file(text, source, 1)
    except InputError as error:
        starts = [match.start() for match in _OPENING.finditer(text)]
        several = len(starts) > 1 and "<!ENTITY" not in text
        yield from _one_by_one(text, starts, source) if several else [error]
    yield from other_forms(text, "XML", source)


def _one_by_one(text: str, starts: list[int], source: str) -> Iterator[Case | InputError]:
    """For several files end to end, or one in which a message is broken."""
    line = text.count("\n", 0, starts[0]) + 1
    for start, limit in zip(starts, [*starts[1:], len(text)], strict=True):
        closing = _CLOSING.search(text, start, limit)
        try:
            yield from _one_file(text[start : closing.end() if closing else limit], source, line)
        except InputError as error:
            yield error
        line += text.count("\n", start, limit)


def _one_file(text: str, source: str, first_line: int) -> Iterator[Case | InputError]:
    messages: list[Message] = []
    for name, value, line, attributes in xml_keywords(text, source, first_line):
        if name == "CDM":
            messages.append(Message(Section(source, line)))
        elif name == "SEGMENT" and messages:
            messages[-1].start_object(line)
        elif value is not None and messages:
            messages[-1].current.add(name, value, attributes.get("units", ""), line)
    return (event_or_error(to_conjunction, message) for message in messages)


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="cdm-xml",
            summary="CCSDS Conjunction Data Messages in XML",
            recognises=lambda text: has_xml_element(text, "cdm"),
            read=read,
            priority=30,
        )
    ]
