"""A contender is a codec with its settings: one curve in a plot."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass

from graphcodec.bench.adapters import PEERS
from graphcodec.bench.adapters.base import Adapter, Ladder, Settings
from graphcodec.bench.adapters.own import Graphcodec
from graphcodec.bench.pictures import Picture
from graphcodec.bench.shares import in_sample_units, shares_in
from graphcodec.codec.options import AUTO
from graphcodec.coders.papers.modes import load_mode
from graphcodec.errors import OptionError

TARGETS = ("psnr", "rmse", "max_error", "lossless")


@dataclass(frozen=True)
class Rung:
    """The settings of one point, and the few words that tell it from the others."""

    label: str
    settings: Settings


@dataclass(frozen=True)
class Contender:
    name: str
    adapter: Adapter
    settings: Settings
    ladder: Ladder | None = None

    @classmethod
    def named(cls, name: str) -> "Contender":
        """A peer or a mode, as it comes."""
        return cls(name, PEERS[name](), {}) if name in PEERS else cls(name, Graphcodec(), {"mode": name})

    def check(self) -> None:
        for settings in self.listed_settings():
            self.adapter.check(settings)
            if self.ladder and not self.adapter.sets_rate(settings):
                controls = ", ".join(self.adapter.controls)
                raise OptionError(f"a list of {self.ladder[0]} needs a fixed rate: give one of {controls}")

    def listed_settings(self) -> list[Settings]:
        """Of each point that the config lists. No image is known yet, so 1 stands in for a share."""
        listed = [self.rung(self.ladder[0], value).settings for value in self.ladder[1]] if self.ladder else []
        return [{**settings, **dict.fromkeys(shares_in(settings), 1)} for settings in listed or [self.settings]]

    def has_targets(self) -> bool:
        """Whether it is graphcodec, and each of its files keeps to one absolute limit on the error."""

        def is_target(settings: Settings) -> bool:
            controls = self.adapter.controls_in(settings)
            return len(controls) == 1 and controls[0] in TARGETS and not isinstance(settings[controls[0]], str)

        return isinstance(self.adapter, Graphcodec) and all(map(is_target, self.listed_settings()))

    def version(self) -> str:
        """Covers what a mode's file holds, which the settings do not show."""
        mode = self.settings.get("mode", AUTO) if isinstance(self.adapter, Graphcodec) else AUTO
        recipe = "" if mode == AUTO else f", recipe {zlib.crc32(load_mode(mode).to_bytes()):08x}"
        return self.adapter.version() + recipe

    def varies(self, keys: Collection[str]) -> bool:
        return self.ladder is not None and self.ladder[0] in keys

    def ladder_for(self, picture: Picture) -> Ladder | None:
        """None when the settings make a single point."""
        return self.ladder or (None if self.adapter.sets_rate(self.settings) else self.adapter.ladder(picture))

    def rung(self, key: str, value: float, picture: Picture | None = None) -> Rung:
        """With a picture, shares of its median or spread become numbers."""
        settings = {**self.settings, key: value}
        return Rung(f"{key}={value}", in_sample_units(settings, picture) if picture else settings)

    def rungs(self, picture: Picture) -> list[Rung]:
        if ladder := self.ladder_for(picture):
            return [self.rung(ladder[0], value, picture) for value in ladder[1]]
        controls = {name: self.settings[name] for name in self.adapter.controls_in(self.settings)}
        label = ", ".join(name if value is True else f"{name}={value}" for name, value in controls.items())
        return [Rung(label or "fixed", in_sample_units(self.settings, picture))]
