"""The Pygments lexer for ELI. It is the interpreter's own, so the two cannot disagree."""

from collections.abc import Iterator

from pygments.lexer import Lexer
from pygments.token import (
    Comment,
    Error,
    Keyword,
    Literal,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
    _TokenType,
)

from interp.primitives.table import FUNCTIONS, OPERATORS
from interp.syntax.lexer import KEYWORDS, LITERAL_KINDS, SOFT_KEYWORDS, Token, scan, scan_command
from interp.syntax.resolve import is_builtin

_BY_KIND = {
    **dict.fromkeys(LITERAL_KINDS, Literal.Date),
    **dict.fromkeys((*KEYWORDS, "->", "@."), Keyword),
    **dict.fromkeys(("system", "[]", "[)"), Name.Builtin),
    "number": Number,
    "underscore": Number,
    "string": String,
    "symbols": String.Symbol,
    "comment": Comment.Single,
    "attribute": Name.Attribute,
    "<-": Operator,
    "error": Error,
}


def _token_type(tokens: list[Token], at: int) -> _TokenType:
    token, previous = tokens[at], tokens[at - 1] if at else None
    if token.kind == "name":
        after = " ".join(each.kind for each in tokens[at + 1 : at + 5])
        is_catch = token.text == "catch" and after in ("( name )", "( name ) {")
        if token.text in SOFT_KEYWORDS and (is_catch or after.startswith("{")):
            return Keyword
        return Name.Builtin if is_builtin(token.text) else Name
    if token.kind == "glyph":
        after_function = previous is not None and previous.kind == "glyph"
        is_operator = token.text in OPERATORS and (after_function or token.text not in FUNCTIONS)
        return Operator.Word if is_operator else Operator
    return _BY_KIND.get(token.kind, Punctuation)


class EliLexer(Lexer):
    """Functions are `Operator`, and operators `Operator.Word`."""

    name = "ELI"
    aliases = ["eli"]  # noqa: RUF012 - as Pygments declares them
    filenames = ["*.esf"]  # noqa: RUF012

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        start = 0
        for line in text.split("\n"):
            at = 0
            for first, end, kind in _pieces(line, is_first=not start):
                if first > at:
                    yield start + at, Text.Whitespace, line[at:first]
                yield start + first, kind, line[first:end]
                at = end
            if rest := text[start + at : start + len(line) + 1]:
                yield start + at, Text.Whitespace, rest
            start += len(line) + 1


def _pieces(line: str, *, is_first: bool) -> Iterator[tuple[int, int, _TokenType]]:
    if is_first and line.startswith("#!/"):
        yield 0, len(line), Comment.Single
    elif command := scan_command(line):
        yield 0, command.span.end, Keyword.Namespace
        for word in command.words:
            yield word.start, word.end, Comment.Single if word.kind == "comment" else Text
    else:
        tokens = list(scan(line))
        yield from (
            (each.start, each.end, _token_type(tokens, at)) for at, each in enumerate(tokens)
        )
