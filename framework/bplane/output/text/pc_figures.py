"""A Pc in print, with no more digits than its errors support."""

import math
from typing import Any

from bplane.assessment.result import Result
from bplane.core.arrays import TINY
from bplane.montecarlo.sampling import CONFIDENCE

ResultRecord = dict[str, Any]

# All that `format_pc` reads.
_FORMATTED_KEYS = (
    "pc",
    "pc_error",
    "pc_linearisation_error",
    "pc_ceiling",
    "pc_median",
    "pc_nominal",
    "kind",
)

_FEWEST_DIGITS = 2
_MOST_DIGITS = 12


def with_its_digits(record: ResultRecord, pc: float) -> str:
    """A Pc of this result, whose last digit is the first that its errors can change."""
    # The error of an upper bound is its gap from the truth, and says nothing of its own digits.
    error = 1e-3 * record["pc"] if record["kind"] == "upper bound" else record["pc_error"]
    error += record["pc_linearisation_error"] or 0.0
    digits = _FEWEST_DIGITS
    if record["pc"] and record["pc_ceiling"] is None:
        last_place = math.floor(math.log10(error or TINY))
        digits = math.floor(math.log10(record["pc"])) - last_place + 1
    return f"{pc:.{min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS) - 1}e}"


def is_uncertain(record: ResultRecord) -> bool:
    """Whether the result allows for doubts about a pose or a size."""
    return bool(record["pc_nominal"] != record["pc"])


def format_pc(record: ResultRecord) -> str:
    """The probability, and its kind unless it is exact."""
    pc = with_its_digits(record, record["pc"])
    if record["pc_ceiling"] is not None:
        return f"{pc}  not to be trusted"
    if is_uncertain(record):
        return f"{pc}  the mean over the stated uncertainties"
    if record["pc_median"] is not None:
        return f"{pc}  the mean over all attitudes"
    kinds = {"upper bound": "  an upper bound", "approximation": "  an approximation"}
    return pc + kinds.get(record["kind"], "")


def format_errors(record: ResultRecord) -> str:
    """The error of the integral, and beside it that of the linearisation."""
    said = f"± {record['pc_error']:.1e} in the integral"
    if record["pc_interval"]:
        low, high = record["pc_interval"]
        said = f"between {low:.2e} and {high:.2e}, with {CONFIDENCE:.1%} confidence"
    if record["pc_linearisation_error"]:
        said += f", ± {record['pc_linearisation_error']:.1e} in the linearisation"
    return said


def pc_in_a_line(result: Result) -> str:
    """A result's Pc, for a title."""
    return format_pc({key: getattr(result, key) for key in _FORMATTED_KEYS}).replace("  ", ", ")
