"""The modified ITC format, in which operators send ephemerides to Space-Track, and Starlink's are.

A point is a time and a state in km and km/s, and then three lines with the lower triangle of its
covariance. Only the file's name tells the object and the frame.
"""

import re
from collections.abc import Iterator
from pathlib import PurePath

from bplane import Diagnostic, InputError
from bplane.plugin import (
    EphemerisReader,
    EphemerisSegment,
    StateCovariance,
    hookimpl,
    known_frame,
    quoted,
    tai_seconds,
)
from bplane_plugins.ephemerides import tables
from bplane_plugins.ephemerides.tables import METRES_A_KM
from bplane_plugins.syntax.cells import Row, split_cells

_TIME = re.compile(r"((?:\d\d)?\d\d)([0-3]\d\d)([0-2]\d)([0-5]\d)([0-6]\d(?:\.\d*)?)", re.ASCII)
_POINT = re.compile(
    r"^[ \t]*(?:\d{11}|\d{13})(?:[.,]\d*)?(?:[ \t,;]+[-+.\d][^\s;]*){6}[ \t,;]*$", re.MULTILINE
)
_FILE_NAME = re.compile(r"(?P<frame>[A-Za-z]+\d*)_(?P<number>\d+)_(?P<name>[^_]*)_")
_MEME = "MEME"  # mean equator and mean equinox, of J2000
_TRIANGLE = 21
_IN_THE_HEADER = r"{}: ?(\d{{4}}-\d\d-\d\d)[ T](\d\d:[\d:.]+)"


def read(text: str, source: str) -> Iterator[EphemerisSegment]:
    """The file's one segment."""
    header, points, triangles = _split(text)
    diagnostics = []
    if len(points) > 1 and not text[-1].isspace() and _may_be_cut(points, triangles):
        del points[-1], triangles[-1]
        diagnostics.append(tables.cut_short())
    times_s = tables.times_of(points, _read_time)
    states = tables.states_of(points, [6]) * METRES_A_KM
    start, stop = (_stated_time(header, name) for name in ("ephemeris_start", "ephemeris_stop"))
    diagnostics += tables.check_span(times_s, start, stop, tai_seconds)

    covariances = []
    if any(triangles):
        covariance_frame = _covariance_frame(header, points[0].line)
        for point, time_s, rows in zip(points, times_s.tolist(), triangles, strict=True):
            values = [value for row in rows for value in tables.numbers_of(row)]
            if len(values) != _TRIANGLE:
                cause = f"this point's covariance has {len(values)} numbers, and not {_TRIANGLE}"
                raise InputError(cause, line=point.line)
            matrix = tables.from_triangle(values, point.line) * METRES_A_KM**2
            covariances.append(StateCovariance(time_s, matrix, covariance_frame, line=point.line))

    named = _FILE_NAME.match(PurePath(source).name)
    frame = _state_frame(named["frame"]) if named else None
    if frame is None:
        message = f"its name does not start with {_MEME}_, but its states were taken to be EME2000"
        diagnostics.append(Diagnostic.note("ephemeris-frame-assumed", message))
    yield EphemerisSegment(
        times_s=times_s,
        states=states,
        frame=frame or "EME2000",
        covariances=covariances,
        object_name=named["name"] if named else "",
        designators=(named["number"],) if named else (),
        created_s=tables.time_if_readable(_stated_time(header, "created")),
        diagnostics=tuple(diagnostics),
    )


def _stated_time(header: list[tuple[int, str]], name: str) -> str:
    found = re.search(_IN_THE_HEADER.format(name), " ".join(text for _, text in header))
    return "T".join(found.groups()) if found else ""


def _split(text: str) -> tuple[list[tuple[int, str]], list[Row], list[list[Row]]]:
    """The lines of the header, the points, and the rows of each point's covariance."""
    header: list[tuple[int, str]] = []
    points: list[Row] = []
    triangles: list[list[Row]] = []
    for line, content in enumerate(text.split("\n"), 1):
        cells = split_cells(content.partition("#")[0])
        if not cells or cells[0].startswith("```"):
            continue
        if _TIME.fullmatch(cells[0].replace(",", ".")):
            points.append(Row(line, cells[0], cells[1:]))
            triangles.append([])
        elif points:
            triangles[-1].append(Row(line, "", cells))
        else:
            header.append((line, " ".join(cells)))
    return header, points, triangles


def _may_be_cut(points: list[Row], triangles: list[list[Row]]) -> bool:
    """Whether the last point has fewer numbers than the one before, or a shorter last number."""
    before, last = (
        [cell.lstrip("+-") for row in (points[at], *triangles[at]) for cell in row.numbers]
        for at in (-2, -1)
    )
    return len(last) < len(before) or len(last[-1]) < len(before[-1])


def _read_time(text: str) -> float:
    match = _TIME.fullmatch(text.replace(",", "."))
    assert match is not None
    year, day, hour, minute, second = match.groups()
    return tai_seconds(f"{year if len(year) == 4 else '20' + year}-{day}T{hour}:{minute}:{second}")


def _state_frame(word: str) -> str | None:
    if word.upper() == _MEME:
        return "EME2000"
    try:
        known_frame(word)
    except InputError:
        return None
    return word  # its plain name would not tell PEF from ITRF, nor RTN_ROTATING from RTN


def _covariance_frame(header: list[tuple[int, str]], first_point_line: int) -> str:
    line, text = header[-1] if header else (first_point_line, "")
    frame = _state_frame(text)
    if frame is None:
        cause = f"the header must end with the covariance's frame, such as UVW, not {quoted(text)}"
        raise InputError(cause, line=line)
    return frame


@hookimpl
def bplane_ephemeris_readers() -> list[EphemerisReader]:
    return [
        EphemerisReader(
            name="modified-itc",
            summary="Space-Track's and Starlink's modified ITC",
            recognises=lambda text: bool(_POINT.search(text[:10_000])),
            read=read,
            priority=-5,
        )
    ]
