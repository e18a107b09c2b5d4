"""The options that say what a Pc is of and how to find it, for every command that needs one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from bplane.cli import options

Keywords = dict[str, Any]


def pc_keywords(
    model: options.ModelName = None,
    hbr: Annotated[
        float | None, Option(metavar="METRES", help="With no model: the combined radius.")
    ] = None,
    secondary_radius: options.SecondaryRadius = None,
    secondary: options.SecondaryModel = None,
    attitude: Annotated[
        str | None,
        Option(metavar="NAME", help="lvlh (default), tumbling, worst, or an AEM or APM file."),
    ] = None,
    secondary_attitude: Annotated[
        str | None, Option(metavar="NAME", help="The same for the secondary.")
    ] = None,
    ypr: options.Ypr = None,
    secondary_ypr: options.SecondaryYpr = None,
    joint: options.Joints = None,
    mesh_units: options.MeshUnits = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME", help="union (default), parts, enclosure, mecsa, sphere, monte-carlo."
        ),
    ] = None,
    integrator: Annotated[
        str | None, Option(metavar="NAME", help="Use this one wherever it applies; see `plugins`.")
    ] = None,
    dynamics: Annotated[
        str | None, Option(metavar="NAME", help="auto (default), linear, curvilinear or long.")
    ] = None,
    window: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Either side of TCA; half an orbit by default."),
    ] = None,
    rtol: Annotated[float, Option(metavar="NUMBER", help="The relative error allowed.")] = 1e-4,
    samples: Annotated[
        float | None,
        Option(metavar="COUNT", help="Lines for monte-carlo, or attitudes for tumbling."),
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="NUMBER", help="For the same; 0 by default.")
    ] = None,
) -> Keywords:
    """The keywords of `collision_probability` that these options give."""
    keywords = dict(locals())
    del keywords["secondary_radius"]
    return keywords | {
        "secondary": options.one_secondary(secondary_radius, secondary),
        "ypr": options.three_numbers("--ypr", ypr),
        "secondary_ypr": options.three_numbers("--secondary-ypr", secondary_ypr),
        "joint": options.joint_angles(joint),
    }


def with_pc_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with those options in place of its parameter `keywords`."""
    shared = inspect.signature(pc_keywords).parameters

    @functools.wraps(command)
    def whole(**given: Any) -> None:
        command(keywords=pc_keywords(**{name: given.pop(name) for name in shared}), **given)

    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "keywords"
    ]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    whole.__annotations__ = {each.name: each.annotation for each in parameters}
    vars(whole)["__signature__"] = inspect.Signature(parameters)
    return whole
