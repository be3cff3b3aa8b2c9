"""format-texture-filters.md, from "Correcting the samples" on. Arrays on the grid are rows × columns × channels."""

from collections import defaultdict

import numpy as np

from reference import tables
from reference.arithmetic import sign, single, wrap
from reference.surface_filter import spread
from reference.texture_cells import facts_of, signals_of
from reference.texture_functions import rank
from reference.wavefront_perceptron import product


def restored(picture, plane):
    table = tables.load("restoration", plane.header.table_set)
    for stage in range(plane.header.stages):
        arrays = {name[2:]: single(array) for name, array in table.items() if name.startswith(f"{stage}.")}
        outputs = run_network(arrays, signals_of(picture, plane), facts_of(plane), spacing=2 if stage == 2 else 1)
        picture = picture + single(spread(outputs)[:, : plane.width, 0]) / 1024.0
        for block in plane.decoded:
            if block.transform:
                correct_coefficients(block, picture, arrays["leans"], arrays["pulls"])
    return picture


def run_network(arrays, signals, facts, spacing):
    def layer(name, inputs, lowest, spacing=1):
        biases = np.rint(2**21 * arrays.get(f"{name}.biases", 0)).astype(np.int64)
        return shifted(biases + sum(taps(arrays[f"{name}.weights"], inputs, spacing)), lowest)

    a = layer("analysis", signals, -32767)
    summary = layer("summary", np.dstack([262144 // (512 + abs(a)) - 256, facts]), 0)
    gates = layer("gates", layer("context", summary, 0, spacing), -32767)
    calm = 512.0 / (512.0 + single(abs(a)))
    gated = np.trunc(single(a) / 512.0 * calm * (calm * calm * 512.0 + single(gates)))
    return sum(shifted(tap, -32767) for tap in taps(arrays["synthesis.weights"], gated, 1))


def taps(stored, inputs, spacing):
    """The sums over the inputs, for each tap."""
    rows, columns, count = inputs.shape
    side = stored.shape[1]
    margin = side // 2 * spacing
    framed = np.pad(inputs, ((margin, margin), (margin, margin), (0, 0)))
    for r, c in np.ndindex(side, side):
        yield product(framed[r * spacing :, c * spacing :][:rows, :columns], np.rint(4096 * stored[:, r, c, :count].T))


def shifted(sums, lowest):
    return np.clip(wrap(sums + 2048) >> 12, lowest, 32767)


def correct_coefficients(block, picture, leans, pulls):
    samples = block.view(block.of(picture))
    moved = block.basis.forward(samples - block.view(block.of(block.plane.samples)))
    levels = dict(zip(block.basis.scan, block.levels, strict=False))
    z = defaultdict(int, {place: min(abs(level.value), 4) for place, level in levels.items()})
    kinds = []
    for (u, v), level in levels.items():
        own = z[u, v] + 1 if z[u, v] else level.state & 1
        activity = sum(z[u + a, v + b] + z[u - a, v - b] for a, b in ((1, 0), (0, 1), (2, 0), (1, 1), (0, 2)))
        kinds.append(3 * (6 * own + rank(activity, (2, 4, 7, 11, 17))) + (samples.size > 32) + (samples.size > 256))
    signs = single([sign(level.k) for level in block.levels])
    samples += block.basis.inverse(leans[kinds] * moved[: len(kinds)] + pulls[kinds] * signs)
