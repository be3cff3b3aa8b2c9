"""An endless supply of crops like the depth that networks estimate: smooth shapes whose edges are a few pixels wide."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

from graphcodec.coders.texture.search.encoder import fill_holes
from graphcodec.core.distortion import flat_share, sharpness
from graphcodec.errors import GraphcodecError
from graphcodec.training.crops import SIDE, Crop, spread
from graphcodec.training.examples import cropped, read_picture, turned

# Depth maps have more neighbours than this that are equal, and photographs fewer.
LEAST_FLAT_SHARE = 0.4
MOST_LABELS = 32
SOFT = 0.62  # in `sharpness`
SHARES = {"soft": 0.55, "sharp": 0.3, "labels": 0.15}
# A reduced picture keeps fractions of a sample, so crops count in sixteenths.
FINENESS = 16
REDUCED_SHARE = 0.5
# Flat pieces teach little.
LEAST_BUSYNESS = 0.2
USES = 2  # of each piece, which takes long to make


def busyness(values: np.ndarray) -> float:
    return float(np.abs(np.diff(values[::4], axis=1)).mean() + np.abs(np.diff(values[:, ::4], axis=0)).mean()) / 2


class SoftCrops:
    """Of 8-bit grey images, it takes soft depth maps as they are, softens sharp ones, and gives label maps a relief."""

    def __init__(self, images: list[Path], seed: int) -> None:
        self.side, self.random = SIDE, np.random.default_rng(seed)
        self.maps: dict[str, list[np.ndarray]] = {}
        for samples in map(read_picture, images):
            if samples.shape[2] == 1 and samples.max() <= 255 and flat_share(samples) > LEAST_FLAT_SHARE:
                plane = samples[:, :, 0].astype(np.float32)
                kind = "labels" if len(np.unique(plane)) <= MOST_LABELS else "sharp"
                kind = "soft" if sharpness(plane) < SOFT else kind
                self.maps.setdefault(kind, []).append(fill_holes(plane, plane > 0) if kind == "sharp" else plane)
        if not self.maps:
            raise GraphcodecError("training the tables for soft depth needs at least one 8-bit depth map")

    def stream(self, colour_share: float = 0) -> Iterator[Crop]:
        """Depth has no colour, whatever the share."""
        while True:
            reduction = spread(self.random, 1.3, 3) if self.random.random() < REDUCED_SHARE else 1
            values = self.piece(reduction)
            if busyness(values) > LEAST_BUSYNESS:
                yield from (self.develop(values, reduction) for _ in range(USES))

    def develop(self, values: np.ndarray, reduction: float) -> Crop:
        """Vary the contrast. A busy crop gets a coarser step, or its many blocks would outweigh the others."""
        values = 255 * (values.clip(0, 255) / 255) ** spread(self.random, 0.75, 1.3)
        values = (values - values.min() * self.random.random()) * spread(self.random, 0.7, 1.6)
        values *= min(255 / max(values.max(), 1), 1)
        values = 255 - values if self.random.random() < 0.25 else values
        samples = np.rint(values * FINENESS) if reduction > 1 else np.rint(values) * FINENESS
        step = FINENESS * spread(self.random, 6, 55) * max(busyness(values), 0.5) ** 0.6 / reduction**0.7
        return Crop(turned(self.random, samples.astype(np.int32)[:, :, None], 0.5), 255 * FINENESS, step)

    def piece(self, reduction: float) -> np.ndarray:
        shares = np.array([SHARES[kind] for kind in self.maps])
        kind = self.random.choice(list(self.maps), p=shares / shares.sum())
        source = self.maps[kind][self.random.integers(len(self.maps[kind]))]
        if kind == "soft":
            if reduction == 1 and min(source.shape) >= self.side and self.random.random() < 0.3:
                return cropped(self.random, source, self.side)
            return self.view(source, reduction * spread(self.random, 0.7, 1.3), 3)
        # Edges are drawn at twice the size, so that they fall between samples.
        pitch = reduction * spread(self.random, 0.4, 1.1)
        large = self.view(source, pitch / 2, 0 if kind == "labels" else 1, 2 * self.side)
        large = self.relief(large) if kind == "labels" else large
        width = max(spread(self.random, 0.9, 4) / reduction, 0.4, 0.7 / pitch)
        values = ndimage.gaussian_filter(large, width)[::2, ::2]
        # A network is sure of some edges and vague about others.
        vague = np.clip(self.field(40, self.side) + self.random.uniform(-1.5, 0.5), 0, 1)
        values += vague * (ndimage.gaussian_filter(values, width * self.random.uniform(0.7, 2.5)) - values)
        bumps = self.field(60, self.side) * spread(self.random, 0.3, 4)
        return values + bumps + self.field(spread(self.random, 3, 16), self.side) * spread(self.random, 0.05, 0.6)

    def field(self, wavelength: float, side: int) -> np.ndarray:
        """Smooth noise of about unit size."""
        count = int(side / wavelength) + 4
        offsets = np.arange(side)[:, None] / wavelength + 1.5 - np.arange(count)
        bumps = np.exp(-1.5 * offsets**2).astype(np.float32)
        return bumps @ self.random.standard_normal((count, count), np.float32) @ bumps.T

    def view(self, source: np.ndarray, pitch: float, order: int, side: int | None = None) -> np.ndarray:
        """A square whose samples are `pitch` apart in the source, turned and gently bent."""
        side = side or self.side
        angle = self.random.normal(0, spread(self.random, 0.03, 1))
        down, across = (np.indices((side, side), np.float32) - side / 2) * pitch
        places = np.array(
            [np.cos(angle) * down + np.sin(angle) * across, np.cos(angle) * across - np.sin(angle) * down]
        )
        for axis, length in enumerate(source.shape):
            margin = min(side * pitch, length) * 0.45
            places[axis] += self.random.uniform(margin, length - margin) + 3 * self.field(50 / pitch, side)
        if pitch > 1.5:
            source = ndimage.gaussian_filter(source, 0.25 * pitch)
        return ndimage.map_coordinates(source, places, order=order, mode="mirror")

    def relief(self, labels: np.ndarray) -> np.ndarray:
        """Each label is a slanted surface at a depth of its own, which curves away towards its outline."""
        ranks = np.unique(labels, return_inverse=True)[1].reshape(labels.shape)
        is_inner = ndimage.minimum_filter(ranks, 2) == ndimage.maximum_filter(ranks, 2)
        inwards = ndimage.distance_transform_edt(is_inner) if not is_inner.all() else 0
        level, dome, slant, lean = self.random.random((4, ranks.max() + 1))[:, ranks]
        values = 30 + level * spread(self.random, 30, 190) + 25 * dome**2 * (1 - np.exp(-inwards / 25))
        slopes = self.field(len(labels), len(labels)), self.field(len(labels) / 3, len(labels))
        return (values + 20 * slant * slopes[0] + 8 * (lean - 0.5) * slopes[1]).astype(np.float32)
