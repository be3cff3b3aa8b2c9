# cython: infer_types=True
"""One stage of the restoration filter: a bank of linear filters, a gate on each response, and a bank back.

The gates come from a small network that sees only the sizes of the responses, so the stage is an odd function of the
picture, as a Wiener filter is. Convolutions are in 16-bit integers, and run row by row to stay in the cache.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.core.kernels import gc_convolution
from cython.cimports.graphcodec.core.memory import Arena, int_address, short_address
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.math import fabsf
from cython.cimports.libc.string import memcpy

# The integers that stand for one.
VALUE_SCALE = 512
WEIGHT_SCALE = 4096
ONE = cython.declare(cython.float, VALUE_SCALE)

# The outputs of the synthesis are a cell's 4 samples for each of the 3 × 3 cells around.
LAYERS = ("analysis", "summary", "context", "gates", "synthesis")
# A layer keeps its last rows and a row of zeros, each with a margin.
KEPT_ROWS = cython.declare(cython.int, 5)
MARGIN = cython.declare(cython.int, 2)
Layer = cython.struct(
    convolution=gc_convolution, rows=cython.p_short, pitch=cython.int, width=cython.int, height=cython.int
)


def pack(weights: np.ndarray, biases: np.ndarray | None, value_scale: int) -> tuple[np.ndarray, np.ndarray]:
    """From floats, with weights as [output][y][x][input], to integers with weights as [y][x][input / 2][output][2].

    `value_scale` stands for one in the layer's inputs and outputs. Each bias gains the half that rounds to nearest.
    """
    outputs, side = weights.shape[:2]
    pairs = np.rint(weights * WEIGHT_SCALE).clip(-32767, 32767).reshape(outputs, side, side, -1, 2)
    scaled = np.zeros(outputs) if biases is None else np.rint(biases.astype(np.float64) * value_scale * WEIGHT_SCALE)
    return np.ascontiguousarray(np.moveaxis(pairs, 0, 3), np.int16), (scaled + WEIGHT_SCALE // 2).astype(np.int32)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def row_of(layer: cython.pointer[Layer], y: cython.int) -> cython.p_short:
    return (
        layer.rows
        + (y % KEPT_ROWS if 0 <= y < layer.height else KEPT_ROWS) * layer.pitch
        + MARGIN * layer.convolution.outputs
    )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def follow(layer: cython.pointer[Layer], y: cython.int) -> cython.p_short:
    """Compute a row of this layer from the rows of the one before."""
    rows = cython.declare(cython.p_short[3])
    spacing, out = layer.convolution.spacing, row_of(layer, y)
    reach = layer.convolution.side // 2 * spacing
    for tap in range(layer.convolution.side):
        rows[tap] = row_of(layer - 1, y + tap * spacing - reach) - reach * layer.convolution.inputs
    active.convolve(out, rows, cython.address(layer.convolution), layer.width)
    return out


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def measure(
    analysis: cython.pointer[Layer], y: cython.int, facts: cython.p_short, count: cython.int, out: cython.p_short
) -> cython.void:
    """For each place: 1 / (1 + |response|) less a half for each filter, and then the facts."""
    responses, filters = row_of(analysis, y), analysis.convolution.outputs
    one: cython.float = ONE
    for x in range(analysis.width):
        for index in range(filters):
            response: cython.float = responses[index]
            out[index] = cython.cast(cython.short, cython.cast(cython.int, one * one / (one + fabsf(response))) - 256)
        memcpy(out + filters, facts + x * count, 2 * count)
        responses += filters
        out += filters + count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def apply_gates(gates: cython.p_short, responses: cython.p_short, count: cython.int) -> cython.void:
    """Each gate becomes response · calm · (calm² + gate), where calm is 1 / (1 + |response|)."""
    one: cython.float = ONE
    shrink: cython.float = 1.0 / ONE
    for index in range(count):
        response: cython.float = responses[index]
        calm: cython.float = one / (one + fabsf(response))
        gated: cython.float = response * shrink * calm * (calm * calm * one + gates[index])
        gates[index] = cython.cast(cython.short, cython.cast(cython.int, gated))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def overlap(synthesis: cython.pointer[Layer], y: cython.int, out: cython.p_int) -> cython.void:
    """Add what each cell of a row gives to the nine around it. `out` has a margin of one cell."""
    parts = row_of(synthesis, y)
    for x in range(synthesis.width):
        for down in range(3):
            cells = out + 4 * ((y + down) * (synthesis.width + 2) + x)
            for index in range(12):
                cells[index] += parts[12 * down + index]
        parts += synthesis.convolution.outputs


@cython.cfunc
def set_up(layer: cython.pointer[Layer], name: str, packed: tuple, spacing: int, arena: Arena) -> None:
    weights, biases = packed
    layer.convolution.side, layer.convolution.inputs = len(weights), 2 * weights.shape[2]
    layer.convolution.spacing, layer.convolution.outputs = spacing if name == "context" else 1, len(biases)
    layer.convolution.lowest = 0 if name in ("summary", "context") else -32767
    layer.convolution.weights = short_address(weights)
    layer.convolution.biases = int_address(biases)
    layer.pitch = (layer.width + 2 * MARGIN) * len(biases)
    layer.rows = cython.cast(cython.p_short, arena.take((KEPT_ROWS + 1) * layer.pitch, 2))


def run_stage(signals: np.ndarray, facts: np.ndarray, packed: dict, spacing: cython.int) -> np.ndarray:
    """Signals, facts and the int32 result are (H + 2) × (W + 2) × channels, where W is a multiple of 4.

    The taps of the context layer are `spacing` cells apart, two at most.
    """
    height: cython.int = len(signals) - 2
    width: cython.int = signals.shape[1] - 2
    fact_count: cython.int = facts.shape[2]
    arena: Arena = Arena()
    layers = cython.declare(Layer[5])
    index: cython.int
    for index, name in enumerate(LAYERS):
        layers[index].width, layers[index].height = width, height
        set_up(layers + index, name, packed[name], spacing, arena)
    analysis, summary, context, gates, synthesis = layers + 0, layers + 1, layers + 2, layers + 3, layers + 4
    outputs = np.zeros((height + 2, width + 2, 4), np.int32)
    sizes = cython.cast(cython.p_short, arena.take(width * summary.convolution.inputs, 2))
    first_signal, first_fact = short_address(signals), short_address(facts)
    first_output = int_address(outputs)
    rows = cython.declare(cython.p_short[3])
    with cython.nogil:
        for y in range(height + spacing):
            if y < height:
                for tap in range(3):
                    rows[tap] = first_signal + (y + tap) * (width + 2) * analysis.convolution.inputs
                active.convolve(row_of(analysis, y), rows, cython.address(analysis.convolution), width)
                measure(analysis, y, first_fact + ((y + 1) * (width + 2) + 1) * fact_count, fact_count, sizes)
                active.convolve(row_of(summary, y), cython.address(sizes), cython.address(summary.convolution), width)
            if y >= spacing:
                follow(context, y - spacing)
                apply_gates(
                    follow(gates, y - spacing), row_of(analysis, y - spacing), width * gates.convolution.outputs
                )
                follow(synthesis, y - spacing)
                overlap(synthesis, y - spacing, first_output)
    return outputs
