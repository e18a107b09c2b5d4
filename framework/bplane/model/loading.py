"""Finds a model by its bundled name or its path."""

import os
from dataclasses import replace
from importlib.resources import files

from bplane.documents import parse_document
from bplane.errors import InputError, OptionError, quoted, unknown
from bplane.model.file import read_model
from bplane.model.model import Model
from bplane.text import read_text

ModelLike = Model | str | os.PathLike[str]


def bundled_models() -> list[str]:
    """The names of the models that come with bplane."""
    names = (path.name for path in files("bplane_models").iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


def load_model(model: ModelLike) -> Model:
    """The model of a bundled name, or of a YAML or JSON file.

    A bundled name wins over a file of exactly that name; write `./iss` for the file.
    """
    if isinstance(model, Model):
        return model
    if not isinstance(model, str | os.PathLike):
        raise OptionError(f"a model is a Model, a bundled name or a path, not {quoted(model)}")
    name = os.fspath(model)
    if isinstance(model, str) and name.lower() in bundled_models():
        text = files("bplane_models").joinpath(f"{name.lower()}.yaml").read_text("utf-8")
        return replace(read_model(parse_document(text, name)), source=f"bundled as {name.lower()}")
    if not os.path.exists(name) and not os.path.dirname(name):
        advice = "No file has that name either; `bplane models` lists the bundled ones."
        raise InputError(unknown("model", name, bundled_models(), advice))
    return read_model(parse_document(read_text(name), name))
