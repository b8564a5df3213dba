"""A whole query as one SELECT, and its answer as the value that the statement gives."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from interp.errors import EliError
from interp.esql.evaluator import Steps
from interp.esql.levels import Level
from interp.esql.scope import Rows, Surroundings
from interp.esql.selection import aggregates_in, blaming, limit_of, shaped
from interp.esql.sources import Join, attached_in
from interp.esql.translation.comparisons import test_of
from interp.esql.translation.expressions import Translator
from interp.esql.translation.relations import Opener, Relation, heading_of
from interp.esql.translation.terms import Term, Writer, as_text, untranslatable
from interp.esql.tree import Query
from interp.primitives.tabular.columns import is_string
from interp.sql.attaching import database_for
from interp.sql.database import Database
from interp.sql.dialects import written_for
from interp.sql.exchange import restored
from interp.values import gaps
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import CHAR, FLOAT, INT, MONTH, OBJECT, SYMBOL
from interp.values.model import Value, as_array, kind_of, shape_of
from interp.values.symbols import symbol
from interp.values.tables import Table
from interp.values.temporal import PER_DAY, from_ticks

_MOST_LIMITED = 2**31 - 1  # Spark takes no larger limit


class Plan(NamedTuple):
    sql: str
    fields: dict[str, Term]
    is_summary: bool


def select_attached(
    outside: Surroundings,
    source: Attached | Join,
    title: str,
    read: Callable[[Rows], Query],
    *,
    as_table: bool,
) -> Steps[Value]:
    """`read` gives the query, once the columns are known."""
    env = outside.env
    with database_for(env, attached_in(source)) as database:
        writer = Writer(env, database.dialect)
        relation = Opener(database, writer, title).relation(source)
        heading = Rows(title or "the table", heading_of(relation))
        query = read(heading)
        plan = yield from _Planner(outside, writer, heading, relation, query).plan()
        result = _answer(database, plan)
    return shaped(outside, query, result, as_table=as_table, is_summary=plan.is_summary)


def _answer(database: Database, plan: Plan) -> Table:
    env, sql = database.env, written_for(database.dialect.name, plan.sql)
    env.show_sql(sql)
    try:
        answer, notes = database.answer(sql)
    except EliError as error:
        if any(word in error.message.lower() for word in ("overflow", "out of range for")):
            advice = "here an integer does not become a float, so write x%1 for one"
            error.message = f"{error.message.rstrip('!.')}; {advice}"
        raise
    if notes:
        raise EliError("domain error", f"the answer is beyond what ELI can hold ({notes[0]})")
    columns = map(_finished, [env] * len(plan.fields), answer.columns, plan.fields.values())
    return Table(tuple(plan.fields), tuple(columns))


def _finished(env: Context, column: Value, term: Term) -> Value:
    if term.kind in PER_DAY:
        ticks = as_array(column)
        missing = gaps.missing(ticks)
        column = from_ticks(np.where(missing, 0, ticks).astype(INT), term.kind, missing)
    elif term.kind in (MONTH, FLOAT):
        column = gaps.as_floats(as_array(column)).astype(term.kind, copy=False)
    if (like := term.like) is not None and is_string(like):
        column = np.where(as_array(column), as_array(column), symbol(" "))  # a missing character
    if term.value is not None and kind_of(term.value) == CHAR:
        like = as_array(term.value).reshape((1, -1) if shape_of(term.value) else 1)
    return column if like is None else restored(env, column, like)


class _Planner:
    def __init__(
        self, outside: Surroundings, writer: Writer, heading: Rows, relation: Relation, query: Query
    ) -> None:
        self.outside, self.writer, self.heading = outside, writer, heading
        self.relation, self.query = relation, query
        self.tests: list[str] = []

    def _rows(self) -> str:
        where = f" WHERE {' AND '.join(self.tests)}" if self.tests else ""
        return f"FROM {self.relation.sql}{where}"

    def _translator(self, *, in_groups: bool = False) -> Translator:
        rows, relation = self._rows(), self.relation
        over_all = None if in_groups else lambda sql: f"(SELECT {sql} {rows})"
        return Translator(
            self.outside, self.writer, self.heading, relation.columns, relation.row, over_all
        )

    def _filter(self) -> Steps[None]:
        for node in self.query.constraints:
            translator = self._translator()
            term = translator.per_row((yield from translator.term(node)))
            with blaming(node.span):
                test = test_of(self.writer, term)
            # SQL may try its conditions in any order, and this one could fail on a row left out.
            if self.tests and (term.may_fail or not term.test):
                test = f"CASE WHEN {' AND '.join(self.tests)} THEN {test} ELSE FALSE END"
            self.tests.append(test)

    def plan(self) -> Steps[Plan]:
        query = self.query
        yield from self._filter()
        translator, keys = self._translator(), {}
        for field in query.groups:
            term = translator.per_row((yield from translator.term(field.expression)))
            keys[field.name] = _as_key(term)._replace(level=Level.GROUP, test="")
        translator = self._translator(in_groups=bool(keys))
        fields = yield from self._fields(translator, keys)
        levels = {term.level for term in fields.values()}
        is_summary = not keys and Level.GROUP in levels and Level.ROW not in levels
        is_grouped = bool(keys) or is_summary
        if not is_grouped:
            fields = {name: translator.per_row(term) for name, term in fields.items()}
        fields = keys | fields
        order = yield from self._order(translator, fields, is_grouped=is_grouped)
        limit = yield from limit_of(self.outside, query)
        if keys:
            order += [(term.sql, False) for term in keys.values()]
        elif is_summary:
            order = []
        elif (
            order
            or self.relation.is_joined
            or query.distinct
            or "(SELECT " in self._rows() + str(fields)
        ):
            order.append((self.relation.row, False))
        sql = self._select(fields, len(keys), order, is_distinct=query.distinct and not is_grouped)
        if limit is not None and limit <= _MOST_LIMITED:
            sql += f" LIMIT {limit}"
        return Plan(sql, fields, is_summary)

    def _fields(self, translator: Translator, keys: dict[str, Term]) -> Steps[dict[str, Term]]:
        query, fields = self.query, {}
        for field in query.fields:
            fields[field.name] = term = yield from translator.term(field.expression)
            if keys and term.level is Level.ROW:
                error = untranslatable(
                    f"a vector of {field.name} for each group", "aggregate it, or "
                )
                error.point_at(field.span)
                raise error
        if fields or not keys:
            return fields or self.relation.columns
        last, row = self.writer.dialect.at_greatest, self.relation.row
        for name, term in self.relation.columns.items():
            if name not in keys:
                fields[name] = Term(
                    last.format(term.sql, row), term.kind, Level.GROUP, like=term.like
                )
        if not fields:
            raise EliError(
                "length error", "no column is left beside the groups", query.groups[0].span
            )
        return fields

    def _order(
        self, translator: Translator, fields: dict[str, Term], *, is_grouped: bool
    ) -> Steps[list[tuple[str, bool]]]:
        """Each key, and whether it descends."""
        order, columns = [], self.relation.columns
        results = {
            name: term._replace(level=Level.GROUP if is_grouped else Level.ROW)
            for name, term in fields.items()
        }
        for node, descending in self.query.order:
            of_source = is_grouped and aggregates_in(node)  # SUM p means the source's p
            translator.names = results | columns if of_source else columns | results
            term = yield from translator.term(node)
            if term.level is Level.NOTHING or (is_grouped and term.level is Level.ROW):
                message = "sort by a column of the result, or by an aggregate"
                raise EliError("domain error", message, node.span)
            if term.value is None:
                term = term if is_grouped else translator.per_row(term)
                order.append((_as_key(term).sql, descending))
        return order

    def _select(
        self,
        fields: dict[str, Term],
        keys: int,
        order: list[tuple[str, bool]],
        *,
        is_distinct: bool,
    ) -> str:
        """The fields have numbers for names, since SQL would mistake one for a source's column."""
        values = [(_as_key(term) if is_distinct else term).sql for term in fields.values()]
        names = [f"f{at + 1}" for at in range(len(values))]
        shown = ", ".join(names)
        for sql, _ in order:
            if sql not in values:
                values.append(sql)
                names.append(f"s{len(names) + 1}")
        listed = ", ".join(f"{sql} AS {name}" for sql, name in zip(values, names, strict=True))
        inner = f"SELECT {listed} {self._rows()}"
        if keys:
            inner += f" GROUP BY {', '.join(str(at + 1) for at in range(keys))}"
        if not order:
            return inner
        sorts = {names[values.index(sql)]: down for sql, down in order[::-1]}
        by = ", ".join(
            f"{name} {'DESC NULLS LAST' if sorts[name] else 'ASC NULLS FIRST'}"
            for name in dict.fromkeys(names[values.index(sql)] for sql, _ in order)
        )
        if is_distinct and len(order) == 1:
            first = f"MIN({names[-1]})"
            return f"SELECT {shown} FROM ({inner}) AS answer GROUP BY {shown} ORDER BY {first}"
        if is_distinct:
            place = f"ROW_NUMBER() OVER (PARTITION BY {shown} ORDER BY {by}) AS place"
            inner = f"SELECT *, {place} FROM ({inner}) AS sorted"
            inner = f"SELECT * FROM ({inner}) AS numbered WHERE place = 1"
        return f"SELECT {shown} FROM ({inner}) AS answer ORDER BY {by}"


def _as_key(term: Term) -> Term:
    """As it is grouped and sorted, with one form for missing text."""
    if term.kind == OBJECT:
        raise untranslatable("grouping or sorting by a column of lists")
    if term.kind == SYMBOL and not re.fullmatch(r"COALESCE\(.*, ''\)", term.sql, re.DOTALL):
        return term._replace(sql=as_text(term))
    return term
