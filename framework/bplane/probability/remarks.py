"""What a result assumed, and what its reader should be warned of, in words."""

from collections.abc import Iterable

from bplane.conjunction.linear import doubts
from bplane.conjunction.mixture import Mixture
from bplane.conjunction.reading import Case
from bplane.conjunction.states import Conjunction
from bplane.geometry.view import Body
from bplane.model.model import Model
from bplane.probability.gaussian import THINNEST
from bplane.probability.integrator import SMALLEST_PC, Estimate
from bplane.probability.scene import Scene
from bplane.probability.settings import Settings
from bplane.probability.sizes import Sizes

_METHODS = {
    "union": "overlaps count once",
    "parts": "the sum of the parts, each on its own",
    "enclosure": "the sum of simple figures that enclose the parts",
    "mecsa": "the sum of circles with each part's area and centroid",
    "monte-carlo": "sampled lines, tested against the parts in three dimensions",
    "sphere": "one sphere that holds both objects",
}


def assumptions(case: Case, settings: Settings, sizes: Sizes, integrators: str) -> dict[str, str]:
    """Each thing that the probability rests on, and where it came from."""
    frame = "LVLH" if isinstance(case, Conjunction) else "the encounter's frame"
    if isinstance(sizes.primary, Model):
        said = of_model(sizes.primary, attitude(frame, settings.ypr))
        said["secondary"] = of_secondary(sizes.secondary, sizes.origin)
        if isinstance(sizes.secondary, Model):
            said["its attitude"] = attitude(frame, settings.secondary_ypr)
    else:
        said = {"size": f"a combined radius of {sizes.primary:g} m, {sizes.origin}"}
    said["dynamics"] = "linear: a straight pass, with no uncertainty in velocity"
    said["method"] = f"{settings.method}: {_METHODS[settings.method]}"
    if isinstance(case, Mixture):
        said["uncertainty"] = f"a mixture of {len(case.weights)} Gaussians"
    if settings.method == "monte-carlo":
        return said | {"sampling": integrators}
    said["integrator"] = f"{integrators}, with rtol {settings.rtol:g}"
    return said


def describe(model: Model) -> str:
    """A model's name, origin and size."""
    count = f"{len(model.parts)} part{'s' * (len(model.parts) != 1)}"
    size = " × ".join(f"{extent:.4g}" for extent in model.size_m)
    return f"{model.name} ({model.source or 'built in code'}): {count}, {size} m"


def of_model(model: Model, attitude: str) -> dict[str, str]:
    """The assumptions about a primary. Joints at zero are gathered at the end."""
    said = {"model": describe(model), "its note": model.note, "attitude": attitude}
    resting = [name for name, angle in model.joints.items() if angle == 0]
    listed = [name for name in model.joints if name not in resting or len(resting) == 1]
    angles = [f"{name} {model.joints[name]:g}°" for name in listed]
    if len(resting) > 1:
        angles.append(f"{'the other' if listed else 'all'} {len(resting)} at 0°")
    said["joints"] = ", ".join(angles)
    return {topic: text for topic, text in said.items() if text}


def of_secondary(body: Body, origin: str) -> str:
    """The secondary's shape, and where its size came from."""
    if isinstance(body, Model):
        return describe(body)
    return f"a sphere of radius {body:g} m, {origin}" if body else f"a point, {origin}"


def attitude(frame: str, ypr: Iterable[float] | None) -> str:
    """A fixed attitude."""
    if ypr is None:
        return f"{frame}, by default"
    yaw, pitch, roll = ypr
    return f"yaw {yaw:g}°, pitch {pitch:g}°, roll {roll:g}° from {frame}, as given"


def warnings(
    case: Case, settings: Settings, sizes: Sizes, scene: Scene, estimate: Estimate
) -> list[str]:
    """Every reason to trust the probability less than its error suggests."""
    found = [*case.warnings, *estimate.warnings]
    if isinstance(case, Conjunction):
        found += [*case.primary.warnings, *case.secondary.warnings]
        found += doubts(case, scene.sphere_radius)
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
    return found
