"""Inputs that could make a study's value too low, and pictures that could hide a verdict."""

import pytest

import bplane
import samples
from bplane.mission import environment
from bplane.output.scene.of_rate import scene_of_variant
from bplane.plugin import FluxScope
from bplane_plugins.flux import crossings
from known import CASES, close_to

BALL = str(CASES / "flux" / "ball.yaml")
LARGE_HITS = {"probability": 0.001, "counts": "hits", "min_diameter": 0.1}
PIECE = {
    "INCLINATION": 74,
    "ECCENTRICITY": 0.001,
    "MEAN_MOTION": 14.275,
    "EPOCH": "2031-03-14T12:00:00",
}


def study_of(*limits, **keys):
    return bplane.run_study(
        {"model": BALL, "phases": [{"years": 5}], "limits": list(limits)} | keys
    )


def limit_under(write, rows):
    population = str(write(samples.as_csv(rows), "cloud.csv"))
    orbit = {"altitude": 800, "inclination": 98, "secondary_radius": 0.1}
    study = study_of({"probability": 1e-4, "counts": "hits"}, population=population, **orbit)
    return study.variants[0].limits[0]


@pytest.mark.parametrize("number", [99999, 999999, 999999999])
def test_each_piece_of_a_cloud_counts(write, number):
    numbered = limit_under(write, [{"NORAD_CAT_ID": each} | PIECE for each in range(1, 101)])
    cloud = limit_under(write, [{"NORAD_CAT_ID": number} | PIECE] * 100)
    assert cloud.value == close_to(numbered.value, 1e-9)


@pytest.mark.parametrize(("bad", "verdict"), [(1, "within"), (2, "unknown")])
def test_a_catalogue_with_many_bad_sets_passes_nothing(write, bad, verdict):
    rows = [{"NORAD_CAT_ID": each} | PIECE for each in range(1, 101)]
    rows[:bad] = [row | {"ECCENTRICITY": "x"} for row in rows[:bad]]
    assert limit_under(write, rows).verdict == verdict


def test_a_limits_name_does_not_change_its_verdict():
    limit = {"name": "any loss", "probability": 0.001, "counts": "losses", "min_diameter": 0.01}
    assert study_of(limit, altitude=800).variants[0].verdict == "unknown"


def test_a_variant_that_inherits_another_vehicles_mass_says_so(write):
    heavy = write("{mass: 400, parts: [{shape: sphere, radius: 1}]}", "heavy.yaml")
    keys = {"mass": 4, "altitude": 400, "inclination": 98, "phases": [{"until": "reentry"}]}
    study = study_of({"years": 5}, variants=[{"name": "heavy", "model": str(heavy)}], **keys)
    assert "4 kg replaces the 400 kg" in study.variants[0].limits[0].reason
    decay = bplane.orbit_decay(heavy, mass=4, altitude=400, inclination=98, solar_flux=150)
    assert "decay-mass-replaced" in [each.code for each in decay.diagnostics]


def test_files_for_one_eccentric_orbit_add_up():
    scopes = [
        FluxScope(holds=("debris",), perigee_km=400 + km, apogee_km=800 + km) for km in (0, 0.5, 10)
    ]
    fluxes = [bplane.Flux([1.0], [0.0], note=str(scope), scope=scope) for scope in scopes]
    rate = bplane.hit_rate(BALL, fluxes, perigee=400, apogee=800)
    assert rate.flux_per_m2_year == close_to(2, 1e-9)


def test_a_descent_and_a_held_orbit_share_one_default_shell():
    assert environment._LEAST_SHELL_KM == crossings._DEFAULT_SHELL_KM


def test_the_view_of_a_variant_has_the_doubts_of_its_limits():
    (variant,) = study_of(LARGE_HITS, altitude=800).variants
    assert "flux-lacks-debris" in [each.code for each in scene_of_variant(variant).diagnostics]


def test_a_plot_of_many_limits_shows_the_one_that_is_exceeded():
    limits = [{"years": 10}] * 12 + [{"name": "short", "years": 1}]
    figure = bplane.plot_study(study_of(*limits, altitude=800))
    assert figure.axes[0].get_title(loc="left") == "short"
    assert "1 more limit not shown" in figure.get_suptitle()
