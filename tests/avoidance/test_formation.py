"""Pairs within a formation, and a safe haven."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

import bplane
from bplane.avoidance.formation_file import read_formation
from bplane.orbits.constants import EARTH_MU_M3_S2
from bplane.orbits.frames import rtn_axes
from ephemerides import state_of
from known import ROOT, close_to

EXAMPLE = ROOT / "examples" / "formation.yaml"
SIGMAS = [0.5, 1, 0.5, 0.001, 0.0005, 0.0005]


def flights(states, times):
    """Positions and velocities (objects × 6 × times), by numerical integration."""

    def gravity(t, flat):
        now = flat.reshape(-1, 6)
        pull = -EARTH_MU_M3_S2 * now[:, :3] / np.linalg.norm(now[:, :3], axis=1, keepdims=True) ** 3
        return np.hstack([now[:, 3:], pull]).ravel()

    found = solve_ivp(
        gravity, (0, times[-1]), np.ravel(states), "DOP853", times, rtol=1e-11, atol=1e-8
    )
    return found.y.reshape(-1, 6, len(times))


def pair(**second):
    members = [{"name": "a", "radius": 2, "offset": [0, 0, 0], "sigmas": SIGMAS}]
    return {
        "altitude": 600,
        "inclination": 50,
        "members": [*members, members[0] | {"name": "b"} | second],
    }


def test_a_pair_against_flown_samples():
    formation = pair(offset=[-1, -9, 0], offset_rate=[0, 0.02, 0.002])
    found, rng = bplane.assess_formation(formation, window=900), np.random.default_rng(0)
    paths = []
    for member in read_formation(formation).members:
        errors = (rng.normal(0, SIGMAS, (3000, 6)).reshape(-1, 3) @ member.body.rtn.T).reshape(
            -1, 6
        )
        paths.append(flights(state_of(member.body) + errors, np.linspace(0, 900, 150))[:, :3])
    hits = np.mean(np.linalg.norm(paths[1] - paths[0], axis=1).min(axis=1) < 4)
    assert 0.05 < hits < 0.95
    assert found.pc == pytest.approx(hits, abs=3.5 * (hits * (1 - hits) / 3000) ** 0.5)


def test_a_member_that_is_only_ahead_stays_there():
    bodies = [member.body for member in read_formation(pair(offset=[0, 5000, 0])).members]
    ours, theirs = flights(list(map(state_of, bodies)), np.linspace(0, 6000, 20))[:, :3]
    assert np.linalg.norm(theirs - ours, axis=0) == close_to(5000, 1e-5)


def test_a_shaped_member_is_hit_less_than_its_sphere():
    formation = pair(offset=[0, -15, 0], offset_rate=[0, 0.5, 0], radius=None, model="terra")
    (found,) = bplane.assess_formation(formation, window=60).pairs
    assert found["name"] == "b and a"
    assert 0 < found["pc"] <= found["pc_sphere"] * 1.001


def test_the_total_and_the_safe_haven(cli):
    (found,) = cli("formation", EXAMPLE, "--failed", "trail", "--separation", 40, "--json").records
    assert found["pc"] == close_to(1 - np.prod([1 - each["pc"] for each in found["pairs"]]), 1e-9)
    haven, members = found["safe_haven"], read_formation(EXAMPLE).members
    assert haven["pc_parked"] + haven["pc_transfer"] < 1e-12
    state, now = state_of(members[2].body), 0.0
    for burn in haven["burns"]:
        if burn["time_s"] > now:
            state, now = flights(state, [burn["time_s"] - now])[0, :, 0], burn["time_s"]
        state[3:] += rtn_axes(state[:3], state[3:]) @ burn["dv_rtn_m_s"]
    parked = flights(state, np.linspace(0, 5810, 300))[0, :3].T
    circle = members[1].body.rtn[:, :2] @ [
        np.cos(t := np.linspace(0, 2 * np.pi, 10**7 // 2)),
        np.sin(t),
    ]
    gaps = KDTree(6978137 * circle.T, balanced_tree=False).query(parked)[0]
    assert 40 <= gaps.min() < 42
    # About n·d for each of the radial and the normal swing; less with burns along the track.
    assert haven["dv_m_s"] < 2 * 40 * 2 * np.pi / 5801
    assert "Burn at" in cli("formation", EXAMPLE, "--failed", "middle").stdout


def test_a_member_that_is_safe_already():
    found = bplane.assess_formation(pair(offset=[300, 0, 0]), failed="b")
    assert (found.safe_haven["status"], found.safe_haven["burns"]) == ("already met", [])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"name": "a"}, "two members are named"),
        ({"model": "iss"}, "either `model` or `radius`"),
        ({"offset": None, "position": [7000, 0, 0], "velocity": [0, 7.5, 0]}, "in metres"),
        ({"sigmas": [1, 2, 3]}, "sigmas"),
        ({"ypr": [1, 2, 3]}, 'unknown key "ypr"'),
    ],
)
def test_a_faulty_formation(second, message):
    with pytest.raises(bplane.InputError, match=message):
        bplane.assess_formation(pair(**second))
