"""Meshes: the traps in loading them, their outlines, and one shape against another."""

import struct
import sys
from functools import cache

import numpy as np
import pytest
import trimesh

import bplane
from bplane.geometry import region
from known import ALERT, cases, close_to, encounter_of, label, model
from raster import AXES, outline_faults
from scenes import flat_encounter, model_of, random_encounter

# A U of area 7, in a square of 9. A fan from its first corner would cover the notch.
U = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
SQUARE = [[(0, 0, 0), (1, 0, 0), (1, 1, 0)], [(0, 0, 0), (1, 1, 0), (0, 1, 0)]]
BOX = trimesh.creation.box([2, 1, 3])


def text_stl(*solids):
    def facet(corners):
        lines = "".join(f"vertex {x} {y} {z}\n" for x, y, z in corners)
        return f"facet normal 0 0 0\nouter loop\n{lines}endloop\nendfacet\n"

    return "".join(f"solid {n}\n{''.join(map(facet, faces))}endsolid {n}\n" for n, faces in solids)


def binary_stl(faces, header=b""):
    records = (struct.pack("<12fH", 0, 0, 0, *np.ravel(face), 0) for face in faces)
    return header.ljust(80) + struct.pack("<I", len(faces)) + b"".join(records)


def ply(form, corners, faces):
    header = f"ply\nformat {form} 1.0\nelement vertex {len(corners)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    if form == "ascii":
        rows = [*((x, y, 0) for x, y in corners), *((len(face), *face) for face in faces)]
        return header + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    body = [struct.pack(">3f", x, y, 0) for x, y in corners]
    return header.encode() + b"".join(
        [*body, *(struct.pack(f">B{len(f)}i", len(f), *f) for f in faces)]
    )


def collada(unit):
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
    <asset><unit name="unit" meter="{unit}"/></asset>
    <library_geometries><geometry id="u"><mesh><source id="p">
    <float_array id="a" count="24">{" ".join(f"{x} {y} 0" for x, y in U)}</float_array>
    <technique_common><accessor source="#a" count="8" stride="3"><param name="X" type="float"/>
    <param name="Y" type="float"/><param name="Z" type="float"/></accessor>
    </technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
    <polylist count="1"><input semantic="VERTEX" source="#v" offset="0"/><vcount>8</vcount>
    <p>0 1 2 3 4 5 6 7</p></polylist></mesh></geometry></library_geometries>
    <library_visual_scenes><visual_scene id="s"><node name="wing"><scale>2 1 1</scale>
    <instance_geometry url="#u"/></node></visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def two_boxes():
    scene = trimesh.Scene()
    scene.add_geometry(BOX, node_name="bus", geom_name="box")
    moved = np.diag([2.0, 1, 1, 1])
    moved[1, 3] = 5
    scene.graph.update("wing", "bus", matrix=moved, geometry="box")
    return scene


U_VERTICES = "".join(f"v {x} {y} 0\n" for x, y in U)
RUNS = "".join(
    f"v {x} 0 0\nv {x + 1} 0 0\nv {x + 1} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n" for x in (0, 2, 4)
)
MIXED = ([*U, (4, 0)], [range(8), (1, 8, 2)])
TRAPS = {
    "concave.obj": (U_VERTICES + "f 1/1/1 2//1 3 4 \\\n 5 6 7 8 # a U\n", 7),
    "dart.obj": ("v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf 1 2 3 4\n", 4),
    "negative.obj": (RUNS, 3),
    "windows.OBJ": (RUNS.replace("\n", "\r\n").encode("utf-16"), 3),
    "bodies.stl": (text_stl(("solid vertex", SQUARE), ("b", np.add(SQUARE, (2, 0, 0)))), 2),
    "solid.stl": (binary_stl(SQUARE, b"solid made by a careless exporter"), 1),
    "doubled.stl": (binary_stl([*SQUARE, SQUARE[0], SQUARE[1][::-1]]), 1),
    "wound.stl": (binary_stl([SQUARE[0], SQUARE[1][::-1]]), 1),
    "concave.ply": (ply("ascii", *MIXED), 8.5),
    "binary.ply": (ply("binary_big_endian", *MIXED), 8.5),
    "scaled.dae": (collada(0.5), 7 * 2 / 4),
    "nodes.glb": (two_boxes().export(file_type="glb"), 2 + 4),
    "nodes.gltf": (
        trimesh.exchange.gltf.export_gltf(two_boxes(), embed_buffers=True)["model.gltf"],
        2 + 4,
    ),
    "draco.glb": (trimesh.exchange.gltf.export_glb(two_boxes(), extension_draco=True), 2 + 4),
}


@cache
def shared_mesh(data, name):
    return bplane.load_model(data / "meshes" / name)


@pytest.mark.parametrize("name", TRAPS)
def test_the_right_area_from_both_sides(write, name):
    content, area = TRAPS[name]
    mesh = bplane.load_model(write(content, name))
    for side in (1, -1):
        assert bplane.cross_section(mesh, [0, 0, side]) == close_to(
            area, 2e-4 if "draco" in name else 1e-9
        )


@pytest.mark.parametrize("name", [name for name in TRAPS if not name.lower().endswith("obj")])
def test_a_file_cut_short_is_refused_by_name(write, name):
    content = TRAPS[name][0]
    for kept in (0.3, 0.7, 0.93):
        path = write(content[: int(kept * len(content))], name)
        with pytest.raises(bplane.InputError, match=r"cut short|damaged|empty") as error:
            bplane.load_model(path)
        assert error.value.source == str(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", b"", "empty"),
        ("a.stl", binary_stl([]), "empty"),
        ("a.stl", "solid a\nendsolid a\n", "empty"),
        ("a.stl", binary_stl([[(0, 0, 0), (1, 1, 1), (2, 2, 2)]]), "empty"),
        ("a.stl", binary_stl([[(0, 0, 0), (1, 1, 1), (2, np.nan, 2)]]), "not finite"),
        ("a.obj", U_VERTICES, "empty"),
        ("a.obj", U_VERTICES + "f 1 2", ":9: the face is damaged or cut short"),
        ("a.obj", U_VERTICES + "f 1 2 9", "not there"),
        ("a.ply", ply("ascii", U, []), "empty"),
        (
            "a.gltf",
            '{"asset": {"version": "2.0"}, "extensionsRequired": ["EXT_meshopt_compression"]}',
            "needs a decoder",
        ),
        ("a.step", "ISO-10303-21;\nHEADER;", "cut short"),
    ],
    ids=range(11),
)
def test_a_mesh_that_cannot_be_used_is_never_a_pc_of_zero(cli, write, name, content, message):
    run = cli("pc", ALERT, "--model", path := write(content, name))
    assert (run.exit_code, run.stdout) == (1, "")
    assert run.stderr.startswith(str(path))
    assert message in run.stderr


@pytest.mark.parametrize(("package", "name"), [("DracoPy", "draco.glb"), ("cascadio", "a.step")])
def test_a_missing_decoder_is_named(write, monkeypatch, package, name):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(bplane.InputError, match=f"pip install {package}"):
        bplane.load_model(write(TRAPS["draco.glb"][0], name))


def test_an_obj_cut_between_faces_is_warned_of(write):
    assert "cut short" in bplane.load_model(write(U_VERTICES + "f 1 2 3", "a.obj")).warnings[0]


def test_step_in_millimetres():
    """A disk of radius 500 mm, written as one face."""
    path = ALERT.parents[1] / "tests" / "disk.step"
    assert bplane.cross_section(path, [0, 0, 1]) == close_to(np.pi / 4, 3e-4)


def test_named_nodes_become_parts(write):
    def names(model):
        return [part.name for part in model.parts]

    assert names(bplane.load_model(write(TRAPS["nodes.glb"][0], "a.glb"))) == ["bus", "wing"]
    assert names(bplane.load_model(write(TRAPS["bodies.stl"][0], "a.stl"))) == ["solid vertex", "b"]
    yaml = write("parts:\n  - {name: sat, shape: mesh, file: a.glb}", "a.yaml")
    assert names(bplane.load_model(yaml)) == ["sat/bus", "sat/wing"]


def test_units(cli, write):
    path = write(binary_stl(1000 * BOX.triangles), "box.stl")
    (as_is,) = cli("pc", ALERT, "--model", path, "--json").records
    assert as_is["size_m"] == [2000, 1000, 3000]
    assert "as metres" in as_is["assumptions"]["note"]
    assert "implausible" in str(as_is["warnings"])
    (told,) = cli("pc", ALERT, "--model", path, "--mesh-units", "mm", "--json").records
    assert told["size_m"] == pytest.approx([2, 1, 3])
    assert "implausible" not in str(told["warnings"])
    # A mesh's units are its own, whatever those of the model file are.
    yaml = write("units: km\nparts: [{shape: mesh, file: box.stl, units: mm, scale: 2}]", "a.yaml")
    assert bplane.load_model(yaml).size_m == pytest.approx((4, 2, 6))
    assert bplane.load_model(write(collada(0.5), "a.dae"), "cm").size_m == pytest.approx(
        (0.06, 0.03, 0)
    )
    assert cli("pc", ALERT, "--model", "iss", "--mesh-units", "mm").exit_code == 2


def test_an_origin_outside_the_body_is_warned_of_until_it_is_moved(write):
    path = write(binary_stl(BOX.triangles + np.array([4, 0, 0])), "box.stl")
    assert "outside the body, by 3 m" in bplane.load_model(path).warnings[0]
    assert not model_of({"shape": "mesh", "file": path, "position": [-4, 0, 0]}).warnings


@pytest.mark.parametrize("seed", range(12))
def test_a_cuboid_and_its_mesh_give_the_same_pc(write, seed):
    path = write(binary_stl(BOX.subdivide().triangles), "box.stl")
    place = {
        "position": [1, 2, 0],
        "joint": {"name": "a", "axis": [0, 1, 0], "angle": 30 * (seed % 4)},
    }
    other = {"shape": "sphere", "radius": 0.8}
    mesh = model_of({"shape": "mesh", "file": path} | place, other)
    solid = model_of({"shape": "cuboid", "size": [2, 1, 3]} | place, other)
    encounter = random_encounter(np.random.default_rng(seed), aligned=seed % 2, sigmas=(1, 30))
    for ours, theirs in ((0, 0), (0.4, 0.4), (model("stage"), model("stage")), (mesh, solid)):
        found = bplane.collision_probability(encounter, mesh, secondary=ours, rtol=1e-7)
        expected = bplane.collision_probability(encounter, solid, secondary=theirs, rtol=1e-7)
        assert found.pc == close_to(expected.pc, 2e-7)


def test_a_sheet_seen_edge_on_counts_once_it_is_grown(write):
    fin = [[(0, 0, 0), (5, 0, 0), (5, 0, 1)], [(0, 0, 0), (5, 0, 1), (0, 0, 1)]]
    mesh = bplane.load_model(write(binary_stl([*SQUARE, *fin]), "a.stl"))
    twin = model_of(
        {"shape": "plate", "size": [1, 1], "position": [0.5, 0.5, 0]},
        {"shape": "plate", "size": [5, 1], "position": [2.5, 0, 0.5], "rotation": {"roll": 90}},
    )
    for tilt in (0, 1e-12, 1e-9, 1e-7):
        along = [0, tilt, 1]
        assert bplane.cross_section(mesh, along, 0.2) == close_to(
            bplane.cross_section(twin, along, 0.2), 1e-5
        )


def test_leaving_out_hidden_sums_changes_nothing(write, monkeypatch):
    ring = trimesh.creation.torus(4, 0.7, major_sections=70, minor_sections=5)
    mesh = bplane.load_model(write(binary_stl(ring.triangles), "a.stl"))
    small = model_of({"shape": "mesh", "file": write(binary_stl(ring.triangles / 4), "b.stl")})
    encounter = flat_encounter((1, 2), (3, 2))
    results = []
    for threshold in (1000, 10**9):
        monkeypatch.setattr(region, "_WORTH_CULLING", threshold)
        monkeypatch.setattr(region, "_WORTH_SHUFFLING", threshold)
        results.append(bplane.collision_probability(encounter, mesh, secondary=small))
    packed = results[0].view.projection.region
    assert results[0].pc == close_to(results[1].pc, 1e-9)
    assert len(packed._pairs_that_show) < len(packed.primary.owners) * len(packed.secondary.owners)
    low, high = bplane.collision_probability(
        encounter, mesh, secondary=small, method="monte-carlo", samples=2e4
    ).pc_interval
    assert low < results[0].pc < high


@pytest.mark.parametrize("case", cases("meshes.json"), ids=label)
@pytest.mark.slow
def test_reference_meshes(data, case):
    mesh = shared_mesh(data, case["file"])
    result = bplane.collision_probability(encounter_of(case), mesh, secondary=case["secondary"])
    assert (result.pc, result.area_m2) == (
        close_to(case["pc"], 2e-4),
        close_to(case["area_m2"], 2e-4),
    )


@pytest.mark.parametrize("name", sorted({case["file"] for case in cases("meshes.json")}))
@pytest.mark.slow
def test_no_area_is_lost_or_gained(data, name):
    """A sample of the thousand directions that `make validate` takes."""
    for direction in [*AXES, *np.random.default_rng(0).normal(size=(4, 3))]:
        assert outline_faults(shared_mesh(data, name), direction)[0] == 0
