"""Errors that a config gives as a share of something in each image, as in rmse = "0.1% of median"."""

import re
from collections.abc import Callable

import numpy as np

from graphcodec.bench.adapters.base import Settings
from graphcodec.bench.pictures import Picture
from graphcodec.bench.text import unknown
from graphcodec.codec.options import as_number, check_number
from graphcodec.errors import OptionError

KEYS = ("rmse", "max_error")
SHARE = re.compile(r"\s*(.*?)\s*%\s*of\s+(.*?)\s*")
SCALES: dict[str, Callable[[np.ndarray], float]] = {
    "median": lambda values: float(np.median(np.abs(values))),
    "spread": lambda values: float(np.ptp(np.percentile(values, [1, 99]))),
}


def shares_in(settings: Settings) -> dict[str, tuple[float, str]]:
    """By key: the share, and the name of what it is a share of."""
    shares = {}
    for key in KEYS:
        if isinstance(text := settings.get(key), str) and (match := SHARE.fullmatch(text)):
            check_number(f"the percentage in {key}", as_number(match[1]), 0, 100)
            if match[2] not in SCALES:
                raise OptionError(f"{key}: {unknown('scale', match[2], SCALES)}")
            shares[key] = float(match[1]) / 100, match[2]
    return shares


def in_sample_units(settings: Settings, picture: Picture) -> Settings:
    """Each share becomes a number. A bound on integers becomes the nearest whole one."""
    numbers: dict[str, float] = {}
    for key, (share, scale) in shares_in(settings).items():
        values = picture.samples[picture.valid].astype(np.float64)
        error = share * SCALES[scale](values) if values.size else 0.0
        numbers[key] = round(error) if key == "max_error" and picture.samples.dtype.kind != "f" else error
    return {**settings, **numbers}
