"""The aggregates in SQL. Each skips missing values, and SUM of none is 0."""

from interp.errors import EliError
from interp.esql.levels import Level
from interp.esql.translation.terms import Term, Writer, as_number
from interp.sql.database import NOT_FINITE
from interp.values.kinds import FLOAT, INT, SYMBOL
from interp.values.model import kind_of


def aggregated(w: Writer, name: str, term: Term, row: str, *, distinct: bool = False) -> Term:
    """`row` ascends with the rows. With `distinct`, each value counts once."""
    sql, kind, once = term.sql, term.kind, "DISTINCT " * distinct
    if kind == SYMBOL:  # only a symbol is ever missing; an empty string counts as a value
        is_symbols = term.like is None or kind_of(term.like) == SYMBOL
        sql = f"NULLIF({sql}, '')" if is_symbols else f"COALESCE({sql}, '')"
    like = term.like if name in ("MIN", "MAX", "FIRST", "LAST") else None
    match name:
        case "COUNT":
            sql, kind = f"COUNT({once}{sql})", INT
        case "SUM" | "AVG" if term.unchecked:
            call = f"{name}({once}{term.unchecked})"
            sql = f"CASE WHEN NOT ISFINITE({call}) THEN {w.failing(NOT_FINITE)} ELSE {call} END"
            sql = f"COALESCE({sql}, 0)" if name == "SUM" else sql
        case "SUM":
            kind = FLOAT if kind == FLOAT else INT
            sql = f"COALESCE(SUM({once}{as_number(term)}), 0)"
            sql = sql if kind == FLOAT else f"CAST({sql} AS BIGINT)"
        case "AVG" | "SDEV" | "MEDIAN":
            values = once + as_number(term, FLOAT)
            call = {"AVG": "AVG({0})", "SDEV": "STDDEV_SAMP({0})", "MEDIAN": w.dialect.median}[name]
            sql, kind = call.format(values), FLOAT
        case "MIN" | "MAX":
            sql = f"{name}({sql})"
        case "FIRST" | "LAST" if not distinct:
            place = f"CASE WHEN {sql} IS NOT NULL THEN {'-' * (name == 'FIRST')}({row}) END"
            sql = w.dialect.at_greatest.format(sql, place)
        case _:
            raise EliError("domain error", f"{name} of DISTINCT values is not translated")
    return Term(sql, kind, Level.GROUP, like=like)
