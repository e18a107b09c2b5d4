"""Lifetimes under drag."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bplane
from bplane import build_model, orbit_decay
from bplane.mission.decay import LIFETIME_MARGIN
from bplane.orbits.atmosphere import Atmosphere
from known import close_to
from published import LIFETIMES, REENTRIES, ball, days_aloft, lifetime_years

MU = 3.986004418e14
RADIUS = 6378137.0
POLAR = {"mass": 100, "inclination": 90}
SAIL = build_model({"parts": [{"shape": "plate", "size": [2, 3], "rotation": {"pitch": 90}}]})


@pytest.mark.parametrize("solar_flux", LIFETIMES)
@pytest.mark.parametrize("altitude", [400, 500, 600, 700])
def test_the_lifetimes_of_a_separate_integration(altitude, solar_flux):
    assert lifetime_years(altitude, solar_flux) == close_to(LIFETIMES[solar_flux][altitude], 0.15)


def test_a_real_reentry():
    assert days_aloft("Starshine 3", above_the_surface=True) == close_to(478, 0.15)


@pytest.mark.parametrize("name", REENTRIES)
def test_the_margin_that_a_study_warns_of_holds_the_real_reentries(name):
    assert days_aloft(name) < REENTRIES[name][-1] < LIFETIME_MARGIN * days_aloft(name)


def test_an_eccentric_orbit_falls_as_it_does_when_flown_step_by_step():
    air = Atmosphere(150, 150)
    ballistic = 2.2 / 2  # m²/kg

    def motion(_, state):
        position, velocity = state[:2], state[2:]
        radius = math.hypot(*position)
        density = air.density_kg_m3(np.array((radius - RADIUS) / 1e3), np.array(150.0))
        drag = -ballistic / 2 * density * math.hypot(*velocity) * velocity
        return [*velocity, *(drag - MU * position / radius**3)]

    def landing(_, state):
        return math.hypot(*state[:2]) - RADIUS - 100e3

    landing.terminal = True
    perigee, apogee = RADIUS + 250e3, RADIUS + 900e3
    speed = math.sqrt(2 * MU * apogee / (perigee * (perigee + apogee)))
    flown = solve_ivp(motion, (0, 1e7), [perigee, 0, 0, speed], "DOP853", rtol=1e-8, events=landing)
    decay = orbit_decay(ball(), mass=2, perigee=250, apogee=900, inclination=90, solar_flux=150)
    assert decay.lifetime_years * 365.25 * 86400 == close_to(flown.t[-1], 0.02)


def test_the_air_turns_with_the_earth():
    with_it, against_it = (lifetime_years(400, 150, inclination) for inclination in (0, 180))
    wind = 7.292e-5 * (RADIUS + 370e3) / 7690
    assert with_it / against_it == close_to(((1 + wind) / (1 - wind)) ** 2, 0.005)


@pytest.mark.parametrize(
    ("pose", "area_m2"),
    [({}, 6), ({"ypr": [60, 0, 0]}, 3), ({"attitude": "tumbling"}, 3)],
)
def test_the_drag_area_is_the_shapes_own_in_its_attitude(pose, area_m2):
    assert orbit_decay(SAIL, altitude=400, **POLAR, **pose).drag_area_m2 == close_to(area_m2, 1e-3)


def test_the_lifetime_goes_as_the_mass_over_the_drag_coefficient():
    steady = {"altitude": 500, "inclination": 90, "solar_flux": 120}
    usual = orbit_decay(SAIL, mass=100, **steady)
    other = orbit_decay(SAIL, mass=300, drag_coefficient=3.3, **steady)
    assert other.lifetime_years == close_to(2 * usual.lifetime_years, 1e-3)


def test_the_mean_cycle_gives_the_median_and_the_range_of_eleven_starts():
    decay = orbit_decay(ball(), altitude=450, **POLAR)
    lifetimes = sorted(decay.by_start["lifetime_years"])
    assert len(lifetimes) == 11
    assert [decay.shortest_years, decay.lifetime_years, decay.longest_years] == lifetimes[::5]
    assert decay.shortest_years == close_to(lifetime_years(450, 172, 90), 0.03)
    assert 2 * decay.shortest_years < decay.longest_years < lifetime_years(450, 72, 90)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"altitude": 1200}, "does not decay within 1,000 years.*still at 11.. km"),
        ({"altitude": 110}, "not above re-entry"),
        ({}, "needs the orbit's `altitude`"),
        ({"altitude": 400, "inclination": None}, "needs the orbit's `inclination`"),
        ({"altitude": 400, "mass": None}, "needs a `mass`"),
        ({"altitude": 400, "mass": 0}, "`mass` must be from"),
        ({"altitude": 400, "solar_flux": 15}, "`solar_flux` must be from"),
        ({"perigee": 400}, "both a `perigee` and an `apogee`"),
        ({"perigee": 500, "apogee": 400}, "above the `apogee`"),
    ],
)
def test_a_decay_that_cannot_be_worked_out(options, message):
    with pytest.raises(bplane.OptionError, match=message):
        orbit_decay(ball(), **POLAR | options)


@pytest.mark.parametrize(
    ("model", "options", "code"),
    [
        ("tethered-pair", {"altitude": 400, "mass": 1000}, "tether-force-not-modelled"),
        (SAIL, {"perigee": 150, "apogee": 35786}, "decay-needs-third-bodies"),
        (SAIL, {"altitude": 800, "mass": 3}, "decay-without-sunlight"),
    ],
)
def test_forces_that_are_left_out_are_named(model, options, code):
    assert [each.code for each in orbit_decay(model, **POLAR | options).diagnostics] == [code]


def test_the_command(cli, tmp_path):
    orbit = ("--model", "cubesat-3u", "--perigee", 350, "--apogee", 600, "--inclination", 98)
    (record,) = cli("decay", *orbit, "--mass", 4, "--json", "--plot", tmp_path / "a.png").records
    right = orbit_decay("cubesat-3u", mass=4, perigee=350, apogee=600, inclination=98)
    assert record["lifetime_years"] == right.lifetime_years
    assert (tmp_path / "a.png").stat().st_size
    assert "no electrodynamic tether" in cli("decay", *orbit).stdout
