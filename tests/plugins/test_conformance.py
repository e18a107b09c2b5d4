"""Our plugins, and those that `new-plugin` writes, pass the checks of `bplane.testing`. Every
other parser of ours meets damaged input too."""

import itertools
import json
import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import jsonschema
import pytest
from ruamel.yaml import YAML

import bplane
import samples
from bplane import testing
from bplane.avoidance.formation_file import read_formation
from bplane.batch.fleet import read_fleet
from bplane.conjunction.reading import bplane_readers
from bplane.integrals.integrator import bplane_integrators
from bplane.mission.sources import bplane_flux_sources
from bplane.model.shape import bplane_shapes
from bplane.plugin import Estimate, Hull, Integrator, Shape, Support, integrate_region
from known import CASES, ROOT, python_in

SIZES = {
    "sphere": {"radius": 1},
    "ellipsoid": {"radii": [1, 2, 3]},
    "cuboid": {"size": [1, 2, 3]},
    "parallelepiped": {"edges": [[1, 0, 0], [1, 2, 0], [0, 1, 3]]},
    "plate": {"size": [1, 2]},
    "disk": {"radius": 1},
    "cylinder": {"radius": 1, "length": 2},
    "cone": {"radius": 1, "length": 2},
    "tether": {"length": 100, "width": 0.02},
    "mesh": {"file": ROOT / "tests" / "disk.step"},
}
MESSAGES = samples.cdm_forms(samples.alert()) | {
    "encounter": (ROOT / "examples" / "mixture.yaml").read_text("utf-8")
}
FLUXES = {
    "mem": [(CASES / "flux" / "igloo_avg.txt").read_text("utf-8")],
    "meteoroids": [""],
    "table": [samples.table(True)],
    "master": [samples.master(), samples.master("cumulative")],
    "ordem-size": [samples.ordem_sizes()],
    "ordem-igloo": [samples.igloo()],
    "stenvi": [samples.stenvi()],
    "grun": [""],
    "catalogue": [
        samples.tles(),
        json.dumps(samples.omms(), indent=1),
        samples.as_csv(samples.omms()),
    ],
    "classes": [samples.CLASSES],
}
STUDY = """limit: 1e-3
model: cubesat-3u
flux: [f.csv]
phases:
  - {name: a, years: 2, ypr: [1, 2, 3]}
variants:
  - {name: b, min_diameter: 0.1, phases: [{days: 30}]}
"""


def test_every_shape_of_ours_is_checked():
    assert bplane_shapes.provided().keys() == SIZES.keys()


@pytest.mark.parametrize("name", SIZES)
def test_our_shapes(name):
    assert testing.check_shape(bplane_shapes.provided()[name], SIZES[name]).parts


@pytest.mark.parametrize("name", bplane_integrators.provided())
def test_our_integrators(name):
    assert testing.check_integrator(bplane_integrators.provided()[name]) >= 12


@pytest.mark.parametrize("name", bplane_readers.provided())
def test_our_readers(name):
    assert len(testing.check_reader(bplane_readers.provided()[name], MESSAGES[name])) == 1


@pytest.mark.parametrize("name", bplane_flux_sources.provided())
def test_our_flux_sources(name):
    source = bplane_flux_sources.provided()[name]
    for text in FLUXES[name]:
        assert testing.check_flux_source(source, text, altitude=790, inclination=50).note


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (bplane.run_study, STUDY),
        (
            read_fleet,
            "objects:\n  7: {model: terra, ypr: [1, 2, 3], joint: {wing: 4}}\n  8: cubesat-3u\n",
        ),
        (read_formation, (ROOT / "examples" / "formation.yaml").read_text("utf-8")),
        (bplane.load_model, (ROOT / "examples" / "disposal" / "sail.yaml").read_text("utf-8")),
    ],
    ids=["study", "fleet", "formation", "model"],
)
@pytest.mark.slow
def test_a_damaged_file_gives_a_result_or_our_error(write, read, text):
    write(samples.table(True), "f.csv")
    good = 0
    for damaged in testing.mutations(text):
        with suppress(bplane.BplaneError):
            good += bool(read(write(damaged)))
    assert 5 < good < 195


def shape_of(make_piece):
    class Faulty(Shape):
        """A shape of one piece."""

        name = "faulty"

        def pieces(self):
            return [make_piece()]

    return Faulty


def test_a_support_function_that_gives_the_nearest_point_fails():
    inverted = shape_of(lambda: Support(lambda directions: -directions))
    with pytest.raises(AssertionError, match="not farthest"):
        testing.check_shape(inverted, {})


def test_a_shape_that_is_one_point_off_its_origin_fails():
    with pytest.raises(AssertionError, match="no size"):
        testing.check_shape(shape_of(lambda: Hull.points([(1, 0, 0)])), {})


def test_a_shape_that_moves_from_call_to_call_fails():
    places = itertools.count()
    wandering = shape_of(lambda: Hull.ellipsoid((1, 1, 1), center=(next(places), 0, 0)))
    with pytest.raises(AssertionError, match="differ from one call"):
        testing.check_shape(wandering, {})


def integrator_of(answer):
    """An integrator for circles, whose estimate is `answer` of the true Pc and the Gaussian."""
    return Integrator(
        name="made-up",
        summary="",
        accepts=bplane_integrators.provided()["chan"].accepts,
        integrate=lambda region, gaussian, rtol: answer(
            integrate_region(region, gaussian, 1e-7).pc, gaussian
        ),
    )


def warned(pc, error=0.0):
    return Estimate(pc, error, "approximation", ("it is out of its range",))


def sound_for_wide_gaussians(otherwise, least_sigma=10):
    def answer(pc, gaussian):
        return Estimate(pc, 1e-6 * pc) if gaussian.sigma_minor > least_sigma else otherwise(pc)

    return answer


FAULTY_INTEGRATORS = {
    "1% low": (lambda pc, _: Estimate(0.99 * pc, 0), "on a sphere"),
    "a bound that is too low": (lambda pc, _: Estimate(0.99 * pc, pc, "upper bound"), "as a bound"),
    "always 0.5, with a warning": (lambda *_: warned(0.5), "another Gaussian|no warning excuses"),
    "0.5 when it warns": (sound_for_wide_gaussians(lambda _: warned(0.5)), "another Gaussian"),
    "0 when it warns": (sound_for_wide_gaussians(lambda _: warned(0.0)), "no warning excuses"),
    "over 1 when it warns": (sound_for_wide_gaussians(lambda pc: warned(1 + pc)), "no warning"),
    "right, but always warns": (lambda pc, _: warned(pc, 1e-6 * pc), "warns on every region"),
    "always 0.5 ± 0.5": (lambda *_: Estimate(0.5, 0.5), "too wide"),
    "right, ± 1": (lambda pc, _: Estimate(pc, 1), "too wide"),
    "always at most 1": (lambda *_: Estimate(1, 1, "upper bound"), "too wide"),
}
SOUND_INTEGRATORS = {
    "30% off when it warns": sound_for_wide_gaussians(lambda pc: warned(0.7 * pc)),
    "only for very wide Gaussians": sound_for_wide_gaussians(lambda pc: warned(0.7 * pc), 1000),
    "only for very narrow Gaussians": lambda pc, gaussian: (
        Estimate(pc, 1e-6 * pc) if gaussian.sigma_major < 0.01 else warned(0.7 * pc)
    ),
    "a loose upper bound": lambda pc, _: Estimate(3 * pc, 3 * pc, "upper bound"),
}


@pytest.mark.parametrize("fault", FAULTY_INTEGRATORS)
def test_a_faulty_integrator_fails(fault):
    answer, message = FAULTY_INTEGRATORS[fault]
    with pytest.raises(AssertionError, match=message):
        testing.check_integrator(integrator_of(answer))


@pytest.mark.parametrize("limit", SOUND_INTEGRATORS)
def test_an_integrator_that_states_its_limits_passes(limit):
    assert testing.check_integrator(integrator_of(SOUND_INTEGRATORS[limit])) == 12


def test_an_integrator_that_accepts_nothing_fails():
    idle = replace(bplane_integrators.provided()["boundary"], accepts=lambda region: False)
    with pytest.raises(AssertionError, match="accepts no region"):
        testing.check_integrator(idle)


@pytest.mark.parametrize(
    ("error", "message"),
    [(KeyError, "instead of a BplaneError"), (bplane.InternalError, "means a bug")],
)
def test_a_reader_that_crashes_on_damage_fails(error, message):
    kvn = bplane_readers.provided()["cdm-kvn"]

    def read(text, source):
        if "CNDOT_NDOT" not in text:
            raise error("CNDOT_NDOT")
        return kvn.read(text, source)

    with pytest.raises(AssertionError, match=message):
        testing.check_reader(replace(kvn, read=read), samples.alert())


def test_a_reader_that_ignores_its_text_fails():
    kvn = bplane_readers.provided()["cdm-kvn"]
    events = list(kvn.read(samples.alert(), "sample"))
    with pytest.raises(AssertionError, match="the same result whatever"):
        testing.check_reader(replace(kvn, read=lambda text, source: events), samples.alert())


def table_source(read):
    return replace(bplane_flux_sources.provided()["table"], read=read)


def made_up_flux(per_m2_year=1.0, note="made up"):
    return bplane.Flux([per_m2_year], [0.01], note=note)


def test_a_flux_source_that_ignores_its_text_fails():
    with pytest.raises(AssertionError, match="the same result whatever"):
        testing.check_flux_source(table_source(lambda *_: made_up_flux()), samples.table())


def test_a_flux_source_that_returns_nothing_on_damage_fails():
    source = table_source(lambda text, *_: made_up_flux() if text == samples.table() else None)
    with pytest.raises(AssertionError, match="gives no flux"):
        testing.check_flux_source(source, samples.table())


def test_a_flux_source_with_an_empty_note_fails():
    with pytest.raises(AssertionError, match="needs a `note`"):
        testing.check_flux_source(table_source(lambda *_: made_up_flux(note="")), samples.table())


def test_a_flux_source_that_heeds_what_it_does_not_declare_fails():
    source = table_source(lambda text, name, site: made_up_flux(math.sqrt(site.altitude)))
    with pytest.raises(AssertionError, match="does not name, among altitude"):
        testing.check_flux_source(source, samples.table(), altitude=800)


def test_new_plugin_does_not_overwrite_a_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new-plugin", "my-shape").exit_code == 0
    assert cli("new-plugin", "my-shape").exit_code == 1


@pytest.mark.parametrize("name", ["../up", "sphere", "1st"])
def test_new_plugin_refuses_a_bad_name(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert cli("new-plugin", name).exit_code == 2


@pytest.mark.slow
def test_new_plugins_install_and_pass_their_tests(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kinds = ("shape", "integrator", "reader", "ephemeris", "flux", "ballistic")
    names = {kind: f"my-{kind}" for kind in kinds}
    for kind, name in names.items():
        assert cli("new-plugin", name, "--kind", kind).exit_code == 0

    run = partial(python_in, tmp_path)
    run("pip", "install", "--quiet", "--target", "site", *(f"./{name}" for name in names.values()))
    assert "7 passed" in run("pytest", *names.values())
    listed = run("bplane", "plugins")
    assert all(name in listed for name in names.values())


@pytest.fixture(scope="module")
def schema():
    return json.loads((ROOT / "docs" / "model.schema.json").read_text("utf-8"))


def test_the_models_schema_is_the_default(cli, schema):
    assert schema == json.loads(cli("schema").stdout)


@pytest.mark.parametrize("pattern", ["models/*", "tests/reference/models/*", "examples/*/sail"])
def test_the_schema_accepts_our_models(schema, pattern):
    paths = list(ROOT.glob(f"{pattern}.yaml"))
    assert paths
    for path in paths:
        jsonschema.Draft202012Validator(schema).validate(YAML(typ="safe", pure=True).load(path))


@pytest.mark.parametrize(
    "part",
    [
        {"shape": "plat"},
        {"shape": "sphere"},
        {"shape": "sphere", "radius": 0},
        {"shape": "disk", "radius": 1, "size": 2},
        {"parts": []},
        {"shape": "tether", "length": 9},
        {"shape": "cuboid", "size": [1, 2]},
    ],
    ids=str,
)
def test_the_schema_refuses_what_bplane_refuses(schema, part):
    assert not jsonschema.Draft202012Validator(schema).is_valid({"parts": [part]})
    with pytest.raises(bplane.InputError):
        bplane.build_model({"parts": [part]})
