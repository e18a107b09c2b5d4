"""What curved and long dynamics cost."""

from statistics import median

import bplane
from timing import DATA, best_times, table

WINDOWS_S = {3: 8, 4: 21600, 8: 10135, 10: 14400, 11: 1420}


def seconds(event, *variants):
    runs = [
        lambda options=options: bplane.collision_probability(event, **options)
        for options in variants
    ]
    return best_times(*runs, rounds=5, seconds=0.01)


def costs():
    added, slow = [], []
    for path in sorted(DATA.glob("conjunctions/nasa/*.cdm")):
        (event,) = bplane.read_conjunctions(path)
        auto, linear = seconds(event, {}, {"dynamics": "linear"})
        is_fast = bplane.collision_probability(event).dynamics == "curvilinear"
        (added if is_fast else slow).append(auto - linear)
    for number, window in WINDOWS_S.items():
        (event,) = bplane.read_conjunctions(
            DATA / "conjunctions" / "alfano" / f"AlfanoTestCase{number:02}.cdm"
        )
        slow += seconds(event, {"dynamics": "long", "window": window})
    kinds = {"What `auto` adds to a fast encounter": added, "`long`, for a sphere": slow}
    rows = [
        [name, len(t), f"{median(t) * 1e3:.1f}", f"{max(t) * 1e3:.1f}"] for name, t in kinds.items()
    ]
    return table(["", "Cases", "Median, ms", "Worst, ms"], rows)
