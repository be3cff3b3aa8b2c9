"""The encoder's options, and which of them go together."""

import math
import os
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from graphcodec.errors import OptionError

AUTO = "auto"
DEFAULT_QUALITY = 75
DEFAULT_EFFORT = 5
CONTROLS = ("quality", "step", "psnr", "rmse", "size", "bpp")

NoData = int | Literal["auto", "none"] | None


def plain(number: Real) -> float:
    """As Python's own int or float. Arithmetic on a NumPy scalar would stay in its narrow type, and wrap."""
    return int(number) if isinstance(number, Integral) else float(number)


def check_number(name: str, value: object, low: float, high: float = math.inf, *, whole: bool = False) -> None:
    """Refuse anything but None or a finite number from `low` to `high`."""
    if value is None:
        return
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        if low <= plain(value) <= high and value != math.inf:
            return
    span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    raise OptionError(f"{name} must be a {'whole ' if whole else ''}number {span}, not {value!r}")


@dataclass(frozen=True)
class Options:
    """Making one checks everything that does not depend on the image."""

    quality: float | None = None
    step: float | None = None
    psnr: float | None = None
    rmse: float | None = None
    size: int | None = None
    bpp: float | None = None
    max_error: int | None = None
    lossless: bool = False
    lossy_alpha: bool = False
    nodata: NoData = "auto"
    mode: str | os.PathLike[str] = AUTO
    effort: int = DEFAULT_EFFORT
    threads: int | None = None

    def __post_init__(self) -> None:
        self.check_ranges()
        self.check_combination()
        for name in (*CONTROLS, "effort", "threads"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, plain(value))

    @property
    def control(self) -> str | None:
        """The option that sets the rate; None when only the bound on the error does."""
        given = [name for name in CONTROLS if getattr(self, name) is not None]
        return given[0] if given else None if self.bound is not None else "quality"

    @property
    def bound(self) -> int | None:
        """The largest error allowed."""
        return 0 if self.lossless else None if self.max_error is None else int(self.max_error)

    def check_ranges(self) -> None:
        check_number("quality", self.quality, 0, 100)
        check_number("step", self.step, 1 / 64, 2**19)
        check_number("psnr", self.psnr, 0, 1000)
        check_number("rmse", self.rmse, 0)
        check_number("size", self.size, 1, whole=True)
        check_number("bpp", self.bpp, 1e-9)
        check_number("max-error", self.max_error, 0, 65535, whole=True)
        check_number("effort", "none" if self.effort is None else self.effort, 1, 9, whole=True)
        check_number("threads", self.threads, 1, whole=True)
        for name, flag in (("lossless", self.lossless), ("lossy-alpha", self.lossy_alpha)):
            if flag not in (True, False, None):
                raise OptionError(f"{name} must be true or false, not {flag!r}")
        if self.nodata not in ("auto", "none"):
            check_number("nodata", self.nodata, 0, 65535, whole=True)
        if not isinstance(self.mode, str | os.PathLike):
            raise OptionError(f"mode must be a name or the path of a TOML file, not {self.mode!r}")

    def check_combination(self) -> None:
        given = [name for name in CONTROLS if getattr(self, name) is not None] + ["lossless"] * bool(self.lossless)
        if len(given) > 1:
            raise OptionError(f"{' and '.join(given)} contradict each other: give one")
        if self.lossless and (self.max_error or self.lossy_alpha):
            raise OptionError(f"lossless and {'max-error' if self.max_error else 'lossy-alpha'} contradict each other")
        if self.max_error is not None and self.control in ("size", "bpp"):
            raise OptionError(f"max-error and {self.control} cannot both be promised: give one")
        if self.mode == AUTO:
            return
        needs_auto = {
            "lossless": self.lossless,
            "max-error": self.max_error is not None,
            "nodata": self.nodata not in ("auto", "none", None),
            "effort": self.effort != DEFAULT_EFFORT,
        }
        for name, is_given in needs_auto.items():
            if is_given:
                raise OptionError(f"mode {os.fspath(self.mode)} cannot honour {name}: use mode auto")
