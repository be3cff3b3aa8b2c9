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
    "rounding": NumberParameter(5, 0.35, 0.1, 0.5),
    "lambda": NumberParameter(6, 0.6, 0.001, 4),
    "lambda-divisor": WordParameter(7, 3, (3, 5)),
    "alpha": NumberParameter(8, 6.0, 0.1, 1000),
    "trials": NumberParameter(9, 3, 1, 32, units=1),
    "threshold": NumberParameter(10, 0.5, 0, 100),
    "edge-weight": NumberParameter(11, 0.0, 0, 1),
    "weak-weight": NumberParameter(12, 0.13, 0, 1),
    "split": WordParameter(13, "maxcut", by_id(SPLITS)),
    "extension": WordParameter(14, "mirror", ("none", "mirror")),
    "levels": NumberParameter(15, 8, 1, 16, units=1),
    "coarsening": WordParameter(16, "kron", ("two-hop", "kron")),
    "reconnection": WordParameter(17, "none", ("none", "kron")),
    "neighbours": NumberParameter(18, 4, 1, 63, units=1),
    "update": WordParameter(19, "orthogonal", ("plain", "orthogonal")),
    "ceiling": NumberParameter(20, 48, 1, 100000, units=1),
    "quantiser": WordParameter(21, "plain", ("plain", "rd")),
    "prune": NumberParameter(22, 0.0, 0, 100),
}
ENGINE_PARAMETERS = ("block", "coefficients", "choice", "rounding", "prune")
RD_PARAMETERS = ("lambda", "lambda-divisor", "quantiser")
