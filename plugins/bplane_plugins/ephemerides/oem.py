"""The Orbit Ephemeris Message, in text or XML: CCSDS 502.0-B, versions 1 to 3, section 5."""

import re
from dataclasses import dataclass, field, replace
from functools import partial

from bplane import InputError
from bplane.plugin import (
    EphemerisReader,
    EphemerisSegment,
    StateCovariance,
    hookimpl,
    quoted,
    tai_seconds,
)
from bplane_plugins.ephemerides import tables
from bplane_plugins.ephemerides.tables import LARGEST, METRES_A_KM
from bplane_plugins.syntax.blocks import (
    HEADER_KEYWORDS,
    Block,
    Item,
    Message,
    holds_message,
    messages_of,
    usable_times,
)
from bplane_plugins.syntax.cells import Row, split_cells, split_row

_KEYWORDS = HEADER_KEYWORDS | {
    *("REF_FRAME", "REF_FRAME_EPOCH", "START_TIME", "STOP_TIME", "USEABLE_START_TIME"),
    *("USEABLE_STOP_TIME", "USABLE_START_TIME", "USABLE_STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE"),
}
_STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_TRIANGLE = [f"C{row}_{column}" for at, row in enumerate(_STATE) for column in _STATE[: at + 1]]
_IN_KM = {
    **dict.fromkeys(("", "km", "km/s", "km**2", "km**2/s", "km**2/s**2"), 1.0),
    **dict.fromkeys(("m", "m/s"), 1e-3),
    **dict.fromkeys(("m**2", "m**2/s", "m**2/s**2"), 1e-6),
}
# The mark of an orbit that bplane flew from one message's state.
_ANCHOR = re.compile(r"bplane J2 only, flown from (\S+) UTC")

_NUMBER = re.compile(r"COMMENT[ >]\s*NORAD_CAT_ID\s*=\s*(\d+)")


@dataclass
class _Segment:
    """The metadata with the rows of states, and a block for each covariance."""

    metadata: Block
    covariances: list[Block] = field(default_factory=list)
    is_in_covariances: bool = False  # which a whole segment leaves again


def read(text: str, source: str) -> list[EphemerisSegment]:
    """The segments of each OEM in a file."""
    anchors_s = [tai_seconds(time) for time in _ANCHOR.findall(text)]
    last_line = 0 if text[-1].isspace() else text.count("\n") + 1
    numbers = set(_NUMBER.findall(text))
    found = []
    for message in messages_of(text, source, "OEM"):
        segments = _in_xml(message) if message.is_xml else _in_text(message)
        if not segments:
            raise InputError("the message holds no orbit: META_START is missing", line=message.line)
        created = Block("header", message.line, message.items).label("CREATION_DATE")
        for segment in segments:
            converted = _converted(segment, anchors_s, 0 if message.is_xml else last_line)
            found.append(replace(converted, created_s=tables.time_if_readable(created)))
    identities = {(each.object_name, each.designators) for each in found}
    if len(numbers) == len(identities) == 1:  # or else, whose is it?
        return [replace(each, designators=(*each.designators, *numbers)) for each in found]
    return found


def _in_text(message: Message) -> list[_Segment]:
    segments: list[_Segment] = []
    for item in message.items:
        if item.name == "META_START":
            segments.append(_Segment(Block("segment", item.line)))
        elif not segments:
            continue
        elif item.text is None:
            segments[-1].is_in_covariances = item.name == "COVARIANCE_START"
        elif segments[-1].is_in_covariances:
            _add_to_covariances(item, segments[-1].covariances)
        elif item.name:
            segments[-1].metadata.items.append(item)
        elif _holds_numbers(item.text):
            segments[-1].metadata.rows.append(split_row(item.line, item.text))
    return segments


def _holds_numbers(line: str) -> bool:
    """Others, such as "..." or a remark after #, hold no sample."""
    return bool(re.match(r"[^\s#]*\d", line))


def _add_to_covariances(item: Item, covariances: list[Block]) -> None:
    assert item.text is not None
    if not (item.name or _holds_numbers(item.text)):
        return
    if not covariances or (item.name and covariances[-1].rows):
        covariances.append(Block("covariance", item.line))
    if item.name:
        covariances[-1].items.append(item)
    else:
        covariances[-1].rows.append(Row(item.line, "", split_cells(item.text)))


def _in_xml(message: Message) -> list[_Segment]:
    """The same as the text would give."""
    groups: list[Block] = []
    for item in message.items:
        if item.name in ("SEGMENT", "STATEVECTOR", "COVARIANCEMATRIX"):
            groups.append(Block(item.name, item.line))
        elif groups and item.text is not None:
            groups[-1].items.append(item)
    segments: list[_Segment] = []
    for group in groups:
        if group.kind == "SEGMENT":
            segments.append(_Segment(group))
        elif not segments:
            raise InputError("this data stands outside any segment", line=group.line)
        elif group.kind == "STATEVECTOR":
            segments[-1].metadata.rows.append(_as_row(group, _STATE))
        else:
            group.rows.append(_as_row(group, tuple(_TRIANGLE)))
            group.items = [item for item in group.items if item.name not in _TRIANGLE]
            segments[-1].covariances.append(group)
    return segments


def _as_row(group: Block, names: tuple[str, ...]) -> Row:
    cells = []
    for name in names:
        item = group.find(name)
        if item is None:
            raise InputError(f"{name} is missing", line=group.line)
        cells.append(repr(item.number(_IN_KM, LARGEST)))
    return Row(group.line, group.text("EPOCH"), cells)


def _converted(segment: _Segment, anchors_s: list[float], last_line: int) -> EphemerisSegment:
    """`last_line` is the file's, if it lacks a line end and so may have been cut."""
    metadata = segment.metadata
    system = metadata.time_system()
    clock = partial(tai_seconds, time_system=system)
    diagnostics = tables.check_keywords(metadata, _KEYWORDS)
    if _drop_a_cut_line(segment, last_line):
        diagnostics.append(tables.cut_short())
    elif segment.is_in_covariances:
        diagnostics.append(tables.cut_short("COVARIANCE_STOP is missing"))
    frame = metadata.text("REF_FRAME")
    has_epoch = metadata.text("REF_FRAME_EPOCH", default="")
    frame_epoch_s = metadata.time("REF_FRAME_EPOCH", system) if has_epoch else None
    times_s = tables.times_of(metadata.rows, clock)
    states = tables.states_of(metadata.rows, (6, 9)) * METRES_A_KM
    start, stop = map(metadata.label, ("START_TIME", "STOP_TIME"))
    diagnostics += tables.check_span(times_s, start, stop, clock)
    middle_s = (times_s[0] + times_s[-1]) / 2
    own_anchors_s = [each for each in anchors_s if times_s[0] <= each <= times_s[-1]]
    return EphemerisSegment(
        times_s=times_s,
        states=states,
        frame=frame,
        frame_epoch_s=frame_epoch_s,
        centre=metadata.text("CENTER_NAME"),
        time_system=system,
        usable_s=usable_times(metadata, clock),
        covariances=[
            _covariance(each, system, frame, frame_epoch_s) for each in segment.covariances
        ],
        object_name=metadata.label("OBJECT_NAME"),
        designators=tuple(filter(None, [metadata.label("OBJECT_ID")])),
        anchor_s=min(
            own_anchors_s or anchors_s, key=lambda each: abs(each - middle_s), default=None
        ),
        line=metadata.line,
        diagnostics=tuple(diagnostics),
    )


def _drop_a_cut_line(segment: _Segment, last_line: int) -> bool:
    """The last state of a whole file is at STOP_TIME, and its covariances have their marker."""
    metadata = segment.metadata
    covariances = segment.covariances
    if covariances and any(row.line == last_line for row in covariances[-1].rows):
        covariances.pop()
        return True
    if len(metadata.rows) < 2 or metadata.rows[-1].line != last_line:
        return False
    system = metadata.time_system()
    last = metadata.rows[-1]
    try:
        is_whole = tai_seconds(last.time, system) >= metadata.time("STOP_TIME", system)
    except InputError:
        is_whole = False
    if not is_whole:
        metadata.rows.pop()
    return not is_whole


def _covariance(
    block: Block, system: str, state_frame: str, frame_epoch_s: float | None
) -> StateCovariance:
    for item in block.unknown_items(("EPOCH", "COV_REF_FRAME")):
        cause = f"a covariance has EPOCH and COV_REF_FRAME, and no {quoted(item.name)}"
        raise InputError(cause, line=item.line)
    values = [value for row in block.rows for value in tables.numbers_of(row)]
    frame = block.text("COV_REF_FRAME", default=state_frame)
    return StateCovariance(
        time_s=block.time("EPOCH", system),
        matrix=tables.from_triangle(values, block.line) * METRES_A_KM**2,
        frame=frame,
        frame_epoch_s=frame_epoch_s if frame == state_frame else None,
        line=block.line,
    )


@hookimpl
def bplane_ephemeris_readers() -> list[EphemerisReader]:
    return [
        EphemerisReader(
            name="oem",
            summary="CCSDS Orbit Ephemeris Messages, in text or XML",
            recognises=lambda text: holds_message(text, "OEM"),
            read=read,
        )
    ]
