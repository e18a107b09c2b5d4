"""With NUMBA_DISABLE_JIT=1 the kernels give the compiled results. Run alone, this prints them."""

import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import bplane
from bplane.cli import app

COMMANDS = {
    "model": "--model terra",
    "circle": "--hbr 20",
    "long": "--dynamics long --hbr 20 --window 20",
    "monte carlo": "--model terra --secondary-radius 300 --method monte-carlo --samples 200",
    "flights": "--hbr 300 --dynamics long --window 2 --method monte-carlo --samples 200",
    "mesh": "--model {mesh} --mesh-units m",
}
# An L, whose shadow is concave, and a fin.
MESH = """\
v -2 -2 -2\nv 4 -2 -2\nv 4 0 -1\nv 0 0 -1\nv 0 4 1\nv -2 4 1\nv 0 0 3
f 1 2 3\nf 1 3 4\nf 1 4 5\nf 1 5 6\nf 1 4 7
"""


def results(alert, mesh):
    found = {}
    for name, flags in COMMANDS.items():
        arguments = ["pc", alert, "--json", *(flag.format(mesh=mesh) for flag in flags.split())]
        record = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
        found[name] = [record["pc"], record["pc_error"]]
    extremes = np.array(list(itertools.product([0, 1e-300, 1, 1e300], repeat=5)))
    found["extreme circles"] = bplane.circle_pc(*extremes.T).tolist()
    return found


@pytest.fixture(scope="module")
def compiled_and_plain(request, tmp_path_factory):
    mesh = tmp_path_factory.mktemp("mesh") / "bracket.obj"
    mesh.write_text(MESH, encoding="utf-8")
    files = [str(request.config.rootpath / "examples" / "alert.cdm"), str(mesh)]
    run = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", __file__, *files],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 0, run.stderr
    return results(*files), json.loads(run.stdout)


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.slow
def test_a_command_gives_the_compiled_pc_and_error(compiled_and_plain, name):
    compiled, plain = compiled_and_plain
    pc, error = compiled[name]
    assert pc > 0
    assert plain[name] == [pytest.approx(pc, rel=1e-9, abs=0), pytest.approx(error, 1e-3, 0)]


@pytest.mark.slow
def test_zero_and_extreme_circles_give_the_compiled_pc(compiled_and_plain):
    compiled, plain = compiled_and_plain
    assert plain["extreme circles"] == pytest.approx(compiled["extreme circles"], rel=1e-13, abs=0)


if __name__ == "__main__":
    print(json.dumps(results(*sys.argv[1:])))
