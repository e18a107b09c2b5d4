"""A conjunction as a message describes it: two objects' states at the closest approach."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from bplane.arrays import Floats, checked, checked_radius
from bplane.conjunction.covariance import repaired
from bplane.conjunction.frames import LVLH_IN_RTN, cross, rtn_axes
from bplane.errors import InputError

SLOWEST_M_S = 1e-9  # below the rounding of an orbital velocity, its direction means nothing


@dataclass(frozen=True, eq=False)
class Box:
    """A box that encloses an object. The quaternion (w, x, y, z) turns `frame` onto its edges,
    and is None for an object that tumbles or whose attitude is not known."""

    size_m: tuple[float, float, float]
    quaternion: tuple[float, float, float, float] | None = None
    frame: str = "RTN"


@dataclass(frozen=True, eq=False)
class SpaceObject:
    """One object: its inertial state, and its covariance (3 × 3 or 6 × 6) in its own RTN frame."""

    position_m: Floats
    velocity_m_s: Floats
    covariance_rtn: Floats = field(repr=False)
    name: str = ""
    designator: str = ""
    radius_m: float | None = None
    radius_origin: str = "as given"
    radius_warning: str = ""  # for any result that rests on this radius
    box: Box | None = None  # where that is the best word on its size
    warnings: tuple[str, ...] = field(init=False, default=(), repr=False)
    position_covariance: Floats = field(init=False, repr=False)  # inertial, and repaired

    def __post_init__(self) -> None:
        order = 6 if len(np.atleast_1d(np.array(self.covariance_rtn, dtype=object))) == 6 else 3
        shapes = {"position_m": (3,), "velocity_m_s": (3,), "covariance_rtn": (order, order)}
        for name, shape in shapes.items():
            object.__setattr__(self, name, checked(name, getattr(self, name), shape))
        if self.radius_m is not None:
            object.__setattr__(self, "radius_m", checked_radius("radius_m", self.radius_m))
        if not cross(self.position_m, self.velocity_m_s).any():
            raise InputError("the position and velocity are zero or parallel, so there is no orbit")
        label = f"the covariance of {self.name}" if self.name else "the covariance"
        covariance, warnings = repaired(self.covariance_rtn[:3, :3], label)
        if not covariance.any():
            warnings = (f"{label} is all zeros; if that stands for unknown, Pc may be far too low",)
        object.__setattr__(self, "warnings", warnings)
        object.__setattr__(self, "position_covariance", self.rtn @ covariance @ self.rtn.T)

    @cached_property
    def rtn(self) -> Floats:
        """The object's RTN axes, as columns."""
        return rtn_axes(self.position_m, self.velocity_m_s)

    @cached_property
    def lvlh(self) -> Floats:
        """The object's LVLH axes, as columns."""
        return np.asarray(self.rtn @ LVLH_IN_RTN)


@dataclass(frozen=True, eq=False)
class Conjunction:
    """Two objects at their time of closest approach, in one inertial frame."""

    primary: SpaceObject
    secondary: SpaceObject
    tca: datetime | None = None
    hbr_m: float | None = None  # the combined radius, where the message states one
    message_id: str = ""
    source: str = ""
    line: int | None = None
    warnings: tuple[str, ...] = ()
    stated_pc: float | None = None  # the message's own, for comparison only
    stated_method: str = ""
    created: datetime | None = None  # when the message was made

    def __post_init__(self) -> None:
        if self.hbr_m is not None:
            object.__setattr__(self, "hbr_m", checked_radius("hbr_m", self.hbr_m))
        if self.speed_m_s < SLOWEST_M_S:
            raise InputError("the relative velocity is zero, so there is no encounter plane")

    @property
    def speed_m_s(self) -> float:
        """The relative speed."""
        return math.dist(self.primary.velocity_m_s, self.secondary.velocity_m_s)

    @property
    def miss_distance_m(self) -> float:
        """The distance between the two states."""
        return math.dist(self.primary.position_m, self.secondary.position_m)
