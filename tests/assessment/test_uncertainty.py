"""The mean Pc over pointing, joints, origin and size."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.spatial.transform import Rotation

import bplane
from bplane import Encounter, Mixture, collision_probability
from bplane.conjunction.size_table import read_size_table
from conjunctions import ALERTED, lowered, made_up
from known import ALERT, cases, close_to, encounter_of, label, model, secondary_of

REFERENCE_ERROR = 5e-4
KEYWORDS = ("pointing_error", "joint", "origin_error", "secondary_sigma", "secondary_attitude")
BUS, WING, WING_AT = [3.0, 2.0, 2.0], [3.0, 9.0, 0.1], [0.0, 6.0, 0.0]
WING_PART = {"name": "wing", "shape": "cuboid", "size": WING, "position": WING_AT}
DRIVE = {"name": "drive", "axis": [0, 1, 0]}
PARTS = [{"name": "bus", "shape": "cuboid", "size": BUS}, WING_PART | {"joint": DRIVE}]
VEHICLE = bplane.build_model({"parts": PARTS})
PASS = Encounter([0.8, 0.1, 0.6], [0, 7, 3], np.diag([2.0, 4.0, 1.5]) ** 2)
EVERY_DOUBT = {
    "secondary": 0.4,
    "pointing_error": 12,
    "joint": {"drive": (-20, 70)},
    "origin_error": 0.8,
    "secondary_sigma": 0.3,
}


@pytest.mark.parametrize("case", cases("uncertain.json"), ids=label)
def test_the_reference(case):
    options = {key: case[key] for key in KEYWORDS if key in case}
    primary = "iss" if case["model"] == "iss" else model(case["model"])
    result = collision_probability(
        encounter_of(case), primary, secondary=secondary_of(case), **options
    )
    assert result.pc == close_to(case["pc"], 4e-3)
    assert abs(result.pc - case["pc"]) <= result.pc_error + REFERENCE_ERROR * case["pc"]


def passes_within(radii, points, directions, size):
    """Whether each line comes within its radius of a box: through it, or near one of its edges."""
    half = np.array(size) / 2
    near, far = (-half - points) / directions, (half - points) / directions
    hits = np.minimum(near, far).max(axis=1) <= np.maximum(near, far).min(axis=1)

    def across(vectors):
        return vectors - directions * (vectors * directions).sum(axis=1, keepdims=True)

    for axis, first, second in itertools.product(range(3), (-1, 1), (-1, 1)):
        to_line = across(points - half * np.roll([-1, first, second], axis))
        edge = across(np.roll([size[axis], 0, 0], axis))
        along = np.clip((to_line * edge).sum(axis=1) / (edge**2).sum(axis=1), 0, 1)
        hits |= np.linalg.norm(to_line - along[:, None] * edge, axis=1) <= radii
    return hits


def counted_pc(count):
    """The share of hits when each sample has its own pose, size and miss, with no bplane in it."""
    rng = np.random.default_rng(16)
    misses = rng.multivariate_normal(PASS.miss, PASS.covariance, count)
    misses -= rng.normal(0, 0.8, (count, 3))
    to_body = Rotation.from_rotvec(rng.normal(0, 12, (count, 3)), degrees=True).inv()
    angles = rng.uniform(-20, 70, count)
    to_wing = Rotation.from_rotvec(np.outer(angles, [0, 1, 0]), degrees=True).inv()
    log_variance = math.log1p((0.3 / 0.4) ** 2)
    radii = rng.lognormal(math.log(0.4) - log_variance / 2, math.sqrt(log_variance), count)
    points = to_body.apply(misses)
    directions = to_body.apply(PASS.direction / np.linalg.norm(PASS.direction))
    on_bus = passes_within(radii, points, directions, BUS)
    on_wing = passes_within(radii, to_wing.apply(points - WING_AT), to_wing.apply(directions), WING)
    return float((on_bus | on_wing).mean())


@pytest.mark.slow
def test_a_monte_carlo_that_draws_each_pose_anew():
    count = 400_000
    counted = counted_pc(count)
    sigma = math.sqrt(counted * (1 - counted) / count)
    result = collision_probability(PASS, VEHICLE, **EVERY_DOUBT)
    assert abs(result.pc - counted) < 3.3 * sigma + result.pc_error
    assert abs(result.pc_nominal - counted) > 10 * sigma

    own = collision_probability(PASS, VEHICLE, **EVERY_DOUBT, method="monte-carlo", samples=2e5)
    assert abs(own.pc - result.pc) < own.pc_error + result.pc_error


def test_a_joint_against_quadrature_and_its_percentiles():
    def pc_at(angle):
        return collision_probability(PASS, VEHICLE, secondary=0.2, joint={"drive": angle}).pc

    pcs = [pc_at(angle) for angle in np.arange(-19.75, 70, 0.5)]
    result = collision_probability(PASS, VEHICLE, secondary=0.2, joint={"drive": (-20, 70)})
    assert result.pc == close_to(np.mean(pcs), 1e-3)
    assert [result.pc_median, result.pc_p95] == close_to(np.percentile(pcs, [50, 95]), 1e-2)
    assert result.pc_nominal == close_to(pc_at(0), 1e-4)


def test_a_lognormal_radius_against_quadrature():
    ball = bplane.build_model({"parts": [{"shape": "sphere", "radius": 1.0}]})
    log_sigma = math.sqrt(math.log1p((0.6 / 0.5) ** 2))
    radius = stats.lognorm(log_sigma, scale=0.5 * math.exp(-(log_sigma**2) / 2))
    assert (radius.mean(), radius.std()) == close_to((0.5, 0.6), 1e-9)

    def weighted(normal):
        radius_m = radius.median() * math.exp(log_sigma * normal)
        return stats.norm.pdf(normal) * collision_probability(PASS, hbr=1 + radius_m).pc

    expected, _ = integrate.fixed_quad(np.vectorize(weighted), -6, 7, n=60)
    result = collision_probability(PASS, ball, secondary=0.5, secondary_sigma=0.6)
    assert abs(result.pc - expected) < result.pc_error < 3e-3 * expected


def test_an_origin_error_widens_the_gaussian():
    wider = Encounter(PASS.direction, PASS.miss, PASS.covariance + 9 * np.eye(3))
    result = collision_probability(PASS, VEHICLE, secondary=0.2, origin_error=3)
    assert result.pc == close_to(collision_probability(wider, VEHICLE, secondary=0.2).pc, 1e-3)
    assert result.pc_median < result.pc_p95


def test_doubts_are_off_unless_stated():
    plain = collision_probability(PASS, VEHICLE, secondary=0.4)
    zeros = {"pointing_error": 0, "origin_error": 0, "secondary_sigma": 0}
    assert collision_probability(PASS, VEHICLE, secondary=0.4, **zeros).pc == plain.pc
    assert (plain.pc_median, plain.pc_p95) == (None, None)


def test_a_model_file_states_them_and_an_option_overrides_it():
    wing = WING_PART | {"joint": DRIVE | {"range": [-20, 70]}}
    stated = bplane.build_model(
        {"pointing_error": 12, "origin_error": 0.8, "parts": [PARTS[0], wing]}
    )
    sizes = {"secondary": 0.4, "secondary_sigma": 0.3}
    by_options = collision_probability(PASS, VEHICLE, **EVERY_DOUBT)
    assert collision_probability(PASS, stated, **sizes).pc == by_options.pc

    cleared = {"pointing_error": 0, "origin_error": 0, "joint": {"drive": 0}}
    certain = collision_probability(PASS, stated, secondary=0.4, **cleared)
    assert certain.pc == close_to(by_options.pc_nominal, 1e-9)


def test_a_fleet_states_them(cli, write):
    keys = "model: terra, pointing_error: 8, origin_error: 2, mass: 4000"
    fleet = write(f"objects:\n  25544: {{{keys}}}\n", "fleet.yaml")
    (record,) = cli("pc", ALERT, "--fleet", fleet, "--secondary-mass", 1, "--json").records
    expected = collision_probability(ALERTED, "terra", pointing_error=8, origin_error=2)
    assert record["pc"] == expected.pc != record["pc_nominal"]
    assert record["consequence"]["mass_kg"] == 4000


def test_the_verdict_rests_on_the_mean():
    sail = bplane.build_model({"parts": [{"shape": "plate", "size": [30, 30]}]})
    edge_on = Encounter([1, 0, 0], [0, 0, 0], np.eye(3) * 300**2)
    assert collision_probability(edge_on, sail, secondary=0.01).verdict == "low"
    assert collision_probability(edge_on, sail, secondary=0.01, pointing_error=10).verdict == "act"


@pytest.mark.parametrize("dynamics", ["curvilinear", "long"])
def test_every_dynamics_agrees_on_a_fast_pass(dynamics):
    case = made_up(
        closing=(900, 300, 4000), miss=(3, 4, -0.975), sigmas=(6, 9, 5, 0.01, 0.01, 0.01)
    )
    straight = collision_probability(case, VEHICLE, **EVERY_DOUBT, dynamics="linear")
    result = collision_probability(case, VEHICLE, **EVERY_DOUBT, dynamics=dynamics, window=60)
    assert abs(result.pc - straight.pc) < result.pc_error + straight.pc_error
    assert result.pc == close_to(straight.pc, 0.01)


def test_a_slow_encounter_against_flown_orbits():
    slow = made_up(closing=(0.03, 0.01, 0.04))
    options = EVERY_DOUBT | {"window": 600}
    result = collision_probability(slow, VEHICLE, **options)
    flown = collision_probability(slow, VEHICLE, **options, method="monte-carlo", samples=4e4)
    assert result.dynamics == "long"
    assert abs(result.pc - flown.pc) < result.pc_error + flown.pc_error < 0.2 * result.pc


def test_a_mixture_is_the_sum_of_its_means():
    parts = [ALERTED, lowered(ALERTED, 60)]
    mixed = collision_probability(
        Mixture.of_conjunctions([0.7, 0.3], parts), VEHICLE, **EVERY_DOUBT
    )
    pcs = [collision_probability(each, VEHICLE, **EVERY_DOUBT).pc for each in parts]
    assert mixed.pc == close_to(np.dot([0.7, 0.3], pcs), 1e-3)


def test_the_flags(cli):
    flags = ["--pointing-error", 5, "--origin-error", 1, "--secondary-sigma", 0.2]
    joints = ["--joint", "alpha=turn", "--joint", "beta=-20,50"]
    shown = cli("pc", ALERT, "--model", "iss", *flags, *joints, "--samples", 256)
    assert shown.exit_code == 0
    for words in ("Nominal", "anywhere in a full turn", "from -20° to 50°"):
        assert words in shown.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--pointing-error", "-1"], "--pointing-error is a sigma, and so cannot be negative"),
        (["--origin-error", "-1"], "--origin-error is a sigma"),
        (["--secondary-sigma", "-0.1"], "--secondary-sigma is a sigma"),
        (["--joint", "beta=50,-20"], "runs backward, from 50° to -20°"),
        (["--joint", "beta=0,400"], "over 360°"),
        (["--joint", "beta=1,2,3"], "NAME=LOW,HIGH"),
        (["--mass", "0"], "--mass must be above zero"),
    ],
)
def test_a_wrong_flag(cli, arguments, cause):
    failed = cli("pc", ALERT, "--model", "iss", *arguments)
    assert failed.exit_code == 2
    assert cause in " ".join(failed.stderr.split())


@pytest.mark.parametrize("secondary", [0, "zenit-stage"])
def test_a_sigma_needs_a_radius(secondary):
    with pytest.raises(bplane.BplaneError, match="secondary_sigma"):
        collision_probability(PASS, VEHICLE, secondary=secondary, secondary_sigma=0.2)


@pytest.mark.parametrize(
    ("options", "said"),
    [({"pointing_error": 5}, "in the nominal pose"), ({"attitude": "tumbling"}, "tumbling")],
)
def test_the_plot_says_which_pose_it_shows(options, said):
    result = collision_probability(PASS, VEHICLE, secondary=0.4, samples=32, **options)
    assert said in bplane.plot_encounter(result).axes[0].get_title(loc="left")


@pytest.mark.parametrize(
    "text",
    [
        "NORAD_CAT_ID,radius\n1,2\nNORAD_CAT_ID,diameter\n3,4\n",
        "NORAD_CAT_ID,radius,mass\n1,2,5\nNORAD_CAT_ID,radius\n3,4\n",
    ],
)
def test_a_table_of_sizes_with_a_second_header(write, text):
    sizes = write(text, "sizes.csv")
    with pytest.raises(bplane.InputError, match="a second header, with other columns"):
        read_size_table(sizes)
