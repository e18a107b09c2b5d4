"""The picture of what could change a verdict."""

import os
import textwrap

from matplotlib.figure import Figure

from bplane.avoidance.sensitivity import Sensitivity
from bplane.core.arrays import TINY
from bplane.output.plots.drawing import BLUE, GREY, INK, RED, new_figure, plain, save

_AMBER = "#b7791f"
_DECADES_BELOW = 4  # the threshold to watch, or Pc if lower, down to which a bar is drawn
_MARGIN = 2.5


def plot_sensitivity(found: Sensitivity, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the range of Pc under each uncertainty as a bar, against the thresholds.

    Args:
        found: The output of `sensitivity`.
        path: A file to save it in, such as a .png, .svg or .pdf.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: If the name is not that of a picture.
        InputError: If the file cannot be written.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> result = bplane.collision_probability(alert, hbr=20)
        >>> figure = bplane.plot_sensitivity(bplane.sensitivity(result))
    """
    act, watch = found.thresholds
    floor = max(min(watch, found.pc or watch) / 10**_DECADES_BELOW, TINY)
    left = max(min(watch, found.pc, *(each.low for each in found.doubts)), floor) / _MARGIN
    right = max(act, found.pc, *(each.high for each in found.doubts)) * _MARGIN

    figure = new_figure(10, 1.9 + 0.55 * len(found.doubts))
    axes = figure.add_subplot(xscale="log", xlim=(left, right), xlabel="Pc")
    axes.axvspan(watch, act, color=_AMBER, alpha=0.09, linewidth=0)
    axes.axvspan(act, right, color=RED, alpha=0.09, linewidth=0)
    for row, doubt in enumerate(found.doubts):
        moves_it = {doubt.verdict_low, doubt.verdict_high} != {found.verdict}
        colour = BLUE if moves_it else "#9aa5b1"
        low, high = max(doubt.low, left), max(doubt.high, left)
        axes.barh(row, high - low, 0.5, low, color=colour, edgecolor=colour, linewidth=2, zorder=2)
        if doubt.low < left:
            axes.plot(left, row, "<", color=colour, markersize=13, clip_on=False)
    labels = [f"{each.name}\n{plain(each.tried, 44)}" for each in found.doubts]
    axes.set_yticks(range(len(labels)), labels, fontsize=9)
    axes.set_ylim(len(labels) - 0.5, -0.5)

    axes.axvline(max(found.pc, left), color=INK, label=f"Pc {found.pc:.1e}", zorder=3)
    if found.pc_nominal != found.pc:
        label = f"nominal {found.pc_nominal:.1e}"
        axes.axvline(max(found.pc_nominal, left), color=GREY, linestyle=":", label=label, zorder=3)
    axes.axvline(watch, color=_AMBER, linestyle="--", label=f"watch at {watch:g}")
    axes.axvline(act, color=RED, linestyle="--", label=f"act at {act:g}")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, fontsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle("What could change the verdict", x=0.01, ha="left", fontweight="bold")
    figure.supxlabel(textwrap.fill(found.message, 125), x=0.01, ha="left", fontsize=10)
    return save(figure, path)
