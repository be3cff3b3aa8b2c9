"""The progress bar."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, RLock, Thread
from typing import Any

from graphcodec.images.files import is_terminal

DELAY = 0.5  # seconds; quicker work shows no bar, and does not load tqdm
INTERVAL = 0.2
WIDEST = 100
COUNT_FORMAT = "{desc}{percentage:3.0f}%|{bar}| {n:,}/{total_fmt} {unit} [{elapsed}<{remaining}{postfix}]"
SHARE_FORMAT = "{desc}{percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"


class Bar:
    """Shows the time left on stderr, if that is a terminal. Its own thread draws it, so the clock never stands still.

    Any thread may set `done`, `total` and `remark`. Without a unit only the share is shown.
    """

    def __init__(self, quiet: bool, total: int = 0, unit: str = "") -> None:
        self.done, self.total, self.unit = 0, total, unit
        self.title = self.remark = ""
        self.started = time.time()
        self.passes = 0
        self.drawn: Any = None
        self.lock, self.closed = RLock(), Event()
        if not quiet and sys.stderr is not None and is_terminal(sys.stderr):
            Thread(target=self.keep_drawing, daemon=True).start()

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def show(self, done: int, total: int) -> None:
        self.done, self.total = done, total

    def show_pass(self, done: int, total: int) -> None:
        """For the codec, whose every pass starts at 0. A target takes several."""
        self.show(done, total)
        if done == 0:
            self.passes += 1
            if self.passes > 1:
                self.title, self.started = f"pass {self.passes}: ", time.time()

    def keep_drawing(self) -> None:
        while not self.closed.wait(INTERVAL if self.drawn is not None else DELAY):
            from tqdm import tqdm

            with self.lock:
                if self.closed.is_set():
                    return
                if self.drawn is None:
                    tqdm.set_lock(self.lock)  # its own is a semaphore for processes, which outlives a signal
                    looks = COUNT_FORMAT if self.unit else SHARE_FORMAT
                    self.drawn = tqdm(total=1, unit=self.unit, leave=False, bar_format=looks, delay=DELAY, nrows=20)
                self.draw(self.drawn)

    def draw(self, bar: Any) -> None:
        # Room is left for the ^C that a terminal echoes, which would wrap the line and leave the bar behind.
        bar.ncols = min((os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 3, WIDEST)
        bar.n, bar.total, bar.start_t = self.done, max(self.total, self.done, 1), self.started
        bar.desc, bar.postfix = self.title, self.remark
        bar.refresh()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """For printing a line."""
        with self.lock:
            if self.drawn is not None:
                self.drawn.clear()
            yield

    def close(self) -> None:
        self.closed.set()
        with self.hidden():
            if self.drawn is not None:
                self.drawn.close()
