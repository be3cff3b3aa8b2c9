"""Sensors that give 8-bit disparity: larger is nearer."""

import numpy as np
from numpy.random import Generator

from graphcodec.scenes.canvas import Canvas
from graphcodec.scenes.noise import displace, patches, relief, roughen, shadow, smooth_noise


def disparities(canvas: Canvas, rng: Generator) -> np.ndarray:
    """Inverse depth, spread over a random part of the 8-bit range."""
    inverse = 1 / canvas.depth
    far, near = float(inverse.min()), float(inverse.max())
    low, high = rng.uniform(10, 80), rng.uniform(140, 250)
    return low + (inverse - far) * ((high - low) / max(near - far, 0.2 * near))


def to_bytes(values: np.ndarray) -> np.ndarray:
    return np.clip(np.rint(values), 1, 255).astype(np.uint8)


def clean(canvas: Canvas, rng: Generator) -> np.ndarray:
    return to_bytes(disparities(canvas, rng))


def structured_light(canvas: Canvas, rng: Generator) -> np.ndarray:
    """Ground truth from projected patterns: nearly exact, with holes where no projector reached."""
    exact = disparities(canvas, rng)
    shape = exact.shape
    ragged = roughen(rng, exact, rng.uniform(0.15, 0.4), rng.uniform(1, 2.5))
    values = np.where(np.abs(ragged - exact) > 3, ragged, exact)
    ripple = rng.uniform(0.02, 0.1) * smooth_noise(rng, shape, 1) + rng.uniform(0, 0.12) * smooth_noise(rng, shape, 7)
    shift = values * rng.uniform(0.05, 0.4)
    left, right = shadow(shift, 1), shadow(shift, -1)
    holes = (left & right) | ((left, right)[rng.integers(2)] & (smooth_noise(rng, shape, 50) > rng.uniform(-1, 1.5)))
    holes = roughen(rng, holes, 0.4, 1.5)
    fraying = smooth_noise(rng, shape, 25) + smooth_noise(rng, shape, 1.5)
    holes |= (relief(values) > 4) & (fraying > rng.uniform(0.3, 2.5))
    holes |= patches(rng, shape, 22, rng.uniform(2.6, 4.5)) & (fraying > -0.5)
    return to_bytes(values + ripple) * ~holes


def estimated(canvas: Canvas, rng: Generator) -> np.ndarray:
    """Stereo matching by segments: each has one disparity, and only roughly follows the true outlines."""
    values = roughen(rng, disparities(canvas, rng), rng.uniform(0.4, 1.3), rng.uniform(3, 8))
    height, width = shape = values.shape
    cell = int(rng.integers(6, 20))
    rows, columns = np.indices(shape, np.float32)
    offsets = []
    for position in (rows, columns):
        wander = 0.3 * cell * smooth_noise(rng, shape, cell) + 0.6 * smooth_noise(rng, shape, 2.5)
        offsets.append((position + wander) // cell * cell + cell // 2 - position)
    guesses = displace(values + rng.uniform(0.3, 2) * smooth_noise(rng, shape, 2 * cell), *offsets)
    step = rng.choice([1, 1, 2, 3, 4])
    values = np.where(np.abs(guesses - values) < rng.uniform(5, 12), guesses, np.rint(values / 6) * 6)
    values = np.rint(values / step) * step
    if rng.random() < 0.5:  # matting leaves a blend along the outlines
        padded = np.pad(values, 1, "edge")
        values = (4 * values + padded[:height, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :width] + padded[1:-1, 2:]) / 8
    return to_bytes(values)
