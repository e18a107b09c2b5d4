"""The JSON Schemas of the files that users write, and of the results that bplane writes."""

from typing import Any

from bplane.assessment.verdict import Verdict
from bplane.avoidance.formation_file import MAX_MEMBERS, FormationHeader, MemberState
from bplane.batch.fleet import FleetVehicle, Vehicle
from bplane.batch.records import CONSEQUENCE_COLUMNS, KEYS, LIST_COLUMNS, TEXT_KEYS
from bplane.errors import OptionError, unknown
from bplane.io.documents import Record
from bplane.mission.study_file import Conditions, Limit, PhaseEntry, StudyHeader
from bplane.model.schema import Schema, model_schema
from bplane.orbits.drag import REENTRY_KM

_TEXT = {"type": "string"}
_NUMBER = {"type": "number"}
_LABEL = {"type": ["string", "number"]}
_PAIR = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
_JOINTS = {
    "type": ["object", "null"],
    "additionalProperties": {"anyOf": [_NUMBER, {"enum": ["sun", "turn"]}, _PAIR]},
}
_KEYS_BY_UNIT = {
    "In km.": "altitude perigee apogee shell",
    "In km, or `reentry`.": "until",
    "In metres.": "secondary_radius min_diameter max_diameter mesh_extent origin_error radius",
    "In metres, on three axes.": "position offset",
    "In m/s, on three axes.": "velocity offset_rate",
    "In degrees.": "inclination sun_beta resolution pointing_error ypr",
    "In kg.": "mass",
    "In seconds.": "window",
    "F10.7, in solar flux units.": "solar_flux",
}
_UNITS = {key: unit for unit, keys in _KEYS_BY_UNIT.items() for key in keys.split()}


def file_schema(kind: str) -> Schema:
    """Describe one kind of file, for an editor or a program to check it.

    Args:
        kind: "model", "fleet", "study", "formation", or "result" for one line of a `.jsonl` result
            file or of `--json` from `pc` and `screen`.

    Returns:
        A JSON Schema. It is stricter than bplane: keys and names must be spelt as in the manual.

    Raises:
        OptionError: If there is no such kind.

    Example:
        >>> bplane.file_schema("formation")["required"]
        ['members']
    """
    if kind == "model":
        return model_schema()
    makers = {"fleet": _fleet, "study": _study, "formation": _formation, "result": _result}
    if kind not in makers:
        raise OptionError(unknown("kind", kind, ["model", *makers]))
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": f"A bplane {kind}", **makers[kind]()}


def _mapping(*records: type[Record], **more: Schema) -> Schema:
    """A mapping with the keys of some records, and no others. `more` adds or replaces keys."""
    properties: Schema = {}
    for record in records:
        for key, own in record.model_json_schema()["properties"].items():
            properties[key] = _tidied(own)
    # These take more forms than their types show.
    forms = {"name": _LABEL, "joint": _JOINTS, "thresholds": _PAIR}
    forms |= dict.fromkeys(("flux", "population", "directions"), _one_or_many(_TEXT))
    properties |= {key: form for key, form in forms.items() if key in properties}
    properties |= more
    for key in properties.keys() & _UNITS.keys():
        properties[key] = {"description": _UNITS[key], **properties[key]}
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _tidied(schema: Schema) -> Schema:
    """Without titles and defaults. pydantic leaves some bounds under its own names for them."""
    names = {"ge": "minimum", "le": "maximum"}
    kept = {names.get(x, x): value for x, value in schema.items() if x not in ("title", "default")}
    if "anyOf" in kept:
        kept["anyOf"] = list(map(_tidied, kept["anyOf"]))
    return kept


def _list(items: object, **limits: int) -> Schema:
    return {"type": "array", "items": items, **limits}


def _one_or_many(item: object) -> Schema:
    return {"anyOf": [item, _list(item), {"type": "null"}]}


def _one_of_the_keys(*keys: str) -> Schema:
    return {"oneOf": [{"required": [key]} for key in keys]}


def _fleet() -> Schema:
    vehicle = {"anyOf": [_TEXT, _mapping(FleetVehicle) | {"required": ["model"]}]}
    objects = {"type": "object", "minProperties": 1, "additionalProperties": vehicle}
    return {
        "$defs": {"objects": objects},
        "if": {"anyOf": [{"required": ["objects"]}, {"required": ["name"]}]},
        "then": _mapping(name=_LABEL, objects={"$ref": "#/$defs/objects"})
        | {"required": ["objects"]},
        "else": {"$ref": "#/$defs/objects"},
    }


def _study() -> Schema:
    until = {"anyOf": [{"const": "reentry"}, {"type": "number", "minimum": REENTRY_KM}]}
    phase = _mapping(PhaseEntry, until=until)
    phase["anyOf"] = [{"required": [key]} for key in ("years", "days", "until")]
    phase["not"] = {"required": ["years", "days"]}
    limit = _mapping(Limit, parts=_one_or_many(_LABEL), phases=_one_or_many(_LABEL))
    limit |= _one_of_the_keys("probability", "years")
    limit["dependentRequired"] = {"probability": ["counts"]}
    phases = _list({"$ref": "#/$defs/phase"})
    variants = _list(_mapping(Conditions, phases=phases))
    study = _mapping(StudyHeader, limits=_list(limit), phases=phases, variants=variants)
    study["anyOf"] = [{"required": ["phases"]}, {"required": ["variants"]}]
    return study | {"$defs": {"phase": phase}}


def _formation() -> Schema:
    member = _mapping(MemberState, Vehicle)
    pairs = (("model", "radius"), ("sigmas", "covariance"), ("position", "offset"))
    member["allOf"] = [_one_of_the_keys(*pair) for pair in pairs]
    member["dependentRequired"] = {"position": ["velocity"], "velocity": ["position"]}
    members = _list(member, minItems=2, maxItems=MAX_MEMBERS)
    return _mapping(FormationHeader, members=members) | {"required": ["members"]}


def _result() -> Schema:
    """Later versions may add keys, so unknown ones are allowed."""

    def record(**properties: object) -> Schema:
        return {"type": "object", "properties": properties, "required": list(properties)}

    keys: dict[str, Any] = {
        key: {"type": ["string" if key in TEXT_KEYS else "number", "null"]}
        for key in (*KEYS, "primary", "secondary", "range_m", "speed_m_s", "pc_max")
    }
    for key, columns in LIST_COLUMNS.items():
        keys[key] = _list(_NUMBER, minItems=len(columns), maxItems=len(columns))
        keys[key]["type"] = ["array", "null"]
    consequence = record(
        **dict.fromkeys(CONSEQUENCE_COLUMNS, _NUMBER) | {"catastrophic": {"type": "boolean"}}
    )
    severity = {"enum": ["note", "warning", "invalid"]}
    keys |= {
        "verdict": {"enum": list(map(str, Verdict))},
        "assumptions": {"type": "object", "additionalProperties": _TEXT},
        "warnings": _list(_TEXT),
        "other_tcas": _list(_TEXT),
        "diagnostics": _list(record(code=_TEXT, severity=severity, message=_TEXT)),
        "parts": _list(record(name=_TEXT, pc=_NUMBER, share=_NUMBER, integrator=_TEXT)),
        "consequence": consequence | {"type": ["object", "null"]},
        "compare": _list(record(method=_TEXT)),
    }
    return {
        "type": "object",
        "properties": keys,
        "anyOf": [{"required": ["source", "error"]}, {"required": ["source", "pc", "warnings"]}],
    }
