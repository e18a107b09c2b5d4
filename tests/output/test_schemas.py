"""The JSON Schemas of fleets, studies, formations and results."""

import json
import re

import jsonschema
import pytest
from ruamel.yaml import YAML

import bplane
from known import ALERT, ROOT

KINDS = ("model", "fleet", "study", "formation", "result")
MARKS = {"fleet": "objects", "study": "phases", "formation": "members"}
MEMBER = {"radius": 1, "offset": [0, 0, 0], "sigmas": [1] * 6}


def faults(kind, document):
    as_json = json.loads(json.dumps(document, default=str))
    validator = jsonschema.Draft202012Validator(bplane.file_schema(kind))
    return [fault.message for fault in validator.iter_errors(as_json)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_published_schema_is_current_and_valid(cli, kind):
    published = json.loads((ROOT / "docs" / f"{kind}.schema.json").read_text("utf-8"))
    assert published == json.loads(cli("schema", kind).stdout)
    jsonschema.Draft202012Validator.check_schema(published)


@pytest.mark.parametrize("kind", MARKS)
def test_it_accepts_the_examples_the_manuals_and_the_released_files(kind):
    files = [*(ROOT / "examples").rglob("*.yaml"), *(ROOT / "tests" / "release").rglob("*.yaml")]
    texts = [path.read_text("utf-8") for path in files]
    for page in (ROOT / "docs").rglob("*.md"):
        texts += re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    documents = [YAML(typ="safe", pure=True).load(text) for text in texts]
    own = [each for each in documents if MARKS[kind] in each]
    assert len(own) >= 3
    assert [faults(kind, each) for each in own] == [[]] * len(own)


@pytest.mark.parametrize(
    ("kind", "document"),
    [
        ("fleet", {"objects": {5: {"modle": "iss"}}}),
        ("fleet", {5: {"model": "iss", "ypr": [1, 2]}}),
        ("fleet", {"name": "Ours"}),
        ("study", {"model": "iss"}),
        ("study", {"phases": [{"name": "no time"}]}),
        ("study", {"phases": [{"until": "soon"}]}),
        ("study", {"phases": [{"years": 1}], "limits": [{"probability": 0.1}]}),
        ("study", {"phases": [{"years": 1}], "limit": 2}),
        ("formation", {"members": [MEMBER]}),
        ("formation", {"members": [MEMBER, MEMBER | {"model": "iss"}]}),
        ("result", {"source": "a.cdm"}),
        ("result", {"source": "a.cdm", "pc": "high", "warnings": []}),
    ],
)
def test_it_refuses_what_is_wrong(kind, document):
    assert faults(kind, document)


def test_the_result_schema_has_every_key_of_every_kind_of_record(cli, write):
    orbits = ROOT / "examples" / "ephemerides"
    masses = ("--secondary-mass", 1, "--compare", "--samples", 100)
    records = cli("pc", ALERT, write("broken"), "--model", "terra", *masses, "--json").records
    records += bplane.screen(orbits / "iss.oem", orbits / "others", distance=5e3, hbr=9).approaches
    assert [faults("result", record) for record in records] == [[]] * 4
    keys = bplane.file_schema("result")["properties"]
    assert {key for record in records for key in record} == set(keys)
    manual = (ROOT / "docs" / "reference" / "results.md").read_text("utf-8")
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_the_result_schema_accepts_a_released_file():
    (path,) = (ROOT / "tests" / "release").rglob("results.jsonl")
    lines = path.read_text("utf-8").splitlines()
    assert [faults("result", json.loads(line)) for line in lines] == [[]] * len(lines)


def test_an_unknown_kind():
    with pytest.raises(bplane.OptionError, match='unknown kind "studies"'):
        bplane.file_schema("studies")
