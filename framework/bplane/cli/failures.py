"""How a command fails: one line on standard error, and an exit status."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec

import typer

from bplane.errors import BplaneError, InputError, OptionError

Arguments = ParamSpec("Arguments")


def report(error: BplaneError, source: str = "", as_json: bool = False) -> int:
    """Print an error, and return its exit status: 2 for a wrong call, and otherwise 1."""
    from bplane.output.terminal import say, say_json

    placed = isinstance(error, InputError) and error.source
    message = str(error) if placed or not source else f"{source}: {error}"
    say(message, "red", stderr=True)
    if as_json:
        say_json({"source": source or getattr(error, "source", ""), "error": message})
    return 2 if isinstance(error, OptionError) else 1


def for_each_event(files: list[str], show: Callable[[Any], None], as_json: bool) -> None:
    """Show each event in the files, and exit. One that fails costs only its own line."""
    from bplane.conjunction.reading import read_events

    status = 0
    for file in files:
        try:
            events = read_events(file)
        except InputError as error:
            events = [error]
        for event in events:
            try:
                if isinstance(event, InputError):
                    raise event
                show(event)
            except BplaneError as error:
                status = max(status, report(error, file, as_json))
    raise typer.Exit(status)


def reporting_failures(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """The command, ending in a message where it would end in one of our exceptions."""

    @functools.wraps(command)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except BplaneError as error:
            as_json = bool(kwargs.get("as_json")) and not isinstance(error, OptionError)
            raise typer.Exit(report(error, as_json=as_json)) from None

    return guarded
