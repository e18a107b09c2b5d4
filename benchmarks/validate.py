"""Measures bplane against independent answers, and writes the tables of docs/validation.md."""

import csv
import json
import os
import sys
from functools import cache
from pathlib import Path

import numpy as np

import bplane
from bplane import collision_probability
from timing import REFERENCE, ROOT, table, update_page

DATA = Path(os.environ.get("BPLANE_TEST_DATA", ROOT.parent / "shared" / "data"))


@cache
def model(name):
    return bplane.load_model(REFERENCE / "models" / f"{name}.yaml")


def reference_cases():
    """(kind, right Pc, a function that computes it with some options)."""
    for name in ("shapes.json", "shapes_on_cdms.json"):
        for case in json.loads((REFERENCE / name).read_text()):
            if "file" in case:
                (event,) = bplane.read_conjunctions(
                    next(DATA.glob(f"conjunctions/*/{case['file']}"))
                )
            else:
                event = bplane.Encounter(case["direction"], case["miss"], case["covariance"])
            other = case["secondary"]
            fixed = {"secondary": model(other) if isinstance(other, str) else other}
            fixed |= {"model": model(case["model"]), "ypr": case.get("ypr"), "dynamics": "linear"}
            yield (
                case.get("kind", "real CDMs"),
                case["pc"],
                lambda event=event, fixed=fixed, **options: collision_probability(
                    event, **fixed, **options
                ),
            )


def shapes():
    by_kind = {}
    for kind, pc, compute in reference_cases():
        coarse, fine, truth = (compute(rtol=rtol) for rtol in (1e-4, 1e-6, 1e-9))
        covered = max(abs(r.pc - truth.pc) / r.pc_error for r in (coarse, fine))
        by_kind.setdefault(kind, []).append(
            [abs(coarse.pc / pc - 1), abs(fine.pc / pc - 1), covered]
        )
    rows = [
        [
            kind,
            len(found),
            *(f"{worst:.0e}" for worst in np.max(found, axis=0)[:2]),
            f"{np.max(found, axis=0)[2]:.2f}",
        ]
        for kind, found in by_kind.items()
    ]
    return table(
        ["Kind", "Cases", "Worst, rtol 1e-4", "Worst, rtol 1e-6", "Error ÷ `pc_error`"], rows
    )


def monte_carlo():
    rows = []
    for kind, _, compute in reference_cases():
        if kind == "narrow":
            sampled, exact = compute(method="monte-carlo"), compute(rtol=1e-6)
            low, high = sampled.pc_interval
            title = exact.assumptions["model"].split(" (")[0].split(",")[0]
            name = f"{title}, {exact.secondary_radius_m:g} m"
            verdict = "yes" if low <= exact.pc <= high else "NO"
            rows.append([name, f"{exact.pc:.6f}", f"{low:.6f} to {high:.6f}", verdict])
    return table(["Model and secondary", "`union`", "99.9% interval", "Inside"], rows)


def nasa_rows():
    folder = DATA / "conjunctions" / "nasa"
    with (folder / "expected.csv").open() as file:
        return [
            (row, *bplane.read_conjunctions(folder / row["file"])) for row in csv.DictReader(file)
        ]


def nasa():
    gaps = [
        abs(
            collision_probability(event, dynamics="linear", rtol=1e-8).pc / float(row["pc_linear"])
            - 1
        )
        for row, event in nasa_rows()
    ]
    return (
        f"On {len(gaps)} messages, the worst gap from NASA's straight-line Pc is {max(gaps):.0e}."
    )


def circles():
    tables = [
        np.loadtxt(REFERENCE / f"circle_{name}.csv", delimiter=",", skiprows=1)
        for name in ("244", "hard")
    ]
    worst = [np.abs(bplane.circle_pc(*cases.T[:5]) / cases[:, 5] - 1).max() for cases in tables]
    rows = [["`circle_pc`", f"{worst[0]:.0e}", 0, f"{worst[1]:.0e}", 0]]
    for name in ("hermite", "hermite-two-term", "chan", "foster", "patera", "alfano", "serra"):
        rows.append([f"`{name}`"])
        for cases in tables:
            gaps = []
            for x, y, sigma_x, sigma_y, radius, pc in cases:
                encounter = bplane.Encounter(
                    [0, 0, 1], [x, y, 0], np.diag([sigma_x, sigma_y, 1]) ** 2
                )
                result = collision_probability(encounter, hbr=radius, integrator=name)
                if not any("outside its range" in warning for warning in result.warnings):
                    gaps.append(abs(result.pc / pc - 1))
            rows[-1] += [f"{max(gaps):.0e}", len(cases) - len(gaps)]
    header = [
        "Method",
        "244 cases: worst in range",
        "out of range",
        "60 hard cases: worst in range",
        "out of range",
    ]
    return table(header, rows)


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("The outside test data is absent; point BPLANE_TEST_DATA at it.")
    checks = (shapes, nasa, monte_carlo, circles)
    update_page("validation.md", {check.__name__: check for check in checks})
