"""An image cut into tiles, the passes that need no quantiser step, and the file that tiles make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import Lock

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.auto.bounded import encode_within
from graphcodec.codec.auto.choice import MethodChooser
from graphcodec.codec.auto.masks import Masks
from graphcodec.codec.container import Container, pack
from graphcodec.codec.options import Options
from graphcodec.codec.passes import Listener, Passes
from graphcodec.codec.source import Source
from graphcodec.codec.tiles import NO_SEAMS, Payload, Seams, Tile, split
from graphcodec.codec.tiling import choose_tile
from graphcodec.codec.tolerance import EXACT, ErrorTolerance


class Assembler:
    """What all passes over an image share."""

    def __init__(
        self,
        source: Source,
        options: Options,
        metadata: Mapping[str, bytes],
        listener: Listener | None,
        has_layers: bool = True,
    ) -> None:
        """`has_layers` tells whether the surface and the texture may be tried."""
        if tile := choose_tile(source.samples, source.frame, options, has_layers):
            source = replace(source, frame=replace(source.frame, tile=tile))
        self.source, self.options, self.metadata, self.has_layers = source, options, metadata, has_layers
        self.frame = source.frame
        self.tiles = split(self.frame)
        self.lossy_numbers = [number for number, tile in enumerate(self.tiles) if not self.stays_exact(tile)]
        self.passes = Passes(options.threads, listener)
        self.masks = Masks(self.frame, options.effort)
        self.exact_payloads: dict[int, Payload] = {}
        self.exact_lock = Lock()

    def stays_exact(self, tile: Tile) -> bool:
        if tile.group.is_alpha:
            return not self.options.lossy_alpha
        return tile.group.channels.start in self.source.exact_channels

    @cached_attribute
    def colour_numbers(self) -> list[int]:
        return [number for number in self.lossy_numbers if not self.tiles[number].group.is_alpha]

    def samples_of(self, number: int) -> np.ndarray:
        return np.ascontiguousarray(self.tiles[number].of(self.source.samples), np.int32)

    def payloads_within(
        self, numbers: Sequence[int], tolerance: ErrorTolerance, budget: int | None = None
    ) -> dict[int, Payload] | None:
        """None if they take more than the budget; finding that out takes only the budget's work."""
        sizes: list[int] = []
        effort = self.options.effort
        masks = Masks(self.frame, min(effort + self.source.extra_effort, 9)) if effort else self.masks
        has_layers = self.has_layers and tolerance != EXACT and not tolerance.relative

        def payload_of(number: int) -> Payload | None:
            if budget is not None and sum(sizes) > budget:
                return None
            samples = self.tiles[number].of(self.source.samples)
            payload = encode_within(samples, masks, tolerance, budget or 0, self.source.smooths)
            if payload and has_layers:
                payload = self.chooser(int(tolerance.absolute)).smallest_within_bound(self.samples_of(number), payload)
            sizes.append(len(payload.data) if payload else (budget or 0) + 1)
            return payload

        if budget is None:
            payloads = self.passes.run(payload_of, self.tiles, numbers)
        else:  # it ends early far more often than not, so it is no pass to tell of
            payloads = self.passes.map(payload_of, numbers)
        if budget is not None and sum(sizes) > budget:
            return None
        return {number: payload for number, payload in zip(numbers, payloads, strict=True) if payload}

    def chooser(self, bound: int | None) -> MethodChooser:
        return MethodChooser(self.frame, self.options.effort, bound, self.masks, self.passes.workers)

    def file_of(self, payloads: Mapping[int, Payload], recipe: bytes = b"", seams: Seams = NO_SEAMS) -> bytes:
        """The tiles that the payloads leave out are lossless."""
        if missing := [number for number in range(len(self.tiles)) if number not in payloads]:
            with self.exact_lock:
                self.exact_payloads = self.exact_payloads or self.payloads_within(missing, EXACT) or {}
        ordered = [payloads.get(number) or self.exact_payloads[number] for number in range(len(self.tiles))]
        frame, oldest = self.frame, max(payload.table_set for payload in ordered)
        if oldest != frame.table_set.number:
            frame = replace(frame, table_set=replace(frame.table_set, number=oldest))
        return pack(Container(frame, [payload.data for payload in ordered], recipe, self.metadata, seams))

    def within(self, tolerance: ErrorTolerance, budget: int | None = None) -> bytes | None:
        """The file that keeps a tolerance in whole numbers, unless it is larger than the budget."""
        payloads = self.payloads_within(self.lossy_numbers, tolerance, budget)
        data = None if payloads is None else self.file_of(payloads)
        return data if data and (budget is None or len(data) <= budget) else None
