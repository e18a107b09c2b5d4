"""The pictures of a burn, of a safe distance, and of an event's updates."""

import math
import os
import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from bplane.assessment.result import Result
from bplane.avoidance.burn_map import map_burns
from bplane.avoidance.maneuver import Burn
from bplane.avoidance.safe_distance import SafeDistance, is_found
from bplane.output.plots.drawing import BLUE, GREY, INK, RED, draw_region, new_figure, plain, save
from bplane.output.text.sheet import format_number

_PURPLE = "#6d3fb0"  # that of an unknown verdict in the report
_DECADES_BELOW = 3  # the target or threshold, down to which Pc is shown


def plot_burn(
    results: Result | Sequence[Result], burn: Burn, path: str | os.PathLike[str] | None = None
) -> Figure:
    """Draw the highest Pc of all the events, against a burn's size and its lead time.

    Args:
        results: The results that were given to `smallest_burn`.
        burn: The output of `smallest_burn`.
        path: A file to save it in, such as a .png, .svg or .pdf.

    Returns:
        A matplotlib figure, in hours and mm/s.

    Raises:
        OptionError: If the name is not that of a picture.
        InputError: If the file cannot be written.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> result = bplane.collision_probability(alert, hbr=20)
        >>> figure = bplane.plot_burn(result, bplane.smallest_burn(result, 1e-6, 3000))
    """
    direction, leads_s, sizes_m_s, pcs = map_burns(results, burn)
    hours = leads_s / 3600
    sizes_mm_s = 1e3 * sizes_m_s
    target = math.log10(burn.target)
    logs = np.log10(np.maximum(pcs, burn.target / 10**_DECADES_BELOW))
    lowest_level = math.floor(2 * target) / 2 - _DECADES_BELOW
    levels = np.arange(lowest_level, max(logs.max(), target) + 0.6, 0.5)

    figure = new_figure(10, 5.4)
    axes = figure.add_subplot()
    shading = axes.contourf(hours, sizes_mm_s, logs, levels, cmap="YlOrRd")
    bar = figure.colorbar(shading, label="Pc", ticks=levels[levels % 1 == 0], format="1e{x:.0f}")
    if logs.min() < target < logs.max():
        bar.add_lines(axes.contour(hours, sizes_mm_s, logs, [target], colors=INK, linestyles="-"))
    for least_s, most_s in burn.blackouts_s:
        axes.axvspan(
            least_s / 3600, most_s / 3600, facecolor="#ffffff99", edgecolor=GREY, hatch="//"
        )
    axes.set_xlim(hours[0], hours[-1])
    if burn.dv_rtn_m_s is not None:
        size_mm_s = 1e3 * direction @ burn.dv_rtn_m_s
        axes.plot(burn.lead_s / 3600, size_mm_s, "o", color=BLUE, mec="white", ms=10, clip_on=False)
    along = "R {:.2f}, T {:.2f}, N {:.2f}".format(*direction.round(2) + 0.0)
    axes.set(xlabel="Lead time from the burn to TCA (h)", ylabel=f"Burn along {along} (mm/s)")
    legend = f"The line is Pc = {burn.target:g}"
    if len(burn.events) > 1:
        legend += f", for the highest of {len(burn.events)} events"
    if burn.blackouts_s:
        legend += "; the hatched areas are blackouts"
    message = textwrap.fill(burn.message, 100, break_on_hyphens=False)
    axes.set_title(f"{message}\n{legend}", loc="left")
    return save(figure, path)


def plot_safe_distance(
    result: Result, safe: SafeDistance, path: str | os.PathLike[str] | None = None
) -> Figure:
    """Draw the region of the encounter plane where Pc is over the threshold, and the miss.

    Args:
        result: The output of `collision_probability`.
        safe: The output of `safe_distance` for it.
        path: A file to save it in, such as a .png, .svg or .pdf.

    Returns:
        A matplotlib figure of the encounter plane, in metres.

    Raises:
        OptionError: If the name is not that of a picture.
        InputError: If the file cannot be written.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> result = bplane.collision_probability(alert, hbr=20)
        >>> figure = bplane.plot_safe_distance(result, bplane.safe_distance(result))
    """
    figure = new_figure(8, 7)
    axes = figure.add_subplot()
    half = 1.1 * max(safe.distance_m, safe.miss_m, result.sphere_radius_m)
    if safe.contour_m:
        label = f"Pc over {safe.threshold:g}"
        axes.fill(*np.transpose(safe.contour_m), facecolor="#fde3d0", edgecolor=RED, label=label)
    if safe.contour_m and is_found(safe):
        label = f"Safe beyond {format_number(safe.distance_m)} m"
        circle = Circle((0, 0), safe.distance_m, fill=False, color=GREY, ls="--", label=label)
        axes.add_patch(circle)
    projection = result.view.projection
    # A body in another attitude or at another time would be on other axes; its sphere is on any.
    if result.problem.is_long or result.problem.is_averaged or result.worst_ypr:
        draw_region(axes, projection.sphere, 2 * half, facecolor="none", edgecolor=INK, lw=0.6)
    else:
        draw_region(axes, projection.region, 2 * half, facecolor=INK, edgecolor=INK, lw=0.6)
    label = f"Present miss: Pc {safe.pc:.2e}"
    axes.plot(*safe.miss_on_plane_m, "+", color=BLUE, markersize=12, markeredgewidth=2, label=label)
    axes.set(xlim=(-half, half), ylim=(-half, half), aspect="equal")
    axes.set(xlabel="Encounter plane, across (m)", ylabel="Encounter plane, up (m)")
    message = textwrap.fill(safe.message, 72)
    axes.set_title(f"{plain(result.name or result.source)}\n{message}", loc="left")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return save(figure, path)


def plot_trend(made: Sequence[datetime | None], records: Sequence[dict[str, Any]]) -> Figure:
    """Draw Pc over an event's updates, by when each was made, or else by their order."""
    figure = new_figure(9, 3.2)
    axes = figure.add_subplot()
    thresholds = records[-1]["thresholds"]
    floor = min(thresholds) / 10**_DECADES_BELOW
    times: Any = made if all(made) else [str(number + 1) for number in range(len(made))]

    def shown(key: str) -> list[float]:
        return [max(record[key] or 0.0, floor) for record in records]

    if records[-1]["secondary_radius_m"] is not None:
        axes.plot(times, shown("pc_sphere"), "o-", color=GREY, label="Sphere")
    axes.plot(times, shown("pc"), "o-", color=BLUE, label="Pc")
    if any(record["pc_ceiling"] for record in records):
        ceilings = [record["pc_ceiling"] or math.nan for record in records]
        axes.plot(times, ceilings, "v", color=_PURPLE, label="Not trusted:\ncould be this high")
    for threshold in thresholds:
        axes.axhline(threshold, color=RED, linestyle="--", linewidth=1)
    if all(made):
        formatter = ConciseDateFormatter(axes.xaxis.get_major_locator())  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(formatter)
    is_clipped = min(record["pc"] for record in records) < floor
    axes.set(yscale="log", xlabel="Created (UTC)" if all(made) else "Update")
    axes.set_ylabel(f"Pc, shown down to {floor:.0e}" if is_clipped else "Pc")
    figure.legend(loc="outside right upper", frameon=False)
    return figure
