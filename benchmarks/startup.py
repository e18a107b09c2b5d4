"""A whole `bplane pc` against the import of its libraries. Needs a POSIX system."""

import os
import subprocess
import sys
import time
from pathlib import Path

from timing import ROOT, table

BPLANE = str(Path(sys.executable).with_name("bplane"))
COMMANDS = {
    "import numpy, scipy.special, shapely, numba": [
        sys.executable, "-c", "import numpy, scipy.special, shapely, numba",
    ],
    "bplane pc alert.cdm --model iss": [
        BPLANE, "pc", str(ROOT / "examples" / "alert.cdm"), "--model", "iss",
    ],
    "bplane --help": [BPLANE, "--help"],
}  # fmt: skip


def measure(command):
    """Seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 977)


def startup():
    rounds = [[measure(command) for command in COMMANDS.values()] for _ in range(8)]
    best = [min(column) for column in zip(*rounds, strict=True)]
    rows = [
        [f"`{name}`", f"{seconds:.2f}", f"{seconds / best[0][0]:.2f}", f"{megabytes:.0f}"]
        for name, (seconds, megabytes) in zip(COMMANDS, best, strict=True)
    ]
    return table(["Command", "Seconds", "Ratio", "Peak MB"], rows)
