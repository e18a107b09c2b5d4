"""The picture of a b-plane."""

import math
import os

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import PercentFormatter

from bplane.assessment.result import Result
from bplane.core.arrays import Floats
from bplane.dynamics.coppola import PcRateProfile
from bplane.integrals.gaussian import Gaussian
from bplane.output.plots.drawing import BLUE, GREY, INK, draw_region, new_figure, plain, save
from bplane.output.text.pc_figures import pc_in_a_line
from bplane.output.text.sheet import format_number

_SIGMAS = ((1, "-"), (2, "--"), (3, ":"))
_SCALES_APART = 4.0  # beyond this ratio of sizes, one view cannot show both
_MOST_GAUSSIANS = 50
_POINTS_ON_AN_ARC = 400
_WIDTH = 1.55  # of the main view, in heights: the inset stands beside the vehicle


def plot_encounter(result: Result, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw the parts by their share of the risk, the sphere, and the miss with its sigma ellipses.

    The view is the secondary's as it arrives, with the body's −Z upward. An inset shows whichever
    of the vehicle and the uncertainty is on another scale. A long encounter also gets its rate
    against time.

    Args:
        result: The output of `collision_probability`.
        path: A file to save it in, such as a .png, .svg or .pdf.

    Returns:
        A matplotlib figure, with its axes in metres.

    Raises:
        OptionError: If the name is not that of a picture.
        InputError: If the file cannot be written.

    Example:
        >>> (alert,) = bplane.read_conjunctions("examples/alert.cdm")
        >>> figure = bplane.plot_encounter(bplane.collision_probability(alert, "terra"), "pc.png")
    """
    gaussian = result.view.gaussian
    radius = result.sphere_radius_m
    body = np.array([[-radius, -radius], [radius, radius]])
    spread = 3 * np.sqrt(np.diag(gaussian.covariance))
    cloud = np.array([gaussian.mean - spread, gaussian.mean + spread])
    both = np.array([np.minimum(body[0], cloud[0]), np.maximum(body[1], cloud[1])])
    main = both
    inset = None
    caption = ""
    if _size(both) > _SCALES_APART * _size(body):
        main = body
        inset = both
        caption = "The whole encounter"
    elif _size(both) > 3 * _SCALES_APART * _size(cloud):
        inset = cloud
        caption = "Near the miss"

    shares = np.array([part.share for part in result.parts])
    shares = shares / shares.sum() if shares.any() else shares
    colours = ScalarMappable(Normalize(0, shares.max() or 1), colormaps["YlOrRd"])
    profile = result.view.rate_profile
    figure = new_figure(10, 9 if profile else 6.6)
    if profile:
        axes, below = figure.subplots(2, height_ratios=(3, 1))
        _draw_profile(below, profile)
    else:
        axes = figure.add_subplot()
    _draw(axes, result, colours.to_rgba(shares), main, _WIDTH, beside=inset is not None)
    axes.set(xlabel="Encounter plane, across (m)", ylabel="Encounter plane, up (m)")
    if inset is not None:
        small = axes.inset_axes((0.705, 0.5, 0.28, 0.28 * _WIDTH))
        _draw(small, result, colours.to_rgba(shares), inset, 1.0)
        small.plot(0, 0, "o", color=INK, markersize=3, zorder=5)
        small.set_title(caption, fontsize=9)
        small.tick_params(labelsize=7)
        small.locator_params(nbins=4)
    if main is body:
        _point_to_miss(axes, gaussian, radius)
    if len(shares) > 1:
        label = "Share of Pc"
        figure.colorbar(colours, ax=axes, label=label, format=PercentFormatter(1, 0), shrink=0.75)
    _explain(figure, axes, result, shares)
    return save(figure, path)


def _draw_profile(axes: Axes, profile: PcRateProfile) -> None:
    """The sphere's rate and cumulative probability; the b-plane above is that of the peak."""
    axes.fill_between(profile.times_s, profile.rates, color=BLUE, alpha=0.35, linewidth=0)
    axes.set(xlabel="Time from TCA (s)", ylim=(0, None))
    axes.set_ylabel("Sphere's Pc rate (1/s)", color=BLUE)
    total = axes.twinx()
    total.plot(profile.times_s, profile.cumulative, color=INK)
    total.set(ylabel="Sphere's cumulative Pc", ylim=(0, None))
    first, last = profile.span_s
    if last > first:
        margin = (last - first) / 2
        axes.set_xlim(
            max(first - margin, profile.times_s[0]), min(last + margin, profile.times_s[-1])
        )


def _size(box: Floats) -> float:
    return float((box[1] - box[0]).max()) or 1.0


def _draw(
    axes: Axes, result: Result, colours: Floats, box: Floats, width: float, beside: bool = False
) -> None:
    projection = result.view.projection
    for part in projection.depth_order()[::-1]:
        style = {
            "facecolor": colours[part],
            "edgecolor": 0.55 * colours[part, :3],
            "linewidth": 0.6,
        }
        draw_region(axes, projection.region.part(part), _size(box), **style)
    axes.add_artist(Circle((0, 0), result.sphere_radius_m, fill=False, color=GREY, linewidth=1.2))
    middle = box.mean(axis=0)
    x, y = middle
    half = 0.54 * _size(box)
    left = x - half * (1 if beside else width)
    for gaussian in result.view.gaussians[:_MOST_GAUSSIANS]:
        _draw_gaussian(axes, gaussian, middle, reach=3 * half * width)
    axes.set(xlim=(left, left + 2 * half * width), ylim=(y - half, y + half), aspect="equal")


def _draw_gaussian(axes: Axes, gaussian: Gaussian, middle: Floats, reach: float) -> None:
    """Only the arcs within reach of the view's middle are drawn.

    matplotlib dashes a whole path before it clips it, which takes minutes for a huge ellipse.
    """
    middle_along, _ = gaussian.axes @ (middle - gaussian.mean)
    for sigmas, line in _SIGMAS:
        major = sigmas * gaussian.sigma_major
        minor = sigmas * gaussian.sigma_minor
        ends = np.clip(np.array([middle_along - reach, middle_along + reach]) / major, -1, 1)
        angles = np.linspace(math.acos(ends[0]), math.acos(ends[1]), _POINTS_ON_AN_ARC)
        for side in (1, -1):
            on_axes = np.column_stack([major * np.cos(angles), side * minor * np.sin(angles)])
            points = gaussian.mean + on_axes @ gaussian.axes
            points[np.hypot(*(points - middle).T) > 2 * reach] = np.nan
            axes.plot(*points.T, color=BLUE, linestyle=line, linewidth=1)
    axes.plot(*gaussian.mean, "+", color=BLUE, markersize=11, markeredgewidth=1.8)


def _point_to_miss(axes: Axes, gaussian: Gaussian, radius: float) -> None:
    """An arrow toward a miss that is out of view."""
    distance = math.hypot(gaussian.x, gaussian.y)
    if distance > 1.08 * radius:
        x, y = gaussian.mean / distance * radius
        arrow = {"arrowstyle": "-|>", "color": BLUE, "linewidth": 1.5}
        axes.annotate("", (1.07 * x, 1.07 * y), (0.9 * x, 0.9 * y), arrowprops=arrow)


def _explain(figure: Figure, axes: Axes, result: Result, shares: Floats) -> None:
    sphere = (
        f"Hard-body radius {format_number(result.sphere_radius_m)} m: Pc {result.pc_sphere:.2e}"
    )
    miss = f"Miss distance {format_number(result.miss_m)} m"
    handles = [
        Line2D([], [], color=GREY, label=sphere),
        Line2D([], [], color=BLUE, marker="+", markersize=10, ls="", label=miss),
        *(Line2D([], [], color=BLUE, ls=line, label=f"{sigmas}σ") for sigmas, line in _SIGMAS),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    heading = plain(result.name or result.source or "Encounter")
    if result.problem.tumbles:
        heading += ", tumbling: one attitude of typical risk"
    elif result.problem.is_uncertain:
        heading += ", drawn in the nominal pose"
    pc = pc_in_a_line(result)
    axes.set_title(f"{heading}\nPc {pc}; verdict: {result.verdict}", loc="left")
    riskiest = [part for part in np.argsort(-shares)[:4] if shares[part] >= 0.005]
    if len(shares) > 1 and riskiest:
        lines = [f"{plain(result.parts[part].name, 32)}  {shares[part]:.0%}" for part in riskiest]
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        label = axes.text(0.985, 0.025, "\n".join(lines), transform=axes.transAxes, bbox=box)
        label.set(fontsize=9, color=INK, ha="right", va="bottom")
