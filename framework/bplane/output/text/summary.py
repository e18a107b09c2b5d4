"""The record of a Pc, as a person reads it."""

import math
from collections.abc import Mapping

from bplane.assessment.verdict import Verdict
from bplane.output.text.pc_figures import (
    ResultRecord,
    format_errors,
    format_pc,
    is_uncertain,
    with_its_digits,
)
from bplane.output.text.sheet import (
    Line,
    Sheet,
    TextTable,
    as_sentence,
    assumptions_sheet,
    format_number,
    title_sheet,
)

_MOST_PARTS = 6
_MOST_OF_THE_RISK = 0.99
_NOTABLE_DIFFERENCE = 0.1
_NOTABLE_CHANCE = 0.01


def heading(record: ResultRecord) -> str:
    """Who meets, and when."""
    name = record["name"] or "Encounter"
    return f"{name}, TCA {record['tca']}" if record["tca"] else str(name)


def pc_sheet(record: ResultRecord) -> Sheet:
    """The verdict, the probability, the sphere's, the riskiest parts and the assumptions."""
    verdict = [("Verdict", f"{record['verdict']}: {record['verdict_reason']}")]
    verdict += [("Why", as_sentence(message)) for message in messages_of(record, "invalid")]
    return [
        *title_sheet(heading(record), record["source"]),
        TextTable([*verdict, *figures(record).rows]),
        *parts_sheet(record),
        *comparison_sheet(record.get("compare", [])),
        *assumptions_sheet(record["assumptions"], messages_of(record, "warning")),
        *notes_sheet(record),
    ]


def brief_sheet(record: ResultRecord) -> Sheet:
    """One line, for a long batch, and its warnings."""
    cells = [f"{record['verdict']:7}", f"Pc {record['pc']:.1e}"]
    if record["secondary_radius_m"] is not None:
        cells.append(f"sphere {record['pc_sphere']:.1e}")
    if record["verdict"] == "unknown":
        cells.append(f"up to {record['pc_ceiling']:.1e}")
    cells += [f"{record['dynamics']:11}", heading(record), record["source"]]
    if record["ephemeris"]:
        cells.append(f"with {record['ephemeris']}")
    return [Line("  ".join(cells)), *(Line(f"   warning: {text}") for text in record["warnings"])]


def messages_of(record: ResultRecord, severity: str) -> list[str]:
    """The messages of the diagnostics of one severity."""
    return [each["message"] for each in record["diagnostics"] if each["severity"] == severity]


def notes_sheet(record: ResultRecord) -> Sheet:
    """Each note as a sentence."""
    return [Line(as_sentence(f"Note: {text}"), "note") for text in messages_of(record, "note")]


def figures(record: ResultRecord) -> TextTable:
    """The probability, and the figures that explain it."""
    pc = record["pc"]
    rows = [("Pc", format_pc(record))]
    if record["pc_ceiling"] is None:
        rows.append(("Error", format_errors(record)))
    if abs(record["pc_linear"] - pc) > _NOTABLE_DIFFERENCE * pc:
        linear = f"{record['pc_linear']:.2e}  with straight-line motion, as in a CDM"
        rows.append(("2D Pc", linear))
    if record["pc_median"] is not None:
        spread = f"median {record['pc_median']:.1e}, 95th percentile {record['pc_p95']:.1e}"
        rows.append(("By pose" if is_uncertain(record) else "By attitude", spread))
    if is_uncertain(record):
        nominal = f"{record['pc_nominal']:.2e}  with the nominal pose, origin and radius"
        rows.append(("Nominal", nominal))
    if record["pc_uncorrelated"] is not None:
        rows.append(("Uncorrelated", f"{record['pc_uncorrelated']:.2e}  with independent errors"))
    if record["secondary_radius_m"] is not None:
        sphere = with_its_digits(record, record["pc_sphere"])
        rows.append(("Sphere's Pc", f"{sphere}  {_against_the_sphere(record)}"))
        rows.append(("Cross-section", f"{format_number(record['area_m2'])} m²"))
    if record["equivalent_radius_m"] and record["method"] != "sphere":
        radius = format_number(record["equivalent_radius_m"])
        rows.append(("Same Pc as", f"a sphere with a hard-body radius of {radius} m"))
    if record["consequence"]:
        rows.append(("Consequence", _consequence(record)))
    major, minor = map(format_number, record["sigma_m"])
    sigmas = f"σ {major} by {minor} m in the encounter plane"
    rows.append(("Miss distance", f"{format_number(record['miss_m'])} m, with {sigmas}"))
    return TextTable(rows)


def _consequence(record: ResultRecord) -> str:
    found = record["consequence"]
    said = "catastrophic" if found["catastrophic"] else "not catastrophic"
    if _NOTABLE_CHANCE < found["catastrophic_chance"] < 1 - _NOTABLE_CHANCE:
        chance = found["catastrophic_chance"]
        said += f" ({chance:.0%} likely to be catastrophic, given the uncertain masses)"
    said += f", with {found['fragments']:,.0f} fragments over 5 cm"
    if found["pc"] < record["pc"]:
        said += f"; Pc is {found['pc']:.1e} without the appendages"
    return said


def comparison_sheet(rows: list[ResultRecord]) -> Sheet:
    """Each method with its gap from the exact value."""
    sheet: Sheet = []
    for against in dict.fromkeys(row["against"] for row in rows):
        lines = [
            (_label(row), f"{row['pc']:.6e}", _gap(row["gap"]), "".join(row["warnings"][:1]))
            for row in rows
            if row["against"] == against
        ]
        sheet += [Line(f"Compared with the exact Pc of the {against}", "heading")]
        sheet += [TextTable(lines, ("Method", "Pc", "Difference", ""), "lrr")]
    return sheet


def _label(row: ResultRecord) -> str:
    if row["method"] == "message":
        return f"the message's own ({row['integrator'] or 'method not stated'})"
    return str(row["integrator"] or row["method"])


def _gap(gap: float | None) -> str:
    if not gap:
        return "" if gap is None else "0"
    if gap >= 1:
        return f"× {format_number(1 + gap)}"
    return f"{gap:+.2%}" if abs(gap) >= 1e-4 else f"{gap:+.0e}"


def _against_the_sphere(record: ResultRecord) -> str:
    radius = f"with a hard-body radius of {format_number(record['sphere_radius_m'])} m"
    ratio = record["pc_sphere"] / record["pc"] if record["pc"] else math.inf
    if math.isinf(ratio) or record["method"] == "sphere":
        return radius
    times = f"{ratio:,.0f}" if 100 <= ratio < 1e6 else f"{ratio:.3g}"
    return f"{times} times {'larger' if ratio >= 1 else 'as large'}, {radius}"


def parts_sheet(record: ResultRecord, most: int = _MOST_PARTS) -> Sheet:
    """The parts that hold most of the risk."""
    parts = sorted(record["parts"], key=lambda part: -part["share"])
    whole = sum(part["share"] for part in parts)
    if record["secondary_radius_m"] is None or not whole:
        return []
    rows = []
    shown = 0.0
    for part in parts[:most]:
        if shown < _MOST_OF_THE_RISK * whole:
            shown += part["share"]
            share = f"{part['share'] / whole:.1%}"
            rows.append((part["name"], share, f"{part['pc']:.2e}", part["integrator"]))
    rest = len(parts) - len(rows)
    if rest:
        rows.append((f"{rest} more", f"{max(1 - shown / whole, 0):.1%}", "", ""))
    return [TextTable(rows, ("Part", "Share", "Pc alone", "Integrator"), "lrr")]


def format_verdicts(counts: Mapping[str, int]) -> str:
    """How many events have each verdict."""
    act, unknown, watch, low = (counts.get(each, 0) for each in Verdict)
    return f"{act:,} to act on, {unknown:,} unknown, {watch:,} to watch, {low:,} of low risk"
