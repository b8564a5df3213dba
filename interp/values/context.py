"""What a primitive may know of the workspace that it runs in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from interp.errors import EliError, Interrupt
from interp.values.kinds import BOOL, FLOAT, INT, Array
from interp.values.model import List, Value
from interp.values.progress import Meter


@dataclass(slots=True)
class Numbers:
    """Real numbers that each have a kind of their own, held in one that is wide enough for all."""

    values: Array
    kinds: Array  # places in KINDS

    KINDS: ClassVar = (BOOL, INT, FLOAT)

    def widened(self) -> Array:
        """In the widest kind that any has."""
        return self.values.astype(self.KINDS[self.kinds.max()], copy=False)


class Context:
    """The system variables, the interrupt flag, and ways to read a variable and give a hint."""

    def __init__(self) -> None:
        self.interrupted = False
        self.meter = Meter(lambda progress: None)
        self.is_explaining = False
        self.boxed = False  # whether all lists are drawn in boxes
        # A weak reference to what `key` was last asked of, for `k?key d`.
        self.last_keyed: Callable[[], object] = lambda: None
        self.reset_settings()

    def reset_settings(self) -> None:
        self.io = 1
        self.ct = 1e-13
        self.pp = 10
        self.rl = 16807

    def poll(self) -> None:
        """Raise a pending interrupt. Long work calls this between its blocks."""
        if self.interrupted:
            self.interrupted = False
            raise Interrupt

    def lookup(self, name: str) -> Value | None:
        """The value of a variable, such as the domain of an enumeration."""
        return None

    def from_frame(self, frame: object) -> Value:
        """The value of a data frame or a series, which only a workspace can read."""
        raise EliError("domain error", f"ELI has no value like this {type(frame).__name__}")

    def each_natively(self, function: Any, sides: list[Value], to_do: int) -> List | Numbers | None:
        """The results of a function on the items of vectors, if native code can give them now.

        `to_do` is how many items there are still to do, these included. The list is empty if the
        function gives no results.
        """
        return None

    @property
    def wants_hints(self) -> bool:
        """Whether anyone would see a hint now."""
        return False

    def show_sql(self, query: str) -> None:
        """Tell what a statement was translated to, if a line is being explained."""

    def hint(self, text: str) -> None:
        """Tell of something valid that may not be what was meant."""
