"""`bplane pc`."""

from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from bplane.cli import options
from bplane.cli.failures import for_each_event

if TYPE_CHECKING:
    from bplane.probability.result import Result


def pc(
    files: options.Files,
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
    compare: Annotated[
        bool, Option("--compare", help="Add every other method, with its gap from the exact value.")
    ] = False,
    as_json: options.AsJson = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the b-plane; further ones are numbered.")
    ] = None,
) -> None:
    """The probability of collision of each conjunction."""
    from bplane.probability.result import Result
    from bplane.probability.settings import make_settings

    settings = make_settings(
        model,
        secondary=options.one_secondary(secondary_radius, secondary),
        hbr=hbr,
        attitude=attitude,
        secondary_attitude=secondary_attitude,
        mesh_units=mesh_units,
        ypr=options.three_numbers("--ypr", ypr),
        secondary_ypr=options.three_numbers("--secondary-ypr", secondary_ypr),
        joint=options.joint_angles(joint),
        method=method,
        integrator=integrator,
        dynamics=dynamics,
        window=window,
        rtol=rtol,
        samples=samples,
        seed=seed,
        compare=compare,
    )
    if plot:
        from bplane.output.drawing import check_picture_path

        check_picture_path(plot)
    numbers = count(1)

    def show(case: Any) -> None:
        result = Result(case, settings)
        _show(result, next(numbers), compare, as_json, plot)

    for_each_event(files, show, as_json)


def _show(result: "Result", number: int, compare: bool, as_json: bool, plot: Path | None) -> None:
    from bplane.output.summary import print_result
    from bplane.output.terminal import say, say_json
    from bplane.probability.compare import compare_methods

    record = result.to_dict()  # all is worked out before anything is printed
    comparison = compare_methods(result) if compare else None
    if as_json:
        say_json(record | {"compare": list(map(asdict, comparison))} if comparison else record)
    else:
        if number > 1:
            say()
        print_result(result, comparison)
    if plot:
        from bplane.output.plot_encounter import plot_encounter

        path = plot if number == 1 else plot.with_stem(f"{plot.stem}-{number}")
        plot_encounter(result, path)
        say(f"Drew the b-plane in {path}", "dim", stderr=True)
