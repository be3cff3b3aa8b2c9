"""The kernels on NumPy arrays, so that tests can compare each instruction set with plain arithmetic."""

import cython
import numpy as np
from cython.cimports.graphcodec.core.kernels import gc_branches, gc_convolution, gc_paths
from cython.cimports.graphcodec.core.memory import float_address, int_address, short_address
from cython.cimports.graphcodec.core.vector import active


def rectified_product(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, float]:
    """max(left @ right, 0) and its sum of squares: three kernels once each."""
    (rows, inner), columns = left.shape, right.shape[1]
    product = np.zeros((rows, columns), np.float32)
    out: cython.p_float = float_address(product)
    active.multiply_add(out, columns, float_address(left), inner, float_address(right), columns, rows, inner, columns)
    active.rectify(out, product.size)
    return product, active.dot(out, out, product.size)


def block_results(block: np.ndarray, factors: np.ndarray, slope: int) -> dict[str, np.ndarray]:
    """Each kernel for blocks once, on a `block` and 512 × 64 `factors`."""
    rows, columns = block.shape
    product, sheared = np.zeros((2, rows, columns), np.float32)
    sparse = np.zeros(64, np.float32)
    left, right = float_address(block), float_address(factors)
    active.multiply(float_address(product), left, columns, right, 64, rows, columns, columns)
    active.shear(float_address(sheared), float_address(factors[8]), right, slope, slope, rows, columns)
    active.sparse_multiply_add(float_address(sparse), left, right, min(rows * columns, 512), 64)
    energy = np.array(active.log_energy(left, rows * columns, 3.0))
    return {"product": product, "sheared": sheared, "sparse": sparse, "energy": energy}


def mismatches(line: np.ndarray, offsets: np.ndarray, values: np.ndarray, columns: int) -> tuple[np.ndarray, float]:
    """The matching kernel once. `line` goes on for 16 values past the last one that counts."""
    out = np.zeros(columns + 16, np.float32)
    first, places = float_address(line), int_address(offsets)
    least: cython.float = active.mismatch(
        float_address(out), first, places, float_address(values), len(values), columns
    )
    return out[:columns], least


def extend_paths(paths: np.ndarray, prices: np.ndarray, classes: np.ndarray, offers: dict) -> int:
    """The trellis kernel once. `paths` is the struct as 7 × 32 words, and `prices` its five tables of bits."""
    ways = cython.declare(gc_branches)
    for row in range(4):
        ways.bits[row >> 1][row & 1] = float_address(prices[row])
    ways.ending_bits, ways.activity_classes = float_address(prices[4]), int_address(classes)
    ways.errors, ways.remaining, ways.clipped = offers["errors"], offers["remaining"], offers["clipped"]
    ways.count, ways.settled_activity, ways.neighbours = (
        offers["count"],
        offers["settled_activity"],
        offers["neighbours"],
    )
    ways.ages, ways.doublings = offers["ages"], offers["doublings"]
    return active.extend_paths(cython.cast(cython.pointer[gc_paths], int_address(paths)), cython.address(ways))


def convolved_row(rows: np.ndarray, weights: np.ndarray, biases: np.ndarray, spacing: int) -> np.ndarray:
    """The convolution kernel once, rectified."""
    out = np.zeros((rows.shape[1] - (len(rows) - 1) * spacing, len(biases)), np.int16)
    layer = cython.declare(gc_convolution)
    layer.side, layer.inputs, layer.outputs, layer.lowest = len(rows), rows.shape[2], len(biases), 0
    layer.spacing = spacing
    layer.weights = short_address(weights)
    layer.biases = int_address(biases)
    starts = cython.declare(cython.p_short[3])
    for index in range(len(rows)):
        starts[index] = short_address(rows[index])
    active.convolve(short_address(out), starts, cython.address(layer), len(out))
    return out
