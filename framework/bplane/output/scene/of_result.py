"""The scene of a probability of collision: the pass that stands for it, in the primary's LVLH."""

from dataclasses import replace

import numpy as np

from bplane.assessment.result import Result
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.mixture import Mixture
from bplane.core.arrays import Floats, unit
from bplane.dynamics.linear_encounter import Axes
from bplane.model.bodies import Body, radius_of
from bplane.model.model import Model
from bplane.model.part import Part
from bplane.model.pieces import Hull
from bplane.orbits.frames import sun_direction
from bplane.orbits.times import iso
from bplane.output.scene import arrows
from bplane.output.scene.bodies import draw_parts
from bplane.output.scene.colours import paint_as_secondary, paint_by_risk
from bplane.output.scene.scene import DrawnBody, DrawnScene, Guide, StatedVerdict
from bplane.output.scene.viewpoints import list_viewpoints
from bplane.output.text.pc_figures import pc_in_a_line
from bplane.output.text.sheet import format_number
from bplane.output.text.summary import heading

_SECONDARY_COLOUR = "#8fb8de"
_FARTHEST_PATH = 1.08  # in combined radii: a path farther out is drawn here, to stay in view
_RING_SIDES = 128


def scene_of_result(result: Result) -> DrawnScene:
    """The bodies as `result.view` poses them, so that the b-plane picture is one view of this."""
    projection = result.view.projection
    encounter = projection.encounter
    lvlh = result.problem.riskiest.motion.leading_pass.primary_axes
    to_scene = _as_matrix(lvlh).T

    details = [f"its Pc alone is {part.pc:.2e}" for part in result.parts]
    paints, key = paint_by_risk([part.share for part in result.parts], details, "Pc")
    model = _as_model(projection.primary)
    body_axes = to_scene @ _as_matrix(encounter.primary_axes)
    primary = DrawnBody(name=model.name, parts=draw_parts(model, paints), axes=body_axes)

    secondary_radius_m = radius_of(projection.secondary)
    around = arrows.Surround.of(primary, secondary_radius_m)
    directions = {style: to_scene @ each for style, each in _orbit_directions(result).items()}
    radial, guides = arrows.radial_arrows(around, directions)
    axes = arrows.axis_arrows(around, primary) if result.problem.is_shaped else []

    travel = unit(to_scene @ encounter.velocity)
    plane = projection.plane @ to_scene.T
    crossing = _drawn_miss(result) @ plane
    approach = arrows.approach_arrow(around, travel, crossing)
    path = np.array([approach.tip, crossing, np.zeros(3)])
    ring = result.sphere_radius_m * arrows.circle(plane, _RING_SIDES)
    guides += arrows.axis_guides(axes)
    guides.append(Guide("Path and miss", approach.colour, path))
    guides.append(Guide("Hard-body circle", arrows.GUIDE_COLOUR, ring))

    bodies = [primary]
    if isinstance(projection.secondary, Model):
        other = projection.secondary
        bodies.append(
            DrawnBody(
                name=other.name,
                parts=draw_parts(other, paint_as_secondary(other, _SECONDARY_COLOUR)),
                axes=to_scene @ _as_matrix(encounter.secondary_axes),
                position=approach.tail - secondary_radius_m * travel,
            )
        )
        approach = replace(approach, is_named_at_tail=False)  # the secondary is there

    return DrawnScene(
        title=heading({"name": result.name or result.source, "tca": result.tca}),
        headline=f"Pc {pc_in_a_line(result)}",
        verdict=StatedVerdict(result.verdict, result.verdict_reason),
        frame="encounter's frame" if lvlh is None else "LVLH",
        bodies=bodies,
        key=key,
        arrows=[approach, *radial, *axes],
        guides=guides,
        viewpoints=list_viewpoints(primary, travel),
        notes=[*_notes_on_the_moment(result), *_notes_on_the_bodies(result)],
        assumptions=result.assumptions,
        diagnostics=result.diagnostics,
    )


def _as_matrix(axes: Axes) -> Floats:
    return np.eye(3) if axes is None else axes


def _as_model(body: Body) -> Model:
    if isinstance(body, Model):
        return body
    return Model("Hard-body sphere", (Part("sphere", "sphere", (Hull.ellipsoid([body] * 3),)),))


def _orbit_directions(result: Result) -> dict[arrows.Style, Floats]:
    """The velocity, nadir and the Sun in the inertial frame, as far as the case tells them."""
    case = result.problem.riskiest.case
    if not isinstance(case, Conjunction):
        return {}
    moment = result.view.projection.encounter.moment
    if moment is None:
        lvlh = _as_matrix(result.problem.riskiest.motion.leading_pass.primary_axes)
        velocity_in_lvlh = case.primary.velocity_m_s @ case.primary.lvlh
        return {arrows.VELOCITY: lvlh @ velocity_in_lvlh, arrows.NADIR: lvlh[:, 2]}
    return {
        arrows.VELOCITY: moment.primary.velocity,
        arrows.NADIR: -moment.primary.position,
        arrows.SUN: sun_direction(moment.time),
    }


def _is_drawn_nearer(result: Result) -> bool:
    return result.miss_m > _FARTHEST_PATH * result.sphere_radius_m


def _drawn_miss(result: Result) -> Floats:
    """Where the secondary's path is drawn to cross the b-plane, on that plane's axes."""
    miss = result.view.gaussian.mean
    if _is_drawn_nearer(result):
        return miss * (_FARTHEST_PATH * result.sphere_radius_m / result.miss_m)
    return miss


def _notes_on_the_moment(result: Result) -> list[str]:
    """Which of many attitudes, times or cases is drawn, and why an arrow is missing."""
    problem = result.problem
    component = problem.riskiest
    moment = result.view.projection.encounter.moment
    notes = []
    if not isinstance(component.case, Conjunction):
        notes.append(
            "The encounter has no orbits and no time, so no velocity, nadir or Sun is drawn."
        )
    elif moment is None:
        notes.append("The conjunction has no time, so the Sun is not drawn.")
    if component.tumbling_bodies:
        notes.append(
            "A tumbling body is drawn in one attitude of typical risk. "
            "The shares are means over all attitudes."
        )
    if result.problem.is_uncertain:
        notes.append(
            "The nominal pose is drawn. The shares are means over the stated uncertainties."
        )
    if component.motion.inflow:
        when = f", {iso(moment.time)}" if moment else ""
        notes.append(
            f"This is a long encounter (3D Pc), drawn at its riskiest time{when}. The shares are "
            "for the whole encounter."
        )
    if len(problem.components) > 1:
        notes.append(
            "The riskiest conjunction of the mixture is drawn. The shares are for the whole "
            "mixture."
        )
    elif isinstance(problem.case, Mixture):
        notes.append(
            "The path goes through the mean of the mixture. The shares are for the whole mixture."
        )
    return notes


def _notes_on_the_bodies(result: Result) -> list[str]:
    """What stands for the two objects, and how true the secondary's place is."""
    secondary = result.view.projection.secondary
    radius = format_number(result.sphere_radius_m)
    miss = format_number(result.miss_m)
    notes = []
    if not result.problem.is_shaped:
        notes.append(
            f"There is no model. One sphere, with the combined hard-body radius of {radius} m, "
            "represents both objects."
        )
    elif isinstance(secondary, Model):
        notes.append("The secondary is the blue body on its path, at its true size and attitude.")
    elif secondary:
        size = format_number(secondary)
        notes.append(f"The secondary, a sphere of radius {size} m, is not drawn.")
    if secondary:
        notes.append(
            "Parts are at true size. The encounter-plane plot enlarges them by the secondary's "
            "silhouette."
        )
    if _is_drawn_nearer(result):
        notes.append(
            f"The miss distance is {miss} m. The path is drawn nearer than that, on the same side."
        )
    else:
        notes.append(f"The path is drawn at the true miss distance of {miss} m.")
    notes.append(
        f"The grey circle lies in the encounter plane, at the hard-body radius of {radius} m."
    )
    return notes
