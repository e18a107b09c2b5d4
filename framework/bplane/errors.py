"""The errors that bplane raises, and the wording that they share."""

import difflib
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


class OptionError(BplaneError, ValueError):
    """The call itself is wrong: an unknown choice, or an option that cannot apply."""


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
