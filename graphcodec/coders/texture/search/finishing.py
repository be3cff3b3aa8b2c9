"""The encoder's choice of how much of the restoration filter's change is applied."""

import numpy as np

from graphcodec.coders.texture.format.finishing import SHARE_BITS, SHARE_STEP
from graphcodec.coders.texture.format.plane import Plane


def fit_share(plane: Plane, picture: np.ndarray, change: np.ndarray) -> int:
    """The code of the share that comes nearest the source."""
    wanted, offered = plane.view("source") - picture[:, : plane.width], change[:, : plane.width]
    if "known" in plane.arrays:
        offered = offered * plane.view("known")
    match, energy = (np.einsum("ij,ij", offered, other, dtype=np.float64) for other in (wanted, offered))
    return int(np.clip(round(match / (energy + 1) / SHARE_STEP), 0, 2**SHARE_BITS - 1))
