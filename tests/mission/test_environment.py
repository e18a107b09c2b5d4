"""Which flux counts on which orbit: files that state theirs, catalogues and meteoroids."""

import json
import math
import shutil

import numpy as np
import pytest

import bplane
import samples
from bplane import Flux, build_model, hit_rate
from bplane.plugin import FluxScope
from conjunctions import codes
from known import CASES, close_to
from published import CUBE_FACES, ball, hits_on_the_cube

FLUX = CASES / "flux"
LOW, HIGH = FLUX / "master_400km_d.dia", FLUX / "master_800km_d.dia"
ORBIT = {"altitude": 400, "inclination": 51.6}
ONE_OBJECT = 1.865e-8  # the flux from the object in these files
POINT = build_model({"parts": [{"shape": "sphere", "radius": 1e-9}]})


def flux_at(*sources, **orbit):
    return hit_rate(POINT, list(sources), **orbit).flux_per_m2_year


def for_orbit(flux, perigee_km, apogee_km=None):
    own = FluxScope(holds=("debris",), perigee_km=perigee_km, apogee_km=apogee_km or perigee_km)
    return Flux([flux], [0.01], [0], [0], note=f"file {perigee_km}", scope=own)


def test_meteoroids_on_the_handbooks_cube():
    hits = hits_on_the_cube()
    assert hits == close_to({name: right for name, (_, right) in CUBE_FACES.items()}, 0.25)
    assert sum(hits.values()) == close_to(22.2, 0.15)


@pytest.mark.parametrize("beside", [[], ["grun"]])
def test_a_file_for_another_altitude_is_invalid(beside):
    rate = hit_rate(ball(), [LOW, *beside], altitude=800, min_diameter=0.01)
    assert codes(rate)["flux-for-another-orbit"] == "invalid"
    assert "computed for 400 km, but is used for 800 km" in " ".join(rate.warnings)
    assert "flux-for-another-orbit" not in codes(hit_rate(ball(), [LOW, *beside], altitude=410))


def test_a_file_for_another_inclination_is_invalid():
    rate = hit_rate(ball(), LOW, inclination=98)
    assert codes(rate)["flux-for-another-orbit"] == "invalid"
    assert "inclination of 51.6°" in " ".join(rate.warnings)


def test_a_table_may_state_its_orbit(write):
    table = write("diameter_m,flux_per_m2_year,altitude_km\n0.1,1,400\n1,0.1,400")
    assert "flux-for-another-orbit" in codes(hit_rate(ball(), table, altitude=700))


def test_of_files_for_several_orbits_the_nearest_counts():
    assert flux_at(LOW, HIGH, altitude=800) == flux_at(HIGH)
    assert codes(hit_rate(ball(), [LOW, HIGH], altitude=800))["flux-file-unused"] == "note"


def test_near_files_are_interpolated():
    files = [for_orbit(1, 500), for_orbit(3, 600), for_orbit(9, 900)]
    assert flux_at(*files, altitude=575) == close_to(2.5, 1e-12)
    assert flux_at(*files, perigee=500, apogee=600) == close_to(2, 0.01)
    assert "flux-for-another-orbit" in codes(hit_rate(POINT, files, altitude=750))


def test_a_file_for_an_eccentric_orbit_serves_only_that():
    file = for_orbit(1, 300, 900)
    assert codes(hit_rate(POINT, file, perigee=300, apogee=900)) == {}
    assert "flux-for-another-orbit" in codes(hit_rate(POINT, file, altitude=600))


@pytest.mark.parametrize(
    "sources",
    [[HIGH, FLUX / "master_800km_c.dia"], [LOW, HIGH], ["grun", "grun"], [HIGH, HIGH]],
)
def test_fluxes_that_may_count_the_same_particles_twice(sources):
    assert codes(hit_rate(ball(), sources))["fluxes-overlap"] == "warning"


def test_a_catalogue_takes_over_where_a_file_of_small_debris_ends():
    rate = hit_rate(ball(critical_diameter=0.01), LOW, population=FLUX / "st_alive.csv", **ORBIT)
    assert not {"fluxes-overlap", "flux-lacks-small-sizes"} & set(codes(rate))


def test_meteoroids_do_not_make_up_for_small_debris():
    rate = hit_rate(ball(critical_diameter=0.001), [LOW, "grun"], altitude=400)
    assert codes(rate)["flux-lacks-small-sizes"] == "invalid"


def test_masters_bounds_are_refused_by_name():
    with pytest.raises(bplane.InputError, match="1-sigma"):
        hit_rate(ball(), FLUX / "demo_d.dia.sigm")


@pytest.mark.parametrize(
    "names",
    [
        ["st_alive.csv", "same_object.tle"],
        ["st_decayed.csv"],
        ["omm.xml"],
        ["omm.xml", "st_alive.csv", "satcat.csv"],
    ],
)
def test_each_object_in_orbit_counts_once(names):
    assert flux_at(*(FLUX / name for name in names), **ORBIT) == close_to(ONE_OBJECT, 0.01)


OMM_TEXT = """CCSDS_OMM_VERS = 2.0
OBJECT_NAME = DEMO
CENTER_NAME = EARTH
EPOCH = 2026-01-01T00:00:00
MEAN_MOTION = 15.55 [rev/day]
ECCENTRICITY = 0.0001
INCLINATION = 70 [deg]
NORAD_CAT_ID = {number}
"""


def test_omms_in_text(write):
    fell = OMM_TEXT.format(number=7) + "USER_DEFINED_DECAY_DATE = 2020-01-01\n"
    rate = hit_rate(
        POINT, write(OMM_TEXT.format(number=5) + OMM_TEXT.format(number=6) + fell), **ORBIT
    )
    assert rate.flux_per_m2_year == close_to(2 * ONE_OBJECT, 0.01)
    assert {"reader-untried", "objects-left-out"} <= set(codes(rate))


def test_an_omm_in_xml_may_say_that_it_has_decayed(write):
    fell = '<USER_DEFINED parameter="DECAY_DATE">{}</USER_DEFINED></data>'
    text = (FLUX / "omm.xml").read_text("utf-8")
    assert flux_at(write(text.replace("</data>", fell.format("2004-09-15"))), **ORBIT) == 0
    assert flux_at(write(text.replace("</data>", fell.format(""))), **ORBIT) > 0


def test_satcat_gives_sizes_from_radar_cross_sections():
    rate = hit_rate(FLUX / "ball.yaml", population=FLUX / "satcat.csv", **ORBIT)
    assert rate.rate_per_year == close_to(2.859e-7, 0.02)
    assert rate.by_size["diameter_m"] == close_to([math.sqrt(4 * 8.5 / math.pi)], 1e-9)


def test_satcat_lends_its_sizes_and_its_decays_to_element_sets(write):
    rate = hit_rate(POINT, population=[FLUX / "same_object.tle", FLUX / "satcat.csv"], **ORBIT)
    assert rate.by_size["diameter_m"] == close_to([3.29], 1e-3)
    fell = [{"NORAD_CAT_ID": "90001", "PERIGEE": "0", "APOGEE": "0", "DECAY": "2020-01-01"}]
    assert flux_at(FLUX / "same_object.tle", write(json.dumps(fell)), **ORBIT) == 0


def test_a_flux_borrows_a_catalogues_directions():
    sail = build_model({"parts": [{"shape": "plate", "size": [99, 99], "rotation": {"pitch": 90}}]})
    catalogue = FLUX / "st_alive.csv"
    own = hit_rate(sail, population=catalogue, **ORBIT)
    borrowed = hit_rate(sail, LOW, directions=catalogue, **ORBIT)
    assert borrowed.flux_per_m2_year == close_to(1e-5, 1e-9)
    assert borrowed.rate_per_year / 1e-5 == close_to(own.rate_per_year / own.flux_per_m2_year, 0.01)
    with pytest.raises(bplane.OptionError, match="no flux of debris lacks them"):
        hit_rate(sail, "grun", directions=catalogue, **ORBIT)


def test_an_eccentric_orbit_meets_a_shell_for_its_share_of_the_time(write):
    """Against Kessler's density of a polar shell, met from the equator."""
    classes = write("altitude_km,thickness_km,inclination_deg,count,diameter_m\n800,200,90,1000,1")
    axis, eccentricity, mu = 6378.137 + 1000, 600 / 7378.137, 398600.4418
    anomaly = np.linspace(0, np.pi, 200_001)
    radius = axis * (1 - eccentricity * np.cos(anomaly))
    density = 1000 / 200 / (2 * np.pi**2 * radius**2) * (np.abs(radius - 7178.137) < 100)
    speed = np.sqrt(mu * (2 / radius - 1 / axis) + mu / radius)
    right = np.mean(density * speed * radius / axis) * 365.25 * 86400 * 1e-6
    assert flux_at(classes, perigee=400, apogee=1600, inclination=0) == close_to(right, 0.01)


@pytest.mark.slow
def test_meteoroids_on_an_eccentric_orbit_lie_between_those_at_its_ends():
    ends = sorted(flux_at("grun", altitude=altitude) for altitude in (2000, 20000))
    assert ends[0] < flux_at("grun", perigee=2000, apogee=20000) < ends[1]


def test_a_file_that_states_no_orbit_is_warned_of_where_the_altitude_changes(write):
    table = write(samples.table())
    rate = hit_rate(POINT, [table, "grun"], perigee=400, apogee=900)
    assert codes(rate)["flux-same-at-every-altitude"] == "warning"
    with pytest.raises(bplane.OptionError, match="`perigee` and `apogee` cannot apply"):
        hit_rate(POINT, table, perigee=400, apogee=900)


@pytest.fixture
def mem_run(tmp_path):
    for name in ("HiDensity", "lodensity"):
        (tmp_path / name).mkdir()
        shutil.copy(FLUX / "igloo_avg.txt", tmp_path / name)
    (tmp_path / "info.txt").write_text("Limiting mass (g): 1e-06\n", "utf-8")
    return tmp_path


def test_a_mem_runs_two_populations_add_up(mem_run):
    rate = hit_rate(POINT, mem_run)
    assert rate.flux_per_m2_year == close_to(2, 1e-9)
    assert set(codes(rate)) == {"reader-untried"}


def test_mems_angle_runs_toward_port():
    found = hit_rate(POINT, FLUX / "igloo_avg.txt").by_direction
    azimuths, flux = np.array(found["azimuth_deg"]), np.array(found["flux_per_m2_year"])
    assert flux.sum() == close_to(1, 1e-9)
    assert flux[(azimuths > 0) & (azimuths < 120)].sum() == close_to(0.5, 1e-9)


def test_mem_is_scaled_to_other_masses_by_gruns_curve(mem_run):
    (mem_run / "info.txt").write_text("log10 of the limiting mass (g): -3\n", "utf-8")
    file = mem_run / "HiDensity" / "igloo_avg.txt"
    a_microgram_m = math.cbrt(6e-6 / (math.pi * 3.8)) / 100
    ratio = flux_at("grun", min_diameter=9.142e-5) / flux_at("grun", min_diameter=9.142e-4)
    assert flux_at(file, min_diameter=a_microgram_m) == close_to(ratio, 1e-3)


def test_half_of_a_mem_run_is_invalid(mem_run):
    rate = hit_rate(POINT, mem_run / "HiDensity" / "igloo_avg.txt")
    assert codes(rate)["flux-run-incomplete"] == "invalid"


def test_a_mem_run_in_inertial_axes_is_invalid(mem_run):
    (mem_run / "info.txt").write_text("Limiting mass: 1e-6\nOutput axes: Ecliptic", "utf-8")
    assert codes(hit_rate(POINT, mem_run))["flux-axes-inertial"] == "invalid"


@pytest.mark.parametrize("mass", ["1e-6 kg", "1.0 x 10^-3", "1 mg", "10**-3"])
def test_a_limiting_mass_that_is_not_plain_grams_is_refused(mem_run, mass):
    (mem_run / "info.txt").write_text(f"Limiting mass: {mass}", "utf-8")
    with pytest.raises(bplane.InputError, match="must be in grams"):
        hit_rate(POINT, mem_run)


@pytest.mark.parametrize("cell", ["-", "0", "#N/A", "2099-01-01"])
def test_only_a_past_date_is_a_decay(write, cell):
    text = (FLUX / "satcat.csv").read_text("utf-8").replace("XXX,,92.60", f"XXX,{cell},92.60")
    assert flux_at(write(text), **ORBIT) == close_to(ONE_OBJECT, 0.01)


def test_two_omms_under_one_head_are_refused(write):
    second = OMM_TEXT.format(number=6).partition("\n")[2]
    with pytest.raises(bplane.InputError, match="given twice"):
        flux_at(write(OMM_TEXT.format(number=5) + second), **ORBIT)


def test_files_for_nearly_one_orbit_add_up():
    rate = hit_rate(POINT, [for_orbit(1, 798), for_orbit(0.001, 800)], altitude=800)
    assert (rate.flux_per_m2_year, codes(rate)) == (1.001, {"fluxes-overlap": "warning"})


def test_a_small_assumed_radius_does_not_make_a_catalogue_complete():
    small = {"secondary_radius": 0.005, "min_diameter": 0.01}
    rate = hit_rate(POINT, population=FLUX / "st_alive.csv", **ORBIT, **small)
    assert codes(rate)["flux-lacks-small-sizes"] == "invalid"


def test_meteoroids_do_not_make_up_for_large_debris():
    fine = Flux([1], [0.001], [0], [0])
    parts = [{"shape": "sphere", "radius": 1, "critical_diameter": size} for size in (0.001, 0.01)]
    rate = hit_rate(build_model({"parts": parts}), [fine, "grun"], min_diameter=0.001)
    assert codes(rate)["flux-lacks-large-sizes"] == "invalid"
