"""An endless supply of varied crops from a few images, each with a quantiser step, for the texture layer's trainers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from graphcodec.core.distortion import flat_share
from graphcodec.errors import GraphcodecError
from graphcodec.training.examples import cropped, read_picture, turned

SIDE = 256
REDUCTIONS = (1.0, 1.4, 2.0, 2.7, 3.6, 5.0)
DEPTH_SHARE = 0.1
COLLAGE_SHARE = 0.15
PAGE_SHARE = 0.02
# Of neighbours that are equal, in drawings and in disparity maps.
FLAT_SHARE = 0.65


@dataclass(frozen=True)
class Crop:
    samples: np.ndarray
    maxval: int
    step: float
    holes: np.ndarray | None = None


class Supply(Protocol):
    def stream(self, colour_share: float) -> Iterator[Crop]: ...


def spread(random: np.random.Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


class Crops:
    """16-bit grey images count as depth with holes at 0. Those of 8 bits count as photographs, unless mostly flat."""

    def __init__(self, images: list[Path], seed: int, side: int = SIDE) -> None:
        self.side = side
        self.random = np.random.default_rng(seed)
        self.photos: list[Image.Image] = []
        self.depths: list[np.ndarray] = []
        for path in images:
            samples = read_picture(path)
            if samples.max() > 255:
                self.depths += [samples] if samples.shape[2] == 1 else []
                continue
            if flat_share(samples) > FLAT_SHARE:
                continue
            image = Image.fromarray(
                samples.astype(np.uint8).squeeze(2) if samples.shape[2] == 1 else samples.astype(np.uint8)
            )
            for reduction in REDUCTIONS:
                size = round(image.width / reduction), round(image.height / reduction)
                if min(size) >= SIDE or reduction == 1:
                    self.photos.append(image.convert("RGB").resize(size, Image.Resampling.LANCZOS))
        if not self.photos:
            raise GraphcodecError("training the texture layer needs at least one photograph")
        # Between the same chance for each picture, and for each pixel.
        chances = np.array([(photo.width * photo.height) ** 0.3 for photo in self.photos])
        self.chances = chances / chances.sum()

    def stream(self, colour_share: float) -> Iterator[Crop]:
        while True:
            colour, kind = self.random.random() < colour_share, self.random.random()
            if kind < DEPTH_SHARE and self.depths and not colour:
                yield self.depth()
            elif kind > 1 - PAGE_SHARE:
                yield self.page(colour)
            else:
                yield self.develop(self.collage() if kind > 1 - PAGE_SHARE - COLLAGE_SHARE else self.photo(), colour)

    def spread(self, low: float, high: float) -> float:
        return spread(self.random, low, high)

    def depth(self) -> Crop:
        depth = self.depths[self.random.integers(len(self.depths))]
        samples = turned(self.random, cropped(self.random, depth, self.side), 0.5)
        step = max(float(np.median(depth)), 100) * self.spread(0.003, 0.06)
        return Crop(samples, 65535, step, np.ascontiguousarray(samples[..., 0] == 0, np.uint8))

    def photo(self) -> Image.Image:
        """The busier of two pieces: flat ones teach little."""
        return max(self.piece(), self.piece(), key=lambda piece: np.asarray(piece.reduce(4))[..., 1].std())

    def piece(self) -> Image.Image:
        side = self.side
        photo = self.photos[self.random.choice(len(self.photos), p=self.chances)]
        left, top = (int(self.random.integers(max(length - side, 0) + 1)) for length in photo.size)
        return photo.crop((left, top, min(left + side, photo.width), min(top + side, photo.height)))

    def collage(self) -> Image.Image:
        """Overlapping shapes, bars and rows of bars, filled with pieces of photographs: a stand-in for built things."""
        side = 2 * self.side
        picture = self.piece().resize((side, side), Image.Resampling.BICUBIC)
        for _ in range(self.random.integers(6, 30) * self.side // SIDE):
            mask = Image.new("L", (side, side))
            draw, (x, y) = ImageDraw.Draw(mask), self.random.uniform(0, side, 2)
            width, height = self.spread(2, 200), self.spread(20, 400)
            pitch = width * self.random.uniform(1.3, 4)
            for copy in range(self.random.integers(2, 16) if width < 20 and self.random.random() < 0.5 else 1):
                shape = draw.ellipse if width > 20 and self.random.random() < 0.5 else draw.rectangle
                shape((x + copy * pitch, y - height / 2, x + copy * pitch + width, y + height / 2), fill=255)
            angle = 90 * self.random.integers(4) + self.random.normal(0, self.spread(1, 60))
            filling = self.piece().resize((side, side), Image.Resampling.BICUBIC)
            picture.paste(filling, mask=mask.rotate(angle, Image.Resampling.BILINEAR))
        return picture.filter(ImageFilter.GaussianBlur(self.spread(0.3, 1.5))).reduce(2)

    def page(self, colour: bool) -> Crop:
        """Boxes and lines of random words: a stand-in for screenshots and scans."""
        paper, ink = (tuple(self.random.integers(low, low + 90, 3)) for low in self.random.permutation([0, 166]))
        image = Image.new("RGB", (self.side, self.side), paper)
        draw, size = ImageDraw.Draw(image), self.spread(10, 26)
        for _ in range(self.random.integers(5)):
            box = np.sort(self.random.integers(-40, self.side + 40, (2, 2)), 0).ravel().tolist()
            draw.rounded_rectangle(box, self.spread(1, 9), tuple(self.random.integers(256, size=3)), ink)
        for top in np.arange(0, self.side, size * self.spread(1.2, 2.5)):
            words = "".join(self.random.choice(list("   eeettaaooinnsshrdlcumwfgypbvkTA.,1204"), self.side // 8))
            draw.text((int(self.random.integers(40)), int(top)), words, ink, ImageFont.load_default(size))
        return Crop(np.atleast_3d(np.array(image if colour else image.convert("L"), np.int32)), 255, self.spread(8, 60))

    def develop(self, image: Image.Image, colour: bool) -> Crop:
        """Vary the sharpness, the contrast, the mix of channels and the grain."""
        sharpness = self.random.random()
        if sharpness < 0.15:
            image = image.filter(ImageFilter.UnsharpMask(self.spread(0.8, 2), int(self.random.integers(20, 80)), 0))
        elif sharpness > 0.6:
            image = image.filter(ImageFilter.GaussianBlur(self.random.uniform(0.25, 0.6)))
        values = np.asarray(image, np.float64)
        values = values[..., self.random.permutation(3)] if self.random.random() < 0.3 else values
        if not colour:
            values = values @ self.random.dirichlet((3, 6, 1))[:, None]
        values = 255 * (values / 255) ** self.spread(0.7, 1.3) * self.spread(0.85, 1.25)
        if self.random.random() < 0.5:
            grain = self.random.normal(size=(len(values) + 1, values.shape[1] + 1, 1))
            values += self.spread(0.4, 1.8) * (
                grain[1:, 1:] + self.random.uniform(0, 0.5) * (grain[1:, :-1] + grain[:-1, 1:])
            )
        return Crop(
            turned(self.random, np.clip(values + 0.5, 0, 255).astype(np.int32), 0.5),
            255,
            self.spread(5, 56) * (1.3 if colour else 1),
        )
