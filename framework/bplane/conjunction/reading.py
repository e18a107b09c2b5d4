"""Hands a file to the reader plugin that recognises its content."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from bplane.conjunction.case import Case
from bplane.core import registry
from bplane.core.registry import extension_point
from bplane.errors import InputError, OptionError, quoted
from bplane.io.text import read_text


class UnknownFormatError(InputError):
    """No reader recognises the text."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A file format. Of the readers that recognise a text, the highest priority reads it.

    Attributes:
        name, summary: What `bplane plugins` lists.
        recognises: Given a file's text, tells whether it is of this format.
        read: Given the text and the file's name, gives each event. One that is faulty comes as
            its InputError, unraised.
        priority: The built-in readers have 0 to 35.
    """

    name: str
    summary: str
    recognises: Callable[[str], bool]
    read: Callable[[str, str], Iterable[Case | InputError]]
    priority: int = 0


@extension_point
def bplane_readers() -> Iterable[Reader]:
    """Return readers of conjunction and encounter files."""
    return ()


def read_conjunctions(path: str | os.PathLike[str]) -> list[Case]:
    """Read every conjunction or encounter in a file.

    Args:
        path: A file of CDMs or of encounters. Its content tells the format, not its name.

    Returns:
        A Conjunction, an Encounter or a Mixture for each event, in the file's order.

    Raises:
        InputError: If the file cannot be read, or any event in it is faulty.
        OptionError: If `path` is no path.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> alert.secondary.name, round(alert.miss_distance_m)
        ('EXAMPLE DEB', 614)
    """
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected a path, not {quoted(path)}")
    cases = []
    for event in parse_events(read_text(path), os.fspath(path)):
        if isinstance(event, InputError):
            raise event
        cases.append(event)
    return cases


def event_or_error(read: Callable[..., Case], *arguments: object) -> Case | InputError:
    """Read one event, so that its fault does not stop the file's other events.

    Args:
        read: A function that makes a case, or raises InputError.
        *arguments: What it is called with.

    Returns:
        The case, or the error.

    Example:
        >>> print(event_or_error(bplane.Encounter, [1, 0], [0, 0, 0], None).cause.split()[0])
        direction
    """
    try:
        return read(*arguments)
    except InputError as error:
        return error


def parse_events(text: str, source: str) -> list[Case | InputError]:
    """Every event in a text, with the error in place of each that is faulty."""
    readers = bplane_readers.provided()
    for reader in readers.values():
        if registry.recognises(reader, text):
            cases = list(reader.read(text, source))
            if not cases:
                raise InputError("the file holds no conjunction", source)
            return cases
    cause = "this is neither a CDM nor an encounter file; `bplane plugins` lists the formats"
    raise UnknownFormatError(cause, source)
