"""How far a pass over the image has come, from the tiles that are done and from inside those that are not."""

from collections.abc import Callable, Sequence
from threading import Lock
from typing import TypeVar

from graphcodec.caching import cached_attribute
from graphcodec.codec.tiles import Tile
from graphcodec.core.progress import followed_by
from graphcodec.core.workers import Workers

Outcome = TypeVar("Outcome")
Listener = Callable[[int, int], None]

# Filters and rival methods follow the search that reports.
SEARCH_SHARE = 0.9


class Passes:
    """Runs passes over tiles, and tells a listener the samples done and due. Passes side by side count as one."""

    def __init__(self, threads: int | None, listener: Listener | None) -> None:
        self.threads, self.listener = threads, listener
        self.lock = Lock()
        self.done = self.total = 0

    @cached_attribute
    def workers(self) -> Workers:
        return Workers(self.threads)

    def map(self, work: Callable[[int], Outcome], numbers: Sequence[int]) -> list[Outcome]:
        """With no word to the listener. One tile needs no threads, and finding their number takes a while."""
        return self.workers.map(work, numbers) if len(numbers) > 1 else [work(number) for number in numbers]

    def run(self, work: Callable[[int], Outcome], tiles: Sequence[Tile], numbers: Sequence[int]) -> list[Outcome]:
        """The outcome of the work on each of these numbers of tiles."""
        if self.listener is None or not numbers:
            return self.map(work, numbers)
        with self.lock:
            is_new, size = self.done == self.total, sum(tiles[number].size for number in numbers)
            self.done, self.total = (0, size) if is_new else (self.done, self.total + size)
            if is_new:
                self.listener(0, size)
        return self.map(lambda number: self.follow(work, number, tiles[number].size), numbers)

    def follow(self, work: Callable[[int], Outcome], number: int, size: int) -> Outcome:
        counted = 0

        def advance_to(samples: int) -> None:
            nonlocal counted
            with self.lock:
                if samples > counted and self.listener:
                    self.done, counted = self.done + samples - counted, samples
                    self.listener(self.done, self.total)

        with followed_by(lambda share: advance_to(int(SEARCH_SHARE * share * size))):
            outcome = work(number)
        advance_to(size)
        return outcome
