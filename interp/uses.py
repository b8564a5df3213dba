"""Where a name stands in a text, and what it means there. Any thread may ask."""

import bisect
import functools
import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from interp.errors import EliError
from interp.language import whole_word
from interp.runtime.commands import COMMANDS
from interp.syntax.definitions import column_labels, read_definition
from interp.syntax.layout import Written, functions_in, units_of
from interp.syntax.lexer import NAME, Token, code_tokens, tokenize
from interp.syntax.reader import Unit, UnitKind, is_shebang

_COMMAND = re.compile(r"""\s*\)\s*(\w+)\s*('[^']*'|"[^"]*"|\S*)""")
_QUOTES = frozenset("'‘’")
_FUNCTIONS_CACHED = 20_000


class Kind(Enum):
    DEFINITION = "definition"
    ASSIGNMENT = "assignment"
    USE = "use"
    LOCAL = "local"  # the function hides the name
    QUOTED = "in quotes"


class Use(NamedTuple):
    line: int  # from 0
    column: int
    kind: Kind
    function: str = ""  # the one it stands in

    @property
    def is_global(self) -> bool:
        return self.kind not in (Kind.LOCAL, Kind.QUOTED)


def uses_in(script: str, name: str, *, with_locals: bool = True) -> list[Use]:
    """Comments, symbols, columns and data are passed over."""
    word = re.compile(whole_word(name))
    if name not in script or not word.search(script):
        return []
    lines, units = script.split("\n"), units_of(script)
    starts = [unit.first_line - 1 for unit in units]
    owners: dict[int, list[Written]] = {}
    for function in functions_in(script):
        for number in function.whole:
            owners.setdefault(number, []).append(function)
    found: list[Use] = []
    for number, line in enumerate(lines):
        if name in line and word.search(line):
            around = owners.get(number, [])
            is_hidden = (
                not with_locals
                and around
                and not around[0].is_short
                and hides(around[0].text, name)
            )
            if is_hidden and around[0].name != name and _QUOTES.isdisjoint(line):
                continue
            at = bisect.bisect_right(starts, number) - 1
            inside = at >= 0 and number < starts[at] + len(units[at].lines)
            tokens = _tokens(lines, number, units[at] if inside else None)
            found += _uses(tokens, number, name, word, around)
    return [each for each in found if with_locals or each.kind is not Kind.LOCAL]


def _tokens(lines: Sequence[str], number: int, unit: Unit | None) -> list[Token]:
    line = lines[number]
    if not number and is_shebang(line):
        return []
    if unit and unit.kind is UnitKind.BLOCK:
        if number >= unit.first_line:
            return []
        return [_head(line, number), Token("<-", "<-", number, 0, 0)]
    if unit and unit.kind is UnitKind.COMMAND:
        found = _COMMAND.match(line)
        command = found and COMMANDS.get(f"){found[1].lower()}")
        if not (found and command) or not re.search("name|expr|header", command.arguments):
            return []
        start = found.end(2 if "file" in command.arguments else 1)
        return code_tokens(" " * start + line[start:], number)
    first = number
    while first and "\\" in lines[first - 1]:  # a table may have been opened there
        first -= 1
    if first == number:
        return code_tokens(line, number)
    return [each._replace(line=each.line + first) for each in tokenize(lines[first : number + 1])]


def _head(line: str, number: int) -> Token:
    found = re.search(NAME, line)
    assert found
    return Token("name", found[0], number, *found.span())


def _uses(
    tokens: list[Token], line: int, name: str, word: re.Pattern[str], owners: Sequence[Written]
) -> Iterator[Use]:
    defined = set()
    for at, token in enumerate(tokens):
        if token.line != line or name not in token.text:
            continue
        owner = next((each for each in owners if _holds(each, token)), None)
        function = owner.name if owner else ""
        if token.kind == "string":
            for found in word.finditer(token.text):
                yield Use(line, token.start + found.start(), Kind.QUOTED, function)
        if token.kind != "name" or token.text != name:
            continue
        is_assigned = at + 1 < len(tokens) and tokens[at + 1].kind == "<-"
        if is_assigned and token in column_labels(tokens):
            continue
        if owner and function == name and line == owner.first and owner not in defined:
            defined.add(owner)
            kind = Kind.DEFINITION
        elif owner and hides(owner.text, name):
            kind = Kind.LOCAL
        else:
            kind = Kind.ASSIGNMENT if is_assigned else Kind.USE
        yield Use(line, token.start, kind, function)


def _holds(function: Written, token: Token) -> bool:
    """Short functions may share a line with each other, and with statements."""
    if not function.is_short:
        return True
    lines = function.text.split("\n")
    end = function.first + len(lines) - 1, function.column * (len(lines) == 1) + len(lines[-1])
    return (function.first, function.column) <= (token.line, token.start) < end


@functools.lru_cache(_FUNCTIONS_CACHED)
def hides(text: str, name: str) -> bool:
    """Whether a name is one of a function's locals or labels. Few need reading whole for that."""
    header = text.partition("\n")[0]
    word = whole_word(name)
    if text.startswith("{"):
        if name not in ("x", "y", "z") and not re.search(rf"{word}[\w\s;)]*(<-|:|\))", text):
            return False
    elif not header.endswith("\\") and not re.search(rf"{word}\s*:", text):
        if name not in header:
            return False
        if re.search(rf";\s*{word}", header.partition("//")[0]):
            return True
        text = header
    try:
        return name in read_definition(text).local_names
    except EliError:
        return text != header and not text.startswith("{") and hides(header, name)


def replaced(script: str, uses: Sequence[Use], old: str, new: str) -> str:
    lines = script.split("\n")
    for use in sorted(uses, key=lambda each: each[:2], reverse=True):
        line = lines[use.line]
        lines[use.line] = line[: use.column] + new + line[use.column + len(old) :]
    return "\n".join(lines)
