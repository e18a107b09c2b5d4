"""A result, as a person reads it."""

import math

from bplane.output.terminal import say, say_table
from bplane.probability.compare import Comparison
from bplane.probability.result import Result
from bplane.probability.sampling import CONFIDENCE

_MOST_PARTS = 6
_MOST_OF_THE_RISK = 0.99


def print_result(result: Result, comparison: list[Comparison] | None = None) -> None:
    """Print the probability, the sphere's, the riskiest parts and the assumptions."""
    heading = result.name or "Encounter"
    say(f"{heading}, TCA {result.tca}" if result.tca else heading, "bold")
    say(result.source, "dim")
    say()
    shaped = result.secondary_radius_m is not None
    rows = [("Pc", format_pc(result))]
    if abs(result.pc_linear - result.pc) > 0.1 * result.pc:
        rows.append(("Straight line", f"{result.pc_linear:.4e}  as an alert would have it"))
    if result.pc_median is not None:
        spread = f"median {result.pc_median:.3e}, 95th percentile {result.pc_p95:.3e}"
        rows.append(("By attitude", spread))
    if shaped:
        rows.append(("Sphere's Pc", f"{result.pc_sphere:.4e}  {_comparison(result)}"))
        rows.append(("Cross-section", f"{metres(result.area_m2)} m²"))
    major, minor = result.sigma_m
    rows.append(("Miss", f"{metres(result.miss_m)} m, with σ {metres(major)} by {metres(minor)} m"))
    say_table(rows, first_style="bold")
    if shaped and any(part.share for part in result.parts):
        say()
        _print_parts(result)
    print_comparison(comparison or [])
    print_remarks(result.assumptions, result.warnings)


def print_remarks(assumptions: dict[str, str], warnings: list[str]) -> None:
    """Print what was assumed, and any warnings."""
    say()
    say("Assumed", "bold")
    say_table(assumptions.items(), first_style="dim")
    if warnings:
        say()
    for warning in warnings:
        say(f"Warning: {warning}.", "yellow")


def print_comparison(rows: list[Comparison]) -> None:
    """Print each method with its gap from the exact value."""
    for against in dict.fromkeys(row.against for row in rows):
        say()
        say(f"Against the exact {against}", "bold")
        lines = [
            (_label(row), f"{row.pc:.6e}", _gap(row.gap), "".join(row.warnings[:1]))
            for row in rows
            if row.against == against
        ]
        say_table(lines, ("Method", "Pc", "Gap", ""), align="lrr")


def _label(row: Comparison) -> str:
    if row.method == "message":
        return f"the message's own ({row.integrator or 'method not stated'})"
    return row.integrator or row.method


def _gap(gap: float | None) -> str:
    if not gap:
        return "" if gap is None else "0"
    return (
        f"× {metres(1 + gap)}" if gap >= 1 else f"{gap:+.2%}" if abs(gap) >= 1e-4 else f"{gap:+.0e}"
    )


def format_pc(result: Result) -> str:
    """The probability with the digits that its error supports, and at least five."""
    pc, error = result.pc, result.pc_error
    digits = min(max(int(math.log10(pc) - math.log10(error)), 4), 11) if pc and error else 4
    if result.pc_interval:
        low, high = result.pc_interval
        return f"{pc:.4e}  between {low:.3e} and {high:.3e}, with {CONFIDENCE:.1%} confidence"
    if result.kind == "upper bound":
        return f"{pc:.{digits}e}  an upper bound"
    if result.pc_median is not None:
        return f"{pc:.4e} ± {error:.1e}  the mean over all attitudes"
    note = "  an approximation" if result.kind == "approximation" else ""
    return f"{pc:.{digits}e} ± {error:.1e}{note}"


def metres(value: float) -> str:
    """A length or an area to four digits, without an exponent where it is large."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _comparison(result: Result) -> str:
    radius = f"with a radius of {metres(result.sphere_radius_m)} m"
    ratio = result.pc_sphere / result.pc if result.pc else math.inf
    if math.isinf(ratio) or result.method == "sphere":
        return radius
    times = f"{ratio:,.0f}" if 100 <= ratio < 1e6 else f"{ratio:.3g}"
    return f"{times} times {'larger' if ratio >= 1 else 'as large'}, {radius}"


def _print_parts(result: Result) -> None:
    parts = sorted(result.parts, key=lambda part: -part.share)
    whole = sum(part.share for part in parts)
    rows, shown = [], 0.0
    for part in parts[:_MOST_PARTS]:
        if shown < _MOST_OF_THE_RISK * whole:
            shown += part.share
            rows.append((part.name, f"{part.share / whole:.1%}", f"{part.pc:.2e}", part.integrator))
    if rest := len(parts) - len(rows):
        rows.append((f"{rest} more", f"{max(1 - shown / whole, 0):.1%}", "", ""))
    say_table(rows, ("Part", "Share", "Pc alone", "Integrator"), align="lrr")
