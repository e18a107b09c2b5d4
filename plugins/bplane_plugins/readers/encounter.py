"""Encounter files: a direction, a miss and a covariance in the primary's body frame."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from bplane import Encounter, InputError, Mixture
from bplane.plugin import (
    Case,
    Document,
    NotNegative,
    Reader,
    Record,
    Triple,
    Vector,
    event_or_error,
    hookimpl,
    parse_document,
)

Where = tuple[str | int, ...]

_SIGNATURE = re.compile(r"""\b(direction|miss|covariance)["']?\s*:""", re.IGNORECASE)


class _Head(Record):
    direction: Vector
    name: str | None = None


class _Gaussian(Record):
    miss: Vector
    covariance: Triple[Vector]


class _Component(_Gaussian):
    weight: NotNegative


def read(text: str, source: str) -> Iterator[Case | InputError]:
    document = parse_document(text, source)
    return (event_or_error(_event, document, *entry) for entry in document.entries())


def _event(document: Document, where: tuple[int, ...], entry: object) -> Encounter | Mixture:
    fields = document.mapping(entry, where)
    head = document.record(_Head, fields, where, also_known=("miss", "covariance", "mixture"))
    name = head.name or (f"encounter {where[0] + 1}" if where else "")
    if "mixture" in fields:
        if fields.keys() & _Gaussian.model_fields.keys():
            raise document.error("give `mixture`, or `miss` and `covariance`, not both", where)
        return _mixture(document, fields["mixture"], where, head.direction, name)
    own = document.record(_Gaussian, fields, where, also_known=tuple(fields))
    with _placed(document, where):
        return Encounter(
            head.direction, own.miss, own.covariance, name=name, source=document.source
        )


def _mixture(
    document: Document, entries: object, where: Where, direction: Vector, name: str
) -> Mixture:
    at = (*where, "mixture")
    if not isinstance(entries, list):
        raise document.error("mixture must be a list of {weight, miss, covariance}", at)
    parts = [document.record(_Component, entry, (*at, k)) for k, entry in enumerate(entries)]
    for k, part in enumerate(parts):
        with _placed(document, (*at, k)):
            Encounter((1, 0, 0), part.miss, part.covariance)  # so that a fault has its own line
    with _placed(document, where, weights="mixture"):
        columns = [p.weight for p in parts], [p.miss for p in parts], [p.covariance for p in parts]
        return Mixture(direction, *columns, name=name, source=document.source)


@contextmanager
def _placed(document: Document, where: Where, **keys: str) -> Iterator[None]:
    """Give an error its line. Each of these messages begins with the argument at fault."""
    try:
        yield
    except InputError as error:
        argument = error.cause.split()[0]
        raise document.error(error.cause, (*where, keys.get(argument, argument))) from None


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
