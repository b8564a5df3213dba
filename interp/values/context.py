"""What a primitive may know of the workspace that it runs in."""

from interp.errors import Interrupt
from interp.values.model import Value


class Context:
    """The system variables, the interrupt flag, and ways to read a variable and give a hint."""

    def __init__(self) -> None:
        self.interrupted = False
        self.boxed = False  # whether all lists are drawn in boxes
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

    @property
    def wants_hints(self) -> bool:
        """Whether anyone would see a hint now."""
        return False

    def hint(self, text: str) -> None:
        """Tell of something valid that may not be what was meant."""
