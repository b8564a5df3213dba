"""How far long work has come, for whoever is waiting.

The work runs in `Meter.task` and calls `advance`, and need not know whether anyone is watching.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple


class Progress(NamedTuple):
    doing: str  # such as "Reading sales.csv"
    fraction: float | None  # None where nobody can tell

    def __str__(self) -> str:
        return f"{self.doing}…" if self.fraction is None else f"{self.doing}: {self.fraction:.0%}"


class Meter:
    """Work says what it is in `task`, and calls `advance` as often as it likes.

    `show` hears nothing of a short task. Of a long one it hears now and then, and None at the end.
    """

    patience = 0.5  # seconds
    interval = 0.1

    def __init__(self, show: Callable[[Progress | None], None]) -> None:
        self._show = show
        self._doing = ""
        self._fraction: float | None = None
        self._span = 0.0, 1.0  # the start and the length of the part being done
        self._due = 0.0
        self._shown = False

    @contextlib.contextmanager
    def task(self, doing: str) -> Iterator[None]:
        """Within a part of another task, it is that part, and keeps the other's name."""
        outer = self._doing
        if not outer:
            self._due = time.monotonic() + self.patience
        if self._span[1] == 1:
            self._doing, self._fraction = doing, None
        try:
            yield
        finally:
            self._doing = outer
            if self._span[1] == 1:
                self._fraction = None
            if self._shown and not outer:
                self._shown = False
                self._show(None)

    @contextlib.contextmanager
    def part(self, done: float, size: float, total: float) -> Iterator[None]:
        """Inside it, `advance` tells of `size` units of the total, which follow those `done`."""
        start, length = self._span
        self._span = start + length * done / (total or 1), length * size / (total or 1)
        try:
            self.advance(0, 1)
            yield
        finally:
            self._span = start, length

    def advance(self, done: float, total: float) -> None:
        start, length = self._span
        self._fraction = start + length * min(1, done / (total or 1))
        self.tick()

    def tick(self) -> None:
        """The work goes on, though it cannot say how far it is."""
        if self._doing and (now := time.monotonic()) >= self._due:
            self._due, self._shown = now + self.interval, True
            self._show(Progress(self._doing, self._fraction))
