"""Phrases: the runs of tokens that ELI reads from right to left, and the functions in them."""

from collections.abc import Iterator
from typing import NamedTuple

from interp.esql.words import Roles, Tokens, is_aggregate, outermost, touches
from interp.primitives.table import OPERATORS, SETTINGS
from interp.syntax.lexer import Token
from interp.syntax.resolve import Role

_BOUNDS = frozenset({";", "AND", "OR"})


class Phrase(NamedTuple):
    """It lies between brackets, semicolons, AND and OR, and its own brackets count as values."""

    tokens: Tokens
    before: Tokens  # the bracket that it is in, after the token that precedes that, if any

    @property
    def is_argument(self) -> bool:
        """Whether it is in the parentheses of an aggregate."""
        return len(self.before) == 2 and is_aggregate(self.before[0])

    @property
    def is_list(self) -> bool:
        """Whether it is in the parentheses after IN, which unlike `?` is two letters wide."""
        texts = [(token.text, token.end - token.start) for token in self.before]
        return texts == [("?", len("IN")), ("(", 1)]

    @property
    def is_enclosed(self) -> bool:
        """Whether it is in parentheses that are not those of a call."""
        is_call = len(self.before) == 2 and self.before[0].kind == "name" and touches(*self.before)
        return bool(self.before) and not is_call


class Use(NamedTuple):
    """A function in a phrase."""

    at: int
    spelling: str  # empty for a part of a derived function, and for an arrow
    has_left: bool


def phrases(tokens: Tokens) -> Iterator[Phrase]:
    """Those of an expression whose brackets are matched, each before those inside it."""
    waiting = [Phrase(tokens, [])]
    for tokens, before in waiting:
        start = opened = 0
        for at, token in outermost(tokens):
            if token.kind in _BOUNDS:
                yield Phrase(tokens[start:at], before)
                start = at + 1
            elif token.kind in ("(", "["):
                opened = at
            elif token.kind in (")", "]"):
                opener = tokens[max(opened - 1, 0) : opened + 1]
                waiting.append(Phrase(tokens[opened + 1 : at], opener))
        yield Phrase(tokens[start:], before)


def uses_in(phrase: Phrase, roles: Roles) -> list[Use]:
    uses: list[Use] = []
    has_left = False
    for at, token in outermost(phrase.tokens):
        if not _is_function(token, roles):
            has_left = True
            continue
        spelling = "" if token.kind == "<-" else token.text
        if uses and not has_left and (spelling in OPERATORS or uses[-1].spelling in (":", ".:")):
            uses[-1], spelling = uses[-1]._replace(spelling=""), ""
        uses.append(Use(at, spelling, has_left))
        has_left = False
    return uses


def _is_function(token: Token, roles: Roles) -> bool:
    if token.kind == "name":
        return is_aggregate(token) or roles(token.text) in (Role.FUNCTION, Role.BUILTIN)
    return token.kind in ("glyph", "<-") or (
        token.kind == "system" and token.text.upper() not in SETTINGS
    )
