"""A part that a mesh file holds, and that gives no triangles, makes the model invalid."""

import re

import pytest

import bplane
from known import CASES
from meshes import mesh_codes

PLY = """ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
element face {faces}
property list uchar int vertex_indices
{element}end_header
0 0 0
1 0 0
0 1 0
50 0 0
3 0 1 2
2 1 3
"""
LISTS = "element {} 1\nproperty list uchar int vertex_indices\n"
COLLADA = """<COLLADA><library_geometries><geometry id="g"><mesh>
<source id="s"><float_array>0 0 0 1 0 0 0 1 0 50 0 0</float_array></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<{tag} count="2"><input semantic="VERTEX" source="#v" offset="0"/>{rows}</{tag}>
</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="a">
<node id="n"><instance_geometry url="#g"/></node></visual_scene></library_visual_scenes></COLLADA>
"""
BOOMS = {
    "face.ply": PLY.format(faces=2, element=""),
    "edge.ply": PLY.format(faces=1, element=LISTS.format("edge")),
    "strip.ply": PLY.format(faces=1, element=LISTS.format("tristrips")),
    "polylist.dae": COLLADA.format(tag="polylist", rows="<vcount>3 2</vcount><p>0 1 2 1 3</p>"),
    "fan.dae": COLLADA.format(tag="trifans", rows="<p>0 1 2</p><p>1 3</p>"),
}

# A bus, and a reflector that is empty once the reference to its file is cut.
ASSEMBLY = (CASES / "mesh" / "assembly_external_part.step").read_text("utf-8")
ASSEMBLY = re.sub(r"#(3[6-9]|4[0-4])=.*\n", "", ASSEMBLY)
EMPTY_PART = """#80=SHAPE_REPRESENTATION('',(#29),#6);
#81=PRODUCT('glue','glue','',(#2));
#82=PRODUCT_DEFINITION_FORMATION('','',#81);
#83=PRODUCT_DEFINITION('design','',#82,#3);
#84=PRODUCT_DEFINITION_SHAPE('','',#83);
#85=SHAPE_DEFINITION_REPRESENTATION(#84,#80);
#86=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','','',#52,#83,$);
#87=(REPRESENTATION_RELATIONSHIP('','',#80,#49)
REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#61) SHAPE_REPRESENTATION_RELATIONSHIP());
#88=PRODUCT_DEFINITION_SHAPE('','',#86);
#89=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#87,#88);
"""


@pytest.mark.parametrize("name", BOOMS)
def test_a_boom_written_as_a_face_of_two_corners(write, name):
    assert mesh_codes(bplane.load_model(write(BOOMS[name], name)))["mesh-part-missing"] == "invalid"


def step_codes(write, text, entities):
    text = text.replace("ENDSEC;\nEND-ISO", f"{entities}ENDSEC;\nEND-ISO")
    return mesh_codes(bplane.load_model(write(text, "a.step")))


def test_an_empty_part_does_not_excuse_one_that_was_not_built(write):
    assert step_codes(write, ASSEMBLY, EMPTY_PART) == {"mesh-incomplete": "warning"}
    filled = ASSEMBLY.replace(
        "#30=SHAPE_REPRESENTATION('',(#29)", "#30=SHAPE_REPRESENTATION('',(#29,#70)"
    )
    block = "#70=BLOCK('',#29,9000.,9000.,100.);\n"
    assert step_codes(write, filled, block + EMPTY_PART)["mesh-part-missing"] == "invalid"
