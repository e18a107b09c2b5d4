"""Hands a file to the reader plugin that recognises its content."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from bplane import registry
from bplane.conjunction.encounter import Encounter
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.states import Conjunction
from bplane.errors import InputError, OptionError, quoted
from bplane.text import read_text

Case = Conjunction | Encounter | Mixture


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A file format. Of the readers that recognise a text, the highest priority reads it."""

    name: str
    summary: str
    recognises: Callable[[str], bool]  # given the text
    # Given the text and the file's name. An event that is faulty comes as its error, unraised.
    read: Callable[[str, str], Iterable[Case | InputError]]
    priority: int = 0


def read_conjunctions(path: str | os.PathLike[str]) -> list[Case]:
    """Every conjunction or encounter in a file. Its content tells the format, not its name."""
    cases = []
    for event in read_events(path):
        if isinstance(event, InputError):
            raise event
        cases.append(event)
    return cases


def warnings_of(case: Case) -> list[str]:
    """What reading or building a case gave reason to warn of."""
    bodies = (case.primary, case.secondary) if isinstance(case, Conjunction) else ()
    return [*case.warnings, *(warning for body in bodies for warning in body.warnings)]


def event_or_error(read: Callable[..., Case], *arguments: object) -> Case | InputError:
    """What `read` makes of one event, or its error, so that the file's other events go on."""
    try:
        return read(*arguments)
    except InputError as error:
        return error


def read_events(path: str | os.PathLike[str]) -> list[Case | InputError]:
    """The same, with the error in place of each event that is faulty."""
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected a path, not {quoted(path)}")
    source, text = os.fspath(path), read_text(path)
    readers: dict[str, Reader] = registry.provided("readers")
    for reader in readers.values():
        if reader.recognises(text):
            if cases := list(reader.read(text, source)):
                return cases
            raise InputError("the file holds no conjunction", source)
    cause = "this is neither a CDM nor an encounter file; `bplane plugins` lists the formats"
    raise InputError(cause, source)
