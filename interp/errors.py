"""The one error type, the interrupt, and the report that a user reads."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

ErrorClass = Literal[
    "syntax error",
    "value error",
    "domain error",
    "length error",
    "rank error",
    "index error",
    "axis error",
    "type error",
    "valence error",
    "file error",
    "memory error",
    "limit error",
    "user error",
    "assertion error",
    "python error",
    "internal error",
    "left argument missing",
]

INDENT = " " * 6
_WIDEST_SOURCE = 200


class Span(NamedTuple):
    """A run of characters on one line of a source text; all three count from 0."""

    line: int
    start: int
    end: int


class Report(NamedTuple):
    """What stopped a program, and where."""

    kind: str
    message: str = ""
    source: str | None = None
    span: Span | None = None
    function: str | None = None
    file: str | None = None
    file_line: int | None = None

    @property
    def is_pause(self) -> bool:
        """Whether the debugger stopped the program, and nothing is wrong with it."""
        return self.kind in ("breakpoint", "step")

    def __str__(self) -> str:
        lines = [self.kind] * (self.kind != "step")
        if self.source is not None:
            lines += self._pointer(self.source)[: 1 if self.is_pause else 2]
        if self.message:
            lines.append(self.message)
        if self.file:
            lines.append(f"in {self.file}" + (f", line {self.file_line}" if self.file_line else ""))
        return "\n".join(lines)

    def _pointer(self, source: str) -> list[str]:
        prefix = f"{self.function}[{self.span.line}] " if self.function and self.span else INDENT
        text = source.replace("\t", " ").strip()
        column = max(0, self.span.start - (len(source) - len(source.lstrip()))) if self.span else 0
        if len(text) > _WIDEST_SOURCE:
            first = max(0, column - _WIDEST_SOURCE // 2)
            last = first + _WIDEST_SOURCE
            head, tail = "..." * (first > 0), "..." * (last < len(text))
            text, column = head + text[first:last] + tail, column - first + len(head)
        caret = [" " * (len(prefix) + column) + "^"] if self.span else []
        return [prefix + text, *caret]


class Halt(BaseException):
    """Anything that stops a running program. It gathers its place as it travels outward."""

    def __init__(self, kind: str, message: str = "", span: Span | None = None) -> None:
        super().__init__(kind, message)
        self.kind = kind
        self.message = message
        self.span = span
        self.source: str | None = None
        self.function: str | None = None
        self.file: str | None = None
        self.file_line: int | None = None
        self.place: str | None = None  # such as f[3], once a catch has been chosen for it
        self.calls: list[tuple[str, int]] = []  # the functions and lines it ended, newest first

    def point_at(self, span: Span) -> None:
        """Name the place, unless a more exact one is known already."""
        if self.span is None and self.source is None:
            self.span = span

    def quote(self, lines: Sequence[str], function: str | None = None) -> None:
        """Attach the source line that the span lies in."""
        if self.source is None and lines:
            self.source = lines[min(self.span.line, len(lines) - 1) if self.span else 0]
            self.function = function

    @property
    def report(self) -> Report:
        return Report(
            self.kind,
            self.message,
            self.source,
            self.span,
            self.function,
            self.file,
            self.file_line,
        )

    def __str__(self) -> str:
        return str(self.report)


class EliError(Halt, Exception):
    """An error in an ELI program. `kind` is its class and `message` a sentence of explanation."""

    def __init__(self, kind: ErrorClass, message: str, span: Span | None = None) -> None:
        super().__init__(kind, message, span)


class Interrupt(Halt):
    """The user stopped the program."""

    def __init__(self) -> None:
        super().__init__("interrupt")


class Stop(Halt, Exception):
    """The program stopped itself with a message, as `->'text'` does."""

    def __init__(self, text: str) -> None:
        super().__init__("stop", text)

    @property
    def report(self) -> Report:
        return Report(self.message)


class Pause(Halt):
    """The debugger stopped a function, at a "breakpoint" or after a "step"."""

    def __init__(self, kind: Literal["breakpoint", "step"], message: str = "") -> None:
        super().__init__(kind, message)


class Exit(SystemExit):
    """The program ended itself with `[]exit`. `code` is its status."""


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count} {noun if count == 1 else nouns or noun + 's'}"


def did_you_mean(word: str, known: Iterable[str], likeness: float = 0.7) -> str:
    """The end of a message that suggests the known word nearest to a wrong one, if any is near."""
    import difflib

    by_lower_case = {each.lower(): each for each in known}
    near = difflib.get_close_matches(word.lower(), by_lower_case, 1, likeness)
    return f"; did you mean {by_lower_case[near[0]]}?" if near else ""
