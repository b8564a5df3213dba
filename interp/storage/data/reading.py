"""One reading of a file: what it goes by, what it finds, and what it has to tell the user."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from interp.errors import EliError, plural
from interp.storage.data.choices import Choices, DecimalMark
from interp.values.context import Context
from interp.values.kinds import Array, DType

BLOCK = 1 << 14  # items between two looks at the interrupt flag

_T = TypeVar("_T")

# What a file says of a column's cells: nothing; that all are strings, in a format that has numbers
# too; or that they are symbols, to be kept letter for letter.
Stored: TypeAlias = Literal["untyped", "strings", "verbatim"]


@dataclass(slots=True)
class Cells:
    """A column that has no type yet: its distinct texts, and each row's position in them."""

    texts: list[str] = field(default_factory=list)
    positions: Array = field(default_factory=lambda: np.zeros(0, np.int32))
    stored: Stored = "untyped"
    decimal: DecimalMark | None = None  # if it is certain
    keeps_blanks: bool = False  # at the ends of its symbols
    guarded: bool = False  # whether an apostrophe may stand before what looks like a formula

    @classmethod
    def of(cls, env: Context, cells: Sequence[str], stored: Stored = "untyped") -> "Cells":
        texts = list(dict.fromkeys(polled(env, cells)))
        places = dict(zip(texts, range(len(texts)), strict=True))
        positions = np.fromiter(map(places.__getitem__, polled(env, cells)), np.int32, len(cells))
        return cls(texts, positions, stored)


class Converted(NamedTuple):
    """A column of numbers or times that needed no look at its cells one by one."""

    vector: Array
    notes: list[str]


@dataclass(slots=True)
class Column:
    name: str
    content: Cells | Array
    unnamed: bool = False  # if it is empty too, it is no column
    kind: DType | None = None  # as recorded by `[]write`
    notes: Sequence[str] = ()  # on content that has its type already


@dataclass(slots=True)
class Reading:
    env: Context
    path: Path
    choices: Choices
    limit: int | None = None  # of rows, for a preview
    notes: list[str] = field(default_factory=list)  # what was left out, changed or guessed
    doubts: list[str] = field(default_factory=list)  # what only a choice can settle
    marks: set[DecimalMark] = field(default_factory=set)  # proven by columns that have their type
    separator: str = ""  # of a text file; it tells which decimal mark is usual

    def error(self, message: str) -> EliError:
        return EliError("file error", f"{self.path.name}: {message}")

    def note_encoding(self, encoding: str) -> None:
        if not self.choices.encoding and not encoding.startswith("utf"):
            self.notes.append(
                f"the file is not UTF-8, and was read as {encoding}; "
                "if letters look wrong, choose another, as in 'encoding:cp1250'"
            )


def polled(env: Context, items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a look at the interrupt flag after each block."""
    return chain.from_iterable(blocks(env, items))


def blocks(env: Context, items: Iterable[_T]) -> Iterator[list[_T]]:
    rest = iter(items)
    while block := list(islice(rest, BLOCK)):
        env.poll()
        yield block


def gaps_note(count: int, first: str, row: int) -> str:
    return (
        f"{plural(count, 'cell')} read as missing, starting with {excerpt(first)} in row {row + 1}"
    )


def rounded_note(first: str, column: str) -> str:
    return f"{first} was rounded to a float; 'text:{column}' keeps every digit"


def excerpt(text: str) -> str:
    """A cell or a line, as a message quotes it."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 40 else text[:37] + '...'}'"
