"""CDMs as `KEYWORD = value [unit]` text."""

import re
from collections.abc import Iterator

from bplane import InputError
from bplane.plugin import Case, Reader, event_or_error, hookimpl, kvn_keywords
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section

_SIGNATURE = re.compile(r"^[ \t]*(CCSDS_CDM_VERS|TCA|OBJECT)[ \t]*=", re.IGNORECASE | re.MULTILINE)
_OPENERS = {"CCSDS_CDM_VERS", "CREATION_DATE", "TCA"}  # after an object, these begin a message


def read(text: str, source: str) -> Iterator[Case | InputError]:
    message = None
    for keyword, value, number, _ in kvn_keywords(text):
        if not keyword:
            continue  # a title, a signature, or a rule between messages
        if message and message.objects and keyword in _OPENERS:
            yield event_or_error(to_conjunction, message)
            message = None
        message = message or Message(Section(source, number))
        if keyword == "OBJECT":
            message.start_object(number)
        message.current.add(keyword, value or "", "", number)
    if message:
        yield event_or_error(to_conjunction, message)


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
