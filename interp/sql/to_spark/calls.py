"""Constants, casts and calls. DuckDB is asked for the type of each, and for a constant's value."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from interp.errors import EliError
from interp.sql.database import literal, quoted
from interp.sql.to_spark.rules import CONSTANTS, PARAMETERS, RULES, string
from interp.tablefiles.arrow.engine import Engine
from interp.values.attached import BRING_IN

CONSTANT, ROW, GROUP, WINDOW = range(4)
# By DuckDB's type: its kind as the rules have it, its name in a cast's rule, and Spark's type.
_TYPES = {
    r".*\[\]": ("L", "list", ""),
    r"TINYINT|SMALLINT|INTEGER|BIGINT": ("I", "integer", "{}"),
    r"HUGEINT|U\w*INT\w*": ("I", "integer", "BIGINT"),
    r"DECIMAL.*": ("M", "decimal", "{}"),
    r"DOUBLE|FLOAT": ("F", "float", "{}"),
    r"BOOLEAN": ("P", "boolean", "{}"),
    r"VARCHAR": ("S", "string", "STRING"),
    r"DATE": ("D", "date", "{}"),
    r"TIMESTAMP(_MS)?": ("T", "timestamp", "TIMESTAMP_NTZ"),
    r"INTERVAL": ("V", "interval", ""),
    r'"?NULL"?': ("", "null", ""),
}


class Term(NamedTuple):
    sql: str  # Spark's
    type: str  # DuckDB's
    level: int = ROW  # what it has a value for
    source: str = ""  # of a constant, in DuckDB's SQL
    text: str | None = None  # of a constant, its value

    @property
    def kind(self) -> str:
        return _about(self.type)[0]

    @property
    def stand_in(self) -> str:
        """Of the same type. DuckDB would fold a bare NULL away."""
        return self.source or f"(SELECT NULL::{self.type})"


def refuse(what: str) -> NoReturn:
    raise EliError("domain error", f"{what} is not translated for Spark; {BRING_IN}")


def _about(type: str) -> tuple[str, str, str]:
    for pattern, (kind, name, spark) in _TYPES.items():
        if re.fullmatch(pattern, type):
            return kind, name, spark.format(type)
    refuse(f"the type {type}")


def _typed(sql: str, type: str, cast: str = "cast") -> str:
    spark = _about(type)[2]
    return f"{cast}({sql} AS {spark})" if spark else f"({sql})"


class Calls:
    def __init__(self, duck: Engine) -> None:
        self.duck = duck

    def ask(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        return self.duck.call(lambda: self.duck.connection.execute(query, values).fetchall())

    def type_of(self, source: str) -> str:
        return str(self.ask(f"SELECT typeof({source})")[0][0])

    def constant(self, source: str) -> Term:
        type = self.type_of(source)
        [(text,)] = self.ask(f"SELECT ({source})::VARCHAR")
        sql = _typed("NULL" if text is None else string(text), type)
        if text and type == "INTERVAL":  # Spark has one type for months, and one for seconds
            whole = f"date_part('year', {source}) * 12 + date_part('month', {source})"
            [(months, rest)] = self.ask(f"SELECT {whole} AS m, epoch({source} - to_months(m::INT))")
            if months and rest:
                refuse("an interval of both months and days")
            sql = f"INTERVAL '{months}' MONTH" if months else f"INTERVAL '{rest:.6f}' SECOND"
        return Term(sql, type, CONSTANT, source, text)

    def parameter(self, value: object) -> Term:
        [(type,)] = self.ask("SELECT typeof($1)", [value])
        if isinstance(value, list):  # Spark takes long to parse thousands of constants
            if type.endswith("[][]"):
                refuse("a list of lists for ?")
            texts = f"from_json({string(json.dumps(value, default=str))}, 'array<string>')"
            item = _about(type[:-2])[2]
            sql = f"cast({texts} AS array<{item}>)" if item else f"array_repeat(NULL, {len(value)})"
            return Term(sql, type, CONSTANT)
        if isinstance(value, str):
            return self.constant(literal(value))
        return self.constant("NULL" if value is None else f"{literal(str(value))}::{type}")

    def cast(self, term: Term, type: str, cast: str = "cast") -> Term:
        if term.type == type or (term.kind, type) == ("T", "TIMESTAMP"):
            return term._replace(type=type)
        if term.source and _about(type)[0] != "L":
            return self.constant(f"{cast}({term.source} AS {type})")
        if term.kind == "L":
            refuse(f"a cast of {term.type} to {type}")
        sql, [term] = self._fitted(f"as_{_about(type)[1]}", [term], f"a cast to {type}")
        sql = sql.replace("#S", type.rstrip(")").partition(",")[2]).replace("(cast(", f"({cast}(")
        return Term(_typed(sql.replace("#1", term.sql), type, cast), type, term.level)

    def alike(self, terms: Sequence[Term], *, compared: bool = False) -> list[Term]:
        """A string is `compared` with another type as a value of that."""
        others = [term for term in terms if term.kind not in ("", "S")] if compared else []
        type = self.type_of(f"coalesce({', '.join(x.stand_in for x in others or terms)})")
        return [self.cast(term, type) for term in terms]

    def call(self, name: str, terms: list[Term], type: str = "", **places: str) -> Term:
        """`places` has what goes at the marks D, W and O of a rule."""
        sql, taken = self._fitted(name, terms, name, compared=type == "BOOLEAN")
        for mark, words in places.items():
            if words and f"#{mark}" not in sql:
                refuse(f"{name} with {'ORDER BY' if mark == 'W' else words.split()[0]}")
        if not type:
            callee = name if name == "coalesce" else quoted(name)
            over = " OVER ()" * ("OVER (" in places.get("O", ""))
            given = (new if old.kind == "P" else old for old, new in zip(terms, taken, strict=True))
            source = f"{callee}({', '.join(term.stand_in for term in given)}){over}"
            type = self.ask(f"DESCRIBE SELECT {source}")[0][1]
            if terms and all(x.source for x in terms) and "#O" not in sql and "[" not in type:
                return self.constant(source)
        level = max([GROUP if "#O" in sql else CONSTANT, *(term.level for term in terms)])
        parts = [term.sql for term in taken]
        places |= {str(at): part for at, part in enumerate(parts, 1)}
        places |= {"*": ", ".join(parts), "+": ", ".join(parts[1:])}
        sql = re.sub("#(.)", lambda mark: places.get(mark[1], ""), sql)
        return Term(_typed(sql, type), type, level)

    def _fitted(
        self, name: str, terms: list[Term], title: str, *, compared: bool = False
    ) -> tuple[str, list[Term]]:
        """The SQL of the first rule that takes these arguments, and they as it takes them."""
        for parameters, sql in RULES.get(name, {}).items():
            wanted = parameters.rstrip("*").split()
            wanted += wanted[-1:] * (len(terms) - len(wanted)) * parameters.endswith("*")
            if len(wanted) == len(terms) and all(map(_fits, wanted, terms)):
                shared = [term for each, term in zip(wanted, terms, strict=True) if each == "C"]
                alike = iter(self.alike(shared, compared=compared) if shared else ())
                pairs = zip(wanted, terms, strict=True)
                return sql, [next(alike) if x == "C" else self._taken(x, t) for x, t in pairs]
        given = ", ".join(term.source or term.type for term in terms)
        refuse(f"{title} of {given}" if name in RULES and given else title)

    def _taken(self, parameter: str, term: Term) -> Term:
        if parameter in CONSTANTS:
            return term._replace(sql=CONSTANTS[parameter](term.text or "") or "")
        if parameter in "IEN" and term.kind == "P":
            return Term(f"int({term.sql})", "INTEGER", term.level)
        return self.cast(term, PARAMETERS[parameter][1] or term.type)


def _fits(parameter: str, term: Term) -> bool:
    if parameter in CONSTANTS:
        return term.text is not None and CONSTANTS[parameter](term.text) is not None
    is_moment = parameter in "DT" and term.source.startswith("'")
    return is_moment or term.kind in PARAMETERS[parameter][0]
