"""The statements that make or change a table. Each gives the new table, and assigns nothing."""

import math
import operator

import numpy as np

from interp.errors import EliError, plural
from interp.esql.evaluator import Evaluator, Steps
from interp.esql.levels import Level, per_row
from interp.esql.scope import Rows, Surroundings
from interp.esql.selection import blaming, filtered, grouped
from interp.esql.tree import Create, Insert, Query
from interp.primitives.tabular.cells import updated
from interp.primitives.tabular.columns import (
    as_column,
    exact_keys,
    extended,
    holds_strings,
    is_string,
    is_text_matrix,
    key_count_of,
    keyed,
    make_table,
    repeated,
    without,
)
from interp.primitives.tabular.records import as_rows
from interp.syntax import tree
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import CIPHER, DATE, KINDS, TEMPORAL, Array
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    Collection,
    List,
    Value,
    from_array,
    items_of,
    make_list,
    shape_of,
)
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    from_parts,
    rows_at,
    unkeyed,
)

_TYPES = {kind.letter: dtype for dtype, kind in KINDS.items() if dtype != CIPHER}


def create(outside: Surroundings, statement: Create) -> Steps[Value]:
    env, evaluator = outside.env, Evaluator(outside)
    types = yield from evaluator.value(statement.types)
    given = (yield from evaluator.value(statement.widths)) if statement.widths else EMPTY
    with blaming(statement.types.span):
        letters = coerce.text(types, "the types").upper()
        if len(letters) != len(statement.names):
            names = plural(len(statement.names), "column")
            raise EliError("length error", f"there are {len(letters)} types for {names}")
        if unknown := [letter for letter in letters if letter not in _TYPES]:
            raise EliError("domain error", f"{unknown[0]} is not a type; use {' '.join(_TYPES)}")
    with blaming((statement.widths or statement.types).span):
        widths, wanted = coerce.integer_list(env, given, "the widths"), letters.count("C")
        if len(widths) != wanted:
            raise EliError("length error", f"give {plural(wanted, 'width')}, one for each type C")
        if min(widths, default=1) < 1:
            raise EliError("domain error", "a width is at least 1")
        reserve((max(widths, default=0),))
    columns = []
    for letter in letters:
        width = widths.pop(0) if letter == "C" else 1
        columns.append(from_array(np.zeros((0, width) if width > 1 else 0, _TYPES[letter])))
    with blaming(statement.target.span):
        return make_table(env, statement.names, columns, 0)


def insert(outside: Surroundings, table: Tabular, statement: Insert) -> Steps[Value]:
    env, whole, values = outside.env, unkeyed(table), []
    for node in statement.values:
        values.append((yield from Evaluator(outside).value(node)))
    spans = [node.span for node in statement.values]
    with blaming(statement.target.span):
        if len(values) == 1 and isinstance(values[0], Dictionary | Tabular):
            values = list(as_rows(env, whole, values[0])[0].columns)
            spans *= len(values)
        if len(values) != len(whole.names):
            has = plural(len(whole.names), "column")
            raise EliError("length error", f"the table has {has}, not {len(values)}")
    columns: list[Value] = []
    for name, column, value, span in zip(whole.names, whole.columns, values, spans, strict=True):
        with blaming(span):
            is_key = len(columns) < key_count_of(table)
            columns.append(_grown(env, name, column, value, is_key=is_key))
            first, added = (shape_of(columns[at])[0] - table.shape[0] for at in (0, -1))
            if added != first:
                gets = f"{whole.names[0]} gets {plural(first, 'row')}"
                raise EliError("length error", f"column {gets} and {name} gets {added}")
    with blaming(statement.target.span):
        return keyed(env, Table(whole.names, tuple(columns)), key_count_of(table))


def _grown(env: Context, name: str, column: Value, value: Value, *, is_key: bool) -> Value:
    if isinstance(column, List) and not isinstance(value, List):
        rows = make_list([value])
    elif not shape_of(value) or (
        is_string(value) and holds_strings(decoded(env, rows_at(column, slice(0))))
    ):
        rows = repeated(value, 1)
    else:
        rows = as_column(name, value)
    is_unused = isinstance(column, np.ndarray) and column.dtype == DATE and not column.size
    if is_unused and isinstance(rows, np.ndarray) and rows.dtype in TEMPORAL:
        return rows  # the type D stands for any kind of date or time
    grown = extended(env, name, *(exact_keys(env, column, rows) if is_key else (column, rows)))
    if is_text_matrix(grown) and shape_of(grown)[1] > (width := math.prod(shape_of(column)[1:])):
        raise EliError("length error", f"column {name} is {plural(width, 'character')} wide")
    return grown


def update(outside: Surroundings, table: Tabular, rows: Rows, query: Query) -> Steps[Value]:
    """Every field reads the old values."""
    rows = yield from filtered(outside, rows, query.constraints)
    evaluator = yield from grouped(outside, rows, query.groups)
    changes = {}
    for field in query.fields:
        operand = yield from evaluator.operand(field.expression)
        with blaming(field.span):
            # Whether a string is one text or a character for each row depends on its column.
            as_given = operand.level is Level.NOTHING and field.name in rows.table.names
            changes[field.name] = operand.value if as_given else per_row(evaluator.groups, operand)
    result: Tabular = unkeyed(table)
    for field in query.fields:
        with blaming(field.span):
            result = updated(outside.env, result, rows.chosen, {field.name: changes[field.name]})
    with blaming(query.fields[0].span):
        return keyed(outside.env, unkeyed(result), key_count_of(table))


def delete(
    outside: Surroundings, name: str, table: Tabular, rows: Rows, query: Query
) -> Steps[dict[str, Value]]:
    """The new table, and the variables whose foreign keys must follow its rows, by name."""
    if query.fields:
        return {name: _without_columns(table, rows, query)}
    rows = yield from filtered(outside, rows, query.constraints)
    kept = np.ones(table.shape[0], bool)
    kept[slice(None) if rows.chosen is None else rows.chosen] = False
    changed = {name: rows_at(table, np.flatnonzero(kept))}
    if isinstance(table, KeyedTable) and not kept.all():
        places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        for owner, value in {**outside.variables(), **changed}.items():
            if (moved := _renumbered(owner, value, name, places)) is not value:
                changed[owner] = moved
    return changed


def _without_columns(table: Tabular, rows: Rows, query: Query) -> Value:
    if query.constraints:
        raise EliError(
            "syntax error", "DELETE takes columns or WHERE, not both", query.fields[0].span
        )
    keys = table.keys.names if isinstance(table, KeyedTable) else ()
    for name, node, span in query.fields:
        with blaming(span):
            if not isinstance(node, tree.Variable):
                raise EliError("syntax error", "name the columns to delete, or none to delete rows")
            if node.name not in rows.table.names:
                raise rows.unknown(node.name)
            if name in keys:
                raise EliError("domain error", f"{name} is a key; xkey changes a table's keys")
    names = [field.name for field in query.fields]
    with blaming(query.fields[0].span):
        if isinstance(table, KeyedTable):
            return KeyedTable(table.keys, without(table.values, names))
        return without(table, names)


def _renumbered(owner: str, value: Value, domain: str, places: Array) -> Value:
    """`value` itself, unless it holds foreign keys into `domain`, whose rows move to `places`."""
    if isinstance(value, Enumeration) and value.domain == domain:
        positions = np.asarray(places.take(value.positions, mode="clip"))
        if (positions < 0).any():
            raise EliError("domain error", f"{owner} has a foreign key to a row to be deleted")
        return Enumeration(domain, positions)
    if isinstance(value, Enumeration) or not isinstance(value, Collection | List):
        return value
    parts = value.parts() if isinstance(value, Collection) else items_of(value)
    moved = [_renumbered(owner, part, domain, places) for part in parts]
    if all(map(operator.is_, moved, parts)):
        return value
    if isinstance(value, Collection):
        return from_parts(value.code, moved)
    return make_list(moved, shape_of(value))
