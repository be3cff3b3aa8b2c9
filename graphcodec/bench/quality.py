"""What a decoded picture lost."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from graphcodec.bench.pictures import Picture
from graphcodec.images.samples import split_alpha
from graphcodec.metrics import compare

EDGE_SHARE = 1 / 32  # of the span
EDGE_REACH = 2
SSIM_SIGMA, SSIM_RADIUS = 1.5, 5


def assess(picture: Picture, decoded: np.ndarray) -> dict[str, Any]:
    """The fields of a Point that describe the error.

    Holes count in `changed_holes` alone, and alpha in `max_error` alone.
    """
    errors = compare(picture.samples, decoded, maxval=picture.maxval, nodata=picture.nodata)
    picture, decoded = replace(picture, samples=split_alpha(picture.samples)[0]), split_alpha(decoded)[0]
    near = picture.valid & near_edges(picture)[:, :, None]
    figures = {
        "psnr": errors.psnr if errors.rmse else None,
        "rmse": errors.rmse,
        "max_error": max(errors.max_error, errors.alpha_max_error or 0),
        "changed_holes": errors.changed_holes,
        "edge_rmse": compare(picture.samples[near][:, None], decoded[near][:, None]).rmse if near.any() else None,
        "ssim": ssim(picture, decoded),
        "max_relative_error": errors.max_relative_error,
        "relative_rmse": errors.relative_rmse,
    }
    # JSON has no infinity, which float samples can lead to.
    return {name: np.nan_to_num(value).item() if isinstance(value, float) else value for name, value in figures.items()}


def in_spans(samples: np.ndarray, valid: np.ndarray, picture: Picture) -> np.ndarray:
    """As float64 that is 0 in holes, and small enough to square twice."""
    with np.errstate(over="ignore"):
        values = np.where(valid & np.isfinite(samples), samples, 0).astype(np.float64) / picture.span
    return values.clip(-1e30, 1e30)


def near_edges(picture: Picture) -> np.ndarray:
    """The pixels within reach of a jump between two valid neighbours."""
    valid = np.atleast_3d(picture.valid)
    samples = in_spans(np.atleast_3d(picture.samples), valid, picture)
    on_edge = np.zeros(samples.shape[:2], bool)
    for before, after in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        is_jump = np.abs(samples[before] - samples[after]) > EDGE_SHARE
        jumps = (is_jump & valid[before] & valid[after]).any(axis=2)
        on_edge[before] |= jumps
        on_edge[after] |= jumps
    return ndimage.maximum_filter(on_edge, 2 * EDGE_REACH + 1)


def ssim(picture: Picture, decoded: np.ndarray) -> float | None:
    """SSIM (Wang, Bovik, Sheikh and Simoncelli, 2004), with holes left out of every window.

    None if no valid sample has a whole window around it.
    """
    inside = (slice(SSIM_RADIUS, -SSIM_RADIUS),) * 2
    planes = (np.moveaxis(np.atleast_3d(array), 2, 0) for array in (picture.samples, decoded, picture.valid))
    total, count = 0.0, 0
    for original, copy, valid in zip(*planes, strict=True):
        scaled = in_spans(original, valid, picture), in_spans(copy, valid, picture)
        scores = _similarity(*scaled, valid)[inside][valid[inside]]
        total, count = total + float(scores.sum()), count + scores.size
    return total / count if count else None


def _similarity(x: np.ndarray, y: np.ndarray, valid: np.ndarray) -> np.ndarray:
    def blur(values: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter(values * valid, SSIM_SIGMA, radius=SSIM_RADIUS)

    weight = 1 if valid.all() else np.maximum(blur(np.ones(x.shape)), 1e-12)
    mean_x, mean_y, squares, products = (blur(values) / weight for values in (x, y, x * x + y * y, x * y))
    cross, energy = mean_x * mean_y, mean_x**2 + mean_y**2
    return (
        (2 * cross + 0.01**2) * (2 * (products - cross) + 0.03**2) / (energy + 0.01**2) / (squares - energy + 0.03**2)
    )
