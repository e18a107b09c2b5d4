"""A plain table of times and quaternions, as CSV."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from bplane import Diagnostic, InputError
from bplane.plugin import (
    AttitudeReader,
    AttitudeSegment,
    Table,
    find_table,
    hookimpl,
    quoted,
)
from bplane_plugins.attitude import rotations
from bplane_plugins.attitude.headings import NO_SAMPLES, or_its_fault, with_motion
from bplane_plugins.attitude.rows import read_rows
from bplane_plugins.syntax.cells import Row
from bplane_plugins.syntax.dates import GREGORIAN_SYSTEMS, read_date

_TIME = re.compile(
    r"(?:time|epoch|date|datetime|date_time|timestamp|t)(?:_(?P<system>[a-z1]+))?"
    r"|(?P<alone>utc|tai|gps)(?:_time)?"
)
_COMPONENT = re.compile(r"(?:q|quat|quaternion)_?([0-4xyzwcs])")
# The names of x, y, z and the scalar.
_COMPONENT_SETS = ("xyzw", "xyzs", "xyz0", "123c", "123s", "1230", "1234")
_RATE = re.compile(r"(?:w|omega|angvel|rate)_?([xyz])(?:_(deg|rad)(?:[_/]|_per_)s)?")
_SETTINGS = ("frame", "time_system", "object_name", "object_id")
_FRAME_ALIASES = ("ref_frame", "reference_frame", "ref_frame_a")
_SETTING_LINE = re.compile(
    r"[#\s\"]*(frame|time[ _]system|object[ _]name|object[ _]id)\s*[:=,;\t]+([^,;\t\"]+)",
    re.IGNORECASE,
)

_FRAME_ASSUMED = Diagnostic.invalid(
    "attitude-frame-assumed",
    'the frame was taken to be EME2000; state it in a column "frame", or as "# frame: EME2000"',
)
_ORDER_ASSUMED = Diagnostic.invalid(
    "attitude-order-assumed",
    "q4 was taken to be the scalar, though in some tools it is q1; name them qx, qy, qz and qw",
)


Line = tuple[int, dict[str, str]]  # its number, and its cells by column


class _Layout(NamedTuple):
    """What the columns hold."""

    time: str
    numbers: list[str]  # x, y, z and the scalar, then any rates
    rate_scale: float  # to degrees
    diagnostics: list[Diagnostic]


class _Settings(NamedTuple):
    """What a column gives for each row, or a line above the header for all."""

    frame: str = ""
    time_system: str = ""
    object_name: str = ""
    object_id: str = ""


def recognises(text: str) -> bool:
    """Whether there is a header with a quaternion's components."""
    table = find_table(text, _is_column)
    return bool(table and sum(bool(_COMPONENT.fullmatch(name)) for name in table.columns) > 1)


def read(text: str, source: str) -> Iterator[AttitudeSegment]:
    """A segment for each object, and another wherever its frame changes."""
    table = find_table(text, _is_column, source)
    if table is None:
        raise InputError("the table has no header", source)
    columns = ["frame" if name in _FRAME_ALIASES else name for name in table.columns]
    table = replace(table, columns=columns)
    try:
        layout = _layout(table)
    except InputError as error:
        raise InputError(error.cause, source, table.line) from None
    for settings, lines in _runs(table, _stated_above(text, table, layout)):
        heading = AttitudeSegment(
            designators=(settings.object_id,) if settings.object_id else (),
            object_name=settings.object_name,
            line=lines[0][0],
            fault=NO_SAMPLES,
        )
        yield or_its_fault(heading, partial(_segment, table, layout, settings, lines, heading))


def _is_column(name: str) -> bool:
    return bool(_COMPONENT.fullmatch(name) or _TIME.fullmatch(name))


def _layout(table: Table) -> _Layout:
    times = [name for name in table.columns if _TIME.fullmatch(name) and name not in _SETTINGS]
    if len(times) != 1:
        raise InputError(f'the table must have one column "time", not {len(times)}')
    components = {match[1]: match[0] for match in map(_COMPONENT.fullmatch, table.columns) if match}
    order = next((each for each in _COMPONENT_SETS if set(each) == set(components)), None)
    if order is None:
        raise InputError("the quaternion's columns must be qx, qy, qz and qw, or q0 to q3")
    rates = sorted(filter(None, map(_RATE.fullmatch, table.columns)), key=lambda match: match[1])
    units = {match[2] or "deg" for match in rates}
    if rates and ([match[1] for match in rates] != ["x", "y", "z"] or len(units) > 1):
        raise InputError("the rates' columns must be wx, wy and wz, in one unit")
    numbers = [components[name] for name in order] + [match[0] for match in rates]

    diagnostics = [_ORDER_ASSUMED] if order == "1234" else []
    unused = [name for name in table.columns if name and name not in (*times, *numbers, *_SETTINGS)]
    if unused:
        note = f"these columns were ignored: {', '.join(unused)}"
        diagnostics.append(Diagnostic.note("attitude-data-unused", note))
    return _Layout(times[0], numbers, math.degrees(1) if "rad" in units else 1.0, diagnostics)


def _stated_above(text: str, table: Table, layout: _Layout) -> dict[str, str]:
    """The settings in the lines above the header, and the time system in the time's name."""
    stated = {}
    for line in text.split("\n", table.line)[: table.line - 1]:
        match = _SETTING_LINE.match(line)
        if match:
            stated[match[1].lower().replace(" ", "_")] = match[2].strip()
    time = _TIME.fullmatch(layout.time)
    if time and (time["system"] or time["alone"]):
        named = time["system"] or time["alone"]
        _require_one_clock(stated.get("time_system", ""), named, table.source, table.line)
        stated["time_system"] = named
    return stated


def _require_one_clock(first: str, second: str, source: str, line: int) -> None:
    if first and second and _time_system(first) != _time_system(second):
        cause = f"the time system is given both as {quoted(first)} and as {quoted(second)}"
        raise InputError(cause, source, line)


def _time_system(name: str) -> str:
    system = name.upper() or "UTC"
    return GREGORIAN_SYSTEMS.get(system, system)


def _runs(table: Table, stated: dict[str, str]) -> Iterator[tuple[_Settings, list[Line]]]:
    by_object: dict[tuple[str, str], list[tuple[_Settings, Line]]] = {}
    for line, cells in table.rows():
        if isinstance(cells, InputError):
            raise cells
        _require_one_clock(
            stated.get("time_system", ""), cells.get("time_system", ""), table.source, line
        )
        settings = _Settings(*(cells.get(name) or stated.get(name, "") for name in _SETTINGS))
        of_object = by_object.setdefault((settings.object_name, settings.object_id), [])
        of_object.append((settings, (line, cells)))
    for of_object in by_object.values():
        for settings, run in groupby(of_object, key=lambda pair: pair[0]):
            yield settings, [each for _, each in run]


def _segment(
    table: Table, layout: _Layout, settings: _Settings, lines: list[Line], heading: AttitudeSegment
) -> AttitudeSegment:
    clock = partial(read_date, time_system=_time_system(settings.time_system))
    clock("2000-01-01T00:00:00")  # refuses an unknown time system
    rows = []
    for line, cells in lines:
        numbers = [repr(table.number(cells, name, line)) for name in layout.numbers]
        rows.append(Row(line, cells.get(layout.time, ""), numbers))
    with suppress(InputError):  # `read_rows` gives the line of a bad time
        if clock(rows[0].time) > clock(rows[-1].time):
            rows.reverse()  # a spreadsheet with the latest on top
    samples = read_rows(rows, len(layout.numbers), clock)
    with samples.placing_faults():
        motion = rotations.from_quaternions(samples.values[:, :4])
    rates = samples.values[:, 4:] * layout.rate_scale
    return with_motion(
        heading,
        motion._replace(rates=rates if rates.size else None),
        frame=settings.frame or "EME2000",
        times_s=samples.times_s,
        diagnostics=(*layout.diagnostics, *([] if settings.frame else [_FRAME_ASSUMED])),
    )


@hookimpl
def bplane_attitude_readers() -> list[AttitudeReader]:
    return [
        AttitudeReader(
            name="csv",
            summary="A table of times and quaternions",
            recognises=recognises,
            read=read,
            priority=-10,
        )
    ]
