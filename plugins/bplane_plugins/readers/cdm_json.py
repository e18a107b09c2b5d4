"""CDMs as Space-Track serves them in JSON: flat keys, with `SAT1_` and `SAT2_` before objects'."""

import re
from collections.abc import Iterator
from typing import Any

from bplane import Conjunction, InputError
from bplane.plugin import Case, Document, Reader, event_or_error, hookimpl, parse_document
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section

_SIGNATURE = re.compile(r'"SAT[12]_\w+"\s*:', re.IGNORECASE)


def read(text: str, source: str) -> Iterator[Case | InputError]:
    document = parse_document(text, source)
    return (event_or_error(_event, document, *entry) for entry in document.entries())


def _event(document: Document, where: tuple[int, ...], entry: object) -> Conjunction:
    fields = document.mapping(entry, where)
    try:
        return to_conjunction(_message(fields, document.source))
    except InputError as error:
        # Finding a line means parsing the file again, so it is left until there is a fault.
        named = re.match(r"(?:OBJECT(\d): )?(\w+)", error.cause)
        key = named and (f"sat{named[1]}_" if named[1] else "") + named[2].lower()
        raise document.error(error.cause, (*where, key or "")) from None


def _message(fields: dict[str, Any], source: str) -> Message:
    message = Message(Section(source, None))
    sections = {"sat1_": message.start_object(None), "sat2_": message.start_object(None)}
    for body in sections.values():
        body.add("OBJECT", body.title, "", None)
    for key, value in fields.items():
        section, keyword = (sections[key[:5]], key[5:]) if key[:5] in sections else (None, key)
        if value is not None:
            keyword = "comment" if keyword.startswith("comment") else keyword
            unit = str(fields.get(f"{key}_unit") or "")
            (section or message.head).add(keyword, str(value), unit, None)
    return message


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="cdm-json",
            summary="Conjunction Data Messages in Space-Track's JSON",
            recognises=lambda text: bool(_SIGNATURE.search(text)),
            read=read,
            priority=10,
        )
    ]
