"""A query as DuckDB's tokens. Unlike its parse tree, they are to be had for a PIVOT too."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import duckdb

# The parser takes these for blanks, and the tokenizer for letters.
_BLANKS = re.compile("[\xa0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]")


class Token(NamedTuple):
    start: int  # in characters, though DuckDB counts bytes
    text: str
    kind: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def word(self) -> str:
        """In lower case, and without the quotes of a name."""
        return self.text.strip('"').lower()

    @property
    def unquoted(self) -> str:
        quote = self.text[0]
        return self.text[1:-1].replace(2 * quote, quote) if quote in "'\"" else self.text


class Tokens(list[Token]):
    """All but comments and the semicolons at either end."""

    def __init__(self, query: str) -> None:
        plain = _BLANKS.sub(" ", query)
        found, data = duckdb.tokenize(plain), plain.encode()
        cuts = [0, *(place for place, _ in found), len(data)]
        texts = [data[start:end].decode() for start, end in pairwise(cuts)]
        self.query = query
        for start, text, (_, kind) in zip(
            accumulate(map(len, texts)), texts[1:], found, strict=False
        ):
            if kind.name != "comment" and (text := text.rstrip().removesuffix(";")):
                self.append(Token(start, query[start : start + len(text)], kind.name))

    def word(self, at: int) -> str:
        return self[at].word if 0 <= at < len(self) else ""

    def between(self, first: int, stop: int) -> str:
        return self.query[self[first].start : self[stop - 1].end] if first < stop else ""

    def calls(self) -> Iterator[tuple[int, str]]:
        """The place of each name that a parenthesis follows, and that name."""
        return ((at, x.word) for at, (x, y) in enumerate(pairwise(self)) if y.text == "(")

    def end_of(self, first: int, marks: str = "") -> int:
        """The place of the bracket that closes what `first` is in, or of a mark before that."""
        depth = 0
        for at in range(first, len(self)):
            text = self[at].text
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            if depth < 0 or (not depth and text in marks):
                return at
        return len(self)


class Edit(NamedTuple):
    start: int
    end: int
    new: str


def around(tokens: Tokens, first: int, stop: int, before: str, after: str) -> list[Edit]:
    start, end = tokens[first].start, tokens[stop - 1].end
    return [Edit(start, start, before), Edit(end, end, after)] if first < stop else []


def edited(text: str, edits: Sequence[Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def before_edits(offset: int, edits: Sequence[Edit]) -> int:
    for start, end, new in sorted(edits):
        if offset < start + len(new):
            return min(offset, start)
        offset -= len(new) - (end - start)
    return offset


def parses(connection: duckdb.DuckDBPyConnection, text: str) -> bool:
    try:
        return len(connection.extract_statements(text)) == 1
    except duckdb.Error:
        return False
