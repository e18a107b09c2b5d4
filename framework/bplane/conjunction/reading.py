"""Hands a file to the reader plugin that recognises its content."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from bplane import registry
from bplane.conjunction.encounter import Encounter
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.states import Conjunction
from bplane.errors import InputError
from bplane.text import read_text

Case = Conjunction | Encounter | Mixture


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A file format. Of the readers that recognise a text, the highest priority reads it."""

    name: str
    summary: str
    recognises: Callable[[str], bool]  # given the text
    read: Callable[[str, str], Iterable[Case]]  # given the text, and the file's name for errors
    priority: int = 0


def read_conjunctions(path: str | os.PathLike[str]) -> list[Case]:
    """Every conjunction or encounter in a file. Its content tells the format, not its name."""
    source, text = os.fspath(path), read_text(path)
    readers: dict[str, Reader] = registry.provided("readers")
    for reader in readers.values():
        if reader.recognises(text):
            if cases := list(reader.read(text, source)):
                return cases
            raise InputError("the file holds no conjunction", source)
    cause = "this is neither a CDM nor an encounter file; `bplane plugins` lists the formats"
    raise InputError(cause, source)
