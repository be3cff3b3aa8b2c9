"""Close-ups and their error maps, all on one scale."""

import numpy as np

from graphcodec.bench.adapters.pillow import save
from graphcodec.bench.crops import CloseUp
from graphcodec.bench.report.document import Crop, Gallery
from graphcodec.images.drawings import CHANGED_HOLE, HEAT, colours_along, pixel_errors, shown
from graphcodec.images.relief import Relief

ERROR_PERCENTILE = 99


def gallery(close_up: CloseUp) -> Gallery:
    original = close_up.original
    relief = Relief.suiting(original.samples, original.nodata)

    def as_png(samples: np.ndarray) -> bytes:
        return save(shown(samples, relief, original.maxval), "PNG")

    decoded = {codec: np.array(outcome["crop"], original.samples.dtype) for codec, outcome in close_up.outcomes.items()}
    errors = {codec: pixel_errors(original.samples, samples, original.nodata) for codec, samples in decoded.items()}
    sizes = np.array([size for size, _ in errors.values()])
    largest = np.percentile(sizes, ERROR_PERCENTILE, method="higher").item() or sizes.max().item() or 1
    top, left, side = close_up.window
    crops = [Crop("original", f"{side}×{side} at {left}, {top}", as_png(original.samples))]
    for codec, outcome in sorted(close_up.outcomes.items(), key=lambda entry: entry[1]["rmse"]):
        quality = "exact" if outcome["psnr"] is None else f"{outcome['psnr']:.2f} dB"
        heat = colours_along(HEAT, errors[codec][0] / largest)
        heat[errors[codec][1]] = CHANGED_HOLE
        crops.append(Crop(codec, f"{outcome['bytes']:,} bytes, {quality}", as_png(decoded[codec]), save(heat, "PNG")))
    caption = (
        f"Each codec as near to {close_up.size:,.0f} bytes as its settings go; those whose curve does not reach that"
        f" size are left out. Errors run from black, 0, to white, {largest:.5g} or more."
    )
    caption += " The samples are drawn as a lit surface." * (relief is not None)
    return Gallery(caption + " Changed holes are blue." * (original.nodata is not None), crops)
