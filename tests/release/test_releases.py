"""What each release promised still holds: its calls work, and its files open.

The folders beside this file are frozen. Never edit one to make a test pass.
"""

import json
import shutil
from functools import cache, partial
from pathlib import Path

import pytest

import bplane
from known import close_to, python_in
from release import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# The default `rtol` is 1e-4, and each of two runs may be that far from the truth.
SAME_FIGURE = 2e-4


@cache
def pinned(release):
    return json.loads((release / "surface.json").read_text("utf-8"))


current_api = cache(surface.api)


def entries(section):
    return [
        pytest.param(release, key, id=f"{release.name}-{key}")
        for release in RELEASES
        for key in pinned(release)[section]
    ]


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def broken_calls(old, new):
    """The ways in which a call that fitted the old parameters fails with the new ones."""
    faults = []
    by_name = {parameter["name"]: parameter for parameter in new}
    for index, parameter in enumerate(old):
        name = parameter["name"]
        if parameter["kind"].startswith("VAR_"):
            if not any(each["kind"] == parameter["kind"] for each in new):
                faults.append(f"{name} is gone")
        elif name not in by_name:
            faults.append(f"{name} is gone")
        elif parameter["kind"] in POSITIONAL and new[index : index + 1] != [by_name[name]]:
            faults.append(f"{name} has moved")
        elif parameter["kind"] in POSITIONAL and by_name[name]["kind"] != parameter["kind"]:
            faults.append(f"{name} is no longer positional")
        elif "default" in parameter and parameter["default"] != by_name[name].get("default"):
            faults.append(f"{name} has another default")
    known = {parameter["name"] for parameter in old}
    for parameter in new:
        is_required = "default" not in parameter and not parameter["kind"].startswith("VAR_")
        if is_required and parameter["name"] not in known:
            faults.append(f"{parameter['name']} is new and required")
    return faults


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (lambda a, *, c=1: None, "b is gone"),
        (lambda b, a, *, c=1: None, "a has moved"),
        (lambda a, *, b, c=1: None, "b is no longer positional"),
        (lambda a, b, *, c=2: None, "c has another default"),
        (lambda a, b, *, c=1, d: None, "d is new and required"),
    ],
)
def test_a_broken_signature_is_noticed(new, fault):
    old = surface.parameters(lambda a, b, *, c=1: None)
    assert fault in broken_calls(old, surface.parameters(new))


@pytest.mark.parametrize(("release", "name"), entries("api"))
def test_names_and_signatures(release, name):
    old, new = pinned(release)["api"][name], current_api()[name]
    if "parameters" in old:
        assert broken_calls(old["parameters"], new["parameters"]) == []
    for member, parameters in old.get("members", {}).items():
        assert member in new["members"]
        if parameters is not None:
            assert broken_calls(parameters, new["members"][member]) == []


@each_release
def test_attributes_of_what_functions_return(release):
    now = surface.returned_attributes(release / "files")
    for path, attributes in pinned(release)["returned"].items():
        assert set(attributes) - set(now[path]) == set(), path


@pytest.mark.parametrize(("release", "command"), entries("commands"))
def test_commands_and_flags(release, command):
    now = surface.commands()[command]
    for flag, behaviour in pinned(release)["commands"][command].items():
        assert now.get(flag) == behaviour, flag


@pytest.mark.parametrize(("release", "call"), entries("keys"))
def test_json_keys_and_the_figures_of_stored_files(release, call, monkeypatch):
    monkeypatch.chdir(release / "files")
    record = surface.run(call)
    assert set(pinned(release)["keys"][call]) - surface.key_paths(record) == set()
    assert surface.figures(record) == close_to(pinned(release)["figures"][call], SAME_FIGURE)


@each_release
def test_columns_keep_their_places(release, tmp_path, monkeypatch):
    monkeypatch.chdir(release / "files")
    now = surface.result_columns(tmp_path)
    for table, columns in pinned(release)["columns"].items():
        assert now[table][: len(columns)] == columns


@each_release
def test_stored_results_may_lie_among_messages(release, tmp_path):
    shutil.copytree(release / "results", tmp_path, dirs_exist_ok=True)
    shutil.copy(release / "files" / "alert.cdm", tmp_path)
    (record,) = bplane.run_batch(tmp_path)
    assert record["source"].endswith("alert.cdm")


@each_release
@pytest.mark.slow
def test_the_plugins_that_it_wrote_install_and_pass_their_tests(release, tmp_path):
    shutil.copytree(release / "plugins", tmp_path, dirs_exist_ok=True)
    names = [f"old-{kind}" for kind in surface.PLUGIN_KINDS]

    python = partial(python_in, tmp_path)
    python("pip", "install", "--quiet", "--target", "site", *(f"./{name}" for name in names))
    assert "5 passed" in python("pytest", *names)
    listed = python("bplane", "plugins")
    assert [name for name in names if name not in listed] == []
