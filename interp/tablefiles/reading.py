"""One reading of a file: what it goes by, what it finds, and what it has to tell the user."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from interp.errors import EliError, plural
from interp.tablefiles.choices import Choices, DecimalMark
from interp.values.context import Context
from interp.values.kinds import Array, DType
from interp.values.model import List

BLOCK = 1 << 14  # items between two looks at the interrupt flag
OBJECT_BYTES = 20  # of Python's objects, for each byte of JSON or XML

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
    may_be_text: bool = False  # as the file hints, so that a doubt leaves it text and stops nothing
    # If these are only witnesses: the row of each in the whole column, and how many it stands for.
    origins: tuple[Array, Array] | None = None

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
    marks: frozenset[DecimalMark] = frozenset()  # that some cell proves
    assumed: DecimalMark | None = None  # the mark that it was read with, if no cell proves it
    recall: Callable[[], Cells | Array] | None = None  # reads it again, as text
    has_tenths: bool = False  # whether some cell has one decimal, as 3.9 does
    has_version: bool = False  # whether some cell ends as 3.10 does


@dataclass(slots=True)
class Column:
    name: str
    content: Cells | Converted | Array | List
    unnamed: bool = False  # if it is empty too, it is no column
    kind: DType | None = None  # as recorded by `[]write`
    notes: Sequence[str] = ()  # on content that has its type already
    nesting: tuple[Array, ...] = ()  # the offsets that cut the content into lists, outermost first


class Scratch:
    """Temporary files. Their folder is made when the first is wanted."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._numbers = count()

    def new_path(self) -> Path:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="eli-", ignore_cleanup_errors=True)
        return Path(self._folder.name, str(next(self._numbers)))

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()
        self._folder = None


@dataclass(slots=True)
class Reading:
    env: Context
    path: Path  # where the bytes are
    choices: Choices
    limit: int | None = None  # of rows, for a preview
    name: str = ""  # as the user knows the file
    suffix: str = ""  # of that name, less any for compression
    notes: list[str] = field(default_factory=list)  # what was left out, changed or guessed
    doubts: list[str] = field(default_factory=list)  # what only a choice can settle
    offers: dict[str, list[str]] = field(default_factory=dict)  # for `sheet:` and `member:`
    separator: str = ""  # of a text file; it tells which decimal mark is usual
    is_exact: bool = False  # whether a program wrote it so that every row is one of the table
    footnotes: int = 0  # the rows left out below the table
    scratch: Scratch = field(default_factory=Scratch)
    spool: IO[bytes] | None = None  # takes the columns of a long text file, in place of memory

    def __post_init__(self) -> None:
        self.name = self.name or self.path.name
        self.suffix = self.suffix or Path(self.name).suffix.lower()

    def of_part(self, path: Path, name: str) -> "Reading":
        """For one of several files, with notes of its own."""
        return replace(self, path=path, name=name, suffix="", notes=[], separator="")

    def error(self, message: str) -> EliError:
        return EliError("file error", f"{self.name}: {message}")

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
        env.meter.tick()
        yield block


def gaps_note(count: int, first: str, row: int) -> str:
    return (
        f"{plural(count, 'cell')} read as missing, starting with {excerpt(first)} in row {row + 1}"
    )


def rounded_note(first: str, column: str) -> str:
    return f"{first} was rounded to a float; 'text:{column}' keeps every digit"


def version_note(first: str, column: str) -> str:
    return f"{first} lost its last 0 as a number; 'text:{column}' keeps versions and codes apart"


def listed(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def excerpt(text: str) -> str:
    """A cell or a line, as a message quotes it."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 40 else text[:37] + '...'}'"
