"""A study, as a person reads it."""

from decimal import ROUND_CEILING, Context

from bplane.mission.advice import WallAdvice
from bplane.mission.limits import LimitResult
from bplane.mission.study import Study, Variant
from bplane.output.text.sheet import (
    Line,
    Sheet,
    TextTable,
    as_sentence,
    format_duration,
    format_probability,
    title_sheet,
    warnings_sheet,
)

_MOST_PARTS = 5
_MOST_NAMES = 3
_MARKS = {None: "", "over": "OVER", "unknown": "UNKNOWN"}


def has_named_limits(study: Study) -> bool:
    """Whether it has a list of limits, and not only the key `limit`."""
    from_the_key = 0 if study.limit is None else 1
    return any(len(variant.limits) > from_the_key for variant in study.variants)


def has_limits(study: Study) -> bool:
    """Whether it has a limit of either kind."""
    return any(variant.limits for variant in study.variants)


def format_amount(limit: LimitResult, amount: float | None) -> str:
    """A limit's bound or a variant's value, with its unit."""
    if amount is None:
        return "none"
    return format_duration(amount) if limit.counts == "years" else format_probability(amount)


def study_verdict(study: Study) -> str:
    """Which variants meet the limits, and which has the least risk."""
    sentences = []
    if has_limits(study):
        subject = "every limit" if has_named_limits(study) else f"the limit of {study.limit:g}"
        meeting = [variant.name for variant in study.variants if variant.meets_limit]
        sentences.append(f"Within {subject}: {', '.join(meeting) or 'none'}.")
    unknown = [variant.name for variant in study.variants if variant.verdict == "unknown"]
    if unknown:
        sentences.append(f"The verdict is unknown for: {', '.join(unknown)}.")
    elif not has_named_limits(study):
        best = min(study.variants, key=lambda variant: variant.loss_probability)
        risk = format_probability(best.loss_probability)
        sentences.append(f"The lowest risk of a loss is {risk}, for {best.name}.")
    return " ".join(sentences)


def study_sheet(study: Study, in_full: bool = False) -> Sheet:
    """Every variant and phase, the limits and the advice. `in_full` gives assumptions by phase."""
    sheet = [*title_sheet(study.name, study.source), _phase_table(study)]
    if has_named_limits(study):
        sheet.append(_limit_table(study))
    sheet.append(Line(study_verdict(study)))
    for variant in study.variants:
        reasons = [
            each for each in variant.limits if each.reason and each.verdict != "not applicable"
        ]
        sheet += [
            Line(as_sentence(f"{variant.name}, {x.name}: {x.reason}"), "note") for x in reasons
        ]
    for variant in study.variants:
        for limit in variant.limits:
            sheet += _advice_sheet(variant, limit)

    phases = [(f"{v.name}, {name}", rate) for v in study.variants for name, rate in v.phases]
    warnings = warnings_sheet(dict.fromkeys(each for _, rate in phases for each in rate.warnings))
    if in_full:
        sheet += warnings
        for name, rate in phases:
            sheet += [
                Line(f"Assumed for {name}", "heading"),
                TextTable(list(rate.assumptions.items())),
            ]
        return sheet
    said = dict.fromkeys(row for _, rate in phases for row in rate.assumptions.items())
    topics = list(dict.fromkeys(topic for topic, _ in said))
    sheet.append(Line("Assumed in one phase or more; --json and --report say which", "heading"))
    sheet.append(TextTable(sorted(said, key=lambda row: topics.index(row[0]))))
    return sheet + warnings


def _mark(verdict: str | None) -> str:
    return _MARKS.get(verdict, str(verdict))


def _phase_table(study: Study) -> TextTable:
    rows = []
    for variant in study.variants:
        odds = map(format_probability, (variant.probability, variant.loss_probability))
        rows.append((variant.name, "", f"{variant.years:.4g}", *odds, _mark(variant.verdict)))
        for name, rate in variant.phases:
            odds = map(format_probability, (rate.probability, rate.loss_probability))
            rows.append(("", name, f"{rate.years:.4g}", *odds, ""))
    last = "Verdict" if has_limits(study) else ""
    return TextTable(rows, ("Variant", "Phase", "Years", "Any hit", "Any loss", last), "llrrr")


def _limit_table(study: Study) -> TextTable:
    rows = []
    for variant in study.variants:
        for number, limit in enumerate(variant.limits):
            bound = (
                format_amount(limit, limit.limit) if limit.counts == "years" else f"{limit.limit:g}"
            )
            value = format_amount(limit, limit.value)
            name = "" if number else variant.name
            rows.append((name, limit.name, limit.counts, value, bound, _mark(limit.verdict)))
    return TextTable(rows, ("Variant", "Limit", "Counts", "Value", "At most", "Verdict"), "lllrr")


def _advice_sheet(variant: Variant, limit: LimitResult) -> Sheet:
    """For a limit that is exceeded: where the risk is, and how thick the walls would have to be."""
    if limit.verdict != "over" or not (limit.walls or len(limit.parts) > 1):
        return []
    sheet: Sheet = [Line(f"What would help most: {variant.name}, {limit.name}", "heading")]
    if len(limit.parts) > 1:
        rows = [(part.name, f"{part.share:.1%}") for part in limit.parts[:_MOST_PARTS]]
        sheet.append(TextTable(rows, ("Part", f"Share of the {limit.counts}"), "lr"))
    if limit.walls:
        header = (
            "Wall of",
            "Now",
            "Share",
            "Thickness that meets the limit",
            "If all walls thicken",
        )
        width = len(header) if len(limit.walls) > 1 else len(header) - 1
        walls = [_wall_row(wall)[:width] for wall in limit.walls]
        sheet.append(TextTable(walls, header[:width], "llrrr"))
        if limit.diagnostics:
            sheet.append(Line("More may be needed, because the risk is underestimated.", "note"))
    return sheet


def _wall_row(wall: WallAdvice) -> tuple[str, ...]:
    names = ", ".join(wall.parts[:_MOST_NAMES])
    if len(wall.parts) > _MOST_NAMES:
        names += f" and {len(wall.parts) - _MOST_NAMES} more"
    needed = (_format_thickness(each) for each in (wall.needed_m, wall.needed_together_m))
    return names, wall.wall, f"{wall.share:.1%}", *needed


def _format_thickness(thickness_m: float | None) -> str:
    """Rounded up, so that the figure as it is printed meets the limit."""
    if thickness_m is None:
        return "cannot meet it"
    millimetres = Context(prec=3, rounding=ROUND_CEILING).create_decimal_from_float(
        1e3 * thickness_m
    )
    return f"{millimetres:f} mm"
