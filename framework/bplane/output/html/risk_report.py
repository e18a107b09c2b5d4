"""The reports of a rate and of a study."""

import os

from bplane.assessment.verdict import is_invalid
from bplane.mission.rate import Rate
from bplane.mission.study import Study
from bplane.output.html.page import Banner, Block, picture, write_page
from bplane.output.plots.risk import plot_rate
from bplane.output.plots.study import plot_study
from bplane.output.text.risk_sheets import rate_sheet
from bplane.output.text.sheet import Line, format_probability, format_years, title_sheet
from bplane.output.text.study_sheets import has_limits, has_named_limits, study_sheet, study_verdict


def write_rate(rate: Rate, path: str | os.PathLike[str]) -> None:
    """The chance of a loss, the picture, and then the tables."""
    title, totals, *rest = rate_sheet(rate, 40)
    loss = format_probability(rate.loss_probability)
    is_doubted = is_invalid(rate.diagnostics)
    doubt = " Both may be far too low: see the warnings." if is_doubted else ""
    banner = Banner(
        level="unknown" if is_doubted else "plain",
        headline=f"The probability of a loss in {format_years(rate.years)} is {loss}",
        detail=f"The probability of any hit is {format_probability(rate.probability)}.{doubt}",
    )
    drawn = picture(plot_rate(rate), "Where the hits come from, and where they land.")
    write_page(path, rate.name, [[title, banner, totals, drawn, *rest]])


def write_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Which variants meet the limit, the picture, and then the tables."""
    sentence = study_verdict(study)
    meets = [variant.meets_limit for variant in study.variants]
    banner = Banner("plain", "No limit is set", sentence)
    if has_limits(study):
        level = "unknown" if None in meets else "act"
        if any(meets):
            level = "low" if all(meets) else "watch"
        limits = "every limit" if has_named_limits(study) else "the limit"
        banner = Banner(level, f"{meets.count(True)} of {len(meets)} within {limits}", sentence)
    sheet = [block for block in study_sheet(study, in_full=True) if block != Line(sentence)]
    top = len(title_sheet(study.name, study.source))
    lead: list[Block] = [banner, picture(plot_study(study), "The risk of each variant.")]
    write_page(path, study.name, [[*sheet[:top], *lead, *sheet[top:]]])
