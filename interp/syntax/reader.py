"""Gathers typed lines, or those of a script, into units that can be run."""

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.syntax.blocks import Unfinished, lower
from interp.syntax.lexer import KEYWORDS, block_head, code_tokens, is_continued, scan, tokenize

_DELS = ("@.", "∇")
_MAY_RUN_ON = frozenset({"{", "}", "\\", *KEYWORDS})


class UnitKind(Enum):
    CODE = "code"
    COMMAND = "command"
    FUNCTION = "function"
    BLOCK = "block"


class Unit(NamedTuple):
    kind: UnitKind
    lines: list[str]  # of a function, without its dels; of a block, without its closing &
    first_line: int  # the number of `lines[0]` in the input, from 1
    column: int = 0  # at which a function's header starts


def opening_del(line: str) -> str | None:
    """What follows the `@.` that starts this line, if one does."""
    text = line.strip()
    return text[next(scan(text)).end :].strip() if _starts_with(text, _DELS) else None


def _starts_with(line: str, marks: tuple[str, ...]) -> bool:
    return line.lstrip().startswith(marks) and next(scan(line)).text in marks


def _closes(line: str, marks: tuple[str, ...]) -> bool:
    return _starts_with(line, marks) and len(code_tokens(line)) == 1


def is_closing_del(line: str) -> bool:
    return _closes(line, _DELS)


def is_shebang(line: str) -> bool:
    """Whether a script's first line is for the shell. `#!5` is a shape."""
    after = line[2:].lstrip()[:1]
    return line.startswith("#!") and not (after.isdecimal() or after in ("(", "."))


def read_units(
    lines: Sequence[str], *, with_open: bool = False
) -> tuple[list[Unit], EliError | None]:
    """The units of a whole script, and the error if it ends inside one."""
    reader = Reader(script=True)
    if lines and is_shebang(lines[0]):
        lines = ["", *lines[1:]]
    units = [unit for line in lines if (unit := reader.feed(line))]
    units += [reader.open] if with_open and reader.open else []
    try:
        reader.finish()
    except EliError as error:
        return units, error
    return units, None


def join_continued(script: Iterable[str]) -> list[str]:
    """The lines of a script as they would be typed: one that ends in `\\` is joined to the next."""
    reader, lines, joins = Reader(script=True), list[str](), False
    for line in script:
        if not lines and line.startswith("#!/"):  # `#!n` may be a line from anywhere
            line = ""
        if joins:
            lines[-1] = lines[-1][: code_tokens(lines[-1])[-1].start] + " " + line
        else:
            lines.append(line)
        reader.feed(line)
        is_code = reader.open is not None and reader.open.kind is UnitKind.CODE
        joins = is_code and is_continued(code_tokens(line))
    return lines


def unit_around(lines: Sequence[str], line: int) -> range:
    """The lines of a script that must run together with one of them. All count from 0."""
    reader, start = Reader(script=True), 0
    for number, text in enumerate(lines):
        if reader.feed(text):
            if number >= line:
                return range(start, number + 1)
            start = number + 1
    return range(start, len(lines))


class Reader:
    def __init__(self, *, script: bool = False) -> None:
        self.script = script  # in a script a trailing backslash continues a line
        self.count = 0
        self.open: Unit | None = None
        self._braces = 0

    def feed(self, line: str) -> Unit | None:
        """Take a line, and give the unit that it completes."""
        self.count += 1
        unit = self.open
        if unit is None:
            unit = self._start(line)
            if unit.kind is UnitKind.COMMAND:
                return unit
            self.open, self._braces = unit, 0
            if unit.kind is not UnitKind.CODE:
                return None
        if unit.kind is UnitKind.CODE:
            unit.lines.append(line)
            done = self._completes(unit.lines)
        else:
            done = _closes(line, _DELS if unit.kind is UnitKind.FUNCTION else ("&",))
            if not done and (unit.lines or line.strip()):
                unit.lines.append(line)
            elif not done:
                self.open = unit._replace(first_line=unit.first_line + 1)
        if done:
            self.open = None
        return unit if done else None

    def _start(self, line: str) -> Unit:
        if line.lstrip().startswith(")"):
            return Unit(UnitKind.COMMAND, [line], self.count)
        header = opening_del(line)
        if header is not None:
            lines = [header] if code_tokens(header) else []
            column = line.rindex(header) if lines else 0
            return Unit(UnitKind.FUNCTION, lines, self.count + (not lines), column)
        if block_head(line):
            return Unit(UnitKind.BLOCK, [line], self.count)
        return Unit(UnitKind.CODE, [], self.count)

    def _completes(self, lines: list[str]) -> bool:
        if len(lines) == 1 and not any(mark in lines[0] for mark in _MAY_RUN_ON):
            return True
        tokens = code_tokens(lines[-1])
        if len(lines) == 1 and _MAY_RUN_ON.isdisjoint(token.text for token in tokens):
            return True
        self._braces += sum((token.kind == "{") - (token.kind == "}") for token in tokens)
        if self._braces > 0 or (self.script and is_continued(tokens)):
            return False
        try:
            lower(tokenize(lines), typed=True)
        except EliError as error:
            return not isinstance(error, Unfinished)
        return True

    def finish(self) -> None:
        """The input has ended. Raise an error if it did so inside a unit."""
        unit, self.open = self.open, None
        if unit is None:
            return
        message = {
            UnitKind.FUNCTION: "this function is never closed by a line with @.",
            UnitKind.BLOCK: "this block is never closed by a line with &",
        }.get(unit.kind, "the last line ends in \\, but nothing follows it")
        error = EliError("syntax error", message, Span(0, 0, 1))
        if unit.kind is UnitKind.CODE:
            try:
                lower(tokenize(unit.lines), typed=True)
            except EliError as found:
                error = found
        error.quote(unit.lines)
        error.file_line = min(self.count, unit.first_line + (error.span.line if error.span else 0))
        raise error
