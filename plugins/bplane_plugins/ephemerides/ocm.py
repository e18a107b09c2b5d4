"""The Orbit Comprehensive Message, in text or XML: CCSDS 502.0-B-3, section 6."""

import math
from collections.abc import Iterator

import numpy as np

from bplane import Diagnostic, InputError
from bplane.plugin import (
    EphemerisReader,
    EphemerisSegment,
    StateCovariance,
    hookimpl,
    quoted,
    unknown,
)
from bplane_plugins.ephemerides import tables
from bplane_plugins.ephemerides.keplerian import states_of_elements
from bplane_plugins.ephemerides.tables import METRES_A_KM, Clock, Floats
from bplane_plugins.syntax.blocks import (
    Block,
    Item,
    holds_message,
    messages_of,
    read_time_tags,
    sections_of,
    usable_times,
)
from bplane_plugins.syntax.cells import Row

_SECTIONS = ("TRAJ", "PHYS", "COV", "MAN", "PERT", "OD", "USER")
_CARTESIAN = {"CARTP": 3, "CARTPV": 6, "CARTPVA": 9}  # the numbers in a state of each type
_WIDTHS = _CARTESIAN | {"KEPLERIAN": 6, "KEPLERIANMEAN": 6}
_ORDERINGS = ("LTM", "UTM", "FULL", "LTMWCC", "UTMWCC")
_OF_A_TRAJECTORY = {
    *("TRAJ_ID", "TRAJ_PREV_ID", "TRAJ_NEXT_ID", "TRAJ_BASIS", "TRAJ_BASIS_ID", "INTERPOLATION"),
    *("INTERPOLATION_DEGREE", "PROPAGATOR", "CENTER_NAME", "TRAJ_REF_FRAME", "TRAJ_FRAME_EPOCH"),
    *("USEABLE_START_TIME", "USEABLE_STOP_TIME", "ORB_REVNUM", "ORB_REVNUM_BASIS", "TRAJ_TYPE"),
    *("ORB_AVERAGING", "TRAJ_UNITS"),
}
_OF_COVARIANCES = {
    *("COV_ID", "COV_PREV_ID", "COV_NEXT_ID", "COV_BASIS", "COV_BASIS_ID", "COV_REF_FRAME"),
    *("COV_FRAME_EPOCH", "COV_SCALE_MIN", "COV_SCALE_MAX", "COV_CONFIDENCE", "COV_TYPE"),
    *("COV_ORDERING", "COV_UNITS"),
}
_METRES = {"": 1.0, "m": 1.0}
_NO_UNIT = {"": 1.0}


def read(text: str, source: str) -> Iterator[EphemerisSegment]:
    """A segment for each trajectory of each OCM in a file."""
    for message in messages_of(text, source, "OCM"):
        metadata, *blocks = sections_of(message, _SECTIONS)
        if not metadata.all("TIME_SYSTEM"):
            metadata.items.append(Item("TIME_SYSTEM", "UTC", metadata.line, {}))
        clock = read_time_tags(metadata)
        trajectories = [block for block in blocks if block.kind == "TRAJ"]
        if not trajectories:
            raise InputError("the message holds no trajectory, TRAJ", line=message.line)
        diagnostics = list(_check_sections(blocks))
        for block in blocks:
            if not block.is_closed:
                del block.rows[-1:]
        covariances = [
            covariance
            for block in blocks
            if block.kind == "COV" and _is_cartesian(block)
            for covariance in _covariances(block, clock)
        ]
        covariances.sort(key=lambda each: each.time_s)
        all_states = list(map(_states, trajectories))
        all_times_s = [tables.times_of(block.rows, clock) for block in trajectories]
        # Its START_TIME may be that of an earlier manoeuvre or fit.
        stop = metadata.label("STOP_TIME")
        diagnostics += tables.check_span(np.concatenate(all_times_s), "", stop, clock)
        for block, times_s, states in zip(trajectories, all_times_s, all_states, strict=True):
            yield EphemerisSegment(
                times_s=times_s,
                states=states,
                frame=block.text("TRAJ_REF_FRAME", default="ICRF3"),
                frame_epoch_s=_epoch(block, "TRAJ_FRAME_EPOCH", clock),
                centre=block.text("CENTER_NAME", default="EARTH"),
                time_system=metadata.time_system(),
                usable_s=usable_times(block, clock),
                covariances=[c for c in covariances if times_s[0] <= c.time_s <= times_s[-1]],
                object_name=metadata.label("OBJECT_NAME"),
                designators=_designators(metadata),
                radius_m=_radius_m(blocks),
                created_s=tables.time_if_readable(metadata.label("CREATION_DATE")),
                line=block.line,
                diagnostics=(*tables.check_keywords(block, _OF_A_TRAJECTORY), *diagnostics),
            )


def _designators(metadata: Block) -> tuple[str, ...]:
    names = ("OBJECT_DESIGNATOR", "INTERNATIONAL_DESIGNATOR")
    return tuple(filter(None, map(metadata.label, names)))


def _epoch(block: Block, name: str, clock: Clock) -> float | None:
    text = block.text(name, default="")
    with block.about(name):
        return clock(text) if text else None


def _states(block: Block) -> Floats:
    kind = block.text("TRAJ_TYPE", default="CARTPV")
    with block.about("TRAJ_TYPE"):
        if kind not in _WIDTHS:
            raise InputError(unknown("type", kind, _WIDTHS))
    averaging = block.text("ORB_AVERAGING", default="OSCULATING")
    with block.about("ORB_AVERAGING"):
        if averaging != "OSCULATING":
            raise InputError(f"only OSCULATING states are read, and not {quoted(averaging)}")
    values = tables.states_of(block.rows, [_WIDTHS[kind]])
    metres = _metres_a_unit(block, "TRAJ_UNITS")
    if kind in _CARTESIAN:
        return values * metres
    with block.about("TRAJ_TYPE"):
        return states_of_elements(values * [metres, 1, 1, 1, 1, 1], kind == "KEPLERIANMEAN")


def _metres_a_unit(block: Block, name: str) -> float:
    """The standard's unit of length is the kilometre, but a file may list metres."""
    units = block.text(name, default="KM").strip("[]").replace(" ", "").split(",")
    lengths = {unit.partition("/")[0].partition("*")[0] for unit in units} - {"N", "DEG", "ND", ""}
    if lengths not in ({"KM"}, {"M"}):
        with block.about(name):
            raise InputError("lengths must all be in km or all in m, and angles in deg")
    return METRES_A_KM if lengths == {"KM"} else 1.0


def _is_cartesian(block: Block) -> bool:
    return block.text("COV_TYPE", default="CARTPV") in _CARTESIAN


def _covariances(block: Block, clock: Clock) -> Iterator[StateCovariance]:
    order = _CARTESIAN[block.text("COV_TYPE", default="CARTPV")]
    ordering = block.text("COV_ORDERING", default="LTM")
    with block.about("COV_ORDERING"):
        if ordering not in _ORDERINGS:
            raise InputError(unknown("ordering", ordering, _ORDERINGS))
    frame = block.text("COV_REF_FRAME", default="TNW_INERTIAL")
    frame_epoch_s = _epoch(block, "COV_FRAME_EPOCH", clock)
    scale = _metres_a_unit(block, "COV_UNITS") ** 2
    for row, time_s in zip(block.rows, tables.times_of(block.rows, clock).tolist(), strict=True):
        matrix = _matrix(row, order, ordering)
        yield StateCovariance(time_s, matrix * scale, frame, frame_epoch_s, row.line)


def _matrix(row: Row, order: int, ordering: str) -> Floats:
    """With WCC, the triangle that is not named holds correlations, which add nothing."""
    is_triangle = ordering in ("LTM", "UTM")
    count = order * (order + 1) // 2 if is_triangle else order**2
    values = np.array(tables.numbers_of(row))
    if len(values) != count:
        raise InputError(f"expected a time and {count} numbers, not {len(values)}", line=row.line)
    if ordering == "FULL":
        return values.reshape(order, order)[:6, :6]
    is_upper = ordering.startswith("UTM")
    if not is_triangle:
        indices = np.triu_indices(order) if is_upper else np.tril_indices(order)
        values = values.reshape(order, order)[indices]
    return tables.from_triangle(values.tolist(), row.line, is_upper)


def _radius_m(blocks: list[Block]) -> float | None:
    """Half the diagonal of the enclosing box. A box of zeros stands for not known."""
    sides = [
        item.number(_METRES)
        for block in blocks
        if block.kind == "PHYS"
        for item in block.all("OEB_MAX", "OEB_INT", "OEB_MIN")
    ]
    return math.hypot(*sides) / 2 if len(sides) == 3 and any(sides) else None


def _check_sections(blocks: list[Block]) -> Iterator[Diagnostic]:
    if not all(block.is_closed for block in blocks):
        yield tables.cut_short()
    if any(block.kind == "MAN" for block in blocks):
        message = "its trajectory is taken to include the manoeuvres that it lists"
        yield Diagnostic.note("ephemeris-data-unused", message)
    for block in blocks:
        if block.kind != "COV":
            continue
        yield from tables.check_keywords(block, _OF_COVARIANCES)
        if not _is_cartesian(block):
            message = f"its covariances of the type {quoted(block.text('COV_TYPE'))} are not read"
            yield Diagnostic.warning("ephemeris-data-unused", message)
        factors = [item.number(_NO_UNIT) for item in block.all("COV_SCALE_MIN", "COV_SCALE_MAX")]
        if any(factor != 1 for factor in factors):
            stated = " to ".join(f"{factor:g}" for factor in factors)
            message = (
                f"its covariance was used unscaled, though it may need a factor of {stated}; "
                "`bplane max-pc` gives the worst scale"
            )
            yield Diagnostic.warning("ephemeris-data-unused", message)


@hookimpl
def bplane_ephemeris_readers() -> list[EphemerisReader]:
    return [
        EphemerisReader(
            name="ocm",
            summary="CCSDS Orbit Comprehensive Messages, in text or XML",
            recognises=lambda text: holds_message(text, "OCM"),
            read=read,
        )
    ]
