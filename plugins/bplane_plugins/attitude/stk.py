"""STK's attitude file, .a. Its rotations go from the coordinate axes to the body."""

import re
from collections.abc import Iterator
from typing import Literal

from bplane import Diagnostic, InputError
from bplane.plugin import AttitudeReader, AttitudeSegment, hookimpl, quoted, unknown
from bplane_plugins.attitude import rotations
from bplane_plugins.attitude.file_checks import check_closed, check_keywords
from bplane_plugins.attitude.rotations import Motion
from bplane_plugins.attitude.rows import Samples, read_rows
from bplane_plugins.attitude.stk_header import read_axes
from bplane_plugins.syntax.blocks import Block, Item, read_count
from bplane_plugins.syntax.cells import Row, split_cells
from bplane_plugins.syntax.stk import read_clock, words_in_a_time

_BEGIN = re.compile(r"^[ \t]*BEGIN[ \t]+Attitude\b", re.IGNORECASE | re.MULTILINE)
_FORMAT_PREFIX = "ATTITUDETIME"
# The numbers in a row of each format.
_WIDTHS = {
    "Quaternions": 4,
    "QuatScalarFirst": 4,
    "QuatAngVels": 7,
    "EulerAngles": 3,
    "EulerAnglesAndRates": 6,
    "YPRAngles": 3,
    "YPRAnglesAndRates": 6,
    "DCM": 9,
    "DCMAngVels": 12,
}
_USED = {
    *("NUMBEROFATTITUDEPOINTS", "SCENARIOEPOCH", "TIMEFORMAT", "SEQUENCE", "CENTRALBODY"),
    *("COORDINATEAXES", "COORDINATEAXESEPOCH", "INTERPOLATIONMETHOD", "INTERPOLATIONORDER"),
}
# These cannot change an attitude that lies among the samples of the formats above.
_HARMLESS = {
    *("BLOCKINGFACTOR", "MESSAGELEVEL", "ATTITUDEDEVIATIONS", "REPEATPATTERN"),
    *("INITIALQUATERNION", "INITIALEULERANGLE", "INITIALYPRANGLE", "TRENDINGCONTROLSTEP"),
}


def read(text: str, source: str) -> Iterator[AttitudeSegment]:
    """A segment for each BEGIN Attitude."""
    for block in _blocks(text):
        try:
            yield _segment(block)
        except InputError as error:
            raise InputError(error.cause, source, error.line or block.line) from None


def _blocks(text: str) -> list[Block]:
    """Each block's kind is its format, and its rows are split after their first word."""
    blocks: list[Block] = []
    inner = ""  # the name of a group within the block
    for line, content in enumerate(text.split("\n"), 1):
        words = split_cells(content.partition("#")[0])
        first = words[0].upper() if words else ""
        second = " ".join(words[1:]).upper()
        if (first, second) == ("BEGIN", "ATTITUDE"):
            blocks.append(Block("", line))
        elif not (first and blocks) or blocks[-1].is_closed:
            continue
        elif first == "END":
            blocks[-1].is_closed = second == "ATTITUDE"
            inner = ""
        elif first == "BEGIN":
            inner = second
            if inner != "TRENDINGCONTROLTIMES":  # those only guide STK's searches
                blocks[-1].items.append(Item(inner, "", line, {}))
        elif inner:
            continue
        elif first.startswith(_FORMAT_PREFIX):
            blocks[-1].items.append(Item("FORMAT", words[0], line, {}))
            blocks[-1].kind = first.removeprefix(_FORMAT_PREFIX)
        elif blocks[-1].kind and not first.isalpha():
            blocks[-1].rows.append(Row(line, "", words))
        else:
            blocks[-1].items.append(Item(first, " ".join(words[1:]), line, {}))
    return blocks


def _segment(block: Block) -> AttitudeSegment:
    kind = _format(block)
    axes = read_axes(block)
    length = words_in_a_time(block)
    rows = [
        Row(row.line, " ".join(row.numbers[:length]), row.numbers[length:]) for row in block.rows
    ]
    diagnostics = check_keywords(block, {"FORMAT", *_USED, *_HARMLESS})
    diagnostics += check_closed(block, "END Attitude")
    diagnostics += axes.diagnostics
    count = read_count(block, "NUMBEROFATTITUDEPOINTS", default=len(rows))
    if count < len(rows):
        note = f"as in STK, only the first {count} rows were read: see NumberOfAttitudePoints"
        diagnostics.append(Diagnostic.note("attitude-data-unused", note))
    samples = read_rows(rows[:count], _WIDTHS[kind], read_clock(block))
    with samples.placing_faults():
        motion = _motion(block, kind, samples)
    return AttitudeSegment(
        frame=axes.frame,
        frame_epoch_s=axes.epoch_s,
        times_s=samples.times_s,
        quaternions=motion.rotations.as_quat(),
        rates_deg_s=motion.rates,
        method=_method(block),
        degree=read_count(block, "INTERPOLATIONORDER", default=1),
        line=block.line,
        diagnostics=tuple(diagnostics),
    )


def _format(block: Block) -> str:
    if not block.kind:
        raise InputError("the format, such as AttitudeTimeQuaternions, is missing")
    block.find("FORMAT")  # refuses a second one
    for name in _WIDTHS:
        if name.upper() == block.kind:
            return name
    formats = ", ".join(f"AttitudeTime{name}" for name in _WIDTHS)
    stated = block.all("FORMAT")[0]
    cause = f"{quoted(stated.text)} is not read. The formats are: {formats}."
    raise InputError(cause, line=stated.line)


def _method(block: Block) -> Literal["lagrange", "hermite"] | None:
    name = block.text("INTERPOLATIONMETHOD", default="")
    if name not in ("", "LAGRANGE", "HERMITE"):
        with block.about("INTERPOLATIONMETHOD"):
            raise InputError(unknown("method", name, ("Lagrange", "Hermite")))
    return "lagrange" if name == "LAGRANGE" else None


def _motion(block: Block, kind: str, samples: Samples) -> Motion:
    values = samples.values
    if kind.startswith("YPR"):
        return _from_ypr(_sequence(block, "321"), samples)
    if kind.startswith("Euler"):
        derivatives = values[:, 3:] if kind.endswith("Rates") else None
        return rotations.from_euler(_sequence(block, "313"), values[:, :3], derivatives)
    if kind.startswith("DCM"):
        # The matrix takes coordinates to the body's, so its rows are the body's axes.
        motion = rotations.from_axes(values[:, :9].reshape(-1, 3, 3).transpose(0, 2, 1))
    else:
        columns = [1, 2, 3, 0] if kind == "QuatScalarFirst" else [0, 1, 2, 3]
        motion = rotations.from_quaternions(values[:, columns])
    return motion._replace(rates=values[:, -3:]) if kind.endswith("AngVels") else motion


def _sequence(block: Block, default: str) -> str:
    text = block.text("SEQUENCE", default=default)
    with block.about("SEQUENCE"):
        return rotations.axis_sequence(text)


def _from_ypr(sequence: str, samples: Samples) -> Motion:
    """STK's YPR angles turn about the reference axes, which is the reverse Euler sequence."""
    if len(set(sequence)) < 3:
        raise InputError(f"YPR angles need three different axes, not the Sequence {sequence}")
    intrinsic = sequence[::-1]
    columns = ["ZYX".index(axis) for axis in intrinsic]  # the file's are yaw, pitch and roll
    angles = samples.values[:, columns]
    rates = samples.values[:, 3:]
    if not rates.size:
        return rotations.from_euler(intrinsic, angles)
    # The rates may be in the order of the angles, or in that of the sequence.
    motions = [
        rotations.from_euler(intrinsic, angles, rates[:, order]) for order in (columns, [2, 1, 0])
    ]
    readings = [motion.rates for motion in motions if motion.rates is not None]
    found = motions[0].rotations
    return Motion(found, rotations.best_fitting(samples.times_s, found, readings))


@hookimpl
def bplane_attitude_readers() -> list[AttitudeReader]:
    return [
        AttitudeReader(
            name="stk",
            summary="STK's attitude files, .a",
            recognises=lambda text: bool(_BEGIN.search(text)),
            read=read,
        )
    ]
