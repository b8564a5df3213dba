"""What a script holds and where, read from its text alone. Nothing runs, so any thread may ask."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.runtime.commands import command_words
from interp.storage.blocks import block_name
from interp.storage.files import read_text
from interp.storage.folders import SCRIPT_SUFFIXES, Folders
from interp.syntax.blocks import Body, Instruction, Op, lower
from interp.syntax.definitions import Definition, read_definition, written_body
from interp.syntax.lexer import tokenize
from interp.syntax.reader import Unit, UnitKind, opening_del, read_units

_COPIES = (")fcopy", ")in", ")fload")


class Piece(NamedTuple):
    """A function, or some statements outside any. The spans in `body` lie in `lines`."""

    first: int  # the script's line for `lines[0]`, from 0
    lines: list[str]  # with each character in the column that it has in the script
    body: Body
    definition: Definition | None = None

    def placed(self, span: Span) -> Span:
        return span._replace(line=span.line + self.first)

    def line_of(self, number: int) -> int:
        """The script's line, from 0, for a line of the function as `)SI` numbers it."""
        origins = self.definition.origins if self.definition else ()
        return self.first + (origins[min(number, len(origins) - 1)] if origins else number)


class Copy(NamedTuple):
    """A command that runs another script."""

    span: Span
    file: str
    names: list[str]  # all of them, if none is given


class Outline(NamedTuple):
    pieces: list[Piece]
    blocks: list[str]  # the names of the `&` blocks
    copies: list[Copy]
    loads: bool  # whether a `)load` brings in names that no text shows
    errors: list[tuple[Span, str]]  # of the parts that could not be read

    @property
    def functions(self) -> dict[str, Piece]:
        return {piece.definition.name: piece for piece in self.pieces if piece.definition}


def outline_of(text: str) -> Outline:
    lines = text.split("\n")
    units, unfinished = read_units(lines)
    outline, loads = Outline([], [], [], False, []), False
    for unit in units:
        first = unit.first_line - 1
        try:
            if unit.kind is UnitKind.BLOCK:
                outline.blocks.append(block_name(unit.lines))
            elif unit.kind is UnitKind.COMMAND:
                name, words = command_words(unit.lines[0])
                loads |= name == ")load"
                if name in _COPIES:
                    span = Span(first, unit.lines[0].index(")"), len(unit.lines[0].rstrip()))
                    outline.copies.append(Copy(span, words[0], words[1:]))
            elif unit.kind is UnitKind.CODE:
                _add_code(outline, unit)
            elif unit.lines:
                outline.pieces.append(_function(first, _in_place(unit, lines[first])))
        except EliError as error:
            outline.errors.append(_placed(error, first))
    if unfinished:
        span, message = _placed(unfinished, 0)
        outline.errors.append((span._replace(line=(unfinished.file_line or 1) - 1), message))
    return outline._replace(loads=loads)


def _placed(error: EliError, first: int) -> tuple[Span, str]:
    span = error.span or Span(0, 0, 1)
    return span._replace(line=span.line + first), error.message


def _in_place(unit: Unit, first_line: str) -> list[str]:
    indent = first_line.index(unit.lines[0]) if opening_del(first_line) else 0
    return [" " * indent + unit.lines[0], *unit.lines[1:]]


def _function(first: int, lines: list[str]) -> Piece:
    definition = read_definition("\n".join(lines))
    return Piece(first, lines, written_body(definition, lines), definition)


def _add_code(outline: Outline, unit: Unit) -> None:
    first, body = unit.first_line - 1, lower(tokenize(unit.lines), typed=True)
    outline.pieces.append(Piece(first, unit.lines, body))
    for instruction in body.instructions:
        if instruction.op is Op.DEFINE:
            start = first + instruction.span.line
            try:
                outline.pieces.append(_function(start, _short_lines(unit.lines, instruction)))
            except EliError as error:
                outline.errors.append(_placed(error, start))


def _short_lines(lines: list[str], instruction: Instruction) -> list[str]:
    start, end = instruction.span, instruction.end
    assert end
    own = [*lines[start.line : end.line], lines[end.line][: end.end]]
    return [" " * start.start + own[0][start.start :], *own[1:]]


def copied_script(copy: Copy, path: Path | None, folder: Path | None) -> Path:
    """The file that a script at `path` would run."""
    folders = Folders(folder)
    folders.scripts += filter(None, [path and path.absolute()])
    return folders.find(copy.file, SCRIPT_SUFFIXES)


def family(path: Path, folder: Path | None) -> Iterator[tuple[Path, Outline]]:
    """A script, and then each that it copies, however indirectly. Unreadable ones are left out."""
    waiting, seen = [path], {path.resolve()}
    for each in waiting:
        try:
            outline = outline_of(read_text(each).text)
        except EliError:
            continue
        yield each, outline
        for copy in outline.copies:
            try:
                found = copied_script(copy, each, folder)
            except EliError:
                continue
            if found.resolve() not in seen:
                seen.add(found.resolve())
                waiting.append(found)


def scripts_in(paths: Iterable[Path]) -> list[Path]:
    """The files among these paths, and the `.esf` files in and below the folders."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise EliError("file error", f"there is no file or folder {path}")
        for each in _below(path) if path.is_dir() else [path]:
            found.setdefault(each.resolve(), each)
    return list(found.values())


def _below(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*.[eE][sS][fF]")):
        if path.is_file() and not any(part[0] == "." for part in path.relative_to(folder).parts):
            yield path
