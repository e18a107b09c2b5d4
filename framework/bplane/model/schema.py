"""The JSON Schema of model files, with the shapes that are installed."""

from typing import Any

from bplane.io.documents import Record
from bplane.model.model import MOST_POINTING_ERROR_DEG
from bplane.model.placement import ROTATIONS, JointEntry, Position
from bplane.model.shape import METRES_PER_UNIT, bplane_shapes
from bplane.model.wall import wall_schema

Schema = dict[str, Any]

_TEXT = {"type": ["string", "number"]}


def model_schema() -> Schema:
    """Describe model files, with the shapes that are installed, for an editor to check them.

    Returns:
        A JSON Schema. It is stricter than bplane: keys and names must be spelt as in the manual.

    Example:
        >>> bplane.model_schema()["required"]
        ['parts']
    """
    definitions: Schema = {}

    def described(record: type[Record], name: str) -> Schema:
        schema = record.model_json_schema(ref_template=f"#/$defs/{name}.{{model}}")
        definitions.update({f"{name}.{key}": x for key, x in schema.pop("$defs", {}).items()})
        del schema["title"]
        return schema

    placing = {
        "name": _TEXT,
        "position": described(Position, "position")["properties"]["position"],
        "rotation": {"anyOf": [described(form, "rotation") for form in ROTATIONS]},
        "joint": described(JointEntry, "joint"),
        "critical_diameter": {"anyOf": [{"type": "number", "minimum": 0}, {"const": "never"}]},
        "wall": wall_schema(),
        "appendage": {"type": "boolean"},
    }
    parts = {"type": "array", "minItems": 1, "items": {"$ref": "#/$defs/part"}}
    shapes = bplane_shapes.provided()
    cases = []
    for name, shape in shapes.items():
        own = described(shape, name)
        own["properties"] |= dict.fromkeys(("shape", *placing), True)
        cases.append({"if": {"properties": {"shape": {"const": name}}}, "then": own})
    group = {"parts": parts} | dict.fromkeys(placing, True)
    definitions["part"] = {
        "type": "object",
        "properties": placing | {"shape": {"enum": list(shapes)}},
        "if": {"required": ["shape"]},
        "then": {"allOf": cases},
        "else": {"required": ["parts"], "properties": group, "additionalProperties": False},
    }
    header: Schema = {"name": _TEXT, "note": _TEXT, "units": {"enum": list(METRES_PER_UNIT)}}
    header["mass"] = {"type": "number", "exclusiveMinimum": 0}
    header |= {key: {"type": "number", "minimum": 0} for key in ("pointing_error", "origin_error")}
    header["pointing_error"]["maximum"] = MOST_POINTING_ERROR_DEG
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A bplane model",
        "type": "object",
        "properties": header | {"parts": parts},
        "required": ["parts"],
        "additionalProperties": False,
        "$defs": definitions,
    }
