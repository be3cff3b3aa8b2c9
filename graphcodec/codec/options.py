"""The encoder's options, and which of them go together."""

import math
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real

from graphcodec.codec.tolerance import EXACT, ErrorTolerance
from graphcodec.errors import OptionError

AUTO = "auto"
DEFAULT_QUALITY = 75
DEFAULT_EFFORT = 5
LIVE_EFFORT = 0
CONTROLS = ("quality", "step", "psnr", "rmse", "size", "bpp")

NoData = float | str | None  # a number, which may be given as text, or "auto" or "none"


def plain(number: Real) -> float:
    """As Python's own int or float. Arithmetic on a NumPy scalar would stay in its narrow type, and wrap."""
    return int(number) if isinstance(number, Integral) else float(number)


def check_number(name: str, value: object, low: float, high: float = math.inf, *, whole: bool = False) -> None:
    """Refuse anything but None or a finite number from `low` to `high`."""
    if value is None:
        return
    if type(value) is int and low <= value <= high:  # the usual case, and ten times as quick
        return
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        if low <= plain(value) <= high and value != math.inf:
            return
    span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    raise OptionError(f"{name} must be a {'whole ' if whole else ''}number {span}, not {value!r}")


def as_number(text: str) -> float | str:
    """The number that the text spells, if any. A command line and JSON, which has no NaN, give text."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


@dataclass(frozen=True)
class Options:
    """Making one checks everything that does not depend on the image."""

    quality: float | None = None
    step: float | None = None
    psnr: float | None = None
    rmse: float | str | None = None
    size: int | None = None
    bpp: float | None = None
    max_error: float | str | None = None
    lossless: bool = False
    lossy_alpha: bool = False
    nodata: NoData = "auto"
    mode: str | os.PathLike[str] = AUTO
    effort: int = DEFAULT_EFFORT
    threads: int | None = None

    def __post_init__(self) -> None:
        for name in ("rmse", "max_error", "nodata"):
            if isinstance(value := getattr(self, name), str) and value != AUTO:
                object.__setattr__(self, name, as_number(value))
        self.check_ranges()
        for name in (*CONTROLS, "max_error", "nodata", "effort", "threads"):
            if (value := getattr(self, name)) is not None and type(value) is not int and not isinstance(value, str):
                object.__setattr__(self, name, plain(value))
        self.check_combination()

    @property
    def control(self) -> str | None:
        """The option that sets the rate; None when only the bound on the error does."""
        given = [name for name in CONTROLS if getattr(self, name) is not None]
        return given[0] if given else None if self.lossless or self.max_error is not None else "quality"

    @property
    def given_quality(self) -> float:
        return DEFAULT_QUALITY if self.quality is None else self.quality

    @property
    def leaves_the_choice(self) -> bool:
        """Whether nothing says how much may be lost."""
        return self.control == "quality" and self.quality is None and self.max_error is None

    @property
    def tolerance(self) -> ErrorTolerance | None:
        """The largest error allowed."""
        if self.lossless or self.max_error is None:
            return EXACT if self.lossless else None
        if isinstance(self.max_error, str):
            return ErrorTolerance.from_percent("max-error", self.max_error)
        return ErrorTolerance(min(self.max_error, sys.float_info.max))

    @property
    def relative_rmse(self) -> float | None:
        if not isinstance(self.rmse, str):
            return None
        if (share := ErrorTolerance.from_percent("rmse", self.rmse)).absolute:
            raise OptionError(f"rmse must be a number or a percentage, not a sum such as {self.rmse!r}")
        return share.relative

    def check_ranges(self) -> None:
        check_number("quality", self.quality, 0, 100)
        check_number("step", self.step, math.ulp(0), sys.float_info.max)
        check_number("psnr", self.psnr, 0, 1000)
        check_number("rmse", self.relative_rmse if isinstance(self.rmse, str) else self.rmse, 0)
        check_number("size", self.size, 1, whole=True)
        check_number("bpp", self.bpp, 1e-9)
        if isinstance(self.max_error, str):
            ErrorTolerance.from_percent("max-error", self.max_error)
        else:
            check_number("max-error", self.max_error, 0)
        check_number("effort", "none" if self.effort is None else self.effort, LIVE_EFFORT, 9, whole=True)
        check_number("threads", self.threads, 1, whole=True)
        for name, flag in (("lossless", self.lossless), ("lossy-alpha", self.lossy_alpha)):
            if flag not in (True, False, None):
                raise OptionError(f"{name} must be true or false, not {flag!r}")
        is_word = self.nodata is None or (isinstance(self.nodata, str) and self.nodata in (AUTO, "none"))
        if not is_word and (isinstance(self.nodata, bool) or not isinstance(self.nodata, Real)):
            raise OptionError(f"nodata {self.nodata!r} is neither a number nor auto or none")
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
            "a relative rmse": isinstance(self.rmse, str),
            "nodata": self.nodata not in ("auto", "none", None),
            "effort": self.effort != DEFAULT_EFFORT,
        }
        for name, is_given in needs_auto.items():
            if is_given:
                raise OptionError(f"mode {os.fspath(self.mode)} cannot honour {name}: use mode auto")
