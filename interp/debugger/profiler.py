"""How often each line ran, and for how long."""

from collections import Counter
from typing import NamedTuple

from interp.runtime.frames import Defined
from interp.runtime.workspace import Workspace


class ProfileLine(NamedTuple):
    function: str
    line: int
    source: str
    runs: int
    seconds: float  # less the time of the functions it called
    share: float  # of the time of all lines


class Profile:
    """For each line, how often it ran and its own time, less that of the functions it called."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[Defined, int]] = Counter()
        self.nanoseconds: Counter[tuple[Defined, int]] = Counter()

    def count(self, function: Defined, line: int) -> None:
        self.counts[function, line] += 1

    def charge(self, function: Defined, line: int, nanoseconds: int) -> None:
        self.nanoseconds[function, line] += nanoseconds

    def lines(self, ws: Workspace) -> list[ProfileLine]:
        """The slowest line first, less the functions that have been changed since."""
        times = {key: self.nanoseconds[key] / 1e9 for key in self.counts}
        total = sum(times.values()) or 1.0
        return [
            ProfileLine(
                f.spelling,
                line,
                f.code.lines[line].strip(),
                self.counts[f, line],
                time,
                time / total,
            )
            for (f, line), time in sorted(times.items(), key=lambda item: -item[1])
            if ws.names[f.spelling].function is f
        ]
