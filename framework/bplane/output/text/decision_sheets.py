"""What can be done about a Pc, as a person reads it."""

from typing import Any

from bplane.avoidance.attitude import AttitudeChoice, AttitudeSearch
from bplane.avoidance.formation import Formation
from bplane.avoidance.maneuver import Burn
from bplane.avoidance.max_pc import MaxPc
from bplane.avoidance.safe_distance import SafeDistance, is_found
from bplane.avoidance.sensitivity import Sensitivity
from bplane.output.text.sheet import (
    Line,
    Sheet,
    TextTable,
    assumptions_sheet,
    format_number,
    format_probability,
    title_sheet,
)


def attitude_sheet(found: AttitudeSearch) -> Sheet:
    """The best and worst attitudes, with the options that give them."""

    def row(name: str, choice: AttitudeChoice) -> tuple[str, ...]:
        # Adding zero turns −0 into 0.
        angles = ",".join(f"{round(angle, 2) + 0:g}" for angle in choice.ypr)
        joints = [f"--joint {name}={round(x, 2) + 0:g}" for name, x in choice.joint.items()]
        slew = "" if choice.slew_deg is None else f"{choice.slew_deg:.0f}°"
        return name, f"{choice.pc:.2e}", choice.verdict, slew, " ".join(["--ypr", angles, *joints])

    now = ("Now", f"{found.pc:.2e}", found.verdict, "", "")
    rows = [now, row("Best", found.best), row("Worst", found.worst)]
    further = "further " if "pointing" in found.assumptions else ""  # beyond the model's own
    worth = (
        f"With a {further}pointing error of {found.pointing_error_deg:g}° about each axis, the "
        f"best attitude has a mean Pc of {found.pc_pointing_mean:.2e} and a 95th percentile of "
        f"{found.pc_pointing_p95:.2e}."
    )
    if not found.pc_pointing_mean:
        worth = "The best attitude's Pc stays zero under the pointing error."
    elif found.pc_pointing_mean >= found.pc:
        worth += " That is no lower than the present Pc."
    if found.best.verdict == "unknown":
        worth = "No attitude is known to be safe, because Pc cannot be trusted."
    return [TextTable(rows, ("Attitude", "Pc", "Verdict", "Slew", ""), "lrlr"), Line(worth)]


def burn_sheet(burn: Burn) -> Sheet:
    """The burn, and each event before and after it."""
    sheet: Sheet = [Line(burn.message)]
    facts = [("Object", burn.primary)]
    if burn.dv_m_s and burn.dv_rtn_m_s:
        facts.append(("Burn", in_rtn(burn.dv_rtn_m_s)))
        if burn.time and burn.duration_s:
            facts.append(("Midpoint", f"{burn.time}; the burn lasts {burn.duration_s:,.10g} s"))
        elif burn.time:
            facts.append(("At", burn.time))
    sheet.append(TextTable(facts))
    rows = [
        (
            event["source"] or event["name"],
            event["tca"] or "",
            event["verdict"],
            f"{event['pc']:.2e}",
            f"{event['pc_after']:.2e}",
            format_number(event["miss_m"]),
            format_number(event["miss_after_m"]),
        )
        for event in burn.events
    ]
    header = ("Event", "TCA", "Verdict", "Pc", "Pc after", "Miss, m", "Miss after, m")
    return [*sheet, TextTable(rows, header, "lllrrrr")]


def burns_by_lead_sheet(burns: list[Burn]) -> Sheet:
    """In-track burns for one event, at several leads."""
    if burns[0].status in ("already met", "unknown"):
        return [Line(burns[0].message)]
    rows = []
    for burn in burns:
        lead = f"{burn.lead_s / 3600:.1f} h"
        if burn.dv_rtn_m_s:
            rows.append((lead, f"{1e3 * burn.dv_rtn_m_s[1]:+.4g} mm/s", f"{burn.pc_after:.1e}"))
        else:
            rows.append((lead, "out of reach", ""))
    return [TextTable(rows, ("Before TCA", "In-track burn", "Pc after"), "rrr")]


def in_rtn(dv_m_s: list[float]) -> str:
    """A burn's three components."""
    return "R {:+.4g}, T {:+.4g}, N {:+.4g} mm/s".format(*(round(1e3 * x, 4) + 0 for x in dv_m_s))


def max_pc_sheet(found: MaxPc) -> Sheet:
    """The maxima, and whether the present Pc is diluted."""
    rows = [
        ("Pc", f"{found.pc:.2e}"),
        (
            "Maximum Pc, covariances scaled",
            f"{found.pc_max:.2e}  with every sigma × {found.sigma_scale:.3g}",
        ),
    ]
    if found.pc_max_one_unknown is not None:
        rows.append(("Maximum Pc, one covariance unknown", f"{found.pc_max_one_unknown:.2e}"))
    if found.pc_max_any_covariance is not None:
        rows.append(("Maximum Pc, both unknown", f"{found.pc_max_any_covariance:.2e}"))
    verdict = "Not diluted: a smaller covariance would lower Pc at this miss distance."
    if found.diluted:
        verdict = "Diluted: Pc is this low only because the covariance is large."
    return [TextTable(rows), Line(verdict)]


def safe_distance_sheet(found: SafeDistance) -> Sheet:
    """The distance, against the present miss."""
    rows = [("Now", f"Pc {found.pc:.2e}, with a miss distance of {format_number(found.miss_m)} m")]
    if found.along_miss_m is not None and found.distance_m and is_found(found):
        safe = (
            f"beyond {format_number(found.along_miss_m)} m"
            if found.along_miss_m
            else "at any distance"
        )
        rows.append(("Along the miss vector", f"safe {safe}"))
    return [Line(found.message), TextTable(rows)]


def formation_sheet(found: Formation) -> Sheet:
    """Each pair, the total, and any safe haven."""
    rows = [
        (
            pair["name"],
            pair["verdict"],
            f"{pair['pc']:.2e}",
            f"{pair['pc_error']:.0e}",
            f"{pair['pc_sphere']:.2e}",
        )
        for pair in sorted(found.pairs, key=lambda pair: -pair["pc"])
    ]
    sheet = [
        *title_sheet(found.name, found.source),
        TextTable([(f"Any collision in {found.window_s:,.0f} s", format_probability(found.pc))]),
        TextTable(rows, ("Pair", "Verdict", "Pc", "±", "Sphere's Pc"), "llrrr"),
    ]
    if found.safe_haven:
        sheet += _haven_sheet(found.safe_haven)
    return sheet + assumptions_sheet(found.assumptions, found.warnings)


def _haven_sheet(haven: dict[str, Any]) -> Sheet:
    facts = [
        (f"Burn at {burn['time_s']:,.0f} s", in_rtn(burn["dv_rtn_m_s"])) for burn in haven["burns"]
    ]
    before = format_number(round(haven["separation_before_m"], 3))
    wanted = format_number(haven["separation_wanted_m"])
    facts.append(("Radial and cross-track separation", f"{before} m now; {wanted} m wanted"))
    if haven["burns"]:
        parked = format_probability(haven["pc_parked"])
        facts.append(("Pc during the transfer", format_probability(haven["pc_transfer"])))
        facts.append(("Pc once parked", f"{parked} over a window of the same length"))
    return [Line("Safe haven", "heading"), Line(haven["message"]), TextTable(facts)]


def sensitivity_sheet(found: Sensitivity) -> Sheet:
    """Each uncertainty's range, and the sentence on the verdict."""
    rows = []
    for doubt in found.doubts:
        verdicts = " to ".join(dict.fromkeys((doubt.verdict_low, doubt.verdict_high)))
        rows.append((doubt.name, f"{doubt.low:.1e}", f"{doubt.high:.1e}", verdicts, doubt.tried))
    return [
        TextTable(rows, ("Uncertainty", "Pc from", "to", "Verdict", "Range tried"), "lrr"),
        Line(found.message),
    ]
