"""The Attitude Ephemeris Message: CCSDS 504.0-B, versions 1 and 2, section 4."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from bplane import Diagnostic, InputError
from bplane.plugin import AttitudeReader, AttitudeSegment, hookimpl, quoted, tai_seconds, unknown
from bplane_plugins.attitude import ccsds, rotations
from bplane_plugins.attitude.euler_keywords import axes_of_elements, euler_angles, rates_by_axis
from bplane_plugins.attitude.file_checks import check_closed, check_keywords
from bplane_plugins.attitude.headings import or_its_fault, with_motion
from bplane_plugins.attitude.rotations import Floats, Motion
from bplane_plugins.attitude.rows import Samples, read_rows
from bplane_plugins.syntax.blocks import (
    HEADER_KEYWORDS,
    Block,
    Item,
    Message,
    holds_message,
    messages_of,
    read_count,
    usable_times,
)
from bplane_plugins.syntax.cells import Row, split_row

# The numbers in a row of each ATTITUDE_TYPE. Those with /RATE are of version 1.
_WIDTHS = {
    "QUATERNION": 4,
    "QUATERNION/DERIVATIVE": 8,
    "QUATERNION/ANGVEL": 7,
    "QUATERNION/RATE": 7,
    "EULER_ANGLE": 3,
    "EULER_ANGLE/DERIVATIVE": 6,
    "EULER_ANGLE/ANGVEL": 6,
    "EULER_ANGLE/RATE": 6,
    "SPIN": 4,
    "SPIN/NUTATION": 7,
    "SPIN/NUTATION_MOM": 7,
}
_XML_COLUMNS = {
    "QUATERNION": ccsds.QUATERNION,
    "QUATERNION/DERIVATIVE": ccsds.QUATERNION + ccsds.QUATERNION_RATES,
    "QUATERNION/ANGVEL": ccsds.QUATERNION + ccsds.ANGULAR_VELOCITY,
    "QUATERNION/RATE": ccsds.QUATERNION,
    "EULER_ANGLE/DERIVATIVE": ccsds.EULER_RATES,
    "EULER_ANGLE/ANGVEL": ccsds.ANGULAR_VELOCITY,
    "SPIN": ccsds.SPIN,
    "SPIN/NUTATION": ccsds.SPIN + ccsds.NUTATION,
    "SPIN/NUTATION_MOM": ccsds.SPIN + ccsds.MOMENTUM,
}
_KEYWORDS = HEADER_KEYWORDS | {
    *("REF_FRAME_A", "REF_FRAME_B", "ATTITUDE_DIR", "ANGVEL_FRAME", "RATE_FRAME"),
    *("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME"),
    *("USABLE_START_TIME", "USABLE_STOP_TIME"),
    *("ATTITUDE_TYPE", "QUATERNION_TYPE", "EULER_ROT_SEQ"),
    *("INTERPOLATION_METHOD", "INTERPOLATION_DEGREE"),
}
_ORDER_ASSUMED = Diagnostic.invalid(
    "attitude-order-assumed",
    "version 1 must state QUATERNION_TYPE, FIRST or LAST; the scalar was taken to be last",
)


def read(text: str, source: str) -> Iterator[AttitudeSegment]:
    """The segments of each AEM in a file."""
    for message in messages_of(text, source, "AEM"):
        blocks = _blocks(message)
        if not blocks:
            raise InputError("the file holds no attitude: META_START is missing", source)
        for block, states in blocks:
            heading = replace(ccsds.heading_of(block, block), span_s=_stated_span(block))
            yield or_its_fault(heading, partial(_segment, message, block, states, heading))


def _blocks(message: Message) -> list[tuple[Block, list[Block]]]:
    """Each segment, and in XML the elements of each of its states."""
    blocks: list[tuple[Block, list[Block]]] = []
    for item in message.items:
        if item.name in ("META_START", "SEGMENT"):
            blocks.append((Block("segment", item.line, is_closed=message.is_xml), []))
        elif blocks:
            _add(item, *blocks[-1], message.is_xml)
    return blocks


def _add(item: Item, block: Block, states: list[Block], is_xml: bool) -> None:
    if item.text is None:
        block.is_closed = block.is_closed or item.name == "DATA_STOP"
        if item.name == "ATTITUDESTATE":
            states.append(Block("state", item.line))
    elif not item.name:
        if re.match(r"\S*\d", item.text):  # others, such as "...", hold no sample
            block.rows.append(split_row(item.line, item.text))
    elif is_xml and item.name == "EPOCH" and (not states or states[-1].all("EPOCH")):
        states.append(Block("state", item.line, [item]))
    else:
        (states[-1] if states else block).items.append(item)


def _stated_span(block: Block) -> tuple[float, float]:
    """When a segment that cannot be read would have been needed."""
    with suppress(InputError):
        system = block.time_system()
        return block.time("START_TIME", system), block.time("STOP_TIME", system)
    return -math.inf, math.inf


def _segment(
    message: Message, block: Block, states: list[Block], heading: AttitudeSegment
) -> AttitudeSegment:
    frames = ccsds.read_frames(message, block, block)
    system = block.time_system()
    kind = block.text("ATTITUDE_TYPE").replace(" ", "")
    if kind not in _WIDTHS:
        with block.about("ATTITUDE_TYPE"):
            raise InputError(unknown("type", kind, _WIDTHS))
    if states and not block.all("EULER_ROT_SEQ"):
        _take_sequence_from(states, block)
    rows = [_xml_row(state, block, kind) for state in states] or block.rows
    diagnostics = [*frames.diagnostics, *check_keywords(block, _KEYWORDS)]
    width = _WIDTHS[kind]
    if rows and _is_of_a_sister_type(rows, kind):
        width = len(rows[0].numbers)
        doubt = f"its rows have {width} numbers, which is not {kind}; no rates were read"
        diagnostics.append(ccsds.convention_assumed(doubt))
        kind = kind.partition("/")[0]
    samples = read_rows(rows, width, partial(tai_seconds, time_system=system))

    diagnostics += check_closed(block, "DATA_STOP")
    if kind.startswith("SPIN"):
        ccsds.require_spin_of_the_body(block, frames)
        diagnostics += [ccsds.SPIN_OF_VERSION_1] if message.is_version_1 else []
    is_ordered = message.is_xml or block.text("QUATERNION_TYPE", default="")
    if kind.startswith("QUATERNION") and message.is_version_1 and not is_ordered:
        diagnostics.append(_ORDER_ASSUMED)

    with samples.placing_faults():
        motion = frames.of_body(_stated_motion(message, block, kind, samples.values))
    rate_axes = ""
    if kind.endswith(("/ANGVEL", "/RATE")):
        rates, rate_axes = _angular_velocity(block, kind, frames, samples, motion)
        motion = motion._replace(rates=rates)
    method, degree = _interpolation(block)
    diagnostics += _check_method(block)
    return with_motion(
        heading,
        motion,
        frame=frames.reference,
        times_s=samples.times_s,
        rate_axes=rate_axes,
        method=method,
        degree=degree,
        span_s=_useable_span(block, system, samples.times_s),
        diagnostics=tuple(diagnostics),
    )


def _take_sequence_from(states: list[Block], block: Block) -> None:
    """Version 1's XML may leave EULER_ROT_SEQ out, because each angle names its axis."""
    for sequence in sorted(set(map(axes_of_elements, states)) - {""}):
        block.items.append(Item("EULER_ROT_SEQ", sequence, states[0].line, {}))


def _is_of_a_sister_type(rows: list[Row], kind: str) -> bool:
    """Whether every row is as wide as another type that starts with the same attitude."""
    base = kind.partition("/")[0]
    sisters = {width for name, width in _WIDTHS.items() if name.startswith(base)} - {_WIDTHS[kind]}
    widths = {len(row.numbers) for row in rows}
    return base != "SPIN" and len(widths) == 1 and widths <= sisters


def _xml_row(state: Block, block: Block, kind: str) -> Row:
    """A state's elements in the order of a line of KVN."""
    values: list[float] = []
    if kind.startswith("EULER"):
        values += euler_angles(state, ccsds.read_sequence(block))[0].tolist()
    values += state.numbers(_XML_COLUMNS.get(kind, ()))[0].tolist()
    if kind.endswith("/RATE"):
        axes, rates = rates_by_axis(state)
        if sorted(axes) == ["X", "Y", "Z"]:
            rates = rates[:, [axes.index(axis) for axis in "XYZ"]]
        values += rates[0].tolist()
    return Row(state.line, state.text("EPOCH"), list(map(repr, values)))


def _stated_motion(message: Message, block: Block, kind: str, values: Floats) -> Motion:
    has_derivatives = kind.endswith("/DERIVATIVE")
    if kind.startswith("SPIN"):
        return rotations.from_spin(values, has_momentum=kind.endswith("_MOM"))
    if kind.startswith("EULER"):
        derivatives = values[:, 3:] if has_derivatives else None
        return rotations.from_euler(ccsds.read_sequence(block), values[:, :3], derivatives)
    order = "LAST" if message.is_xml else block.text("QUATERNION_TYPE", default="LAST")
    if order not in ("FIRST", "LAST"):
        with block.about("QUATERNION_TYPE"):
            raise InputError(f"must be FIRST or LAST, not {quoted(order)}")
    columns = np.array([1, 2, 3, 0] if order == "FIRST" else [0, 1, 2, 3])
    derivatives = values[:, columns + 4] if has_derivatives else None
    return rotations.from_quaternions(values[:, columns], derivatives)


def _angular_velocity(
    block: Block, kind: str, frames: ccsds.Frames, samples: Samples, motion: Motion
) -> tuple[Floats, str]:
    """The body's rates, and the frame of their components unless that is the body's."""
    stated = samples.values[:, -3:]
    axes = ccsds.read_rate_axes(block, frames)
    sign = -1 if frames.is_reversed else 1
    if axes and axes != frames.reference:
        return sign * stated, axes

    # Version 1's rates have been written in several ways, and version 2's frame is optional.
    vectors = [sign * stated]
    derivatives = []
    if kind == "EULER_ANGLE/RATE":
        sequence = ccsds.read_sequence(block)
        if len(set(sequence)) == 3:
            vectors.append(sign * stated[:, [sequence.index(axis) for axis in "XYZ"]])
        derivatives = _as_euler_rates(sequence, frames, samples)
    if kind.endswith("/RATE") and frames.is_reversed:
        vectors += [-vector for vector in vectors]
    readings = [] if axes else list(vectors)
    if axes != "":
        readings += [motion.rotations.inv().apply(vector) for vector in vectors]
    return rotations.best_fitting(samples.times_s, motion.rotations, readings + derivatives), ""


def _as_euler_rates(sequence: str, frames: ccsds.Frames, samples: Samples) -> list[Floats]:
    """The body's rates if the columns are the angles' derivatives, in each order that they may."""
    angles, stated = samples.values[:, :3], samples.values[:, 3:]
    orders = [[0, 1, 2]]
    if len(set(sequence)) == 3:
        orders.append(["XYZ".index(axis) for axis in sequence])
    motions = [rotations.from_euler(sequence, angles, stated[:, order]) for order in orders]
    return [np.asarray(frames.of_body(motion).rates) for motion in motions]


def _interpolation(block: Block) -> tuple[Literal["lagrange", "hermite"] | None, int]:
    name = block.text("INTERPOLATION_METHOD", default="")
    if name in ("LINEAR", "SLERP"):
        return "lagrange", 1
    if not block.text("INTERPOLATION_DEGREE", default=""):
        return None, 1
    degree = read_count(block, "INTERPOLATION_DEGREE", default=1, most_digits=3)
    return ("lagrange" if name == "LAGRANGE" else None), degree


def _check_method(block: Block) -> list[Diagnostic]:
    name = block.text("INTERPOLATION_METHOD", default="")
    if name in ("", "LINEAR", "SLERP", "LAGRANGE", "HERMITE"):
        return []
    doubt = (
        f"the INTERPOLATION_METHOD {quoted(name)} is not known; polynomial interpolation was used "
        "instead"
    )
    return [ccsds.convention_assumed(doubt)]


def _useable_span(block: Block, system: str, times_s: Floats) -> tuple[float, float]:
    start_s, stop_s = usable_times(block, partial(tai_seconds, time_system=system))
    return max(start_s, float(times_s[0])), min(stop_s, float(times_s[-1]))


@hookimpl
def bplane_attitude_readers() -> list[AttitudeReader]:
    return [
        AttitudeReader(
            name="aem",
            summary="CCSDS Attitude Ephemeris Messages, as KVN or XML",
            recognises=partial(holds_message, kind="AEM"),
            read=read,
        )
    ]
