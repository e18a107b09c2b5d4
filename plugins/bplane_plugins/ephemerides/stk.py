"""STK's ephemeris file, .e, in its Cartesian formats."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from bplane import Diagnostic, InputError
from bplane.plugin import (
    METRES_PER_UNIT,
    EphemerisReader,
    EphemerisSegment,
    StateCovariance,
    hookimpl,
    quoted,
)
from bplane_plugins.ephemerides import tables
from bplane_plugins.syntax import stk
from bplane_plugins.syntax.blocks import Block, Item, read_count
from bplane_plugins.syntax.cells import Row, split_cells

_BEGIN = re.compile(r"^[ \t]*BEGIN[ \t]+Ephemeris\b", re.IGNORECASE | re.MULTILINE)
# The numbers after the time, in each format.
_STATES = {"EphemerisTimePos": 3, "EphemerisTimePosVel": 6, "EphemerisTimePosVelAcc": 9}
_COVARIANCES = {"CovarianceTimePos": 6, "CovarianceTimePosVel": 21}
_FORMAT = re.compile(r"(EPHEMERIS|COVARIANCE)\w*TIME\w*|STATEERRORTRANSITION")
_UNITS = {"Meters": "m", "Kilometers": "km", "Feet": "ft", "m": "m", "km": "km", "ft": "ft"}
_STATE_FRAMES = stk.ANYWHERE | stk.OF_THE_EARTH | stk.OF_AN_EPOCH
_COVARIANCE_FRAMES = _STATE_FRAMES | stk.OF_THE_ORBIT | {"NTC": "NTW"}
_USED = {
    *("NUMBEROFEPHEMERISPOINTS", "NUMBEROFCOVARIANCEPOINTS", "SCENARIOEPOCH", "TIMEFORMAT"),
    *("CENTRALBODY", "COORDINATESYSTEM", "COORDINATESYSTEMEPOCH", "DISTANCEUNIT", "TIMESCALE"),
    *("COVARIANCEFORMAT", "COVARIANCECOORDINATESYSTEM", "COVARIANCECOORDINATESYSTEMEPOCH"),
}
# These only guide STK's own interpolation and messages.
_HARMLESS = {
    *("INTERPOLATIONMETHOD", "INTERPOLATIONORDER", "INTERPOLATIONSAMPLESM1", "BLOCKINGFACTOR"),
    *("COVARIANCEINTERPOLATIONMETHOD", "MESSAGELEVEL", "COMPUTEVELOCITY", "SMOOTHDATA"),
    *("TRENDINGCONTROLSTEP", "STATEERRORTRANSITIONREFERENCEEPOCH"),
}


@dataclass
class _File:
    """The keywords, and a block of rows for each format that follows them."""

    header: Block
    tables: list[Block] = field(default_factory=list)

    def table(self, formats: dict[str, int], prefix: str) -> tuple[Block, int] | None:
        """The one table whose format starts so, and the numbers after each of its times."""
        found = [each for each in self.tables if each.kind.upper().startswith(prefix)]
        if len(found) > 1:
            raise InputError(f"{found[1].kind} is a second table of its kind", line=found[1].line)
        for block in found:
            for name, width in formats.items():
                if name.upper() == block.kind.upper():
                    return block, width
            cause = f"{quoted(block.kind)} is not read. The formats are: {', '.join(formats)}."
            raise InputError(cause, line=block.line)
        return None


def read(text: str, source: str) -> Iterator[EphemerisSegment]:
    """A segment for each BEGIN Ephemeris. A repeated time marks an impulse within it."""
    for file in _files(text):
        try:
            yield _segment(file)
        except InputError as error:
            raise InputError(error.cause, source, error.line or file.header.line) from None


def _files(text: str) -> list[_File]:
    files: list[_File] = []
    is_in_a_group = False  # of times, such as SegmentBoundaryTimes, which the rows show anyway
    for line, content in enumerate(text.split("\n"), 1):
        words = split_cells(content.partition("#")[0])
        first = words[0].upper() if words else ""
        second = " ".join(words[1:]).upper()
        if (first, second) == ("BEGIN", "EPHEMERIS"):
            files.append(_File(Block("", line)))
        elif not (first and files) or files[-1].header.is_closed:
            continue
        elif first == "END":
            files[-1].header.is_closed = second == "EPHEMERIS"
            is_in_a_group = False
        elif _FORMAT.fullmatch(second if first == "BEGIN" else first):
            files[-1].tables.append(Block(words[-1], line))
        elif first == "BEGIN" or is_in_a_group:
            is_in_a_group = True
        elif files[-1].tables and not first[0].isalpha():
            files[-1].tables[-1].rows.append(Row(line, "", words))
        else:
            files[-1].header.items.append(Item(first, " ".join(words[1:]), line, {}))
    return files


def _segment(file: _File) -> EphemerisSegment:
    header = file.header
    found = file.table(_STATES, "EPHEMERIS")
    if found is None:
        raise InputError("the format, such as EphemerisTimePosVel, is missing")
    block, width = found
    diagnostics = tables.check_keywords(header, _USED | _HARMLESS)
    if not header.is_closed:
        del file.tables[-1].rows[-1:]
        diagnostics.append(tables.cut_short())
    if header.text("TIMESCALE", default="TAI") not in ("TAI", "UTC"):
        with header.about("TIMESCALE"):
            raise InputError(f"{quoted(header.text('TIMESCALE'))} is not read; export in UTC")

    length = stk.words_in_a_time(header)
    rows = [
        Row(row.line, " ".join(row.numbers[:length]), row.numbers[length:]) for row in block.rows
    ]
    count = read_count(header, "NUMBEROFEPHEMERISPOINTS", default=len(rows))
    if count < len(rows):
        note = f"as in STK, only the first {count} rows were read: see NumberOfEphemerisPoints"
        diagnostics.append(Diagnostic.note("ephemeris-data-unused", note))
    with header.about("DISTANCEUNIT"):
        unit = stk.spelt(header.text("DISTANCEUNIT", default="M"), "unit", list(_UNITS))
    frame, frame_epoch_s = _frame(header, "CoordinateSystem", _STATE_FRAMES)
    if not header.all("COORDINATESYSTEM"):
        message = "it states no CoordinateSystem, so it was taken as Fixed, as in STK"
        diagnostics.append(Diagnostic.note("ephemeris-frame-assumed", message))
    covariances = _covariances(file)
    for what, held in (("Ephemeris", len(rows)), ("Covariance", len(covariances))):
        stated = read_count(header, f"NUMBEROF{what.upper()}POINTS", default=held)
        if held < stated:
            sign = f"its NumberOf{what}Points is {stated:,}, but it has {held:,}"
            diagnostics.append(tables.cut_short(sign))
    if covariances and _UNITS[unit] != "m":
        message = (
            f"its covariance was taken in metres, though its DistanceUnit is {unit}; "
            "programs differ on this, so export it in metres"
        )
        diagnostics.append(Diagnostic.invalid("ephemeris-units-assumed", message))
    return EphemerisSegment(
        times_s=tables.times_of(rows[:count], stk.read_clock(header)),
        states=tables.states_of(rows[:count], [width]) * METRES_PER_UNIT[_UNITS[unit]],
        frame=frame,
        frame_epoch_s=frame_epoch_s,
        centre=header.text("CENTRALBODY", default="EARTH"),
        covariances=covariances,
        line=header.line,
        diagnostics=tuple(diagnostics),
    )


def _frame(header: Block, keyword: str, frames: dict[str, str]) -> tuple[str, float | None]:
    text = header.text(keyword.upper(), default="FIXED")
    with header.about(keyword.upper()):
        name = stk.spelt(text, "frame", list(frames))
        if name == "AlignmentAtEpoch":
            raise InputError(f"{name} is not read; export in ICRF")
    epoch_s = stk.read_epoch(header, f"{keyword}Epoch") if name in stk.OF_AN_EPOCH else None
    return frames[name], epoch_s


def _covariances(file: _File) -> list[StateCovariance]:
    found = file.table(_COVARIANCES, "COVARIANCE")
    if found is None:
        return []
    header = file.header
    has_own_frame = header.all("COVARIANCECOORDINATESYSTEM")
    keyword = "CovarianceCoordinateSystem" if has_own_frame else "CoordinateSystem"
    frame, frame_epoch_s = _frame(header, keyword, _COVARIANCE_FRAMES)
    shape = header.text("COVARIANCEFORMAT", default="LT")
    with header.about("COVARIANCEFORMAT"):
        shape = stk.spelt(shape, "format", ["LowerTriangular", "UpperTriangular", "LT", "UT"])
    rows = _unwrapped(*found, stk.words_in_a_time(header), header.is_closed)
    rows = rows[: read_count(header, "NUMBEROFCOVARIANCEPOINTS", default=len(rows))]
    times_s = tables.times_of(rows, stk.read_clock(header))
    matrices = [
        tables.from_triangle(tables.numbers_of(row), row.line, shape.startswith("U"))
        for row in rows
    ]
    return [
        StateCovariance(time_s, matrix, frame, frame_epoch_s, row.line)
        for row, time_s, matrix in zip(rows, times_s.tolist(), matrices, strict=True)
    ]


def _unwrapped(block: Block, width: int, words_in_a_time: int, is_whole: bool) -> list[Row]:
    """A covariance may run over several lines, but the next starts on a new one."""
    rows = []
    words: list[str] = []
    line = block.line
    for row in block.rows:
        line = line if words else row.line
        words += row.numbers
        if len(words) > words_in_a_time + width:
            break
        if len(words) == words_in_a_time + width:
            rows.append(Row(line, " ".join(words[:words_in_a_time]), words[words_in_a_time:]))
            words = []
    if words and (is_whole or len(words) > words_in_a_time + width):
        raise InputError(f"expected a time and {width} numbers in this covariance", line=line)
    return rows


@hookimpl
def bplane_ephemeris_readers() -> list[EphemerisReader]:
    return [
        EphemerisReader(
            name="stk",
            summary="STK's ephemeris files, .e",
            recognises=lambda text: bool(_BEGIN.search(text)),
            read=read,
        )
    ]
