"""A CDM's keywords, whichever form they came in, and their reading as numbers and times."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from bplane import InputError
from bplane.plugin import parse_number, parse_time, quoted

_ABSENT = {"", "NAN", "N/A", "NA", "NULL", "NIL", "NONE"}
_COMMENT = re.compile(r"(?:([^=:]*)[=:]|((?:combined )?HBR) (?=\s*\d))(.*)", re.IGNORECASE)
_BARE_UNIT = re.compile(r"([-+\d.eE]*\d) *([ck]?m(?:[*^/\d]|\bs\b)*)")


class Field(NamedTuple):
    """One keyword's text, its unit if it has one, and its line."""

    text: str
    unit: str
    line: int | None


@dataclass
class Section:
    """The head of a message, or one of its two objects."""

    source: str
    line: int | None
    title: str = ""
    fields: dict[str, list[Field]] = field(default_factory=dict)

    def add(self, keyword: str, text: str, unit: str, line: int | None) -> None:
        """Keep a keyword. A comment such as `HBR = 15 [m]` is kept as `COMMENT HBR`."""
        keyword = keyword.upper()
        if keyword == "COMMENT":
            if not (comment := _COMMENT.fullmatch(text.lstrip("= "))):
                return
            name, text = comment[1] or comment[2], comment[3]
            keyword = "COMMENT " + "_".join(name.upper().split()).removeprefix("COMBINED_")
        self.fields.setdefault(keyword, []).append(Field(text.strip(), unit.strip(), line))

    def error(self, cause: str, keyword: str = "") -> InputError:
        """An error at the keyword's line, or at the section's if the keyword is not there."""
        line = self.fields[keyword][-1].line if keyword in self.fields else self.line
        return InputError(f"{self.title}: {cause}" if self.title else cause, self.source, line)

    def has(self, keyword: str) -> bool:
        """Whether the keyword is there with a value: not blank, NaN or N/A."""
        fields = self.fields.get(keyword, ())
        return any(_without_unit(item)[0].upper() not in _ABSENT for item in fields)

    def label(self, keyword: str) -> str:
        """A name, or nothing."""
        return self.fields[keyword][0].text if keyword in self.fields else ""

    def required(self, keyword: str) -> Field:
        """A keyword that we use, which must have one value."""
        if not self.has(keyword):
            fault = "has no value" if keyword in self.fields else "is missing"
            raise self.error(f"{keyword} {fault}", keyword)
        if (
            len(self.fields[keyword]) > 1
            and len({(item.text, item.unit) for item in self.fields[keyword]}) > 1
        ):
            raise self.error(f"{keyword} is given twice, with different values", keyword)
        return self.fields[keyword][0]

    def number(self, keyword: str, units: Mapping[str, float]) -> float:
        """A value in SI. `units` holds each unit's factor, the standard's own unit first."""
        text, unit = _without_unit(self.required(keyword))
        if (value := parse_number(text)) is None:
            hint = "; write decimals with a point" if re.fullmatch(r"[-+\d.]+,\d\S*", text) else ""
            raise self.error(f"{keyword} is not a number: {quoted(text)}{hint}", keyword)
        factors = {_spelling(name): factor for name, factor in units.items()}
        factor = factors.get(_spelling(unit or next(iter(units))))
        if factor is None:
            cause = f"{keyword} has the unknown unit {quoted(unit)}; use {' or '.join(units)}"
            raise self.error(cause, keyword)
        value *= factor
        if not abs(value) < 1e30:
            raise self.error(f"{keyword} is too large: {quoted(text)}", keyword)
        return value

    def time(self, keyword: str) -> datetime:
        """A UTC time, by month and day or by day of the year."""
        text = self.required(keyword).text
        try:
            return parse_time(text)
        except InputError as error:
            raise self.error(f"{keyword} {error.cause}", keyword) from None


@dataclass
class Message:
    """One CDM."""

    head: Section
    objects: list[Section] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def start_object(self, line: int | None) -> Section:
        """Begin the next object's section."""
        self.objects.append(Section(self.head.source, line, f"OBJECT{len(self.objects) + 1}"))
        return self.objects[-1]

    @property
    def current(self) -> Section:
        """The section being read."""
        return self.objects[-1] if self.objects else self.head


def _without_unit(item: Field) -> tuple[str, str]:
    text, bracket, unit = item.text.partition("[")
    if bracket and unit.endswith("]"):
        return text.strip(), unit[:-1].strip()
    bare = _BARE_UNIT.fullmatch(item.text)
    return (bare[1], bare[2]) if bare else (item.text, item.unit)


@lru_cache(maxsize=256)
def _spelling(unit: str) -> str:
    """One spelling for m**2, m^2, m² and M2."""
    return re.sub(r"[\s*^]", "", unit.lower()).replace("²", "2").replace("sec", "s")
