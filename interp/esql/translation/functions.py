"""The scalar functions, `xbar`, `fill` and the parts of dates in SQL."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from interp.errors import EliError
from interp.esql.translation.comparisons import COMPARISONS, negated
from interp.esql.translation.terms import (
    Term,
    Writer,
    as_number,
    constant,
    is_known,
    is_missing,
    milliseconds_in,
    modulo,
    number,
    untranslatable,
)
from interp.primitives.tabular.buckets import in_ticks, origin_of, xbar
from interp.values import temporal
from interp.values.coerce import integer, text
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    KINDS,
    MONTH,
    NUMBERS,
    SYMBOL,
    TEMPORAL,
    TIME,
    DType,
    nouns,
)
from interp.values.model import as_array
from interp.values.temporal import CLOCK_FIELDS, PER_DAY

_BY_NAME = {KINDS[kind].name: kind for kind in (INT, FLOAT, *TEMPORAL)}
_COMPLEX = "the result is a complex number, which SQL cannot hold"
_CIRCLE = {
    1: "SIN",
    2: "COS",
    3: "TAN",
    -3: "ATAN",
    5: "native_sinh",
    6: "native_cosh",
    7: "native_tanh",
}


def _wider(*terms: Term) -> DType:
    return FLOAT if any(term.kind == FLOAT for term in terms) else INT


def _arithmetic(sign: str, w: Writer, a: Term, b: Term) -> Term:
    kind = _wider(a, b)
    sql = f"({as_number(a, kind)} {sign} {as_number(b, kind)})"
    return Term(sql, kind, may_fail=kind == INT)


def _shifted(w: Writer, times: Term, sign: str, steps: Term) -> Term:
    if steps.kind in PER_DAY and (times.kind == DATETIME or (times.kind, sign) == (DATE, "+")):
        count = w.converted(steps, TIME).sql
        times = w.converted(times, DATETIME)
    elif steps.kind in TEMPORAL:
        if steps.kind != times.kind or times.kind not in PER_DAY:
            kinds = f"{nouns(times.kind)} and {nouns(steps.kind)}"
            raise EliError("domain error", f"{kinds} cannot be combined in this way")
        count = steps.sql
    else:
        count = _whole(w, steps, "a step in time")
    return w.from_ticks(f"{w.ticks(times)} {sign} {count}", times.kind)._replace(may_fail=True)


def _whole(w: Writer, term: Term, what: str) -> str:
    if term.kind != FLOAT:
        return as_number(term)
    if is_missing(term):
        return "CAST(NULL AS BIGINT)"
    if term.value is not None:
        return constant(integer(w.env, term.value, what)).sql
    nearest, refusal = w.dialect.nearest.format(term.sql), w.failing(f"{what} must be an integer")
    is_off = f"ABS({term.sql} - {nearest}) > {number(w.env.ct)} * GREATEST(1, ABS({term.sql}))"
    return f"CASE WHEN {is_off} THEN {refusal} ELSE CAST({nearest} AS BIGINT) END"


def add(w: Writer, a: Term, b: Term) -> Term:
    if b.kind in TEMPORAL and (a.kind not in TEMPORAL or b.kind.kind == "M"):
        a, b = b, a
    return _shifted(w, a, "+", b) if a.kind in TEMPORAL else _arithmetic("+", w, a, b)


def subtract(w: Writer, a: Term, b: Term) -> Term:
    if a.kind not in TEMPORAL:
        return _arithmetic("-", w, a, b)
    if a.kind == b.kind:
        return Term(f"({w.ticks(a)} - {w.ticks(b)})", INT)
    return _shifted(w, a, "-", b)


def divide(w: Writer, a: Term, b: Term) -> Term:
    return Term(f"({as_number(a, FLOAT)} / NULLIF({as_number(b, FLOAT)}, 0))", FLOAT)


def _guarded(w: Writer, bad: str, message: str, sql: str) -> Term:
    return Term(f"CASE WHEN {bad} THEN {w.failing(message)} ELSE {sql} END", FLOAT, may_fail=True)


def reciprocal(w: Writer, b: Term) -> Term:
    return divide(w, constant(1), b)


def logarithm(w: Writer, b: Term) -> Term:
    x = as_number(b, FLOAT)
    return _guarded(w, f"{x} <= 0", "a logarithm needs a number above 0", f"LN({x})")


def logarithm_in_base(w: Writer, a: Term, b: Term) -> Term:
    base = logarithm(w, a).sql
    return _guarded(w, f"{base} = 0", "a base cannot be 1", f"{logarithm(w, b).sql} / {base}")


def power(w: Writer, a: Term, b: Term) -> Term:
    if a.kind != FLOAT and b.kind != FLOAT and b.value is not None:
        count = integer(w.env, b.value, "a power")
        if 0 < count <= 8:  # integers stay exact
            return Term(f"({' * '.join([as_number(a)] * count)})", INT, may_fail=True)
    x, y = as_number(a, FLOAT), as_number(b, FLOAT)
    is_complex = f"{x} < 0 AND {y} <> {w.dialect.nearest.format(y)}"
    return _guarded(w, is_complex, _COMPLEX, f"POWER({x}, {y})")


def floor(w: Writer, b: Term) -> Term:
    if b.kind != FLOAT:
        return Term(as_number(b), INT)
    nearest = w.dialect.nearest.format(b.sql)
    is_above = f"{nearest} - {b.sql} > {number(w.env.ct)} * GREATEST(1, ABS({b.sql}))"
    return Term(f"(CAST({nearest} AS BIGINT) - CAST({is_above} AS BIGINT))", INT, may_fail=True)


def negate(w: Writer, b: Term) -> Term:
    return _arithmetic("-", w, constant(0), b)


def residue(w: Writer, left: Term, right: Term) -> Term:
    kind = _wider(left, right)
    a, b = as_number(left, kind), as_number(right, kind)
    if kind == INT and is_known(left) and as_array(left.value or 0) > 0:
        return Term(modulo(b, a), INT)
    rest, ratio = f"({b} % {a})", f"({b} / {a})"
    cases = f"WHEN {a} = 0 THEN {b}"
    if kind == FLOAT:
        distance = f"ABS({ratio} - {w.dialect.nearest.format(ratio)})"
        cases += f" WHEN {distance} <= {number(w.env.ct)} * ABS({ratio}) THEN 0"
    cases += f" WHEN SIGN({rest}) * SIGN({a}) < 0 THEN {rest} + {a}"
    return Term(f"CASE {cases} ELSE {rest} END", kind)


def _extreme(sign: str, w: Writer, left: Term, right: Term) -> Term:
    """SQL's own would pass over a missing value."""
    pair = w.alike(left, right)
    if pair is None or left.kind == SYMBOL:
        kinds = f"{nouns(left.kind)} cannot be compared with {nouns(right.kind)}"
        raise EliError("domain error", kinds)
    a, b = (side.sql for side in pair)
    return Term(f"CASE {a} {sign} {b} WHEN TRUE THEN {a} WHEN FALSE THEN {b} END", pair[0].kind)


def circle(w: Writer, a: Term, b: Term) -> Term:
    name = _CIRCLE.get(integer(w.env, a.value, "the left side")) if a.value is not None else None
    if name is None:
        raise untranslatable("this form of @")
    return Term(f"{name}({as_number(b, FLOAT)})", FLOAT)


def bucket(w: Writer, a: Term, b: Term) -> Term:
    if a.value is None:
        raise untranslatable("xbar with a column of sizes")
    xbar(w.env, as_array(a.value), np.zeros(1, b.kind))  # for its errors
    if b.kind in TEMPORAL:
        size, kind = in_ticks(w.env, as_array(a.value), b.kind)
        ticks = w.ticks(w.converted(b, kind))
        past = modulo(f"({ticks} - {origin_of(kind)})", str(size))
        return w.from_ticks(f"{ticks} - {past}", kind)
    if _wider(a, b) == INT:
        return Term(f"({as_number(b)} - {modulo(as_number(b), as_number(a))})", INT)
    return _arithmetic("*", w, a, floor(w, divide(w, b, a)))._replace(may_fail=True)


def fill(w: Writer, left: Term, right: Term) -> Term:
    if (pair := w.alike(left, right)) is None:
        raise EliError(
            "domain error", f"{nouns(left.kind)} cannot fill gaps in {nouns(right.kind)}"
        )
    new, old = pair
    kept = f"NULLIF({old.sql}, '')" if old.kind == SYMBOL else old.sql
    return Term(f"COALESCE({kept}, {new.sql})", old.kind, like=old.like)


def part_of_date(w: Writer, term: Term, name: str) -> Term:
    if term.kind not in TEMPORAL:
        if term.like is not None:
            raise untranslatable(f"following a foreign key to {name}", "join its table, or ")
        raise EliError("domain error", f"{nouns(term.kind)} have no part named {name}")
    temporal.field(np.zeros(1, term.kind), name)  # for its errors
    if name == "date":
        return Term(f"CAST({term.sql} AS DATE)", DATE)
    if name == "weekday":
        days = w.ticks(Term(f"CAST({term.sql} AS DATE)", DATE))
        return Term(f"({modulo(f'({days} + 3)', '7')} + 1)", INT)
    if name != "time" and name not in CLOCK_FIELDS:
        return Term(f"CAST({name.upper()}({term.sql}) AS BIGINT)", INT)
    if term.kind == DATETIME:
        clock = modulo(w.ticks(term), str(PER_DAY[TIME]))
    else:
        clock = f"({term.sql} * {milliseconds_in(term.kind)})"
    if name == "time":
        return Term(clock, TIME)
    unit, count = CLOCK_FIELDS[name]
    return Term(f"(({clock} // {unit}) % {count})", INT)


def cast(w: Writer, a: Term, b: Term) -> Term:
    """Between numbers, and between dates or times. Parsing text is left to ELI."""
    kind = _BY_NAME.get(text(a.value, "a type")) if a.value is not None else None
    if kind == b.kind or (kind == FLOAT and b.kind in NUMBERS):
        return w.converted(b, kind)
    if kind == INT and b.kind in NUMBERS:
        sign = MONADIC["*"](w, b)
        return _arithmetic("*", w, sign, floor(w, MONADIC["|"](w, b)))
    if kind in PER_DAY and (b.kind == DATETIME or b.kind in PER_DAY):
        return Term(f"({part_of_date(w, b, 'time').sql} // {milliseconds_in(kind)})", kind)
    if kind in TEMPORAL and b.kind in TEMPORAL and kind.kind == b.kind.kind:
        if kind == MONTH:
            return Term(f"native_make_date(YEAR({b.sql}), MONTH({b.sql}), 1)", MONTH)
        return w.converted(b, kind)
    raise untranslatable(f"this cast of {nouns(b.kind)}")


def chosen(w: Writer, items: list[Term], index: Term) -> Term:
    """An item of a vector for each row."""
    kinds = {item.kind for item in items}
    if len(kinds) != 1 and not (kinds and kinds <= {BOOL, INT, FLOAT}):
        raise untranslatable("indexing a list of mixed kinds")
    kind = np.result_type(*kinds)
    cases = (
        f"WHEN {at} THEN {w.converted(item, kind).sql}" for at, item in enumerate(items, w.env.io)
    )
    otherwise = w.failing("an index is out of range")
    sql = f"CASE {_whole(w, index, 'an index')} {' '.join(cases)} ELSE {otherwise} END"
    is_whole = kind == INT or kind in PER_DAY  # of literals alone, it would have only 32 bits
    return Term(f"CAST({sql} AS BIGINT)" if is_whole else sql, kind, may_fail=True)


MONADIC: dict[str, Callable[[Writer, Term], Term]] = {
    "+": lambda w, b: Term(as_number(b), _wider(b)),
    "-": negate,
    "*": lambda w, b: Term(f"CAST(SIGN({as_number(b)}) AS BIGINT)", INT),
    "%": reciprocal,
    "|": lambda w, b: Term(f"ABS({as_number(b)})", _wider(b)),
    "_.": floor,
    "~.": lambda w, b: negate(w, floor(w, negate(w, b))),
    "*.": lambda w, b: Term(f"EXP({as_number(b, FLOAT)})", FLOAT),
    "%.": logarithm,
    "@": lambda w, b: _arithmetic("*", w, constant(math.pi), b),
    "~": negated,
}
DYADIC: dict[str, Callable[[Writer, Term, Term], Term]] = {
    **COMPARISONS,
    "+": add,
    "-": subtract,
    "*": partial(_arithmetic, "*"),
    "%": divide,
    "|": residue,
    "~.": partial(_extreme, ">="),
    "_.": partial(_extreme, "<="),
    "*.": power,
    "%.": logarithm_in_base,
    "@": circle,
    "xbar": bucket,
    "fill": fill,
    "cast": cast,
}
