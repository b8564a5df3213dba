"""The tables of a query, and their joins, as the database knows them."""

from typing import NamedTuple

import numpy as np

from interp.errors import EliError
from interp.esql.sources import Join, Keyed, Source
from interp.esql.translation.terms import (
    SQL_TYPES,
    Term,
    Writer,
    as_text,
    milliseconds_in,
)
from interp.primitives.tabular.columns import column_named, is_string
from interp.primitives.tabular.filling import is_text_column
from interp.sql.attaching import list_like
from interp.sql.database import ROW, Database, quoted
from interp.sql.dialects import written_for
from interp.sql.exchange import to_arrow
from interp.values.attached import Attached
from interp.values.kinds import GAPPED, INT, OBJECT, SYMBOL, nouns
from interp.values.model import List, Value, as_array
from interp.values.tables import Table, decoded, unkeyed
from interp.values.temporal import PER_DAY


class Relation(NamedTuple):
    sql: str  # what follows FROM
    columns: dict[str, Term]
    row: str  # ascends with the rows
    is_joined: bool = False


class Opener:
    """Makes the tables of a source known to the database."""

    def __init__(self, database: Database, writer: Writer, title: str) -> None:
        self.database, self.writer = database, writer
        self._title, self._count = title if title.isascii() and title else "rows", 0

    def _name(self) -> str:
        self._count += 1
        return f"eli_{self._title}{self._count if self._count > 1 else ''}"

    def relation(self, source: Source, *, is_joined: bool = False) -> Relation:
        if isinstance(source, Join):
            return self._joined(source)
        name = self._name()
        prefix = f"{name}." * is_joined
        if isinstance(source, Attached):
            kinds = self.database.add_view(name, source, ordered=True)
            columns = {n: _attached(prefix + quoted(n), kind) for n, kind in kinds.items()}
            for (view, title), sql in self.database.unchecked.items():
                if view == name:
                    columns[title] = columns[title]._replace(unchecked=prefix + sql)
        else:
            columns = self._sent(name, unkeyed(source))
        return Relation(name, columns, prefix + ROW)

    def _sent(self, name: str, table: Table) -> dict[str, Term]:
        env, terms = self.writer.env, {}
        columns: dict[str, Value] = {ROW[1:-1]: np.arange(table.shape[0])}
        for at, (title, like) in enumerate(zip(table.names, table.columns, strict=True)):
            column = decoded(env, like)
            if is_text_column(column) or is_string(column):
                kind = SYMBOL
            else:
                kind = OBJECT if isinstance(column, List) else as_array(column).dtype
            if kind in PER_DAY:
                column = as_array(column).view(GAPPED)
            kind = INT if kind == GAPPED else kind if kind in SQL_TYPES else OBJECT
            sql = f"NULLIF({name}.c{at}, ' ')" if is_string(column) else f"{name}.c{at}"
            columns[f"c{at}"], terms[title] = column, Term(sql, kind, like=like)
        self.database.add_table(name, to_arrow(env, Table(tuple(columns), tuple(columns.values()))))
        return terms

    def _joined(self, join: Join) -> Relation:
        left = self.relation(join.left, is_joined=True)
        if isinstance(join.right, Keyed):
            right, keys = self.relation(join.right.table, is_joined=True), join.right.keys
            self._require_distinct(right, keys)
        else:
            right, keys = self.relation(join.right, is_joined=True), list(join.right.keys.names)
        tests = [
            self._match(key, _column(left, key, "the left table"), right.columns[key])
            for key in keys
        ]
        columns = dict(left.columns)
        for name, term in right.columns.items():
            if name in keys:
                continue
            if name in columns:
                self.writer.env.hint(
                    f"the join overwrites the left table's {name}; to keep both, rename one"
                )
            if name in columns and not join.is_inner:
                if (pair := self.writer.alike(columns[name], term)) is None:
                    kinds = f"{nouns(columns[name].kind)}, not {nouns(term.kind)}"
                    raise EliError("domain error", f"column {name} holds {kinds}")
                sql = f"CASE WHEN {right.row} IS NULL THEN {pair[0].sql} ELSE {pair[1].sql} END"
                term = Term(sql, pair[0].kind, like=columns[name].like)
            columns[name] = term
        word = "JOIN" if join.is_inner else "LEFT JOIN"
        return Relation(
            f"{left.sql} {word} {right.sql} ON {' AND '.join(tests)}", columns, left.row, True
        )

    def _match(self, key: str, mine: Term, theirs: Term) -> str:
        if (pair := self.writer.alike(mine, theirs)) is None:
            raise EliError(
                "type error",
                f"the key {key} holds {nouns(mine.kind)} on the left and {nouns(theirs.kind)} on "
                "the right, which never match",
            )
        a, b = pair
        if a.kind == SYMBOL:
            return f"{as_text(a)} = {as_text(b)}"
        return f"({a.sql} IS NOT DISTINCT FROM {b.sql})"

    def _require_distinct(self, relation: Relation, keys: list[str]) -> None:
        terms = [_column(relation, key, "the table") for key in keys]
        if not terms:
            raise EliError("domain error", "a join needs at least one key")
        by = ", ".join(as_text(term) if term.kind == SYMBOL else term.sql for term in terms)
        query = (
            f"SELECT COUNT(*) AS n FROM {relation.sql} GROUP BY {by} HAVING COUNT(*) > 1 LIMIT 1"
        )
        if self.database.answer(written_for(self.writer.dialect.name, query))[0].shape[0]:
            raise EliError("domain error", f"keys must be distinct, and {' '.join(keys)} repeats")


def heading_of(relation: Relation) -> Table:
    """The columns, with no rows."""
    columns = relation.columns
    return Table(tuple(columns), tuple(np.zeros(0, INT) for _ in columns))


def _column(relation: Relation, name: str, title: str) -> Term:
    column_named(heading_of(relation), name, title)
    return relation.columns[name]


def _attached(sql: str, kind: np.dtype) -> Term:
    if kind in PER_DAY:
        sql = f"(native_epoch_us({sql}) // {1000 * milliseconds_in(kind)})"
    return Term(sql, kind, like=list_like(kind))
