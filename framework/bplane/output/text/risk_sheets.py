"""Rates, lifetimes and histories, as a person reads them."""

from bplane.assessment.verdict import most_urgent_first
from bplane.batch.history import AlertHistory
from bplane.mission.decay import Decay
from bplane.mission.rate import Rate
from bplane.output.text.sheet import (
    Line,
    Sheet,
    TextTable,
    assumptions_sheet,
    format_count,
    format_duration,
    format_number,
    format_probability,
    format_years,
)
from bplane.output.text.summary import format_verdicts, heading

_MOST_EVENTS = 10


def rate_sheet(rate: Rate, most_parts: int = 8) -> Sheet:
    """The rates, their probabilities, and the parts that take the most."""
    span = format_years(rate.years)
    odds = ", ".join(
        f"{word} {format_probability(rate.probability_of(n))}"
        for n, word in enumerate(("none", "one", "two"))
    )
    has_harm = rate.loss_rate_per_year != rate.rate_per_year
    rows = [
        ("Flux", f"{format_number(rate.flux_per_m2_year)} particles per m² a year"),
        ("Hits", f"{format_number(rate.rate_per_year)} a year"),
        (f"A hit in {span}", f"{format_probability(rate.probability)}  ({odds})"),
    ]
    if has_harm:
        rows.append(("Losses", f"{format_number(rate.loss_rate_per_year)} a year"))
        rows.append((f"A loss in {span}", format_probability(rate.loss_probability)))
    parts = sorted(rate.parts, key=lambda part: (-part.loss_rate_per_year, -part.rate_per_year))
    width, whole = 6 if has_harm else 4, rate.rate_per_year or 1.0
    lines = [
        (
            part.name,
            f"{part.rate_per_year / whole:.1%}",
            f"{part.rate_per_year:.3e}",
            format_probability(part.probability),
            f"{part.loss_rate_per_year:.3e}",
            format_probability(part.loss_probability),
        )[:width]
        for part in parts[:most_parts]
    ]
    if rest := parts[most_parts:]:
        share = sum(part.rate_per_year for part in rest) / whole
        lines.append((f"{len(rest)} more", f"{share:.1%}", *[""] * (width - 2)))
    header = ("Part", "Share", "Hits a year", "A hit", "Losses a year", "A loss")[:width]
    sheet: Sheet = [Line(rate.name, "title"), TextTable(rows), TextTable(lines, header, "lrrrrr")]
    if any(part.loss_rate_per_year > part.rate_per_year for part in parts):
        remark = (
            "A part can have more losses than hits: a part in front of it that the particle "
            "cannot harm takes the hit, but does not shield it."
        )
        sheet.append(Line(remark))
    return sheet + assumptions_sheet(rate.assumptions, rate.warnings)


def decay_sheet(decay: Decay) -> Sheet:
    """The lifetime, its range, and what it rests on."""
    rows = [("Lifetime", format_duration(decay.lifetime_years))]
    if len(decay.descents) > 1:
        span = f"{format_duration(decay.shortest_years)} to {format_duration(decay.longest_years)}"
        rows.append(("Range over starting years", span))
    rows.append(("Drag area", f"{format_number(decay.drag_area_m2)} m²"))
    return [
        Line(decay.name, "title"),
        TextTable(rows),
        *assumptions_sheet(decay.assumptions, decay.warnings),
    ]


def history_sheet(history: AlertHistory) -> Sheet:
    """The combined risk and the alerts, as shapes and as spheres, and the riskiest events."""
    rows = [
        (
            "Any collision",
            format_probability(history.probability),
            format_probability(history.probability_sphere),
        ),
        (
            f"Events with Pc of {history.threshold:g} or over",
            f"{history.alerts:,}",
            f"{history.alerts_sphere:,}",
        ),
    ]
    events = [
        (
            heading(event),
            event["verdict"],
            f"{event['pc']:.2e}",
            f"{event['pc_sphere']:.2e}",
            str(event["updates"]),
            str(len(event["warnings"]) or ""),
        )
        for event in sorted(history.events, key=most_urgent_first)[:_MOST_EVENTS]
    ]
    header = ("Most urgent events", "Verdict", "Pc", "Sphere's Pc", "Updates", "Warnings")
    event_count = format_count(len(history.events), "event")
    message_count = format_count(history.messages, "message")
    return [
        Line(f"{event_count} in {message_count}", "title"),
        TextTable(rows, ("", "As the shape", "As a sphere"), "lrr"),
        Line(f"{format_verdicts(history.verdicts)}."),
        TextTable(events, header, "llrrrr"),
        *assumptions_sheet(history.assumptions, history.warnings),
    ]
