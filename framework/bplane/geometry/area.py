"""Collision cross-sections."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bplane.attitude.sampling import draw_attitudes
from bplane.attitude.search import highest_attitude
from bplane.core.arrays import Floats
from bplane.core.averaging import Draws, sample_mean
from bplane.core.directions import plane_basis
from bplane.core.rotations import coming_from, from_ypr
from bplane.core.validation import as_finite_array
from bplane.errors import OptionError
from bplane.geometry.tumbling import closed_form_area
from bplane.geometry.view import collision_region, is_costly
from bplane.geometry.views import BodyViews, Views, areas_in_views
from bplane.model.bodies import Body, check_no_range, load_bodies
from bplane.model.loading import ModelLike
from bplane.model.model import Model

_AHEAD = np.array([1.0, 0.0, 0.0])
_CLOSED_FORM_RTOL = 1e-14  # an allowance for rounding

# The tolerances and counts are empirical: each trades accuracy against the time of a command.
_TUMBLING_RTOL = 2e-4
_MAP_RTOL = 1e-3  # finer than a colour scale shows
_SEARCH_VIEW_RTOL = 1e-5
_SEARCH_RTOL = 1e-4  # for where the search stops; it cannot allow for a peak that was missed


class _Effort(NamedTuple):
    """How much work is spent, given the cost of one view."""

    view_rtol: float
    map_rows: int
    most_attitudes: int  # in a mean


_FOR_CHEAP_VIEWS = _Effort(view_rtol=1e-7, map_rows=73, most_attitudes=8192)
_FOR_COSTLY_VIEWS = _Effort(view_rtol=1e-5, map_rows=19, most_attitudes=1024)


def _effort(primary: Model, secondary: Body) -> _Effort:
    return _FOR_COSTLY_VIEWS if is_costly(primary, secondary) else _FOR_CHEAP_VIEWS


class Area(NamedTuple):
    """An area in m², its error, and how it was found."""

    value: float
    error: float
    method: str


def cross_section(
    model: ModelLike,
    direction: ArrayLike | None = None,
    secondary: ModelLike | float = 0.0,
    *,
    ypr: ArrayLike | None = None,
    secondary_ypr: ArrayLike | None = None,
    joint: Mapping[str, float] | None = None,
    mesh_units: str | None = None,
    mesh_extent: float | None = None,
) -> float:
    """Find the collision cross-section: the area of the Minkowski sum of the two silhouettes.

    Args:
        model: A `Model`, a bundled name or a path.
        direction: The line of sight in LVLH, of any length. None gives the mean over all
            attitudes, of both bodies if the secondary is a model.
        secondary: The other object: a radius in metres, or a model.
        ypr: The model's yaw, pitch and roll from LVLH, in degrees. By default it has none.
        secondary_ypr: The same for a secondary that is a model.
        joint: Angles in degrees for the model's joints, by name.
        mesh_units: Replaces the units of every mesh, as in `load_model`.
        mesh_extent: The longest side of the one mesh that is read, in metres.

    Returns:
        The collision cross-section in m².

    Raises:
        InputError: If a model cannot be loaded, or the two have too many pieces.
        OptionError: If an argument is not valid or cannot apply, as `ypr` cannot to a mean.

    Example:
        >>> box = bplane.build_model({"parts": [{"shape": "cuboid", "size": [1, 2, 3]}]})
        >>> round(bplane.cross_section(box, [1, 0, 0]), 6)
        6.0
        >>> round(bplane.cross_section(box, [1, 0, 0], secondary=1.0), 4)  # 6 + 10 + π
        19.1416
    """
    check_no_range(joint, "a cross-section")
    primary, other = load_bodies(model, secondary, joint, mesh_units, mesh_extent)
    return measure_area(primary, other, direction, ypr, secondary_ypr).value


def measure_area(
    primary: Model,
    secondary: Body,
    direction: ArrayLike | None,
    ypr: ArrayLike | None = None,
    secondary_ypr: ArrayLike | None = None,
) -> Area:
    """What `cross_section` gives, with its error."""
    if primary.must_track:
        raise OptionError("a joint can follow the Sun only in a conjunction that has a TCA")
    if secondary_ypr is not None and not isinstance(secondary, Model):
        raise OptionError("`secondary_ypr` needs a model to turn: give `secondary`")
    if direction is None:
        if ypr is not None or secondary_ypr is not None:
            raise OptionError("`ypr` and `secondary_ypr` cannot apply to tumbling bodies")
        return tumbling_area(primary, secondary)
    along = as_finite_array("`direction`", direction, (3,), OptionError)
    if not along.any():
        raise OptionError("`direction` must not be zero")
    rtol = _effort(primary, secondary).view_rtol
    value = area_along(primary, secondary, along, _axes(ypr, secondary_ypr), rtol)
    return Area(value, rtol * value, "the exact outline")


def _axes(ypr: ArrayLike | None, secondary_ypr: ArrayLike | None) -> Floats:
    return np.array([_rotation("`ypr`", ypr), _rotation("`secondary_ypr`", secondary_ypr)])


def _rotation(option: str, ypr: ArrayLike | None) -> Floats:
    if ypr is None:
        return np.eye(3)
    return from_ypr(*as_finite_array(option, ypr, (3,), OptionError))


def area_map(
    primary: Model, secondary: Body, ypr: ArrayLike | None, secondary_ypr: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    """Azimuths and elevations in degrees that the secondary comes from, and the area for each."""
    rows = _effort(primary, secondary).map_rows
    azimuths = np.linspace(-180, 180, 2 * rows - 1)
    elevations = np.linspace(-90, 90, rows)
    axes = _axes(ypr, secondary_ypr)
    grid = product(elevations[: rows // 2 + 1].tolist(), azimuths[:-1].tolist())
    bases = np.array([plane_basis(coming_from(azimuth, elevation)) for elevation, azimuth in grid])
    lower = _areas(primary, secondary, bases @ axes[0], bases @ axes[1], _MAP_RTOL)
    lower = lower.reshape(-1, len(azimuths) - 1)
    # Opposite directions see the same area.
    areas = np.vstack([lower, np.roll(lower[-2::-1], rows - 1, axis=1)])
    return azimuths, elevations, np.hstack([areas, areas[:, :1]])


def area_along(
    primary: Body, secondary: Body, direction: Floats, axes: Floats, rtol: float
) -> float:
    """The area with the two bodies' axes given; a single matrix serves for both."""
    basis = plane_basis(direction)
    return collision_region(primary, secondary, basis @ axes[0], basis @ axes[-1], rtol).area(rtol)


def _areas(
    primary: Body, secondary: Body, bases: Floats, secondary_bases: Floats, rtol: float
) -> Floats:
    views = Views(len(bases), BodyViews(primary, bases), BodyViews(secondary, secondary_bases))
    return areas_in_views(views, rtol)


def _areas_from_ahead(primary: Body, secondary: Body, axes: Floats, rtol: float) -> Floats:
    """The area in each of some attitudes (attitudes × bodies × 3 × 3)."""
    bases = plane_basis(_AHEAD) @ axes
    return _areas(primary, secondary, bases[:, 0], bases[:, -1], rtol)


def tumbling_area(primary: Model, secondary: Body) -> Area:
    """The mean over all attitudes."""
    exact = None if isinstance(secondary, Model) else closed_form_area(primary, secondary)
    if exact is not None:
        return Area(exact, _CLOSED_FORM_RTOL * exact, "a closed form")
    bodies = 2 if isinstance(secondary, Model) else 1

    def areas(draws: Draws) -> Floats:
        axes = np.stack([draw_attitudes(draws, _AHEAD) for _ in range(bodies)], axis=1)
        return _areas_from_ahead(primary, secondary, axes, _TUMBLING_RTOL)

    mean = sample_mean(areas, _TUMBLING_RTOL, _effort(primary, secondary).most_attitudes)
    error = mean.error + _TUMBLING_RTOL / 2 * mean.value
    return Area(mean.value, error, f"the mean of {len(mean.values):,} attitudes")


def largest_area(primary: Model, secondary: Body) -> Area:
    """The largest over all attitudes that a search finds."""
    bodies = 2 if isinstance(secondary, Model) else 1
    start = np.array([np.eye(3)] * bodies)

    def areas(axes: Floats) -> Floats:
        return _areas_from_ahead(primary, secondary, axes, _SEARCH_VIEW_RTOL)

    axes = highest_attitude(areas, start, _AHEAD, is_costly(primary, secondary))
    along = ", ".join(f"{component:.3f}" for component in axes[0, 0])
    (largest,) = areas(axes[None]).tolist()
    return Area(largest, _SEARCH_RTOL * largest, f"a search, which ended along {along}")
