"""The parameters of a recipe. Ids, defaults and the order of words are in files, so they never change."""

import math
from dataclasses import dataclass

from graphcodec.coders.papers.modes.parts import COEFFICIENT_CODERS, SPLITS, Part
from graphcodec.errors import FormatError, NewerFormatError, OptionError

Value = str | int | float
THOUSANDTHS = 1000


@dataclass(frozen=True)
class WordParameter:
    """One of a few values, stored as its place among them."""

    id: int
    default: Value
    allowed: tuple[Value, ...]

    def check(self, key: str, value: object) -> Value:
        for word in self.allowed:
            if str(value) == str(word):
                return word
        raise OptionError(f"{key} must be one of {', '.join(map(str, self.allowed))}, not {value!r}")

    def to_code(self, value: Value) -> int:
        return self.allowed.index(value)

    def from_code(self, key: str, code: int) -> Value:
        if code >= len(self.allowed):
            raise NewerFormatError(f"{key} {code}")
        return self.allowed[code]


@dataclass(frozen=True)
class NumberParameter:
    """A number in a range, stored as a count of units."""

    id: int
    default: float
    low: float
    high: float
    units: int = THOUSANDTHS

    def check(self, key: str, value: object) -> Value:
        try:
            number = float(str(value))
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high or self.to_code(number) / self.units != number:
            kind = "a whole number" if self.units == 1 else "a number with at most 3 decimals"
            raise OptionError(f"{key} must be {kind} from {self.low:g} to {self.high:g}, not {value!r}")
        return int(number) if self.units == 1 else number

    def to_code(self, value: Value) -> int:
        return round(float(value) * self.units)

    def from_code(self, key: str, code: int) -> Value:
        if not self.low <= code / self.units <= self.high:
            raise FormatError(f"damaged: the mode's {key} is out of range")
        return code if self.units == 1 else code / self.units


def by_id(parts: dict[str, Part]) -> tuple[str, ...]:
    return tuple(sorted(parts, key=lambda name: parts[name].id))


# Ids 0 and 1 are a recipe's name and its candidates.
PARAMETERS: dict[str, WordParameter | NumberParameter] = {
    "block": WordParameter(2, 8, (4, 8, 16)),
    "coefficients": WordParameter(3, "bitplanes", by_id(COEFFICIENT_CODERS)),
    "choice": WordParameter(4, "rd", ("rd", "zeros")),
    "rounding": NumberParameter(5, default=0.35, low=0.1, high=0.5),
    "lambda": NumberParameter(6, default=0.6, low=0.001, high=4),
    "lambda-divisor": WordParameter(7, 3, (3, 5)),
    "alpha": NumberParameter(8, default=6.0, low=0.1, high=1000),
    "trials": NumberParameter(9, default=3, low=1, high=32, units=1),
    "threshold": NumberParameter(10, default=0.5, low=0, high=100),
    "edge-weight": NumberParameter(11, default=0.0, low=0, high=1),
    "weak-weight": NumberParameter(12, default=0.13, low=0, high=1),
    "split": WordParameter(13, "maxcut", by_id(SPLITS)),
    "extension": WordParameter(14, "mirror", ("none", "mirror")),
    "levels": NumberParameter(15, default=8, low=1, high=16, units=1),
    "coarsening": WordParameter(16, "kron", ("two-hop", "kron", "pure-two-hop")),
    "reconnection": WordParameter(17, "none", ("none", "kron")),
    "neighbours": NumberParameter(18, default=4, low=1, high=63, units=1),
    "update": WordParameter(19, "orthogonal", ("plain", "orthogonal")),
    "ceiling": NumberParameter(20, default=48, low=1, high=100000, units=1),
    "quantiser": WordParameter(21, "plain", ("plain", "rd")),
    "prune": NumberParameter(22, default=0.0, low=0, high=100),
    "edge-choice": WordParameter(23, "threshold", ("threshold", "best-threshold", "rd")),
    "labels": WordParameter(24, "along", ("along", "around")),
    "means": WordParameter(25, "unreached", ("unreached", "everywhere")),
    "prediction-choice": WordParameter(26, "joint", ("joint", "error")),
    "contour": WordParameter(27, "staircase", ("staircase", "threshold")),
    "scan": WordParameter(28, "frequency", ("frequency", "zigzag")),
    "rerounding": WordParameter(29, "on", ("off", "on")),
    "paths": WordParameter(30, "straight", ("straight", "branching")),
    "precision": WordParameter(31, "whole", ("whole", "sixteenths")),
}
ENGINE_PARAMETERS = ("block", "coefficients", "choice", "rounding", "prune")
RD_PARAMETERS = ("lambda", "lambda-divisor", "quantiser")
