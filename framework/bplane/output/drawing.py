"""What the pictures share: shapely regions as patches, and saving."""

import os
import warnings
from pathlib import Path
from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from bplane.errors import InputError, OptionError, quoted
from bplane.geometry.region import Region
from bplane.geometry.silhouette import Silhouette
from bplane.text import printable

INK = "#222831"
_SPECK = 0.004  # of the picture's size: a smaller part is marked with a dot
_HAIR = 1e-6  # of the picture's size: enough to give a part seen edge-on an outline


def draw_region(axes: Axes, region: Region, size_m: float, **style: Any) -> None:
    """Fill a region, holes and all. One with no area is drawn as a line, a tiny one as a dot."""
    shape = region.polygon(sides=96)
    if shape.is_empty:
        shape = Region(region.primary, Silhouette.disk(_HAIR * size_m)).polygon(sides=96)
    left, bottom, right, top = shape.bounds
    if max(right - left, top - bottom) < _SPECK * size_m:
        colours = {"markerfacecolor": style["facecolor"], "markeredgecolor": style["edgecolor"]}
        axes.plot((left + right) / 2, (bottom + top) / 2, "o", markersize=4, **colours)
    rings = shapely.get_rings(shapely.get_parts(shape))
    outlines = [Outline(shapely.get_coordinates(ring), closed=True) for ring in rings]
    axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), **style))


def plain(text: str, longest: int = 70) -> str:
    """Users' text for a label: not too long, and never read as mathematics."""
    text = printable(text)
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def check_picture_path(path: str | os.PathLike[str]) -> None:
    """Refuse a name that no picture can be saved under, before any work is done."""
    suffix = Path(path).suffix.lower()
    if suffix[1:] not in FigureCanvasBase.get_supported_filetypes():
        raise OptionError(f"{quoted(path)} does not name a picture: end it in .png, .svg or .pdf")
    if not Path(path).parent.is_dir():
        raise OptionError(f"there is no folder {quoted(Path(path).parent)} for the picture")


def save(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """Write the figure if there is a path, and return it."""
    if path is not None:
        check_picture_path(path)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
                figure.savefig(path, dpi=130)
        except OSError as error:
            raise InputError(f"cannot write the picture: {error.strerror}", str(path)) from None
    return figure
