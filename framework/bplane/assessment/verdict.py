"""What a Pc calls for, given the thresholds and whether it can be trusted."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import Any, NamedTuple

from bplane.core.diagnostics import Diagnostic
from bplane.errors import OptionError


class Verdict(StrEnum):
    """In order of urgency. One that is unknown may need action, and so comes next to those."""

    ACT = "act"
    UNKNOWN = "unknown"
    WATCH = "watch"
    LOW = "low"


class Thresholds(NamedTuple):
    """The Pc at which to act, and the lower one at which to watch."""

    act: float
    watch: float

    def level(self, pc: float) -> Verdict:
        """The verdict on a Pc that can be trusted."""
        if pc >= self.act:
            return Verdict.ACT
        return Verdict.WATCH if pc >= self.watch else Verdict.LOW


# Most operators act at 1e-4, as NASA's CARA does. A Pc within a factor of ten of that can reach it
# in one update.
DEFAULT_THRESHOLDS = Thresholds(act=1e-4, watch=1e-5)


def as_thresholds(name: str, value: object) -> Thresholds:
    """One probability or two, in either order."""
    from bplane.core.validation import require_probability

    if isinstance(value, str):  # as the command line takes them, typed in a file
        with suppress(ValueError):
            value = [float(each) for each in value.split(",")]
    given = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if len(given) not in (1, 2):
        raise OptionError(f"`{name}` takes one or two probabilities, as in 1e-4,1e-5")
    probabilities = [require_probability(f"`{name}`", each) for each in given]
    return Thresholds(act=max(probabilities), watch=min(probabilities))


def judge(
    pc: float, error: float, thresholds: Thresholds, diagnostics: Sequence[Diagnostic]
) -> Verdict:
    """The verdict. A Pc counts as over a threshold if it may be, within its error."""
    if pc < thresholds.act and is_invalid(diagnostics):
        return Verdict.UNKNOWN
    return thresholds.level(pc + error)


def is_invalid(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether any of them says that the result may be far too low."""
    return any(each.severity == "invalid" for each in diagnostics)


def urgency(verdict: str) -> int:
    """A key that sorts the most urgent first."""
    return list(Verdict).index(Verdict(verdict))


def most_urgent(verdicts: Iterable[str]) -> str:
    """The verdict on several events together. With none, nothing is known."""
    return min(verdicts, key=urgency, default=Verdict.UNKNOWN.value)


def explain(verdict: Verdict, pc: float, thresholds: Thresholds, ceiling: float | None) -> str:
    """The reason for a verdict, as a clause."""
    if verdict is Verdict.UNKNOWN:
        return f"Pc {pc:.1e} cannot be trusted, and could be as high as {ceiling:.1e}"
    threshold = thresholds.act if verdict is Verdict.ACT else thresholds.watch
    if verdict is Verdict.LOW:
        return f"Pc is under {threshold:g}"
    return f"Pc is {'over' if pc >= threshold else 'within its error of'} {threshold:g}"


def most_urgent_first(record: Mapping[str, Any]) -> tuple[int, float]:
    """A key that sorts by verdict, and then by the highest that Pc could be."""
    is_unknown = record["verdict"] == "unknown"
    return urgency(record["verdict"]), -record["pc_ceiling" if is_unknown else "pc"]
