"""The values of constants, and the spelling that reads back as a given text or symbol."""

import re

from interp.errors import EliError
from interp.syntax.lexer import SYMBOL, Token
from interp.values import temporal
from interp.values.kinds import KINDS, TEMPORAL, Array
from interp.values.model import Value, chars
from interp.values.numerals import constant, read_numbers
from interp.values.symbols import symbols

_TEMPORAL_KINDS = {KINDS[dtype].name: dtype for dtype in TEMPORAL}
_SURE_DIGITS = 18  # of an integer that fits in 64 bits
_QUOTES = ("'", "‘", "’")
_PLAIN_SYMBOL = re.compile(r"(?:\w+(?:\.\w+)*)?")


def value_of(token: Token) -> Value:
    if token.kind == "number" and token.text.isdecimal() and len(token.text) <= _SURE_DIGITS:
        number = int(token.text)
        return number if number > 1 else bool(number)
    return constant(items_in(token))


def items_in(token: Token) -> Array:
    if token.kind == "string":
        return chars(_unquoted(token.text))
    if token.kind == "symbols":
        names = (word[1:] for word in re.findall(SYMBOL, token.text))
        return symbols(_unquoted(name) if name.startswith(_QUOTES) else name for name in names)
    if token.kind == "number":
        return _numbers(token)
    try:
        return temporal.parse(token.text.split(), _TEMPORAL_KINDS[token.kind])
    except ValueError:
        raise EliError("syntax error", f"there is no such {token.kind}", token.span) from None


def _numbers(token: Token) -> Array:
    text = re.sub(r"(?<=\d)_", " _", token.text) if "_" in token.text else token.text
    try:
        return read_numbers(text.replace("_", "-"))
    except EliError as error:
        error.point_at(token.span)
        raise


def _unquoted(text: str) -> str:
    if text[0] == text[-1] == "'":
        return text[1:-1].replace("''", "'")
    return re.sub(r"['‘’]{2}", "'", text[1:-1])


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def symbol_literal(spelling: str) -> str:
    return "`" + (spelling if _PLAIN_SYMBOL.fullmatch(spelling) else quoted(spelling))
