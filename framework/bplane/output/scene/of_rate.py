"""The scene of a rate or a study's variant: the vehicle in LVLH, in one pose of all averaged."""

from dataclasses import replace

import numpy as np

from bplane.core.arrays import Floats
from bplane.core.diagnostics import distinct
from bplane.errors import OptionError
from bplane.mission.risk import Rate
from bplane.mission.study import Variant
from bplane.output.scene import arrows
from bplane.output.scene.bodies import draw_parts
from bplane.output.scene.colours import Painting, paint_by_risk
from bplane.output.scene.scene import DrawnBody, DrawnScene
from bplane.output.scene.viewpoints import list_viewpoints
from bplane.output.text.sheet import format_duration, format_probability, format_years

# The mean of the flux's unit directions has length 1 for a beam and 0.5 for a half of the sky.
# Below this it would point to where few particles come from.
_LEAST_CONCENTRATION = 0.4


def scene_of_rate(rate: Rate) -> DrawnScene:
    """The vehicle as `rate.snapshot` poses it, with its parts coloured by their losses.

    Where every hit is a loss, or none is, they are coloured by their hits.
    """
    details = [
        f"{part.rate_per_year:.3g} hits and {part.loss_rate_per_year:.3g} losses a year"
        for part in rate.parts
    ]
    if rate.loss_rate_per_year in (0, rate.rate_per_year):
        painting = paint_by_risk([part.rate_per_year for part in rate.parts], details, "the hits")
        amount = f"{rate.rate_per_year:.4g} hits a year; the probability of a hit"
        chance = rate.probability
    else:
        losses = [part.loss_rate_per_year for part in rate.parts]
        painting = paint_by_risk(losses, details, "the losses")
        amount = f"{rate.loss_rate_per_year:.4g} losses a year; the probability of a loss"
        chance = rate.loss_probability
    headline = f"{amount} in {format_years(rate.years)} is {format_probability(chance)}"
    return _scene(rate, painting, headline)


def scene_of_variant(variant: Variant) -> DrawnScene:
    """The vehicle of the phase with the most losses, coloured by the losses of all phases."""
    phase, rate = max(variant.phases, key=lambda pair: pair[1].loss_rate_per_year * pair[1].years)
    expected = {part.name: part.expected for part in variant.parts}
    losses = [expected.pop(part.name, 0.0) for part in rate.parts]
    details = [f"{each:.3g} losses expected in all phases" for each in losses]
    chance = format_probability(variant.loss_probability)
    headline = f"The probability of a loss in {format_duration(variant.years)} is {chance}"
    scene = _scene(rate, paint_by_risk(losses, details, "the losses"), headline)
    notes = [f"The vehicle is drawn as in {phase}, the phase with the most losses.", *scene.notes]
    if any(expected.values()):
        share = sum(expected.values()) / sum(part.expected for part in variant.parts)
        notes.append(f"Parts of other phases, not drawn, have {share:.0%} of all losses.")
    of_phases = [each for _, other in variant.phases for each in other.diagnostics]
    of_limits = [each for limit in variant.limits for each in limit.diagnostics]
    diagnostics = distinct([*of_phases, *of_limits])
    return replace(
        scene, title=f"{variant.name}, as in {phase}", notes=notes, diagnostics=diagnostics
    )


def _scene(rate: Rate, painting: Painting, headline: str) -> DrawnScene:
    if rate.snapshot is None:
        raise OptionError("this Rate holds no model: give one that `hit_rate` returned")
    model, body_axes, sun, moves = rate.snapshot
    paints, key = painting
    body = DrawnBody(
        name=model.name,
        parts=draw_parts(model, paints),
        axes=np.eye(3) if body_axes is None else body_axes,
    )

    directions: dict[arrows.Style, Floats] = {}
    notes = []
    if body_axes is None:
        notes.append(
            "The vehicle tumbles, so it is drawn in its body axes, with no velocity or nadir arrow."
        )
    else:
        directions[arrows.VELOCITY] = np.array([1.0, 0.0, 0.0])
        directions[arrows.NADIR] = np.array([0.0, 0.0, 1.0])
        if sun is not None:
            directions[arrows.SUN] = sun
        travel = _mean_travel(rate)
        if np.linalg.norm(travel) >= _LEAST_CONCENTRATION:
            directions[arrows.MEAN_APPROACH] = travel
        else:
            notes.append("Particles come from many sides, so no approach arrow is drawn.")
    if moves:
        notes.append(
            "One pose of many is drawn, at one point of one orbit, with any turning joint at 0°. "
            "The shares are means over all poses."
        )

    around = arrows.Surround.of(body)
    radial, guides = arrows.radial_arrows(around, directions)
    axes = arrows.axis_arrows(around, body)
    return DrawnScene(
        title=rate.name,
        headline=headline,
        frame="body frame" if body_axes is None else "LVLH",
        bodies=[body],
        key=key,
        arrows=[*radial, *axes],
        guides=[*guides, *arrows.axis_guides(axes)],
        viewpoints=list_viewpoints(body, directions.get(arrows.MEAN_APPROACH)),
        notes=notes,
        assumptions=rate.assumptions,
        diagnostics=rate.diagnostics,
    )


def _mean_travel(rate: Rate) -> Floats:
    """The mean of the particles' unit velocities in LVLH, by their flux."""
    flux = np.array(rate.by_direction["flux_per_m2_year"])
    if not flux.any():
        return np.zeros(3)
    azimuths = np.radians(rate.by_direction["azimuth_deg"])
    elevations = np.radians(rate.by_direction["elevation_deg"])
    level = np.cos(elevations)
    sources = np.array([level * np.cos(azimuths), level * np.sin(azimuths), -np.sin(elevations)])
    return np.asarray(-sources @ flux / flux.sum())
