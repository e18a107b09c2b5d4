"""The `bplane` command. Each subcommand imports what it needs only when it runs."""

import gc
import io
import sys
from typing import Annotated

import typer

import bplane
from bplane.cli.commands import COMMANDS
from bplane.cli.failures import report, reporting_failures
from bplane.cli.help import GroupedCommands, GroupedOptions
from bplane.output.text.progress_bar import show_progress_bars

_REPEATABLE = (
    *("--joint", "--move", "--ephemeris", "--blackout"),
    *("--flux", "--population", "--directions"),
)

app = typer.Typer(
    help="The probability that spacecraft collide (Pc), from their real shapes.",
    epilog="`bplane COMMAND --help` gives a command's options and an example.",
    cls=GroupedCommands,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # rich's help pages take longer to import than all the rest
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for heading, entries in COMMANDS.items():
    for function, calls in entries:
        name = function.__name__.replace("_", "-")
        examples_text = "\n".join(f"bplane {name} {call}".rstrip() for call in calls)
        declare = app.command(
            name, cls=GroupedOptions, epilog=examples_text, rich_help_panel=heading
        )
        declare(reporting_failures(function))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bplane {bplane.__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    show_progress_bars()


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no σ
    # Importing numba makes many objects and no garbage. Not searching them for cycles, then and
    # at exit, saves a fifth of a run.
    gc.set_threshold(200_000)
    names_of_output = ("-o", "--plot", "--view") if sys.argv[1:2] == ["show"] else ("-o",)
    words = [word.partition("=")[0] for word in sys.argv[1:]]
    words = ["--output" if word in names_of_output else word for word in words]
    options = [word for word in words if word.startswith("--")]
    for option in options:
        if options.count(option) > 1 and option not in _REPEATABLE:
            sys.exit(report(bplane.OptionError(f"{option} is given twice")))
    try:
        app(prog_name="bplane")
    finally:
        gc.freeze()
