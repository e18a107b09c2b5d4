"""Files to start from: the examples, and a new plugin's package from this folder's templates."""

import os
import re
import shutil
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import jinja2

from bplane.attitude.reading import bplane_attitude_readers
from bplane.conjunction.reading import bplane_readers
from bplane.core.registry import ExtensionPoint
from bplane.errors import InputError, OptionError, quoted, unknown
from bplane.integrals.integrator import bplane_integrators
from bplane.io.files import unwritable
from bplane.mission.ballistics import bplane_ballistic_limits
from bplane.mission.sources import bplane_flux_sources
from bplane.model.shape import bplane_shapes
from bplane.orbits.ephemeris_format import bplane_ephemeris_readers

_KINDS: dict[str, ExtensionPoint[Any]] = {
    "shape": bplane_shapes,
    "integrator": bplane_integrators,
    "reader": bplane_readers,
    "attitude": bplane_attitude_readers,
    "ephemeris": bplane_ephemeris_readers,
    "flux": bplane_flux_sources,
    "ballistic": bplane_ballistic_limits,
}
_NAME = re.compile(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*")
_LONGEST_NAME = 40


def write_plugin(name: str, kind: str = "shape") -> Path:
    """Write an installable package, with a plugin that works and its tests. Returns its folder."""
    name, kind = name.lower(), kind.lower()
    if kind not in _KINDS:
        raise OptionError(unknown("kind", kind, _KINDS))
    own = name.replace("_", "-").removeprefix("bplane-")
    if not (_NAME.fullmatch(name) and _NAME.fullmatch(own)) or len(name) > _LONGEST_NAME:
        rule = f"up to {_LONGEST_NAME} letters, digits and hyphens"
        rule += ', starting with a letter after any "bplane-"'
        raise OptionError(f"a plugin's name is {rule}, and not {quoted(name)}")
    folder = Path(name)
    _require_absent(folder)
    if name in _KINDS[kind].provided() or own in ("plugins", "models", "examples"):
        raise OptionError(
            f"the name {quoted(name)} is taken, by a plugin of that kind or a package of bplane's"
        )
    module = f"bplane_{own.replace('-', '_')}"
    title = own.title().replace("-", "") + "Shape"
    layout = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{module}.py": f"{kind}.py",
        f"tests/test_{module}.py": f"test_{kind}.py",
    }
    try:
        for target, source in layout.items():
            text = files(__name__).joinpath(f"{source}.jinja").read_text("utf-8")
            template = jinja2.Template(text, keep_trailing_newline=True)
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            filled = template.render(name=name, kind=kind, module=module, title=title)
            (folder / target).write_text(filled, "utf-8")
    except OSError as error:
        raise unwritable(error, folder) from None
    return folder


def write_examples(folder: Path) -> None:
    """Copy the example files into a new folder."""
    _require_absent(folder)
    try:
        with as_file(files("bplane_examples")) as examples:
            ignored = shutil.ignore_patterns("__pycache__", "__init__.py")
            shutil.copytree(examples, folder, ignore=ignored, copy_function=shutil.copyfile)
    except OSError as error:
        raise unwritable(error, folder) from None


def _require_absent(folder: Path) -> None:
    if os.path.lexists(folder):
        raise InputError("this exists already, and was left as it is", str(folder))
