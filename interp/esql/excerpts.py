"""A hint, and the piece of a statement that it quotes."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from interp.errors import Span
from interp.esql.words import Tokens, touches

_WIDEST = 70


class Hint(NamedTuple):
    span: Span
    text: str


def extent(tokens: Tokens) -> Span:
    """As much of them as is on the line of the first."""
    first = tokens[0]
    return first.span._replace(end=max(t.end for t in tokens if t.line == first.line))


def excerpt(lines: Sequence[str], tokens: Tokens, opens: Collection[int] = ()) -> str:
    """The tokens as written, on one line, with parentheses from each of `opens` to the end."""
    text = ""
    for at, token in enumerate(tokens):
        gap = " " * (at > 0 and not touches(tokens[at - 1], token))
        text += gap + "(" * (at in opens) + lines[token.line][token.start : token.end]
    text += ")" * len(opens)
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST - 15]}...{text[-12:]}"
