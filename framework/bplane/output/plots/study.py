"""The picture of a study."""

import os
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bplane.mission.limits import LimitResult
from bplane.mission.study import Study, Variant
from bplane.output.plots.drawing import BLUE, GREY, INK, RED, new_figure, plain, save
from bplane.output.text.sheet import format_count, format_probability
from bplane.output.text.study_sheets import format_amount, has_named_limits

_MOST_PHASE_COLOURS = 10  # as many as the palette has
_MOST_PANELS = 12
_MOST_TICKS = 6
_PANELS_ACROSS = 3
_AXIS_MARGIN = 5  # a factor, on each side of a logarithmic axis
_COLOURS = {"over": RED, "unknown": GREY}


def plot_study(study: Study, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw each variant against each limit.

    Without a list of limits, it draws the probability of a loss and each phase's share of it.

    Args:
        study: The output of `run_study`.
        path: Where to save it, in the format that its suffix names. None saves nothing.

    Returns:
        The matplotlib figure.

    Raises:
        OptionError: If no picture can be saved under `path`.

    Example:
        >>> study = {"model": "cubesat-3u", "limit": 0.5, "phases": [{"years": 1}]}
        >>> bplane.plot_study(bplane.run_study(study)).axes[0].get_xlabel()
        'Probability of a loss; the dashed line is the limit of 0.5'
    """
    if has_named_limits(study):
        return save(_by_limit(study), path)
    height_inches = min(2.4 + 0.55 * len(study.variants), 30)
    figure = new_figure(11, height_inches)
    loss_axes, share_axes = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    bottom_up = study.variants[::-1]
    _loss_probabilities(loss_axes, bottom_up, study.limit)
    names = list(dict.fromkeys(name for variant in study.variants for name, _ in variant.phases))
    bars = _phase_shares(share_axes, bottom_up, names)
    listed = names[:_MOST_PHASE_COLOURS]
    figure.legend(
        [bars[name] for name in listed],
        [plain(name, 24) for name in listed],
        loc="outside lower right",
        ncols=5,
        frameon=False,
    )
    figure.suptitle(plain(study.name), weight="bold")
    return save(figure, path)


def _by_limit(study: Study) -> Figure:
    bottom_up = study.variants[::-1]
    by_limit = list(zip(*(variant.limits for variant in bottom_up), strict=True))
    left_out = len(by_limit) - _MOST_PANELS
    title = plain(study.name)
    if left_out > 0:
        by_limit.sort(key=_most_at_fault_first)
        title += f" ({format_count(left_out, 'more limit')} not shown)"
    count = min(len(by_limit), _MOST_PANELS)
    across = min(count, _PANELS_ACROSS)
    down = -(-count // across)
    height_inches = min(0.6 + down * (1.5 + 0.5 * len(bottom_up)), 30)
    figure = new_figure(11, height_inches)
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    for axes, results in zip(panels[:count], by_limit[:count], strict=True):
        _against_a_limit(axes, results)
    for axes in panels[count:]:
        axes.remove()
    panels[0].set_yticks(range(len(bottom_up)), [plain(variant.name, 30) for variant in bottom_up])
    figure.suptitle(title, weight="bold")
    return figure


def _most_at_fault_first(results: Sequence[LimitResult]) -> tuple[bool, bool]:
    verdicts = {each.verdict for each in results}
    return "over" not in verdicts, "unknown" not in verdicts


def _against_a_limit(axes: Axes, results: Sequence[LimitResult]) -> None:
    limit = results[0]
    labels = [format_amount(each, each.value) for each in results]
    verdicts = [each.verdict for each in results]
    _bars(axes, [each.value or 0.0 for each in results], labels, verdicts, limit.limit)
    quantity = {"years": "Years", "hits": "Probability of a hit", "losses": "Probability of a loss"}
    axes.set_xlabel(f"{quantity[limit.counts]}; the dashed line is {limit.limit:g}")
    axes.set_title(plain(limit.name, 36), loc="left")


def _loss_probabilities(axes: Axes, variants: Sequence[Variant], limit: float | None) -> None:
    losses = [variant.loss_probability for variant in variants]
    labels = [format_probability(loss) for loss in losses]
    _bars(axes, losses, labels, [variant.verdict for variant in variants], limit)
    axes.set_xlabel(
        "Probability of a loss" + (f"; the dashed line is the limit of {limit:g}" if limit else "")
    )
    axes.set_yticks(range(len(variants)), [plain(variant.name, 30) for variant in variants])


def _bars(
    axes: Axes,
    values: list[float],
    labels: list[str],
    verdicts: Sequence[str | None],
    limit: float | None,
) -> None:
    """On a logarithmic axis. A value of zero has only its label."""
    positive = [value for value in (*values, limit) if value] or [1.0]
    left, right = min(positive) / _AXIS_MARGIN, max(positive) * _AXIS_MARGIN
    colours = [_COLOURS.get(str(verdict), BLUE) for verdict in verdicts]
    axes.barh(range(len(values)), np.maximum(values, left), height=0.6, color=colours)
    for row, (value, label, verdict) in enumerate(zip(values, labels, verdicts, strict=True)):
        text = f"{label}, {verdict}" if verdict in _COLOURS else label
        clear_of_the_limit = (max(value, limit or left), row)
        axes.annotate(text, clear_of_the_limit, (6, 0), textcoords="offset points", va="center")
    room_for_labels = (right / left) ** 0.45
    axes.set(xscale="log", xlim=(left, right * room_for_labels))
    axes.spines["bottom"].set_bounds(left, right)
    axes.spines[["top", "right"]].set_visible(False)
    decades = 10.0 ** np.arange(np.ceil(np.log10(left)), np.log10(right))
    axes.set_xticks(decades[:: 1 + len(decades) // _MOST_TICKS])
    axes.minorticks_off()
    if limit:
        axes.axvline(limit, color=INK, linestyle="--", zorder=2)


def _phase_shares(
    axes: Axes, variants: Sequence[Variant], names: list[str]
) -> dict[str, Rectangle]:
    """Stack each phase's share of the expected losses, and give one bar of each name."""
    bars = {}
    for row, variant in enumerate(variants):
        expected = np.array([rate.loss_rate_per_year * rate.years for _, rate in variant.phases])
        shares = 100 * expected / (expected.sum() or 1)
        starts = np.cumsum(shares) - shares
        for (name, _), share, start in zip(variant.phases, shares, starts, strict=True):
            colour = colormaps["tab10"](names.index(name) % _MOST_PHASE_COLOURS)
            (bar,) = axes.barh(row, share, height=0.6, left=start, color=colour, ec="white")
            bars[name] = bar
    axes.set(xlim=(0, 100), xlabel="Each phase's share (%)")
    return bars
