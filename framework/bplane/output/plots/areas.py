"""The map of a model's cross-section over all directions."""

import os

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from bplane.geometry.area import area_map
from bplane.model.bodies import as_body
from bplane.model.loading import ModelLike, load_model
from bplane.output.plots.drawing import INK, label_the_sky, new_figure, plain, save
from bplane.output.text.sheet import format_number


def plot_areas(
    model: ModelLike,
    path: str | os.PathLike[str] | None = None,
    secondary: ModelLike | float = 0.0,
    *,
    ypr: ArrayLike | None = None,
    secondary_ypr: ArrayLike | None = None,
) -> Figure:
    """Draw the cross-section against the direction in LVLH that the secondary comes from.

    Args:
        model: The vehicle: a `Model`, a bundled model's name, or a file.
        path: Where to save it, in the format that its suffix names. None saves nothing.
        secondary: The other object: a model, or a radius in metres.
        ypr: The vehicle's yaw, pitch and roll from LVLH, in degrees.
        secondary_ypr: The same for a secondary that is a model.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If a model cannot be read.
        OptionError: If an angle is not finite, or no picture can be saved under `path`.

    Example:
        >>> plate = bplane.build_model({"parts": [{"shape": "plate", "size": [2, 3]}]})
        >>> figure = bplane.plot_areas(plate)
        >>> figure.legends[0].get_texts()[1].get_text()
        'Most on this grid: 6 m²'
    """
    model = load_model(model)
    azimuths, elevations, areas = area_map(model, as_body(secondary), ypr, secondary_ypr)
    figure = new_figure(10, 5.2)
    axes = figure.add_subplot()
    shading = axes.pcolormesh(
        azimuths, elevations, areas, shading="gouraud", vmin=0, rasterized=True
    )
    figure.colorbar(shading, label="Cross-section (m²)", shrink=0.8)
    for name, marker, index in (("Least", "v", areas.argmin()), ("Most", "^", areas.argmax())):
        row, column = np.unravel_index(index, areas.shape)
        axes.plot(
            azimuths[column],
            elevations[row],
            marker,
            label=f"{name} on this grid: {format_number(areas[row, column])} m²",
            markersize=9,
            markerfacecolor="white",
            markeredgecolor=INK,
            clip_on=False,
        )
    label_the_sky(axes)
    axes.set(aspect="equal", xlabel="Azimuth of the secondary's approach", ylabel="Elevation")
    axes.set_title(plain(model.name), loc="left")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return save(figure, path)
