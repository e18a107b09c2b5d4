"""Where the test data is, and comparison without an absolute tolerance."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import bplane

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
CASES = ROOT / "tests" / "cases"
ALERT = ROOT / "examples" / "alert.cdm"
REFERENCE_ACCURACY = 1e-6


def close_to(value, rel):
    """pytest's default of 1e-12 absolute would let any tail probability pass."""
    return pytest.approx(value, rel=rel, abs=0)


def slow_after(count, cases):
    """Cases for `parametrize`, of which `make test` runs only the first few."""
    rows = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [
        pytest.param(*row, marks=pytest.mark.slow if number >= count else ())
        for number, row in enumerate(rows)
    ]


@cache
def model(name):
    return bplane.load_model(REFERENCE / "models" / f"{name}.yaml")


def cases(name):
    return json.loads((REFERENCE / name).read_text("utf-8"))


def label(case):
    return "-".join(
        str(case[key])[:12] for key in ("kind", "file", "model", "secondary") if key in case
    )


def encounter_of(case):
    return bplane.Encounter(case["direction"], case["miss"], case["covariance"])


def secondary_of(case):
    return model(case["secondary"]) if isinstance(case["secondary"], str) else case["secondary"]


def python_in(folder, *arguments):
    """What a module prints when it runs in a folder, with the packages in its `site`."""
    done = subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder / "site")},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def chromium_path():
    """The test skips where there is none."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("there is no Chromium on PATH")
    return path
