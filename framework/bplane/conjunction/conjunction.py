"""A conjunction as a message describes it: two objects' states at the closest approach."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime

from bplane.core.diagnostics import Diagnostic, coded, warning_messages
from bplane.core.validation import as_radius
from bplane.errors import InputError
from bplane.orbits.states import SpaceObject, ephemeris_file

SLOWEST_M_S = 1e-9  # below the rounding of an orbital velocity, its direction means nothing

REISSUER = "BPLANE"  # the ORIGINATOR, and the method, of a message that we hand back


@dataclass(frozen=True, eq=False)
class Conjunction:
    """Two objects at their time of closest approach (TCA), in one inertial frame.

    Attributes:
        primary, secondary: The two objects. A model applies to the primary.
        tca: The time in UTC, or None. The Sun and attitude files need it.
        hbr_m: The combined hard-body radius in metres, where the message states one.
        message_id: The message's MESSAGE_ID.
        source, line: The file that it came from, and where it starts there.
        warnings: The messages of the diagnostics. Any other text given here becomes one.
        stated_pc, stated_method: The message's own Pc and its method, for comparison only.
        created: When the message was made, in UTC, or None.
        diagnostics: What its reader noticed.
        original: The message's own text, where it came as keyword = value text or as XML, or "".
        is_correlated: Whether the objects' `drag_error_rtn` is shared. `correlated=True` sets it.
        other_tcas: From a screening, the times of the further approaches that this stands for.

    Raises:
        InputError: If the relative velocity is zero.

    Example:
        >>> covariance = [[100, 0, 0], [0, 1e4, 0], [0, 0, 100]]
        >>> satellite = bplane.SpaceObject([7e6, 0, 0], [0, 7546, 0], covariance)
        >>> debris = bplane.SpaceObject([7e6 + 30, 0, 0], [0, 0, 7546], covariance)
        >>> bplane.Conjunction(satellite, debris).miss_distance_m
        30.0
    """

    primary: SpaceObject
    secondary: SpaceObject
    tca: datetime | None = None
    hbr_m: float | None = None
    message_id: str = ""
    source: str = ""
    line: int | None = None
    warnings: tuple[str, ...] = ()
    stated_pc: float | None = None
    stated_method: str = ""
    created: datetime | None = None
    diagnostics: tuple[Diagnostic, ...] = field(default=(), repr=False)
    original: str = field(default="", repr=False, kw_only=True)
    is_correlated: bool = field(default=False, repr=False, kw_only=True)
    other_tcas: tuple[datetime, ...] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.warnings or self.diagnostics:
            diagnostics = coded([*self.diagnostics, *self.warnings], "reader-warning")
            object.__setattr__(self, "diagnostics", diagnostics)
            object.__setattr__(self, "warnings", tuple(warning_messages(diagnostics)))
        if self.hbr_m is not None:
            object.__setattr__(self, "hbr_m", as_radius("hbr_m", self.hbr_m))
        if self.speed_m_s < SLOWEST_M_S:
            raise InputError("the relative velocity is zero, so there is no encounter plane")

    @property
    def speed_m_s(self) -> float:
        """The relative speed."""
        return math.dist(self.primary.velocity_m_s.tolist(), self.secondary.velocity_m_s.tolist())

    @property
    def ephemerides(self) -> tuple[str, ...]:
        """The files of the ephemerides that the states came from, if any did."""
        return tuple(filter(None, map(ephemeris_file, (self.primary, self.secondary))))

    @property
    def miss_distance_m(self) -> float:
        """The distance between the two states."""
        return math.dist(self.primary.position_m.tolist(), self.secondary.position_m.tolist())


def labelled_objects(conjunction: Conjunction) -> list[tuple[str, SpaceObject]]:
    """Both objects, each after the name by which a message to the user calls it."""
    primary = conjunction.primary
    secondary = conjunction.secondary
    return [(primary.name or "OBJECT1", primary), (secondary.name or "OBJECT2", secondary)]


def exchanged(conjunction: Conjunction) -> Conjunction:
    """The same conjunction, with its secondary as the primary."""
    return replace(conjunction, primary=conjunction.secondary, secondary=conjunction.primary)
