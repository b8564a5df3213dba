"""`&` blocks: a variable's value as text in a script. docs/files.md gives the format."""

import math
from collections.abc import Generator, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias, TypeVar

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError, Span, plural
from interp.syntax.lexer import (
    LITERAL_KINDS,
    Token,
    block_form,
    block_head,
    code_tokens,
    complaint,
    is_name,
)
from interp.syntax.literals import items_in, quoted, symbol_literal
from interp.values import coerce, gaps
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    CIPHER,
    COMPLEX,
    DATE,
    FLOAT,
    GAPPED,
    INT,
    KINDS,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    Array,
    DType,
    Shape,
    nouns,
)
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    from_array,
    is_scalar,
    make_list,
    text_of,
    zeroed,
)
from interp.values.nesting import unified
from interp.values.symbols import distinct, symbols
from interp.values.tables import Dictionary, Enumeration, KeyedTable, Table, from_parts

_DTYPES = {kind.letter: dtype for dtype, kind in KINDS.items()} | {"X": COMPLEX}
_COLLECTIONS = {"N": Enumeration.code, "K": Dictionary.code, "Y": KeyedTable.code, "A": Table.code}
_COLLECTIONS["R"] = Attached.code
_WITH_FILLER = "F"  # an empty list, followed by its filler
_SPELLED_SYMBOLS = "W"  # symbols that hold unprintable characters, each followed as a C item
_ITEMS_PER_LINE = 20
_CHARACTERS_PER_LINE = 100

_T = TypeVar("_T")
# Yields to be sent the value that comes next, so that no depth of nesting fills Python's stack.
_Reading: TypeAlias = Generator[None, Value | None, _T]


def block_name(lines: Sequence[str]) -> str:
    head = block_head(lines[0])
    assert head
    return head.text


def read_block(lines: Sequence[str]) -> Value:
    """`lines` run from the opening `&name` to just before the closing `&`."""
    try:
        return _BlockReader(lines).whole()
    except EliError as error:
        error.point_at(Span(0, 0, 1))
        error.quote(lines)
        raise


class _BlockReader:
    def __init__(self, lines: Sequence[str]) -> None:
        head = block_head(lines[0])
        if not head or not is_name(head.text):
            raise EliError("syntax error", "a block starts with & and the name of a variable")
        self.lines = [" " * head.end + lines[0][head.end :], *lines[1:]]
        self.at = 0

    def more(self) -> bool:
        while self.at < len(self.lines) and self.lines[self.at].lstrip()[:2] in ("", "//"):
            self.at += 1
        return self.at < len(self.lines)

    def here(self) -> Span:
        line = self.lines[self.at]
        return Span(self.at, len(line) - len(line.lstrip()), len(line))

    def whole(self) -> Value:
        readers = [self.value()]
        value: Value | None = None
        while readers:
            try:
                readers[-1].send(value)
            except StopIteration as done:
                readers.pop()
                value = done.value
            else:
                readers.append(self.value())
                value = None
        assert value is not None
        if self.more():
            raise EliError("length error", "the block goes on after its last item", self.here())
        return value

    def value(self) -> _Reading[Value]:
        span, header = self.here(), block_form(self.lines[self.at])
        rank, *lengths = header[1] if header else [-1]
        if not header or rank != len(lengths):
            raise EliError(
                "syntax error", "write a type letter, the rank, and that many lengths", span
            )
        self.at += 1
        letter, shape = header[0].upper(), tuple(lengths)
        try:
            reserve(shape, 0)
            return (yield from self.contents(letter, shape))
        except EliError as error:
            error.point_at(span)
            raise

    def contents(self, letter: str, shape: Shape) -> _Reading[Value]:
        count = math.prod(shape)
        if letter == _WITH_FILLER and count == 0:
            (filler,) = yield from self.items(1)
            return make_list([], shape, zeroed(filler))
        if letter == _SPELLED_SYMBOLS:
            spellings = yield from self.items(count)
            names = [coerce.text(item, "a symbol's spelling") for item in spellings]
            return from_array(symbols(names).reshape(shape))
        if letter in _COLLECTIONS:
            parts = yield from self.items(count)
            try:
                return from_parts(_COLLECTIONS[letter], parts)
            except ValueError as error:
                raise EliError("domain error", str(error)) from None
        if letter not in _DTYPES:
            raise EliError("syntax error", f"{letter} is not a type letter; try B I E J C S D or L")
        if _DTYPES[letter] == OBJECT:
            return make_list((yield from self.items(count)), shape)
        if _DTYPES[letter] == CIPHER:  # all ciphers are alike, so none is written
            reserve(shape, 1)
            return from_array(np.zeros(shape, CIPHER))
        data = self.data(_DTYPES[letter])
        if data.size != count:
            raise _wrong_count(count, data.size)
        return from_array(data.reshape(shape))

    def items(self, count: int) -> _Reading[list[Value]]:
        items: list[Value] = []
        while len(items) < count:
            if not self.more():
                raise _wrong_count(count, len(items))
            item = yield
            assert item is not None
            items.append(item)
        return items

    def data(self, dtype: DType) -> Array:
        """The constants up to the next header. Lines of one kind are converted together."""
        tokens: list[Token] = []
        while self.more() and not block_form(self.lines[self.at]):
            tokens += code_tokens(self.lines[self.at], self.at)
            self.at += 1
        pieces = []
        for kind, group in groupby(tokens, lambda token: token.kind):
            run = list(group)
            if kind not in LITERAL_KINDS:
                problem = complaint(run[0]) if kind == "error" else "a block holds constants alone"
                raise EliError("syntax error", problem, run[0].span)
            if kind != "string":
                run = [run[0]._replace(text=" ".join(token.text for token in run))]
            pieces += [_converted(items_in(token), dtype) for token in run]
        return np.concatenate(unified(pieces)) if pieces else np.zeros(0, dtype)


def _wrong_count(wanted: int, found: int) -> EliError:
    return EliError(
        "length error", f"the shape asks for {plural(wanted, 'item')}, and {found} follow"
    )


def _converted(items: Array, dtype: DType) -> Array:
    env, what = Context(), "the items of this block"
    if items.dtype == dtype or (dtype == DATE and items.dtype in TEMPORAL):
        return items
    if dtype == INT and items.dtype in (FLOAT, GAPPED) and (absent := gaps.missing(items)).any():
        known = gaps.filled(items) if items.dtype == GAPPED else np.where(absent, 0, items)
        return gaps.marked(coerce.integers(env, known, what), absent)
    if dtype in (BOOL, INT):
        return (
            coerce.booleans(env, items, what)
            if dtype == BOOL
            else coerce.integers(env, items, what)
        )
    if dtype in (FLOAT, COMPLEX):
        return (
            coerce.reals(env, items, what) if dtype == FLOAT else coerce.numbers(items, what)
        ).astype(dtype)
    if dtype == CHAR and items.dtype == INT and ((items >= 0) & (items <= 0x10FFFF)).all():
        return items.astype(CHAR)
    raise EliError("domain error", f"{what} must be {nouns(dtype)}, not {nouns(items.dtype)}")


def block_lines(name: str, value: Value) -> Iterator[str]:
    lines = value_lines(value)
    yield f"&{name} {next(lines)}"
    yield from lines
    yield "&"


def _header(letter: str, shape: Shape) -> str:
    return " ".join(map(str, (letter, len(shape), *shape)))


def value_lines(root: Value) -> Iterator[str]:
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if isinstance(value, Collection):
            parts = value.parts()
            letter = next(k for k, code in _COLLECTIONS.items() if code == value.code)
            yield _header(letter, (len(parts),))
            waiting += reversed(parts)
        elif isinstance(value, List):
            remembers = not value.items.size and not is_scalar(value.filler)
            yield _header(_WITH_FILLER if remembers else "L", value.items.shape)
            waiting += [value.filler] if remembers else list(value.items.ravel()[::-1])
        else:
            yield from _simple_lines(as_array(value))


def _simple_lines(array: Array) -> Iterator[str]:
    flat = array.reshape(-1)
    names, places = distinct(flat) if array.dtype == SYMBOL else ([], flat)
    if not all(map(str.isprintable, names)):
        yield _header(_SPELLED_SYMBOLS, array.shape)
        for place in places.tolist():
            yield _header("C", (len(names[place]),))
            yield from _text_lines(names[place])
        return
    yield _header(KINDS[array.dtype].letter, array.shape)
    if array.dtype == CIPHER:
        return
    if array.dtype == CHAR:
        yield from _text_lines(text_of(flat))
        return
    literals = np.array([symbol_literal(name) for name in names], OBJECT)
    for start in range(0, flat.size, 100_000):
        chunk = slice(start, start + 100_000)
        words = list(literals[places[chunk]]) if names else cells(flat[chunk], EXACT)
        for at in range(0, len(words), _ITEMS_PER_LINE):
            yield " ".join(words[at : at + _ITEMS_PER_LINE])


def _text_lines(text: str) -> Iterator[str]:
    """Quoted runs, with code points for the characters that cannot be printed."""
    for start in range(0, len(text), _CHARACTERS_PER_LINE):
        line = text[start : start + _CHARACTERS_PER_LINE]
        runs = [(True, iter(line))] if line.isprintable() else groupby(line, str.isprintable)
        yield " ".join(
            quoted("".join(run)) if printable else " ".join(str(ord(c)) for c in run)
            for printable, run in runs
        )
