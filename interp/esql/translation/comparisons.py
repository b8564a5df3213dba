"""Conditions in SQL. Each is 0 or 1, floats are tolerant, and a missing value equals itself."""

from collections.abc import Callable
from functools import partial

import numpy as np

from interp.errors import EliError
from interp.esql.translation.terms import (
    Term,
    Writer,
    as_number,
    as_text,
    condition,
    constant,
    is_known,
    is_missing,
    number,
    untranslatable,
)
from interp.primitives.scalar.comparison import tolerance_edge
from interp.primitives.tabular.columns import is_string
from interp.sql.database import literal
from interp.values.coerce import text
from interp.values.kinds import BOOL, CHAR, FLOAT, SYMBOL, TEMPORAL, nouns
from interp.values.model import Collection, Value, as_array, items_of, kind_of, shape_of

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_MOST_TOLERANT = 200  # floats in a list


def _edge(w: Writer, bound: Term, direction: int) -> str:
    return number(tolerance_edge(float(as_array(bound.value or 0.0)), w.env.ct, direction))


def _near(w: Writer, a: Term, b: Term) -> str:
    return f"ABS({a.sql} - {b.sql}) <= {number(w.env.ct)} * GREATEST(ABS({a.sql}), ABS({b.sql}))"


def _padded(term: Term, column: Term) -> Term:
    """Beside a column of characters, which is padded, blanks at a string's end do not count."""
    if column.like is None or term.value is None or kind_of(column.like) != CHAR:
        return term
    return term._replace(sql=literal(text(term.value, "the text").rstrip(" ")))


def equal(w: Writer, left: Term, right: Term) -> Term:
    if (pair := w.alike(left, right)) is None:
        is_mistake = {left.kind, right.kind} <= TEMPORAL
        return ordered("<", w, left, right) if is_mistake else Term("FALSE", BOOL)
    a, b = pair[::-1] if pair[0].value is not None else pair
    b = _padded(b, a)
    if is_known(b) and a.kind == FLOAT:
        return condition(f"{a.sql} BETWEEN {_edge(w, b, -1)} AND {_edge(w, b, 1)}")
    if is_known(b):
        return condition(f"{a.sql} = {b.sql}")
    if a.kind == SYMBOL:
        return Term(f"({as_text(a)} = {as_text(b)})", BOOL)
    if is_missing(b):
        return Term(f"({a.sql} IS NULL)", BOOL)
    same = f"{a.sql} IS NOT DISTINCT FROM {b.sql}"
    return Term(f"COALESCE({_near(w, a, b)}, {same})" if a.kind == FLOAT else f"({same})", BOOL)


def not_equal(w: Writer, left: Term, right: Term) -> Term:
    return negated(w, equal(w, left, right))


def ordered(sign: str, w: Writer, left: Term, right: Term) -> Term:
    if left.value is not None and right.value is None:
        return ordered(_MIRRORED[sign], w, right, left)
    if (pair := w.alike(left, right)) is None:
        kinds = f"{nouns(left.kind)} cannot be compared with {nouns(right.kind)}"
        raise EliError("domain error", kinds)
    a, b = pair
    if a.kind == SYMBOL:
        if right.value is None or as_array(right.value).dtype != CHAR:
            raise EliError("domain error", "symbols can only be compared by = and ~=")
        return Term(f"({as_text(a)} {sign} {b.sql})", BOOL)
    if is_known(b):
        bound = _edge(w, b, 1 if sign in ("<=", ">") else -1) if a.kind == FLOAT else b.sql
        return condition(f"{a.sql} {sign} {bound}")
    strict, tie = f"{a.sql} {sign[0]} {b.sql}", equal(w, a, b).sql
    if "=" in sign:
        return condition(f"{strict} OR {tie}")
    return condition(f"{strict} AND NOT {tie}" if a.kind == FLOAT else strict)


def member(w: Writer, left: Term, wanted: Value) -> Term:
    if isinstance(wanted, Collection):
        raise untranslatable(f"looking for values in this {wanted.noun}")
    array = as_array(wanted)
    items = items_of(wanted)
    is_letters = left.like is not None and is_string(left.like) and array.ndim < 2
    if array.dtype == CHAR and not is_letters:
        items = [np.trim_zeros(row - 32, "b") + 32 for row in array] if array.ndim > 1 else [array]
    terms = [constant(item) for item in items if shape_of(item) != (0,) or left.kind == SYMBOL]
    lists: dict[str, list[str]] = {}
    tests = []
    for term in terms:
        if (pair := w.alike(left, term)) is None:
            continue
        is_exact = pair[1].kind != FLOAT or (len(terms) > _MOST_TOLERANT and _is_whole(term))
        if is_known(item := _padded(pair[1], left)) and is_exact:
            lists.setdefault(pair[0].sql, []).append(item.sql)
        else:
            tests.append(test_of(w, equal(w, left, term)))
    if len(tests := list(dict.fromkeys(tests))) > _MOST_TOLERANT:
        raise untranslatable(f"IN with over {_MOST_TOLERANT} fractions")
    tests += [f"{sql} IN ({', '.join(dict.fromkeys(each))})" for sql, each in lists.items()]
    return condition(" OR ".join(tests)) if tests else Term("FALSE", BOOL)


def _is_whole(term: Term) -> bool:
    return term.value is not None and bool(as_array(term.value) % 1 == 0)


def like(w: Writer, left: Term, right: Term) -> Term:
    if right.value is None:
        raise untranslatable("LIKE with a column of patterns")
    if left.kind != SYMBOL:
        raise EliError("domain error", f"LIKE needs text on its left, not {nouns(left.kind)}")
    pattern, escape = text(right.value, "the pattern"), ""
    if "\\" in pattern:  # which Spark would take for an escape
        pattern, escape = pattern.replace("!", "!!"), " ESCAPE '!'"
    subject = left.sql if pattern.strip("%") else as_text(left)
    return condition(f"{subject} LIKE {literal(pattern)}{escape}")


def truth_of(w: Writer, term: Term) -> str:
    if term.kind == BOOL:
        return term.sql
    refusal = w.failing("a condition must be 0 or 1")
    return f"CASE {as_number(term)} WHEN 1 THEN TRUE WHEN 0 THEN FALSE ELSE {refusal} END"


def test_of(w: Writer, term: Term) -> str:
    """For a place where NULL counts as false."""
    return term.test or truth_of(w, term)


def negated(w: Writer, term: Term) -> Term:
    return Term(f"(NOT {truth_of(w, term)})", BOOL)


def _joined(word: str, w: Writer, left: Term, right: Term) -> Term:
    if left.kind != BOOL or right.kind != BOOL:
        raise untranslatable(f"{word} of numbers", "compare them first, or ")
    return condition(f"{test_of(w, left)} {word} {test_of(w, right)}")


COMPARISONS: dict[str, Callable[[Writer, Term, Term], Term]] = {
    "=": equal,
    "~=": not_equal,
    **{sign: partial(ordered, sign) for sign in _MIRRORED},
    "like": like,
    "^": partial(_joined, "AND"),
    "&": partial(_joined, "OR"),
    "~^": lambda w, a, b: negated(w, _joined("AND", w, a, b)),
    "~&": lambda w, a, b: negated(w, _joined("OR", w, a, b)),
}
