"""A doubt about the attitude makes the verdict unknown only where it could change the verdict."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import bplane
from attitude import writers as w
from bplane.attitude.reading import read_attitude
from conjunctions import ALERTED
from known import close_to, model

BOX = model("box")
LEVEL = {"REF_FRAME_A": "LVLH"}


def level(seconds):
    return [0, 0, 0, 1]


def assess(vehicle=BOX, **options):
    options = {"secondary": 0.1, "dynamics": "linear"} | options
    return bplane.collision_probability(w.CONJUNCTION, vehicle, **options)


def uncertain(sigma_deg):
    return w.acm(level, f"COV_START\nCOV_TYPE = ANGLE\n0 {sigma_deg**2} 0 0\nCOV_STOP", **LEVEL)


def graded(result):
    (diagnostic,) = (each for each in result.diagnostics if "attitude" in each.code)
    assert type(diagnostic) is bplane.Diagnostic
    return diagnostic.severity, result.verdict


ANY_ATTITUDE = {
    "a long gap": w.aem(w.segment(level, (-2720, -2710, -2700, 2700, 2710, 2720), **LEVEL)),
    "no direction": w.aem(w.segment(level, QUATERNION_TYPE="LAST", **LEVEL), version="1.0"),
    "a misspelt keyword": w.aem(w.segment(level, ATTITUDE_DIRECTION="B2A", **LEVEL)),
    "another body": w.aem(w.segment(level, REF_FRAME_B="SC_BODY_2", **LEVEL)),
    "another name": w.aem(w.segment(level, OBJECT_NAME="HERON", OBJECT_ID="UNKNOWN", **LEVEL)),
    "a wide sigma": uncertain(20),
}


@pytest.mark.parametrize("name", ANY_ATTITUDE)
def test_a_doubt_that_allows_any_attitude_is_graded_by_the_sphere(write, name):
    path = write(ANY_ATTITUDE[name])
    sphere_pc = assess().pc_sphere
    under_the_sphere = assess(attitude=path, thresholds=0.9 * sphere_pc)
    assert graded(under_the_sphere) == ("invalid", "unknown")
    assert under_the_sphere.pc_ceiling == close_to(sphere_pc, 1e-9)
    assert graded(assess(attitude=path, thresholds=1.1 * sphere_pc)) == ("warning", "low")


def test_a_doubt_with_an_angle_is_graded_by_the_attitudes_within_it(write):
    axes = np.random.default_rng(1).normal(size=(60, 3))
    tilts = Rotation.from_rotvec(9 * axes / np.linalg.norm(axes, axis=1)[:, None], degrees=True)
    highest = max(assess(ypr=ypr).pc for ypr in tilts.as_euler("ZYX", degrees=True))
    path = write(uncertain(3))
    within_reach = assess(attitude=path, thresholds=0.98 * highest)
    assert graded(within_reach) == ("invalid", "unknown")
    assert within_reach.pc_ceiling == close_to(highest, 0.02)
    assert within_reach.pc_sphere > 1.2 * highest
    assert graded(assess(attitude=path, thresholds=1.05 * highest)) == ("warning", "low")


def test_the_secondarys_doubt_tilts_the_secondary(write):
    speck = bplane.build_model({"parts": [{"shape": "sphere", "radius": 0.01}]})
    path = write(uncertain(9).replace("25544", "99001"))
    options = {"secondary": BOX, "secondary_attitude": path}
    threshold = 1.02 * assess(speck, **options).pc
    assert graded(assess(speck, thresholds=threshold, **options)) == ("invalid", "unknown")


def test_a_coarse_but_steady_turn_leaves_the_verdict_alone(write):
    path = write(w.aem(w.segment(times=(-100, -30, 40, 110))))
    threshold = 1.02 * assess(attitude=path).pc
    assert graded(assess(attitude=path, thresholds=threshold)) == ("warning", "low")


def test_the_attitude_of_another_object_is_never_low(write):
    path = write(w.aem(w.segment(OBJECT_ID="2026-901A")))
    assert graded(assess(attitude=path, thresholds=0.5)) == ("invalid", "unknown")


@pytest.mark.parametrize(
    ("above", "columns", "cells"),
    [("# time_system: GPS\n", "time_utc", ""), ("", "time_utc,time_system", ",GPS")],
)
def test_a_table_that_names_two_time_systems(write, above, columns, cells):
    text = f"{above}{columns},frame,qx,qy,qz,qw\n2031-03-14T09:00:00{cells},LVLH,0,0,0,1\n"
    with pytest.raises(bplane.InputError, match="the time system is given both as"):
        read_attitude(write(text, "a.csv"))


def test_an_aem_with_an_absurd_degree_of_interpolation(write):
    keywords = {
        "OBJECT_NAME": "A",
        "OBJECT_ID": "1",
        "REF_FRAME_A": "LVLH",
        "REF_FRAME_B": "SC_BODY_1",
        "TIME_SYSTEM": "UTC",
        "ATTITUDE_TYPE": "QUATERNION",
        "INTERPOLATION_DEGREE": 1000,
    }
    metadata = "".join(f"{key} = {value}\n" for key, value in keywords.items())
    rows = "".join(
        f"{ALERTED.tca + timedelta(seconds=s):%Y-%m-%dT%H:%M:%S} 0 0 0 1\n" for s in (-9, 9)
    )
    text = f"CCSDS_AEM_VERS = 2.0\nMETA_START\n{metadata}META_STOP\nDATA_START\n{rows}DATA_STOP\n"
    with pytest.raises(bplane.InputError, match="must be a whole number"):
        bplane.collision_probability(ALERTED, "terra", attitude=write(text, "a.aem"))
