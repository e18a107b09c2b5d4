"""The report that an operator hands on: of conjunctions, a screening, a rate or a study."""

import os
from collections.abc import Iterable, Sequence

from bplane.assessment.result import Result
from bplane.assessment.solve import judged_by
from bplane.assessment.verdict import DEFAULT_THRESHOLDS, as_thresholds
from bplane.errors import OptionError
from bplane.mission.rate import Rate
from bplane.mission.study import Study
from bplane.output.html.event_report import entry_of, write_events
from bplane.output.html.risk_report import write_rate, write_study
from bplane.output.html.screening_report import write_screening
from bplane.screening.run import Screening

_EACH_RESULTS_OWN = tuple(DEFAULT_THRESHOLDS)  # told from a caller's equal pair by its identity


def write_report(
    subject: Result | Iterable[Result] | Screening | Rate | Study,
    path: str | os.PathLike[str],
    *,
    thresholds: Sequence[float] = _EACH_RESULTS_OWN,
) -> None:
    """Write one HTML file that needs no network, as `--report` does.

    Args:
        subject: One or more outputs of `collision_probability`, or a screening, a rate or a
            study.
        path: A name that ends in .html.
        thresholds: The Pc thresholds for the verdicts "act" and "watch". By default, each result
            keeps its own. A screening takes them from `screen`; a rate and a study have no use
            for them.

    Raises:
        OptionError: If `subject` is none of those, or the name or a threshold is wrong.
        InputError: If the file cannot be written.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> bplane.write_report(bplane.collision_probability(alert, hbr=20), "report.html")
    """
    if isinstance(subject, Screening) and thresholds is not _EACH_RESULTS_OWN:
        raise OptionError("a screening has its verdicts already; give `thresholds` to `screen`")
    if isinstance(subject, Screening):
        write_screening(subject, path)
        return
    if isinstance(subject, Rate):
        write_rate(subject, path)
        return
    if isinstance(subject, Study):
        write_study(subject, path)
        return
    results = list(subject) if isinstance(subject, Iterable) else [subject]
    if not (results and all(isinstance(result, Result) for result in results)):
        raise OptionError("a report needs one or more results, a screening, a rate or a study")
    if thresholds is not _EACH_RESULTS_OWN:
        checked = as_thresholds("thresholds", thresholds)
        results = [judged_by(result, checked) for result in results]
    write_events(list(map(entry_of, results)), [], path)
