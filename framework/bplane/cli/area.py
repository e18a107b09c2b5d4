"""`bplane area`."""

from typing import Annotated

from typer import Option

from bplane.cli import options
from bplane.errors import OptionError, unknown


def area(
    model: options.ModelName = None,
    direction: Annotated[
        str | None, Option(metavar="X,Y,Z", help="The direction of view, in LVLH.")
    ] = None,
    attitude: Annotated[
        str, Option(metavar="NAME", help="lvlh, or tumbling for the mean over all attitudes.")
    ] = "lvlh",
    secondary_radius: options.SecondaryRadius = None,
    secondary: options.SecondaryModel = None,
    ypr: options.Ypr = None,
    joint: options.Joints = None,
    as_json: options.AsJson = False,
) -> None:
    """A model's collision cross-section."""
    if attitude not in ("lvlh", "tumbling"):
        raise OptionError(unknown("attitude", attitude, ("lvlh", "tumbling")))
    if model is None or (direction is None) != (attitude == "tumbling"):
        raise OptionError("give --model, and either --direction X,Y,Z or --attitude tumbling")

    from bplane.geometry.area import cross_section
    from bplane.geometry.view import as_body
    from bplane.model.loading import load_model
    from bplane.output.summary import metres, print_remarks
    from bplane.output.terminal import say, say_json
    from bplane.probability import remarks

    along = options.three_numbers("--direction", direction)
    angles = options.three_numbers("--ypr", ypr)
    given = options.one_secondary(secondary_radius, secondary)
    primary = load_model(model).with_joints(options.joint_angles(joint))
    other = as_body(0.0 if given is None else given)
    area_m2 = cross_section(primary, along, other, ypr=angles)
    assumed = remarks.of_model(primary, remarks.attitude("LVLH", angles) if along else "tumbling")
    assumed["secondary"] = remarks.of_secondary(
        other, "by default" if given is None else "as given"
    )
    if as_json:
        say_json({"area_m2": area_m2, "direction": along, "assumptions": assumed})
    else:
        view = f"along {direction}" if along else "on average, tumbling"
        say(f"Cross-section {view}: {metres(area_m2)} m²", "bold")
        print_remarks(assumed, [])
