"""What each channel of an image means, as a letter for each. It is stored only where a file says something else
than the number of channels would.
"""

import re

import numpy as np

from graphcodec.codec.sample_type import has_maxval

BANDS = "bands"  # the entry of metadata
GREY, WHITE_IS_ZERO, RGB = "Y", "W", "RGB"
ALPHA, PREMULTIPLIED_ALPHA, PLAIN = "A", "P", "X"  # a plain band is data of any kind, such as infrared
POSSIBLE = re.compile(f"({GREY}|{WHITE_IS_ZERO}|{RGB})[{ALPHA}{PREMULTIPLIED_ALPHA}{PLAIN}]*")


def is_possible(letters: str, channels: int) -> bool:
    return len(letters) == channels and POSSIBLE.fullmatch(letters) is not None


def usual_bands(samples: np.ndarray) -> str:
    channels = np.atleast_3d(samples).shape[2]
    if not has_maxval(samples.dtype):
        return GREY.ljust(channels, PLAIN)
    return (RGB if channels >= 3 else GREY).ljust(channels, ALPHA)


def bands_entry(samples: np.ndarray, letters: str) -> dict[str, bytes]:
    return {} if letters == usual_bands(samples) else {BANDS: letters.encode()}
