"""Splits CCSDS messages, in KVN or XML, into blocks of keywords."""

import math
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bplane import InputError
from bplane.plugin import (
    has_xml_element,
    kvn_keywords,
    parse_number,
    quoted,
    tai_seconds,
    xml_keywords,
)
from bplane_plugins.syntax.cells import Row, number, split_row

# A combined message (NDM) may hold any of these.
_MESSAGES = ("AEM", "APM", "ACM", "OPM", "OMM", "OEM", "OCM", "CDM", "TDM", "RDM")
_VERSION = re.compile(r"CCSDS_(\w+)_VERS")
_MARKER = re.compile(r"[A-Z]+_(START|STOP)")
# Radians are outside the standard, which leaves them to an agreement between the two parties.
_UNITS = {
    **dict.fromkeys(("", "n/a", "-", "1", "dimensionless", "s", "1/s", "kg*m**2"), 1.0),
    **dict.fromkeys(("deg", "degree", "degrees", "°", "deg/s", "deg/sec", "°/s"), 1.0),
    **dict.fromkeys(("rad", "radian", "radians", "rad/s", "rad/sec"), math.degrees(1)),
    "rpm": 6.0,
}
HEADER_KEYWORDS = frozenset(
    {"COMMENT", "CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID"}
    | {"OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "TIME_SYSTEM"}
)


class Item(NamedTuple):
    """A keyword and its value; a marker, which has no value; or a line of data, with no name."""

    name: str
    text: str | None
    line: int
    attributes: dict[str, str]

    def number(self, units: Mapping[str, float] = _UNITS, largest: float = 1e9) -> float:
        """Its value, times its unit's factor. By default, that gives degrees and seconds."""
        text, _, unit = (self.text or "").lower().partition("[")
        unit = (unit.strip("] ") or self.attributes.get("units", "")).lower().replace(" ", "")
        if unit not in units:
            raise InputError(f"{self.name}: the unit {quoted(unit)} is not known", line=self.line)
        return number(text, self.line, largest) * units[unit]


class Message(NamedTuple):
    """One message of a file."""

    is_version_1: bool
    is_xml: bool
    line: int
    items: list[Item]


@dataclass
class Block:
    """Keywords that belong together, and any rows of data that follow them."""

    kind: str
    line: int
    items: list[Item] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    is_closed: bool = False

    def all(self, *names: str) -> list[Item]:
        """The keywords with any of these names, in the file's order."""
        return [item for item in self.items if item.name in names]

    def find(self, *names: str) -> Item | None:
        """The keyword that goes by one of these names. It may not have two values."""
        found = self.all(*names)
        if not found:
            return None
        first, *others = found
        for other in others:
            if (other.text or "").upper() != (first.text or "").upper():
                cause = f"{other.name} has another value on line {first.line}"
                raise InputError(cause, line=other.line)
        return first

    def label(self, *names: str) -> str:
        """A name as it is written, or ""."""
        return next((item.text or "" for item in self.all(*names)), "")

    def text(self, *names: str, default: str | None = None) -> str:
        """A value in capitals."""
        item = self.find(*names)
        if item and item.text:
            return item.text.upper()
        if default is None:
            raise InputError(f"{names[0]} is missing", line=self.line)
        return default

    def numbers(self, names: Iterable[str]) -> NDArray[np.float64]:
        """One row of values."""
        values = []
        for name in names:
            item = self.find(name)
            if item is None:
                raise InputError(f"{name} is missing", line=self.line)
            values.append(item.number())
        return np.array([values])

    def time_system(self) -> str:
        """A time system that is known."""
        system = self.text("TIME_SYSTEM")
        with self.about("TIME_SYSTEM"):
            tai_seconds("2000-01-01T00:00:00", system)
        return system

    def time(self, name: str, time_system: str) -> float:
        """A time, in `tai_seconds`."""
        text = self.text(name)
        with self.about(name):
            return tai_seconds(text, time_system)

    @contextmanager
    def about(self, *names: str) -> Iterator[None]:
        """Give an error that has no line the line and the name of a keyword."""
        try:
            yield
        except InputError as error:
            items = self.all(*names)
            if error.line or not items:
                raise
            raise InputError(f"{items[0].name}: {error.cause}", line=items[0].line) from None

    def unknown_items(self, known: Container[str]) -> list[Item]:
        """A keyword that is not the standard's may be a misspelling of one that matters."""
        return [item for item in self.items if item.name not in known]


def holds_message(text: str, kind: str) -> bool:
    """Whether a text holds a message of one kind, such as AEM."""
    version = re.search(rf"^[ \t]*CCSDS_{kind}_VERS\s*=", text, re.IGNORECASE | re.MULTILINE)
    return bool(version) or has_xml_element(text, kind)


def messages_of(text: str, source: str, kind: str) -> list[Message]:
    """The messages of one kind. Those of other kinds, and all comments, are left out."""
    is_xml = has_xml_element(text, kind)
    messages: list[Message] = []
    is_wanted = False
    for keyword in xml_keywords(text, source) if is_xml else kvn_keywords(text):
        item = Item(*keyword)
        version_keyword = _VERSION.fullmatch(item.name)
        if version_keyword or (is_xml and item.name in _MESSAGES):
            is_wanted = kind == (version_keyword[1] if version_keyword else item.name)
            version = (item.text or "") if version_keyword else item.attributes.get("version", "")
            if is_wanted:
                messages.append(Message(version.startswith(("0", "1")), is_xml, item.line, []))
        elif is_wanted and item.name != "COMMENT":
            messages[-1].items.append(item if is_xml else _with_marker_named(item))
    return messages


def _with_marker_named(item: Item) -> Item:
    """A line such as META_START becomes a name with no value, as an enclosing XML element is."""
    text = (item.text or "").upper()
    if not item.name and _MARKER.fullmatch(text):
        return item._replace(name=text, text=None)
    return item


def read_time_tags(metadata: Block) -> Callable[[str], float]:
    """Reads a comprehensive message's time tags: absolute, or in seconds from EPOCH_TZERO."""
    system = metadata.time_system()
    epoch_s = metadata.time("EPOCH_TZERO", system)

    def read_time(text: str) -> float:
        seconds = parse_number(text.partition("[")[0].strip())
        return tai_seconds(text, system) if seconds is None else epoch_s + seconds

    return read_time


def sections_of(message: Message, kinds: Container[str]) -> list[Block]:
    """A comprehensive message's header with its metadata, and then each section of these kinds."""
    blocks = [Block("META", message.line)]
    for item in message.items:
        block = blocks[-1]
        if item.text is None:
            kind = item.name.removesuffix("_START")
            if kind in kinds:
                blocks.append(Block(kind, item.line, is_closed=message.is_xml))
            elif item.name == f"{block.kind}_STOP":
                block.is_closed = True
        elif item.name in ("", "ATTLINE", "COVLINE", "TRAJLINE", "MANLINE"):
            if re.match(r"\S*\d", item.text):  # others, such as "...", hold no sample
                block.rows.append(split_row(item.line, item.text))
        else:
            block.items.append(item)
    return blocks


def usable_times(block: Block, clock: Callable[[str], float]) -> tuple[float, float]:
    """The times to which a CCSDS segment narrows its own."""
    limits = []
    for name, unlimited in (("USEABLE_START_TIME", -math.inf), ("USEABLE_STOP_TIME", math.inf)):
        names = (name, name.replace("USEABLE", "USABLE"))
        text = block.text(*names, default="")
        with block.about(*names):
            limits.append(clock(text) if text else unlimited)
    return limits[0], limits[1]


def read_count(block: Block, name: str, default: int, most_digits: int = 12) -> int:
    """A keyword's whole number."""
    text = block.text(name, default=str(default))
    if not re.fullmatch(rf"\+?\d{{1,{most_digits}}}(\.0*)?", text, re.ASCII):
        with block.about(name):
            raise InputError(f"must be a whole number, not {quoted(text)}")
    return int(float(text))
