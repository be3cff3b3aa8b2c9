"""Tiles are coded apart, so their errors meet in a step. A filter spreads that step over a ramp."""

from dataclasses import dataclass

import numpy as np

from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import NO_SEAMS, Seams, split
from graphcodec.core.distortion import squared_error

# The samples that change on each side, for each of the choices that a file has.
REACHES = (0, 2, 4, 8)
# The encoder takes a difference above this many quantiser steps for a real edge.
LIMIT_PER_STEP = 0.4


@dataclass(frozen=True)
class Seam:
    """The left or the upper border of a tile."""

    place: int
    along: slice
    channels: slice
    is_upper: bool

    def strip(self, image: np.ndarray, reach: int) -> np.ndarray:
        """A view with the lines parallel to the border on its first axis, as many on each side as the image has."""
        lines = image if self.is_upper else image.swapaxes(0, 1)
        reach = min(reach, self.place, len(lines) - self.place)
        return lines[self.place - reach : self.place + reach, self.along, self.channels]


def list_seams(frame: Frame) -> list[Seam]:
    tiles = [tile for tile in split(frame) if not tile.group.is_alpha]
    left = [Seam(tile.columns.start, tile.rows, tile.group.channels, False) for tile in tiles]
    upper = [Seam(tile.rows.start, tile.columns, tile.group.channels, True) for tile in tiles]
    return [seam for seam in left + upper if seam.place]


def healed(strip: np.ndarray, limit: int, frame: Frame) -> np.ndarray:
    """The strip with the jump that its slopes do not explain taken out. The ramp stops at edges and at holes."""
    lines, reach = strip.astype(np.int32), len(strip) // 2
    if reach < 2:
        return lines
    is_valid = ~frame.is_hole(lines)
    differences = np.diff(lines, axis=0)
    is_open = (np.abs(differences) <= limit) & is_valid[1:] & is_valid[:-1]
    before, across, after = differences[reach - 2 : reach + 1]
    twice_jump = (2 * across - before - after) * is_open[reach - 2 : reach + 1].all(axis=0)
    shares = np.arange(2 * reach - 1, 0, -2, dtype=np.int32)[:, None, None]
    ramp = np.sign(twice_jump) * ((np.abs(twice_jump) * shares + 4 * reach) // (8 * reach))
    moved = lines.copy()
    moved[reach - 1 :: -1] += ramp * np.logical_and.accumulate(is_open[reach - 1 :: -1])
    moved[reach:] -= ramp * np.logical_and.accumulate(is_open[reach - 1 :])
    moved = np.clip(moved, 0, frame.maxval)
    return np.where(frame.is_hole(moved), lines, moved)


def heal(image: np.ndarray, frame: Frame, seams: Seams) -> None:
    """Filter the H×W×C image in place."""
    for seam, choice in zip(list_seams(frame), seams.choices, strict=True):
        strip = seam.strip(image, REACHES[choice])
        strip[...] = healed(strip, seams.limit, frame)


def choose_seams(
    picture: np.ndarray, samples: np.ndarray, frame: Frame, step: float, bound: int | None
) -> tuple[Seams, int]:
    """For each seam the reach that does most good and keeps the bound, and the squared error that they save in all."""
    limit, image = min(round(LIMIT_PER_STEP * step), frame.maxval), picture.copy()
    choices, saved = [], 0
    for seam in list_seams(frame):
        offers = [(0, 0)]
        for choice, reach in enumerate(REACHES[1:], 1):
            strip, wanted = seam.strip(image, reach), seam.strip(samples, reach).astype(np.int32)
            outcome = healed(strip, limit, frame)
            if bound is None or np.abs(outcome - wanted).max() <= bound:
                offers.append((squared_error(outcome, wanted) - squared_error(strip, wanted), choice))
        change, choice = min(offers)
        strip = seam.strip(image, REACHES[choice])
        strip[...] = healed(strip, limit, frame)
        choices.append(choice)
        saved -= change
    return (Seams(limit, tuple(choices)), saved) if saved else (NO_SEAMS, 0)
