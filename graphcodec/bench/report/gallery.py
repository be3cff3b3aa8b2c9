"""Close-ups and their error maps, all on one scale."""

import numpy as np

from graphcodec.bench.adapters.pillow import save
from graphcodec.bench.crops import CloseUp
from graphcodec.bench.pictures import Picture
from graphcodec.bench.report.document import Crop, Gallery
from graphcodec.images.drawings import CHANGED_HOLE, HEAT
from graphcodec.images.samples import distance, split_alpha

ERROR_PERCENTILE = 99
DARKEST_VALID = 32  # so that holes, in black, stand apart


def gallery(close_up: CloseUp) -> Gallery:
    original = close_up.original
    decoded = {codec: np.array(outcome["crop"], original.samples.dtype) for codec, outcome in close_up.outcomes.items()}
    errors = {codec: distance(original.samples, samples) * original.valid for codec, samples in decoded.items()}
    largest = max(round(float(np.percentile(list(errors.values()), ERROR_PERCENTILE))), 1)
    top, left, side = close_up.window
    crops = [Crop("original", f"{side}×{side} at {left}, {top}", _shown(original.samples, original))]
    for codec, outcome in sorted(close_up.outcomes.items(), key=lambda entry: entry[1]["rmse"]):
        quality = "exact" if outcome["psnr"] is None else f"{outcome['psnr']:.2f} dB"
        heat = _heat(errors[codec] / largest, decoded[codec], original)
        crops.append(Crop(codec, f"{outcome['bytes']:,} bytes, {quality}", _shown(decoded[codec], original), heat))
    caption = (
        f"Each codec as near to {close_up.size:,.0f} bytes as its settings go; those whose curve does not reach that"
        f" size are left out. Errors run from black, 0, to white, {largest} or more."
    )
    return Gallery(caption + " Changed holes are blue." * (original.nodata is not None), crops)


def _shown(samples: np.ndarray, original: Picture) -> bytes:
    """Grey is stretched to the original's range, since depth uses little of its own."""
    colours = split_alpha(samples)[0].astype(float)
    if original.channels > 2:
        return save(np.rint(colours * 255 / original.maxval).astype(np.uint8), "PNG")
    values = split_alpha(original.samples)[0][split_alpha(original.valid)[0]]
    low, high = (float(values.min()), float(values.max())) if values.size else (0, 1)
    grey = np.interp(colours[:, :, 0], (low, max(high, low + 1)), (DARKEST_VALID, 255))
    return save(np.rint(grey * (colours[:, :, 0] != original.nodata)).astype(np.uint8), "PNG")


def _heat(shares: np.ndarray, decoded: np.ndarray, original: Picture) -> bytes:
    shares, stops = np.atleast_3d(shares).max(axis=2), np.linspace(0, 1, len(HEAT))
    heat = np.dstack([np.interp(shares, stops, channel) for channel in np.transpose(HEAT)]).astype(np.uint8)
    if original.nodata is not None:
        heat[split_alpha(original.valid != (decoded != original.nodata))[0].any(axis=2)] = CHANGED_HOLE
    return save(heat, "PNG")
