"""CDMs as `KEYWORD = value [unit]` text."""

import re
from collections.abc import Iterator

from bplane import Conjunction
from bplane.plugin import Reader, hookimpl
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section

_SIGNATURE = re.compile(r"^[ \t]*(CCSDS_CDM_VERS|TCA|OBJECT)[ \t]*=", re.IGNORECASE | re.MULTILINE)
_LINE = re.compile(r"\s*(?:(COMMENT)\b|(\w+)\s*=)(.*)", re.IGNORECASE)
_OPENERS = {"CCSDS_CDM_VERS", "CREATION_DATE", "TCA"}  # after an object, these begin a message


def read(text: str, source: str) -> Iterator[Conjunction]:
    message = None
    for number, line in enumerate(text.split("\n"), start=1):
        match = _LINE.match(line)
        if not match:
            continue  # a title, a signature, or a rule between messages
        keyword, value = (match[1] or match[2]).upper(), match[3].strip()
        if message and message.objects and keyword in _OPENERS:
            yield to_conjunction(message)
            message = None
        message = message or Message(Section(source, number))
        if keyword == "OBJECT":
            message.start_object(number)
        message.current.add(keyword, value, "", number)
    if message:
        yield to_conjunction(message)


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="cdm-kvn",
            summary="CCSDS Conjunction Data Messages as keyword = value text",
            recognises=lambda text: bool(_SIGNATURE.search(text)),
            read=read,
            priority=20,
        )
    ]
