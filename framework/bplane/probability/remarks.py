"""What a result assumed, and what its reader should be warned of, in words."""

from dataclasses import replace

from bplane.conjunction.linear import doubts
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.reading import warnings_of
from bplane.conjunction.states import Conjunction
from bplane.geometry.view import Body
from bplane.model.model import Model
from bplane.probability.assess import Workings
from bplane.probability.gaussian import THINNEST
from bplane.probability.integrator import SMALLEST_PC, Estimate
from bplane.probability.stance import in_words

_METHODS = {
    "union": "overlaps count once",
    "parts": "the sum of the parts, each on its own",
    "enclosure": "the sum of simple figures that enclose the parts",
    "mecsa": "the sum of circles with each part's area and centroid",
    "monte-carlo": "sampled paths, tested against the parts in three dimensions",
    "sphere": "one sphere that holds both objects",
}


def assumptions(workings: Workings, integrators: str) -> dict[str, str]:
    """Each thing that the probability rests on, and where it came from."""
    case, settings, sizes, (ours, theirs) = workings[:4]
    if isinstance(ours.body, Model):
        said = of_model(ours.body, ours.origin) | of_secondary(
            theirs.body, sizes.origin, theirs.origin
        )
    else:
        said = {"size": f"a combined radius of {sizes.primary:g} m, {sizes.origin}"}
    if settings.fleet:
        said["fleet"] = settings.fleet
    motion = workings.motion
    said["dynamics"] = f"{motion.dynamics}, {motion.reason}"
    if isinstance(case, Conjunction):
        said["encounter"] = _extent(workings)
    said["method"] = f"{settings.method}: {_METHODS[settings.method]}"
    if workings.mixed:
        said["uncertainty"] = (
            f"a mixture of {len(workings.mixed)} conjunctions; the above is of the riskiest"
        )
    if isinstance(case, Mixture):
        said["uncertainty"] = f"a mixture of {len(case.weights)} Gaussians"
    if settings.method == "monte-carlo":
        return said | {"sampling": integrators}
    said["integrator"] = f"{integrators}, with rtol {settings.rtol:g}"
    return said


def _extent(workings: Workings) -> str:
    duration, extent = workings.extent()
    return f"{duration:.3g} s long; Chan's encounter region is {extent / 1e3:.3g} km"


def describe(model: Model) -> str:
    """A model's name, origin and size."""
    count = f"{len(model.parts)} part{'s' * (len(model.parts) != 1)}"
    size = " × ".join(f"{extent:.4g}" for extent in model.size_m)
    return f"{model.name} ({model.source or 'built in code'}): {count}, {size} m"


def of_model(model: Model, attitude: str) -> dict[str, str]:
    """The assumptions about a primary."""
    said = {
        "model": describe(model),
        "note": model.note,
        "attitude": attitude,
        "joints": joints_in_words(model),
    }
    return {topic: text for topic, text in said.items() if text}


def of_secondary(body: Body, origin: str, attitude: str) -> dict[str, str]:
    """The assumptions about a secondary."""
    if not isinstance(body, Model):
        return {
            "secondary": f"a sphere of radius {body:g} m, {origin}"
            if body
            else f"a point, {origin}"
        }
    said = of_model(body, attitude)
    return {"secondary": said.pop("model")} | {f"its {topic}": text for topic, text in said.items()}


def of_area(
    primary: Model,
    secondary: Body,
    attitude: str,
    ypr: list[float] | None,
    secondary_ypr: list[float] | None,
    size_is_given: bool,
) -> dict[str, str]:
    """The assumptions behind a cross-section, which has no time and so no Sun."""
    ours, theirs = (
        attitude if attitude != "lvlh" else in_words(angles, "LVLH") if angles else "LVLH"
        for angles in (ypr, secondary_ypr)
    )
    if isinstance(secondary, Model):
        secondary = replace(secondary, tracking=frozenset())
    said = of_model(replace(primary, tracking=frozenset()), ours)
    return said | of_secondary(secondary, "as given" if size_is_given else "by default", theirs)


def joints_in_words(model: Model) -> str:
    """A few joints' angles; those at zero, and the rest of those that track, are only counted."""

    def listed(names: list[str], most: int) -> list[str]:
        shown = [
            f"{name} {round(model.joints[name], 1 if name in model.tracking else 9) + 0:g}°"
            for name in names
        ]
        return shown if len(shown) <= most + 1 else [*shown[:most], f"{len(shown) - most} more"]

    fixed = [name for name in model.joints if name not in model.tracking]
    resting = [name for name in fixed if model.joints[name] == 0]
    said = listed([name for name in fixed if name not in resting or len(resting) == 1], len(fixed))
    if len(resting) > 1:
        said.append(f"{'all ' * (len(resting) == len(model.joints))}{len(resting)} at 0°")
    if tracking := [name for name in model.joints if name in model.tracking]:
        said.append(f"{len(tracking)} following the Sun ({', '.join(listed(tracking, 3))})")
    return ", ".join(said)


def of_bodies(*bodies: Body) -> list[str]:
    """The warnings that came with loading models."""
    return [warning for body in bodies if isinstance(body, Model) for warning in body.warnings]


def warnings(workings: Workings, estimate: Estimate) -> list[str]:
    """Every reason to trust the probability less than its error suggests."""
    if workings.mixed:
        return list(
            dict.fromkeys(text for _, each in workings.mixed for text in warnings(each, estimate))
        )
    case, settings, sizes, (ours, theirs) = workings[:4]
    scene = workings.blend.leading.scene
    found = [*warnings_of(case), *estimate.warnings, *ours.warnings, *theirs.warnings]
    found += of_bodies(ours.body, theirs.body)
    if isinstance(case, Conjunction):
        stated = case.primary.radius_m or 0.0
        # Screening services give any small satellite 5 m, so only a larger figure means much.
        if isinstance(ours.body, Model) and stated > max(5 * ours.body.radius_m, 10):
            found.append(
                f"the model's radius is {ours.body.radius_m:.3g} m, but the message gives it "
                f"{stated:g} m: is it the right vehicle, in the right units?"
            )
        found += workings.motion.warnings
        if workings.motion.dynamics == "linear":
            found += doubts(case, scene.sphere_radius)
        elif not workings.motion.straight and (ours.free or theirs.free):
            found.append(
                "a tumbling body in a slow encounter is estimated from straight passes, which can "
                "be too low by half or more; the sphere's Pc is the safe figure"
            )
        elif workings.share and workings.share[1] > workings.share[0] / 10:
            found.append(
                f"few entries hit the shape: Pc may be up to {estimate.pc + estimate.error:.2g}"
            )
    found += [body.radius_warning for body in sizes.stated_by if body.radius_warning]
    gaussian = scene.gaussian
    if gaussian.sigma_minor < 10 * THINNEST * gaussian.sigma_major:
        found.append(
            "the covariance is a line on the b-plane; "
            f"its width was taken as {gaussian.sigma_minor:.2g} m"
        )
    if estimate.pc + estimate.error < SMALLEST_PC:
        if settings.method != "sphere" and scene.region.area(0.1) == 0:
            found.append("the model is seen edge-on and the secondary is a point: there is no area")
        else:
            found.append(f"Pc is below {SMALLEST_PC:g}, too small for the arithmetic to hold")
    elif estimate.kind == "exact" and not estimate.meets(settings.rtol):
        found.append(f"the error is {estimate.error / estimate.pc:.1g} of Pc, more than --rtol")
    if estimate.pc > 1 + settings.rtol:
        found.append("the parts overlap so much that their sum is over 1; use --method union")
    return list(dict.fromkeys(found))
