"""Curved and long encounters, and the probability at one time."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

import bplane
from bplane import collision_probability
from bplane.dynamics.curvilinear import orbit_pair
from bplane.orbits.constants import EARTH_MU_M3_S2
from conjunctions import ALERTED, ORBITS, flown, made_up, nasa
from known import ALERT, close_to, model

ALFANO = [
    (3, 8, 0.1003),
    (4, 21600, 0.073643),
    (8, 10135, 0.035201),
    (10, 14400, 0.364002),
    (11, 1420, 0.00432),
]


def agrees_with_monte_carlo(conjunction, samples=40_000, **options):
    result = collision_probability(conjunction, **options)
    flown = collision_probability(conjunction, method="monte-carlo", samples=samples, **options)
    assert flown.pc_error < 0.3 * flown.pc
    return abs(result.pc - flown.pc) <= result.pc_error + flown.pc_error


def test_every_nasa_conjunction_with_no_option(data):
    for row, conjunction in nasa(data):
        result = collision_probability(conjunction)
        assert result.pc == close_to(float(row["nc_3d"]), 0.01)
        assert result.pc == close_to(float(row["pc_monte_carlo"]), 0.1)
        assert result.pc_linear == close_to(float(row["pc_linear"]), 1e-6)
        assert collision_probability(conjunction, dynamics="long").pc == close_to(result.pc, 0.01)


@pytest.mark.parametrize(("number", "window", "coppola"), ALFANO)
@pytest.mark.slow
def test_alfanos_cases(data, number, window, coppola):
    (case,) = bplane.read_conjunctions(
        data / "conjunctions" / "alfano" / f"AlfanoTestCase{number:02}.cdm"
    )
    assert collision_probability(case, dynamics="long", window=window).pc == close_to(
        coppola, 0.015
    )
    assert agrees_with_monte_carlo(case, 60_000, dynamics="long", window=window)


@pytest.mark.parametrize("orbit", ORBITS)
def test_two_body_motion_against_an_integrator(orbit):
    conjunction = made_up(orbit, closing=(30, -20, 50))
    ours, theirs = (
        flown([*body.position_m, *body.velocity_m_s], 4000)[:3]
        for body in (conjunction.primary, conjunction.secondary)
    )
    pair = orbit_pair(conjunction, 1)
    assert pair.about_the_mean(4000.0)[0] @ pair.rotation == pytest.approx(theirs - ours, abs=1e-3)


def test_objects_that_meet_exactly_head_on():
    speed = np.linalg.norm(made_up("equatorial").primary.velocity_m_s)
    result = collision_probability(
        made_up("equatorial", closing=(0, -2 * speed, 0)), hbr=5, window=1000
    )
    assert (result.dynamics, result.pc) == ("curvilinear", close_to(result.pc_linear, 1e-3))


@pytest.mark.parametrize("sigmas", [(0.01, 0.01, 0.01), (0.02, 30, 0.05), (0.01, 20, 20)])
@pytest.mark.parametrize("radial", [4, 10.01])
def test_a_covariance_much_thinner_than_the_body(sigmas, radial):
    thin = made_up(closing=(0, -30, 40), miss=(radial, 0, 0), sigmas=(*sigmas, 1e-6, 1e-6, 1e-6))
    long = collision_probability(thin, hbr=10, dynamics="long", window=100)
    assert long.pc == close_to(long.pc_linear, 0.01)


def test_a_mixture_of_conjunctions():
    parts = [made_up(closing=(0.03, 0.01, 0.04)), made_up(miss=(-9, 0, 0))]
    options = {"hbr": 5, "dynamics": "long", "window": 600}
    result = collision_probability(bplane.Mixture.of_conjunctions([0.3, 0.7], parts), **options)
    first, second = (collision_probability(part, **options).pc for part in parts)
    assert result.pc == close_to(0.3 * first + 0.7 * second, 1e-12)
    assert result.to_dict()["pc_sphere"] == close_to(result.pc, 1e-9)


def test_a_trajectory_that_may_enter_twice_is_warned_of():
    result = collision_probability(
        made_up(closing=(0.002, 0, 0.004), sigmas=(2, 3, 2, 1e-3, 1e-4, 1e-3)), hbr=4
    )
    assert "enter twice" in str(result.warnings)


@pytest.mark.parametrize(
    ("covariance", "reason"),
    [
        (np.diag([900.0, 4e4, 400]), "no velocity covariance"),
        (np.eye(6) + 3 * np.eye(6, k=3) + 3 * np.eye(6, k=-3), "far from positive definite"),
    ],
)
def test_an_unusable_velocity_covariance(covariance, reason):
    conjunction = replace(ALERTED, secondary=replace(ALERTED.secondary, covariance_rtn=covariance))
    result = collision_probability(conjunction)
    assert result.dynamics == "linear"
    assert reason in result.assumptions["dynamics"]
    assert reason in str(result.warnings)
    for dynamics in ("curvilinear", "long"):
        with pytest.raises(bplane.InputError, match=reason):
            collision_probability(conjunction, dynamics=dynamics)


def test_the_command_line_tells_of_the_straight_line(data, cli, tmp_path):
    path = next(data.glob("conjunctions/nasa/*20211219_182317*"))
    run = cli("pc", path, "--plot", tmp_path / "long.svg")
    assert "4.51e-81" in run.stdout
    assert "because the encounter is slow" in run.stdout
    assert "cumulative Pc" in (tmp_path / "long.svg").read_text("utf-8")
    assert "far too low" in cli("pc", path, "--dynamics", "curvilinear").stdout


@pytest.mark.parametrize("radius", [0.01, 3, 40, 90])
def test_instant_and_sep_for_equal_sigmas(radius):
    encounter = bplane.Encounter([1, 0, 0], [20, -30, 10], 100 * np.eye(3))
    expected = stats.ncx2.cdf(radius**2 / 100, 3, 14)
    for method in ("exact", "chan"):
        assert bplane.instant_probability(encounter, radius, method=method) == close_to(
            expected, 1e-9
        )
    assert bplane.spherical_error_radius(encounter, expected) == close_to(radius, 1e-6)


def test_instant_and_sep_against_samples():
    mean, sigmas = np.array([5.0, 0, -30]), np.array([0.1, 8, 50])
    encounter = bplane.Encounter([1, 0, 0], mean, np.diag(sigmas**2))
    distances = np.linalg.norm(np.random.default_rng(0).normal(mean, sigmas, (10**6, 3)), axis=1)
    assert bplane.instant_probability(encounter, 20) == pytest.approx(
        np.mean(distances < 20), abs=2e-3
    )
    for method, rel in (("exact", 0.004), ("chan", 0.02)):
        radius = bplane.spherical_error_radius(encounter, 0.9, method=method)
        assert radius == close_to(np.quantile(distances, 0.9), rel)


def test_instant_and_sep_commands(cli):
    (sep,) = cli("sep", ALERT, "--probability", 0.3, "--time", 0.01, "--json").records
    (instant,) = cli(
        "instant", ALERT, "--radius", sep["radius_m"], "--time", 0.01, "--json"
    ).records
    assert instant["probability"] == close_to(0.3, 1e-9)
    assert "with probability" in cli("instant", ALERT, "--radius", 500).stdout
    assert cli("sep", ALERT, "--probability", 1).exit_code == 2


@pytest.mark.parametrize("orbit", ORBITS)
def test_a_fast_pass_on_every_kind_of_orbit_is_straight(orbit):
    fast = made_up(orbit, closing=(50, -900, 2000))
    result = collision_probability(fast, hbr=5)
    assert (result.dynamics, result.pc) == ("curvilinear", close_to(result.pc_linear, 1e-4))
    assert collision_probability(fast, hbr=5, dynamics="long").pc == close_to(result.pc, 0.005)


@pytest.mark.parametrize("orbit", ORBITS)
def test_a_slow_pass_on_every_kind_of_orbit_against_monte_carlo(orbit):
    slow = made_up(orbit, closing=(0.03, 0.01, 0.04))
    assert collision_probability(slow, hbr=5, window=600).dynamics == "long"
    assert agrees_with_monte_carlo(slow, hbr=5, window=600)


THIN_AND_BENT = [
    ((2388, -207, -1843), (-1, 155, -4.5), (1, 1851, 3.6, 0.74, 4e-4, 1.4e-3), 2.3),
    ((-401, -45, 34), (-29, 10640, -1), (17, 7800, 3.1, 3.7, 8e-3, 1.5e-3), 3.3),
]


@pytest.mark.parametrize(("closing", "miss", "sigmas", "hbr"), THIN_AND_BENT)
def test_long_keeps_all_of_a_thin_and_bent_gaussian(closing, miss, sigmas, hbr):
    conjunction = made_up("eccentric", closing, miss, sigmas)
    long = collision_probability(conjunction, hbr=hbr, dynamics="long")
    assert long.pc == close_to(collision_probability(conjunction, hbr=hbr).pc, 0.003)


@pytest.mark.parametrize("dynamics", ["long", "curvilinear"])
def test_a_fast_bent_pass_against_monte_carlo(dynamics):
    """The two share one linearisation, so only flown samples can confirm either."""
    conjunction, flown = bent_pass_and_its_monte_carlo()
    result = collision_probability(conjunction, hbr=30, dynamics=dynamics, window=30)
    assert flown.pc_error < 0.06 * flown.pc
    assert abs(result.pc - flown.pc) <= result.pc_error + flown.pc_error
    assert abs(result.pc_linear - flown.pc) > 3 * flown.pc_error  # or it would prove nothing


@cache
def bent_pass_and_its_monte_carlo():
    motion = math.sqrt(EARTH_MU_M3_S2 / 7e6**3)
    covariance = np.diag([5.0, 3e4, 20, 3e4 * motion, 1e-3, 1e-2]) ** 2
    covariance[1, 3] = covariance[3, 1] = -(3e4**2) * motion  # an error along the orbit
    # Nearly head-on, with the secondary one sigma past the collision, where it has fallen by 64 m.
    crossing = made_up(closing=(0, -15086, 300), miss=(0, 0, 0))
    state = flown([*crossing.secondary.position_m, *crossing.secondary.velocity_m_s], 4.0)
    conjunction = replace(crossing, secondary=bplane.SpaceObject(state[:3], state[3:], covariance))
    options = {"hbr": 30, "window": 30, "method": "monte-carlo", "samples": 200_000}
    return conjunction, collision_probability(conjunction, **options)


WINGED = {"model": model("winged"), "secondary": 0.5}
CRAWLING = made_up(closing=(0.01, 0.003, 0.01))


def test_a_shape_on_a_fast_pass_taken_as_long_against_monte_carlo():
    fast = made_up(closing=(50, -900, 2000))
    assert agrees_with_monte_carlo(fast, dynamics="long", window=30, **WINGED)


def test_a_shape_on_a_slow_encounter_against_monte_carlo():
    assert agrees_with_monte_carlo(CRAWLING, window=900, ypr=(20, 30, 40), **WINGED)


def test_a_shape_on_a_slow_encounter_takes_less_than_its_sphere():
    result = collision_probability(CRAWLING, window=900, **WINGED)
    sphere = collision_probability(CRAWLING, window=900, hbr=result.sphere_radius_m)
    assert result.pc < result.pc_sphere == close_to(sphere.pc, 1e-9)
    assert sum(part.share for part in result.parts) == close_to(result.pc, 1e-6)


def geostationary(position_m, velocity_m_s, sigmas_m, sigmas_m_s, coupling):
    """An in-track error turns its velocity, and a radial one slows it, as in a fitted orbit."""
    factor = np.diag([*sigmas_m, *sigmas_m_s])
    factor[3, 1], factor[4, 0] = coupling
    return bplane.SpaceObject(position_m, velocity_m_s, factor @ factor.T)


@pytest.mark.slow
def test_a_second_approach_that_only_the_rim_of_the_sphere_reaches():
    primary = geostationary(
        (42164000, 0, 0),
        (0, 3074.666284, 0),
        (3.6505, 7.2279, 1.1678),
        (2.978e-6, 1.4214e-5, 1.2991e-4),
        (-5.2707e-4, -3.3787e-4),
    )
    secondary = geostationary(
        (42163735.749, 339.232, 0),
        (-0.024737, 3072.179917, 123.865095),
        (33.55, 1820.6, 3.9536),
        (2.4683e-3, 1.2802e-3, 1.2142e-4),
        (-0.13276, -3.2995e-4),
    )
    conjunction = bplane.Conjunction(primary, secondary, tca=ALERTED.tca)
    assert collision_probability(conjunction, hbr=40, dynamics="linear").pc < 1e-10
    result = collision_probability(conjunction, hbr=40)
    sampled = collision_probability(conjunction, hbr=40, method="monte-carlo", samples=1_000_000)
    low, high = sampled.pc_interval
    assert (result.verdict, 1e-5 < low < result.pc < high) == ("watch", True)
