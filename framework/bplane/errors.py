"""The errors that bplane raises, and the wording that they share."""

import difflib
import re
import traceback
from collections.abc import Iterable


class BplaneError(Exception):
    """The base of every error that bplane raises on purpose."""


class InputError(BplaneError, ValueError):
    """A file or a value cannot be used. The message starts with the file and line, if known."""

    def __init__(self, cause: str, source: str = "", line: int | None = None) -> None:
        place = f"{source}:{line}" if source and line else source
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.source = source
        self.line = line

    def __reduce__(self) -> tuple[type, tuple[str, str, int | None]]:
        return type(self), (self.cause, self.source, self.line)


class OptionError(BplaneError, ValueError):
    """The call itself is wrong: an unknown choice, or an option that cannot apply."""


def unexpected(error: Exception, source: str) -> InputError:
    """An exception that nobody meant, as the fault of one input, with the module to blame."""
    places = [
        f"{frame.f_globals.get('__name__')}:{line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [place for place in places if not place.startswith("bplane.")]
    place = (outside or places[::-1] or ["bplane"])[0]
    return InputError(f"a bug in bplane or a plugin: {error!r}, in {place}", source)


def placed(error: BplaneError, source: str) -> str:
    """An error's message, which starts with a file's name if there is one."""
    return str(error) if getattr(error, "source", "") or not source else f"{source}: {error}"


def exit_status(error: BplaneError) -> int:
    """2 for a wrong call, and otherwise 1."""
    return 2 if isinstance(error, OptionError) else 1


def as_keys(error: BplaneError) -> str:
    """An error's message, with each option spelt as the key that stands for it in a file."""
    return re.sub(r"(?<!\S)--([a-z-]+)", lambda word: f"`{word[1].replace('-', '_')}`", str(error))


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def unknown(what: str, name: object, known: Iterable[str], advice: str = "") -> str:
    """Say that a name is not known, and offer the nearest one, then the advice or the choices."""
    choices = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(str(name).lower()[:100], choices, n=1)
    guess = f' Did you mean "{choices[nearest[0]]}"?' if nearest else ""
    advice = advice or f"The choices are: {', '.join(choices.values()) or 'none'}."
    return f"unknown {what} {quoted(name)}.{guess} {advice}"
