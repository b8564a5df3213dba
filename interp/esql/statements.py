"""Running one statement. It changes nothing itself, so one that fails or is restarted is safe."""

from typing import NamedTuple

from interp.errors import EliError, Span, did_you_mean
from interp.esql import changes
from interp.esql.evaluator import Evaluator, Steps
from interp.esql.excerpts import Hint
from interp.esql.hints import query_hints, statement_hints
from interp.esql.parser import QUERIES, Statement
from interp.esql.readings import reading
from interp.esql.scope import Rows, Surroundings
from interp.esql.selection import blaming, select
from interp.esql.sources import Join, Keyed, source_of
from interp.esql.sql_refusals import add_spelling
from interp.esql.tree import Create, Definition, Load, Query
from interp.esql.words import tokens_of
from interp.syntax import tree
from interp.syntax.lexer import is_name
from interp.syntax.parser import UndefinedName
from interp.syntax.resolve import Role
from interp.values.attached import Attached, needs_rows
from interp.values.model import Value, type_name
from interp.values.tables import Tabular, unkeyed


class Outcome(NamedTuple):
    value: Value
    message: str
    assignments: dict[str, Value]  # for the caller to make; none after SELECT and EXEC


class _Head(NamedTuple):
    """As much of a statement as can be read with no knowledge of a table's columns."""

    verb: str
    span: Span
    subject: Definition | tree.Node  # of a query, its source
    hints: list[Hint]


def run_statement(outside: Surroundings, lines: tuple[str, ...]) -> Steps[Outcome]:
    """An error points into `lines`."""
    try:
        verb, span, subject, hints = reading(_head, lines, outside.roles, outside.env.wants_hints)
        _give(outside, hints)
        with blaming(span):
            if isinstance(subject, tree.Node):
                return (yield from _query(outside, lines, verb, subject))
            return (yield from _definition(outside, subject))
    except EliError as error:
        add_spelling(error, tokens_of(lines))
        error.quote(lines)
        raise


def _head(statement: Statement, wants_hints: bool) -> _Head:
    with blaming(statement.span):
        subject = statement.source() if statement.verb in QUERIES else statement.definition()
        hints = list(statement_hints(statement)) if wants_hints else []
    return _Head(statement.verb, statement.span, subject, hints)


def _rest(
    statement: Statement, columns: tuple[str, ...], wants_hints: bool
) -> tuple[Query, list[Hint]]:
    query = statement.query(columns)
    return query, list(query_hints(statement, query, columns)) if wants_hints else []


def _give(outside: Surroundings, hints: list[Hint]) -> None:
    for hint in hints:
        outside.env.hint(hint.text)


def _table_named(outside: Surroundings, name: str) -> Tabular:
    value = outside.env.lookup(name)
    if value is None:
        tables = [n for n, v in outside.variables().items() if isinstance(v, Tabular | Attached)]
        hint = did_you_mean(name, tables, 0.6)
        raise EliError("value error", f"there is no table {name}{hint}")
    return _checked(name, value)


def _checked(title: str, value: Value) -> Tabular:
    if isinstance(value, Attached):
        raise needs_rows("changing rows")
    if not isinstance(value, Tabular):
        raise EliError("domain error", f"{title} is not a table; its type is {type_name(value)}")
    return value


def _definition(outside: Surroundings, definition: Definition) -> Steps[Outcome]:
    name, span = definition.target
    if outside.roles(name) in (Role.FUNCTION, Role.NILADIC) or not is_name(name):
        raise EliError("syntax error", f"{name} is in use; choose another name", span)
    if isinstance(definition, Create):
        table, message = (yield from changes.create(outside, definition)), f"table {name} created."
    elif isinstance(definition, Load):
        table = yield from Evaluator(outside).value(definition.table)
        message = f"table {name} loaded."
    else:
        with blaming(span):
            old = _table_named(outside, name)
        table = yield from changes.insert(outside, old, definition)
        message = f"new value inserted into table {name}."
    return Outcome(table, message, {name: table})


def _query(
    outside: Surroundings, lines: tuple[str, ...], verb: str, source: tree.Node
) -> Steps[Outcome]:
    name = source.name if isinstance(source, tree.Variable) else ""
    message = f"{verb} successful."

    def read(rows: Rows) -> Query:
        try:
            query, hints = reading(
                _rest, lines, outside.roles, tuple(rows.table.names), outside.env.wants_hints
            )
        except UndefinedName as error:
            error.message = f"{error.name} is neither a column of {rows.title} nor a function"
            raise
        _give(outside, hints)
        return query

    with blaming(source.span):
        if verb in ("UPDATE", "DELETE") and not name:
            raise EliError("syntax error", f"{verb} needs the name of the table to change")
        found = outside.env.lookup(name) if name else (yield from source_of(outside, source))
        found = found.table if isinstance(found, Keyed) else found
    if isinstance(found, Attached | Join) and verb in ("SELECT", "EXEC"):
        from interp.esql.translation.queries import select_attached

        value = yield from select_attached(outside, found, name, read, as_table=verb == "SELECT")
        return Outcome(value, message, {})
    with blaming(source.span):
        assert not isinstance(found, Join)
        table = (
            _checked("what follows FROM", found)
            if found is not None and not name
            else _table_named(outside, name)
        )
    rows = Rows(name or "the table", unkeyed(table))
    query = read(rows)
    if verb == "UPDATE":
        changed = {name: (yield from changes.update(outside, table, rows, query))}
    elif verb == "DELETE":
        changed = yield from changes.delete(outside, name, table, rows, query)
    else:
        result = yield from select(outside, rows, query, as_table=verb == "SELECT")
        return Outcome(result, message, {})
    return Outcome(changed[name], message, changed)
