"""What holds for every mesh format: its size, and what is said of a file that cannot be read."""

import pytest

import bplane
from conjunctions import ALERTED, codes
from known import ALERT, CASES, close_to
from meshes import area, mesh_codes

MESHES = CASES / "mesh"


def rectangle(length=4, comment=""):
    """An OBJ whose width is half its length."""
    corners = [(-1, -0.5), (1, -0.5), (1, 0.5), (-1, 0.5)]
    vertices = "".join(f"v {x * length / 2} {y * length / 2} 0\n" for x, y in corners)
    return f"# {comment}\n{vertices}f 1 2 3 4\n"


@pytest.mark.parametrize(
    ("name", "direction", "expected"),
    [
        ("polygon_with_hole.dae", (0, 0, 1), 13),
        ("skinned_wing.gltf", (1, 0, 0), 12),
        ("agi_initial_value.gltf", (1, 0, 0), 16),
        ("camera_on_mesh_node.gltf", (0, 0, 1), 16),
        ("bad_light.dae", (0, 0, 1), 16),
        ("instanced.gltf", (0, 0, 1), 2),
        ("quantized.gltf", (0, 0, 1), 2),
        ("sparse.gltf", (0, 0, 1), 4),
        ("panel.3mf", (0, 0, 1), 2),
    ],
)
def test_reference_cases(name, direction, expected):
    model = bplane.load_model(MESHES / name)
    assert (area(model, direction), mesh_codes(model)) == (close_to(expected, 1e-6), {})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.gltf", (MESHES / "version1.gltf").read_bytes(), "glTF 1"),
        ("a.stl", (MESHES / "lfs_pointer.glb").read_bytes(), "Git LFS"),
        ("a.obj", "<!DOCTYPE html><title>sat.obj</title>", "a web page"),
        ("a.fbx", b"Kaydara FBX Binary\0\0", '".fbx" is not supported'),
        ("a.igs", "S      1\n", ".stl, .obj, .ply, .glb, .gltf, .dae, .3mf, .3ds, .step, .stp"),
        ("a.stl", (MESHES / "panel.3mf").read_bytes(), "a zip archive"),
        ("a.gltf", "[1, 2]", "not valid GLTF"),
        ("a.obj", rectangle() + "surf 0 1 0 1 1 2 3 4\n", "free-form"),
    ],
    ids=range(8),
)
def test_a_file_that_is_not_read_is_named_with_no_python_in_the_message(
    cli, write, name, content, message
):
    run = cli("area", "--model", write(content, name), "--direction", "0,0,1")
    assert run.exit_code == 1
    assert message in run.stderr
    assert "Error" not in run.stderr


@pytest.mark.parametrize(
    ("comment", "metres"),
    [
        ("This file uses centimeters as units for non-parametric coordinates.", 0.01),
        ("File units = inches", 0.0254),
        ("Units: mm", 0.001),
        ("1 unit = 1 ft", 0.3048),
        ("all dimensions are in millimetres", 0.001),
        ("Units: meters", 1),
        ("foot", 1),
        ("8 units in all", 1),
    ],
)
def test_units_in_a_comment(write, comment, metres):
    model = bplane.load_model(write(rectangle(100, comment), "a.obj"))
    assert model.size_m[0] == pytest.approx(100 * metres)
    assert bool(mesh_codes(model)) == (metres != 1)


def test_a_mesh_whose_comment_says_centimetres():
    model = bplane.load_model(CASES / "mesh" / "units_in_comment.obj")
    assert bplane.cross_section(model, (1, 0, 0)) == pytest.approx(0.034, rel=1e-3)
    assert "centimet" in " ".join(model.warnings)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (rectangle(30, "units: cm"), {}, {"mesh-units-from-comment": "invalid"}),
        (rectangle(3000, "units: cm"), {}, {"mesh-units-from-comment": "warning"}),
        (rectangle(30, "units: cm"), {"mesh_units": "cm"}, {}),
        (rectangle(30, "units: cm\n# units: mm"), {}, {"mesh-units-unclear": "warning"}),
        (rectangle(30, "units: cubits"), {}, {"mesh-units-unclear": "warning"}),
        (rectangle(0.01), {}, {"mesh-size-implausible": "invalid"}),
        (rectangle(0.01), {"mesh_units": "m"}, {"mesh-size-implausible": "warning"}),
        (rectangle(3000), {}, {"mesh-size-implausible": "warning"}),
        (rectangle() + "v 0 0 0\n", {}, {"mesh-part-missing": "invalid"}),
        (rectangle() + "g 1 2 3\nface 1 2 3\n", {}, {"mesh-feature-unread": "invalid"}),
    ],
    ids=range(10),
)
def test_a_doubt_is_invalid_where_the_vehicle_may_be_larger(write, text, options, expected):
    assert mesh_codes(bplane.load_model(write(text, "a.obj"), **options)) == expected


def test_extent_in_each_command(cli, write, tmp_path):
    small = write(rectangle(0.13, "units: mm"), "small.obj")
    true = write(rectangle(26), "true.obj")
    for command, key in (
        (["pc", ALERT], "pc"),
        (["area", "--direction", "0,0,1"], "area_m2"),
        (["rate", "--flux", "grun", "--altitude", "500"], "rate_per_year"),
    ):
        (scaled,) = cli(*command, "--model", small, "--mesh-extent", 26, "--json").records
        (expected,) = cli(*command, "--model", true, "--json").records
        assert scaled[key] == close_to(expected[key], 1e-9)
        assert scaled["warnings"] == expected["warnings"]
    assert "26 × 13" in cli("show", small, "--mesh-extent", 26, "-o", tmp_path / "a.svg").stdout


def test_extent_in_a_model_file_and_a_fleet(write):
    write(rectangle(0.13), "a.obj")
    path = write("units: mm\nparts: [{shape: mesh, file: a.obj, extent: 26}]", "a.yaml")
    assert bplane.load_model(path).size_m == pytest.approx((26, 13, 0))
    assert bplane.load_model(path, mesh_extent=2).size_m == pytest.approx((2, 1, 0))
    fleet = write("objects: {25544: {model: a.obj, mesh_extent: 26}}", "fleet.yaml")
    (record,) = bplane.run_batch(ALERT, fleet=fleet)
    assert record["size_m"] == pytest.approx([26, 13, 0])


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ("{shape: sphere, radius: 1}", {"mesh_extent": 2}, "no mesh"),
        ("{shape: mesh, file: a.obj}", {"mesh_extent": 2, "mesh_units": "m"}, "cannot apply"),
        ("{shape: mesh, file: a.obj}", {"mesh_extent": 0}, "mesh_extent"),
        ("{shape: mesh, file: a.obj}, " * 2, {"mesh_extent": 2}, "more than one"),
        ("{shape: mesh, file: a.obj, extent: 2, scale: 3}", {}, "cannot apply"),
        ("{shape: mesh, file: a.obj, extent: 2}", {"mesh_units": "mm"}, "cannot apply"),
    ],
    ids=range(6),
)
def test_a_size_that_cannot_apply(write, parts, options, message):
    write(rectangle(), "a.obj")
    with pytest.raises(bplane.BplaneError, match=message):
        bplane.load_model(write(f"parts: [{parts}]", "a.yaml"), **options)


def test_an_origin_outside_the_model_has_its_code(write):
    part = {"shape": "mesh", "file": write(rectangle(), "a.obj"), "position": [5, 0, 0]}
    model = bplane.build_model({"parts": [part]})
    result = bplane.collision_probability(ALERTED, model, secondary=0)
    assert codes(result)["origin-outside-model"] == "warning"


def test_a_shapes_plain_warning_has_a_code(write, monkeypatch):
    from bplane_plugins.shapes.mesh import MeshFile

    own_parts = MeshFile.parts

    def parts(self, surroundings):
        surroundings.warnings.append("the foil is left out")
        return own_parts(self, surroundings)

    monkeypatch.setattr(MeshFile, "parts", parts)
    result = bplane.collision_probability(ALERTED, write(rectangle(), "a.obj"), secondary=0)
    assert bplane.Diagnostic.warning("shape-warning", "the foil is left out") in result.diagnostics
