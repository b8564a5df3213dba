"""The list after IN. If it holds literals alone, it is read as SQL reads it."""

import re

from interp.esql.excerpts import extent
from interp.esql.words import Tokens, spelled, word
from interp.syntax.lexer import LITERAL_KINDS

_NUMBER = re.compile(r"\s*((?:[-+]\s*)*)(_?)(\d+\.?\d*|\.\d+|0nf?)([eE][-+_]?\d+)?\s*")


def with_sql_lists(tokens: Tokens) -> Tokens:
    """To ELI, a minus would negate all that follows it, and a comma would join two texts."""
    result = list(tokens)
    for at in reversed(range(1, len(tokens) - 1)):
        if word(tokens[at]) == "IN" and tokens[at + 1].kind == "(":
            end = next((n for n in range(at + 2, len(tokens)) if tokens[n].kind in "()"), at + 1)
            if tokens[end].kind == ")" and (inside := tokens[at + 2 : end]):
                result[at + 2 : end] = _numbers(inside) or _texts(inside) or inside
    return result


def _numbers(inside: Tokens) -> Tokens:
    """One vector. It is read from the text, since to the lexer `1,.5` has the function `,.`."""
    numbers = []
    for item in spelled(inside).split(","):
        if not (found := _NUMBER.fullmatch(item)) or "--" in found[1]:
            return []
        signs, own, digits, exponent = found.groups("")
        is_negative = (signs.count("-") + len(own)) % 2 and "n" not in digits
        digits = "0" * digits.startswith(".") + digits + "0" * digits.endswith(".")
        numbers.append("_" * is_negative + digits + exponent)
    return [inside[0]._replace(kind="number", text=" ".join(numbers), end=extent(inside).end)]


def _texts(inside: Tokens) -> Tokens:
    """A list with an item for each literal. A lone text is repeated, so that it makes one too."""
    items, commas = inside[::2], inside[1::2]
    if len(items) == len(commas) or any(comma.text != "," for comma in commas):
        return []
    kinds = {item.kind for item in items}
    if not kinds <= LITERAL_KINDS or (len(kinds) == 1 and "string" not in kinds):
        return []
    if any(item.kind != "string" and " " in item.text for item in items):
        return []  # a vector, which only ELI has
    unwritten = inside[0]._replace(start=inside[0].end)
    listed = list(inside) if commas else [*inside, unwritten, unwritten]
    listed[1::2] = [comma._replace(kind=";", text=";") for comma in listed[1::2]]
    return listed
