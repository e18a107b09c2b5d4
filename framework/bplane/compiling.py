"""Compiles the kernels ahead of their use, on two cores.

numba compiles one function at a time in a process, so each group of kernels has a process of its
own. A group is compiled by a small job that uses it, and reaches the others through the cache.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import bplane

if TYPE_CHECKING:
    from bplane import Conjunction, Model

_UNION = "union"


def _union() -> None:
    from bplane.geometry.region import Region
    from bplane.geometry.silhouette import Silhouette
    from bplane.integrals.boundary import integrate_region
    from bplane.integrals.gaussian import Gaussian

    circle = Region(Silhouette.disk(1.0), Silhouette.disk(1.0))
    integrate_region(circle, Gaussian(0.0, 0.0, 1.0, 0.0, 1.0, 1.0), 0.1)


def _areas() -> None:
    bplane.cross_section(_vehicle(), (1.0, 2.0, 3.0))
    wall = {"material": "al-6061-t6", "thickness": 0.001}
    box = bplane.build_model({"parts": [{"shape": "cuboid", "size": [1, 1, 1], "wall": wall}]})
    bplane.hit_rate(box, bplane.Flux([1.0], [0.001], [0.0], [0.0]))


def _orbits() -> None:
    from bplane.geometry.depth import front_to_back
    from bplane.geometry.silhouette import project_in_views
    from bplane.integrals.gaussian import normal_probability

    alert = _conjunction(turn_m_s=7000.0)
    bplane.collision_probability(alert, hbr=10.0).to_dict()
    front_to_back(_vehicle().solid, alert.primary.velocity_m_s, 0.0)
    normal_probability(0.0, 1.0)
    project_in_views(_vehicle().solid, alert.primary.rtn[None, :2])


def _the_rest() -> None:
    import numpy as np

    from bplane.geometry.mesh_outline import convex_shadow
    from bplane.integrals.boundary import integrate_polygon
    from bplane.model.pieces import Mesh
    from bplane.orbits.flight import fly
    from bplane.orbits.states import state_of

    slow = _conjunction(turn_m_s=0.05)
    fly(state_of(slow.primary), 1.0)
    gaussian = bplane.collision_probability(slow, _vehicle(), secondary=1.0).view.gaussian
    for dynamics in ("linear", "long"):
        bplane.collision_probability(
            slow, hbr=10.0, method="monte-carlo", samples=10, dynamics=dynamics
        )
    integrate_polygon([np.eye(3, 2)], gaussian)
    convex_shadow(Mesh(np.eye(3), np.array([[0, 1, 2]])), np.eye(2, 3), True)


# The groups of a stage share no kernel. A later stage uses those of an earlier one.
_STAGES: list[dict[str, Callable[[], None]]] = [
    {_UNION: _union, "orbits": _orbits},
    {"areas": _areas, "the rest": _the_rest},
]


def compile_all() -> str | None:
    """Compile every kernel that the commands use. Returns the folder that keeps them, if any."""
    from bplane.core.jit import cache_folder

    for stage in _STAGES:
        *others, own = stage
        with _elsewhere(others):
            stage[own]()
        for name in others:  # it only loads them, unless their process failed
            stage[name]()
    return cache_folder()


@contextmanager
def preparing_for_a_model() -> Iterator[None]:
    """On a first run, compile what the Pc of a model needs on two cores, starting at once."""
    from bplane.core.jit import IS_COMPILING, cache_folder, explain_the_pause

    folder = cache_folder()
    if not (IS_COMPILING and folder) or any(Path(folder).glob("*/region_kernel.*.nbc")):
        yield
        return
    with _elsewhere([_UNION]):
        yield
        explain_the_pause()
        _orbits()


@contextmanager
def _elsewhere(groups: Sequence[str]) -> Iterator[None]:
    """Compile some groups in other processes meanwhile, where that can help."""
    from bplane.core.jit import cache_folder
    from bplane.core.parallel import core_count

    processes = []
    try:
        for group in groups if cache_folder() and core_count() > 1 else ():
            # -P keeps the user's folder off the path, as it is for the command itself.
            command = [sys.executable, "-P", "-m", __name__, group]
            quiet = subprocess.DEVNULL
            processes.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        yield
        for process in processes:
            process.wait()
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _vehicle() -> "Model":
    wing = {"shape": "plate", "size": [2, 4], "joint": {"name": "drive", "axis": [0, 1, 0]}}
    return bplane.build_model({"parts": [{"shape": "cuboid", "size": [1, 1, 1]}, wing]})


def _conjunction(turn_m_s: float) -> "Conjunction":
    import numpy as np

    covariance = np.diag([100, 100, 100, 1e-6, 1e-6, 1e-6])
    along_m_s = (7546.0**2 - turn_m_s**2) ** 0.5
    position = np.array([7e6, 0.0, 0.0])
    primary = bplane.SpaceObject(position, np.array([0.0, 7546.0, 0.0]), covariance)
    secondary = bplane.SpaceObject(position + 3, np.array([0.0, along_m_s, turn_m_s]), covariance)
    return bplane.Conjunction(primary, secondary, datetime(2030, 1, 1, tzinfo=UTC))


if __name__ == "__main__":
    {name: job for stage in _STAGES for name, job in stage.items()}[sys.argv[1]]()
