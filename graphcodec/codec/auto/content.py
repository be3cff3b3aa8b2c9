"""A quick look at a tile, to rule out the methods that cannot win on it."""

import numpy as np

from graphcodec.codec.auto.syntax import Method
from graphcodec.codec.frame import Frame
from graphcodec.core.distortion import sharpness

ROW_PAIRS = 128
# Shares of the 2×2 squares that lie exactly in a plane, and of the gradient's energy in the steepest links.
DRAWN_SHARE = 0.6
STEEPEST = 0.02
PIECEWISE_SMOOTH_SHARE = 0.88
# A square that is off a plane by less than this part of the tile's range would be drawn, at 8 bits.
SMOOTH_TWIST = 1 / 512
# Clean depth has fewer squares than this that are off a plane by more than rounding.
TEXTURED_SHARE = 0.05
# Below this share of valid samples with valid neighbours, there is no surface to speak of.
DENSE_SHARE = 0.5
# From these efforts a surface under texture is tried: where there is texture, and anywhere.
EFFORTS_FOR_BOTH = (4, 7)
# Estimated depth has fewer squares than this that are off a plane by more than its noise, in levels of 8 bits.
SOFT_TEXTURED_SHARE, SOFT_NOISE = 0.06, 4
# Under these values of `sharpness`: a surface cannot win, soft depth is the favourite, and it is worth a trial.
BLURRED, SOFT, NOT_SHARP = 0.55, 0.75, 0.87
# Below this effort, only what is likely to win on clean depth is tried.
LEAST_THOROUGH_EFFORT = 2
# A surface has to follow the noise, which is slow, where more squares than this are off a plane by a whole step.
ROUGH_SHARES = {Method.SURFACE: 0.1, Method.SURFACE_AND_TEXTURE: 0.3}
# In a smaller tile edges alone can make up those shares, and trying costs little.
LEAST_PIXELS_TO_JUDGE = 1 << 14


class Squares:
    """The 2×2 squares without holes in some pairs of rows: their slopes, and how far each is off a plane."""

    def __init__(self, samples: np.ndarray, frame: Frame) -> None:
        plane = samples[:, :, 0 if samples.shape[2] == 1 else 1]
        stride = max(len(plane) // ROW_PAIRS, 1)
        upper, lower = plane[:-1:stride], plane[1::stride]
        is_valid = ~(frame.is_hole(upper) | frame.is_hole(lower))
        whole = is_valid[:, 1:] & is_valid[:, :-1]
        self.has_holes = not is_valid.all()
        self.is_dense = whole.any() and whole.sum() >= DENSE_SHARE * np.count_nonzero(~frame.is_hole(upper))
        self.heights = upper[:, 1:][whole]
        self.across, self.down = np.diff(upper)[whole], (lower - upper)[:, 1:][whole]
        self.twists = np.abs(np.diff(lower)[whole] - self.across)

    def edge_share(self) -> float:
        energies = np.sort(self.across.astype(np.int64) ** 2 + self.down.astype(np.int64) ** 2)
        return energies[int((1 - STEEPEST) * len(energies)) :].sum() / max(energies.sum(), 1)


def sharpness_of_depth(samples: np.ndarray, squares: Squares) -> float:
    """That of the edges, if the tile is as smooth as estimated depth. Otherwise 1."""
    rounding = max(np.ptp(squares.heights) / 255, 1)
    if samples.shape[2] != 1 or np.mean(squares.twists > SOFT_NOISE * rounding) > SOFT_TEXTURED_SHARE:
        return 1
    edges = sharpness(samples[:, :, 0])
    # A sensor's edges are ragged, not soft, and its noise shows only beyond 8 bits.
    return 1 if edges >= SOFT and rounding > 1 else edges


def plausible_methods(samples: np.ndarray, frame: Frame, effort: int, is_bounded: bool) -> list[Method]:
    """The likeliest to win comes first."""
    is_grey, squares = samples.shape[2] == 1, Squares(samples, frame)
    if not squares.is_dense:
        return [Method.SAMPLES, Method.TEXTURE]
    is_drawn = np.mean(squares.twists == 0) > DRAWN_SHARE
    is_smooth = is_grey and np.mean(squares.twists <= SMOOTH_TWIST * np.ptp(squares.heights)) > DRAWN_SHARE
    is_textured = np.mean(squares.twists > 1) > TEXTURED_SHARE and not squares.has_holes
    is_piecewise_smooth = is_drawn or is_smooth or squares.has_holes or squares.edge_share() > PIECEWISE_SMOOTH_SHARE
    edges, is_thorough = sharpness_of_depth(samples, squares), effort >= LEAST_THOROUGH_EFFORT
    is_clean = is_grey and is_drawn and not is_textured and not squares.has_holes
    is_sensed = is_piecewise_smooth and edges >= BLURRED and is_grey and frame.maxval > 255 and not frame.value_map
    texture = Method.SENSOR if is_sensed and is_thorough and not is_bounded else Method.TEXTURE
    plausible = {
        Method.SURFACE: is_grey and is_piecewise_smooth and edges >= BLURRED,
        Method.SOFT: edges < (NOT_SHARP if is_thorough else SOFT),
        texture: True,
        Method.SAMPLES: (is_piecewise_smooth and (is_thorough or not is_clean)) or is_bounded,
        Method.SURFACE_AND_TEXTURE: is_grey
        and is_drawn
        and edges >= SOFT
        and effort >= EFFORTS_FOR_BOTH[not is_textured],
    }
    methods = [method for method, may_win in plausible.items() if may_win]
    favourite = methods[0] if is_drawn or is_smooth else texture
    if is_piecewise_smooth and edges < SOFT:
        favourite = Method.SOFT
    return sorted(methods, key=lambda method: method != favourite)


def is_too_rough(samples: np.ndarray, frame: Frame, method: Method, step: float) -> bool:
    """Whether the method has no chance at so fine a step."""
    if method not in ROUGH_SHARES or samples.size < LEAST_PIXELS_TO_JUDGE:
        return False
    return bool(np.mean(Squares(samples, frame).twists > step) > ROUGH_SHARES[method])
