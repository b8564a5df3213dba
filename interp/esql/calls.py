"""An aggregate with a parenthesis right after it, which is a call as in SQL."""

from collections.abc import Collection

from interp.esql.phrases import Phrase, phrases
from interp.esql.words import COMPARISONS, Tokens, is_aggregate, outermost, touches
from interp.syntax.lexer import Token


def with_calls(tokens: Tokens, columns: Collection[str], *, is_test: bool = False) -> Tokens:
    """Each call in parentheses of its own, which take up no room in the source."""
    if not any(map(is_aggregate, tokens)):
        return tokens
    calls = [call for each in phrases(tokens) for call in _calls_in(each, columns, is_test=is_test)]
    firsts, lasts = {first for first, _ in calls}, {last for _, last in calls}
    result: Tokens = []
    for token in tokens:
        if token in firsts:
            result.append(token._replace(kind="(", text="(", end=token.start))
        result.append(token)
        if token in lasts:
            result.append(token._replace(start=token.end))
    return result


def _calls_in(
    phrase: Phrase, columns: Collection[str], *, is_test: bool
) -> list[tuple[Token, Token]]:
    """The first and the last token of each call that something follows."""
    tokens, calls = phrase.tokens, []
    outline = list(outermost(tokens))
    # What a test compares is on one side of its comparison: MAX(p)=p has no MAX of p=p.
    comparisons = (at for at, token in outline if token.text in COMPARISONS)
    sides_meet = next(comparisons, 0) if is_test and not phrase.is_argument else 0
    for number, (at, token) in enumerate(outline[:-3]):
        (_, opener), (end, closer), (_, following) = outline[number + 1 : number + 4]
        if is_aggregate(token) and opener.kind == "(" and touches(token, opener):
            rest = tokens[end + 1 : sides_meet if at < sides_meet else None]
            if following.kind != "[" and not _has_bare_column(rest, columns):
                calls.append((token, closer))
    return calls


def _has_bare_column(tokens: Tokens, columns: Collection[str]) -> bool:
    """Whether they name a column outside the argument of every aggregate."""
    depth = 0
    inside: tuple[int, bool] | None = None  # the depth of the aggregate, and whether it is a call
    for at, token in enumerate(tokens):
        depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
        if inside:
            start, is_call = inside
            ends = token.kind == ")" if is_call else token.kind in (";", "AND", "OR")
            if depth < start or (depth == start and ends):
                inside = None
        elif is_aggregate(token):
            after = tokens[at + 1 : at + 2]
            inside = depth, bool(after) and after[0].kind == "(" and touches(token, after[0])
        elif token.kind in ("name", "attribute") and token.text.lstrip(".") in columns:
            return True
    return False
