"""Times lifting against the GFT on 8×8 graphs: `python -m graphcodec.bench.transform_timing`."""

from collections.abc import Callable

import numpy as np

from graphcodec.bench.meter import CLOCK
from graphcodec.coders.papers.graphs.clusters import link_differences
from graphcodec.coders.papers.modes import load_mode
from graphcodec.coders.papers.modes.parts import TRANSFORMS

FAMILIES = (
    ("intra-gft", "lifting", "lifting-maxcut-kron", "lifting-maxcut"),
    ("depth-gft", "depth-lifting", "depth-lifting-maxcut"),
)
GRAPHS, SIGNALS, REPEATS = 100, 200, 5


def edge_maps() -> np.ndarray:
    """Distinct blocks that one straight edge divides, as GRAPHS×8×8×2 flags."""
    rng = np.random.default_rng(0)
    y, x = np.indices((8, 8)) - 3.5
    lines = zip(rng.uniform(0, np.pi, 4 * GRAPHS), rng.uniform(-3, 3, 4 * GRAPHS), strict=True)
    maps = [link_differences(1 * (x * np.cos(angle) + y * np.sin(angle) > offset)) != 0 for angle, offset in lines]
    return rng.permutation(np.unique(maps, axis=0))[:GRAPHS]


def microseconds(call: Callable[..., object], *arguments: object) -> float:
    start = CLOCK()
    call(*arguments)
    return 1e6 * (CLOCK() - start)


def measure(mode: str) -> np.ndarray:
    """Mean microseconds to build a basis, to apply it to a block, and to invert it."""
    recipe = load_mode(mode)
    transform = TRANSFORMS[recipe.candidates[-1].transform].make(recipe.settings)
    signals = np.random.default_rng(1).normal(size=(SIGNALS, 64))
    times = []
    for edges in edge_maps():
        building = microseconds(transform.build, np.where(edges, float(recipe.settings["edge-weight"]), 1.0))
        times.append([building, *(microseconds(transform.apply, signals, back) / SIGNALS for back in (False, True))])
    return np.mean(times, axis=0)


def table() -> str:
    lines = ["| mode | build, µs | forward, µs | inverse, µs |", "|---|--:|--:|--:|"]
    for family in FAMILIES:
        runs = [[measure(mode) for mode in family] for _ in range(REPEATS)]
        for mode, (building, forward, inverse) in zip(family, np.median(runs, axis=0), strict=True):
            lines.append(f"| `{mode}` | {building:.0f} | {forward:.2f} | {inverse:.2f} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
