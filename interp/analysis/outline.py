"""What a script holds and where, read from its text alone."""

import contextlib
import functools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.storage.files import read_text
from interp.storage.folders import SCRIPT_SUFFIXES, Folders
from interp.syntax.blocks import Body, Op, lower
from interp.syntax.commands import COPIES, read_command
from interp.syntax.definitions import Definition, read_definition, short_text
from interp.syntax.lexer import tokenize
from interp.syntax.reader import Unit, UnitKind, read_units
from interp.syntax.resolve import TOP, Scope

_FILES_CACHED = 1000
_LARGEST_CACHED = 200_000  # bytes


class Piece(NamedTuple):
    """A function, or some statements outside any. The spans in `body` lie in `lines`."""

    first: int  # the script's line for `lines[0]`, from 0
    lines: list[str]  # with each character in the column that it has in the script
    body: Body
    definition: Definition | None = None
    within: "Piece | None" = None  # the one that defines a short function

    @property
    def scope(self) -> Scope:
        return self.definition.scope if self.definition else TOP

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
    copies: list[Copy]
    loads: bool  # whether a `)load` brings in names that no text shows
    errors: list[tuple[Span, str]]  # of the parts that could not be read

    @property
    def functions(self) -> dict[str, Piece]:
        outer = (each for each in self.pieces if not (each.within and each.within.definition))
        return {piece.definition.name: piece for piece in outer if piece.definition}


def outline_of(text: str) -> Outline:
    units, unfinished = read_units(text.split("\n"))
    outline, loads = Outline([], [], False, []), False
    for unit in units:
        first, line = unit.first_line - 1, unit.lines[0] if unit.lines else ""
        if unit.kind is UnitKind.COMMAND:
            try:
                command, words = read_command(line)
            except EliError as error:
                outline.errors.append(_placed(error, first))
                continue
            loads |= command.name == ")load"
            if command.name in COPIES:
                span = Span(first, line.index(")"), len(line.rstrip()))
                outline.copies.append(Copy(span, words[0], words[1:]))
        elif unit.kind is not UnitKind.BLOCK:
            pieces, errors = read_unit(unit)
            outline.pieces.extend(pieces)
            outline.errors.extend(errors)
    if unfinished:
        span, message = _placed(unfinished, 0)
        outline.errors.append((span._replace(line=(unfinished.file_line or 1) - 1), message))
    return outline._replace(loads=loads)


def read_unit(unit: Unit) -> tuple[list[Piece], list[tuple[Span, str]]]:
    """Some code or a function, then the short functions defined in it; and what cannot be read."""
    pieces, errors, is_code = list[Piece](), [], unit.kind is UnitKind.CODE
    first_lines = [" " * unit.column + line for line in unit.lines[:1]]
    waiting: list[tuple[int, list[str], Piece | None]] = [
        (unit.first_line - 1, first_lines + unit.lines[1:], None)
    ]
    for first, lines, within in waiting if unit.lines else ():
        try:
            if is_code and not within:
                piece = Piece(first, lines, lower(tokenize(lines), typed=True))
            else:
                definition = read_definition("\n".join(lines))
                piece = Piece(first, lines, definition.written, definition, within)
        except EliError as error:
            errors.append(_placed(error, first))
            continue
        pieces.append(piece)
        for each in (each for each in piece.body.instructions if each.op is Op.DEFINE):
            text = " " * each.span.start + short_text(lines, each)
            waiting.append((first + each.span.line, text.split("\n"), piece))
    return pieces, errors


def _placed(error: EliError, first: int) -> tuple[Span, str]:
    span = error.span or Span(0, 0, 1)
    return span._replace(line=span.line + first), error.message


@functools.lru_cache(_FILES_CACHED)
def _read(path: Path, stamp: tuple[int, ...]) -> str:
    return read_text(path).text


def text_on_disk(path: Path) -> str:
    with contextlib.suppress(OSError):
        status = path.stat()
        if status.st_size <= _LARGEST_CACHED:
            return _read(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))
    return read_text(path).text


def copies_in(text: str) -> list[Copy]:
    """Only the commands are read, which is quick."""
    commands = (line for line in text.split("\n") if line.lstrip().startswith(")"))
    return outline_of("\n".join(commands)).copies


def copied_script(copy: Copy, path: Path | None, folder: Path | None) -> Path:
    """The file that a script at `path` would run."""
    folders = Folders(folder)
    folders.scripts += filter(None, [path and path.absolute()])
    return folders.find(copy.file, SCRIPT_SUFFIXES)


def family(path: Path, folder: Path | None) -> Iterator[tuple[Path, str, Outline]]:
    """A script, and then each that it copies, however indirectly. Unreadable ones are left out."""
    waiting, seen = [path], {path.resolve()}
    for each in waiting:
        with contextlib.suppress(EliError):
            outline = outline_of(text := read_text(each).text)
            yield each, text, outline
            for copy in outline.copies:
                with contextlib.suppress(EliError):
                    if (found := copied_script(copy, each, folder)).resolve() not in seen:
                        seen.add(found.resolve())
                        waiting.append(found)


def partners(path: Path, folder: Path | None) -> Iterator[str]:
    """The texts of the nearby scripts that copy one, however indirectly, and of what they copy."""
    own, texts = path.resolve(), dict[Path, str]()
    for place in {own.parent, own.parent.parent, (folder or own.parent).resolve()}:
        for each in place.glob("*.[eE][sS][fF]"):
            with contextlib.suppress(EliError):
                texts[each] = text_on_disk(each)
    users = [own]
    for used in users:
        for each, text in texts.items():
            for copy in copies_in(text) if used.stem in text and each not in users else ():
                with contextlib.suppress(EliError):
                    users += [each] * (copied_script(copy, each, folder).resolve() == used)
    found = {each.resolve(): text for user in users[1:] for each, text, _ in family(user, folder)}
    yield from (text for each, text in found.items() if each != own)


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
