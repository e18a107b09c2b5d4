"""CDMs as `KEYWORD = value [unit]` text."""

import re
from collections.abc import Iterator

from bplane import InputError
from bplane.plugin import Case, Reader, event_or_error, hookimpl, kvn_keywords
from bplane_plugins.readers.cdm import to_conjunction
from bplane_plugins.readers.cdm_fields import Message, Section
from bplane_plugins.readers.cdm_forms import other_forms

_SIGNATURE = re.compile(r"^[ \t]*(CCSDS_CDM_VERS|TCA|OBJECT)[ \t]*=", re.IGNORECASE | re.MULTILINE)
_OPENERS = {"CCSDS_CDM_VERS", "CREATION_DATE", "TCA"}  # after an object, these begin a message
_GLUED = re.compile(r"CCSDS_CDM_VERS\s*=")  # to the last line of a file with no final newline
_SIZE = re.compile(r"\bHBR\b|RADIUS", re.IGNORECASE)


def read(text: str, source: str) -> Iterator[Case | InputError]:
    yield from (event_or_error(to_conjunction, message) for message in _messages(text, source))
    yield from other_forms(text, "KVN", source)


def _messages(text: str, source: str) -> Iterator[Message]:
    message = None
    comments: list[tuple[str, int]] = []  # held until it is known which message they are in
    for keyword, value, number in _keywords(text):
        if keyword == "COMMENT":
            comments.append((value, number))
            continue
        doubts: list[str] = []
        if message and keyword in _OPENERS and _is_over(message, keyword):
            if not message.objects:
                _add_comments(message, comments)
            doubts = [
                f"the size on line {line} stands between two messages, and was given to the later"
                for comment, line in comments
                if _SIZE.search(comment)
            ]
            message.warnings += doubts
            yield message
            message = None
        message = message or Message(Section(source, number), warnings=doubts)
        if comments:
            _add_comments(message, comments)
        if keyword == "OBJECT":
            message.start_object(number)
        message.current.add(keyword, value, "", number)
    if message:
        _add_comments(message, comments)
        yield message


def _is_over(message: Message, opener: str) -> bool:
    """Whether this keyword begins another message, as it does after one that was cut short."""
    return bool(message.objects) or (opener == "CCSDS_CDM_VERS" and opener in message.head.fields)


def _add_comments(message: Message, comments: list[tuple[str, int]]) -> None:
    for comment, number in comments:
        message.current.add("COMMENT", comment, "", number)
    comments.clear()


def _keywords(text: str) -> Iterator[tuple[str, str, int]]:
    for keyword, value, number, _ in kvn_keywords(text):
        own, *glued = _GLUED.split(value) if value and "CCSDS" in value else [value or ""]
        if keyword:  # or else it is a title, a signature, or a rule between messages
            yield keyword, own.strip(), number
        for version in glued:
            yield "CCSDS_CDM_VERS", version, number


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
