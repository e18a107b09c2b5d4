"""The picture of a rate."""

import os
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bplane.mission.risk import Columns, Rate
from bplane.output.plots.drawing import BLUE, INK, RED, label_the_sky, new_figure, plain, save
from bplane.output.text.sheet import format_number

_MOST_PARTS = 12
_FEW_SIZES = 20  # fewer than this are each marked
_FEW_DIRECTIONS = 100  # fewer than this get larger dots


def plot_rate(rate: Rate, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the hits by size, by part and by direction, and a population's flux by latitude.

    Args:
        rate: The output of `hit_rate`.
        path: Where to save it, in the format that its suffix names. None saves nothing.

    Returns:
        The matplotlib figure.

    Raises:
        OptionError: If no picture can be saved under `path`.

    Example:
        >>> parts = [{"shape": "cuboid", "size": [2, 2, 2]}]
        >>> cube = bplane.build_model({"name": "Cube", "parts": parts})
        >>> dust = bplane.Flux([0.01], diameter_m=[0], azimuth_deg=[0], elevation_deg=[0])
        >>> bplane.plot_rate(bplane.hit_rate(cube, dust)).get_suptitle()
        'Cube: 0.04 hits a year'
    """
    figure = new_figure(11, 8)
    layout: Any = [["size", "part"], ["sky", "latitude" if rate.by_latitude else "sky"]]
    axes = figure.subplot_mosaic(layout)
    shows_losses = rate.loss_rate_per_year != rate.rate_per_year
    if rate.rate_per_year:
        _by_size(axes["size"], rate, shows_losses)
        _by_part(axes["part"], rate, shows_losses)
        _by_direction(figure, axes["sky"], rate.by_direction)
    if rate.by_latitude:
        _by_latitude(axes["latitude"], rate.by_latitude)
    title = f"{plain(rate.name)}: {format_number(rate.rate_per_year)} hits a year"
    if shows_losses:
        title += f", {format_number(rate.loss_rate_per_year)} losses"
    figure.suptitle(title, weight="bold")
    return save(figure, path)


def _by_size(axes: Axes, rate: Rate, shows_losses: bool) -> None:
    sizes = np.array(rate.by_size["diameter_m"])
    marker = "o" if len(sizes) < _FEW_SIZES else ""

    def draw(column: str, label: str, colour: str) -> None:
        cumulative = np.cumsum(rate.by_size[column][::-1])[::-1]
        shown = cumulative > 0
        axes.plot(sizes[shown], cumulative[shown], marker=marker, color=colour, label=label)

    draw("rate_per_year", "Hits", BLUE)
    if shows_losses:
        draw("loss_rate_per_year", "Losses", RED)
        axes.legend(frameon=False)
    axes.set(xscale="log" if sizes[0] else "linear", yscale="log", xlabel="Diameter (m)")
    axes.set_ylabel("Number a year, of this diameter or larger")
    axes.set_title("By size", loc="left")
    axes.grid(alpha=0.3)


def _by_part(axes: Axes, rate: Rate, shows_losses: bool) -> None:
    by_risk = sorted(rate.parts, key=lambda part: (part.loss_rate_per_year, part.rate_per_year))
    parts = by_risk[-_MOST_PARTS:]
    rows = np.arange(len(parts))
    hits = [100 * part.rate_per_year / rate.rate_per_year for part in parts]
    if shows_losses:
        losses = [100 * part.loss_rate_per_year / (rate.loss_rate_per_year or 1) for part in parts]
        axes.barh(rows + 0.2, hits, height=0.4, color=BLUE)
        axes.barh(rows - 0.2, losses, height=0.4, color=RED)
        axes.set_xlabel("Share of the hits, and of the losses (%)")
    else:
        axes.barh(rows, hits, height=0.7, color=BLUE)
        axes.set_xlabel("Share of the hits (%)")
    axes.set_yticks(rows, [plain(part.name, 30) for part in parts])
    axes.set_title("By part", loc="left")


def _by_direction(figure: Figure, axes: Axes, directions: Columns) -> None:
    hits = np.array(directions["rate_per_year"])
    shares = 100 * hits / hits.sum()
    largest_dot = 260 if len(hits) < _FEW_DIRECTIONS else 60  # in points²
    dot_sizes = 4 + largest_dot * shares / shares.max()
    order = np.argsort(hits)  # the largest go on top
    dots = axes.scatter(
        np.array(directions["azimuth_deg"])[order],
        np.array(directions["elevation_deg"])[order],
        s=dot_sizes[order],
        c=shares[order],
        cmap="YlOrRd",
        vmin=0,
        edgecolors=INK,
        linewidths=0.2,
    )
    figure.colorbar(dots, ax=axes, label="Share of the hits (%)", shrink=0.8)
    label_the_sky(axes)
    axes.set(xlim=(-180, 180), ylim=(-90, 90), xlabel="Azimuth that particles come from")
    axes.set_title("By direction", loc="left")


def _by_latitude(axes: Axes, bands: Columns) -> None:
    width_deg = 90 / len(bands["latitude_deg"])
    axes.bar(bands["latitude_deg"], bands["flux_per_m2_year"], width_deg, color=BLUE)
    axes.set(xlim=(0, 90), xlabel="Latitude, north or south (°)")
    axes.set_ylabel(f"Flux in each {width_deg:g}° (1/m² a year)")
    axes.set_title("By latitude", loc="left")
