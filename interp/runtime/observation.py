"""What the debugger has asked the machine to look out for."""

from collections import Counter
from dataclasses import dataclass

from interp.runtime.frames import Defined


@dataclass(slots=True)
class Stepping:
    """Stop at the next line of the frame at `depth`, or in its caller once it has ended."""

    depth: int
    into: bool = False  # stop in the functions it calls too
    out: bool = False  # stop in its caller alone
    target: tuple[Defined, int] | None = None  # stop at this line alone


class Profile:
    """For each line, how often it ran and its own time, less that of the functions it called."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[Defined, int]] = Counter()
        self.nanoseconds: Counter[tuple[Defined, int]] = Counter()

    def count(self, function: Defined, line: int) -> None:
        self.counts[function, line] += 1

    def charge(self, function: Defined, line: int, nanoseconds: int) -> None:
        self.nanoseconds[function, line] += nanoseconds
