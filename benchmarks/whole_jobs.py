"""Whole jobs beside release 0.1 and Orekit. Each has its own process, and they take turns."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import jobs
from timing import ROOT, table

HERE = Path(__file__).parent
RELEASE = ROOT / "build" / "release" / ".venv" / "bin" / "python"  # `make bench` installs it
ONE_THREAD = os.environ | {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
JOBS = {  # what each is, and its rounds, of which the best counts
    "batch": ("A fast CDM against the ISS, by `run_batch`", 12),
    "tumbling": ("The ISS against a tumbling `zenit-stage`", 3),
    "slow": ("The ISS on NASA's slow encounters", 4),
    "slow_boxes": ("Three boxes on Alfano's case 10", 3),
    "two_meshes": ("The ISS's mesh against Envisat's, loading included", 2),
}
JVM_ROUNDS = 300  # Orekit stops getting faster after about a hundred


@contextmanager
def serving(*command):
    """A function that sends a line to a process, and gives the numbers that it answers."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, encoding="utf-8", env=ONE_THREAD
    ) as process:

        def ask(line):
            print(line, file=process.stdin, flush=True)
            return tuple(map(float, process.stdout.readline().split()))

        yield ask


def against_the_release(names=JOBS):
    rows = []
    script = HERE / "jobs.py"
    with serving(RELEASE, script) as released, serving(sys.executable, script) as ours:
        for name in names:
            title, rounds = JOBS[name]
            found = [(released(name), ours(name)) for _ in range(rounds)]
            (before, its_error), (now, error) = map(min, zip(*found, strict=True))
            times = [f"{before * 1e3:,.1f}", f"{now * 1e3:,.1f}", f"{before / now:.1f}"]
            rows.append([title, *times, f"{its_error:.1e}", f"{error:.1e}"])
    return table(["Whole record", "Release 0.1, ms", "Now, ms", "Ratio", "Its error", "Now"], rows)


def against_orekit():
    jars = Path(find_spec("orekit_jpype").origin).with_name("jars") / "*"
    java = ["java", "-cp", jars, HERE / "OrekitMessages.java", *jobs.messages(False)]
    with serving(*java) as orekit, serving(sys.executable, HERE / "jobs.py") as ours:
        found = [(orekit("")[0], ours("sphere")[0]) for _ in range(JVM_ROUNDS)]
    theirs, own = map(min, zip(*found, strict=True))
    row = [f"{theirs * 1e3:.2f}", f"{own * 1e3:.2f}", f"{theirs / own:.2f}"]
    return table(["Orekit, ms", "bplane, ms", "Ratio"], [row])


def _first_run(python):
    """The seconds on the clock, and those of all cores, with an empty cache."""
    command = [python.with_name("bplane"), "pc", ROOT / "examples" / "alert.cdm", "--model", "iss"]
    with tempfile.TemporaryDirectory() as cache:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        start = time.perf_counter()
        subprocess.run(
            command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True
        )
        elapsed = time.perf_counter() - start
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return elapsed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def first_run():
    found = [(_first_run(RELEASE), _first_run(Path(sys.executable))) for _ in range(3)]
    before, now = map(min, zip(*found, strict=True))
    rows = [
        [name, f"{old:.1f}", f"{new:.1f}", f"{old / new:.1f}"]
        for name, old, new in zip(("The wait", "CPU time"), before, now, strict=True)
    ]
    return table(["First `bplane pc`", "Release 0.1, s", "Now, s", "Ratio"], rows)
