"""Encounter files: a direction, a miss and a covariance in the primary's body frame."""

import re
from collections.abc import Iterator

from bplane import Encounter, InputError
from bplane.plugin import Reader, Record, Triple, Vector, hookimpl, parse_document

_SIGNATURE = re.compile(r"""\b(direction|miss|covariance)["']?\s*:""", re.IGNORECASE)


class _Entry(Record):
    direction: Vector
    miss: Vector
    covariance: Triple[Vector]
    name: str | None = None


def read(text: str, source: str) -> Iterator[Encounter]:
    document = parse_document(text, source)
    for where, fields in document.entries():
        entry = document.record(_Entry, fields, where)
        name = entry.name or (f"encounter {where[0] + 1}" if where else "")
        try:
            yield Encounter(entry.direction, entry.miss, entry.covariance, name=name, source=source)
        except InputError as error:
            # Each of Encounter's messages begins with the key at fault.
            raise document.error(error.cause, (*where, error.cause.split()[0])) from None


@hookimpl
def bplane_readers() -> list[Reader]:
    return [
        Reader(
            name="encounter",
            summary="Direction, miss and covariance in the body frame, as YAML or JSON",
            recognises=lambda text: bool(_SIGNATURE.search(text)),
            read=read,
        )
    ]
