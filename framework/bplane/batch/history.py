"""What a record of alerts came to: its events, their combined risk, and how many were alarming."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from bplane.assessment.verdict import Verdict, most_urgent, most_urgent_first
from bplane.batch.fleet import FleetLike
from bplane.batch.job import Job, Outcome, make_job
from bplane.batch.workers import outcomes, process_count
from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.jumps import jumps_among, noting
from bplane.conjunction.sources import Event, Paths, events_in
from bplane.conjunction.updates import SAME_EVENT_S, group_updates, latest_updates, plain_designator
from bplane.core.diagnostics import Diagnostic, Findings
from bplane.core.validation import require_probability
from bplane.errors import EXIT_BAD_INPUT, EXIT_INTERNAL_ERROR, BplaneError
from bplane.model.loading import ModelLike

_MOST_NAMED = 3  # files, in one message


@dataclass(frozen=True, kw_only=True)
class AlertHistory(Findings):
    """The combined risk of past alerts.

    Attributes:
        messages: How many messages were read.
        threshold: The Pc at which an event counts as an alert.
        probability, probability_sphere: The probability of at least one collision, with the shapes
            and with their enclosing spheres.
        alerts, alerts_sphere: How many events are at or over the threshold, in the same two ways.
        verdict: The most urgent of the events' verdicts. An input that failed counts as unknown.
        verdicts: How many events have each verdict.
        events: For each event, the record of its latest message, with its count of `updates`.
        errors: The `source` and the `error` of each input that failed.
        assumptions: What the figures rest on, by topic.
        diagnostics: The notes and warnings. `warnings` has the messages of all but the notes.
    """

    messages: int
    threshold: float
    probability: float
    probability_sphere: float
    alerts: int
    alerts_sphere: int
    verdict: str
    verdicts: dict[str, int]
    events: list[dict[str, Any]] = field(repr=False)
    errors: list[dict[str, str]]
    assumptions: dict[str, str] = field(repr=False)
    diagnostics: list[Diagnostic]


def at_least_one(probabilities: Iterable[float]) -> float:
    """The probability of any among independent events."""
    log_of_none = 0.0
    for probability in probabilities:
        if probability >= 1:
            return 1.0
        log_of_none += math.log1p(-probability)
    return abs(math.expm1(log_of_none))


def assess_history(
    paths: Paths,
    model: ModelLike | None = None,
    *,
    threshold: float = 1e-4,
    fleet: FleetLike | None = None,
    jobs: int = 1,
    **options: Any,
) -> AlertHistory:
    """Group messages into events, and combine the risk of each event's latest update.

    Args:
        paths: Files, folders or zip archives.
        model: The primary, as for `collision_probability`.
        threshold: The Pc at which an event counts as an alert.
        fleet: A fleet file, or a mapping with its keys, which gives each object its model.
        jobs: The number of processes.
        **options: The other keywords of `collision_probability`.

    Returns:
        The events and their combined risk, as shapes and as spheres.

    Raises:
        OptionError: If an option is wrong.
        InputError: If the model or the fleet cannot be read.

    Example:
        >>> history = bplane.assess_history("examples/updates", "iss")
        >>> history.messages, len(history.events)
        (2, 1)
    """
    history, _ = history_of(make_job(options | {"model": model}, fleet), paths, threshold, jobs)
    return history


def history_of(job: Job, paths: Paths, threshold: float, jobs: int) -> tuple[AlertHistory, int]:
    """What `assess_history` gives for a job that is made already, and the exit status."""
    threshold = require_probability("`threshold`", threshold)
    skipped: list[str] = []
    failures: list[Outcome] = []
    messages: list[Event] = []
    cases: list[Case] = []
    for event in events_in(paths, skipped.append):
        if isinstance(event.case, BplaneError):
            failures.append(job.outcome(event))
        else:
            messages.append(event)
            cases.append(event.case)

    groups = group_updates(cases)
    latest = [latest_updates(cases, group) for group in groups]
    jumps = (jumps_among([cases[index] for index in group]) for group in groups)
    assessed = (
        noting(messages[last], found)
        for lasts, found in zip(latest, jumps, strict=True)
        for last in lasts
    )
    done = iter([each for _, each in outcomes(job, assessed, process_count(jobs), scheduler=None)])
    events = []
    for group, lasts in zip(groups, latest, strict=True):
        own = list(islice(done, len(lasts)))
        failures += [each for each in own if each.status]
        records = [each.record for each in own if not each.status]
        if records:
            events.append(min(reversed(records), key=most_urgent_first) | {"updates": len(group)})

    pcs = [event["pc"] for event in events]
    sphere_pcs = [event["pc_sphere"] for event in events]
    verdicts = [str(event["verdict"]) for event in events]
    errors = [each.record for each in failures]
    history = AlertHistory(
        messages=len(messages),
        threshold=threshold,
        probability=at_least_one(pcs),
        probability_sphere=at_least_one(sphere_pcs),
        alerts=sum(pc >= threshold for pc in pcs),
        alerts_sphere=sum(pc >= threshold for pc in sphere_pcs),
        verdict=most_urgent([*verdicts, "unknown"] if errors else verdicts),
        verdicts={each.value: verdicts.count(each) for each in Verdict},
        events=events,
        errors=errors,
        assumptions={
            "event": f"the same two objects, with TCA within {SAME_EVENT_S / 60:g} minutes",
            "update": "the latest by CREATION_DATE, or of several such, the most urgent",
            "combined": "the events are independent",
            "sphere": "the combined hard-body radius of both objects",
        },
        diagnostics=[
            *_of_inputs(len(errors), skipped),
            *_of_results(events),
            *_of_events(job, cases, groups),
        ],
    )
    if any(each.status == EXIT_INTERNAL_ERROR for each in failures):
        return history, EXIT_INTERNAL_ERROR
    return history, EXIT_BAD_INPUT if failures else 0


def _of_inputs(failures: int, skipped: list[str]) -> Iterator[Diagnostic]:
    if failures:
        yield Diagnostic.invalid(
            "inputs-failed",
            f"{failures} could not be assessed: their risk is left out, or is taken from an older "
            "update",
        )
    if skipped:
        names = ", ".join(skipped[:_MOST_NAMED])
        if len(skipped) > _MOST_NAMED:
            names += " and more"
        yield Diagnostic.warning(
            "files-passed-over", f"these files were skipped, because they hold no message: {names}"
        )


def _of_results(events: list[dict[str, Any]]) -> Iterator[Diagnostic]:
    doubted = [event for event in events if event["pc_ceiling"] is not None]
    if doubted:
        highest = at_least_one(event["pc_ceiling"] or event["pc"] for event in events)
        yield Diagnostic.invalid(
            "events-unknown",
            f"Pc in {len(doubted)} of the events cannot be trusted: there may be more "
            f"alerts, and the probability of any collision could be as high as {highest:.1e}",
        )
    for event in events:
        for each in event["diagnostics"]:
            if each["code"] == "update-jump":
                yield Diagnostic.warning("update-jump", f"{event['name']}: {each['message']}")


def _of_events(job: Job, cases: Sequence[Case], groups: list[list[int]]) -> Iterator[Diagnostic]:
    updates = [cases[index] for group in groups if len(group) > 1 for index in group]
    if any(isinstance(each, Conjunction) and not each.created for each in updates):
        yield Diagnostic.warning(
            "update-undated",
            "an update with no readable CREATION_DATE counts as older than any with one",
        )
    conjunctions = [each for each in cases if isinstance(each, Conjunction)]
    primaries = {plain_designator(each.primary.designator) for each in conjunctions}
    if len(primaries) > 1 and job.options.model and not job.fleet:
        yield Diagnostic.warning(
            "one-model-many-objects",
            f"{len(primaries)} different OBJECT1s were given one model; use --fleet to give each "
            "its own",
        )
