"""The sources of flux."""

import json
import math
import re

import numpy as np
import pytest

import bplane
import samples
from bplane import hit_rate
from bplane.mission.sources import open_sources
from bplane.plugin import Site
from bplane_plugins.flux import grun
from known import close_to, model

ORBIT = {"altitude": 790, "inclination": 51.6}


def flux_of(path, **site):
    return open_sources([path])[0].read(Site(**site))[0]


@pytest.mark.parametrize(
    "text",
    [
        samples.master(),
        samples.master("cumulative"),
        samples.master("reverse cumulative"),
        samples.master(target="randomly tumbling plate", factor=0.25),
        samples.ordem_sizes(),
        samples.stenvi([(-180, 180, -90, 90)], [1]),
    ],
    ids=["_d", "_c", "_r", "plate", "ordem", "stenvi"],
)
def test_one_flux_without_directions_in_each_format(write, text):
    rate = hit_rate(model("box"), write(text))
    # Cauchy's and Steiner's formulas give a box's mean area.
    a, b, c = model("box").size_m
    radii = samples.MIDDLES / 2
    areas = (a * b + b * c + c * a) / 2 + math.pi * (a + b + c) * radii / 2 + math.pi * radii**2
    assert rate.rate_per_year == close_to(samples.FLUX @ areas, 1e-4)
    assert rate.by_size["rate_per_year"] == close_to(samples.FLUX * areas, 2e-4)
    assert "every side" in rate.assumptions["directions"]


@pytest.mark.parametrize("text", [samples.igloo(), samples.stenvi()], ids=["igloo", "stenvi"])
def test_one_flux_with_directions_in_each_format(write, text):
    found, ours = (hit_rate(model("winged"), write(each)) for each in (text, samples.table(True)))
    assert [p.rate_per_year for p in found.parts] == close_to(
        [p.rate_per_year for p in ours.parts], 1e-6
    )
    assert "directions" not in found.assumptions


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: f"```csv\n{text}# the end\n```\n",
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: "Flux, for my report\n\n" + text.upper().replace("\n", "\r\n"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', text),
        lambda text: text.replace(",", " , ").replace("\n", ",,\n,,,\n"),
    ],
)
def test_a_table_as_people_save_it(write, saved):
    clean, found = (
        flux_of(write(text)) for text in (samples.table(True), saved(samples.table(True)))
    )
    assert (found.per_m2_year == clean.per_m2_year).all()
    assert (found.sky_deg == clean.sky_deg).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (samples.table().replace(",0.003", ",-0.003"), ":3: the flux is negative"),
        (samples.table().replace("m2_year", "cm2_s"), ":1: .* unknown units"),
        (samples.table().replace("flux_per_m2_year", "density_per_km3"), ":1: this is a density"),
        (samples.table().replace(",0.003", ",0,003"), ":3: .*decimal commas need semicolons"),
        (
            samples.table(True).replace("elevation_deg", "x"),
            ":1: the column elevation_deg is missing",
        ),
        ("diameter_m\tflux_per_m2_year\n0.5\t1,200\n", ":2: flux_per_m2_year is ambiguous"),
        ("diameter_m;flux_per_m2_year\n0,5;1.200\n", ":2: .*ambiguous beside decimal commas"),
        (
            samples.master().replace("Flux [1/m^2/yr]", "Spatial Density [1/km^3]"),
            ":4: this is a density",
        ),
        (samples.master().replace("_[1/m^2/yr]_\n", "_[1/km^3]_\n"), ":7: this is a density"),
        (samples.master().replace("Flux [1/m^2/yr]", "Flux [1/m^2/s]"), ":4: unknown units"),
        (samples.master().replace("3.000000000E-03", "-3E-03"), ":9: the flux is negative"),
        (samples.master("reverse cumulative").replace("reverse ", ""), ":8: the diameter is not"),
        (samples.master("cumulative").replace("3.234500000E-03", "9E-02"), ":9: the flux rises"),
        (samples.master(target="oriented surface"), ":1: .*run MASTER for a sphere"),
        (samples.master().replace("6 classes", "7 classes"), ":5: .*cut short"),
        (samples.ordem_sizes().replace("2.345000000E-04", "1"), ":6: the flux rises"),
        (samples.ordem_sizes().replace("(m)", "(cm)"), ":2: unknown units"),
        (samples.igloo().replace(" 0.0\n", " 1.0\n", 1), ":13: the flux rises"),
        (samples.igloo()[:-30], ":16: .*cut short"),
        (samples.stenvi().replace("3.000000E-02", "-1"), ":13: the flux is negative"),
        (
            samples.stenvi().replace("DISTSET 2 2", "DISTSET 3 2"),
            ":19: no DISTAZI line gives bin 3",
        ),
        (samples.CLASSES.replace("count", "cuont"), ':1: unknown column "cuont"'),
        (samples.table().replace("0.00177827941", "#DIV/0!"), ":2: diameter_m is not a number"),
        (samples.igloo().replace("\n1 ", "\n**** ", 1), ":13: .* is not a number"),
        ("Dear operator", "no flux or catalogue"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_faulty_flux_is_refused_with_its_line(write, text, message):
    with pytest.raises(bplane.InputError, match=message):
        flux_of(write(text))


@pytest.mark.parametrize("number", ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5"])
def test_thousands_that_cannot_be_mistaken(write, number):
    assert flux_of(write(f"diameter_m;flux_per_m2_year\n1;{number}\n")).per_m2_year == [1234567.5]


def test_gruns_flux_on_a_plate():
    masses = np.array([1e-6, 1e-3, 1])
    assert grun.plate_flux(masses) == close_to([1.48799, 5.96754e-4, 7.02127e-8], 5e-6)


@pytest.mark.parametrize(
    ("altitude", "on_a_plate"), [(None, 1.48799), (400, 1.88316), (800, 2.02510), (35786, 1.70641)]
)
def test_gruns_flux_is_shielded_and_focused_by_the_earth(altitude, on_a_plate):
    assert flux_of("grun", altitude=altitude).per_m2_year.sum() == close_to(4 * on_a_plate, 5e-6)


def test_gruns_flux_starts_at_the_least_diameter():
    larger = flux_of("grun", min_diameter=grun.diameter_m(1e-3))
    assert larger.per_m2_year.sum() == close_to(4 * 5.96754e-4, 5e-6)


@pytest.mark.parametrize(
    ("name", "altitude", "inclination", "expected"),
    [("fengyun-1c", 780, 86.4, 4.88e-6), ("cosmos-2251", 705, 98.2, 2.93e-6)],
)
def test_the_flux_of_real_clouds(data, name, altitude, inclination, expected):
    flux = flux_of(data / "flux" / f"{name}-debris.tle", altitude=altitude, inclination=inclination)
    assert flux.per_m2_year.sum() == close_to(expected, 0.01)
    assert flux.by_latitude.sum() == close_to(flux.per_m2_year.sum(), 1e-9)


@pytest.mark.slow
def test_a_class_against_sampled_crossings(write):
    """Objects placed at random, and counted near points of the orbit with their relative speeds."""
    rng = np.random.default_rng(0)
    count = 3_000_000
    radius = 6378.137 + 790

    def states(inclination_deg, nodes):
        """Unit vectors along the position and the velocity, at random phases."""
        phase = rng.uniform(0, 2 * np.pi, count)
        i = math.radians(inclination_deg)
        node = np.array([np.cos(nodes), np.sin(nodes), 0 * nodes])
        top = np.array(
            [-np.sin(nodes) * math.cos(i), np.cos(nodes) * math.cos(i), 0 * nodes + math.sin(i)]
        )
        position = node * np.cos(phase) + top * np.sin(phase)
        velocity = top * np.cos(phase) - node * np.sin(phase)
        return position, velocity

    ours, ahead = states(51.6, np.zeros(count))
    theirs, moving = states(74, rng.uniform(0, 2 * np.pi, count))
    near = (ours * theirs).sum(axis=0) > math.cos(0.12)
    relative = (ahead - moving)[:, near] * math.sqrt(398600.4418 / radius)
    speeds = np.linalg.norm(relative, axis=0)
    volume = 2 * math.pi * (1 - math.cos(0.12)) * radius**2 * 100
    flux = flux_of(write(samples.CLASSES), **ORBIT)
    assert flux.per_m2_year.sum() == close_to(500 * speeds.sum() / count / volume * 31.5576, 0.03)
    forward = np.cos(np.radians(flux.sky_deg[:, 0])) @ flux.per_m2_year / flux.per_m2_year.sum()
    assert forward == close_to((relative * ahead[:, near]).sum() / speeds.sum(), 0.02)
    assert flux.by_latitude.argmax() == 51.6 // 2


@pytest.mark.parametrize("inclination", [0, 74, 106, 180])
def test_planes_that_coincide_give_a_finite_flux(write, inclination):
    classes = f"{samples.CLASSES}800,0,1,100,0.2\n"
    assert (
        0 < flux_of(write(classes), altitude=790, inclination=inclination).per_m2_year.sum() < 1e-3
    )


def test_a_catalogue_in_each_form(write):
    forms = [
        samples.tles(),
        json.dumps(samples.omms()),
        samples.as_csv(samples.omms()),
        2 * samples.tles(),
    ]
    first, *others = (flux_of(write(text), **ORBIT).per_m2_year.sum() for text in forms)
    assert first > 0
    assert others == close_to([first] * 3, 1e-9)


def test_bad_tles_are_skipped_counted_and_reported(write):
    lines = samples.tles().splitlines()
    lines[2] = lines[2].replace("74.0", "75.0")
    flux = flux_of(write("\n".join(lines[:-1])), **ORBIT)
    assert re.search("skipped 2 of 3 .*:2: its checksum.*:8: line 1", flux.warnings[0])


def test_a_bad_omm_is_skipped_and_counted(write):
    omms = [*samples.omms(), {"MEAN_MOTION": "x"}]
    assert "skipped 1 of 4" in flux_of(write(json.dumps(omms)), **ORBIT).warnings[0]


def in_four_digits(text):
    return re.sub(r"\d\.\d{9}E\S+", lambda number: f"{float(number[0]):.3E}", text)


def without_the_largest_class(master):
    *lines, _, footer = master.splitlines()
    text = "\n".join([*lines, footer])
    return text.replace("6 classes", "5 classes").replace("to 0.1E+01 m", "to 0.31623 m")


SIZED_ORBIT = ORBIT | {"secondary_radius": 0.1}
DOUBTFUL = {
    "bad-element-sets": (samples.tles().replace("74.0", "75.0"), SIZED_ORBIT, "skipped 1 of 3"),
    "superseded-element-sets": (2 * samples.tles(), SIZED_ORBIT, "3 sets were left out"),
    "population-size-assumed": (samples.tles(), ORBIT, "a radius of 0.05 m"),
    "population-radius-unused": (samples.CLASSES, SIZED_ORBIT, "state their diameters"),
    "flux-upper-threshold": (without_the_largest_class(samples.master()), {}, "than 0.31623 m"),
    "flux-file-unterminated": (samples.stenvi().replace("#-<EOF>", ""), {}, "cut short"),
    "flux-columns-unread": ("diameter_m,flux_per_m2_year,az,el\n1,1,0,0", {}, "over: az, el"),
}


@pytest.mark.parametrize("code", DOUBTFUL)
def test_a_doubtful_flux_gets_a_diagnostic_with_its_code(write, code):
    text, site, words = DOUBTFUL[code]
    found = flux_of(write(text), **site).diagnostics
    (diagnostic,) = (each for each in found if each.code != "reader-untried")
    is_damaged = code in ("bad-element-sets", "flux-file-unterminated")
    assert (diagnostic.code, diagnostic.severity) == (code, "invalid" if is_damaged else "warning")
    assert words in diagnostic.message


def test_a_running_total_that_loses_the_large_sizes_is_invalid(write):
    (diagnostic,) = flux_of(write(in_four_digits(samples.master("reverse cumulative")))).diagnostics
    assert (diagnostic.code, diagnostic.severity) == ("flux-lost-in-rounding", "invalid")
    assert "lose the flux above 0.0316 m" in diagnostic.message


@pytest.mark.parametrize(
    "text",
    [samples.table(), samples.master("reverse cumulative")],
    ids=["table", "master"],
)
def test_a_sound_flux_has_no_diagnostics(write, text):
    assert flux_of(write(text)).diagnostics == ()


@pytest.mark.parametrize("text", [samples.stenvi(), samples.igloo()], ids=["stenvi", "igloo"])
def test_a_reader_that_has_met_no_real_file_says_so(write, text):
    assert [each.code for each in flux_of(write(text)).diagnostics] == ["reader-untried"]
