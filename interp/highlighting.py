"""The Pygments lexer for ELI. It is the interpreter's own, so the two cannot disagree."""

import re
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
from interp.syntax.lexer import KEYWORDS, LITERAL_KINDS, SOFT_KEYWORDS, Token, scan

_COMMAND = re.compile(r"(\s*\)\s*\S*)(.*?)(\s//.*)?")
_AFTER_SOFT_KEYWORD = re.compile(r"\s*\{|(?<=catch)\s*\(\s*\w+\s*\)\s*(?:\{|$)")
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


def _token_type(token: Token, previous: Token | None, line: str) -> _TokenType:
    if token.kind == "name":
        if token.text in SOFT_KEYWORDS and _AFTER_SOFT_KEYWORD.match(line, token.end):
            return Keyword
        return Name.Builtin if token.text in FUNCTIONS or token.text in OPERATORS else Name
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
        for line in re.finditer(r"(.*)\n?", text):
            start, at, previous = line.start(), 0, None
            if not start and line[1].startswith("#!/"):
                yield start, Comment.Single, line[0]
                continue
            if command := _COMMAND.fullmatch(line[1]):
                for group, kind in enumerate((Keyword.Namespace, Text, Comment.Single), 1):
                    if command[group]:
                        yield start + command.start(group), kind, command[group]
                at = command.end()
            for token in () if command else scan(line[1]):
                if token.start > at:
                    yield start + at, Text.Whitespace, line[0][at : token.start]
                yield (
                    start + token.start,
                    _token_type(token, previous, line[1]),
                    line[0][token.start : token.end],
                )
                at, previous = token.end, token
            if line[0][at:]:
                yield start + at, Text.Whitespace, line[0][at:]
