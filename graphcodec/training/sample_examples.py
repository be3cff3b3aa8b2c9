"""Walks planes and masks as the sample coder does, and collects the inputs and targets of its networks."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.features import FEATURES, describe, rough_log2
from cython.cimports.graphcodec.coders.samples.format.learned_mask import MASK_FEATURES, Outlines
from cython.cimports.graphcodec.coders.samples.format.mixture import PARTS, Mixture, gradient, shape
from cython.cimports.graphcodec.coders.samples.format.surroundings import FLAT_CONTEXTS, Surroundings
from cython.cimports.graphcodec.core.memory import address, float_address, octet_address
from cython.cimports.libc.string import memcpy


def plane_examples(around: Surroundings, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inputs of the samples that an H×W mask picks, and their anchors, log spread and change."""
    count = np.count_nonzero(wanted)
    inputs, targets = np.zeros((count + 1, FEATURES), np.float32), np.zeros((count + 1, PARTS + 2), np.float32)
    features: cython.p_float = float_address(inputs)
    target: cython.p_float = float_address(targets)
    picks: cython.p_uchar = cython.cast(cython.p_uchar, address(wanted, "bool"))
    taken: cython.int = 0
    y: cython.int
    x: cython.int
    for y in range(around.plane.height):
        around.start_row(y)
        for x in range(around.plane.width):
            if around.plane.visit(y, x):
                is_idle: cython.bint = around.look(x) < FLAT_CONTEXTS and around.run_across.length > 15
                value: cython.int = around.plane.values[around.place]
                if not is_idle:
                    around.study()
                    describe(around, features + taken * FEATURES)
                    row: cython.p_float = target + taken * (PARTS + 2)
                    memcpy(row, around.anchors, cython.sizeof(around.anchors))
                    row[PARTS], row[PARTS + 1] = rough_log2(around.spread), value - around.base
                    taken += picks[y * around.plane.width + x]
                around.record(value, not is_idle)
        around.plane.finish_row(y)
    return inputs[:taken], targets[:taken]


def mixture_gradients(outputs: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The gradient of the log-likelihood at each row of outputs, for targets of `plane_examples`."""
    errors = np.empty_like(outputs)
    output: cython.p_float = float_address(outputs)
    target: cython.p_float = float_address(targets)
    error: cython.p_float = float_address(errors)
    mixture = cython.declare(Mixture)
    for _ in range(len(outputs)):
        shape(cython.address(mixture), output, target, target[PARTS])
        gradient(cython.address(mixture), target[PARTS + 1], 1, error)
        output, error, target = output + 3 * PARTS, error + 3 * PARTS, target + PARTS + 2
    return errors


def mask_examples(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The network's inputs wherever it is asked, and the pixels there."""
    around: Outlines = Outlines(mask)
    inputs, targets = np.zeros((mask.size, MASK_FEATURES), np.float32), np.zeros(mask.size, np.uint8)
    features: cython.p_float = float_address(inputs)
    answers: cython.p_uchar = octet_address(targets)
    taken: cython.int = 0
    y: cython.int
    x: cython.int
    for y in range(around.plane.height):
        around.start_row(y)
        for x in range(around.plane.width):
            around.plane.visit(y, x)
            here: cython.p_int = around.plane.values + y * around.plane.stride + x
            if not around.is_calm(here, x):
                around.describe(features + taken * MASK_FEATURES, y, x)
                answers[taken] = here[0]
                taken += 1
            around.record(here, x)
        around.finish_row(y)
    return inputs[:taken], targets[:taken]
