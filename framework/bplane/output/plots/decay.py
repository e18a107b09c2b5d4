"""The picture of an orbit's decay."""

import os

import numpy as np
from matplotlib.figure import Figure

from bplane.mission.decay import Decay
from bplane.orbits.constants import DAYS_A_YEAR
from bplane.output.plots.drawing import BLUE, GREY, new_figure, plain, save
from bplane.output.text.sheet import format_duration


def plot_decay(decay: Decay, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the height against time, from each starting year.

    Args:
        decay: The output of `orbit_decay`.
        path: Where to save it, in the format that its suffix names. None saves nothing.

    Returns:
        The matplotlib figure.

    Raises:
        OptionError: If no picture can be saved under `path`.

    Example:
        >>> decay = bplane.orbit_decay("cubesat-3u", altitude=450, inclination=98)
        >>> bplane.plot_decay(decay).axes[0].get_ylabel()
        'Altitude (km)'
    """
    figure = new_figure(9, 5)
    axes = figure.subplots()
    scale, unit = (DAYS_A_YEAR, "Days") if decay.longest_years < 0.5 else (1.0, "Years")
    order = np.argsort(decay.by_start["lifetime_years"]).tolist()
    median = decay.descents[order.pop(len(order) // 2)]
    is_eccentric = median["apogee_km"][0] > median["perigee_km"][0]
    heights = ("apogee_km", "perigee_km") if is_eccentric else ("apogee_km",)

    for number, index in enumerate(order):
        descent = decay.descents[index]
        for name in heights:
            label = "Other starting years" if (number, name) == (0, "apogee_km") else None
            times = scale * np.array(descent["years"])
            axes.plot(times, descent[name], color=GREY, linewidth=0.7, alpha=0.6, label=label)
    for name, style in zip(heights, ("-", "--"), strict=False):
        label = name.removesuffix("_km").capitalize() if is_eccentric else "The median"
        times = scale * np.array(median["years"])
        axes.plot(times, median[name], style, color=BLUE, linewidth=2.2, label=label)
    if order or is_eccentric:
        axes.legend(frameon=False, loc="lower left")
    axes.set(xlabel=unit, ylabel="Altitude (km)", xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)
    title = f"{plain(decay.name)} re-enters after {format_duration(decay.lifetime_years)}"
    figure.suptitle(title, weight="bold")
    return save(figure, path)
