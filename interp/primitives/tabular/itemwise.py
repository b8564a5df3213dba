"""The scalar functions, each, reduce and scan on dictionaries and tables."""

from collections.abc import Sequence

import numpy as np

from interp.errors import EliError
from interp.primitives.operators.derived import operator_rule
from interp.primitives.operators.each import Each
from interp.primitives.operators.reduction import Reduce, Scan
from interp.primitives.table import Function, Primitive, Task, for_scalar_functions
from interp.primitives.tabular import dictionaries
from interp.primitives.tabular.columns import is_text_matrix, make_table
from interp.primitives.tabular.joins import upserted
from interp.primitives.tabular.records import as_rows, gathered, records_of, table_of
from interp.primitives.tabular.rows import locate_rows
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.model import Value, items_of, shape_of, simplified
from interp.values.symbols import symbols
from interp.values.tables import (
    Dictionary,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    rows_at,
    table_rows,
    unkeyed,
)


@for_scalar_functions
def pervade(env: Context, function: Function, arguments: Sequence[Value]) -> Value:
    """A scalar function works on the values and keeps the keys. Two sides are paired by key."""
    match arguments:
        case [Dictionary() as left, Dictionary() as right]:
            return _pair_entries(env, function, left, right)
        case [KeyedTable() as one, KeyedTable() as other]:
            return _pair_rows(env, function, one, other)
    if not any(isinstance(side, Tabular) for side in arguments):
        dictionary = next(side for side in arguments if isinstance(side, Dictionary))
        plain = [side.values if isinstance(side, Dictionary) else side for side in arguments]
        return _with_values(dictionary, _applied(env, function, plain))
    result = _by_column(env, function, [_values(side) for side in arguments])
    return next(
        (KeyedTable(s.keys, result) for s in arguments if isinstance(s, KeyedTable)), result
    )


def _pair_entries(env: Context, function: Function, left: Dictionary, right: Dictionary) -> Value:
    """An entry that only one side has is carried over."""
    mine, theirs = _common(env, [left.keys], [right.keys])
    both = function.dyadic(env, rows_at(left.values, mine), rows_at(right.values, theirs))
    common = Dictionary(rows_at(left.keys, mine), both)
    if mine.size == left.shape[0] == right.shape[0]:
        return common
    return dictionaries.joined(env, dictionaries.joined(env, left, right), common)


def _pair_rows(env: Context, function: Function, left: KeyedTable, right: KeyedTable) -> Value:
    keys = as_rows(env, left.keys, right.keys)[0]
    values = as_rows(env, left.values, right.values)[0]
    mine, theirs = _common(env, left.keys.columns, keys.columns)
    both = _by_column(env, function, [rows_at(left.values, mine), rows_at(values, theirs)])
    if mine.size == left.shape[0] == right.shape[0]:
        return KeyedTable(left.keys, both)
    return upserted(env, upserted(env, left, keys, values), table_rows(left.keys, mine), both)


def _common(env: Context, left: Sequence[Value], right: Sequence[Value]) -> tuple[Array, Array]:
    """Where the keys that both sides have stand on each."""
    places = locate_rows(env, right, left)
    mine = np.flatnonzero(places < shape_of(right[0])[0])
    return mine, places[mine]


def _values(side: Value) -> Value:
    return side.values if isinstance(side, KeyedTable) else side


def _applied(env: Context, function: Function, arguments: Sequence[Value]) -> Value:
    return function.apply(env, arguments[0] if len(arguments) == 2 else None, arguments[-1])


def _with_values(dictionary: Dictionary, values: Value) -> Dictionary:
    if shape_of(values) != dictionary.shape:
        raise EliError("length error", "there must be one value for each key of the dictionary")
    return Dictionary(dictionary.keys, values)


def _by_column(env: Context, function: Function, arguments: Sequence[Value]) -> Table:
    names = next(side.names for side in arguments if isinstance(side, Table))
    return unkeyed(make_table(env, names, _each_column(env, function, arguments), 0))


def _each_column(env: Context, function: Function, arguments: Sequence[Value]) -> list[Value]:
    """A record pairs with each row, and any other array with each column."""
    table = next(side for side in arguments if isinstance(side, Table))
    sides: list[Sequence[Value]] = []
    for side in arguments:
        if isinstance(side, Table | Dictionary):
            sides.append(as_rows(env, table, side)[0].columns)
        else:
            sides.append([side] * len(table.names))
    columns = []
    for name, *operands in zip(table.names, *sides, strict=True):
        try:
            columns.append(_applied(env, function, operands))
        except EliError as error:
            error.message = f"in column {name}, {error.message}"
            raise
    return columns


def _items(env: Context, side: Value) -> Value:
    """The values of a dictionary, or the records of a table."""
    side = side.values if isinstance(side, Dictionary | KeyedTable) else side
    return records_of(env, side) if isinstance(side, Table) else side


def _shaped_like(env: Context, source: Value, results: Value | None) -> Value | None:
    """A result for each item of `source`, under its keys; records become a table again."""
    if results is None:
        return None
    if isinstance(source, Dictionary):
        return _with_values(source, simplified(results))
    table = table_of(env, items_of(results))
    if not isinstance(source, KeyedTable):
        return simplified(results) if table is None else table
    if table is not None:
        names, columns = source.keys.names + table.names, source.keys.columns + table.columns
        return make_table(env, names, columns, len(source.keys.names))
    key, *others = source.keys.columns
    if others or len(shape_of(key)) > 1:
        return simplified(results)
    return _with_values(Dictionary(decoded(env, key), key), simplified(results))


@operator_rule.register
def _each(function: Each, env: Context, left: Value | None, right: Value) -> Task:
    operand = function.operand
    if isinstance(operand, Primitive) and operand.form(1 if left is None else 2).kernel:
        return operand.apply(env, left, right)
    if isinstance(left, Dictionary) and isinstance(right, Dictionary):
        mine, theirs = _common(env, [left.keys], [right.keys])
        if not mine.size == left.shape[0] == right.shape[0]:
            raise EliError("length error", "the two dictionaries must have the same keys")
        right = rows_at(right, theirs)
    results = yield from function.on_arrays(
        env, None if left is None else _items(env, left), _items(env, right)
    )
    source = right if isinstance(right, Dictionary | Tabular) else left
    assert source is not None
    return _shaped_like(env, source, results)


@operator_rule.register(Reduce)
@operator_rule.register(Scan)
def _fold(function: Reduce | Scan, env: Context, left: Value | None, right: Value) -> Task:
    """On a table, a scalar function runs down each column, and any other between the records."""
    to_one = isinstance(function, Reduce)
    table, operand = _values(right), function.operand
    if not (isinstance(table, Table) and isinstance(operand, Primitive) and operand.is_scalar):
        results = yield from function.on_arrays(env, left, _items(env, right))
        return results if to_one else _shaped_like(env, right, results)
    for name, column in zip(table.names, table.columns, strict=True):
        if is_text_matrix(column):
            raise EliError(
                "domain error", f"{function.spelling} cannot take {name}, a column of text"
            )
    if to_one and left is None:
        return Dictionary(symbols(table.names), gathered(_each_column(env, function, [table])))
    columns = _by_column(env, function, [table] if left is None else [left, table])
    return (
        KeyedTable(right.keys, columns) if isinstance(right, KeyedTable) and not to_one else columns
    )
