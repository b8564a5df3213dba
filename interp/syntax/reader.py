"""Gathers typed lines, or those of a script, into units that can be run."""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.syntax.blocks import Unfinished, lower
from interp.syntax.lexer import NAME, code_tokens, is_continued, tokenize

_BLOCK_START = re.compile(rf"\s*&\s*{NAME}\s+[A-Za-z]\s+\d")
_DEL = re.compile(r"\s*(?:@\.(?!:)|∇)")
_CLOSING_DEL = re.compile(r"\s*(?:@\.|∇)\s*(?://.*)?")
_BLOCK_END = re.compile(r"\s*&\s*(?://.*)?")
_MAY_RUN_ON = re.compile(r"[{}\\]|\b(?:if|else|for|while|case)\b")


class UnitKind(Enum):
    CODE = "code"
    COMMAND = "command"
    FUNCTION = "function"
    BLOCK = "block"


class Unit(NamedTuple):
    kind: UnitKind
    lines: list[str]  # of a function, without its dels; of a block, without its closing &
    first_line: int  # the number of `lines[0]` in the input, from 1


def opening_del(line: str) -> str | None:
    """What follows the `@.` that starts this line, if one does."""
    match = _DEL.match(line)
    return line[match.end() :].strip() if match else None


def is_closing_del(line: str) -> bool:
    return _CLOSING_DEL.fullmatch(line) is not None


def is_shebang(line: str) -> bool:
    """Whether a script's first line is for the shell. `#!5` is a shape."""
    return line.startswith("#!") and not re.match(r"#!\s*[\d(.]", line)


def read_units(lines: Sequence[str]) -> tuple[list[Unit], EliError | None]:
    """The units of a whole script, and the error if it ends inside one."""
    reader = Reader(script=True)
    if lines and is_shebang(lines[0]):
        lines = ["", *lines[1:]]
    units = [unit for line in lines if (unit := reader.feed(line))]
    try:
        reader.finish()
    except EliError as error:
        return units, error
    return units, None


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
            done = (
                is_closing_del(line)
                if unit.kind is UnitKind.FUNCTION
                else bool(_BLOCK_END.fullmatch(line))
            )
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
            return Unit(UnitKind.FUNCTION, lines, self.count + (not lines))
        if _BLOCK_START.match(line):
            return Unit(UnitKind.BLOCK, [line], self.count)
        return Unit(UnitKind.CODE, [], self.count)

    def _completes(self, lines: list[str]) -> bool:
        if len(lines) == 1 and not _MAY_RUN_ON.search(lines[0]):
            return True
        tokens = code_tokens(lines[-1])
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
