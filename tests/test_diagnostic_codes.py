"""The manual lists every diagnostic code, and a test provokes each.

A code that the tests of its own subject do not name is provoked here.
"""

import ast
import re
from dataclasses import replace

import numpy as np
import pytest

import bplane
import samples
from bplane import collision_probability
from bplane.avoidance import contours
from bplane.core import optimize
from bplane.dynamics import coppola, curvilinear
from bplane.output.text.decision_sheets import safe_distance_sheet
from conjunctions import ALERTED, codes, made_up, parsed
from known import ALERT, ROOT, model

CODE = r"[a-z][a-z0-9]*(?:-[a-z0-9]+)+"
SLOW = made_up(closing=(0.03, 0.01, 0.04))
BOX = {"model": model("box"), "secondary": 0.5}
THREAD = bplane.build_model({"parts": [{"shape": "cuboid", "size": [60, 0.002, 0.002]}]})


def codes_in_the_source():
    """The first argument of each call that makes a Diagnostic, and those that are passed on."""
    found = set()
    for path in [*(ROOT / "framework").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]:
        text = path.read_text("utf-8")
        found.update(re.findall(r'yield "(fit-[a-z]+)"', text))
        for node in ast.walk(ast.parse(text)):
            name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if re.fullmatch(r"Diagnostic(\.\w+)?|AttitudeDoubt|coded|graded_doubt", name):
                texts = [each.value for each in node.args if isinstance(each, ast.Constant)]
                found.update(each for each in texts if re.fullmatch(CODE, str(each)))
    return found


def test_the_manual_lists_every_code_once():
    manual = (ROOT / "docs" / "reference" / "diagnostics.md").read_text("utf-8")
    listed = re.findall(rf"^\| `({CODE})` \|", manual, re.MULTILINE)
    assert sorted(listed) == sorted(codes_in_the_source())


def test_a_test_names_every_code():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert {code for code in codes_in_the_source() if f'"{code}"' not in tests} == set()


def round_error(miss, sigmas=(10, 10, 10)):
    return bplane.Encounter([1, 0, 0], [0, miss, 0], np.diag(np.square(sigmas)))


def with_secondary(case, **changes):
    return replace(case, secondary=replace(case.secondary, **changes))


def bent():
    """A straight pass that misses because it ignores how an error of 30 km bends."""
    text = (ROOT / "tests" / "cases" / "cdm" / "noise_variance_minus.cdm").read_text("utf-8")
    return collision_probability(parsed(text), hbr=20, dynamics="linear")


def plate():
    return bplane.build_model({"parts": [{"shape": "plate", "size": [4, 4]}]})


def twins():
    return bplane.build_model({"parts": [{"shape": "sphere", "radius": 50}] * 2})


PROVOKED = {
    "covariance-zero": lambda: collision_probability(
        with_secondary(ALERTED, covariance_rtn=np.zeros((6, 6))), hbr=20
    ),
    "covariance-is-a-line": lambda: collision_probability(round_error(1, (9, 9, 0)), hbr=2),
    "digits-too-few": lambda: collision_probability(
        parsed(samples.rounded(samples.without_velocity_rows(samples.alert(CR_R=69.4)), 3)), hbr=1
    ),
    "miss-contradicted": lambda: parsed(samples.alert(MISS_DISTANCE=100)),
    "message-cut-short": lambda: parsed(ALERT.read_text("utf-8").rpartition("CRDOT_R ")[0]),
    "linear-not-short": lambda: collision_probability(SLOW, hbr=2, dynamics="linear"),
    "linear-too-curved": bent,
    "curvilinear-not-short": lambda: collision_probability(
        made_up(), hbr=2, dynamics="curvilinear"
    ),
    "orbit-may-be-open": lambda: collision_probability(
        made_up(closing=(0, -7000, 7000), sigmas=(50, 50, 50, 1, 2500, 1)),
        hbr=2,
        dynamics="curvilinear",
    ),
    "risk-beyond-window": lambda: collision_probability(SLOW, hbr=2, window=60),
    "may-enter-twice": lambda: collision_probability(SLOW, hbr=20),
    "tumbling-slow-encounter": lambda: collision_probability(
        SLOW, attitude="tumbling", samples=8, window=300, **BOX
    ),
    "few-entries-hit": lambda: collision_probability(made_up(), THREAD, secondary=0, window=200),
    "few-samples-hit": lambda: collision_probability(
        round_error(30), hbr=2, method="monte-carlo", samples=100
    ),
    "few-attitudes-hit": lambda: collision_probability(
        round_error(29, (0.1, 0.1, 0.1)), THREAD, secondary=0, attitude="tumbling", samples=64
    ),
    "integrator-warning": lambda: collision_probability(
        round_error(30, (1, 30, 1)), hbr=20, integrator="chan"
    ),
    "rtol-not-met": lambda: collision_probability(SLOW, hbr=2, rtol=1e-6),
    "no-area": lambda: collision_probability(round_error(1), plate(), secondary=0),
    "pc-underflow": lambda: collision_probability(round_error(1000), hbr=2),
    "pc-over-one": lambda: collision_probability(
        round_error(0), twins(), secondary=0, method="parts"
    ),
    "miss-is-a-hit": lambda: bplane.max_pc(collision_probability(round_error(1), hbr=2)),
    "distance-is-a-bound": lambda: bplane.safe_distance(
        collision_probability(round_error(1, (9, 9, 1e-5)), hbr=2)
    ),
    "sphere-stands-in": lambda: bplane.safe_distance(
        collision_probability(
            round_error(3, (0.3, 0.3, 0.3)), attitude="tumbling", samples=16, **BOX
        )
    ),
    "search-is-rough": lambda: bplane.best_attitude(
        collision_probability(
            round_error(9),
            model("box"),
            secondary=model("box"),
            secondary_attitude="tumbling",
            samples=16,
        ),
        slew=2,
    ),
    "joints-outside-search": lambda: bplane.best_attitude(
        collision_probability(round_error(9), "terra", secondary=0, joint={"wing": 0}),
        slew=0,
        move={"wing": (60, 61)},
    ),
    "burn-clears-old-updates": lambda: bplane.smallest_burn(
        [collision_probability(ALERTED, hbr=20)] * 2, 1e-3, 3000
    ),
}


@pytest.mark.parametrize("code", PROVOKED)
def test_it_is_provoked(code):
    assert code in codes(PROVOKED[code]())


@pytest.mark.parametrize(
    ("code", "text", "options"),
    [
        ("inputs-failed", samples.alert(X="?"), {}),
        ("update-undated", samples.alert(CREATION_DATE="") * 2, {}),
        ("one-model-many-objects", samples.alert() + samples.alert().replace("25544", "7"), BOX),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_of_a_history(write, code, text, options):
    assert code in codes(bplane.assess_history(write(text), **options))


def test_a_file_that_a_history_passes_over(write, tmp_path):
    write(samples.alert(), "alert.cdm")
    write("a shopping list", "notes.md")
    assert "files-passed-over" in codes(bplane.assess_history(tmp_path))


@pytest.mark.parametrize("code", ["not-in-fleet", "secondary-options-unused"])
def test_of_a_fleet(code):
    (record,) = bplane.run_batch(ALERT, fleet={7: "terra"}, secondary=1)
    assert code in [each["code"] for each in record["diagnostics"]]


def test_a_scan_that_fails_where_the_objects_are_near(monkeypatch):
    whole_scan = curvilinear.scan

    def failing(orbits, times, radius):
        found = whole_scan(orbits, times, radius)
        found[1][len(times) // 2] = np.nan
        return found

    monkeypatch.setattr(curvilinear, "scan", failing)
    result = collision_probability(ALERTED, hbr=20)
    assert (result.verdict, codes(result)) == ("unknown", {"search-incomplete": "invalid"})


def test_an_integral_over_time_that_reaches_its_limit(monkeypatch):
    monkeypatch.setattr(coppola, "_MOST_HALVINGS", 0)
    monkeypatch.setattr(coppola, "_PANEL_WIDTHS", 30.0)
    result = collision_probability(ALERTED, hbr=1, dynamics="long")
    assert codes(result)["rate-not-converged"] == "invalid"


def test_a_safe_distance_beyond_the_search(monkeypatch):
    monkeypatch.setattr(contours, "_FARTHEST_M", 1.0)
    monkeypatch.setattr(contours, "_RAYS_IF_LONG", 1)
    result = collision_probability(SLOW, hbr=2, window=60)
    found = bplane.safe_distance(result, 1e-100)
    assert codes(found)["no-safe-distance"] == "invalid"
    assert found.message.startswith("No safe distance was found")
    assert "safe beyond" not in str(safe_distance_sheet(found))
    (axes,) = bplane.plot_safe_distance(result, found).axes
    assert "Safe beyond" not in " ".join(axes.get_legend_handles_labels()[1])


def test_a_search_that_is_cut_short():
    stages = [optimize.SearchStage(starts=1, step=1.0, tolerance=1e-6, most_calls=4)]
    with optimize.unfinished_searches() as unfinished:
        optimize.minimize_multistart(abs, [100.0], lambda x, step: x + step[0], 1, stages)
    assert [each.code for each in unfinished] == ["search-reached-limit"]
