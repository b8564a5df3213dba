"""An expression as SQL, with what ELI knows of it. The SQL is in DuckDB's dialect.

A missing value is NULL, and missing text may be '' too. A month is its first day. A time of day is
a count of its own unit, since Spark has no such type.
"""

import math
from typing import NamedTuple

import numpy as np

from interp.errors import EliError
from interp.esql.levels import Level
from interp.sql.database import Dialect, literal
from interp.sql.parameters import checked_text
from interp.values.attached import BRING_IN
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MONTH,
    NUMBERS,
    SYMBOL,
    TEMPORAL,
    TIME,
    DType,
    nouns,
)
from interp.values.model import Collection, List, Value, as_array, text_of
from interp.values.symbols import spelling_of
from interp.values.temporal import PER_DAY

SQL_TYPES = {BOOL: "BOOLEAN", INT: "BIGINT", FLOAT: "DOUBLE", SYMBOL: "TEXT", DATETIME: "TIMESTAMP"}
SQL_TYPES |= dict.fromkeys((DATE, MONTH), "DATE") | dict.fromkeys(PER_DAY, "BIGINT")


class Term(NamedTuple):
    sql: str  # whole in itself, so that it needs no parentheses as an operand
    kind: DType  # SYMBOL for all text
    level: Level = Level.ROW
    value: Value | None = None  # of a constant
    like: Value | None = None  # the column in memory whose form its values have
    test: str = ""  # of a condition, a plainer form that may be NULL where it is false
    may_fail: bool = False
    unchecked: str = ""  # of a column; see `Database.unchecked`


def untranslatable(part: str, advice: str = "") -> EliError:
    return EliError(
        "domain error", f"{part} cannot be done on an attached table; {advice}{BRING_IN}"
    )


def constant(value: Value) -> Term:
    """A scalar or a string."""
    array = None if isinstance(value, Collection | List) else as_array(value)
    if array is None or array.ndim > (array.dtype == CHAR):
        raise untranslatable("pairing a column with a vector or a list")
    kind = SYMBOL if array.dtype == CHAR else array.dtype
    if kind not in SQL_TYPES:
        raise untranslatable(f"work on {'complex numbers' if kind in NUMBERS else nouns(kind)}")
    return Term(_spelled(array), kind, Level.NOTHING, value)


def _spelled(array: np.ndarray) -> str:
    kind = array.dtype
    if kind in (CHAR, SYMBOL):
        return literal(checked_text(text_of(array) if kind == CHAR else spelling_of(array.item())))
    if kind == BOOL:
        return str(array.item()).upper()
    if np.isnan(array):
        return f"CAST(NULL AS {SQL_TYPES[kind]})"
    if kind == FLOAT:
        return number(array.item())
    if kind in (DATE, MONTH):
        return f"DATE '{array.astype(DATE)}'"
    if kind == DATETIME:
        return f"CAST('{str(array).replace('T', ' ')}' AS TIMESTAMP)"
    return f"({array.astype(INT)})" if array.astype(INT) < 0 else str(array.astype(INT))


def number(value: float) -> str:
    """With an exponent, since 0.1 alone would be a decimal."""
    text = repr(value) + "e0" * ("e" not in repr(value))
    return f"({text})" if text[0] == "-" else text


def is_missing(term: Term) -> bool:
    """Whether it is a constant, and that is a missing value."""
    return term.sql == "''" or term.sql.startswith("CAST(NULL AS")


def is_known(term: Term) -> bool:
    """Whether it is a constant other than that."""
    return term.value is not None and not is_missing(term)


def condition(test: str) -> Term:
    """One that is false where SQL's is NULL."""
    return Term(f"COALESCE({test}, FALSE)", BOOL, test=f"({test})")


def as_text(term: Term) -> str:
    return term.sql if term.value is not None else f"COALESCE({term.sql}, '')"


def as_number(term: Term, kind: DType | None = None) -> str:
    """Booleans become integers, and with `kind` anything becomes that."""
    if term.kind not in NUMBERS:
        raise EliError("domain error", f"numbers are needed here, not {nouns(term.kind)}")
    kind = kind or (FLOAT if term.kind == FLOAT else INT)
    if term.value is not None and term.kind != kind and math.isfinite(as_array(term.value)):
        return _spelled(as_array(term.value).astype(kind))
    sql = f"CAST({term.sql} AS BIGINT)" if term.kind == BOOL else term.sql
    return f"CAST({sql} AS DOUBLE)" if kind == FLOAT != term.kind else sql


def modulo(number: str, size: str) -> str:
    """For integers and a positive size. SQL's own has the sign of the number."""
    return f"(({number} % {size} + {size}) % {size})"


def milliseconds_in(kind: DType) -> int:
    return PER_DAY[TIME] // PER_DAY[kind]


class Writer(NamedTuple):
    """What a function needs to write its SQL."""

    env: Context
    dialect: Dialect

    def failing(self, message: str) -> str:
        return self.dialect.fail.format(literal(message))

    def ticks(self, term: Term) -> str:
        """A temporal value as a count of its unit, as NumPy has it."""
        if term.kind == MONTH:
            return f"(CAST(YEAR({term.sql}) - 1970 AS BIGINT) * 12 + MONTH({term.sql}) - 1)"
        if term.kind in PER_DAY:
            return term.sql
        template = self.dialect.days if term.kind == DATE else self.dialect.milliseconds
        return template.format(term.sql)

    def from_ticks(self, ticks: str, kind: DType) -> Term:
        ticks = f"({ticks})"
        if kind in PER_DAY:
            return Term(modulo(ticks, str(PER_DAY[kind])), kind)
        if kind == MONTH:
            year, month = f"({ticks} + 23640) // 12", f"({ticks} + 23640) % 12 + 1"
            return Term(f"native_make_date(CAST({year} AS INT), CAST({month} AS INT), 1)", kind)
        template = self.dialect.from_days if kind == DATE else self.dialect.from_milliseconds
        return Term(template.format(ticks), kind)

    def converted(self, term: Term, kind: DType) -> Term:
        """To a wider kind of its own family."""
        if term.kind == kind:
            return term
        if term.value is not None:
            return constant(as_array(term.value).astype(kind)[()])
        if kind in PER_DAY:
            return Term(f"({term.sql} * {PER_DAY[kind] // PER_DAY[term.kind]})", kind)
        if kind in TEMPORAL:
            return Term(f"CAST({term.sql} AS {SQL_TYPES[kind]})", kind)
        return Term(as_number(term, kind), kind)

    def alike(self, a: Term, b: Term) -> tuple[Term, Term] | None:
        """Both in one kind, if they are of one family."""
        kinds = {a.kind, b.kind}
        is_time = kinds <= TEMPORAL and a.kind.kind == b.kind.kind
        if not (is_time or kinds <= NUMBERS or kinds == {SYMBOL}):
            return None
        kind = np.promote_types(a.kind, b.kind)
        return self.converted(a, kind), self.converted(b, kind)
