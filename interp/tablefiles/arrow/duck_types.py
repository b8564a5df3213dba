"""DuckDB's types that do not pass as Arrow, or pass as their inner bytes, are had as text."""

import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from interp.tablefiles.arrow.importing import Meaning

_PASSES = re.compile(
    r"u?(?:tiny|small|big)int|u?integer|hugeint|float|double|decimal|boolean|null"
    r"|date|time.*|interval|varchar|blob|uuid|enum"
)
_NUMERALS = ("bignum", "uhugeint")
# Arrow has the hours of an interval as nanoseconds, which wrap round after 292 years.
_AGES = "(datepart('hour', {0}) // 2400000)"
_INTERVAL = f"{{0}} + to_days(({_AGES} * 100000)::INT) - to_hours({_AGES} * 2400000)"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _children(kind: Any) -> list[tuple[str, Any]]:
    if kind.id in ("list", "array"):
        return list(kind.children[:1])
    return list(kind.children) if kind.id in ("struct", "tuple", "map") else []


def scalars_of(kind: Any) -> Iterator[str]:
    """The name of the type of each column that it becomes."""
    if not (children := _children(kind)):
        yield kind.id
    for _, child in children:
        yield from scalars_of(child)


def _passing(kind: Any, *, local: bool) -> str:
    inner = [(name, _passing(child, local=local)) for name, child in _children(kind)]
    if all(new == str(old) for (_, new), (_, old) in zip(inner, _children(kind), strict=True)):
        if local and re.fullmatch("timestamp.*(?:zone|tz).*", kind.id):
            return "TIMESTAMP"
        return str(kind) if inner or _PASSES.fullmatch(kind.id) else "VARCHAR"
    if kind.id in ("list", "array"):
        return f"{inner[0][1]}[]"
    parts = (f"{quoted(name)} {new}" if kind.id == "struct" else new for name, new in inner)
    return f"{kind.id}({', '.join(parts)})"


def fields_of(relation: Any, *, local: bool = False) -> list[str]:
    """SQL for each column. If `local`, a time with a zone is as the connection's clocks show it."""
    fields = []
    for place, kind in enumerate(relation.types, 1):
        sql, new = f"#{place}", _passing(kind, local=local)
        sql = _INTERVAL.format(sql) if kind.id == "interval" else sql
        fields.append(sql if new == str(kind) else f"CAST({sql} AS {new})")
    return fields


def titled(fields: list[str], relation: Any) -> str:
    pairs = zip(fields, relation.columns, strict=True)
    return ", ".join(f"{sql} AS {quoted(title)}" for sql, title in pairs)


def meanings_in(relation: Any) -> list[Meaning]:
    """Which texts are the digits of numbers."""
    names = (name for kind in relation.types for name in scalars_of(kind))
    return [Meaning(pa.decimal256(76) if name in _NUMERALS else pa.null()) for name in names]
