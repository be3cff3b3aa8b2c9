"""A contender is a codec with its settings: one curve in a plot."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass

from graphcodec.bench.adapters import PEERS
from graphcodec.bench.adapters.base import Adapter, Ladder, Settings
from graphcodec.bench.adapters.own import Graphcodec
from graphcodec.bench.pictures import Picture
from graphcodec.codec.options import AUTO
from graphcodec.coders.papers.modes import load_mode
from graphcodec.errors import OptionError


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
        if self.ladder is None:
            self.adapter.check(self.settings)
            return
        key, values = self.ladder
        for value in values:
            self.adapter.check({**self.settings, key: value})
        if not self.adapter.sets_rate({**self.settings, key: values[0]}):
            raise OptionError(f"a list of {key} needs a fixed rate: give one of {', '.join(self.adapter.controls)}")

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

    def rung(self, key: str, value: float) -> Rung:
        return Rung(f"{key}={value}", {**self.settings, key: value})

    def rungs(self, picture: Picture) -> list[Rung]:
        if ladder := self.ladder_for(picture):
            return [self.rung(ladder[0], value) for value in ladder[1]]
        controls = {name: self.settings[name] for name in self.adapter.controls_in(self.settings)}
        label = ", ".join(name if value is True else f"{name}={value}" for name, value in controls.items())
        return [Rung(label or "fixed", self.settings)]
