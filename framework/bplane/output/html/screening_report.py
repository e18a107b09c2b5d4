"""The report of a screening."""

import os

from bplane.assessment.verdict import urgency
from bplane.output.html.event_report import MOST_SECTIONS, entry_of, sections_of
from bplane.output.html.page import Banner, Block, Cell, Sortable, write_page
from bplane.output.text import screening_sheets as sheets
from bplane.output.text.pc_figures import ResultRecord
from bplane.output.text.sheet import Line, TextTable, as_sentence, warnings_sheet
from bplane.screening.run import Screening


def write_screening(screening: Screening, path: str | os.PathLike[str]) -> None:
    """Every approach in a table, what was left out, and the most urgent Pcs in full."""
    records = screening.approaches
    order = sorted(range(len(records)), key=lambda index: _most_urgent_first(records[index]))
    in_full = [index for index in order if records[index].get("pc") is not None][:MOST_SECTIONS]
    links = {index: f"s{number}" for number, index in enumerate(in_full, 1)}
    doubts = [each.message for each in screening.diagnostics if each.severity == "invalid"]
    detail = " ".join(map(as_sentence, doubts))
    if any(each.get("pc_max") is not None for each in records):
        detail += (
            " Where a covariance is missing, the table gives the maximum Pc over all covariances."
        )
    overview: list[Block] = [
        *sheets.screening_title_sheet(screening),
        Banner(screening.verdict, sheets.screening_counts(screening), detail.strip()),
        *warnings_sheet(text for text in screening.warnings if text not in doubts),
        *sheets.approach_warnings_sheet(screening),
    ]
    if records:
        rows = [_row(records[index], links.get(index, "")) for index in order]
        overview.append(Sortable(sheets.APPROACH_COLUMNS, rows))
    errors = [each["error"] for each in (*screening.errors, *records) if "error" in each]
    if errors:
        overview += [Line("Inputs that failed", "heading"), *(Line(e, "warning") for e in errors)]
    if screening.left_out:
        left_out = [(e["secondary"], e["reason"], e["message"]) for e in screening.left_out]
        overview.append(Line("Not screened over the whole span", "heading"))
        overview.append(TextTable(left_out, ("Object", "Reason", "")))
    entries = [entry_of(result) for result in map(screening.result, in_full) if result]
    write_page(path, sheets.screening_title(screening), [overview, *sections_of(entries)])


def _highest_pc(record: ResultRecord) -> float:
    known = [record.get(key) for key in ("pc", "pc_max", "pc_ceiling")]
    return float(max((each for each in known if each is not None), default=1.0))


def _most_urgent_first(record: ResultRecord) -> tuple[int, float, float]:
    return urgency(record.get("verdict", "unknown")), -_highest_pc(record), record["range_m"]


def _row(record: ResultRecord, link: str) -> list[Cell]:
    secondary, name, tca, miss, speed, verdict, pc = sheets.approach_cells(record)
    level = record.get("verdict", "unknown")
    return [
        Cell(secondary, secondary, link=link),
        Cell(name, name),
        Cell(tca, tca),
        Cell(miss, record["range_m"]),
        Cell(speed, record["speed_m_s"]),
        Cell(verdict, str(urgency(level)), level=level),
        Cell(pc, _highest_pc(record)),
    ]
