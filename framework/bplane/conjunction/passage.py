"""One straight pass of the secondary, with both bodies' attitudes."""

from typing import NamedTuple

import numpy as np

from bplane.arrays import Floats
from bplane.conjunction.encounter import Encounter
from bplane.conjunction.linear import relative_state
from bplane.conjunction.states import Conjunction
from bplane.rotations import from_ypr


class Passage(NamedTuple):
    """All in one frame. A body's axes are columns, or None where they are the frame's own."""

    direction: Floats
    miss: Floats
    covariance: Floats
    primary_axes: Floats | None = None
    secondary_axes: Floats | None = None

    def turned(self, ypr: Floats | None, secondary_ypr: Floats | None) -> "Passage":
        """The same pass, with each body turned from where it stands."""
        if ypr is None and secondary_ypr is None:
            return self
        axes = _turned(self.primary_axes, ypr), _turned(self.secondary_axes, secondary_ypr)
        return Passage(*self[:3], *axes)


def straight_passage(case: Conjunction | Encounter) -> Passage:
    """The pass at the stated closest approach, with each body in LVLH or the encounter's frame."""
    if isinstance(case, Encounter):
        return Passage(case.direction, case.miss, case.covariance)
    return Passage(*relative_state(case), case.primary.lvlh, case.secondary.lvlh)


def _turned(axes: Floats | None, ypr: Floats | None) -> Floats | None:
    if ypr is None:
        return axes
    turn = from_ypr(*ypr.tolist())
    return turn if axes is None else np.asarray(axes @ turn)
