"""Where each function stands in the text of a script, and how to put another text there."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from interp.errors import EliError
from interp.syntax.blocks import Op, lower
from interp.syntax.definitions import read_definition, short_text
from interp.syntax.lexer import scan, tokenize
from interp.syntax.reader import Unit, UnitKind, opening_del, read_units

_T = TypeVar("_T")
_CHARACTERS_CACHED = 8_000_000


class Cached(Generic[_T]):
    """Remembers the latest texts up to a total size, since each pause in typing brings another."""

    def __init__(self, read: Callable[[str], _T]) -> None:
        self._read, self._lock, self._size = read, threading.Lock(), 0
        self._known: dict[str, _T] = {}

    def __call__(self, script: str) -> _T:
        known = self._known.get(script)
        found = self._read(script) if known is None else known
        with self._lock:
            self._size += len(script) * (self._known.pop(script, None) is None)
            self._known[script] = found
            while self._size > _CHARACTERS_CACHED:
                oldest = next(iter(self._known))
                self._size -= len(oldest)
                del self._known[oldest]
        return found


class Written(NamedTuple):
    """A function in a script. Lines and columns count from 0."""

    name: str
    text: str  # as `Definition.text`, less any blank lines at its end
    first: int
    column: int
    whole: range  # its lines, with the `@.` around them
    above: str = ""  # the comment on the lines just before it

    @property
    def is_short(self) -> bool:
        return self.text.startswith("{")

    def reads(self, text: str) -> bool:
        return self.text == trimmed(text)

    def rows(self) -> list[int]:
        """The script's line for each line of the function as `)SI` numbers it."""
        own = read_definition(self.text).origins if self.is_short else ()
        return [self.first + at for at in own or range(self.text.count("\n") + 1)]


def trimmed(text: str) -> str:
    lines = text.strip("\n").split("\n")
    while lines and not lines[-1].strip():
        lines.pop()
    return "\n".join(lines)


@Cached
def functions_in(script: str) -> tuple[Written, ...]:
    """Only headers are read, which is quick. One that cannot be read is left out."""
    lines, found = script.split("\n"), []
    for unit in read_units(lines)[0]:
        with contextlib.suppress(EliError):
            for each in _functions(unit, lines):
                found.append(each._replace(above=_comment_above(lines, each.whole.start)))
    return tuple(found)


def _functions(unit: Unit, lines: Sequence[str]) -> Iterator[Written]:
    first = unit.first_line - 1
    if unit.kind is UnitKind.FUNCTION and unit.lines:
        header, start = unit.lines[0].strip(), first
        while opening_del(lines[start]) is None:
            start -= 1
        text = trimmed("\n".join([header, *unit.lines[1:]]))
        whole = range(start, first + len(unit.lines) + 1)
        name = read_definition(text if header.endswith("\\") else header).name
        yield Written(name, text, first, lines[first].index(header), whole)
    elif unit.kind is UnitKind.CODE and any("{" in line for line in unit.lines):
        for each in lower(tokenize(unit.lines), typed=True).instructions:
            if each.op is Op.DEFINE and each.end:
                whole = range(first + each.span.line, first + each.end.line + 1)
                text = short_text(unit.lines, each)
                yield Written(each.name, text, whole.start, each.span.start, whole)


def _comment_above(lines: Sequence[str], line: int) -> str:
    start = line
    while start and lines[start - 1].lstrip().startswith("//"):
        start -= 1
    return " ".join(each.strip().lstrip("/").strip() for each in lines[start:line])


def find_function(script: str, name: str, *texts: str) -> Written | None:
    """Of several, the last that reads as one of `texts`, else the last, which is what stays."""
    found = [each for each in functions_in(script) if each.name == name][::-1]
    alike = (each for each in found if any(map(each.reads, texts)))
    return next(alike, found[0] if found else None)


def as_in_script(text: str) -> str:
    return text if text.lstrip().startswith("{") else f"@.{text}\n@."


def with_function(script: str, old: Written, text: str) -> str:
    """The script with another text for one function, and all else as it was."""
    lines, text = script.split("\n"), trimmed(text)
    before, after = old.text.split("\n"), text.split("\n")
    stop = old.first + len(before)
    head = lines[old.first][: old.column]
    tail = lines[stop - 1][old.column * (len(before) == 1) + len(before[-1]) :]
    reshaped = old.is_short != text.startswith("{")
    ends_in_comment = any(token.kind == "comment" for token in scan(after[-1]))
    if old.is_short and (
        (tail.strip() and ends_in_comment) or (reshaped and (head + tail).strip())
    ):
        raise EliError("syntax error", f"{old.name} shares its line with other statements")
    if reshaped:
        lines[old.whole.start : old.whole.stop] = as_in_script(text).split("\n")
    elif old.is_short:
        lines[old.first : stop] = (head + text + tail).split("\n")
    else:
        header = lines[old.first] if before[0] == after[0] else head + after[0]
        lines[old.first : stop] = [header, *after[1:]]
    return "\n".join(lines)
