"""Writes a tile of sensor depth: the far samples one by one, and the near ones as a layer.

A sensor's noise, and the gaps between its levels, grow with distance. Where they are above the step, naming each
sample's level is cheapest. Where they are below it, a transform leaves them out.
"""

from functools import cache

import numpy as np

from graphcodec.codec.auto.masks import holes_of
from graphcodec.codec.auto.syntax import Parting, code_parting, near_samples
from graphcodec.codec.frame import Frame
from graphcodec.coders.samples.search.encoder import encode_samples
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.efforts import EFFORTS as SURFACE_EFFORTS
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.coders.texture.search.encoder import sensor_encoder
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT, squared_error
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.workers import Workers

TRIAL_EFFORT, SURFACE_TRIAL_EFFORT = 2, 1
# Another parting, or other far samples, make the error jump. So they are kept within these ratios of steps.
PARTING_RATIO, FAR_RATIO = 1.4, 1.2
# After this many searches an encoder keeps its parting, or a target between two partings would never be reached.
MOST_SEARCHES = 3
# While far samples stay, the layer's step moves further in their place: at most by this power of the change.
MOST_LEVERAGE = 3
# How many limits there are to choose from, beside that which leaves no far samples.
LIMITS = 7
# The surface gains more from a higher effort than the texture does.
SURFACE_SHARE = 0.97


def limits_to_try(samples: np.ndarray, valid: np.ndarray, step: float) -> list[int]:
    """Ascending values that cut the detail into about equal shares, each where few close neighbours lie across it."""
    plane, valid = samples[:, :, 0], valid[:, :, 0]
    both = valid[1:] & valid[:-1], valid[:, 1:] & valid[:, :-1]
    one, other = (
        np.concatenate([down[both[0]], across[both[1]]])
        for down, across in ((plane[1:], plane[:, 1:]), (plane[:-1], plane[:, :-1]))
    )
    low, high, values = np.minimum(one, other), np.maximum(one, other), np.unique(plane[valid])
    size, jumps = values[-1] + 1, (high - low) / step
    detail = np.cumsum(np.bincount(low, np.log2(1 + 4 * np.minimum(jumps, 2)), size))[values]
    # An edge costs its bits wherever the limit is.
    weights = 1 / np.maximum(jumps, 1) ** 2
    crossings = np.cumsum(np.bincount(low, weights, size) - np.bincount(high, weights, size))[values]
    shares = np.floor(detail * (LIMITS + 1) / max(detail[-1], 1) - 0.5)
    groups = (np.flatnonzero(shares == share) for share in range(LIMITS))
    return sorted({int(values[group[crossings[group].argmin()]]) for group in groups if len(group)} | {int(values[-1])})


class PartedEncoder:
    """Codes a tile at one parting. Every call must start from a coder in the same state."""

    def __init__(
        self, samples: np.ndarray, frame: Frame, effort: int, parting: Parting, workers: Workers | None = None
    ) -> None:
        self.samples, self.frame, self.effort, self.parting, self.workers = samples, frame, effort, parting, workers
        self.holes = holes_of(samples, frame)
        self.far_step = self.leverage = 0.0

    def encode(self, opening: Coder, step: float) -> tuple[Coder, np.ndarray]:
        """A writer that goes on from `opening` and holds the tile up to its rounding, and the H×W×1 picture."""
        if not self.far_step or (self.parting.has_far and not 1 / FAR_RATIO < step / self.far_step < FAR_RATIO):
            self.code_far(opening.fork(), step)
        coder, layer_step = self.after_far.fork(), self.far_step * (step / self.far_step) ** (self.leverage or 1)
        picture = np.where(self.near, np.atleast_3d(self.layer.encode(coder, layer_step)), self.far)
        if not self.leverage:
            errors = np.square(picture - self.samples, dtype=float) * (self.holes == 0)[:, :, None]
            self.leverage = min((errors.sum() + 1) / (errors[self.near].sum() + 1), MOST_LEVERAGE)
        return coder, picture

    def code_far(self, coder: Coder, step: float) -> None:
        """What the far samples decode to tells which are near, so the layer starts anew."""
        frame, limit = self.frame, self.parting.limit
        code_parting(coder, frame.maxval, self.parting)
        self.far = np.zeros_like(self.samples)
        if self.parting.has_far:
            settings = frame.maxval, frame.nodata, frame.table_set, self.effort
            self.far = encode_samples(coder, self.samples, *settings, max_error=None, step=step, floor=limit)
        self.after_far, self.far_step, self.near = coder, step, near_samples(self.far, self.holes, limit)
        self.leverage = 0.0
        skipped = np.ascontiguousarray(~self.near[:, :, 0], np.uint8)
        self.layer = (
            SurfaceEncoder(
                self.samples[:, :, 0],
                skipped,
                SURFACE_EFFORTS[self.effort],
                surface_tables(frame.table_set),
                self.workers,
            )
            if self.parting.has_surface
            else sensor_encoder(self.samples.clip(max=limit), limit, frame.table_set, self.effort, skipped)
        )


def best_parting(
    samples: np.ndarray, frame: Frame, step: float, guess: Parting | None, stays_near: bool = False
) -> Parting:
    """Goes downhill among the limits by quick trials with the texture, and then tries the surface at the best.

    If it `stays_near`, it moves by one limit at most, and does not give up the far samples.
    """
    valid = ~frame.is_hole(samples)
    if not valid.any():
        return Parting(0, has_far=False, has_surface=False)
    limits = limits_to_try(samples, valid, step)

    @cache
    def cost(limit: int, has_surface: bool) -> float:
        parting = Parting(limit, limit < limits[-1], has_surface)
        encoder = PartedEncoder(samples, frame, SURFACE_TRIAL_EFFORT if has_surface else TRIAL_EFFORT, parting)
        coder, picture = encoder.encode(Coder(Direction.WRITE), step)
        error = squared_error(np.rint(picture[valid]).astype(np.int32), samples[valid])
        return coder.tell() + error / (ERROR_PER_BIT * step * step)

    place = int(np.abs(np.array(limits) - guess.limit).argmin()) if guess else len(limits) // 2
    within_reach = range(len(limits))
    if guess and stays_near:
        last = max(len(limits) - 1 - guess.has_far, 0)
        place = min(place, last)
        within_reach = range(max(place - 1, 0), min(place + 1, last) + 1)
    for move in (1, -1):
        while place + move in within_reach and cost(limits[place + move], False) < cost(limits[place], False):
            place += move
    limit = min(limits[place], limits[within_reach[-1]], key=lambda limit: cost(limit, False))
    has_far = limit < limits[-1]
    return Parting(limit, has_far, has_far and SURFACE_SHARE * cost(limit, True) < cost(limit, False))


def still_suits(parting: Parting, change: float) -> bool:
    """After the step has changed by this factor. As it gets finer, far samples may come to pay all at once."""
    return 1 / (PARTING_RATIO if parting.has_far else FAR_RATIO) < change < PARTING_RATIO


class SensorEncoder:
    """Minimises squared error + 0.1 · step² · bits over the H×W×1 samples that are not holes.

    It adds each parting that it finds to `partings`, with the step, so that a higher effort need not look again.
    """

    def __init__(
        self,
        samples: np.ndarray,
        frame: Frame,
        effort: int,
        partings: list[tuple[float, Parting]],
        workers: Workers | None,
    ) -> None:
        self.samples, self.frame, self.effort, self.partings, self.workers = samples, frame, effort, partings, workers
        self.parted: PartedEncoder | None = None
        self.searches_left = MOST_SEARCHES

    def encode(self, opening: Coder, step: float) -> tuple[Coder, np.ndarray]:
        """As `PartedEncoder.encode`, at the best parting."""
        found_at, parting = self.partings[-1] if self.partings else (0, None)
        if parting is None or (self.searches_left and not still_suits(parting, step / found_at)):
            self.searches_left -= 1
            with progress.followed_by(None):
                # After the trials a target is near, and a long move would leap over it.
                parting = best_parting(self.samples, self.frame, step, parting, self.effort > TRIAL_EFFORT)
            self.partings.append((step, parting))
        if self.parted is None or self.parted.parting != parting:
            self.parted = PartedEncoder(self.samples, self.frame, self.effort, parting, self.workers)
        return self.parted.encode(opening, step)
