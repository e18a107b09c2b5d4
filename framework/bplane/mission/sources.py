"""The plugins that supply a flux, and the choice of one for each name or file."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bplane.core import registry
from bplane.core.registry import extension_point
from bplane.errors import InputError, OptionError, quoted, unknown
from bplane.io.text import read_text
from bplane.mission.flux import Flux

FluxLike = Flux | str | os.PathLike[str]
File = tuple[str, str]  # its text and its name


@dataclass(frozen=True)
class Site:
    """Where a flux is wanted, and what the user said of the particles. What was not said is None.

    For an eccentric orbit or a descent, a source that uses `altitude` is read at several.

    Attributes:
        altitude: The vehicle's height above the equator's radius, in km.
        inclination: The orbit's inclination, in degrees.
        shell: How far either side of that height objects are counted, in km.
        secondary_radius: The radius of objects of unstated size, in metres.
        min_diameter: The smallest diameter that counts, in metres. bplane cuts any flux there.
        horizontal_km_s: The vehicle's level speed there, or None on a circular orbit.
        radial_km_s: The speed at which it climbs or falls there, each for half of the time.
        least_harmful_m: A diameter below which no particle of up to 4 g/cm³ can pierce its walls,
            if it has any.
    """

    altitude: float | None = None
    inclination: float | None = None
    shell: float | None = None
    secondary_radius: float | None = None
    min_diameter: float | None = None
    horizontal_km_s: float | None = field(default=None, kw_only=True)
    radial_km_s: float = field(default=0.0, kw_only=True)
    least_harmful_m: float | None = field(default=None, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class FluxSource:
    """A plugin that supplies a flux: a file format, or a model that needs no file.

    Attributes:
        name: What `bplane plugins` lists. For a model, it is also what `flux` takes.
        summary: One line for that list.
        read: Makes the flux from a file's text, the file's name and the `Site`. It raises
            `InputError` for a faulty file. A model gets an empty text.
        recognises: Says whether a text is in this format. None for a model.
        uses: The fields of the `Site` that `read` heeds. To set `altitude`, `inclination`,
            `shell` or `secondary_radius` is an error if no source heeds it.
        priority: Of the sources that recognise a text, the highest reads it.
        read_together: For a format whose files must be merged. It is called in place of `read`,
            with the text and the name of every such file and the `Site`, and returns fluxes.
        in_folder: The paths of this format's files within a folder that may be given for them.
    """

    name: str
    summary: str
    read: Callable[[str, str, Site], Flux]
    recognises: Callable[[str], object] | None = None
    uses: tuple[str, ...] = ()
    priority: int = 0
    read_together: Callable[[Sequence[File], Site], Sequence[Flux]] | None = None
    in_folder: tuple[str, ...] = ()


@extension_point
def bplane_flux_sources() -> Iterable[FluxSource]:
    """Return readers and models of debris and meteoroid flux."""
    return ()


class Opened(NamedTuple):
    """A source with its files, ready to be read for any site."""

    source: FluxSource
    files: tuple[File, ...]

    def read(self, site: Site) -> list[Flux]:
        if self.source.read_together:
            return list(self.source.read_together(self.files, site))
        return [self.source.read(text, name, site) for text, name in self.files]


def open_sources(given: Sequence[FluxLike]) -> list[Opened | Flux]:
    """Each flux as it was given, or its source. Files that are read together come as one."""
    opened: list[Opened | Flux] = []
    place_of: dict[str, int] = {}  # of each source that reads its files together
    for each in given:
        if isinstance(each, Flux):
            opened.append(each)
            continue
        for source, file in _sources_of(each):
            place = len(opened)
            if source.read_together:
                place = place_of.setdefault(source.name, place)
            if place == len(opened):
                opened.append(Opened(source, (file,)))
            else:
                earlier = opened[place]
                assert isinstance(earlier, Opened)
                opened[place] = Opened(source, (*earlier.files, file))
    return opened


def built_in_fluxes() -> dict[str, FluxSource]:
    """The sources that need no file."""
    sources = bplane_flux_sources.provided()
    return {name: source for name, source in sources.items() if not source.recognises}


def _sources_of(given: object) -> list[tuple[FluxSource, File]]:
    """The source that reads a name, a file or each file of a folder."""
    if not isinstance(given, str | os.PathLike):
        raise OptionError(f"a flux is a Flux, a built-in name or a path, not {quoted(given)}")
    name = os.fspath(given)
    built_in = built_in_fluxes()
    if isinstance(given, str):
        plain_name = given.lower().replace("ü", "u")  # "Grün" is "grun"
        if plain_name in built_in:
            return [(built_in[plain_name], ("", name))]
    if name.isalpha() and not os.path.exists(name):
        raise InputError(unknown("flux", name, built_in, "No file has that name either."))
    return [_source_of_file(path) for path in _known_files_in(name) or [name]]


def _known_files_in(folder: str) -> list[str]:
    """The files that some source looks for in a folder, whatever the case of their names."""
    if not os.path.isdir(folder):
        return []
    found = []
    for source in bplane_flux_sources.provided().values():
        for path in source.in_folder:
            any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in path)
            found += sorted(map(str, Path(folder).glob(any_case)))
    return found


def _source_of_file(name: str) -> tuple[FluxSource, File]:
    text = read_text(name)
    for source in bplane_flux_sources.provided().values():
        if registry.recognises(source, text):
            return source, (text, name)
    raise InputError("this is no flux or catalogue in a format that `bplane plugins` lists", name)
