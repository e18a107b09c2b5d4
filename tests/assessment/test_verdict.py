"""No false all-clear, and no doubt that is always there."""

import csv
import re
from datetime import timedelta

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import bplane
import samples
from bplane.assessment.ceiling import highest_pc_of_a_sphere
from bplane.assessment.verdict import urgency
from conjunctions import ALERTED, codes, nasa, parsed
from known import ALERT, CASES, close_to

CARAS = (1e-4, 1e-7)
PLACEHOLDER = CASES / "cdm" / "default_covariance.cdm"
(UNTRACKED,) = bplane.read_conjunctions(PLACEHOLDER)


@pytest.mark.parametrize(
    ("thresholds", "verdict"),
    [
        (None, "watch"),
        ((1e-2, 1e-3), "low"),
        ((1e-6, 1e-5), "act"),
        (1e-5, "act"),
        (5.66e-5, "act"),  # Pc is 5.653e-5, within its error of this
        (5.7e-5, "low"),
    ],
)
def test_the_thresholds(thresholds, verdict):
    assert bplane.collision_probability(ALERTED, hbr=20, thresholds=thresholds).verdict == verdict


@pytest.mark.parametrize("thresholds", [(1, 2, 3), (0, 1e-4), (2,), "high", ()])
def test_wrong_thresholds(thresholds):
    with pytest.raises(bplane.OptionError, match="`thresholds`"):
        bplane.collision_probability(ALERTED, hbr=20, thresholds=thresholds)


def test_a_pc_over_the_threshold_calls_for_action_though_it_is_doubted():
    result = bplane.collision_probability(UNTRACKED, hbr=20, thresholds=1e-14)
    assert (result.verdict, result.pc_ceiling > 1e-2) == ("act", True)


def test_the_terminal_says_why_what_to_ask_for_and_how_high(cli):
    shown = cli("pc", PLACEHOLDER, "--model", "iss").stdout
    assert re.search(r"Verdict +unknown: Pc 7.1e-14 cannot be trusted.* as high as 5.2e-02", shown)
    assert re.search(r"Why +The covariance of EXAMPLE DEB is a placeholder.*Ask the prov", shown)


def test_a_batch_has_the_verdicts_in_its_file_and_its_summary(cli, tmp_path):
    output = tmp_path / "results.csv"
    run = cli("pc", ALERT, PLACEHOLDER, "--hbr", 20, "--thresholds", "1e-3,1e-4", "-o", output)
    rows = csv.DictReader(output.read_text("utf-8").splitlines())
    assert [(row["verdict"], row["threshold_act"]) for row in rows] == [
        ("low", "0.001"),
        ("unknown", "0.001"),
    ]
    assert "0 to act on, 1 unknown, 0 to watch, 1 of low risk" in run.stderr
    assert f"unknown: {PLACEHOLDER}" in run.stderr


@pytest.mark.parametrize(
    ("own", "others", "used"),
    [
        (None, None, (1e-3, 1e-6)),
        ([1e-2, 1e-5], None, (1e-2, 1e-5)),
        ("1e-2,1e-5", {"thresholds": [1e-4, 1e-4]}, (1e-4, 1e-5)),
    ],
)
def test_a_vehicles_own_thresholds_and_the_stricter_of_two(own, others, used):
    fleet = {25544: {"model": "terra", "thresholds": own}}
    if others:
        fleet[99001] = {"model": "cubesat-3u", **others}
    (record,) = bplane.run_batch(ALERT, fleet=fleet, thresholds=(1e-3, 1e-6))
    assert record["thresholds"] == used


def test_no_burn_is_ruled_out_by_a_pc_that_cannot_be_trusted():
    burn = bplane.smallest_burn(bplane.collision_probability(UNTRACKED, hbr=20), 1e-6, 3000)
    assert (burn.status, burn.verdict, burn.dv_m_s) == ("unknown", "unknown", None)


def test_a_burn_for_such_a_pc_may_not_be_enough():
    (case,) = bplane.read_conjunctions(CASES / "cdm" / "default_flag_only.cdm")
    burn = bplane.smallest_burn(
        bplane.collision_probability(case, hbr=20), 1e-6, 3000, in_track=True
    )
    assert "may not be enough" in burn.message


def test_no_attitude_is_called_safe_on_such_a_pc(cli):
    shown = cli("attitude", PLACEHOLDER, "--model", "cubesat-3u", "--slew", 5).stdout
    assert "The verdict is unknown" in shown
    assert "No attitude is known to be safe" in shown


def test_a_history_counts_its_unknown_events():
    history = bplane.assess_history(PLACEHOLDER, hbr=20)
    assert (history.verdict, history.verdicts["unknown"]) == ("unknown", 1)
    assert codes(history) == {"events-unknown": "invalid"}


def test_the_maximum_frees_the_covariance_that_is_a_placeholder():
    swapped = bplane.Conjunction(UNTRACKED.secondary, UNTRACKED.primary)
    found = [bplane.max_pc(bplane.collision_probability(c, hbr=20)) for c in (UNTRACKED, swapped)]
    assert found[1].pc_max_one_unknown == close_to(found[0].pc_max_one_unknown, 0.01)


@pytest.mark.parametrize("miss", [20.5, 60, 5000])
def test_the_ceiling_is_the_best_line_through_the_circle(miss):
    def strip(log_sigma):
        return norm.sf(miss + 20, 0, np.exp(log_sigma)) - norm.sf(miss - 20, 0, np.exp(log_sigma))

    best = minimize_scalar(strip, bounds=(0, 10), method="bounded")
    assert highest_pc_of_a_sphere(miss, 20) == close_to(-best.fun, 1e-6)


def test_the_ceiling_holds_the_maximum_that_a_search_finds():
    result = bplane.collision_probability(UNTRACKED, hbr=20)
    assert bplane.max_pc(result).pc_max_any_covariance == close_to(result.pc_ceiling, 1e-3)


def test_the_demo_without_its_velocity_rows_is_still_watched():
    case = parsed(samples.without_velocity_rows(ALERT.read_text("utf-8")))
    result = bplane.collision_probability(case, "iss", thresholds=CARAS)
    assert (result.verdict, codes(result)) == ("watch", {"linear-fallback": "warning"})


def nasa_pairs(data, change):
    """Each of NASA's messages, whole and changed."""
    folder = data / "conjunctions" / "nasa"
    for row, whole in nasa(data):
        changed = parsed(change((folder / row["file"]).read_text("utf-8")))
        yield [bplane.collision_probability(case, thresholds=CARAS) for case in (whole, changed)]


def without_ties(text):
    return re.sub(r"^(C.DOT_[RTN] *= *)\S+", r"\g<1>0", text, flags=re.MULTILINE)


@pytest.mark.parametrize("change", [samples.without_velocity_rows, without_ties])
def test_missing_velocity_rows_never_lower_a_verdict(data, change):
    unknown = 0
    for whole, cut in nasa_pairs(data, change):
        assert whole.verdict != "unknown"
        assert cut.verdict == "unknown" or urgency(cut.verdict) <= urgency(whole.verdict)
        assert cut.verdict != "unknown" or cut.pc_ceiling >= whole.pc
        unknown += cut.verdict == "unknown"
    assert unknown <= 18  # the straight line is off by over 10% on 19


@pytest.mark.parametrize("digits", [3, 4, 5])
def test_a_pc_that_rounding_moves_gets_a_range_that_holds_the_truth(data, digits):
    moved = 0
    for whole, rough in nasa_pairs(data, lambda text: samples.rounded(text, digits)):
        if not 1 / 1.3 < rough.pc / whole.pc < 1.3:
            moved += 1
            (message,) = (each.message for each in rough.diagnostics if "digits" in each.code)
            lowest, highest = map(float, re.findall(r"\d\.\de[-+]\d+", message))
            assert lowest <= whole.pc <= highest
    assert moved


def test_four_digits_are_enough_for_the_demo():
    assert (
        bplane.collision_probability(parsed(samples.rounded(ALERT.read_text("utf-8"), 4))).warnings
        == []
    )


def test_the_linearisations_error_covers_the_gap_from_nasa(data):
    for row, case in nasa(data):
        result = bplane.collision_probability(case)
        assert abs(result.pc - float(row["nc_3d"])) < result.pc_linearisation_error


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["--hbr", 20], r"Pc +5.65e-05\n +Error +± \S+ in the integral, ± 2.3e-07 in the lin"),
        (["--model", "terra", "--method", "parts"], r"Pc +\d.\d\d?e-\d\d +an upper bound"),
    ],
)
def test_no_more_digits_are_shown_than_the_model_supports(cli, arguments, shown):
    assert re.search(shown, cli("pc", ALERT, *arguments).stdout)


FAR_CUBE = bplane.build_model(
    {"parts": [{"shape": "cuboid", "size": [0.6] * 3, "position": [20, 0, 0]}]}
)


def passing_at(miss_m, sigma_m):
    """The alert's objects, with a round covariance and a level miss."""
    primary, secondary = ALERTED.primary, ALERTED.secondary
    across = np.cross(secondary.velocity_m_s - primary.velocity_m_s, primary.position_m)
    position_m = primary.position_m + miss_m * across / np.linalg.norm(across)
    covariance = np.diag([sigma_m**2 / 2] * 3 + [1e-10] * 3)
    return bplane.Conjunction(
        bplane.SpaceObject(primary.position_m, primary.velocity_m_s, covariance),
        bplane.SpaceObject(position_m, secondary.velocity_m_s, covariance),
        tca=ALERTED.tca,
    )


@pytest.mark.parametrize("how", [{"method": "enclosure"}, {"integrator": "parallelogram-genz"}])
def test_an_upper_bound_in_each_pose_is_no_bound_on_their_mean(how):
    encounter = bplane.Encounter([1, 0, 0], [0, 15, 0], np.eye(3) / 100)
    result = bplane.collision_probability(
        encounter, FAR_CUBE, secondary=0.1, attitude="tumbling", **how
    )
    assert result.pc < 1e-5  # the samples miss a mean of 5e-4
    assert result.verdict == "act"


def test_no_burn_is_ruled_out_on_samples_that_may_hide_the_risk():
    options = {"secondary": 0, "attitude": "tumbling", "samples": 512}
    result = bplane.collision_probability(passing_at(15, 0.1), FAR_CUBE, **options)
    assert result.pc < 1e-6 < result.pc_error
    assert bplane.smallest_burn(result, 1e-6, 3000, in_track=True).status == "unknown"


def test_a_gap_in_the_attitudes_is_judged_with_the_origins_error(write):
    rod = bplane.build_model({"parts": [{"shape": "cuboid", "size": [1, 1, 20]}]})
    seconds = (-3000, -2990, -2980, -2970, 2970, 2980, 2990, 3000)
    rows = [
        f"{ALERTED.tca + timedelta(seconds=each):%Y-%m-%dT%H:%M:%S},0,0,0,1,LVLH"
        for each in seconds
    ]
    path = write("\n".join(["time,qx,qy,qz,qw,frame", *rows]), "attitude.csv")
    options = {"secondary": 0.1, "origin_error": 4}
    result = bplane.collision_probability(passing_at(20, 1), rod, attitude=path, **options)
    sphere = bplane.collision_probability(passing_at(20, 1), rod, method="sphere", **options)
    assert (result.verdict, result.pc_ceiling) == ("unknown", close_to(sphere.pc, 0.01))
