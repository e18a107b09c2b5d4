"""What the pictures share: the figure, shapely regions as patches, and saving."""

import io
import os
import warnings
from pathlib import Path
from typing import IO, Any

import shapely
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from bplane.geometry.region import Region
from bplane.geometry.silhouette import Silhouette
from bplane.io.files import check_output, replacing
from bplane.io.text import printable

INK = "#222831"
BLUE = "#1f6fb2"
GREY = "#6b7280"
RED = "#c0392b"

_SIDES = 96  # to a full turn of a curve
_DOTS_PER_INCH = 130
_SPECK = 0.004  # of the picture's size: a smaller part is marked with a dot
_HAIR = 1e-6  # of the picture's size: enough to give a part seen edge-on an outline


class _NotebookFigure(Figure):
    """A figure that a notebook displays. A plain one is displayed only once pyplot has drawn."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        render(self, picture)
        return picture.getvalue()


def new_figure(width_inches: float, height_inches: float) -> Figure:
    """An empty figure. It is made without pyplot, which would keep it and need a backend."""
    return _NotebookFigure(figsize=(width_inches, height_inches), layout="constrained")


def draw_region(axes: Axes, region: Region, size_m: float, **style: Any) -> None:
    """Fill a region, holes and all. One with no area is drawn as a line, a tiny one as a dot."""
    shape = region.polygon(sides=_SIDES)
    if shape.is_empty:
        shape = Region(region.primary, Silhouette.disk(_HAIR * size_m)).polygon(sides=_SIDES)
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
    if len(text) > longest:
        text = f"{text[: longest - 1]}…"
    return text.replace("$", r"\$")


def check_picture_path(path: str | os.PathLike[str]) -> None:
    """Refuse a name that no picture can be saved under, before any work is done."""
    others = (f".{suffix}" for suffix in FigureCanvasBase.get_supported_filetypes())
    check_output(path, "a picture", (".png", ".svg", ".pdf", *others))


def label_the_sky(axes: Axes) -> None:
    """Name the directions on a map of azimuth and elevation."""
    axes.set_xticks(
        [-180, -90, 0, 90, 180], ["aft", "port\n−90°", "ahead\n0°", "starboard\n90°", "aft"]
    )
    axes.set_yticks([-90, -45, 0, 45, 90], ["nadir", "−45°", "level", "45°", "zenith"])


def render(figure: Figure, target: Path | IO[bytes]) -> None:
    """Draw a figure into a file; into an open one, as PNG."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
        file_format = None if isinstance(target, Path) else "png"
        figure.savefig(target, format=file_format, dpi=_DOTS_PER_INCH)


def save(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """Write the figure if there is a path, and return it."""
    if path is not None:
        check_picture_path(path)
        with replacing(path) as draft:
            render(figure, draft)
    return figure
