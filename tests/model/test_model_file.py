"""The model file: frames, joints, units, faulty files, and the bundled models."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import bplane
from known import REFERENCE, close_to, model
from scenes import model_of

BOX = {"shape": "cuboid", "size": [2, 1, 3]}


def test_a_point_goes_through_joint_rotation_and_position_of_each_level():
    inner = {"shape": "sphere", "radius": 1, "position": [1, 2, 3]}
    group = {
        "parts": [inner],
        "position": [10, 0, -4],
        "rotation": {"yaw": 30, "pitch": -50, "roll": 100},
        "joint": {"name": "hinge", "axis": [0, 3, 4], "angle": 20},
    }
    for angle, vehicle in ((20, model_of(group)), (75, model_of(group).with_joints({"hinge": 75}))):
        turn = Rotation.from_euler("ZYX", [30, -50, 100], degrees=True)
        turn *= Rotation.from_rotvec(angle * np.array([0, 0.6, 0.8]), degrees=True)
        assert vehicle.solid.centers[0] == pytest.approx(
            turn.apply([1, 2, 3]) + np.array([10, 0, -4])
        )


def test_the_three_forms_of_a_rotation_agree():
    turn = Rotation.from_euler("ZYX", [30, -50, 100], degrees=True)
    forms = [
        {"yaw": 30, "pitch": -50, "roll": 100},
        {"axis": 7 * turn.as_rotvec(), "angle": np.degrees(turn.magnitude())},
        dict(zip("xyzw", 2 * turn.as_quat(), strict=True)),
    ]
    for form in forms:
        assert model_of(BOX | {"rotation": form}).solid.frames[0] == pytest.approx(turn.as_matrix())


@pytest.mark.parametrize(
    ("units", "metres"), [("cm", 0.01), ("KM", 1e3), ("ft", 0.3048), ("in", 0.0254)]
)
def test_units_scale_sizes_and_positions(units, metres):
    parts = [BOX | {"position": [5, 0, 0]}]
    scaled = bplane.build_model({"units": units, "parts": parts})
    assert scaled.radius_m == close_to(model_of(*parts).radius_m * metres, 1e-14)


def test_a_joints_short_name_sets_its_family():
    station = model("station").with_joints({"port_alpha": 5, "alpha": 90})
    assert station.joints == {"starboard_alpha": 90, "port_alpha": 5}


def test_a_misspelt_joint_gets_a_suggestion():
    with pytest.raises(bplane.OptionError, match='Did you mean "port_alpha"'):
        model("station").with_joints({"port_alfa": 1})


def test_parts_of_one_name_are_told_apart():
    sides = [{"name": side, "parts": [BOX | {"name": "wing"}]} for side in ("port", "starboard")]
    names = [part.name for part in model_of(*sides, BOX, BOX).parts]
    assert names == ["port/wing", "starboard/wing", "cuboid", "cuboid #2"]


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("shape: plat, size: [1, 2]", 'unknown shape "plat". Did you mean "plate"?'),
        ("shape: sphere, radus: 1", 'unknown key "radus". Did you mean "radius"?'),
        ("shape: sphere, radius: 1, postion: [0, 0, 1]", 'Did you mean "position"?'),
        ("shap: sphere, radius: 1", "it needs a `shape`"),
        ("shape: sphere", "radius is missing"),
        ("shape: sphere, radius: -1", "radius must be above zero, not -1"),
        ("shape: sphere, radius: .nan", "radius must be finite"),
        ("shape: sphere, radius: NaN", "radius must be finite"),
        ("shape: sphere, radius: true", "radius must be a number"),
        ("shape: sphere, radius: 2 m", 'radius must be a number, not "2 m"'),
        ("shape: sphere, radius: 1,5", 'unknown key "5"'),
        ("shape: sphere, radius: 1, Radius: 2", "given twice"),
        ("shape: cuboid, size: [1, -2, 3]", "size[1] must be above zero"),
        ("shape: cuboid, size: [1, 2]", "size must be a list of three, not of 2"),
        ("shape: plate, size: [1, 2, 3]", "size must be a list of 2"),
        ("shape: tether, length: 5", "give either `diameter`"),
        ("shape: disk, radius: 1, rotation: {yaw: 1, axis: [1, 0, 0]}", "give one of"),
        ("shape: disk, radius: 1, rotation: [0, 90, 0]", "a list is ambiguous"),
        ("shape: disk, radius: 1, rotation: {pich: 1}", 'Did you mean "pitch"?'),
        ("shape: disk, radius: 1, rotation: {axis: [0, 0, 0], angle: 1}", "axis must not be zero"),
        ("shape: disk, radius: 1, joint: {name: a, axis: [1, 0, 0], angle: 9}", "move together"),
        ("shape: disk, radius: 1, parts: []", "not both"),
        ("parts: []", "at least one part"),
    ],
)
def test_a_bad_part_is_refused_with_its_line(write, part, message):
    first = "{name: bus, shape: disk, radius: 1, joint: {name: a, axis: [1, 0, 0], angle: 1}}"
    path = write(f"name: sat\nparts:\n  - {first}\n  - {{name: wing, {part}}}\n", "sat.yaml")
    with pytest.raises(bplane.InputError) as error:
        bplane.load_model(path)
    assert str(error.value).startswith(f"{path}:4: ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("parts:\n  - shape: disk\n    name: a\n    radius: 0\n", 4, "above zero"),
        ("name: a\nunits: meters\nparts: []", 2, "unknown units"),
        ("name: a\nprats: []", 2, 'Did you mean "parts"'),
        ("parts:\n\t- shape: disk", 2, "a tab"),
        ("parts:\n  - {shape: disk, radius: 1\nname: a", 3, "begins on line 2"),
        ("name: a\nname: b", 2, "duplicate key"),
        ('{"parts": [\n\t{"shape": "disk",\n\t"radius": -1}]}', 3, "above zero"),
        ("just words", 1, "not a model file"),
        ("parts: &a\n  - parts: *a", None, "refers to itself"),
        ("[" * 5000, None, "nested too deeply"),
    ],
)
def test_a_bad_file_is_refused(write, text, line, message):
    with pytest.raises(bplane.InputError, match=message) as error:
        bplane.load_model(write(text))
    assert error.value.line == line


def test_aliases_cannot_multiply_past_the_limit(write):
    levels = [f"  - &p{k} {{parts: [{', '.join([f'*p{k - 1}'] * 9)}]}}" for k in range(1, 12)]
    text = "\n".join(["parts:", "  - &p0 {shape: disk, radius: 1}", *levels])
    with pytest.raises(bplane.InputError, match="over 1,000,000 values"):
        bplane.load_model(write(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_model_as_people_save_it(write, encoding):
    text = (REFERENCE / "models" / "winged.yaml").read_text("utf-8")
    text = text.replace("0.08", "8e-2").replace("shape: cone", "Shape: CONE").replace("Bus", "Büs")
    text = f"```yaml\nnote:\n{text}```"
    saved = bplane.load_model(write(text.replace("\n", "\r\n").encode(encoding)))
    assert saved.name.startswith("Büs")
    assert (saved.solid.axes == model("winged").solid.axes).all()


@pytest.mark.parametrize(
    ("joints", "table"),
    [
        ({}, [(695, 337, 3761), (695, 343, 3817)]),
        ({"alpha": 90}, [(3311, 338, 1144), (3150, 343, 1362)]),
        ({"beta": 90}, [(700, 960, 1060)]),
    ],
)
def test_the_isss_silhouettes(joints, table):
    """Against those of the mesh in NASA's "42" simulator, and of a simpler model."""
    iss = bplane.load_model("iss")
    areas = [bplane.cross_section(iss, axis, joint=joints) for axis in np.eye(3)]
    for row in table:
        assert areas == close_to(row, 0.2)


def test_the_iss_is_modelled_in_detail():
    assert len(bplane.load_model("iss").parts) >= 40


@pytest.mark.parametrize(
    ("name", "longest"),
    [
        ("iss", 108.5),
        ("hubble", 13.2),
        ("envisat", 26),
        ("terra", 12.4),
        ("starlink", 8.1),
        ("zenit-stage", 11.1),
        ("cubesat-3u", 0.3405),
        ("cubesat-6u", 0.366),
        ("lightsail-2", 5.66),
        ("tethered-pair", 2002),
    ],
)
def test_bundled_models_have_their_published_size(name, longest):
    assert name in bplane.bundled_models()
    assert max(bplane.load_model(name).size_m) == close_to(longest, 0.01)


def test_a_number_that_sets_a_part_apart_is_not_one_in_use():
    parts = [{"name": name, "shape": "sphere", "radius": 1} for name in ("a", "a", "a #2")]
    names = [part.name for part in bplane.build_model({"parts": parts}).parts]
    assert names == ["a", "a #3", "a #2"]
