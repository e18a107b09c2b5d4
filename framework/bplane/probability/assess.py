"""From a case and its settings to the calculations that answer it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bplane.arrays import Floats
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.passage import Passage, straight_passage
from bplane.conjunction.reading import Case
from bplane.errors import InputError
from bplane.geometry.attitudes import highest_attitude, spread_attitudes
from bplane.geometry.view import is_costly
from bplane.probability.blend import Blend
from bplane.probability.methods import Calculation
from bplane.probability.scene import make_scene
from bplane.probability.settings import Settings
from bplane.probability.sizes import Sizes, choose_sizes
from bplane.probability.stance import Stance, in_words, take_stance
from bplane.probability.tumble import Tumble
from bplane.rotations import to_ypr


class Workings(NamedTuple):
    """What lies behind a result. This is for bplane's own use, and no part of its interface."""

    case: Case
    settings: Settings
    sizes: Sizes
    stances: list[Stance]
    blend: Blend
    ypr: list[float] | None = None  # the primary's worst attitude, where it was sought


class _Passes(NamedTuple):
    """The Gaussians of a case: one, or those of a mixture."""

    weights: tuple[float, ...]
    passages: list[Passage]

    def blend(self, stances: list[Stance], settings: Settings) -> Blend:
        ours, theirs = stances
        calculations = []
        for passage in self.passages:
            posed = passage.with_axes(ours.axes, theirs.axes)
            scene = make_scene(posed, ours.body, theirs.body, settings.rtol)
            calculations.append(Calculation(scene, settings))
        return Blend(self.weights, calculations)


def assess(case: Case, settings: Settings) -> Workings:
    """Settle sizes and attitudes, and set up the integrals."""
    try:
        return _assess(case, settings)
    except InputError as error:
        if error.source:
            raise
        raise InputError(error.cause, case.source, case.line) from None


def _assess(case: Case, settings: Settings) -> Workings:
    sizes = choose_sizes(case, settings)
    if isinstance(case, Mixture):
        passes = _Passes(case.weights, [straight_passage(each) for each in case.components])
    else:
        passes = _Passes((1.0,), [straight_passage(case)])
    passage, ypr = passes.passages[0], None
    stances = [
        take_stance(sizes.primary, 0, passage, settings.attitude, settings.ypr, None),
        take_stance(
            sizes.secondary,
            1,
            passage,
            settings.secondary_attitude,
            settings.secondary_ypr,
            sizes.box,
        ),
    ]
    if "worst" in (stances[0].free, stances[1].free):
        stances, ypr = _worst(passes, stances, settings)
    blend = passes.blend(stances, settings)
    if stances[0].free or stances[1].free:
        bodies = sum(bool(stance.free) for stance in stances)
        blend = Tumble(
            lambda axes, own: passes.blend(_posed(stances, "tumbling", axes), own), bodies, blend
        )
    return Workings(case, settings, sizes, stances, blend, ypr)


def _posed(stances: list[Stance], free: str, axes: Floats) -> list[Stance]:
    """The stances, with these axes for those that are free in this way."""
    each = iter(axes)
    return [
        stance._replace(axes=next(each)) if stance.free == free else stance for stance in stances
    ]


def _worst(
    passes: _Passes, stances: list[Stance], settings: Settings
) -> tuple[list[Stance], list[float] | None]:
    """The stances of the highest exact Pc. A body that tumbles is averaged over a few attitudes."""
    direction = passes.passages[0].direction
    exact = replace(settings, method="union", integrator=None, rtol=1e-4)
    tumbles = any(stance.free == "tumbling" for stance in stances)
    others = spread_attitudes(16 if tumbles else 1, 1, direction, np.random.default_rng(0))

    def pc(axes: Floats) -> float:
        posed = _posed(stances, "worst", axes)
        blends = (passes.blend(_posed(posed, "tumbling", other), exact) for other in others)
        return sum(blend.answer()[0].pc for blend in blends)

    nominal = np.array(
        [np.eye(3) if s.axes is None else s.axes for s in stances if s.free == "worst"]
    )
    costly = tumbles or is_costly(stances[0].body, stances[1].body)
    count, climbs = (300, 3) if costly else (3000, 12)
    found = highest_attitude(pc, [nominal], direction, count, climbs)
    settled = []
    angles: list[list[float] | None] = []
    for before, stance in zip(stances, _posed(stances, "worst", found), strict=True):
        angles.append(None)
        if stance.free == "worst" and stance.axes is not None:
            frame = "the encounter's frame" if before.axes is None else "LVLH"
            angles[-1] = ypr = to_ypr(
                stance.axes if before.axes is None else before.axes.T @ stance.axes
            )
            rounded = [round(angle, 2) for angle in ypr]
            origin = f"the worst that a search found: {in_words(rounded, frame)}"
            stance = stance._replace(free="", origin=origin)
        settled.append(stance)
    return settled, angles[0]
