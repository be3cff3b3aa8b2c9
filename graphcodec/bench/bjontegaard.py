"""Bjøntegaard deltas: the mean gap between two rate-distortion curves where both are defined.

G. Bjøntegaard, "Calculation of average PSNR differences between RD-curves", ITU-T VCEG-M33, 2001.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import Akima1DInterpolator, PchipInterpolator, PPoly

INTERPOLATIONS = ("pchip", "cubic", "akima")
SMALL_OVERLAP = 0.5

Curve = Iterable[tuple[float, float]]  # (rate, PSNR), in any order; a lossless point has an infinite PSNR


@dataclass(frozen=True)
class Delta:
    """`overlap` is the share of the shorter curve's range that the figure covers."""

    value: float
    overlap: float

    @property
    def is_doubtful(self) -> bool:
        return self.overlap < SMALL_OVERLAP


def front(curve: Curve) -> list[tuple[float, float]]:
    """The lossy points that no other lossy point beats, by rising rate."""
    kept: list[tuple[float, float]] = []
    for rate, psnr in sorted(curve, key=lambda point: (point[0], -point[1])):
        if math.isfinite(psnr) and (not kept or psnr > kept[-1][1]):
            kept.append((rate, psnr))
    return kept


def bd_rate(anchor: Curve, test: Curve, interpolation: str = "pchip") -> Delta | None:
    """How much larger the test's files are at equal PSNR, in percent; None if the curves share no PSNR."""
    gap = _mean_gap(_columns(anchor)[::-1], _columns(test)[::-1], interpolation)
    return gap and Delta(100 * math.expm1(gap.value), gap.overlap)


def bd_psnr(anchor: Curve, test: Curve, interpolation: str = "pchip") -> Delta | None:
    """How much higher the test's PSNR is at equal rate, in dB; None if the curves share no rate."""
    return _mean_gap(_columns(anchor), _columns(test), interpolation)


def rate_at(curve: Curve, psnr: float, interpolation: str = "pchip") -> float | None:
    """The rate at which the curve reaches this PSNR; None beyond its ends."""
    log_rates, psnrs = _columns(curve)
    if len(psnrs) < 2 or not psnrs[0] <= psnr <= psnrs[-1]:
        return None
    return math.exp(_fit(psnrs, log_rates, interpolation)(psnr))


def _columns(curve: Curve) -> np.ndarray:
    return np.array([(math.log(rate), psnr) for rate, psnr in front(curve)]).reshape(-1, 2).T


def _mean_gap(anchor: np.ndarray, test: np.ndarray, interpolation: str) -> Delta | None:
    if min(anchor.shape[1], test.shape[1]) < 2:
        return None
    low, high = max(anchor[0, 0], test[0, 0]), min(anchor[0, -1], test[0, -1])
    if low >= high:
        return None
    gap = _area(test, low, high, interpolation) - _area(anchor, low, high, interpolation)
    return Delta(float(gap / (high - low)), float((high - low) / min(np.ptp(anchor[0]), np.ptp(test[0]))))


def _area(curve: np.ndarray, low: float, high: float, interpolation: str) -> float:
    fitted = _fit(curve[0], curve[1], interpolation)
    if isinstance(fitted, PPoly):
        return fitted.integrate(low, high)
    primitive = fitted.integ()
    return primitive(high) - primitive(low)


def _fit(x: np.ndarray, y: np.ndarray, interpolation: str) -> np.polynomial.Polynomial | PPoly:
    if interpolation == "cubic" or len(x) == 2:
        return np.polynomial.Polynomial.fit(x, y, min(3, len(x) - 1))
    return {"pchip": PchipInterpolator, "akima": Akima1DInterpolator}[interpolation](x, y)
