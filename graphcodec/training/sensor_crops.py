"""An endless supply of crops of 16-bit depth frames, as the texture layer gets them in a tile of sensor depth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from graphcodec.errors import GraphcodecError
from graphcodec.training.crops import SIDE, Crop, spread
from graphcodec.training.examples import cropped, read_picture, turned

# Of the crops, those whose farthest samples are left out, and those that are transposed. Sensors draw stripes.
SPLIT_SHARE, TRANSPOSED_SHARE = 0.5, 0.1
LEAST_VALID_SHARE = 0.15


def usual_jump(samples: np.ndarray, valid: np.ndarray) -> float:
    """Between neighbours that differ: the noise, or the distance between a sensor's levels."""
    jumps = np.abs(np.diff(samples, axis=0))[valid[1:] & valid[:-1]]
    return float(np.median(jumps[jumps > 0])) if jumps.any() else 1.0


class SensorCrops:
    """It takes the grey images of more than 8 bits, with holes at 0."""

    def __init__(self, images: list[Path], seed: int, side: int = SIDE) -> None:
        self.side, self.random = side, np.random.default_rng(seed)
        self.frames = [frame for frame in map(read_picture, images) if frame.shape[2] == 1 and frame.max() > 255]
        sizes = np.array([np.count_nonzero(frame) ** 0.5 for frame in self.frames])
        if not self.frames:
            raise GraphcodecError("training the tables for sensor depth needs at least one 16-bit depth map")
        self.chances = sizes / sizes.sum()

    def stream(self, colour_share: float = 0) -> Iterator[Crop]:
        """Depth has no colour, whatever the share."""
        while True:
            frame = self.frames[self.random.choice(len(self.frames), p=self.chances)]
            depths = frame[frame > 0]
            limit = np.quantile(depths, self.random.uniform(0.4, 1) if self.random.random() < SPLIT_SHARE else 1)
            samples = turned(self.random, cropped(self.random, frame, self.side), TRANSPOSED_SHARE)
            near = (samples > 0) & (samples <= limit)
            if near.sum() >= LEAST_VALID_SHARE * min(near.size, len(depths)):
                # At a step below the jumps, the samples would be coded one by one.
                step = max(
                    np.median(depths) * spread(self.random, 0.004, 0.06),
                    usual_jump(samples, near) * spread(self.random, 2, 5),
                )
                holes = None if near.all() else np.ascontiguousarray(~near[:, :, 0], np.uint8)
                yield Crop(samples * near, int(limit), float(step), holes)
