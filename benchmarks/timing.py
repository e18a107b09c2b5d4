"""What the benchmarks share: timing side by side, and tables for the manual."""

import os
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
DATA = Path(os.environ.get("BPLANE_TEST_DATA", ROOT.parent / "shared" / "data"))


def best_times(*functions, rounds=7, seconds=0.03):
    """Each function's least time a call. They take turns, so a busy machine slows all alike."""
    repeats = [
        max(1, int(seconds / min(_time(function, 1), _time(function, 1)))) for function in functions
    ]
    timings = [
        [_time(function, count) for function, count in zip(functions, repeats, strict=True)]
        for _ in range(rounds)
    ]
    return [min(column) for column in zip(*timings, strict=True)]


def _time(function, count):
    start = time.perf_counter()
    for _ in range(count):
        function()
    return (time.perf_counter() - start) / count


def table(header, rows):
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def update_page(name, sections):
    """Replace what stands between `<!-- key -->` and `<!-- /key -->` in a page of the manual."""
    page = ROOT / "docs" / name
    text = page.read_text("utf-8")
    for key, make in sections.items():
        content = make()
        print(f"{key}\n{content}\n", flush=True)
        before, opening, rest = text.partition(f"<!-- {key} -->")
        _, closing, after = rest.partition(f"<!-- /{key} -->")
        assert closing, f"{page} has no place for {key}"
        text = f"{before}{opening}\n{content}\n{closing}{after}"
    page.write_text(text, "utf-8")
