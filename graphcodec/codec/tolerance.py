"""How far a sample may be off: by an amount, by a share of its own magnitude, or by their sum."""

import math
import re
from dataclasses import dataclass

import numpy as np

from graphcodec.errors import OptionError

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
WITH_PERCENT = re.compile(rf"\s*(?:({NUMBER})\s*\+\s*)?({NUMBER})\s*%\s*")


@dataclass(frozen=True)
class ErrorTolerance:
    """A sample x may be off by min(`absolute` + `relative` · |x|, `cap`)."""

    absolute: float = 0
    relative: float = 0
    cap: float = math.inf

    @classmethod
    def from_percent(cls, name: str, text: str) -> "ErrorTolerance":
        """From "P%" or "N+P%", given for the option of this name."""
        if (parts := WITH_PERCENT.fullmatch(text)) and float(parts[2]) <= 100 and float(parts[1] or 0) < math.inf:
            return cls(float(parts[1] or 0), float(parts[2]) / 100)
        raise OptionError(f"{name} must be a number or a percentage from 0 to 100, as in 0.5%, not {text!r}")

    def at(self, magnitudes: np.ndarray | float) -> np.ndarray:
        return np.minimum(self.absolute + self.relative * magnitudes, self.cap)

    def __and__(self, other: "ErrorTolerance | None") -> "ErrorTolerance":
        """One that keeps both."""
        if other is None:
            return self
        if not other.relative:
            return ErrorTolerance(self.absolute, self.relative, min(self.cap, other.absolute, other.cap))
        if not self.relative:
            return other & self
        return ErrorTolerance(
            min(self.absolute, other.absolute), min(self.relative, other.relative), min(self.cap, other.cap)
        )

    def in_whole_numbers(self, maxval: int) -> "ErrorTolerance":
        """The same for samples from 0 to maxval. It has a relative part only if that makes a difference."""
        least = math.floor(min(self.absolute, self.cap, maxval))
        most = math.floor(min(self.absolute + self.relative * maxval, self.cap, maxval))
        return ErrorTolerance(least) if least == most else ErrorTolerance(self.absolute, self.relative, most)


EXACT = ErrorTolerance()
