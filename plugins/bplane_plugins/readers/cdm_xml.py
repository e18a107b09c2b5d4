"""CDMs in XML, alone or gathered in an `ndm` element."""

from collections.abc import Iterator

from bplane import InputError
from bplane.plugin import Case, Reader, event_or_error, has_xml_element, hookimpl, xml_keywords
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section


def read(text: str, source: str) -> Iterator[Case | InputError]:
    messages: list[Message] = []
    for name, value, line, attributes in xml_keywords(text, source):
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
