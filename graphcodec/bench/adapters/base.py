"""What the benchmark needs from a codec."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from graphcodec.bench.pictures import Picture
from graphcodec.bench.text import unknown
from graphcodec.codec.options import check_number
from graphcodec.errors import GraphcodecError, OptionError
from graphcodec.images.rounding import Tolerance
from graphcodec.images.samples import CHANNEL_NAMES

Settings = Mapping[str, Any]
Ladder = tuple[str, Sequence[Any]]  # the setting that varies, and its values
ANY_CHANNELS: tuple[int, ...] = (1, 2, 3, 4)


class MissingCodecError(GraphcodecError):
    """The codec is not installed."""


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    whole: bool = True


Rules = Mapping[str, Number | type[bool] | type[Tolerance]]  # what each option may be


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise OptionError(f"{name} must be true or false, not {value!r}")


class Adapter(ABC):
    """Adapters hold no state of a run, and are sent to worker processes."""

    options: ClassVar[Rules] = {}
    controls: ClassVar[tuple[str, ...]] = ()  # the options that set the rate
    # How many channels it takes of uint8, of uint16, and of signed, 32-bit and float samples.
    channels: ClassVar[tuple[int, ...]] = ANY_CHANNELS
    deep_channels: ClassVar[tuple[int, ...]] = ANY_CHANNELS
    wide_channels: ClassVar[tuple[int, ...]] = ()

    @abstractmethod
    def version(self) -> str:
        """Changes whenever the files might. Raises MissingCodecError."""

    @abstractmethod
    def ladder(self, picture: Picture) -> Ladder:
        """Settings that cover the useful rates, for when the config gives no control."""

    @abstractmethod
    def encode(self, picture: Picture, settings: Settings) -> bytes: ...

    @abstractmethod
    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        """`like` tells the shape, type, maxval and no-data value. Its samples are blank."""

    def check(self, settings: Settings) -> None:
        """Raises OptionError."""
        for name, value in settings.items():
            if name not in self.options:
                raise OptionError(unknown("key", name, self.options))
            if isinstance(rule := self.options[name], Number):
                check_number(name, value, rule.low, rule.high, whole=rule.whole)
            elif rule is Tolerance:
                Tolerance.of(value)
            else:
                check_flag(name, value)
        if len(given := self.controls_in(settings)) > 1:
            raise OptionError(f"{' and '.join(given)} contradict each other: give one")

    def controls_in(self, settings: Settings) -> list[str]:
        return [name for name in self.controls if settings.get(name, False) is not False]

    def sets_rate(self, settings: Settings) -> bool:
        return bool(self.controls_in(settings))

    def is_whole(self, name: str, values: Sequence[float]) -> bool:
        """Whether the setting takes whole numbers only."""
        rule = self.options.get(name)
        return rule.whole if isinstance(rule, Number) else all(isinstance(value, int) for value in values)

    def refusal(self, picture: Picture) -> str | None:
        """Why this codec does not take the picture."""
        if picture.is_wide:
            layout = f"{picture.samples.dtype} samples" + f" in {picture.channels} channels" * bool(self.wide_channels)
            return None if picture.channels in self.wide_channels else f"does not code {layout}"
        if picture.channels in (self.deep_channels if picture.is_deep else self.channels):
            return None
        return f"does not code {16 if picture.is_deep else 8}-bit {CHANNEL_NAMES[picture.channels]}"

    def promised_error(self, settings: Settings) -> float | str | None:
        """As `max_error` is written."""
        return 0 if settings.get("lossless") else settings.get("max_error")

    def counted_size(self, data: bytes, settings: Settings) -> int:
        """One rule for all: boxes and headers that the bare stream can do without count only on request.

        They would swamp a small depth map, and say nothing of how well a codec compresses.
        """
        return len(data) - (0 if settings.get("container") else self.container_size(data))

    def container_size(self, data: bytes) -> int:
        return 0

    def sections(self, data: bytes) -> dict[str, float]:
        """Where the bytes went."""
        return {}
