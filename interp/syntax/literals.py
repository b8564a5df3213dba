"""The values of constants, and the spelling that reads back as a given text or symbol."""

from interp.errors import EliError
from interp.syntax.lexer import Token, is_plain_symbol, symbols_in
from interp.values import temporal
from interp.values.kinds import KINDS, TEMPORAL, Array
from interp.values.model import Value, chars
from interp.values.numerals import constant, read_numbers
from interp.values.symbols import symbols

_TEMPORAL_KINDS = {KINDS[dtype].name: dtype for dtype in TEMPORAL}
_SURE_DIGITS = 18  # of an integer that fits in 64 bits
_QUOTES = ("'", "‘", "’")
_STRAIGHT = str.maketrans("‘’", "''")


def value_of(token: Token) -> Value:
    if token.kind == "number" and token.text.isdecimal() and len(token.text) <= _SURE_DIGITS:
        number = int(token.text)
        return number if number > 1 else bool(number)
    return constant(items_in(token))


def items_in(token: Token) -> Array:
    if token.kind == "string":
        return chars(_unquoted(token.text))
    if token.kind == "symbols":
        names = symbols_in(token)
        return symbols(_unquoted(name) if name.startswith(_QUOTES) else name for name in names)
    if token.kind == "number":
        return _numbers(token)
    try:
        return temporal.parse(token.text.split(), _TEMPORAL_KINDS[token.kind])
    except ValueError:
        raise EliError("syntax error", f"there is no such {token.kind}", token.span) from None


def _numbers(token: Token) -> Array:
    text = token.text.replace("_", " -")  # which may be all that parts two numbers, as in 1_2
    for letter in "eEjJ" if "_" in token.text else "":
        text = text.replace(f"{letter} -", f"{letter}-")
    try:
        return read_numbers(text)
    except EliError as error:
        error.point_at(token.span)
        raise


def _unquoted(text: str) -> str:
    if text[0] == text[-1] == "'":
        return text[1:-1].replace("''", "'")
    return text[1:-1].translate(_STRAIGHT).replace("''", "'")


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def symbol_literal(spelling: str) -> str:
    return "`" + (spelling if is_plain_symbol(spelling) else quoted(spelling))
