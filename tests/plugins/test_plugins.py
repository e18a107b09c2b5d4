"""A stranger's plugins, and which integrator a part goes to."""

import logging
import math
import runpy
import sys
from importlib.metadata import EntryPoint, entry_points
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

import bplane
from bplane import plugin, testing
from bplane.batch import workers
from bplane.core import registry
from bplane.plugin import Estimate, Hull, Integrator, Mesh, Positive, Shape, Support, hookimpl
from known import ALERT, close_to, model, slow_after
from scenes import flat_encounter, model_of, random_encounter

pytestmark = pytest.mark.usefixtures("fresh_registry")


class Capsule(Shape):
    name = "capsule"
    radius: Positive

    def pieces(self):
        return [Hull.around(*(Hull.ellipsoid([self.radius] * 3, (0, 0, z)) for z in (-2, 2)))]


class Egg(Shape):
    """An ellipsoid by its support mapping."""

    name = "egg"

    def pieces(self):
        radii = np.array([3.0, 1.0, 0.5])
        return [Support(lambda n: n * radii**2 / np.linalg.norm(n * radii, axis=1)[:, None])]


class Frame(Shape):
    """A flat square of side 4 with a hole of side 2, as triangles."""

    name = "frame"

    def pieces(self):
        square = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]])
        faces = [
            f
            for k in range(4)
            for f in ([k, (k + 1) % 4, k + 4], [(k + 1) % 4, k + 4, (k + 1) % 4 + 4])
        ]
        return [Mesh(np.vstack([square, 2 * square]), faces)]


def install(kind, *items):
    class Plugin:
        pass

    setattr(Plugin, f"bplane_{kind}", hookimpl(lambda self: items))
    plugin.register(Plugin())


CAPSULE = [
    {"shape": "cylinder", "radius": 1, "length": 4},
    *({"shape": "sphere", "radius": 1, "position": [0, 0, z]} for z in (-2, 2)),
]
FRAME = [
    {"shape": "plate", "size": size, "position": [sign * x, sign * y, 0]}
    for size, x, y in (([1, 4], 1.5, 0), ([4, 1], 0, 1.5))
    for sign in (1, -1)
]


@pytest.mark.parametrize(
    ("part", "twin"),
    [
        ({"shape": "capsule", "radius": 1}, CAPSULE),
        ({"shape": "egg"}, [{"shape": "ellipsoid", "radii": [3, 1, 0.5]}]),
        ({"shape": "frame"}, FRAME),
    ],
)
@pytest.mark.parametrize("seed", slow_after(1, range(6)))
def test_each_kind_of_piece_equals_its_twin(part, twin, seed):
    install("shapes", Capsule, Egg, Frame)
    encounter = random_encounter(np.random.default_rng(seed), aligned=seed > 2, sigmas=(1, 30))
    place = {"position": [1, -2, 0.5], "rotation": {"yaw": 90 if seed > 2 else 25, "roll": 90}}
    other = {"shape": "sphere", "radius": 0.7}
    ours, theirs = model_of(part | place, other), model_of({"parts": twin, **place}, other)
    assert ours.radius_m == close_to(theirs.radius_m, 1e-9)
    for secondary in (0, 0.3, model("stage")):
        found = bplane.collision_probability(encounter, ours, secondary=secondary)
        expected = bplane.collision_probability(encounter, theirs, secondary=secondary, rtol=1e-8)
        assert (
            abs(found.pc - expected.pc) <= found.pc_error + expected.pc_error <= 1.1e-4 * found.pc
        )
        assert sum(part.share for part in found.parts) == close_to(found.pc, 1e-12)


@pytest.mark.parametrize(
    ("part", "secondary", "integrator"),
    [
        (
            {"shape": "cuboid", "size": [1, 2, 3], "rotation": {"yaw": 9, "roll": 30}},
            0,
            "parallelogram-genz",
        ),
        ({"shape": "plate", "size": [9, 9]}, 0.01, "parallelogram-genz"),
        ({"shape": "plate", "size": [9, 9]}, 1, "boundary"),
        ({"shape": "sphere", "radius": 1}, 1, "ellipse-to-circle"),
        ({"shape": "disk", "radius": 1, "rotation": {"roll": 60}}, 0, "ellipse-to-circle"),
        ({"shape": "disk", "radius": 1, "rotation": {"roll": 60}}, 1, "boundary"),
        (
            {"shape": "tether", "length": 2e3, "width": 0.02, "rotation": {"roll": 70}},
            1,
            "thin-rectangle-erf",
        ),
        ({"shape": "tether", "length": 20, "width": 0.02, "rotation": {"roll": 70}}, 1, "boundary"),
    ],
)
def test_a_part_goes_to_the_most_specialised_integrator_that_meets_rtol(
    part, secondary, integrator
):
    result = bplane.collision_probability(
        flat_encounter((9, 4), (50, 20)), model_of(part), secondary=secondary
    )
    assert result.parts[0].integrator == integrator
    assert result.assumptions["integrator"].startswith(integrator)


def constant(name, estimate, **options):
    return Integrator(
        name=name, summary="", accepts=lambda region: True, integrate=lambda *_: estimate, **options
    )


def test_a_strangers_integrator_is_used_only_within_its_error():
    install("integrators", constant("quick", Estimate(0.25, 1e-4), priority=99))
    encounter = flat_encounter((0, 0), (1, 1))
    assert bplane.collision_probability(encounter, hbr=1, rtol=1e-3).pc == 0.25
    assert bplane.collision_probability(encounter, hbr=1).pc == close_to(1 - math.exp(-0.5), 1e-13)
    forced = bplane.collision_probability(encounter, hbr=1, integrator="quick")
    assert forced.pc == 0.25
    assert "more than --rtol" in forced.warnings[0]


def test_a_strangers_nan_is_not_a_probability():
    install("integrators", constant("broken", Estimate(math.nan, 0), priority=99))
    with pytest.raises(bplane.BplaneError, match='"broken" gave a probability of nan'):
        bplane.collision_probability(flat_encounter((0, 0), (1, 1)), hbr=1)


def test_a_named_integrator_takes_the_parts_that_it_can():
    encounter = bplane.Encounter([1, 0, 0], [0, 5, 10], 400 * np.eye(3))
    options = {"model": model("tethered"), "secondary": 1}
    result = bplane.collision_probability(encounter, integrator="thin-rectangle-erf", **options)
    assert [part.integrator for part in result.parts][:2] == ["boundary", "thin-rectangle-erf"]
    assert result.kind == "approximation"
    assert abs(result.pc - bplane.collision_probability(encounter, **options).pc) <= result.pc_error
    assert sum(part.share for part in result.parts) == close_to(result.pc, 1e-12)
    with pytest.raises(bplane.OptionError, match="does not accept any part"):
        bplane.collision_probability(
            encounter, model("box"), secondary=1, integrator="ellipse-to-circle"
        )


def test_a_strangers_reader(write):
    read = lambda text, source: [flat_encounter((float(text[5:]), 0), (1, 1))]  # noqa: E731
    install(
        "readers",
        plugin.Reader(
            name="mine", summary="", recognises=lambda text: text.startswith("MISS"), read=read
        ),
    )
    assert bplane.read_conjunctions(write("MISS 7"))[0].miss[0] == 7


def test_a_plugin_that_fails_is_named_and_the_rest_work(monkeypatch, caplog):
    found = [EntryPoint("torus", "no_such_module", "bplane"), *entry_points(group="bplane")]
    monkeypatch.setattr(registry, "entry_points", lambda group: found)
    with caplog.at_level(logging.WARNING):
        install("shapes", SimpleNamespace(name="sphere"))
        assert model_of({"shape": "sphere", "radius": 2}).radius_m == 2
    assert "torus (no_such_module) failed to load" in caplog.text
    assert "also offers 'sphere'" in caplog.text


@pytest.fixture
def scaffolded_attitude_plugin(cli, tmp_path, monkeypatch):
    """What `new-plugin` writes, as a module that no other process could import."""
    monkeypatch.chdir(tmp_path)
    assert cli("new-plugin", "yaws", "--kind", "attitude").exit_code == 0
    module = ModuleType("bplane_yaws")
    exec((tmp_path / "yaws" / "src" / "bplane_yaws.py").read_text("utf-8"), vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


def test_a_new_attitude_plugin_passes_its_own_test(scaffolded_attitude_plugin, tmp_path):
    names = runpy.run_path(str(tmp_path / "yaws" / "tests" / "test_bplane_yaws.py"))
    names["test_it_conforms_and_reads_each_line"]()


def test_attitude_readers_are_listed(scaffolded_attitude_plugin, cli):
    plugin.register(scaffolded_attitude_plugin)
    records = cli("plugins", "--json").records
    names = {record["name"] for record in records if record["kind"] == "attitude_reader"}
    assert names == {"aem", "apm", "acm", "stk", "csv", "yaws"}


@pytest.mark.slow
def test_a_strangers_attitudes_reach_spawned_workers(
    scaffolded_attitude_plugin, write, monkeypatch
):
    plugin.register(scaffolded_attitude_plugin)
    monkeypatch.setattr(workers, "_can_fork", lambda: False)
    path = write("yaws\n2027-03-14T09:00:00 90\n2027-03-14T10:00:00 90")
    messages = [write(ALERT.read_text("utf-8"), f"{number}.cdm") for number in range(6)]
    records = bplane.run_batch(messages, "iss", attitude=path, jobs=2)
    assert [record["pc"] for record in records] == [close_to(1.5269e-4, 1e-3)] * 6


@pytest.mark.parametrize(
    ("read", "fault"),
    [
        (lambda text, source: [text], "other than segments"),
        (lambda *_: [plugin.AttitudeSegment(fault=bplane.InputError("no"))], "fails on its sample"),
        (lambda text, _: [level_at(float(text[5:]))], "instead of a BplaneError"),
        (lambda *_: [level_at(0)], "the same result whatever"),
    ],
)
def test_a_faulty_attitude_reader_fails_its_check(read, fault):
    reader = plugin.AttitudeReader(
        name="level", summary="", recognises=lambda text: text.startswith("level"), read=read
    )
    with pytest.raises(AssertionError, match=fault):
        testing.check_attitude_reader(reader, "level 30")


def level_at(time_s):
    return plugin.AttitudeSegment(frame="LVLH", times_s=[time_s], quaternions=[[0, 0, 0, 1]])


def test_a_polygon_may_be_wound_either_way():
    outside = 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    rings = [outside, outside[::-1] / 2]
    gaussian = bplane.plugin.Gaussian.from_moments([0, 0], np.eye(2))
    right = math.erf(2 / math.sqrt(2)) ** 2 - math.erf(1 / math.sqrt(2)) ** 2
    for wound in (rings, [ring[::-1] for ring in rings]):
        assert bplane.plugin.integrate_polygon(wound, gaussian).pc == pytest.approx(right, 1e-12)


def test_an_enclosure_keeps_its_integrators_warnings(fresh_registry):
    estimate = bplane.plugin.Estimate(1e-9, 1e-10, "approximation", ("out of range",))

    class Plugin:
        @bplane.plugin.hookimpl
        def bplane_integrators(self):
            keys = {"accepts": lambda region: True, "integrate": lambda *_: estimate}
            return [
                bplane.plugin.Integrator(
                    name="w", summary="", priority=99, closed_form=True, **keys
                )
            ]

    bplane.plugin.register(Plugin())
    encounter = bplane.Encounter([1, 0, 0], [0, 1, 1], 100 * np.eye(3))
    result = bplane.collision_probability(
        encounter, "cubesat-3u", secondary=0.1, method="enclosure"
    )
    assert "out of range" in " ".join(result.warnings)


def test_a_new_plugins_name_must_make_a_class_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new-plugin", "bplane-3d").exit_code == 2
