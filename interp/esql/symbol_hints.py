"""Hints for symbols that mean one thing in SQL and another in ELI."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from interp.esql.excerpts import Hint, excerpt, extent
from interp.esql.phrases import Phrase, uses_in
from interp.esql.words import COMPARISONS, Roles, Tokens, outermost, touches
from interp.primitives.table import FUNCTIONS
from interp.syntax.lexer import scan

# Two symbols that ELI reads as a function of the left side and of another function's result.
_DOUBLED = {
    "**": "the second * means sign; for a power, write {left}*.{right}",
    "==": "the second = means unique; to compare, write {left}={right}",
    "--": "a comment starts with //",
}
_REMAINDER = "divides; the remainder is {right}|{left}"
_BEFORE_A_POINT = frozenset({"+.", "*.", "%.", "/.", "<.", ">."})
_USUAL_POWERS = ("*.2", "*.3")


def comment_hints(lines: Sequence[str]) -> Iterator[Hint]:
    """Some dialects divide with `//`."""
    for number, line in enumerate(lines):
        for before, token in pairwise(scan(line, number)) if "//" in line else ():
            is_tight = touches(before, token) and token.text[2:3].strip()
            if token.kind == "comment" and (is_tight or token.text[2:].lstrip()[:1].isdigit()):
                yield Hint(token.span, "// starts a comment; to divide and round down, write _.p%2")


def lookalike_hints(lines: Sequence[str], phrase: Phrase, roles: Roles) -> Iterator[Hint]:
    tokens, uses = phrase.tokens, uses_in(phrase, roles)
    for number, use in enumerate(uses):
        if not use.has_left or not use.spelling:
            continue
        start = uses[number - 1].at + 1 if number else 0
        later = uses[number + 1 :]
        end = next((each.at for each in later if each.has_left), len(tokens))
        left, rest = tokens[start : use.at], tokens[use.at : end]
        if len(rest) > 1 and (text := _meaning(lines, left, rest)):
            part = tokens[start:end]
            yield Hint(extent(part), f"{excerpt(lines, part)} {text}")


def remainder_hints(lines: Sequence[str], key: Tokens) -> Iterator[Hint]:
    """Nobody groups by `p%10` to get the groups of p."""
    if len(key) == 3 and key[1].text == "%" and key[2].text.isdigit():
        advice = _REMAINDER.format(left=excerpt(lines, key[:1]), right=key[2].text)
        yield Hint(extent(key), f"{excerpt(lines, key)} {advice}")


def _meaning(lines: Sequence[str], left: Tokens, rest: Tokens) -> str:
    """What a dyadic function does here, if SQL would do something else."""
    function, first, *others = rest
    x, y = excerpt(lines, left), excerpt(lines, rest[1:])
    pair = function.text + first.text
    is_whole_number = first.kind == "number" and first.text.isdigit()
    if pair in _DOUBLED and touches(function, first) and others:
        advice = _DOUBLED[pair].format(left=x, right=excerpt(lines, others))
        return f"is read as {x}{function.text}({y}); {advice}"
    if function.text == "/" and not _is_mask(left):
        return f"is read as {x} copies of {y}; to divide, write {x}%{y}"
    if function.text == "%" and is_whole_number and not touches(function, first):
        return _REMAINDER.format(left=x, right=y)
    is_decimal = is_whole_number and touches(function, first) and pair not in _USUAL_POWERS
    if function.text in _BEFORE_A_POINT and is_decimal:
        name = FUNCTIONS[function.text].form(2).entry.name
        return f"is read as {x} {function.text} {y} ({name}); for a decimal, write 0.{y}"
    return ""


def _is_mask(tokens: Tokens) -> bool:
    """Whether they are a test or one value in parentheses, or a vector of counts."""
    if tokens[0].kind != "(":
        return len(tokens) == 1 and " " in tokens[0].text
    if tokens[0].start == tokens[0].end:  # the parentheses of a call, which nobody wrote
        return False
    inside = [token.text for _, token in outermost(tokens[1:-1])]
    return len(inside) == 1 or any(text in COMPARISONS or text in "~^&" for text in inside)
