"""CDMs as Space-Track serves them in JSON and CSV: flat keys, with `SAT1_` or `SAT2_` first."""

import re
from collections.abc import Iterator
from typing import Any

from bplane import Conjunction, InputError
from bplane.plugin import (
    Case,
    Document,
    Reader,
    event_or_error,
    find_table,
    hookimpl,
    parse_document,
)
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section
from bplane_plugins.readers.cdm_forms import other_forms

_SIGNATURE = re.compile(r'"SAT_?[12]_\w+"\s*:', re.IGNORECASE)
_COLUMN = re.compile(r"sat_?[12]_\w+$")


def read_json(text: str, source: str) -> Iterator[Case | InputError]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    is_json_lines = len(lines) > 1 and all(line.startswith('{"') for _, line in lines)
    for number, piece in lines if is_json_lines else [(0, text)]:
        for event in _events(piece, source):
            if number and isinstance(event, InputError):
                event = InputError(event.cause, source, number)
            yield event
    yield from other_forms(text, "JSON", source)


def _events(text: str, source: str) -> list[Case | InputError]:
    try:
        document = parse_document(text, source)
    except InputError as error:
        return [error]
    return [event_or_error(_event, document, *entry) for entry in document.entries()]


def read_csv(text: str, source: str) -> Iterator[Case | InputError]:
    table = find_table(text, _COLUMN.match, source)
    assert table is not None
    for line, row in table.rows():
        yield (
            row if isinstance(row, InputError) else event_or_error(_conjunction, row, source, line)
        )
    yield from other_forms(text, "CSV", source)


def _event(document: Document, where: tuple[int, ...], entry: object) -> Conjunction:
    fields = document.mapping(entry, where)
    try:
        return _conjunction(fields, document.source, None)
    except InputError as error:
        # Finding a line means parsing the file again, so it is left until there is a fault.
        named = re.match(r"(?:OBJECT(\d): )?(\w+)", error.cause)
        key = named and (f"sat{named[1]}_" if named[1] else "") + named[2].lower()
        raise document.error(error.cause, (*where, key or "")) from None


def _conjunction(fields: dict[str, Any], source: str, line: int | None) -> Conjunction:
    if "sat1_x" not in fields and any(key.startswith("sat_1_") for key in fields):
        cause = "this is a public summary, with no states or covariances; a whole CDM is needed"
        raise InputError(cause, source, line)
    message = Message(Section(source, line))
    sections = {"sat1_": message.start_object(line), "sat2_": message.start_object(line)}
    for body in sections.values():
        body.add("OBJECT", body.title, "", line)
    for key, value in fields.items():
        section, keyword = (sections[key[:5]], key[5:]) if key[:5] in sections else (None, key)
        if value is not None:
            keyword = "comment" if keyword.startswith("comment") else keyword
            unit = str(fields.get(f"{key}_unit") or "")
            (section or message.head).add(keyword, str(value), unit, line)
    return to_conjunction(message)


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="cdm-json",
            summary="Conjunction Data Messages in Space-Track's JSON",
            recognises=lambda text: bool(_SIGNATURE.search(text)),
            read=read_json,
            priority=10,
        ),
        Reader(
            name="cdm-csv",
            summary="Conjunction Data Messages in Space-Track's CSV",
            recognises=lambda text: bool(find_table(text, _COLUMN.match)),
            read=read_csv,
            priority=5,
        ),
    ]
