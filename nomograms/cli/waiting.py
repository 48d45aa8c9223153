"""A line on the terminal that tells what a command is doing, once that has taken a while."""

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TypeVar

from nomograms.support.progress import WATCHER

T = TypeVar("T")

_PATIENCE, _BEAT = 0.8, 0.2  # seconds
_BAR = 20  # characters


class _Line:
    def __init__(self) -> None:
        self.doing, self.batch, self.shown = "Working", "", 0
        self.start = self.quiet_since = time.monotonic()
        self.lock, self.finished = threading.Lock(), threading.Event()

    def tracked(self, items: Iterable[T], total: int, doing: str) -> Iterator[T]:
        def after(count: int) -> None:
            self.batch = f"{doing} [{'#' * (_BAR * count // total):{_BAR}}] {count}/{total}"

        after(0)
        for count, item in enumerate(items, 1):
            yield item
            after(count)
        self.batch = ""

    def keep_up(self) -> None:
        while not self.finished.wait(_BEAT):
            with self.lock:
                if time.monotonic() - (self.start if self.batch else self.quiet_since) > _PATIENCE:
                    self.show(f"{self.batch or self.doing}, {time.monotonic() - self.start:.0f} s")

    def show(self, text: str) -> None:
        """Not through sys.stderr, whose lock a worker process might inherit shut."""
        if text or self.shown:
            with suppress(OSError):
                os.write(2, f"\r{text:{self.shown}}\r".encode())
        self.shown = len(text)

    @contextmanager
    def cleared(self) -> Iterator[None]:
        with self.lock:
            self.show("")
            yield
            self.quiet_since = time.monotonic()


@contextmanager
def watched() -> Iterator[None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    line = _Line()
    thread, token = threading.Thread(target=line.keep_up, daemon=True), WATCHER.set(line)
    thread.start()
    try:
        yield
    finally:
        line.finished.set()
        thread.join()
        line.show("")
        WATCHER.reset(token)


def cleared() -> AbstractContextManager[None]:
    """A context in which to print."""
    line = WATCHER.get()
    return line.cleared() if isinstance(line, _Line) else nullcontext()
