"""The tokens of a statement, and which of its names are keywords where they stand."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from interp.errors import EliError, Span
from interp.esql.tree import AGGREGATES, EVERY_ROW, STATISTICS
from interp.syntax.lexer import KEYWORDS, LITERAL_KINDS, Token, code_tokens, complaint
from interp.syntax.resolve import Role

Roles: TypeAlias = Callable[[str], Role]
Tokens: TypeAlias = list[Token]

CLAUSES = ("BY", "GROUP", "FROM", "WHERE", "ORDER", "LIMIT")
COMPARISONS = frozenset({"=", "~=", "<", "<=", ">", ">=", "?", "[]like"})
_SEPARATORS = frozenset({*CLAUSES, "ASC", "DESC", "AND", "OR"})
_FUNCTIONS = {
    "IN": ("glyph", "?"),
    "LIKE": ("system", "[]like"),
    "LJ": ("system", "[]lj"),
    "IJ": ("system", "[]ij"),
    "XBAR": ("system", "[]xbar"),
}
VALUE_ENDS = LITERAL_KINDS | {")", "]", "attribute"}
_PARTNERS = {"(": ")", "[": "]"}


def fail(message: str, span: Span) -> EliError:
    return EliError("syntax error", message, span)


def tokens_of(lines: Sequence[str]) -> Tokens:
    """ELI's tokens. Its keywords may name columns here."""
    tokens: Tokens = []
    for token in (t for number, line in enumerate(lines) for t in code_tokens(line, number)):
        if token.kind == "symbols" and token.text.endswith("`,"):  # the missing symbol, and a comma
            tokens.append(token._replace(text=token.text[:-1], end=token.end - 1))
            token = Token("glyph", ",", token.line, token.end - 1, token.end)
        tokens.append(token._replace(kind="name") if token.kind in KEYWORDS else token)
    return tokens[:-1] if tokens and tokens[-1].kind == ";" else tokens


def check_tokens(tokens: Tokens) -> None:
    """Refuse a token that is malformed, and a bracket with no partner."""
    for token in tokens:
        if token.kind == "error":
            raise fail(complaint(token), token.span)
    opened: Tokens = []
    for token in tokens:
        if token.kind in _PARTNERS:
            opened.append(token)
        elif token.kind in (")", "]") and (
            not opened or _PARTNERS[opened.pop().kind] != token.kind
        ):
            raise fail(f"this {token.text} has no partner to open it", token.span)
    if opened:
        raise fail(f"this {opened[-1].text} is never closed", opened[-1].span)


def word(token: Token) -> str:
    """A name in capitals, as a keyword is compared."""
    return token.text.upper() if token.kind == "name" else ""


def is_aggregate(token: Token) -> bool:
    return token.kind == "name" and token.text in AGGREGATES.values()


def touches(token: Token, following: Token) -> bool:
    return (token.line, token.end) == (following.line, following.start)


def spelled(tokens: Tokens) -> str:
    """Their texts, with a blank wherever two are apart."""
    pairs = zip(tokens[:1] + tokens, tokens, strict=False)
    return "".join(" " * (not touches(*pair)) + pair[1].text for pair in pairs).lstrip()


def outermost(tokens: Tokens) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, with their places. The outermost brackets count too."""
    depth = 0
    for at, token in enumerate(tokens):
        depth -= token.kind in (")", "]")
        if depth == 0:
            yield at, token
        depth += token.kind in _PARTNERS


def split(tokens: Tokens, separator: str) -> list[Tokens]:
    """The runs between the outermost commas, semicolons or keywords of one kind."""
    runs, start = [], 0
    for at, token in outermost(tokens):
        if token.kind == separator or (token.kind == "glyph" and token.text == separator):
            if at == start or at == len(tokens) - 1:
                raise fail(f"something is missing beside this {token.text}", token.span)
            runs.append(tokens[start:at])
            start = at + 1
    return [*runs, tokens[start:]]


def with_keywords(tokens: Tokens, roles: Roles) -> Tokens:
    """The tokens with keywords marked. A column or variable wins where an operand is expected."""
    marked: Tokens = []
    after_value = False
    for at, token in enumerate(tokens):
        following = tokens[at + 1 : at + 3]
        if token.text == "*" and _is_every_row(marked, following):
            token, after_value = token._replace(kind="name", text=EVERY_ROW), True
        elif any(map(is_aggregate, marked[-2:])) and is_distinct(token, following, roles):
            token = token._replace(kind="glyph", text="=")  # as in COUNT(DISTINCT city)
        elif token.kind != "name":
            lone_star = token.text == "*" and (not marked or marked[-1].text == ",")
            after_value = token.kind in VALUE_ENDS or lone_star
        elif (keyword := _keyword(token, following, roles, after_value)) is not None:
            token, after_value = keyword, keyword.kind in ("ASC", "DESC")
        else:
            after_value = roles(token.text) not in (Role.FUNCTION, Role.BUILTIN)
        marked.append(token)
    return marked


def is_distinct(token: Token, following: Tokens, roles: Roles) -> bool:
    """Whether it is the keyword DISTINCT, and not a column, a variable or a function."""
    if word(token) != "DISTINCT" or (following and following[0].kind == "<-"):
        return False
    if roles(token.text) is Role.VARIABLE:
        return bool(following) and _takes_operand(following, roles)
    return roles(token.text) is Role.UNDEFINED


def _is_every_row(before: Tokens, following: Tokens) -> bool:
    """Whether a star is that of `COUNT *` or `COUNT(*)`."""
    texts = [token.text for token in before[-2:]]
    if texts == [AGGREGATES["COUNT"], "("]:
        return following[0].kind == ")"
    return texts[-1:] == [AGGREGATES["COUNT"]] and _ends_here(following)


def _ends_here(following: Tokens) -> bool:
    if not following or following[0].text in (",", ")", "]", ";"):
        return True
    return word(following[0]) in _SEPARATORS


def _keyword(token: Token, following: Tokens, roles: Roles, after_value: bool) -> Token | None:
    text, role = word(token), roles(token.text)
    if following and following[0].kind == "<-":
        return None
    is_operand = role is Role.VARIABLE and not after_value
    if text in _SEPARATORS and not is_operand:
        return token._replace(kind=text)
    if text in _FUNCTIONS and after_value and not (text == "XBAR" and role is Role.FUNCTION):
        kind, spelling = _FUNCTIONS[text]
        return token._replace(kind=kind, text=spelling)
    if text not in AGGREGATES or after_value or not following:
        return None
    if text in STATISTICS and role in (Role.FUNCTION, Role.NILADIC):
        return None
    is_applied = not is_operand or _takes_operand(following, roles)
    return token._replace(text=AGGREGATES[text]) if is_applied else None


def _takes_operand(following: Tokens, roles: Roles) -> bool:
    """Whether a value comes next, so that `sum p` sums even where `sum` is a column."""
    first, *rest = following
    if first.text == "*":
        return _ends_here(rest)
    if first.kind != "name":
        return first.kind == "("
    if word(first) in _SEPARATORS or word(first) in _FUNCTIONS:
        return roles(first.text) is Role.VARIABLE and _ends_here(rest)
    return roles(first.text) is Role.VARIABLE


def with_logic(tokens: Tokens) -> Tokens:
    """AND and OR as ELI's functions, with the parentheses that make them bind as in SQL."""
    if not any(token.kind in ("AND", "OR") for token in tokens):
        return tokens
    for keyword, glyph in ("OR", "&"), ("AND", "^"):
        if len(runs := split(tokens, keyword)) > 1:
            joints = [token for _, token in outermost(tokens) if token.kind == keyword]
            joined: Tokens = []
            for run, joint in zip(runs, joints, strict=False):
                opener, closer = (joint._replace(kind=mark, text=mark) for mark in "()")
                function = joint._replace(kind="glyph", text=glyph)
                joined += [opener, *with_logic(run), closer, function]
            return joined + with_logic(runs[-1])
    result: Tokens = []
    start = 0
    for at, token in outermost(tokens):
        result += [*with_logic(tokens[start:at]), token]
        start = at + 1
    return result
