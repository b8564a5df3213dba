"""Where each name stands in one unit of a script, and what is done with it there."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import zip_longest
from typing import Any, NamedTuple

from interp.analysis.outline import Piece, read_unit
from interp.errors import EliError, Span
from interp.syntax.blocks import Body, Instruction, Op, split
from interp.syntax.commands import COMMANDS
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import Token, block_head, code_tokens, scan_command, tokenize, words_in
from interp.syntax.reader import Unit, UnitKind
from interp.syntax.resolve import TOP, Act, Home, Scope, is_builtin

_UNITS_CACHED = 20_000


class Kind(Enum):
    DEFINITION = "definition"
    ASSIGNMENT = "assignment"
    USE = "use"
    DECLARATION = "declaration"  # in a header, or as a label
    COLUMN = "column"
    QUOTED = "in quotes"


_BY_NUMBER = list(Kind)
_KINDS = {Act.READS: Kind.USE, Act.ASSIGNS: Kind.ASSIGNMENT, Act.HEADS: Kind.COLUMN}


class Use(NamedTuple):
    text: int  # the number of the text
    line: int  # from 0
    column: int
    kind: Kind
    function: str  # the one that it stands in
    first: int  # that function's first line
    scope: Scope  # and its names
    lends: tuple[int, int] | None = None  # how many lines up its column starts, and where
    tokens: Sequence[Token] = ()  # its expression, if it may be a built-in
    is_niladic: bool = False  # of a definition
    home: Home = Home.GLOBAL  # which only a whole `Program` can tell

    @property
    def owner(self) -> tuple[int, int, Scope] | None:
        return None if self.scope is TOP else (self.text, self.first, self.scope)

    @property
    def is_code(self) -> bool:
        """Whether it stands for a variable, a label or a defined function."""
        return self.kind is not Kind.QUOTED and self.home not in (Home.COLUMN, Home.BUILTIN)


class UnitNames(NamedTuple):
    """Each use is a plain tuple, since the garbage collector would go over any other every time."""

    places: tuple[tuple[str, int, Scope], ...]
    by_name: dict[str, tuple[tuple[Any, ...], ...]]

    def uses(self, name: str, text: int, start: int) -> Iterator[Use]:
        """For a unit that starts on that line of that text."""
        for line, column, kind, place, lends, tokens, is_niladic in self.by_name[name]:
            function, first, scope = self.places[place]
            run = tokens and [Token(*each) for each in tokens]
            where = text, line + start, column, _BY_NUMBER[kind], function, first + start, scope
            yield tuple.__new__(Use, (*where, lends, run, is_niladic, Home.GLOBAL))


def names_of(unit: Unit) -> UnitNames:
    """Comments, symbols and data are passed over."""
    lines = unit.lines[:1] if unit.kind is UnitKind.BLOCK else unit.lines
    return _names_of(unit.kind, tuple(lines), unit.column)


@functools.lru_cache(_UNITS_CACHED)
def _names_of(kind: UnitKind, lines: tuple[str, ...], column: int) -> UnitNames:
    found, places = dict[str, list[tuple[Any, ...]]](), dict[tuple[str, int, Scope], int]()
    for name, use in _uses(Unit(kind, list(lines), 1, column)):
        place, tokens = places.setdefault(use[4:7], len(places)), tuple(map(tuple, use.tokens))
        plain = *use[1:3], _BY_NUMBER.index(use.kind), place, use.lends, tokens, use.is_niladic
        found.setdefault(name, []).append(plain)
    return UnitNames(tuple(places), {name: tuple(sorted(found[name])) for name in found})


def _uses(unit: Unit) -> Iterator[tuple[str, Use]]:
    outside = Use(0, 0, 0, Kind.USE, "", 0, TOP)
    if unit.kind is UnitKind.BLOCK:
        head = block_head(unit.lines[0])
        yield from [_at(outside, head, Kind.ASSIGNMENT)] if head else []
    elif unit.kind is UnitKind.COMMAND:
        yield from _in_code(outside, _arguments(unit.lines[0]))
    else:
        pieces, errors = read_unit(unit)
        for piece in _loosely(unit) if errors else pieces:
            yield from _in_piece(piece, outside)


def _arguments(line: str) -> Instruction:
    """Those of a command that are names or code."""
    typed = scan_command(line)
    assert typed
    arguments = COMMANDS[typed.name].arguments if typed.name in COMMANDS else ""
    start = typed.words[0].end if "file" in arguments and typed.words else typed.rest
    is_code = any(word in arguments for word in ("name", "expr", "header"))
    return Instruction(Op.EVALUATE, typed.span, [code_tokens(" " * start + line[start:])] * is_code)


def _loosely(unit: Unit) -> list[Piece]:
    """For code that is still being typed: each line as one expression, under the header's scope."""
    lines, definition = list(unit.lines), None
    with contextlib.suppress(EliError):
        if unit.kind is UnitKind.FUNCTION:
            lines[0] = " " * unit.column + lines[0]
            definition, lines[0] = read_definition(lines[0]), ""
    runs = split(tokenize(lines), "")
    body = Body([Instruction(Op.EVALUATE, Span(0, 0, 0), runs)], {})
    return [Piece(0, unit.lines, body, definition)]


def _at(place: Use, token: Token, kind: Kind, **more: Any) -> tuple[str, Use]:
    line = place.line + token.line
    return token.text, Use(0, line, token.start, kind, *place[4:7], **more)


def _in_piece(piece: Piece, outside: Use) -> Iterator[tuple[str, Use]]:
    definition = piece.definition
    place = outside._replace(line=piece.first)
    if definition:
        if (around := piece.within) and around.definition:
            place = Use(
                0, piece.first, 0, Kind.USE, around.definition.name, around.first, around.scope
            )
        yield _at(place, definition.title, Kind.DEFINITION, is_niladic=definition.right is None)
        place = place._replace(function=definition.name, first=piece.first, scope=definition.scope)
        yield from (_at(place, token, Kind.DECLARATION) for token in definition.declared)
    for instruction in piece.body.instructions:
        yield from _in_code(place, instruction)


def _in_code(place: Use, instruction: Instruction) -> Iterator[tuple[str, Use]]:
    runs = instruction.expressions
    for token, act, column in instruction.mentions():
        is_doubtful = act is Act.READS and is_builtin(token.text)
        tokens = next((run for run in runs if token in run), ()) if is_doubtful else ()
        lends = column and (token.line - column.line, column.start)
        yield _at(place, token, _KINDS[act], lends=lends, tokens=tokens)
    for run in runs:
        for token, after in zip_longest(run, run[1:]):
            # A symbol before a colon may be the domain of an enumeration.
            if token.kind == "string" or (token.kind == "symbols" and after and after.text == ":"):
                for word in words_in(token.text):
                    word = word._replace(line=token.line, start=token.start + word.start)
                    yield _at(place, word, Kind.QUOTED)
