"""Hints for where ELI, which reads from right to left, groups otherwise than SQL does."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from interp.esql.excerpts import Hint, excerpt, extent
from interp.esql.phrases import Phrase, Use, phrases, uses_in
from interp.esql.words import COMPARISONS, Roles, Tokens, is_aggregate, outermost, touches

# How tightly SQL binds each function, by ELI's spelling of it.
_COMMA, _COMPARISON = 0, 4
_DYADIC = {
    "&": 1,
    "^": 2,
    **dict.fromkeys(COMPARISONS, _COMPARISON),
    "|": 5,
    **dict.fromkeys("+-", 6),
    **dict.fromkeys("*%/", 8),
    "*.": 9,
}
_MONADIC = {"~": 3, "-": 7, "+": 10}
# For these, (x f y) g z is x f (y g z).
_ASSOCIATIVE = frozenset({"++", "+-", "**", "*%", "^^", "&&", ",,"})
_JOINS = frozenset({"lj", "ij"})


def grouping_hints(lines: Sequence[str], phrase: Phrase, roles: Roles) -> Iterator[Hint]:
    uses = uses_in(phrase, roles)
    levels = {**_DYADIC, ",": _COMMA} if phrase.is_list else _DYADIC

    def level(use: Use) -> int | None:
        return (levels if use.has_left else _MONADIC).get(use.spelling)

    start = 0
    for is_known, each in groupby(uses, lambda use: level(use) is not None):
        run = [(use, level(use) or 0) for use in each]
        if is_known and (opens := _misread(run)):
            yield _reading(lines, phrase.tokens, start, opens, _advice(run))
        start = run[-1][0].at + 1
    yield from _call_hints(lines, phrase.tokens, uses)


def _misread(run: list[tuple[Use, int]]) -> list[int]:
    """Where each right argument starts that SQL would have ended sooner."""
    opens = []
    waiting: list[tuple[Use, int]] = []  # the functions since the last value, and the one before
    for use, level in run:
        if use.has_left:
            if any(_binds_first(*earlier, use, level) for earlier in waiting):
                opens.append(waiting[-1][0].at + 1)
            waiting = []
        waiting.append((use, level))
    return opens


def _binds_first(first: Use, first_level: int, second: Use, second_level: int) -> bool:
    if first.spelling == "+" and not first.has_left:
        return False
    return first_level >= second_level and first.spelling + second.spelling not in _ASSOCIATIVE


def _advice(run: list[tuple[Use, int]]) -> str:
    levels = [level for use, level in run if use.has_left]
    if {("%", "="), ("%", "~=")} & set(pairwise(use.spelling for use, _ in run)):
        return "; % divides, and the remainder of p by 2 is 2|p"
    return (
        "; combine two conditions with AND"
        if (_COMPARISON, _COMPARISON) in pairwise(levels)
        else ""
    )


def _call_hints(lines: Sequence[str], tokens: Tokens, uses: list[Use]) -> Iterator[Hint]:
    """A function takes all that follows, though it looks as if it took one value."""
    outline = [at for at, _ in outermost(tokens)]
    for number, (use, after) in enumerate(pairwise(uses)):
        name, first = tokens[use.at : use.at + 2]
        if name.kind != "name" or use.has_left or not after.has_left:
            continue
        if first.kind == "(":
            ends_there = outline[outline.index(use.at) + 2] + 1 == after.at
            looks_closed = ends_there and (is_aggregate(name) or touches(name, first))
        else:
            following = (tokens[each.at] for each in uses[number + 2 : number + 3])
            looks_closed = is_aggregate(name) and any(map(is_aggregate, following))
        if looks_closed and after.spelling in _DYADIC:
            yield _reading(lines, tokens, use.at, [use.at + 1])


def join_hints(lines: Sequence[str], tokens: Tokens, roles: Roles) -> Iterator[Hint]:
    """SQL makes its joins from left to right. These hold outside a query too."""
    for phrase in phrases(tokens):
        uses = uses_in(phrase, roles)
        joins = [n for n, use in enumerate(uses) if _is_join(use)]
        if len(joins) > 1:
            start = uses[joins[0] - 1].at + 1 if joins[0] else 0
            opens = [uses[number].at + 1 for number in joins[:-1]]
            advice = "; to join from the left, put the first join in parentheses"
            yield _reading(lines, phrase.tokens, start, opens, advice)


def _is_join(use: Use) -> bool:
    is_system = use.spelling.startswith("[]")
    return use.has_left and (use.spelling[2:].lower() if is_system else use.spelling) in _JOINS


def _reading(
    lines: Sequence[str], tokens: Tokens, start: int, opens: list[int], advice: str = ""
) -> Hint:
    part = tokens[start:]
    grouped = excerpt(lines, part, {at - start for at in opens})
    return Hint(extent(part), f"{excerpt(lines, part)} is read as {grouped}{advice}")
