"""The report of one or more conjunctions."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from bplane.assessment.result import Result
from bplane.assessment.verdict import most_urgent, most_urgent_first, urgency
from bplane.avoidance.remedies import burn_target, find_remedies
from bplane.avoidance.sensitivity import sensitivity
from bplane.conjunction.case import Case
from bplane.conjunction.conjunction import Conjunction
from bplane.conjunction.jumps import jumps_among
from bplane.conjunction.updates import group_updates, latest_updates
from bplane.core.progress import tracked
from bplane.errors import BplaneError
from bplane.output.html.page import Banner, Block, Cell, Sortable, picture, write_page
from bplane.output.plots.decisions import plot_trend
from bplane.output.plots.encounter import plot_encounter
from bplane.output.plots.sensitivity import plot_sensitivity
from bplane.output.text import decision_sheets, summary
from bplane.output.text.pc_figures import ResultRecord, with_its_digits
from bplane.output.text.sheet import (
    Line,
    Sheet,
    TextTable,
    as_sentence,
    assumptions_sheet,
    format_count,
    format_number,
    title_sheet,
    warnings_sheet,
)
from bplane.output.text.tracking_sheets import tracking_sheet, updates_sheet

# Limits on the time that a report takes.
MOST_SECTIONS = 20
_MOST_WITH_REMEDIES = 5
_MOST_PARTS = 12
_WORDS = {"act": "Act", "unknown": "Unknown", "watch": "Watch", "low": "Low risk"}


class Entry(NamedTuple):
    """A case, its record, and the way to its result, which is made only if it is shown in full."""

    case: Case
    record: ResultRecord
    result: Callable[[], Result]


class _Event(NamedTuple):
    """An event's updates, the latest last, and its warnings, with the jumps between them."""

    updates: list[Entry]
    warnings: list[str]

    @property
    def record(self) -> ResultRecord:
        return self.updates[-1].record


def entry_of(result: Result) -> Entry:
    """The entry of a result that is at hand."""
    return Entry(result.problem.case, result.to_dict(), lambda: result)


def write_events(
    entries: list[Entry],
    errors: list[str],
    path: str | os.PathLike[str],
    candidates: Sequence[Block] = (),
) -> None:
    """The report of some messages, with the errors of those that failed."""
    cases = [entry.case for entry in entries]
    events = []
    for group in group_updates(cases):
        latest = latest_updates(cases, group)
        shown = min(reversed(latest), key=lambda index: most_urgent_first(entries[index].record))
        others = [entries[index] for index in group if index != shown]
        events.append(_event([*others, entries[shown]]))
    events.sort(key=lambda event: most_urgent_first(event.record))
    sections = _sections(events)
    if len(events) == 1 and not errors:
        write_page(path, summary.heading(events[0].record), sections)
    else:
        write_page(path, "Conjunctions", [[*_overview(events, errors), *candidates], *sections])


def sections_of(entries: list[Entry]) -> list[list[Block]]:
    """A section for each of the first few entries, which are events of their own."""
    return _sections([_event([entry]) for entry in entries])


def _sections(events: list[_Event]) -> list[list[Block]]:
    sections = []
    for rank, event in enumerate(tracked(events[:MOST_SECTIONS], "Report")):
        is_urgent = event.record["verdict"] != "low" and rank < _MOST_WITH_REMEDIES
        sections.append(_section(event, with_remedies=is_urgent or len(events) == 1))
    return sections


def _event(updates: list[Entry]) -> _Event:
    jumps = [each.message for each in jumps_among([update.case for update in updates])]
    return _Event(updates, list(dict.fromkeys([*updates[-1].record["warnings"], *jumps])))


def _overview(events: list[_Event], errors: list[str]) -> list[Block]:
    verdicts = [event.record["verdict"] for event in events]
    thresholds = {tuple(event.record["thresholds"]) for event in events}
    detail = "Each event is shown at its latest update, and judged by its own vehicle's thresholds."
    if len(thresholds) == 1:
        detail = (
            f"Each event is shown at its latest update. {_thresholds_sentence(events[0].record)}"
        )
    level = most_urgent(verdicts)
    if errors:
        detail += f" {format_count(len(errors), 'input')} failed, so events may be missing."
        level = most_urgent([level, "unknown"])
    columns = (
        "Event",
        "TCA (UTC)",
        "Pc",
        "Verdict",
        "Sphere's Pc",
        "Miss, m",
        "Updates",
        "Warnings",
    )
    blocks: list[Block] = [
        Line(format_count(len(events), "event"), "title"),
        Banner(level, summary.format_verdicts(Counter(verdicts)), detail),
        Sortable(columns, [_row(event, number) for number, event in enumerate(events, 1)]),
    ]
    if errors:
        blocks.append(Line("Inputs that failed", "heading"))
        blocks += [Line(error, "warning") for error in errors]
    others = events[MOST_SECTIONS:]
    if others:
        blocks.append(Line(f"The {MOST_SECTIONS} most urgent events follow in full."))
    doubts = [(summary.heading(event.record), text) for event in others for text in event.warnings]
    if doubts:
        blocks.append(Line("Warnings for the other events", "heading"))
        blocks.append(TextTable(doubts, ("Event", "Warning")))
    return blocks


def _row(event: _Event, number: int) -> list[Cell]:
    record = event.record
    name = record["name"] or record["source"]
    if record["ephemeris"]:
        name += f", with {PurePath(record['ephemeris']).name}"
    tca = record["tca"] or ""
    verdict = record["verdict"]
    pc = Cell(f"{record['pc']:.1e}", record["pc"])
    if verdict == "unknown":  # so that no order puts it among the safe ones
        pc = Cell(f"up to {record['pc_ceiling']:.1e}", record["pc_ceiling"])
    return [
        Cell(name, name, link=f"s{number}" if number <= MOST_SECTIONS else ""),
        Cell(tca[:16].replace("T", " "), tca),
        pc,
        Cell(verdict, str(urgency(verdict)), level=verdict),
        Cell(f"{record['pc_sphere']:.1e}", record["pc_sphere"]),
        Cell(format_number(record["miss_m"]), record["miss_m"]),
        Cell(str(len(event.updates)), len(event.updates)),
        Cell(str(len(event.warnings)), len(event.warnings)),
    ]


def _thresholds_sentence(record: ResultRecord) -> str:
    act, watch = record["thresholds"]
    return f"The thresholds are {act:g} to act and {watch:g} to watch."


def _banner(record: ResultRecord, other_warnings: int) -> Banner:
    verdict = record["verdict"]
    reason = record["verdict_reason"]
    sentences = list(map(as_sentence, summary.messages_of(record, "invalid")))
    sentences.append(_thresholds_sentence(record))
    if verdict != "unknown":
        reason = reason.replace("Pc", f"Pc {with_its_digits(record, record['pc'])}", 1)
        if record["secondary_radius_m"] is not None:
            sentences.append(f"As a sphere, Pc would be {record['pc_sphere']:.1e}.")
    if other_warnings:
        sentences.append(f"Read the {format_count(other_warnings, 'warning')} below too.")
    return Banner(verdict, f"{_WORDS[verdict]}: {reason}", " ".join(sentences))


def _section(event: _Event, with_remedies: bool) -> list[Block]:
    record = event.record
    result = event.updates[-1].result()
    in_banner = summary.messages_of(record, "invalid")
    warnings = [text for text in event.warnings if text not in in_banner]
    blocks: list[Block] = [
        *title_sheet(summary.heading(record), record["source"]),
        _banner(record, len(warnings)),
        *warnings_sheet(warnings),
        summary.figures(record),
        picture(
            plot_encounter(result), "The encounter plane, seen from the approaching secondary."
        ),
    ]
    if with_remedies:
        blocks += _what_could_change(result)
    parts = summary.parts_sheet(record, _MOST_PARTS)
    if parts:
        blocks += [Line("Where the risk is", "heading"), *parts]
    blocks += summary.comparison_sheet(record.get("compare", []))
    blocks += _updates_and_tracking(event)
    assumptions = dict(record["assumptions"])
    if with_remedies:
        blocks += _remedies(result, assumptions)
    return [*blocks, *assumptions_sheet(assumptions, []), *summary.notes_sheet(record)]


def _what_could_change(result: Result) -> list[Block]:
    heading = Line("What could change the verdict", "heading")
    try:
        found = sensitivity(result)
    except BplaneError as error:
        return [heading, Line(f"Not computed: {error}.")]
    figure = plot_sensitivity(found)
    figure.suptitle("")  # the page has these two as text
    figure.supxlabel("")
    caption = "The range of Pc under each uncertainty, taken one at a time."
    if result.verdict != "unknown":
        caption += " A blue bar reaches another verdict."
    return [heading, picture(figure, caption), Line(found.message)]


def _updates_and_tracking(event: _Event) -> list[Block]:
    conjunctions = [each.case for each in event.updates if isinstance(each.case, Conjunction)]
    if not conjunctions:
        return []
    records = [each.record for each in event.updates]
    blocks: list[Block] = [*updates_sheet(conjunctions, records)]
    if len(records) > 1:
        trend = plot_trend([each.created for each in conjunctions], records)
        blocks.append(Line("Trend", "heading"))
        blocks.append(picture(trend, "Pc at each update. The dashed lines are the thresholds."))
    return [*blocks, *tracking_sheet(conjunctions[-1])]


def _remedies(result: Result, assumptions: dict[str, str]) -> Sheet:
    """What can be done, each with any warning of its own. Their assumptions are added."""
    remedies = find_remedies(result)
    sections: list[tuple[str, Any, Callable[[Any], Sheet]]] = [
        (
            f"Burn, to bring Pc to {burn_target(result):.2g}",
            remedies.burns,
            decision_sheets.burns_by_lead_sheet,
        ),
        ("Change of attitude", remedies.turn, decision_sheets.attitude_sheet),
        ("If the covariance is wrong", remedies.maximum, decision_sheets.max_pc_sheet),
        ("Safe distance", remedies.distance, decision_sheets.safe_distance_sheet),
    ]
    sheet: Sheet = []
    for title, found, sheet_of in sections:
        if isinstance(found, BplaneError):
            sheet += [Line(title, "heading"), Line(f"Not computed: {found}.")]
        elif found:
            findings = found[0] if isinstance(found, list) else found
            assumptions.update(findings.assumptions)
            new_warnings = [text for text in findings.warnings if text not in result.warnings]
            sheet += [Line(title, "heading"), *sheet_of(found), *warnings_sheet(new_warnings)]
    return sheet
