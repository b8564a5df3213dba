"""The world outside the interpreter: where output goes and input comes from."""

import io
import sys
from collections.abc import Iterator
from typing import Any

from interp.errors import EliError, Report
from interp.values.model import Value
from interp.values.progress import Progress

_BLOCK = 1 << 20


class Host:
    """Uses the standard streams. A window or a test overrides what it does otherwise."""

    # Whether a person reads the output as it comes, so that a huge result should be cut short.
    interactive = False
    width = 80  # characters; a long table is fitted to it, if the host is interactive
    shows_hints = False  # whether `show_hint` is called
    offers_reload = False  # whether a file that has changed on disk is asked about by `ask`

    def write(self, text: str) -> None:
        try:
            sys.stdout.write(text)
        except UnicodeEncodeError as error:
            encoding = sys.stdout.encoding or error.encoding
            sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))

    def show_value(self, value: Value) -> bool:
        """Show a result in some form other than text, or give False to have it written."""
        return False

    def report(self, report: Report) -> None:
        """Tell of an error, an interrupt or a stop."""
        self.write(f"{report}\n")

    def note(self, text: str) -> None:
        """Tell of something that was guessed or left out. It is no part of the program's output."""
        self.write(f"note: {text}\n")

    def show_hint(self, text: str) -> None:
        """Tell how something was read that a user of SQL may have meant otherwise."""

    def show_progress(self, progress: Progress | None) -> None:
        """Tell how far long work has come, or with None that it has ended."""

    def standard_input(self) -> Iterator[bytes]:
        """All that is left of it, in blocks."""
        stream = sys.stdin
        if isinstance(stream, io.TextIOWrapper):
            try:
                stream.reconfigure(errors=stream.errors)
            except io.UnsupportedOperation:
                pass  # a line has been read, so the next ones wait as text, and not in the buffer
            else:
                return iter(lambda: stream.buffer.read(_BLOCK), b"")
        return iter(lambda: stream.read(_BLOCK).encode() if stream else b"", b"")

    def read(self, *, evaluated: bool) -> str | None:
        """One line, for `[]` if `evaluated` and else for `[)`; None if there will be none.

        It may block, and may raise `Interrupt`.
        """
        sys.stdout.flush()
        line = sys.stdin.readline()
        return line.rstrip("\r\n") if line else None

    def read_lines(self) -> list[str]:
        """All that is left of standard input, for `[]get '-'`."""
        if self.interactive:
            raise EliError(
                "file error",
                "there is no standard input at the prompt; run eli SCRIPT < FILE in a shell, "
                "or ask for a line with [)",
            )
        return list(iter(lambda: self.read(evaluated=False), None))

    def confirm(self, question: str) -> bool:
        """Ask before something is lost. With nobody to ask, the answer is yes."""
        if not self.interactive:
            return True
        return self.ask(f"{question} (y/n)") in ("y", "yes")

    def ask(self, question: str) -> str:
        """The answer, in lower case."""
        self.write(f"{question} ")
        return (self.read(evaluated=False) or "").strip().lower()

    def echo(self, line: str) -> None:
        """Tell of a change that was not typed, as the line that would make it."""

    def edit(self, name: str, text: str) -> None:
        """Open an editor on the text of a function."""
        raise EliError("domain error", f"there is no editor here; define {name} again with @.")

    def plot(self, x: Value | None, y: Value) -> None:
        raise EliError("domain error", "plots are drawn in the window; start it with eli-ide")

    def plot_chart(self, x: Value | None, y: Value, chart: Any) -> None:
        """For `[]plot` with options, all of which are in `chart`, an `interp.plotting.Chart`."""
        self.plot(x, y)


class Silent(Host):
    """For code that runs aside: it prints nothing and is asked nothing."""

    def write(self, text: str) -> None:
        pass

    def standard_input(self) -> Iterator[bytes]:
        return iter(())

    def read(self, *, evaluated: bool) -> str | None:
        return None
