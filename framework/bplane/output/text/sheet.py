"""What is said of a result, in a form that the terminal and the report can both show."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bplane.orbits.constants import DAYS_A_YEAR


class Line(NamedTuple):
    """Text, as a "title", "source", "heading", "warning", "note" or plain "sentence"."""

    text: str
    kind: str = "sentence"


class TextTable(NamedTuple):
    """Rows of text. With no header, each is a label and its value. `align` has a letter for each
    column: `l` by default, or `r`."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    align: str = ""


Sheet = list[Line | TextTable]


def title_sheet(title: str, source: str) -> Sheet:
    """A title, and under it the file if there is one."""
    return [Line(title, "title"), *([Line(source, "source")] if source else [])]


def assumptions_sheet(assumptions: Mapping[str, str], warnings: Iterable[str]) -> Sheet:
    """What was assumed, and any warnings."""
    return [
        Line("Assumed", "heading"),
        TextTable(list(assumptions.items())),
        *warnings_sheet(warnings),
    ]


def warnings_sheet(warnings: Iterable[str]) -> Sheet:
    """Each warning as a sentence."""
    return [Line(as_sentence(f"Warning: {warning}"), "warning") for warning in warnings]


def as_sentence(text: str) -> str:
    """The text with a capital, and one mark at its end."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def format_number(value: float) -> str:
    """A length or an area to four digits, without an exponent where it is large."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def format_probability(probability: float) -> str:
    """A probability to four digits; near 1 it is not rounded up to certainty."""
    if probability > 0.9999:
        return "over 0.9999" if probability <= 1 else f"{probability:.4g}"
    return f"{probability:.4g}" if probability >= 0.01 or not probability else f"{probability:.3e}"


def format_count(count: int, noun: str) -> str:
    """As in 1 event, and 2 events."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def format_years(count: float) -> str:
    """As in 1 year, and 0.5 years."""
    return "1 year" if count == 1 else f"{count:g} years"


def format_duration(years: float) -> str:
    """A time to three digits, in days if it is under half a year."""
    if years < 0.5:
        return f"{years * DAYS_A_YEAR:.3g} days"
    return f"{years:,.0f} years" if years >= 100 else format_years(float(f"{years:.3g}"))
