"""The picture of a model from three sides."""

import os
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from bplane.core.arrays import Floats
from bplane.geometry.area import cross_section
from bplane.geometry.depth import front_to_back
from bplane.geometry.view import collision_region
from bplane.model.loading import ModelLike, load_model
from bplane.model.model import Model
from bplane.output.plots.drawing import INK, draw_region, new_figure, plain, save
from bplane.output.text.sheet import format_number


class _View(NamedTuple):
    """The direction of view, and those that run right and up the page, in the body frame."""

    title: str
    direction: tuple[int, int, int]
    right: tuple[int, int, int]
    up: tuple[int, int, int]


_VIEWS = (
    _View("From ahead", direction=(-1, 0, 0), right=(0, -1, 0), up=(0, 0, -1)),
    _View("From starboard", direction=(0, -1, 0), right=(1, 0, 0), up=(0, 0, -1)),
    _View("From below", direction=(0, 0, -1), right=(0, -1, 0), up=(1, 0, 0)),
)
_HALF_FRAME = 0.54  # of the model's size, which leaves a margin of 4% on each side
_MOST_SHRINKING = 10  # a view that is smaller than the model by more than this gets its own scale
_OUTLINE_RTOL = 1e-2  # enough for the eye


def plot_model(model: ModelLike, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw a model along each of its axes, with each silhouette's area in m².

    Args:
        model: A `Model`, a bundled model's name, or a file.
        path: Where to save it, in the format that its suffix names. None saves nothing.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If the model cannot be read.
        OptionError: If no picture can be saved under `path`.

    Example:
        >>> box = bplane.build_model({"parts": [{"shape": "cuboid", "size": [1, 2, 3]}]})
        >>> [axes.get_title() for axes in bplane.plot_model(box).axes]
        ['From ahead: 6 m²', 'From starboard: 3 m²', 'From below: 2 m²']
    """
    model = load_model(model)
    palette = colormaps["Set2"]
    shapes = dict.fromkeys(part.shape for part in model.parts)
    colours: dict[str, ColorType] = {
        shape: palette(index % palette.N) for index, shape in enumerate(shapes)
    }
    reach_m = model.solid.reach(np.vstack([np.eye(3), -np.eye(3)])).max(axis=0)
    middle_m = (reach_m[:3] - reach_m[3:]) / 2

    figure = new_figure(13, 5.1)
    for axes, view in zip(figure.subplots(1, 3), _VIEWS, strict=True):
        _draw_view(axes, model, view, middle_m, colours)
    figure.suptitle(plain(model.name), fontweight="bold")
    handles = [
        Patch(facecolor=colour, edgecolor=INK, label=plain(shape))
        for shape, colour in colours.items()
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=9, frameon=False)
    return save(figure, path)


def _draw_view(
    axes: Axes, model: Model, view: _View, middle_m: Floats, colours: dict[str, ColorType]
) -> None:
    # The ticks are body coordinates, so the parts are drawn along the positive axes.
    basis = np.abs(np.array([view.right, view.up], dtype=np.float64))
    half_m = _half_frame_m(model, basis)
    region = collision_region(model, 0.0, basis, basis, rtol=_OUTLINE_RTOL)
    direction = np.array(view.direction, dtype=np.float64)
    for part in front_to_back(model.solid, direction, 0.0)[::-1]:
        colour = colours[model.parts[part].shape]
        draw_region(axes, region.part(part), half_m, facecolor=colour, edgecolor=INK, lw=0.5)
    axes.plot(0, 0, "+", color="crimson", markersize=9)

    # A body axis that points left or down has its limits reversed.
    x, y = basis @ middle_m
    to_right = half_m * sum(view.right)
    to_top = half_m * sum(view.up)
    x_label, y_label = (f"{'XYZ'[row.argmax()]} (m)" for row in basis)
    axes.set(xlim=(x - to_right, x + to_right), ylim=(y - to_top, y + to_top), aspect="equal")
    area = format_number(cross_section(model, view.direction))
    axes.set(xlabel=x_label, ylabel=y_label, title=f"{view.title}: {area} m²")


def _half_frame_m(model: Model, basis: Floats) -> float:
    """Half the width of a view. All share one scale, unless that would make this one a speck."""
    size_m = max(model.size_m)
    seen_m = float((basis @ model.size_m).max())
    if 0 < seen_m < size_m / _MOST_SHRINKING:
        size_m = seen_m
    return _HALF_FRAME * size_m or 1.0
